//! The formats of section 5.3, for values whose type is known only at run time.

use core::fmt;

use codec_core::writer::Writer;

use super::{Calibrations, Exceptions};
use crate::{Error, ErrorKind};

/// The size of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Width {
    /// One byte.
    Bits8 = 8,
    /// Two bytes.
    Bits16 = 16,
    /// Three bytes.
    Bits24 = 24,
    /// Four bytes.
    Bits32 = 32,
}

/// How a value is laid out in a packet. Numbers go least significant byte first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Format {
    /// Up to so many printable ASCII characters, with no length and no NUL.
    Text(u8),
    /// Two's complement.
    Int(Width),
    /// Unsigned.
    UInt(Width),
    /// Unsigned, with every bit after the point.
    UFract(Width),
    /// Unsigned, with so many of its bits after the point.
    UFixed(Width, u8),
    /// A 32-bit IEEE float.
    Real,
    /// A 32-bit IEEE float that is not below zero.
    UReal,
    /// So many bytes, which [`Entry::members`](super::Entry::members) divides.
    Bytes(u8),
}

/// A value of any attribute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Value<'a> {
    /// Text.
    Text(&'a str),
    /// A whole number.
    Integer(i64),
    /// A fraction, or a count scaled to its unit.
    Number(f64),
    /// A float as it was on the wire.
    Real(f32),
    /// Flags of the Exception class.
    Exceptions(Exceptions),
    /// Calibration operations.
    Calibrations(Calibrations),
    /// Several values in a row.
    Bytes(&'a [u8]),
}

impl Value<'_> {
    /// The value as a float, if it is a number.
    pub fn to_f64(self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(number as f64),
            Self::Number(number) => Some(number),
            Self::Real(number) => Some(number.into()),
            Self::Text(_) | Self::Exceptions(_) | Self::Calibrations(_) | Self::Bytes(_) => None,
        }
    }
}

impl Format {
    /// How many bytes a number takes, or a text at most.
    pub const fn size(self) -> usize {
        match self {
            Self::Text(size) | Self::Bytes(size) => size as usize,
            Self::Int(width) | Self::UInt(width) | Self::UFract(width) | Self::UFixed(width, _) => {
                width as usize / 8
            }
            Self::Real | Self::UReal => 4,
        }
    }

    /// The value that is all of `data`.
    pub fn decode(self, data: &[u8]) -> Result<Value<'_>, Error> {
        Ok(match self {
            Self::Text(most) => Value::Text(text(data, most)?),
            Self::Bytes(_) if data.len() == self.size() => Value::Bytes(data),
            Self::Bytes(_) => return Err(wrong_length(data, self.size())),
            Self::Int(_) | Self::UInt(_) => Value::Integer(self.count(data)?),
            Self::UFract(_) | Self::UFixed(..) => {
                Value::Number(self.count(data)? as f64 / self.counts_in_one())
            }
            Self::Real | Self::UReal => Value::Real(f32::from_le_bytes(exactly(data)?)),
        })
    }

    /// Writes `value` to the front of `buffer`, and returns its length. A fraction or float is
    /// rounded to the nearest.
    pub fn encode(self, value: Value<'_>, buffer: &mut [u8]) -> Result<usize, Error> {
        let number = value.to_f64().ok_or(ErrorKind::Type);
        match (self, value) {
            (Self::Text(most), Value::Text(value)) => {
                Writer::new(buffer).bytes(text(value.as_bytes(), most)?.as_bytes()).finish()
            }
            (Self::Bytes(_), Value::Bytes(bytes)) => {
                self.decode(bytes).and_then(|_| Writer::new(buffer).bytes(bytes).finish())
            }
            (Self::Text(_) | Self::Bytes(_), _) => Err(ErrorKind::Type.into()),
            (Self::Int(_) | Self::UInt(_), _) => self.write_count(whole(number?)?, buffer),
            (Self::UFract(_) | Self::UFixed(..), _) => {
                self.write_count(nearest(number? * self.counts_in_one())?, buffer)
            }
            (Self::Real | Self::UReal, _) => {
                #[expect(clippy::cast_possible_truncation, reason = "the rounding is the point")]
                let real = number? as f32;
                if !real.is_finite() || self == Self::UReal && real.is_sign_negative() {
                    return Err(ErrorKind::Range.into());
                }
                Writer::new(buffer).bytes(&real.to_le_bytes()).finish()
            }
        }
    }

    /// A number's bytes as an integer, before any scale.
    pub(super) fn count(self, data: &[u8]) -> Result<i64, Error> {
        if data.len() != self.size() {
            return Err(wrong_length(data, self.size()));
        }
        let is_negative = matches!((self, data), (Self::Int(_), [.., 0x80..=0xFF]));
        let sign = if is_negative { -1 } else { 0 };
        Ok(data.iter().rfold(sign, |count, &byte| (count << 8).wrapping_add(byte.into())))
    }

    pub(super) fn write_count(self, count: i64, buffer: &mut [u8]) -> Result<usize, Error> {
        let bytes = count.to_le_bytes();
        let data = bytes.get(..self.size()).unwrap_or_default();
        if self.count(data)? != count {
            return Err(Error::new(ErrorKind::Range).with_found(count));
        }
        Writer::new(buffer).bytes(data).finish()
    }

    fn counts_in_one(self) -> f64 {
        power_of_two(match self {
            Self::UFract(width) => width as u8,
            Self::UFixed(_, fraction) => fraction,
            _ => 0,
        })
    }
}

