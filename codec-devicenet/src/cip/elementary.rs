//! Integers, BOOL, REAL and SHORT_STRING.

use codec_core::{
    grammar::{array, byte, byte_as, take},
    writer::Writer,
};
use nom::Parser;

use super::{Number, sealed::Wire};
use crate::{Error, ErrorKind, error::Parsed};

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Wire<'_> for $integer {
            type Room = [u8; size_of::<Self>()];

            #[inline]
            fn parse(input: &[u8]) -> Parsed<'_, Self> {
                array.map(Self::from_le_bytes).parse(input)
            }

            #[inline]
            fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
                writer.bytes(&self.to_le_bytes());
                Ok(())
            }

            #[inline]
            fn measure(&self) -> Number {
                Number::saturating(*self)
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, u8, u16, u32, u64);

/// The parameter of a service that takes none.
impl Wire<'_> for () {
    type Room = [u8; 0];

    #[inline]
    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        Ok((input, ()))
    }

    #[inline]
    fn write(&self, _: &mut Writer<'_>) -> Result<(), Error> {
        Ok(())
    }
}

impl Wire<'_> for bool {
    type Room = [u8; 1];

    #[inline]
    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        byte_as(ErrorKind::Value, |byte| (byte < 2).then_some(byte == 1))(input)
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        u8::from(*self).write(writer)
    }
}

impl Wire<'_> for f32 {
    type Room = [u8; 4];

    #[inline]
    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        u32::parse.map(Self::from_bits).parse(input)
    }

    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        Number::Real(*self).finite()?;
        self.to_bits().write(writer)
    }

    #[inline]
    fn measure(&self) -> Number {
        Number::Real(*self)
    }
}

/// SHORT_STRING: up to 255 characters of one byte each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ShortString<'a>(pub &'a [u8]);

impl<'a> ShortString<'a> {
    /// The text, if it is all ASCII, as the manuals say it is.
    pub fn as_str(self) -> Option<&'a str> {
        core::str::from_utf8(self.0).ok().filter(|text| text.is_ascii())
    }
}

impl<'a> Wire<'a> for ShortString<'a> {
    type Room = [u8; 32];

    #[inline]
    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        byte.flat_map(|len| take(len.into())).map(Self).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let too_long = Error::new(ErrorKind::Range).with_expected(u8::MAX).with_found(self.0.len());
        writer.byte(self.0.len().try_into().map_err(|_| too_long)?).bytes(self.0);
        Ok(())
    }

    fn measure(&self) -> Number {
        Number::saturating(self.0.len())
    }
}
