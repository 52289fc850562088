//! How each Rust type travels in a packet.

use core::marker::PhantomData;

use codec_core::Decimal;

use super::{
    Calibrations, Entry, Exceptions, Fixed, Format, Percent, Revision, Supply,
    Width::{Bits8, Bits16, Bits32},
    format::{exactly, text},
};
use crate::{Address, Error, ErrorKind};

/// The type of an [`Attribute`](super::Attribute). Only this crate implements it.
pub trait Type {
    /// What is read and written: the type itself, but for [`Text`] and [`Scaled`].
    type Value<'a>: Copy;

    #[doc(hidden)]
    const FORMAT: Format;
    #[doc(hidden)]
    const MEANING: Meaning = Meaning::Plain;
    #[doc(hidden)]
    fn decode(data: Data<'_>) -> Result<Self::Value<'_>, Error>;
    #[doc(hidden)]
    fn encode(value: Self::Value<'_>) -> Result<Data<'_>, Error>;
}

/// What the catalogue makes of a count.
#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Plain,
    /// The value is `(count * step + offset) / divisor`.
    Linear {
        step: i32,
        offset: i32,
        divisor: i32,
    },
    Choice(&'static [(u8, &'static str)]),
    Exceptions,
    Calibrations,
    Revision,
    Members(&'static [Entry]),
}

/// A value's bytes.
#[derive(Clone, Copy)]
#[repr(u32)] // So that the number is word-aligned.
pub enum Data<'a> {
    /// All four bytes of a number, of which so many are sent.
    Number([u8; 4], usize),
    Bytes(&'a [u8]),
}

impl Data<'_> {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Number(bytes, len) => bytes.get(..*len).unwrap_or(bytes),
            Self::Bytes(bytes) => bytes,
        }
    }
}

impl PartialEq for Data<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes() == other.bytes()
    }
}

impl Eq for Data<'_> {}

impl core::fmt::Debug for Data<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{:02X?}", self.bytes())
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Data<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Format::format(self.bytes(), f);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Data<'_> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        serde::Serialize::serialize(self.bytes(), to)
    }
}

/// Text of up to `MOST` printable ASCII characters. Its value is a `&str`.
#[derive(Debug)]
pub struct Text<const MOST: u8>(());

impl<const MOST: u8> Type for Text<MOST> {
    type Value<'a> = &'a str;
    const FORMAT: Format = Format::Text(MOST);

    fn decode(data: Data<'_>) -> Result<&str, Error> {
        let Data::Bytes(bytes) = data else { return Err(ErrorKind::Type.into()) };
        text(bytes, MOST)
    }

