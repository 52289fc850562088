//! CIP's data types: how the value of an attribute is laid out in bytes.
//!
//! ```
//! use codec_devicenet::cip::{Quantity, ShortString, Unit, Value};
//!
//! assert_eq!(f32::decode(&[0x00, 0x00, 0xC8, 0x42])?, 100.0);
//! assert_eq!(ShortString::decode(b"\x02CM")?.as_str(), Some("CM"));
//! assert_eq!(Quantity::real(7.5, Unit::TORR).to(Unit::MILLITORR), Some(7500.0));
//! # Ok::<(), codec_devicenet::Error>(())
//! ```

mod date;
mod elementary;
mod path;
mod quantity;
mod unit;

use codec_core::writer::Writer;
pub use date::{CalendarDate, Date};
pub use elementary::ShortString;
pub use path::{EPath, Segment};
pub use quantity::{Context, DataType, Number, Quantity};
pub use unit::Unit;

use crate::{Error, error::whole};

/// A type whose bytes mean the same whatever the device's settings.
///
/// BOOL is `bool`, REAL is `f32`, and the integers from SINT to ULINT are `i8` to `u64`.
pub trait Value<'a>: sealed::Wire<'a> {
    /// Decodes exactly one value.
    #[inline]
    fn decode(data: &'a [u8]) -> Result<Self, Error> {
        whole(data, Self::parse(data))
    }

    /// Writes the value and returns its length. NaN, infinity and impossible dates are refused.
    #[inline]
    fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer)?;
        writer.finish()
    }
}

impl<'a, T: sealed::Wire<'a>> Value<'a> for T {}

pub(crate) mod sealed {
    use core::fmt::Debug;

    use super::{Number, Writer};
    use crate::{Error, error::Parsed};

    pub trait Wire<'a>: Copy {
        /// Room for the longest value that the profiles let a master write.
        type Room: AsRef<[u8]> + AsMut<[u8]> + Copy + Debug + Default;

        fn parse(input: &'a [u8]) -> Parsed<'a, Self>;
        fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error>;

        /// What the limits of an attribute of this type apply to.
        #[inline]
        fn measure(&self) -> Number {
            Number::Int(0)
        }
    }
}
