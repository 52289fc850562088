//! Fields of a fixed size, in either byte order, and structures of them.

use codec_core::{
    grammar::{self, array},
    writer::Writer,
};
use nom::{Parser, combinator::cond, multi::fill};

use crate::{Command, Control, Error, ErrorKind, Fixed, Reading, Status};

pub(crate) type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

pub(crate) const BIG_ENDIAN: bool = true;
pub(crate) const LITTLE_ENDIAN: bool = false;

pub(crate) trait Layout: Sized {
    const LEN: usize;

    fn parse<const BIG: bool>(input: &[u8]) -> Parsed<'_, Self>;
    fn write<const BIG: bool>(&self, writer: &mut Writer<'_>);
}

/// The result of a parser that must use all of `input`.
#[inline]
pub(crate) fn whole<T>(input: &[u8], parsed: Parsed<'_, T>) -> Result<T, Error> {
    grammar::whole(input, parsed, ErrorKind::Length, ErrorKind::Length)
}

macro_rules! integers {
    ($($integer:ty),+) => {$(
        impl Layout for $integer {
            const LEN: usize = size_of::<Self>();

            #[inline]
            fn parse<const BIG: bool>(input: &[u8]) -> Parsed<'_, Self> {
                array.map(if BIG { Self::from_be_bytes } else { Self::from_le_bytes }).parse(input)
            }

            #[inline]
            fn write<const BIG: bool>(&self, writer: &mut Writer<'_>) {
                writer.bytes(&if BIG { self.to_be_bytes() } else { self.to_le_bytes() });
            }
        }
    )+};
}

integers!(u8, u16, i32);

/// Lays newtypes out as what they wrap.
macro_rules! newtypes {
    ($($name:ident($raw:ty)),+ $(,)?) => {$(
        impl $crate::layout::Layout for $name {
            const LEN: usize = size_of::<$raw>();

            #[inline]
            fn parse<const BIG: bool>(input: &[u8]) -> $crate::layout::Parsed<'_, Self> {
                <$raw>::parse::<BIG>(input).map(|(rest, raw)| (rest, Self(raw)))
            }

            #[inline]
            fn write<const BIG: bool>(&self, writer: &mut codec_core::writer::Writer<'_>) {
                self.0.write::<BIG>(writer);
            }
        }
    )+};
}

/// Defines a structure whose fields follow each other without gaps.
macro_rules! structure {
    (
        $(#[$meta:meta])* pub struct $name:ident {
            $($(#[$field_meta:meta])* pub $field:ident: $format:ty,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $name {
            $($(#[$field_meta])* pub $field: $format,)+
        }

        $crate::layout::structure!(@layout $name { $($field: $format,)+ });
    };
    (@layout $name:ident { $($field:ident: $format:ty,)+ }) => {
        impl $name {
            #[allow(dead_code, reason = "EtherCAT lists objects instead")]
            pub(crate) const FIELDS: &[(&str, usize)] = &[$((stringify!($field), <$format>::LEN)),+];
        }

        impl $crate::layout::Layout for $name {
            const LEN: usize = 0 $(+ <$format>::LEN)+;

            #[inline]
            fn parse<const BIG: bool>(input: &[u8]) -> $crate::layout::Parsed<'_, Self> {
                let mut fields = ($(<$format as $crate::layout::Layout>::parse::<BIG>,)+);
                let (rest, ($($field,)+)) = nom::Parser::parse(&mut fields, input)?;
                Ok((rest, Self { $($field),+ }))
            }

            #[inline]
            fn write<const BIG: bool>(&self, writer: &mut codec_core::writer::Writer<'_>) {
                $(self.$field.write::<BIG>(writer);)+
            }
        }
    };
}

pub(crate) use {newtypes, structure};

newtypes!(Control(u16), Status(u16), Fixed(i32));
structure!(@layout Command { control: Control, setpoint: Fixed, });

impl<T: Layout + Copy + Default, const N: usize> Layout for [T; N] {
    const LEN: usize = N * T::LEN;

    #[inline]
    fn parse<const BIG: bool>(input: &[u8]) -> Parsed<'_, Self> {
        let mut items = [T::default(); N];
        let (rest, ()) = fill(T::parse::<BIG>, &mut items).parse(input)?;
        Ok((rest, items))
    }

    #[inline]
    fn write<const BIG: bool>(&self, writer: &mut Writer<'_>) {
        self.iter().for_each(|item| item.write::<BIG>(writer));
    }
}

/// The totalizer is there if the input goes on.
impl Layout for Reading {
    const LEN: usize = 14;

    #[inline]
    fn parse<const BIG: bool>(input: &[u8]) -> Parsed<'_, Self> {
        let number = Fixed::parse::<BIG>;
        let totalizer = cond(input.len() > Self::LEN, number);
        let (rest, (status, flow, temperature, valve_drive, totalizer)) =
            (Status::parse::<BIG>, number, number, number, totalizer).parse(input)?;
        Ok((rest, Self { status, flow, temperature, valve_drive, totalizer }))
    }

    #[inline]
    fn write<const BIG: bool>(&self, writer: &mut Writer<'_>) {
        self.status.write::<BIG>(writer);
        [self.flow, self.temperature, self.valve_drive].write::<BIG>(writer);
        self.totalizer.iter().for_each(|totalizer| totalizer.write::<BIG>(writer));
    }
}
