//! Collects a line for a host or device, and notes what they need to know of it as it grows.
//!
//! A line may have 512 bytes, which is too much to go over several times in one `poll`.

use codec_core::Direction;

use super::{COMMENT, END, Error, Frame, is_end, is_text, parse::unfit};
use crate::{buffer::Buffer, turn};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    BetweenLines,
    Inside,
    /// In the rest of a line whose start was dropped, which must not pass for a line.
    Discarding,
}

#[derive(Clone, Debug)]
#[repr(C)] // The buffer last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Receiver {
    place: Place,
    from: Direction,
    /// Where the line is without the blanks around it. Both are 0 while it is blank.
    text_start: usize,
    text_end: usize,
    /// The first byte that is no text, and its offset.
    flaw: Option<(u8, usize)>,
    held: Buffer<{ Frame::MAX_LEN }>,
}

impl Receiver {
    pub const fn new(from: Direction) -> Self {
        let place = Place::BetweenLines;
        Self { place, from, text_start: 0, text_end: 0, flaw: None, held: Buffer::EMPTY }
    }

    /// The line without the blanks around it.
    pub fn text(&self) -> &[u8] {
        self.held.bytes().get(self.text_start..self.text_end).unwrap_or_default()
    }

    /// Fails if the line is too long, or holds a byte that no line may have.
    pub fn check(&self) -> Result<(), Error> {
        self.flaw.map_or(Ok(()), |(byte, offset)| Err(unfit(byte).at(offset)))
    }

    fn is_filler(&self, last: u8) -> bool {
        match self.from {
            // A device's value may be empty, but the LF after its CR is none.
            Direction::Device => self.text_end == 0 && last != END,
            Direction::Host => matches!(self.text(), [] | [COMMENT, ..]),
        }
    }
}

impl turn::Receiver for Receiver {
    #[inline]
    fn push(&mut self, byte: u8) -> bool {
        match self.place {
            Place::Inside => {}
            Place::BetweenLines => {
                self.held.clear();
                (self.text_start, self.text_end, self.flaw) = (0, 0, None);
            }
            Place::Discarding => {
                self.place = if is_end(byte) { Place::BetweenLines } else { Place::Discarding };
                return false;
            }
        }
        let offset = self.held.bytes().len();
        let is_full = self.held.push(byte);
        if is_end(byte) {
            self.place = Place::BetweenLines;
            return !self.is_filler(byte);
        }
        if !byte.is_ascii_whitespace() {
            self.text_start = if self.text_end == 0 { offset } else { self.text_start };
            self.text_end = offset.wrapping_add(1);
        }
        if is_full || !is_text(byte) {
            self.flaw.get_or_insert((byte, offset));
        }
        self.place = if is_full { Place::Discarding } else { Place::Inside };
        is_full && !self.is_filler(byte)
    }

    #[inline]
    fn message(&self) -> &[u8] {
        self.held.bytes()
    }

    #[inline]
    fn unfinished(&self) -> usize {
        if self.place == Place::Inside { self.held.bytes().len() } else { 0 }
    }

    #[inline]
    fn abandon(&mut self) {
        if self.place == Place::Inside {
            self.place = Place::Discarding;
        }
    }
}
