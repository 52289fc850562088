//! The question and the answer of `GL` and `GN`.

use codec_core::{Decimal, writer::Writer};

use super::{
    Data, FlowUnit, Function, Value,
    commands::GAS,
    data::{Limits, malformed},
};
use crate::g_series::{Error, ErrorKind};

/// Which of a device's gas tables is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum GasKey<'a> {
    /// Its place in the device, 0 to 31. Asked with `GL`.
    Index(u16),
    /// Its SEMI code. Asked with `GN`.
    Code(u16),
    /// Its symbol, in which case matters. Asked with `GN`.
    Symbol(&'a str),
}

impl<'a> GasKey<'a> {
    pub(super) fn read(function: Function, data: &'a [u8]) -> Result<Self, Error> {
        match function {
            Function::GAS_TABLE => u16::read(data, Limits::whole(0, 31)).map(Self::Index),
            Function::GAS_SEARCH if data.iter().all(u8::is_ascii_digit) => {
                u16::read(data, Limits::ANY).map(Self::Code)
            }
            Function::GAS_SEARCH => str::read(data, GAS.accepts).map(Self::Symbol),
            _ => Err(ErrorKind::WrongCommand.into()),
        }
    }

    pub(super) fn function(self) -> Function {
        match self {
            Self::Index(_) => Function::GAS_TABLE,
            Self::Code(_) | Self::Symbol(_) => Function::GAS_SEARCH,
        }
    }

    pub(super) fn write(self, writer: &mut Writer<'_>) -> Result<(), Error> {
        match self {
            Self::Index(number) | Self::Code(number) => u16::write(number, writer),
            Self::Symbol(symbol) => str::write(symbol, writer),
        }
    }
}

/// One of a device's gas tables: `Ar,4,500,SCCM`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GasRecord<'a> {
    /// The symbol that `PG` takes.
    pub symbol: &'a str,
    /// The SEMI code.
    pub code: u16,
    /// The flow at 100 %.
    pub full_scale: Decimal,
    /// The unit of that flow.
    pub unit: FlowUnit,
}

impl Data for GasRecord<'static> {
    type Value<'a> = GasRecord<'a>;

    /// The limits are those of the full scale.
    fn read(data: &[u8], limits: Limits) -> Result<GasRecord<'_>, Error> {
        let mut fields = data.splitn(4, |&byte| byte == b',');
        let mut field = || fields.next().filter(|field| !field.is_empty()).ok_or(malformed(data));
        Ok(GasRecord {
            symbol: str::read(field()?, Limits::ANY)?,
            code: u16::read(field()?, Limits::ANY)?,
            full_scale: Decimal::read(field()?, limits)?,
            unit: FlowUnit::read(field()?, Limits::ANY)?,
        })
    }

    fn write(record: GasRecord<'_>, writer: &mut Writer<'_>) -> Result<(), Error> {
        str::write(record.symbol, writer)?;
        u16::write(record.code, writer.byte(b','))?;
        record.full_scale.write(writer.byte(b','));
        FlowUnit::write(record.unit, writer.byte(b','))
    }

    fn loosen(value: Self::Value<'_>) -> Value<'_> {
        Value::Gas(value)
    }
}
