//! Finds telegrams in a stream.

use codec_core::{Outcome, Scan};

use super::{Address, END, ErrorKind, Frame, START, parse};

/// Gives each telegram. It has room to see the end of one that is too long.
pub type Deframer = codec_core::Deframer<Framing, { Framing::CAPACITY }>;

/// The settings of a [`Deframer`]. Nothing can be tolerated where there is no checksum.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Framing;

impl Framing {
    pub(in crate::telegram) const CAPACITY: usize = 32;
}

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

/// Who a telegram that does not decode was for, if it has an address and has ended.
pub(in crate::telegram) fn addressee(bytes: &[u8]) -> Option<Address> {
    let [START, body @ .., END] = bytes else { return None };
    parse::address(body).ok().map(|(_, address)| address)
}
