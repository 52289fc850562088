//! Values as text and back.

use core::cmp::Ordering;

use codec_core::{Decimal, writer::Writer};

use super::{GasRecord, StatusFlags};
use crate::{
    buffer::Buffer,
    envelope::encode::{three_digits, too_long},
    g_series::{Address, Error, ErrorKind},
};

/// Any command's value, for code that works from the catalogue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Value<'a> {
    /// The command has no value.
    Nothing,
    /// A quantity, a count, an address or a baud rate.
    Number(Decimal),
    /// Free text, or one of the command's words as the manual's tables spell it.
    Text(&'a str),
    /// The answer to `T`.
    Status(StatusFlags),
    /// The answer to `GL` and `GN`.
    Gas(GasRecord<'a>),
}

/// The type of a command's value. It cannot be implemented outside this crate.
pub trait Data {
    /// The value itself, which may borrow from its message.
    type Value<'a>: Copy;

    #[doc(hidden)]
    const WORDS: &'static [&'static str] = &[];
    #[doc(hidden)]
    fn read(data: &[u8], limits: Limits) -> Result<Self::Value<'_>, Error>;
    #[doc(hidden)]
    fn write(value: Self::Value<'_>, writer: &mut Writer<'_>) -> Result<(), Error>;
    #[doc(hidden)]
    fn loosen(value: Self::Value<'_>) -> Value<'_>;
}

/// Writes a value and reads it back, so that one rule decides what may be sent and received.
#[inline]
pub(super) fn spell<T: Data + ?Sized, const N: usize>(
    text: &mut Buffer<N>,
    value: T::Value<'_>,
    limits: Limits,
) -> Result<(), Error> {
    text.write(|writer| T::write(value, writer))?;
    T::read(text.bytes(), limits).map(drop)
}

pub(super) fn read_any<T: Data + ?Sized>(data: &[u8], limits: Limits) -> Result<Value<'_>, Error> {
    T::read(data, limits).map(T::loosen)
}

/// The range of a number, or of a text's length, in tenths.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Limits {
    pub(super) min: Option<i32>,
    pub(super) max: Option<i32>,
}

impl Limits {
    pub(super) const ANY: Self = Self { min: None, max: None };
    pub(super) const POSITIVE: Self = Self { min: Some(0), max: None };

    pub(super) const fn whole(min: i32, max: i32) -> Self {
        Self::tenths(min.wrapping_mul(10), max.wrapping_mul(10))
    }

    pub(super) const fn tenths(min: i32, max: i32) -> Self {
        Self { min: Some(min), max: Some(max) }
    }

    #[inline]
    fn allow(self, number: Decimal) -> bool {
        let passes = |limit: Option<i32>, side| {
            limit.is_some_and(|limit| number.cmp(&Decimal::new(limit.into(), 1)) == side)
        };
        !(passes(self.min, Ordering::Less) || passes(self.max, Ordering::Greater))
    }
}

/// The error of data that is not of the wanted form.
#[inline]
pub(super) fn malformed(data: &[u8]) -> Error {
    if data.is_empty() { ErrorKind::MissingData } else { ErrorKind::Value }.into()
}

impl Data for () {
    type Value<'a> = ();

    fn read(data: &[u8], _: Limits) -> Result<(), Error> {
        if data.is_empty() { Ok(()) } else { Err(ErrorKind::UnexpectedData.into()) }
    }

    fn write((): (), _: &mut Writer<'_>) -> Result<(), Error> {
        Ok(())
    }

    fn loosen((): Self::Value<'_>) -> Value<'_> {
        Value::Nothing
    }
}

impl Data for Decimal {
    type Value<'a> = Self;

    #[inline]
    fn read(data: &[u8], limits: Limits) -> Result<Self, Error> {
        let number = Self::parse(data).ok_or_else(|| malformed(data))?;
        if limits.allow(number) { Ok(number) } else { Err(ErrorKind::Range.into()) }
    }

    #[inline]
    fn write(value: Self, writer: &mut Writer<'_>) -> Result<(), Error> {
        value.write(writer);
        Ok(())
    }

    fn loosen(value: Self::Value<'_>) -> Value<'_> {
        Value::Number(value)
    }
}

impl Data for u16 {
    type Value<'a> = Self;

    fn read(data: &[u8], limits: Limits) -> Result<Self, Error> {
        let whole = Decimal::read(data, limits)?.to_scaled(0).ok_or(ErrorKind::Value)?;
        whole.try_into().map_err(|_| ErrorKind::Range.into())
    }

    fn write(value: Self, writer: &mut Writer<'_>) -> Result<(), Error> {
        <Decimal as Data>::write(i32::from(value).into(), writer)
    }

    fn loosen(value: Self::Value<'_>) -> Value<'_> {
        Value::Number(i32::from(value).into())
    }
}

impl Data for Address {
    type Value<'a> = Self;

    fn read(data: &[u8], limits: Limits) -> Result<Self, Error> {
        let address = u8::try_from(u16::read(data, limits)?).ok().and_then(|n| Self::new(n).ok());
        address.ok_or(ErrorKind::Range.into())
    }

    fn write(value: Self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.bytes(&three_digits(value.get().into()));
        Ok(())
    }

    fn loosen(value: Self::Value<'_>) -> Value<'_> {
        u16::loosen(value.get().into())
    }
}

impl Data for str {
    type Value<'a> = &'a str;

    fn read(data: &[u8], limits: Limits) -> Result<&str, Error> {
        let tenths = data.len().saturating_mul(10);
        let limit = |limit: Option<i32>| limit.and_then(|limit| usize::try_from(limit).ok());
        match (limit(limits.min), limit(limits.max)) {
            (Some(min), _) if tenths < min => Err(malformed(data)),
            (_, Some(max)) if tenths > max => Err(too_long(max / 10, data.len())),
            _ => core::str::from_utf8(data).map_err(|_| malformed(data)),
        }
    }

    fn write(value: &str, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.bytes(value.as_bytes());
        Ok(())
    }

    fn loosen(value: Self::Value<'_>) -> Value<'_> {
        Value::Text(value)
    }
}
