//! Decimal numbers that stay exactly as they were written.

use core::{cmp::Ordering, fmt};

use crate::writer::Writer;

/// The most significant digits that a number may have, and the most digits before its point.
const DIGITS: usize = 19;

#[allow(clippy::indexing_slicing, reason = "evaluated at compile time")]
static POWERS: [u64; DIGITS] = {
    let (mut powers, mut index) = ([1; DIGITS], 1);
    while index < DIGITS {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// An exact decimal number of up to 19 significant digits.
///
/// It keeps its sign and its leading and trailing zeros, so `-20.000` and `0123456789` are written
/// as they were read. Comparison is by value: `1.0 == 1.00`. Only the methods that name a float use one.
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    // Below 10^19.
    magnitude: u64,
    // Places after the point; below zero, zeros before it.
    scale: i8,
    // Least number of digits before the point.
    width: u8,
    negative: bool,
}

impl Decimal {
    /// `units` steps of 10<sup>-scale</sup>: `Decimal::new(9000, 2)` is `90.00`.
    pub const fn new(units: i64, scale: i8) -> Self {
        Self { magnitude: units.unsigned_abs(), scale, width: 1, negative: units < 0 }
    }

    /// Reads an optional sign, then digits with at most one point among them.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (negative, digits) = match text {
            [b'-', digits @ ..] => (true, digits),
            [b'+', digits @ ..] | digits => (false, digits),
        };
        let mut number = Self { negative, ..Self::default() };
        let mut after_point = false;
        for &character in digits {
            match character {
                b'.' if !after_point => after_point = true,
                b'0'..=b'9' => {
                    number.magnitude = times_ten(number.magnitude)?;
                    number.magnitude = number.magnitude.wrapping_add((character & 0xF).into());
                    if after_point {
                        number.scale = number.scale.checked_add(1)?;
                    } else {
                        number.width = number.width.checked_add(1)?;
                    }
                }
                _ => return None,
            }
        }
        (number.width > 0 || number.scale > 0).then_some(number)
    }

    /// Like [`Decimal::parse`], with an optional exponent: `1.23E-3` is `0.00123`.
    pub fn parse_scientific(text: &[u8]) -> Option<Self> {
        let mut parts = text.splitn(2, |character| character.eq_ignore_ascii_case(&b'E'));
        let number = Self::parse(parts.next()?)?;
        let Some(exponent) = parts.next() else { return Some(number) };
        let exponent: i8 = core::str::from_utf8(exponent).ok()?.parse().ok()?;
        Some(Self { scale: number.scale.checked_sub(exponent)?, width: 1, ..number })
    }

    /// The nearest number with `scale` places. `None` for NaN, infinity and more than 15 digits.
    pub fn from_f64(value: f64, scale: i8) -> Option<Self> {
        let units = shift(value, scale.into());
        #[expect(clippy::cast_possible_truncation, reason = "in range, and rounded just before")]
        (units.abs() < 1e15).then(|| Self::new((units + 0.5_f64.copysign(units)) as i64, scale))
    }

    /// The value as a float.
    pub fn to_f64(self) -> f64 {
        let value = shift(self.magnitude as f64, i16::from(self.scale).wrapping_neg());
        if self.negative { -value } else { value }
    }

    /// The number of places after the point. Below zero, the number of zeros that an exponent added.
    pub const fn scale(self) -> i8 {
        self.scale
    }

    /// The value in steps of 10<sup>-scale</sup>, if that is a whole number and fits.
    pub fn to_scaled(self, scale: i8) -> Option<i64> {
        let mut magnitude = self.magnitude;
        for _ in self.scale..scale {
            magnitude = times_ten(magnitude)?;
        }
        for _ in scale..self.scale {
            magnitude = exact_tenth(magnitude)?;
        }
        if self.negative {
            0_i64.checked_sub_unsigned(magnitude)
        } else {
            magnitude.try_into().ok()
        }
    }

    /// Writes the number in plain digits, never with an exponent.
    #[doc(hidden)]
    pub fn write(self, writer: &mut Writer<'_>) {
        self.spell(&mut |character| _ = writer.byte(character));
    }

    /// Digits come by subtraction, since a Cortex-M0 would link a kilobyte for a 64-bit division.
    fn spell(self, emit: &mut impl FnMut(u8)) {
        if self.negative {
            emit(b'-');
        }
        let scale = i16::from(self.scale);
        let padded = i16::from(self.width.max(1));
        let mut rest = self.magnitude;
        let mut started = false;
        // `place` is the power of ten that the digit stands for.
        for place in (scale.wrapping_neg().min(0)..padded.max(19_i16.wrapping_sub(scale))).rev() {
            let mut digit = b'0';
            let power = usize::try_from(place.wrapping_add(scale)).ok().and_then(|i| POWERS.get(i));
            while let Some(less) = power.and_then(|&power| rest.checked_sub(power)) {
                (rest, digit) = (less, digit.wrapping_add(1));
            }
            if place == -1 {
                emit(b'.');
            }
            started |= digit != b'0' || place < padded;
            if started {
                emit(digit);
            }
        }
    }

    fn sign(self) -> Ordering {
        let sign = self.magnitude.cmp(&0);
        if self.negative { sign.reverse() } else { sign }
    }
}

