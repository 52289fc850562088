//! Finds telegrams in a stream.

use codec_core::{Outcome, Scan};

use super::{Address, END, ErrorKind, Frame, START, parse};
use crate::{buffer::Buffer, turn};

/// Room to see the end of a telegram that is too long.
const CAPACITY: usize = 32;

/// Gives each telegram.
pub type Deframer = codec_core::Deframer<Framing, CAPACITY>;

/// The settings of a [`Deframer`]. Nothing can be tolerated where there is no checksum.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Framing;

impl codec_core::Framing for Framing {
    type Frame<'a> = Frame;
    type Kind = ErrorKind;

    #[inline]
    fn scan(&mut self, window: &[u8], last: bool) -> Scan<Frame, ErrorKind> {
        let error = match Frame::decode(window) {
            Outcome::Complete(frame, len) => return Scan::Frame(frame, len),
            Outcome::NeedMore => return Scan::NeedMore,
            Outcome::Invalid(error) if error.kind() == ErrorKind::Start => return Scan::Skip(1),
            Outcome::Invalid(error) => error,
        };
        // A bad telegram ends with its CR, or where the next one starts.
        let stop =
            window.iter().enumerate().skip(1).find(|&(_, &byte)| matches!(byte, START | END));
        match stop {
            Some((at, &END)) => Scan::Invalid(error, at.wrapping_add(1)),
            None if !last => Scan::NeedMore,
            // A stray `@` in noise has neither a sender nor an end.
            _ if error.kind() == ErrorKind::ErrorSign => Scan::Skip(1),
            _ => Scan::Invalid(error, stop.map_or(window.len(), |(at, _)| at)),
        }
    }
}

/// Who a telegram is for, even a faulty one, if it has an address and has ended.
pub(in crate::telegram) fn addressee(bytes: &[u8]) -> Option<Address> {
    let [START, body @ .., END] = bytes else { return None };
    parse::address(body).ok().map(|(_, address)| address)
}

/// Collects from an `@` to a CR.
#[derive(Clone, Debug)]
pub(in crate::telegram) struct Receiver {
    is_inside: bool,
    held: Buffer<CAPACITY>,
}

impl Receiver {
    pub const EMPTY: Self = Self { is_inside: false, held: Buffer::EMPTY };
}

impl turn::Receiver for Receiver {
    #[inline]
    fn push(&mut self, byte: u8) -> bool {
        if byte == START {
            self.held.clear();
        } else if !self.is_inside {
            return false;
        }
        let ends = self.held.push(byte) || byte == END;
        self.is_inside = !ends;
        ends
    }

    #[inline]
    fn message(&self) -> &[u8] {
        self.held.bytes()
    }

    #[inline]
    fn unfinished(&self) -> usize {
        if self.is_inside { self.held.bytes().len() } else { 0 }
    }

    #[inline]
    fn abandon(&mut self) {
        self.is_inside = false;
    }
}
