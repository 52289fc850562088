//! Finds frames in a stream.

use codec_core::{Outcome, Scan};

use super::{END, ErrorKind, Frame, START, Tolerances};

/// Of a longer run of `@`, the first ones are skipped, so that the frame still fits.
const MOST_STARTS: usize = 16;

/// Gives each frame with the tolerances that it needed.
pub type Deframer = codec_core::Deframer<Framing, { MOST_STARTS + Frame::MAX_LEN }>;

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

    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<Self::Frame<'a>, ErrorKind> {
        let starts = window.iter().take_while(|&&byte| byte == START).count();
        if starts == 0 || starts > MOST_STARTS {
            return Scan::Skip(1);
        }
        let error = match Frame::decode_with(window, self.allowed) {
            Outcome::Complete(frame, len) => return Scan::Frame(frame, len),
            Outcome::NeedMore => return Scan::NeedMore,
            Outcome::Invalid(error) => error,
        };
        // A bad frame ends two characters after its semicolon, or where the next one starts.
        let semicolon = window.iter().position(|&byte| byte == END);
        let end = semicolon.map_or(usize::MAX, |at| at.saturating_add(";FF".len()));
        let next = window.iter().enumerate().skip(starts).find(|&(_, &byte)| byte == START);
        let len = end.min(next.map_or(usize::MAX, |(at, _)| at));
        if len > window.len() && !last {
            return Scan::NeedMore;
        }
        // A stray `@` in noise has neither an address nor an end.
        if error.kind() == ErrorKind::Address && semicolon.is_none_or(|at| at >= len) {
            return Scan::Skip(starts);
        }
        Scan::Invalid(error, len.min(window.len()))
    }
}
