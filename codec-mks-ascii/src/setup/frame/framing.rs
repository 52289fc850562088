//! Finds lines in a stream.

use codec_core::{Direction, Outcome, Scan};

use super::{COMMENT, END, ErrorKind, Frame, is_end};

/// Gives each line, and skips blank lines and comments.
pub type Deframer = codec_core::Deframer<Framing, { Frame::MAX_LEN }>;

/// The settings of a [`Deframer`]. The default reads both directions.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Framing {
    from: Option<Direction>,
    /// The rest of a line that is too long is still to come, and must not pass for a line.
    overflowing: bool,
}

impl Framing {
    /// Reads what this sender sends: see [`Frame::decode`].
    pub const fn new(from: Option<Direction>) -> Self {
        Self { from, overflowing: false }
    }

    /// Reads another sender's lines from here on.
    pub fn set_sender(&mut self, from: Option<Direction>) {
        self.from = from;
    }

    fn is_filler(&self, line: &[u8]) -> bool {
        match (self.from, line.trim_ascii_start()) {
            // A device's value may be empty, but the LF after its CR is none.
            (Some(Direction::Device), text) => text.is_empty() && line.last() != Some(&END),
            (_, text) => matches!(text, [] | [COMMENT, ..]),
        }
    }
}

impl codec_core::Framing for Framing {
    type Frame<'a> = Frame<'a>;
    type Kind = ErrorKind;

    fn scan<'a>(&mut self, window: &'a [u8], _: bool) -> Scan<Frame<'a>, ErrorKind> {
        if self.overflowing {
            self.overflowing = !window.first().copied().is_some_and(is_end);
            return Scan::Skip(1);
        }
        let line = match window.iter().position(|&byte| is_end(byte)) {
            Some(end) => window.get(..=end).unwrap_or(window),
            None if window.len() < Frame::MAX_LEN => return Scan::NeedMore,
            None => {
                self.overflowing = true;
                window
            }
        };
        if self.is_filler(line) {
            return Scan::Skip(line.len());
        }
        match Frame::decode(line, self.from) {
            Outcome::Complete(frame, len) => Scan::Frame(frame, len),
            Outcome::NeedMore => Scan::NeedMore,
            Outcome::Invalid(error) => Scan::Invalid(error, line.len()),
        }
    }
}
