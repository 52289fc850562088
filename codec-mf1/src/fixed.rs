//! The MF1's number format.

use core::fmt;

use codec_core::Decimal;

use crate::{Error, ErrorKind};

/// A number in steps of 0.0001: `Fixed(255_000)` is 25.5.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Fixed(pub i32);

const PLACES: i8 = 4;

impl Fixed {
    /// The nearest step. Refuses NaN and what lies beyond ±214748.3647.
    pub fn from_f64(value: f64) -> Result<Self, Error> {
        Decimal::from_f64(value, PLACES).ok_or(ErrorKind::Range)?.try_into()
    }

    /// The value as a float.
    pub fn to_f64(self) -> f64 {
        Decimal::from(self).to_f64()
    }
}

impl From<Fixed> for Decimal {
    #[inline]
    fn from(value: Fixed) -> Self {
        Self::new(value.0.into(), PLACES)
    }
}

/// Never rounds.
impl TryFrom<Decimal> for Fixed {
    type Error = Error;

    fn try_from(value: Decimal) -> Result<Self, Error> {
        if value < Self(i32::MIN).into() || value > Self(i32::MAX).into() {
            return Err(ErrorKind::Range.into());
        }
        let steps = value.to_scaled(PLACES).and_then(|steps| steps.try_into().ok());
        steps.map(Self).ok_or(ErrorKind::Inexact.into())
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Decimal::from(*self).fmt(f)
    }
}
