//! The values that a master may write.

use crate::{
    Error, ErrorKind,
    cip::{Number, Unit},
};

/// What a written value must keep to. For a text it is the length, and for a date the year.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Limits {
    /// Only those of its type.
    None,
    /// From the first to the second.
    Integers(i32, i32),
    /// From the first to the second.
    Reals(f32, f32),
    /// From the first to the second, in percent of full scale.
    Percent(i8, i8),
    /// One of these numbers.
    OneOf(&'static [u16]),
    /// One of these units.
    Units(&'static [Unit]),
}

impl Limits {
    /// From nothing to full scale.
    pub(super) const SPAN: Self = Self::Percent(0, 100);

    /// Always inlined, so that the limits of a constant choose the arm and no float code is left.
    #[inline(always)]
    pub(super) fn check(self, number: Number, full_scale: Option<Number>) -> Result<(), Error> {
        let allowed = match (self, number.finite()?) {
            (Self::None, _) => true,
            (Self::Integers(least, most), Number::Int(int)) => return between(int, least, most),
            (Self::Reals(least, most), Number::Real(real)) => (least..=most).contains(&real),
            (Self::Percent(least, most), _) => return percent(number, least, most, full_scale),
            (Self::OneOf(codes), Number::Int(int)) => codes.iter().any(|&c| i32::from(c) == int),
            (Self::Units(units), Number::Int(int)) => units.iter().any(|u| i32::from(u.0) == int),
            _ => false,
        };
        if allowed { Ok(()) } else { Err(beyond(number)) }
    }
}

#[inline]
fn beyond(number: Number) -> Error {
    match number {
        Number::Int(int) => Error::new(ErrorKind::Range).with_found(int),
        Number::Real(_) => Error::new(ErrorKind::Range),
    }
}

#[inline]
fn between(int: i32, least: i32, most: i32) -> Result<(), Error> {
    let passed = int.max(least).min(most);
    if passed == int { Ok(()) } else { Err(beyond(Number::Int(int)).with_expected(passed)) }
}

#[inline(always)]
fn percent(number: Number, least: i8, most: i8, full_scale: Option<Number>) -> Result<(), Error> {
    let allowed = match (number, full_scale) {
        // Both ends round down, as the ALTA's do: -10 % to 110 % of 24576 is -2458 to 27033.
        (Number::Int(int), Some(Number::Int(whole))) => {
            let hundredths = |percent: i8| whole.saturating_mul(percent.into());
            int.saturating_add(1).saturating_mul(100) > hundredths(least)
                && int.saturating_mul(100) <= hundredths(most)
        }
        (Number::Int(int), None) => least != 0 || int >= 0,
        (Number::Real(real), None) => least != 0 || real >= 0.0,
        (_, Some(whole)) => {
            // The value and the full scale were each rounded to a REAL.
            let step = whole.to_f64() * (1.0 + f64::from(f32::EPSILON)) / 100.0;
            (step * f64::from(least)..=step * f64::from(most)).contains(&number.to_f64())
        }
    };
    let limits = u16::from_be_bytes([least as u8, most as u8]);
    if allowed { Ok(()) } else { Err(beyond(number).with_scale(limits)) }
}
