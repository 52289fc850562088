//! One piece of a message that is too long for a frame.

use codec_core::{
    checked_integer,
    grammar::{byte, fail},
    writer::Writer,
};
use nom::Parser;

use super::{finish, fits};
use crate::{
    Error, ErrorKind,
    error::{Parsed, rest, whole},
};

checked_integer! {
    /// A fragment's number. After 0x3F comes 0.
    pub struct Count(u8) in 0..=0x3F, else ErrorKind::Field;
}

impl Count {
    /// The count of a first fragment.
    pub const FIRST: Self = Self(0);
    /// The count of a first fragment that is the whole message.
    pub const ONLY: Self = Self(0x3F);

    /// The count of the next fragment.
    #[inline]
    #[must_use]
    pub const fn next(self) -> Self {
        Self::low_bits(self.0.wrapping_add(1))
    }

    #[inline]
    pub(super) const fn low_bits(byte: u8) -> Self {
        Self(byte & 0x3F)
    }
}

/// Where in its message a fragment belongs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Position {
    /// Its count is [`Count::FIRST`] or [`Count::ONLY`].
    First,
    /// Between the first and the last.
    Middle,
    /// The end of the message.
    Last,
}

/// A fragment byte and the data after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Fragment<'a> {
    /// Where it belongs.
    pub position: Position,
    /// Its number.
    pub count: Count,
    /// Up to 7 bytes of an I/O message, or 6 of an explicit one.
    pub data: &'a [u8],
}

impl<'a> Fragment<'a> {
    pub(crate) const IO_DATA: usize = 7;
    pub(crate) const EXPLICIT_DATA: usize = 6;

    /// Decodes a frame of an I/O connection whose size is above 8.
    ///
    /// Only that size says whether a connection is fragmented. Nothing on the wire shows it.
    #[inline]
    pub fn decode(data: &'a [u8]) -> Result<Self, Error> {
        fits(data.len())?;
        whole(data, fragment(data, true))
    }

    /// Writes it as the data of an I/O frame, and returns the length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer)?;
        finish(&writer)
    }

    /// Cuts up a message for an I/O connection whose size is above 8.
    pub fn split(message: &'a [u8]) -> impl Iterator<Item = Self> {
        Self::pieces(message, Self::IO_DATA)
    }

    /// Whether no fragment follows it.
    #[inline]
    pub fn ends_message(&self) -> bool {
        matches!((self.position, self.count), (Position::Last, _) | (Position::First, Count::ONLY))
    }

    pub(super) fn pieces(message: &'a [u8], size: usize) -> impl Iterator<Item = Self> {
        let mut offset = 0_usize;
        let first = Self::cut(message, offset, size, Count::FIRST);
        core::iter::successors(Some(first), move |previous| {
            offset = offset.saturating_add(size);
            let next = Self::cut(message, offset, size, previous.count.next());
            (!previous.ends_message()).then_some(next)
        })
    }

    /// The fragment of at most `size` bytes that starts at `offset`.
    #[inline]
    pub(crate) fn cut(message: &'a [u8], offset: usize, size: usize, count: Count) -> Self {
        let left = message.get(offset..).unwrap_or_default();
        let (data, after) = left.split_at_checked(size).unwrap_or((left, &[]));
        let (position, count) = match (offset, after) {
            (0, []) => (Position::First, Count::ONLY),
            (0, _) => (Position::First, count),
            (_, []) => (Position::Last, count),
            _ => (Position::Middle, count),
        };
        Self { position, count, data }
    }

    #[inline]
    pub(crate) fn byte(&self) -> u8 {
        let start: u8 = match self.position {
            Position::First => 0x00,
            Position::Middle => 0x40,
            Position::Last => 0x80,
        };
        start.wrapping_add(self.count.0)
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        match (self.position, self.count.0) {
            (Position::First, 1..0x3F) => Err(wrong_first(self.count)),
            _ => Ok(()),
        }
    }

    #[inline]
    pub(super) fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.check()?;
        writer.byte(self.byte()).bytes(self.data);
        Ok(())
    }
}

#[inline]
fn wrong_first(count: Count) -> Error {
    Error::new(ErrorKind::FirstCount).with_expected(0).with_found(count.0)
}

#[inline]
pub(super) fn fragment(input: &[u8], may_be_only: bool) -> Parsed<'_, Fragment<'_>> {
    let (data, found) = byte(input)?;
    let count = Count::low_bits(found);
    let position = match found {
        0x00 => Position::First,
        0x3F if may_be_only => Position::First,
        0x01..0x40 => return fail(input, wrong_first(count)),
        0x40..0x80 => Position::Middle,
        0x80..0xC0 => Position::Last,
        0xC0.. => return fail(input, Error::new(ErrorKind::FragmentType).with_found(found)),
    };
    rest.map(|data| Fragment { position, count, data }).parse(data)
}
