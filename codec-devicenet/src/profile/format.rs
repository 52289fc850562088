//! The layout of a row's value, for tools that learn which row they have only at run time.

use super::{
    Analog, Assembly,
    structures::{Amount, CalibrationPoint, ExceptionBytes, GasList, Ownership, Restore, Revision},
};
use crate::{
    Error, ErrorKind,
    cip::{CalendarDate, DataType, Date, EPath, Number, ShortString, Unit, Value, sealed::Wire},
    message::{Choice, ConnectionState, TimeoutAction},
};

pub trait Described {
    const FORMAT: Format;
}

macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident = $type:ty;)*) => {
        /// The layout of a value. Most stand for one [`Value`] type.
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
            /// INT or REAL, as the object is set: see [`Entry::analog`](super::Entry::analog).
            Analog,
            /// UINT or REAL, likewise.
            UnsignedAnalog,
            /// A number that stands for a name.
            Code(Names),
            /// Bits that have names.
            Flags(Names),
            /// [`ExceptionBytes`], with the names of the common, device and manufacturer bits.
            Exceptions(&'static [Names; 3]),
            /// The data of this assembly.
            Assembly(Assembly),
        }

        $(impl Described for $type {
            const FORMAT: Format = Format::$variant;
        })*

        impl Format {
            /// Decodes `data`, and gives the number that limits apply to.
            pub(super) fn measure(self, data: &[u8]) -> Result<Number, Error> {
                match self {
                    $(Self::$variant => <$type>::decode(data).map(|value| value.measure()),)*
                    Self::Code(names) | Self::Flags(names) => names.decode(data).map(Number::saturating),
                    Self::Exceptions(_) => ExceptionBytes::decode(data).map(|value| value.measure()),
                    // Their layout is a setting, which only the row's own check is given.
                    Self::Analog | Self::UnsignedAnalog | Self::Assembly(_) => Err(ErrorKind::DataType.into()),
                }
            }
        }
    };
}

formats! {
    /// No bytes.
    Nothing = ();
    /// `bool`
    Bool = bool;
    /// `u8`
    Usint = u8;
    /// `i16`
    Int = i16;
    /// `u16`
    Uint = u16;
    /// `u32`
    Udint = u32;
    /// `u64`
    Ulint = u64;
    /// `f32`
    Real = f32;
    /// [`ShortString`]
    ShortString = ShortString<'_>;
    /// [`Date`]
    Date = Date;
    /// [`CalendarDate`]
    CalendarDate = CalendarDate;
    /// [`EPath`]
    Path = EPath;
    /// [`DataType`]
    DataType = DataType;
    /// [`Unit`]
    Unit = Unit;
    /// [`Revision`]
    Revision = Revision;
    /// [`Ownership`]
    Ownership = Ownership;
    /// [`Amount`]
    Amount = Amount;
    /// [`CalibrationPoint`]
    CalibrationPoint = CalibrationPoint;
    /// [`GasList`]
    GasList = GasList<'_>;
    /// [`Restore`]
    Restore = Restore;
}

impl Described for Analog {
    const FORMAT: Format = Format::Analog;
}

impl Described for Analog<u16> {
    const FORMAT: Format = Format::UnsignedAnalog;
}

/// The names of the codes, or of the single bits, of one type.
#[derive(Clone, Copy, Debug)]
pub struct Names {
    pub(super) size: usize,
    pub(super) name: fn(u32) -> Option<&'static str>,
}

impl Names {
    /// How many bytes the type has.
    pub const fn size(&self) -> usize {
        self.size
    }

    /// The name of a code, or of the mask of one bit.
    pub fn name(&self, code: u32) -> Option<&'static str> {
        (self.name)(code)
    }

    /// Decodes exactly one code or set of bits.
    pub fn decode(&self, data: &[u8]) -> Result<u32, Error> {
        crate::error::whole(data, super::structures::bits(data, self.size))
    }
}

/// A set of flags that can be a part of an exception detail.
pub trait Bits: Copy {
    const NAMES: Names;

    fn from_bits(bits: u32) -> Self;
    fn bits(self) -> u32;
}

/// Puts a newtype of an integer on the wire.
macro_rules! newtype {
    ($type:ident($raw:ty)) => {
        impl $crate::cip::sealed::Wire<'_> for $type {
            type Room = [u8; size_of::<$raw>()];

            #[inline]
            fn parse(input: &[u8]) -> $crate::error::Parsed<'_, Self> {
                let (rest, raw) = <$raw as $crate::cip::sealed::Wire>::parse(input)?;
                Ok((rest, Self(raw)))
            }

            #[inline]
            fn write(&self, to: &mut codec_core::writer::Writer<'_>) -> Result<(), $crate::Error> {
                $crate::cip::sealed::Wire::write(&self.0, to)
            }

            #[inline]
            fn measure(&self) -> $crate::cip::Number {
                $crate::cip::Number::saturating(self.0)
            }
        }
    };
}

/// Makes code sets the values of attributes.
macro_rules! codes {
    ($($type:ident($raw:ty)),+) => {$(
        $crate::profile::format::newtype!($type($raw));

        impl $crate::profile::format::Described for $type {
            const FORMAT: $crate::profile::Format = $crate::profile::Format::Code($crate::profile::Names {
                size: size_of::<$raw>(),
                name: |code| Self(code.try_into().ok()?).name(),
            });
        }
    )+};
}

/// Makes flag sets the values of attributes. `in N` is for a part of a detail that has `N` bytes.
macro_rules! flags {
    ($($type:ident($raw:ty)),+) => {$(
        $crate::profile::format::newtype!($type($raw));
        $crate::profile::format::flags!($type($raw) in size_of::<$raw>());

        impl $crate::profile::format::Described for $type {
            const FORMAT: $crate::profile::Format =
                $crate::profile::Format::Flags(<Self as $crate::profile::format::Bits>::NAMES);
        }
    )+};
    ($type:ident($raw:ty) in $size:expr) => {
        impl $crate::profile::format::Bits for $type {
            const NAMES: $crate::profile::Names = $crate::profile::Names {
                size: $size,
                name: |mask| Self::KNOWN.iter().find(|row| u32::from(row.0.0) == mask).map(|row| row.1),
            };

            fn from_bits(bits: u32) -> Self {
                Self(bits.try_into().unwrap_or(<$raw>::MAX))
            }

            fn bits(self) -> u32 {
                self.0.into()
            }
        }
    };
}

pub(super) use {codes, flags, newtype};

newtype!(Unit(u16));
codes!(ConnectionState(u8), TimeoutAction(u8));
flags!(Choice(u8));