/// Ten times `magnitude`, if that leaves room for one more digit.
#[inline]
fn times_ten(magnitude: u64) -> Option<u64> {
    (magnitude < 1_000_000_000_000_000_000).then(|| magnitude.wrapping_mul(10))
}

/// A tenth of `magnitude`, if it divides. Multiplying by the inverse of 5 modulo 2^64 needs no division.
fn exact_tenth(magnitude: u64) -> Option<u64> {
    let tenth = magnitude.wrapping_mul(0xCCCC_CCCC_CCCC_CCCD).rotate_right(1);
    (tenth <= u64::MAX / 10).then_some(tenth)
}

/// `value` times 10 to the `places`. Dividing by an exact power rounds once, where 0.1 would twice.
fn shift(value: f64, places: i16) -> f64 {
    let power = (0..places.unsigned_abs()).fold(1.0, |power, _| power * 10.0);
    if places < 0 { value / power } else { value * power }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        // A magnitude that outgrows 19 digits on the way to the finer scale is the larger one.
        let aligned = |number: &Self, scale: i8| {
            let grown = (number.scale..scale).try_fold(number.magnitude, |m, _| times_ten(m));
            grown.unwrap_or(u64::MAX)
        };
        let magnitudes = aligned(self, other.scale).cmp(&aligned(other, self.scale));
        self.sign().cmp(&other.sign()).then(if self.negative {
            magnitudes.reverse()
        } else {
            magnitudes
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl From<i32> for Decimal {
    fn from(value: i32) -> Self {
        Self::new(value.into(), 0)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        self.spell(&mut |c| result = result.and_then(|()| fmt::Write::write_char(f, c.into())));
        result
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Decimal {
    fn format(&self, f: defmt::Formatter<'_>) {
        let sign = if self.negative { "-" } else { "" };
        defmt::write!(f, "{=str}{}e{}", sign, self.magnitude, i16::from(self.scale).wrapping_neg());
    }
}

/// As text, since a JSON number would lose its zeros.
#[cfg(feature = "serde")]
impl serde::Serialize for Decimal {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if self.scale >= 0 {
            return to.collect_str(self);
        }
        let digits = Self { scale: 0, ..*self };
        to.collect_str(&format_args!("{digits}E{}", self.scale.unsigned_abs()))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Decimal {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Text;

        impl serde::de::Visitor<'_> for Text {
            type Value = Decimal;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a decimal number as text")
            }

            fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<Decimal, E> {
                Decimal::parse_scientific(text.as_bytes())
                    .ok_or_else(|| E::invalid_value(serde::de::Unexpected::Str(text), &self))
            }
        }

        from.deserialize_str(Text)
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Decimal {
    fn arbitrary(source: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(Self::new(source.arbitrary::<i32>()?.into(), source.int_in_range(0..=6)?))
    }
}
