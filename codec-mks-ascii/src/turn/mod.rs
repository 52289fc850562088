//! Turn-taking under all four protocols, as [`codec_core::Exchange`] describes it.
//!
//! A [`Receiver`] sees each byte once and says when a message has ended. Only then does the
//! protocol's grammar run, so the work for a byte is bounded whatever the line carries.

mod device;
mod host;
mod roster;

pub use device::Answerer;
pub use host::{Asker, Dialect, Heard, Progress, Settings};
pub use roster::Peer;

use codec_core::{Error, Kind, Outcome};

/// Collects the bytes of one message at a time.
pub trait Receiver {
    /// Takes the next byte, and says whether it ends a message.
    fn push(&mut self, byte: u8) -> bool;
    /// The message that the last byte ended. It may be damaged.
    fn message(&self) -> &[u8];
    /// How many bytes it holds of a message that has not ended.
    fn unfinished(&self) -> usize;
    /// Drops the unfinished message.
    fn abandon(&mut self);
}

/// The error kinds that a turn needs of its protocol.
pub trait Failures: Kind {
    const NO_REQUEST: Self;
    const NO_REPLY: Self;
    const BUSY: Self;
    const FENCE: Self;
    const TIMEOUT: Self;
    const CUT_OFF: Self;
    /// Only a protocol that can be told to expect an echo has a kind for it.
    const MISSING_ECHO: Self;
}

/// Names the kinds of [`Failures`] in a protocol's `ErrorKind`.
macro_rules! failures {
    (missing_echo: $missing_echo:ident) => {
        impl $crate::turn::Failures for ErrorKind {
            const NO_REQUEST: Self = Self::NoRequest;
            const NO_REPLY: Self = Self::NoReply;
            const BUSY: Self = Self::Busy;
            const FENCE: Self = Self::Fence;
            const TIMEOUT: Self = Self::Timeout;
            const CUT_OFF: Self = Self::CutOff;
            const MISSING_ECHO: Self = Self::$missing_echo;
        }
    };
}

pub(crate) use failures;

/// The frame in a message to which no more bytes will be added.
#[inline]
pub fn ended<T, K: Failures>(outcome: Outcome<T, K>) -> Result<T, Error<K>> {
    match outcome {
        Outcome::Complete(frame, _) => Ok(frame),
        Outcome::Invalid(error) => Err(error),
        Outcome::NeedMore => Err(K::CUT_OFF.into()),
    }
}
