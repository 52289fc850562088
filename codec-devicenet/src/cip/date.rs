//! CIP's DATE, and the year, month and day that the DMA sends in its place.

use core::fmt;

use codec_core::{
    grammar::{byte, fail, le_u16},
    writer::Writer,
};
use nom::Parser;

use super::{Number, sealed::Wire};
use crate::{Error, ErrorKind, error::Parsed};

const EPOCH: u16 = 1972;

/// DATE: days since 1972-01-01, which reach to 2151-06-06.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Date(pub u16);

/// A day of the Gregorian calendar, or [`CalendarDate::UNSET`]. Any other is refused both ways.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CalendarDate {
    /// In full, as in 2009.
    pub year: u16,
    /// From 1.
    pub month: u8,
    /// From 1.
    pub day: u8,
}

impl CalendarDate {
    /// All zeros: the date has never been set.
    pub const UNSET: Self = Self { year: 0, month: 0, day: 0 };

    fn days_in_month(self) -> u8 {
        let leap = self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0);
        match self.month {
            2 if leap => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        }
    }

    fn exists(self) -> bool {
        (1..=self.days_in_month()).contains(&self.day)
    }

    fn next_month(self) -> Self {
        match self.month {
            12 => Self { year: self.year.wrapping_add(1), month: 1, ..self },
            month => Self { month: month.wrapping_add(1), ..self },
        }
    }
}

impl From<Date> for CalendarDate {
    fn from(Date(mut days): Date) -> Self {
        let mut first = Self { year: EPOCH, month: 1, day: 1 };
        while let Some(left) = days.checked_sub(first.days_in_month().into()) {
            (days, first) = (left, first.next_month());
        }
        let [day, _] = days.wrapping_add(1).to_le_bytes();
        Self { day, ..first }
    }
}

/// Refuses a day that does not exist or that DATE does not reach.
impl TryFrom<CalendarDate> for Date {
    type Error = Error;

    fn try_from(date: CalendarDate) -> Result<Self, Error> {
        if !date.exists() || date.year < EPOCH {
            return Err(ErrorKind::Date.into());
        }
        // The same day of each earlier month, whether or not that month has it.
        let mut earlier = CalendarDate { year: EPOCH, month: 1, ..date };
        let mut days = u16::from(date.day).wrapping_sub(1);
        while earlier != date {
            days = days.checked_add(earlier.days_in_month().into()).ok_or(ErrorKind::Date)?;
            earlier = earlier.next_month();
        }
        Ok(Self(days))
    }
}

/// As in `2009-06-30`.
impl fmt::Display for CalendarDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

/// As in `2009-06-30`.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        CalendarDate::from(*self).fmt(f)
    }
}

impl Wire<'_> for Date {
    type Room = [u8; 2];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        le_u16.map(Self).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.0.write(writer)
    }
}

impl Wire<'_> for CalendarDate {
    type Room = [u8; 4];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (rest, (year, month, day)) = (le_u16, byte, byte).parse(input)?;
        match (Self { year, month, day }) {
            date if date.exists() || date == Self::UNSET => Ok((rest, date)),
            _ => fail(input, ErrorKind::Date),
        }
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        if !self.exists() && *self != Self::UNSET {
            return Err(ErrorKind::Date.into());
        }
        writer.bytes(&self.year.to_le_bytes()).byte(self.month).byte(self.day);
        Ok(())
    }

    fn measure(&self) -> Number {
        self.year.measure()
    }
}
