//! Finds frames in a stream.

use codec_core::Scan;

use super::{ErrorKind, Frame, STARTS, Tolerances};
use crate::envelope::framing::{CAPACITY, MOST_STARTS, verdict};

/// Gives each frame with the tolerances that it needed.
pub type Deframer = codec_core::Deframer<Framing, CAPACITY>;

/// The settings of a [`Deframer`]. The default is strict.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Framing {
    allowed: Tolerances,
}

impl Framing {
    /// Lets these quirks through.
    pub const fn new(allowed: Tolerances) -> Self {
        Self { allowed }
    }
}

impl codec_core::Framing for Framing {
    type Frame<'a> = (Frame<'a>, Tolerances);
    type Kind = ErrorKind;

    #[inline]
    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<Self::Frame<'a>, ErrorKind> {
        let decode = || Frame::decode_with(window, self.allowed);
        verdict(window, last, decode, |(frame, _)| match frame {
            Frame::Request(_) => MOST_STARTS,
            Frame::Reply(_) => STARTS,
        })
    }
}
