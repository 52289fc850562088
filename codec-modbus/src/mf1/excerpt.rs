//! Any stretch of registers or bits, as a piece of the process image.

use codec_mf1::{Control, Fixed, Part, Status};

use crate::{Bits, ByteOrder, Registers, Reply, Request};

/// How many registers the longer half of the image has.
pub(super) const WORDS: usize = 9;

/// The piece of one half of the process image that a write or a read carried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Excerpt {
    is_command: bool,
    /// In the factory's order, which is also that of the bits.
    pub(super) words: [u16; WORDS],
    /// The bits of `words` that were carried.
    pub(super) known: [u16; WORDS],
    overruns: bool,
}

impl Excerpt {
    /// What `request` writes, if it writes coils or holding registers.
    pub fn written(request: &Request<'_>, order: ByteOrder) -> Option<Self> {
        let command = Self::empty(true);
        Some(match *request {
            Request::WriteCoil { address, value } => command.with_bits(address, (&[value]).into()),
            Request::WriteCoils { address, bits } => command.with_bits(address, bits),
            Request::WriteRegister { address, value } => {
                command.with_registers(address, (&[value]).into(), u16::MAX, order)
            }
            Request::MaskWriteRegister { address, and_mask, or_mask } => {
                command.with_registers(address, (&[or_mask]).into(), !and_mask, order)
            }
            Request::WriteRegisters { address, registers }
            | Request::ReadWriteRegisters { write_address: address, registers, .. } => {
                command.with_registers(address, registers, u16::MAX, order)
            }
            _ => return None,
        })
    }

    /// What `reply` gives, if it answers a `request` for bits or registers.
    pub fn read(request: &Request<'_>, reply: &Reply<'_>, order: ByteOrder) -> Option<Self> {
        use {Reply as Gives, Request as Asks};
        let half = Self::empty(!matches!(
            request,
            Asks::ReadDiscreteInputs { .. } | Asks::ReadInputRegisters { .. }
        ));
        match (*request, *reply) {
            (Asks::ReadCoils { address, quantity }, Gives::ReadCoils(bits))
            | (Asks::ReadDiscreteInputs { address, quantity }, Gives::ReadDiscreteInputs(bits)) => {
                (bits.len() == quantity.into()).then(|| half.with_bits(address, bits))
            }
            (
                Asks::ReadHoldingRegisters { address, quantity },
                Gives::ReadHoldingRegisters(words),
            )
            | (Asks::ReadInputRegisters { address, quantity }, Gives::ReadInputRegisters(words))
            | (
                Asks::ReadWriteRegisters { address, quantity, .. },
                Gives::ReadWriteRegisters(words),
            ) => {
                let whole = words.len() == quantity.into();
                whole.then(|| half.with_registers(address, words, u16::MAX, order))
            }
            _ => None,
        }
    }

    /// Each field that it holds, with the bits of it that were carried. That is all of them for a
    /// number, but may be only some for the control or status word.
    pub fn parts(&self) -> impl Iterator<Item = (Part, u16)> + use<> {
        let ([word, ..], [known, ..]) = (self.words, self.known);
        let first =
            if self.is_command { Part::Control(Control(word)) } else { Part::Status(Status(word)) };
        let whole = self.numbers().filter(|&(_, known)| known == u32::MAX);
        (known != 0)
            .then_some((first, known))
            .into_iter()
            .chain(whole.map(|(part, _)| (part, u16::MAX)))
    }

    /// The names of the numbers of which it holds only a piece, and which therefore have no value.
    pub fn cut(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.numbers()
            .filter(|(_, known)| (1..u32::MAX).contains(known))
            .map(|(part, _)| part.name())
    }

    /// Whether it goes on past the end of the image.
    pub const fn overruns(&self) -> bool {
        self.overruns
    }

    const fn empty(is_command: bool) -> Self {
        Self { is_command, words: [0; WORDS], known: [0; WORDS], overruns: false }
    }

    fn numbers(&self) -> impl Iterator<Item = (Part, u32)> + use<> {
        let parts: &[fn(Fixed) -> Part] = if self.is_command {
            &[Part::Setpoint]
        } else {
            &[Part::Flow, Part::Temperature, Part::ValveDrive, Part::Totalizer]
        };
        let Self { words, known, .. } = *self;
        parts.iter().zip((1..WORDS).step_by(2)).filter_map(move |(part, at)| {
            let number = |words: &[u16; WORDS]| Registers::from(words).get_u32(at, ByteOrder::Cdab);
            Some((part(Fixed(number(&words)? as i32)), number(&known)?))
        })
    }

    fn with_bits(mut self, address: u16, bits: Bits<'_>) -> Self {
        for (bit, at) in bits.iter().zip(usize::from(address)..) {
            self.set(at / 16, if bit { u16::MAX } else { 0 }, 1 << (at % 16));
        }
        self
    }

    fn with_registers(
        mut self,
        address: u16,
        registers: Registers<'_>,
        mask: u16,
        order: ByteOrder,
    ) -> Self {
        for (register, at) in registers.iter().zip(usize::from(address)..) {
            self.set(place(at, order), order.word(register), order.word(mask));
        }
        self
    }

    fn set(&mut self, at: usize, word: u16, mask: u16) {
        let is_there = !self.is_command || at < super::COMMAND.quantity().into();
        match self.words.get_mut(at).zip(self.known.get_mut(at)).filter(|_| is_there) {
            Some((slot, known)) => (*slot, *known) = (*slot | word & mask, *known | mask),
            None => self.overruns = true,
        }
    }
}

/// Where the factory's order has the word that `order` has in register `at`.
pub(super) fn place(at: usize, order: ByteOrder) -> usize {
    match (at, order) {
        (1.., ByteOrder::Abcd | ByteOrder::Badc) => (at.wrapping_sub(1) ^ 1).wrapping_add(1),
        _ => at,
    }
}
