//! One row of the dictionary, and the values that fit it.

use core::net::Ipv4Addr;

use codec_core::Decimal;

use super::{Object, controller, full_send, meter};
use crate::{Error, ErrorKind, error::printable};

/// What a parameter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Level {
    /// The object as a whole: instance 0.
    Class,
    /// Each instance.
    Instance,
    /// It is no value, but something to run.
    Function,
}

/// The password that must be given before a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Lock {
    /// `UnlockDevice`
    Device,
    /// `UnlockFactory`
    Factory,
}

/// How a value is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Type {
    /// An unsigned integer of so many bits.
    Bits(u8),
    /// `uint8`
    U8,
    /// `uint16`
    U16,
    /// Only in the CoE communication profile.
    U32,
    /// `long`
    I32,
    /// A `long` in steps of 0.0001.
    Fixed,
    /// A 32-bit `float`.
    Float,
    /// Up to so many characters.
    Text(u8),
    /// An IPv4 address, as a number or with dots.
    IpAddress,
    /// A function has no value.
    Function,
}

/// A parameter's value as the setup language writes it: a [`Type::Fixed`] counts its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Value<'a> {
    /// Of any numeric type.
    Number(Decimal),
    /// Characters, or an address with dots.
    Text(&'a [u8]),
}

/// A parameter or function of an object.
#[derive(Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Parameter {
    pub(super) object: &'static Object,
    pub(super) level: Level,
    pub(super) number: u8,
    pub(super) name: &'static str,
    pub(super) readable: bool,
    pub(super) writable: bool,
    pub(super) lock: Option<Lock>,
    pub(super) stored: bool,
    pub(super) secret: bool,
    pub(super) data_type: Type,
    // As text, which holds 1e38 and 7.15e-8 alike without a float.
    pub(super) default: Option<&'static str>,
    pub(super) range: Option<(&'static str, &'static str)>,
    pub(super) unit: &'static str,
    pub(super) choices: &'static [&'static str],
}

impl Parameter {
    /// The object that has it.
    pub const fn object(&self) -> &'static Object {
        self.object
    }

    /// What it belongs to.
    pub const fn level(&self) -> Level {
        self.level
    }

    /// Its number within its level. Functions count from 100.
    pub const fn number(&self) -> u8 {
        self.number
    }

    /// Its name in the setup language.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its PROFIBUS DPV1 slot and index. The class parameter `ActInst` picks the instance.
    pub const fn dpv1(&self) -> (u8, u8) {
        let class = if matches!(self.level, Level::Class) { 128 } else { 0 };
        (self.object.id.wrapping_add(class), self.number)
    }

    /// Its type.
    pub const fn data_type(&self) -> Type {
        self.data_type
    }

    /// The places after the point that its whole numbers stand for: 4 for steps of 0.0001.
    ///
    /// `SetpointI` and the two totals count tenths of the flow unit. A total is a [`Type::Fixed`] all
    /// the same, since a tenth of a standard cm³ is 0.0001 standard litres.
    pub fn places(&self) -> i8 {
        let tenths = [
            controller::SETPOINT_I.parameter(),
            meter::TOTAL_FLOW.parameter(),
            full_send::FLOW_TOTALIZED.parameter(),
        ];
        match self.data_type {
            _ if tenths.contains(&self) => 1,
            Type::Fixed => 4,
            _ => 0,
        }
    }

    /// Whether it may be read.
    pub const fn is_readable(&self) -> bool {
        self.readable
    }

    /// Whether it may be written or run.
    pub const fn is_writable(&self) -> bool {
        self.writable
    }

    /// The password that writing or running it needs.
    pub const fn lock(&self) -> Option<Lock> {
        self.lock
    }

    /// Whether it outlasts a power cycle.
    pub const fn is_stored(&self) -> bool {
        self.stored
    }

    /// Whether its value is a password, which no log should show.
    pub const fn is_secret(&self) -> bool {
        self.secret
    }

    /// Its unit, where that is known and no setting changes it.
    pub fn unit(&self) -> Option<&'static str> {
        Some(self.unit).filter(|unit| !unit.is_empty())
    }

    /// What the values from 0 up mean, if they are codes.
    pub const fn choices(&self) -> &'static [&'static str] {
        self.choices
    }

    /// Its value after `SetDefault`.
    pub fn default(&self) -> Option<Value<'static>> {
        self.parse(self.default?.as_bytes()).ok()
    }

    /// Its least and greatest value, if it is a number with limits.
    pub fn range(&self) -> Option<(Decimal, Decimal)> {
        let (least, most) = self.range?;
        Decimal::parse_scientific(least.as_bytes()).zip(Decimal::parse_scientific(most.as_bytes()))
    }

    /// Reads `text` as this parameter's type, whatever its range.
    pub fn parse<'a>(&self, text: &'a [u8]) -> Result<Value<'a>, Error> {
        let value = match self.data_type {
            Type::Function => None,
            Type::Text(_) => Some(Value::Text(text)),
            Type::IpAddress if is_dotted(text) => Some(Value::Text(text)),
            Type::Float => Decimal::parse_scientific(text).map(Value::Number),
            _ => Decimal::parse(text).filter(|_| !text.contains(&b'.')).map(Value::Number),
        };
        value.ok_or(ErrorKind::Type.into())
    }

    /// Refuses a value of another type, out of range, too long or not printable.
    pub fn check(&self, value: Value<'_>) -> Result<(), Error> {
        let number = match (self.data_type, value) {
            (Type::Text(most), Value::Text(text)) => return printable(text, most.into()),
            (Type::IpAddress, Value::Text(text)) if is_dotted(text) => return Ok(()),
            (Type::Text(_) | Type::Function, _) => return Err(ErrorKind::Type.into()),
            (Type::Float, Value::Number(number)) => number,
            (_, Value::Number(number)) if number.scale() <= 0 => number,
            _ => return Err(ErrorKind::Type.into()),
        };
        let limit = match self.range() {
            // The manual puts the default of `StartAddGain` below its least value.
            _ if self.default() == Some(value) => return Ok(()),
            Some((least, _)) if number < least => least,
            Some((_, most)) if number > most => most,
            _ => return Ok(()),
        };
        let error = Error::new(ErrorKind::Range);
        let whole = limit.to_scaled(0).zip(number.to_scaled(0));
        Err(whole.map_or(error, |(limit, found)| error.with_expected(limit).with_found(found)))
    }
}

fn is_dotted(text: &[u8]) -> bool {
    core::str::from_utf8(text).is_ok_and(|text| text.parse::<Ipv4Addr>().is_ok())
}
