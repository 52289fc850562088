//! The one error shape of every codec.

use core::fmt;

use crate::Failure;

/// The causes of one protocol's errors. Each codec's `ErrorKind` implements it.
pub trait Kind: Copy + Eq + fmt::Debug + 'static {
    /// Every cause for which a decoder refuses bytes, as opposed to a caller's mistake or a
    /// failed exchange.
    const WIRE: &'static [Self];
    #[doc(hidden)]
    const SYNTAX: Self;
    #[doc(hidden)]
    const BUFFER_TOO_SMALL: Self;

    /// A name that never changes, such as `checksum`.
    fn code(self) -> &'static str;
    /// The field and what is wrong with it, for people.
    fn description(self) -> &'static str;
    /// How the expected and found values are best shown.
    fn notation(self) -> Notation;

    /// Its class among those that all protocols share.
    fn failure(self) -> Failure {
        if Self::WIRE.contains(&self) { Failure::Damaged } else { Failure::Value }
    }
}

/// How an [`Error`] shows its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Notation {
    /// `expected 3, found 4`
    Number,
    /// `limit 125, found 126`
    Limit,
    /// `expected 0x51, found 0x52`
    Hex,
    /// `expected ';', found ':'`
    Character,
}

/// Why bytes could not be decoded, a value could not be sent, or an exchange failed.
///
/// It holds no text, so firmware that never prints an error links none.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
// Word-aligned, so that a Cortex-M0 moves it in registers and not through `memcpy`.
#[repr(align(4))]
pub struct Error<K> {
    kind: K,
    // Presence bits instead of three `Option`s halve the size of every `Result`.
    known: u8,
    offset: u16,
    expected: i32,
    found: i32,
}

const OFFSET: u8 = 1;
const EXPECTED: u8 = 2;
const FOUND: u8 = 4;

impl<K: Copy> Error<K> {
    /// An error with no place and no values.
    #[inline]
    pub const fn new(kind: K) -> Self {
        Self { kind, known: 0, offset: 0, expected: 0, found: 0 }
    }

    /// Names the byte at fault.
    #[inline]
    #[must_use]
    pub fn at(self, offset: usize) -> Self {
        let offset = u16::try_from(offset).unwrap_or(u16::MAX);
        Self { known: self.known | OFFSET, offset, ..self }
    }

    /// Names the right value, or the limit that was passed. One beyond `i32` is left out.
    #[inline]
    #[must_use]
    pub fn with_expected(self, value: impl TryInto<i32>) -> Self {
        match value.try_into() {
            Ok(expected) => Self { known: self.known | EXPECTED, expected, ..self },
            Err(_) => self,
        }
    }

    /// Names the wrong value. One beyond `i32` is left out.
    #[inline]
    #[must_use]
    pub fn with_found(self, value: impl TryInto<i32>) -> Self {
        match value.try_into() {
            Ok(found) => Self { known: self.known | FOUND, found, ..self },
            Err(_) => self,
        }
    }

    /// Makes an offset within a payload relative to the frame in which it starts at `start`.
    #[inline]
    #[must_use]
    pub fn within(self, start: usize) -> Self {
        self.offset().map_or(self, |offset| self.at(offset.saturating_add(start)))
    }

    /// The field and the cause.
    #[inline]
    pub const fn kind(&self) -> K {
        self.kind
    }

    /// The byte at fault, counted from the start of what was being decoded.
    #[inline]
    pub fn offset(&self) -> Option<usize> {
        (self.known & OFFSET != 0).then_some(self.offset.into())
    }

    /// The right value, or the limit that was passed.
    pub fn expected(&self) -> Option<i32> {
        (self.known & EXPECTED != 0).then_some(self.expected)
    }

    /// The wrong value.
    pub fn found(&self) -> Option<i32> {
        (self.known & FOUND != 0).then_some(self.found)
    }
}

impl<K: Kind> Error<K> {
    /// What went wrong, in terms that hold for every protocol.
    #[inline]
    pub fn failure(&self) -> Failure {
        self.kind.failure()
    }
}

impl<K: Kind> From<K> for Error<K> {
    #[inline]
    fn from(kind: K) -> Self {
        Self::new(kind)
    }
}

impl<K: Kind> fmt::Display for Error<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind.description())?;
        if let Some(offset) = self.offset() {
            write!(f, " at byte {offset}")?;
        }
        let notation = self.kind.notation();
        let expected = if notation == Notation::Limit { "limit" } else { "expected" };
        let mut separator = ':';
        for (label, value) in [(expected, self.expected()), ("found", self.found())] {
            let Some(value) = value else { continue };
            write!(f, "{separator} {label} ")?;
            match (notation, u8::try_from(value)) {
                (Notation::Number | Notation::Limit, _) => write!(f, "{value}")?,
                (Notation::Character, Ok(byte @ b' '..=b'~')) => write!(f, "'{}'", byte as char)?,
                (_, Ok(byte)) => write!(f, "0x{byte:02X}")?,
                (_, Err(_)) => write!(f, "0x{value:04X}")?,
            }
            separator = ',';
        }
        Ok(())
    }
}

impl<K: Copy + fmt::Debug> fmt::Debug for Error<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", &self.kind)
            .field("offset", &self.offset())
            .field("expected", &self.expected())
            .field("found", &self.found())
            .finish()
    }
}

impl<K: Kind> core::error::Error for Error<K> {}
