//! The one error shape of every codec.

use core::fmt;

use crate::Failure;

/// The causes of one protocol's errors. Each codec's `ErrorKind` implements it, and so can the causes
/// of a [`Framing`](crate::Framing) of your own.
///
/// ```
/// use codec_core::{Error, Kind, Notation};
///
/// #[derive(Clone, Copy, Debug, PartialEq, Eq)]
/// enum Cause {
///     Syntax,
///     BufferTooSmall,
/// }
///
/// impl Kind for Cause {
///     const WIRE: &'static [Self] = &[Self::Syntax];
///     const SYNTAX: Self = Self::Syntax;
///     const BUFFER_TOO_SMALL: Self = Self::BufferTooSmall;
///
///     fn code(self) -> &'static str {
///         if self == Self::Syntax { "syntax" } else { "buffer-too-small" }
///     }
///
///     fn description(self) -> &'static str {
///         if self == Self::Syntax { "a byte is out of place" } else { "the buffer is too small" }
///     }
///
///     fn notation(self) -> Notation {
///         Notation::Hex
///     }
/// }
///
/// let error = Error::new(Cause::Syntax).at(2).with_found(0x7F);
/// assert_eq!(error.to_string(), "a byte is out of place at byte 2: found 0x7F");
/// ```
pub trait Kind: Copy + Eq + fmt::Debug + 'static {
    /// Every cause for which a decoder refuses bytes, as opposed to a caller's mistake or a
    /// failed exchange.
    const WIRE: &'static [Self];
    /// The cause for a byte that the grammar does not allow, where no other cause is more precise.
    const SYNTAX: Self;
    /// The cause for an output buffer that is too small.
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

    /// Writes an error's values in the protocol's own words, if it has any for them.
    #[doc(hidden)]
    fn spell(_: &Error<Self>, _: &mut fmt::Formatter<'_>) -> Option<fmt::Result> {
        None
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
#[derive(Clone, Copy)]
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
/// The place of the offset holds a scale.
const SCALE: u8 = 8;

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
        Self { known: self.known & !SCALE | OFFSET, offset, ..self }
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

    /// Notes what the counts of an error without a place stand for, so that [`Kind::spell`] can
    /// show them in their unit.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn with_scale(self, scale: u16) -> Self {
        Self { known: self.known & !OFFSET | SCALE, offset: scale, ..self }
    }

    #[doc(hidden)]
    pub fn scale(&self) -> Option<u16> {
        (self.known & SCALE != 0).then_some(self.offset)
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
    /// The code with which a device refused, if that is what this is and the code is one byte.
    #[doc(hidden)]
    pub fn refusal_code(&self) -> Option<u8> {
        self.found().filter(|_| self.failure() == Failure::Refused)?.try_into().ok()
    }

    /// What went wrong, in terms that hold for every protocol.
    #[inline]
    pub fn failure(&self) -> Failure {
        self.kind.failure()
    }
}

/// The scale is only for show, so it is not compared.
impl<K: PartialEq> PartialEq for Error<K> {
    fn eq(&self, other: &Self) -> bool {
        let numbers = |error: &Self| {
            let offset = if error.known & SCALE == 0 { error.offset } else { 0 };
            (error.known & !SCALE, offset, error.expected, error.found)
        };
        self.kind == other.kind && numbers(self) == numbers(other)
    }
}

impl<K: Eq> Eq for Error<K> {}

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
        if let Some(result) = K::spell(self, f) {
            return result;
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
