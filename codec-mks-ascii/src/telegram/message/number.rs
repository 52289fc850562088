//! A number in seven characters.

use codec_core::{Decimal, writer::Writer};
use codec_mf1::Fixed;

use crate::telegram::{Error, ErrorKind, frame::Data};

/// A number as a telegram spells it. The point floats, and a minus sign takes one place:
/// `25.5000`, `100.000`, `-0.0120`, `0150000`.
///
/// Two are equal if they are spelt alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Number(Data);

impl Number {
    /// Exactly `value`, with as many places as fit. Refuses one that would have to be rounded.
    pub fn new(value: Decimal) -> Result<Self, Error> {
        let spelt = (0..=5).rev().find_map(|places| Self::spell(value.to_scaled(places)?, places));
        spelt.ok_or(ErrorKind::DoesNotFit.into())
    }

    /// The nearest number that fits, for a device to report a reading. A half rounds away from zero.
    pub fn nearest(value: Fixed) -> Self {
        let magnitude = value.0.unsigned_abs();
        let rounded = [1_u32, 10, 100, 1000, 10_000].into_iter().find_map(|step| {
            let steps = magnitude.wrapping_add(step / 2).checked_div(step)?.wrapping_mul(step);
            let steps = i64::from(steps).wrapping_mul(value.0.signum().into());
            Self::new(Decimal::new(steps, 4)).ok()
        });
        // A `Fixed` has at most six whole digits, so the last step always fits.
        rounded.unwrap_or(Self(ZEROS))
    }

    /// Reads a telegram's value: digits with at most one point, after any spaces and a sign.
    #[inline]
    pub fn decode(data: Data) -> Result<Self, Error> {
        parse(&data).map(|_| Self(data)).ok_or(Error::new(ErrorKind::Number).at(0))
    }

    /// The number, with the places that it was sent with.
    #[inline]
    pub fn get(self) -> Decimal {
        parse(&self.0).unwrap_or_default()
    }

    /// Its characters.
    pub const fn data(self) -> Data {
        self.0
    }

    /// Without a point, zeros fill it from the left.
    pub(super) fn spell(units: i64, places: i8) -> Option<Self> {
        let mut digits = ZEROS;
        let mut writer = Writer::new(&mut digits);
        Decimal::new(units.checked_abs()?, places).write(&mut writer);
        let len = writer.position();
        let sign: &[u8] = if units < 0 { b"-" } else { b"" };
        let zeros = ZEROS.get(len.wrapping_add(sign.len())..)?;
        let mut data = ZEROS;
        Writer::new(&mut data).bytes(sign).bytes(zeros).bytes(digits.get(..len)?);
        Some(Self(data))
    }
}

pub(in crate::telegram) const ZEROS: Data = *b"0000000";

#[inline]
fn parse(data: &Data) -> Option<Decimal> {
    let spaces = data.iter().take_while(|&&byte| byte == b' ').count();
    Decimal::parse(data.get(spaces..)?)
}

#[cfg(feature = "serde")]
impl serde::Serialize for Number {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(to)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Number {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Self::decode(Data::deserialize(from)?).map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Number {
    fn arbitrary(source: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        source.arbitrary().map(Self::nearest)
    }
}
