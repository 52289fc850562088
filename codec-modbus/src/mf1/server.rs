//! The device's side of the map.

use codec_mf1::{Command, Control, Fixed, Part, Reading};

use super::{
    Excerpt, FACTORY_ORDER,
    excerpt::{WORDS, place},
};
use crate::{ByteOrder, ExceptionCode, Reply, Request, message::Function};

/// Answers requests from a process image, as an MF1 does: functions 1 to 6, 15 and 16.
#[derive(Clone, Debug)]
pub struct Server {
    order: ByteOrder,
    /// What the last reply borrows.
    registers: [u16; WORDS],
    bits: [bool; 16 * WORDS],
}

impl Default for Server {
    fn default() -> Self {
        Self::new(FACTORY_ORDER)
    }
}

impl Server {
    /// The functions that it serves, for [`Device::with_functions`](crate::Device::with_functions).
    pub const FUNCTIONS: &'static [Function] = &[
        Function::READ_COILS,
        Function::READ_DISCRETE_INPUTS,
        Function::READ_HOLDING_REGISTERS,
        Function::READ_INPUT_REGISTERS,
        Function::WRITE_COIL,
        Function::WRITE_REGISTER,
        Function::WRITE_COILS,
        Function::WRITE_REGISTERS,
    ];

    /// A server whose registers have this order.
    pub const fn new(order: ByteOrder) -> Self {
        Self { order, registers: [0; WORDS], bits: [false; 16 * WORDS] }
    }

    /// The reply to `request`. A write changes `command`, unless it is refused.
    pub fn serve(
        &mut self,
        request: &Request<'_>,
        command: &mut Command,
        reading: &Reading,
    ) -> Reply<'_> {
        let (holding, input) = (Image::of(command.parts()), Image::of(reading.parts()));
        let order = self.order;
        let mut write = |reply| write(request, holding, order).map(|new| (*command = new, reply).1);
        let quantity_of = |len: usize| u16::try_from(len).unwrap_or(u16::MAX);
        let reply = match *request {
            Request::ReadCoils { address, quantity } => {
                self.bits(holding, address, quantity).map(|bits| Reply::ReadCoils(bits.into()))
            }
            Request::ReadDiscreteInputs { address, quantity } => self
                .bits(input, address, quantity)
                .map(|bits| Reply::ReadDiscreteInputs(bits.into())),
            Request::ReadHoldingRegisters { address, quantity } => self
                .registers(holding, address, quantity)
                .map(|words| Reply::ReadHoldingRegisters(words.into())),
            Request::ReadInputRegisters { address, quantity } => self
                .registers(input, address, quantity)
                .map(|words| Reply::ReadInputRegisters(words.into())),
            Request::WriteCoil { address, value } => write(Reply::WriteCoil { address, value }),
            Request::WriteRegister { address, value } => {
                write(Reply::WriteRegister { address, value })
            }
            Request::WriteCoils { address, bits } => {
                write(Reply::WriteCoils { address, quantity: quantity_of(bits.len()) })
            }
            Request::WriteRegisters { address, registers } => {
                write(Reply::WriteRegisters { address, quantity: quantity_of(registers.len()) })
            }
            _ => Err(ExceptionCode::ILLEGAL_FUNCTION),
        };
        reply.unwrap_or_else(|code| Reply::Exception { function: request.function(), code })
    }

    fn registers(&mut self, image: Image, address: u16, quantity: u16) -> Outcome<&[u16]> {
        for (at, register) in self.registers.iter_mut().enumerate() {
            *register = self.order.word(image.word(place(at, self.order)));
        }
        stretch(&self.registers, image.len, address, quantity)
    }

    fn bits(&mut self, image: Image, address: u16, quantity: u16) -> Outcome<&[bool]> {
        for (at, bit) in self.bits.iter_mut().enumerate() {
            *bit = image.word(at / 16) >> (at % 16) & 1 == 1;
        }
        stretch(&self.bits, image.len.wrapping_mul(16), address, quantity)
    }
}

type Outcome<T> = Result<T, ExceptionCode>;

fn stretch<T>(items: &[T], len: usize, address: u16, quantity: u16) -> Outcome<&[T]> {
    let from_address = items.get(address.into()..len);
    let asked = from_address.and_then(|items| items.get(..quantity.into()));
    asked.ok_or(ExceptionCode::ILLEGAL_DATA_ADDRESS)
}

/// The command after `request` has changed some of the bits of `old`.
fn write(request: &Request<'_>, old: Image, order: ByteOrder) -> Outcome<Command> {
    let excerpt = Excerpt::written(request, order).filter(|excerpt| !excerpt.overruns());
    let Excerpt { mut words, known, .. } = excerpt.ok_or(ExceptionCode::ILLEGAL_DATA_ADDRESS)?;
    for ((word, known), old) in words.iter_mut().zip(known).zip(old.words) {
        *word |= old & !known;
    }
    let [control, low, high, ..] = words;
    Control(control).check().map_err(|_| ExceptionCode::ILLEGAL_DATA_VALUE)?;
    Ok(Command {
        control: Control(control),
        setpoint: Fixed(FACTORY_ORDER.join([low, high]) as i32),
    })
}

/// One half of the process image, in the factory's order.
#[derive(Clone, Copy)]
struct Image {
    words: [u16; WORDS],
    len: usize,
}

impl Image {
    fn of(parts: impl Iterator<Item = Part>) -> Self {
        let words = parts.flat_map(|part| match part {
            Part::Control(control) => [Some(control.0), None],
            Part::Status(status) => [Some(status.0), None],
            Part::Setpoint(number)
            | Part::Flow(number)
            | Part::Temperature(number)
            | Part::ValveDrive(number)
            | Part::Totalizer(number) => FACTORY_ORDER.split(number.0 as u32).map(Some),
        });
        let mut image = Self { words: [0; WORDS], len: 0 };
        for ((slot, word), len) in image.words.iter_mut().zip(words.flatten()).zip(1..=WORDS) {
            (*slot, image.len) = (word, len);
        }
        image
    }

    fn word(&self, at: usize) -> u16 {
        *self.words.get(at).unwrap_or(&0)
    }
}