    fn encode(value: Self::Value<'_>) -> Result<Data<'_>, Error> {
        text(value.as_bytes(), MOST).map(|text| Data::Bytes(text.as_bytes()))
    }
}

/// A count of type `T` that stands for `count * STEP + OFFSET`, with `PLACES` digits after the point.
///
/// Its value is an exact [`Decimal`] in the attribute's unit.
#[derive(Debug)]
pub struct Scaled<T, const STEP: u8, const OFFSET: u8, const PLACES: i8>(PhantomData<T>);

impl<T, const STEP: u8, const OFFSET: u8, const PLACES: i8> Type for Scaled<T, STEP, OFFSET, PLACES>
where
    T: for<'a> Type<Value<'a> = T> + Into<i32> + TryFrom<i32> + Copy,
{
    type Value<'a> = Decimal;
    const FORMAT: Format = T::FORMAT;
    const MEANING: Meaning = Meaning::Linear {
        step: STEP as i32,
        offset: OFFSET as i32,
        divisor: 10_i32.pow(PLACES as u32),
    };

    fn decode(data: Data<'_>) -> Result<Decimal, Error> {
        let count: i32 = T::decode(data)?.into();
        Ok(Decimal::new(count.wrapping_mul(STEP.into()).wrapping_add(OFFSET.into()).into(), PLACES))
    }

    fn encode(value: Self::Value<'_>) -> Result<Data<'_>, Error> {
        let units = value.to_scaled(PLACES).ok_or(ErrorKind::Inexact)?;
        let units = i32::try_from(units).ok().and_then(|units| units.checked_sub(OFFSET.into()));
        let units = units.ok_or(ErrorKind::Range)?;
        let is_whole = units.checked_rem(STEP.into()) == Some(0);
        let count =
            units.checked_div(STEP.into()).filter(|_| is_whole).ok_or(ErrorKind::Inexact)?;
        T::encode(T::try_from(count).map_err(|_| Error::new(ErrorKind::Range).with_found(count))?)
    }
}

/// A row is `Type: format, meaning, |bytes| value, |value| four bytes;`. Each side may use `?`.
macro_rules! numbers {
    ($(
        $type:ty: $format:expr, $meaning:expr, |$bytes:pat_param| $decode:expr, |$value:ident| $encode:expr;
    )*) => {$(
        impl Type for $type {
            type Value<'a> = Self;
            const FORMAT: Format = $format;
            const MEANING: Meaning = $meaning;

            #[inline]
            fn decode(data: Data<'_>) -> Result<Self, Error> {
                let $bytes = exactly(data.bytes())?;
                Ok($decode)
            }

            #[inline]
            fn encode($value: Self::Value<'_>) -> Result<Data<'_>, Error> {
                Ok(Data::Number($encode.to_le_bytes(), Self::FORMAT.size()))
            }
        }
    )*};
}

numbers! {
    u8: Format::UInt(Bits8), Meaning::Plain, |[byte]| byte, |value| u32::from(value);
    u16: Format::UInt(Bits16), Meaning::Plain, |bytes| Self::from_le_bytes(bytes), |value| u32::from(value);
    u32: Format::UInt(Bits32), Meaning::Plain, |bytes| Self::from_le_bytes(bytes), |value| value;
    i16: Format::Int(Bits16), Meaning::Plain, |bytes| Self::from_le_bytes(bytes), |value| i32::from(value);
    i32: Format::Int(Bits32), Meaning::Plain, |bytes| Self::from_le_bytes(bytes), |value| value;
    f32: Format::Real, Meaning::Plain,
        |bytes| Self::from_le_bytes(bytes),
        |value| Some(value).filter(|value| value.is_finite()).ok_or(ErrorKind::Range)?;
    bool: Format::UInt(Bits8), Meaning::Choice(&[(0, "off"), (1, "on")]),
        |[byte]| byte != 0,
        |value| u32::from(value);
    Address: Format::UInt(Bits8), Meaning::Plain,
        |[byte]| Self::new(byte)?,
        |value| u32::from(value.get());
    Percent: Format::UFract(Bits16), Meaning::Linear { step: 100, offset: -100 * 0x4000, divisor: 0x8000 },
        |bytes| Self::from_count(u16::from_le_bytes(bytes)),
        |value| u32::from(value.count());
    Supply: Format::UFract(Bits16), Meaning::Linear { step: 326, offset: -143 << 16, divisor: 8 << 16 },
        |bytes| Self(u16::from_le_bytes(bytes)),
        |value| u32::from(value.0);
    Fixed<u16, 14>: Format::UFixed(Bits16, 14), Meaning::Plain,
        |bytes| Self(u16::from_le_bytes(bytes)),
        |value| u32::from(value.0);
    Fixed<u16, 16>: Format::UFract(Bits16), Meaning::Plain,
        |bytes| Self(u16::from_le_bytes(bytes)),
        |value| u32::from(value.0);
    Fixed<i16, 15>: Format::Int(Bits16), Meaning::Linear { step: 100, offset: 0, divisor: 0x8000 },
        |bytes| Self(i16::from_le_bytes(bytes)),
        |value| i32::from(value.0);
    Fixed<u32, 32>: Format::UFract(Bits32), Meaning::Plain,
        |bytes| Self(u32::from_le_bytes(bytes)),
        |value| value.0;
    Revision: Format::UInt(Bits16), Meaning::Revision,
        |[major, minor]| Self { major, minor },
        |value| u32::from_le_bytes([major_revision(value.major)?, value.minor, 0, 0]);
    Exceptions: Format::UInt(Bits32), Meaning::Exceptions,
        |bytes| Self(u32::from_le_bytes(bytes)),
        |value| value.0;
    Calibrations: Format::UInt(Bits8), Meaning::Calibrations,
        |[byte]| Self(byte),
        |value| u32::from(value.0);
}

pub(super) fn major_revision(major: u8) -> Result<u8, Error> {
    match major {
        0..=127 => Ok(major),
        _ => Err(Error::new(ErrorKind::Range).with_expected(127).with_found(major)),
    }
}