/// As the manual writes it: `UFract16`, `UFixed2.14`, `Text25`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Text(most) => write!(f, "Text{most}"),
            Self::Int(width) => write!(f, "Int{}", width as u8),
            Self::UInt(width) => write!(f, "UInt{}", width as u8),
            Self::UFract(width) => write!(f, "UFract{}", width as u8),
            Self::UFixed(width, fraction) => {
                write!(f, "UFixed{}.{fraction}", (width as i16).wrapping_sub(fraction.into()))
            }
            Self::Real => f.write_str("Real32"),
            Self::UReal => f.write_str("UReal32"),
            Self::Bytes(size) => write!(f, "Bytes{size}"),
        }
    }
}

pub(super) fn text(data: &[u8], most: u8) -> Result<&str, Error> {
    if data.len() > most.into() {
        return Err(Error::new(ErrorKind::TooLong).with_expected(most).with_found(data.len()));
    }
    match data.iter().enumerate().find(|(_, byte)| !matches!(byte, b' '..=b'~')) {
        Some((at, &found)) => Err(Error::new(ErrorKind::Text).at(at).with_found(found)),
        None => core::str::from_utf8(data).map_err(|_| ErrorKind::Text.into()),
    }
}

#[inline]
pub(super) fn exactly<const N: usize>(data: &[u8]) -> Result<[u8; N], Error> {
    data.try_into().map_err(|_| wrong_length(data, N))
}

#[inline]
pub(super) fn wrong_length(data: &[u8], expected: usize) -> Error {
    Error::new(ErrorKind::Length).with_expected(expected).with_found(data.len())
}

pub(super) fn power_of_two(exponent: u8) -> f64 {
    (0..exponent).fold(1.0, |power, _| power * 2.0)
}

/// The nearest whole number, if it is not far beyond every format.
pub(super) fn nearest(number: f64) -> Result<i64, Error> {
    #[expect(clippy::cast_possible_truncation, reason = "it is rounded, and checked below")]
    let count = (number + 0.5_f64.copysign(number)) as i64;
    if (-1e12..1e12).contains(&number) { Ok(count) } else { Err(ErrorKind::Range.into()) }
}

/// The whole number that `number` is, but for the rounding of floats.
pub(super) fn whole(number: f64) -> Result<i64, Error> {
    let count = nearest(number)?;
    let is_whole = (-1e-6..1e-6).contains(&(number - count as f64));
    if is_whole { Ok(count) } else { Err(ErrorKind::Inexact.into()) }
}
