//! What decoding the front of a byte stream gives.

use crate::Error;

/// The result of decoding one frame from the front of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub enum Outcome<T, K: Copy> {
    /// A frame, and how many bytes of the input it used.
    Complete(T, usize),
    /// The input is the beginning of a frame.
    NeedMore,
    /// No more input can make this a frame.
    Invalid(Error<K>),
}

impl<T, K: Copy> Outcome<T, K> {
    /// The frame, if there is one.
    #[inline]
    pub fn complete(self) -> Option<T> {
        match self {
            Self::Complete(frame, _) => Some(frame),
            Self::NeedMore | Self::Invalid(_) => None,
        }
    }

    /// Converts a complete frame and leaves the other outcomes as they are.
    #[inline]
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Outcome<U, K> {
        match self {
            Self::Complete(frame, len) => Outcome::Complete(convert(frame), len),
            Self::NeedMore => Outcome::NeedMore,
            Self::Invalid(error) => Outcome::Invalid(error),
        }
    }
}
