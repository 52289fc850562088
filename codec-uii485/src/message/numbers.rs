//! Numbers that keep the count that was on the wire. Only the methods that name a float use one.

use core::fmt;

use super::format::{nearest, power_of_two};
use crate::{Error, ErrorKind};

/// A flow or setpoint in percent of full scale, from -50 % to just under 150 %.
///
/// On the wire 0 % is 0x4000 and 100 % is 0xC000.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Percent(u16);

impl Percent {
    /// No flow.
    pub const ZERO: Self = Self(0x4000);
    /// 100 %.
    pub const FULL_SCALE: Self = Self(0xC000);
    /// 120 %, the highest setpoint that controls the flow.
    pub const MAX_SETPOINT: Self = Self(0xD99A);
    /// The first count at or above 122 %.
    pub(super) const PURGE: Self = Self(0xDC29);

    /// The value with this count on the wire.
    pub const fn from_count(count: u16) -> Self {
        Self(count)
    }

    /// The count on the wire.
    pub const fn count(self) -> u16 {
        self.0
    }

    /// The nearest value to so many hundredths of a percent: 9900 is 99 %.
    #[inline]
    pub fn from_hundredths(hundredths: i32) -> Result<Self, Error> {
        let Ok(above_least @ ..20_000) = u32::try_from(hundredths.wrapping_add(5000)) else {
            return Err(Error::new(ErrorKind::Range).with_found(hundredths));
        };
        // Times 2048/625, by an estimate that is at most one short, as a Cortex-M0 cannot divide.
        let short = above_least.wrapping_mul(214_748) >> 16;
        let remainder = (above_least << 11).wrapping_sub(short.wrapping_mul(625));
        let [low, high, ..] = short.wrapping_add((remainder > 312).into()).to_le_bytes();
        Ok(Self(u16::from_le_bytes([low, high])))
    }

    /// The nearest number of hundredths of a percent.
    #[inline]
    pub const fn hundredths(self) -> i32 {
        ((self.0 as i32).wrapping_mul(625).wrapping_add(1024) >> 11).wrapping_sub(5000)
    }

    /// The nearest value to `percent`.
    pub fn from_f32(percent: f32) -> Result<Self, Error> {
        narrow(f64::from(percent) * 327.68 + 16384.0).map(Self)
    }

    /// The value in percent, exactly.
    pub fn to_f32(self) -> f32 {
        (f32::from(self.0) - 16384.0) * (100.0 / 32768.0)
    }

    /// Whether, as a setpoint, it opens the valve fully: 122 % or more.
    pub const fn is_purge(self) -> bool {
        self.0 >= Self::PURGE.0
    }
}

/// With two places, as in `-0.78 %FS`.
impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} %FS", codec_core::Decimal::new(self.hundredths().into(), 2))
    }
}

/// A number with `FRACTION` of its bits after the point. It holds the count on the wire.
///
/// `Fixed<u16, 16>` is the manual's UFract16, and `Fixed<u16, 14>` its UFixed2.14.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fixed<T, const FRACTION: u8>(pub T);

impl<T: Into<f64> + TryFrom<i64>, const FRACTION: u8> Fixed<T, FRACTION> {
    /// The nearest value to `number`.
    pub fn from_f64(number: f64) -> Result<Self, Error> {
        narrow(number * power_of_two(FRACTION)).map(Self)
    }

    /// The value, exactly.
    pub fn to_f64(self) -> f64 {
        self.0.into() / power_of_two(FRACTION)
    }
}

/// The voltage at a supply pin, from about -17.875 V to 22.875 V. It holds the count on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Supply(pub u16);

impl Supply {
    /// The nearest number of millivolts.
    pub const fn millivolts(self) -> i32 {
        ((self.0 as i32).wrapping_mul(20_375).wrapping_add(0x4000) >> 15).wrapping_sub(17_875)
    }
}

/// The revision in the Identity class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Revision {
    /// At most 127.
    pub major: u8,
    /// Any number.
    pub minor: u8,
}

fn narrow<T: TryFrom<i64>>(count: f64) -> Result<T, Error> {
    T::try_from(nearest(count)?).map_err(|_| ErrorKind::Range.into())
}
