//! Values whose type and unit are settings of the device.

use codec_core::{grammar::byte_as, writer::Writer};
use nom::Parser;

use super::{Unit, sealed::Wire};
use crate::{Error, ErrorKind, error::Parsed};

/// The type in which an object sends and takes its analog values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum DataType {
    /// 16 bits.
    Int = 0xC3,
    /// An IEEE 754 single.
    Real = 0xCA,
}

impl DataType {
    pub(crate) fn from_code(code: u8) -> Option<Self> {
        [Self::Int, Self::Real].into_iter().find(|&known| known as u8 == code)
    }

    /// `INT` or `REAL`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Int => "INT",
            Self::Real => "REAL",
        }
    }
}

impl Wire<'_> for DataType {
    type Room = [u8; 1];

    #[inline]
    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        byte_as(ErrorKind::Value, Self::from_code)(input)
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        (*self as u8).write(writer)
    }
}

/// A number as it travels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Number {
    /// An INT, or the UINT of an attribute that has no sign. One that does not fit is refused.
    Int(i32),
    /// A REAL.
    Real(f32),
}

impl Number {
    /// The number as a float, which holds either kind exactly.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Int(number) => number.into(),
            Self::Real(number) => number.into(),
        }
    }

    /// Its type.
    #[inline]
    pub const fn data_type(self) -> DataType {
        match self {
            Self::Int(_) => DataType::Int,
            Self::Real(_) => DataType::Real,
        }
    }

    /// For comparing with limits, which all lie between 0 and `i32::MAX` where this matters.
    #[inline]
    pub(crate) fn saturating(integer: impl TryInto<i32>) -> Self {
        Self::Int(integer.try_into().unwrap_or(i32::MAX))
    }

    /// Refuses NaN and infinity by their bits, which links no float code.
    #[inline]
    pub(crate) fn finite(self) -> Result<Self, Error> {
        const EXPONENT: u32 = 0x7F80_0000;
        match self {
            Self::Real(real) if real.to_bits() & EXPONENT == EXPONENT => {
                Err(ErrorKind::NotFinite.into())
            }
            _ => Ok(self),
        }
    }

    #[inline]
    pub(crate) fn parse(input: &[u8], data_type: DataType, signed: bool) -> Parsed<'_, Self> {
        match data_type {
            DataType::Int if signed => i16::parse.map(|int| Self::Int(int.into())).parse(input),
            DataType::Int => u16::parse.map(|int| Self::Int(int.into())).parse(input),
            DataType::Real => f32::parse.map(Self::Real).parse(input),
        }
    }
}

/// A number with its unit. Only the methods that name a float use one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quantity {
    /// How many.
    pub number: Number,
    /// Of what.
    pub unit: Unit,
}

impl Quantity {
    /// An INT.
    pub const fn int(number: i32, unit: Unit) -> Self {
        Self { number: Number::Int(number), unit }
    }

    /// A REAL.
    pub const fn real(number: f32, unit: Unit) -> Self {
        Self { number: Number::Real(number), unit }
    }

    /// The value in another unit, if that measures the same thing.
    pub fn to(self, unit: Unit) -> Option<f64> {
        self.unit.convert(self.number.to_f64(), unit)
    }

    /// The value in percent of `full_scale`, if that measures the same thing and is above zero.
    pub fn percent_of(self, full_scale: Self) -> Option<f64> {
        let whole = full_scale.to(self.unit).filter(|whole| whole.is_normal() && *whole > 0.0)?;
        Some(self.number.to_f64() * 100.0 / whole)
    }
}

/// How one object is set to send and take its analog values.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Context {
    data_type: DataType,
    unit: Unit,
    full_scale: Option<Number>,
}

impl Context {
    /// The object's attributes 3 and 4.
    #[inline]
    pub const fn new(data_type: DataType, unit: Unit) -> Self {
        let full_scale = if matches!(unit, Unit::PERCENT) { Some(Number::Int(100)) } else { None };
        Self { data_type, unit, full_scale }
    }

    /// Adds what 100 % reads in this unit. Without it, a limit in percent of full scale can only
    /// be enforced where it is zero.
    #[inline]
    #[must_use]
    pub const fn with_full_scale(self, full_scale: Number) -> Self {
        Self { full_scale: Some(full_scale), ..self }
    }

    /// The same unit and full scale in another type.
    #[inline]
    #[must_use]
    pub const fn with_data_type(self, data_type: DataType) -> Self {
        Self { data_type, ..self }
    }

    /// The type.
    pub const fn data_type(&self) -> DataType {
        self.data_type
    }

    /// The unit.
    pub const fn unit(&self) -> Unit {
        self.unit
    }

    /// What 100 % reads, if that is known.
    #[inline]
    pub fn full_scale(&self) -> Option<Quantity> {
        self.full_scale.map(|number| Quantity { number, unit: self.unit })
    }

    /// The nearest value in this type and unit. [`Unit::PERCENT`] converts by the full scale.
    ///
    /// # Errors
    /// The units do not convert, the full scale is needed and not known, or no such value exists.
    #[expect(clippy::cast_possible_truncation, reason = "it rounds, and overflow is refused")]
    pub fn nearest(&self, value: f64, unit: Unit) -> Result<Quantity, Error> {
        let by_scale = self.full_scale.filter(|_| unit == Unit::PERCENT);
        let by_scale = by_scale.map(|whole| value * whole.to_f64() / 100.0);
        let value = unit.convert(value, self.unit).or(by_scale).ok_or(self.wrong_unit(unit))?;
        let real = Number::Real(value as f32).finite()?;
        let number = match self.data_type {
            DataType::Real => real,
            DataType::Int => match (value + 0.5_f64.copysign(value)) as i32 {
                rounded @ -0x8000..=0xFFFF => Number::Int(rounded),
                _ => return Err(ErrorKind::Range.into()),
            },
        };
        Ok(Quantity { number, unit: self.unit })
    }

    #[inline]
    fn wrong_unit(&self, unit: Unit) -> Error {
        Error::new(ErrorKind::Unit).with_expected(self.unit.0).with_found(unit.0)
    }

    #[inline]
    pub(crate) fn parse<'a>(&self, input: &'a [u8], signed: bool) -> Parsed<'a, Quantity> {
        let (rest, number) = Number::parse(input, self.data_type, signed)?;
        Ok((rest, Quantity { number, unit: self.unit }))
    }

    /// Converts nothing: a value of another type or unit is refused.
    #[inline]
    pub(crate) fn write(
        &self,
        value: Quantity,
        signed: bool,
        writer: &mut Writer<'_>,
    ) -> Result<(), Error> {
        if value.unit != self.unit {
            return Err(self.wrong_unit(value.unit));
        }
        match (value.number, self.data_type) {
            (Number::Real(real), DataType::Real) => real.write(writer),
            (Number::Int(int), DataType::Int) => {
                let beyond = |_| Error::new(ErrorKind::Range).with_found(int);
                if signed {
                    i16::try_from(int).map_err(beyond)?.write(writer)
                } else {
                    u16::try_from(int).map_err(beyond)?.write(writer)
                }
            }
            (number, expected) => Err(Error::new(ErrorKind::DataType)
                .with_expected(expected as u8)
                .with_found(number.data_type() as u8)),
        }
    }
}
