//! Typed reads and writes, for a host.

use core::marker::PhantomData;

use codec_mf1::{Command, Control, Fixed, Reading, Status};

use super::FACTORY_ORDER;
use crate::{Answer, ByteOrder, Error, ErrorKind, Registers, Request, message::Function};

/// Registers that hold a `T`: holding registers if `WRITABLE`, and otherwise input registers.
///
/// ```compile_fail
/// # use codec_modbus::{Request, mf1};
/// Request::write(mf1::FLOW, mf1::Fixed(0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<T, const WRITABLE: bool = false> {
    address: u16,
    quantity: u16,
    order: ByteOrder,
    value: PhantomData<T>,
}

impl<T, const WRITABLE: bool> Field<T, WRITABLE> {
    pub(super) const fn new(address: u16, quantity: u16) -> Self {
        Self { address, quantity, order: FACTORY_ORDER, value: PhantomData }
    }

    /// The same field, on a device whose `MemoryMode` gives this order.
    #[must_use]
    pub const fn with_order(self, order: ByteOrder) -> Self {
        Self { order, ..self }
    }

    /// Its first register, as on the wire. The manual's number is one more.
    pub const fn address(&self) -> u16 {
        self.address
    }

    /// How many registers it has.
    pub const fn quantity(&self) -> u16 {
        self.quantity
    }
}

impl Request<'static> {
    /// Reads a field of an MF1.
    #[inline(always)]
    pub const fn read<T: Value, const WRITABLE: bool>(field: Field<T, WRITABLE>) -> Self {
        let Field { address, quantity, .. } = field;
        if WRITABLE {
            Self::ReadHoldingRegisters { address, quantity }
        } else {
            Self::ReadInputRegisters { address, quantity }
        }
    }

    /// Writes a field of an MF1, all of it at once.
    ///
    /// # Errors
    /// A control word has an undefined valve override or report.
    #[inline(always)]
    pub fn write<T: Setting>(field: Field<T, true>, value: T) -> Result<Self, Error> {
        let registers = Registers::own(value.words(field.order)?, field.quantity.to_le_bytes()[0]);
        Ok(Self::WriteRegisters { address: field.address, registers })
    }
}

impl Answer<'_> {
    /// A field of an MF1, from any read that covers all of it.
    ///
    /// # Errors
    /// The device refused, or the read was of other registers.
    #[inline(always)]
    pub fn value<T: Value, const WRITABLE: bool>(
        &self,
        field: Field<T, WRITABLE>,
    ) -> Result<T, Error> {
        let registers = self.registers()?;
        let is_input = self.pdu.first() == Some(&Function::READ_INPUT_REGISTERS.0);
        let at = field.address.checked_sub(self.asked.address).map(usize::from);
        let at = at.filter(|at| at.saturating_add(field.quantity.into()) <= registers.len());
        let Some(at) = at.filter(|_| is_input != WRITABLE) else {
            return Err(ErrorKind::NotCovered.into());
        };
        T::read(registers, at, field.order).ok_or(ErrorKind::NotCovered.into())
    }
}

pub trait Value: Copy {
    fn read(registers: Registers<'_>, at: usize, order: ByteOrder) -> Option<Self>;
}

pub trait Setting: Value {
    fn words(self, order: ByteOrder) -> Result<[u16; 3], Error>;
}

impl Value for Fixed {
    #[inline(always)]
    fn read(registers: Registers<'_>, at: usize, order: ByteOrder) -> Option<Self> {
        registers.get_i32(at, order).map(Self)
    }
}

impl Value for Control {
    #[inline]
    fn read(registers: Registers<'_>, at: usize, order: ByteOrder) -> Option<Self> {
        Some(Self(order.word(registers.get(at)?)))
    }
}

impl Value for Status {
    #[inline]
    fn read(registers: Registers<'_>, at: usize, order: ByteOrder) -> Option<Self> {
        Some(Self(order.word(registers.get(at)?)))
    }
}

// The two halves of the image start at register 0, so a read that covers one starts there too.

impl Value for Command {
    #[inline]
    fn read(registers: Registers<'_>, _: usize, order: ByteOrder) -> Option<Self> {
        let setpoint = Value::read(registers, super::SETPOINT.address.into(), order)?;
        Some(Self { control: Value::read(registers, 0, order)?, setpoint })
    }
}

impl Value for Reading {
    #[inline]
    fn read(registers: Registers<'_>, _: usize, order: ByteOrder) -> Option<Self> {
        let number = |field: Field<Fixed>| Value::read(registers, field.address.into(), order);
        Some(Self {
            status: Value::read(registers, 0, order)?,
            flow: number(super::FLOW)?,
            temperature: number(super::TEMPERATURE)?,
            valve_drive: number(super::VALVE_DRIVE)?,
            totalizer: number(super::TOTALIZER),
        })
    }
}

impl Setting for Fixed {
    #[inline]
    fn words(self, order: ByteOrder) -> Result<[u16; 3], Error> {
        let [first, second] = order.split(self.0 as u32);
        Ok([first, second, 0])
    }
}

impl Setting for Control {
    #[inline]
    fn words(self, order: ByteOrder) -> Result<[u16; 3], Error> {
        self.check().map_err(|_| Error::new(ErrorKind::Control).with_found(self.0))?;
        Ok([order.word(self.0), 0, 0])
    }
}

impl Setting for Command {
    #[inline]
    fn words(self, order: ByteOrder) -> Result<[u16; 3], Error> {
        let ([control, ..], [first, second, _]) =
            (self.control.words(order)?, self.setpoint.words(order)?);
        Ok([control, first, second])
    }
}
