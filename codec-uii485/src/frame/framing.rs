//! Finds frames in a stream, without the idle gaps by which a device finds them.

use codec_core::{Outcome, Scan};

use super::{
    Frame, HEADER_LEN, Packet, STX,
    damage::{self, has_stx, has_trace_of_header, has_whole_header},
    is_turnaround_noise,
};
use crate::{Error, ErrorKind};

/// How far damage is followed: the longest packet with a stray byte in it.
const REACH: usize = Packet::MAX_LEN + 1;

/// Cuts a stream into packets and control bytes. A control byte in a damaged packet stays data.
///
/// An ACK could be the damaged address of a packet, and a damaged packet could run on, so both are
/// held until more input settles it. Call `flush` when the line falls silent.
pub type Deframer = codec_core::Deframer<Framing, { REACH + Packet::MAX_LEN }>;

/// The state of a [`Deframer`].
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Framing {
    /// Until a frame has been seen, the stream may have begun inside a packet.
    in_step: bool,
}

type Verdict<'a> = Scan<Frame<'a>, ErrorKind>;

impl codec_core::Framing for Framing {
    type Frame<'a> = Frame<'a>;
    type Kind = ErrorKind;

    #[inline]
    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Verdict<'a> {
        let verdict = match (Frame::decode(window), window) {
            (Outcome::Complete(Frame::Control(_), _), [_]) if !last => Scan::NeedMore,
            (Outcome::Complete(Frame::Control(_), _), [_, STX]) => Scan::NeedMore,
            (Outcome::Complete(Frame::Control(_), _), &[found, ..]) if has_whole_header(window) => {
                let error = Error::new(ErrorKind::Address).at(0).with_found(found);
                self.recover(window, last, Some(error))
            }
            (Outcome::Complete(frame, len), _) => Scan::Frame(frame, len),
            (Outcome::NeedMore, _) if !last => Scan::NeedMore,
            (Outcome::NeedMore, [_]) => Scan::Skip(1),
            (Outcome::NeedMore, _) => self.recover(window, last, None),
            (Outcome::Invalid(error), _) => self.recover(window, last, Some(error)),
        };
        match verdict {
            Scan::Frame(..) => self.in_step = true,
            // What follows a pause may be the rest of this packet.
            Scan::NeedMore if last => self.in_step = false,
            _ => {}
        }
        verdict
    }
}

impl Framing {
    /// Judges a window that starts with no frame. Without an `error`, it ends inside a packet.
    #[cold]
    fn recover<'a>(self, window: &[u8], last: bool, error: Option<Error>) -> Verdict<'a> {
        let has_header = has_trace_of_header(window);
        let may_yet_have_one = !last && window.len() < HEADER_LEN - 1;
        if !has_header && may_yet_have_one {
            return Scan::NeedMore;
        }
        let may_be_tail =
            !self.in_step && window.first().is_some_and(|&byte| !is_turnaround_noise(byte));
        if !has_header && !may_be_tail {
            return Scan::Skip(1);
        }
        let Some(bytes) = before_next_packet(window, last) else { return Scan::NeedMore };
        if error.is_none() && bytes.len() == window.len() {
            return Scan::NeedMore;
        }
        if has_whole_header(bytes) {
            let len = damage::behind_whole_header(bytes);
            return Scan::Invalid(blame(bytes, len, error), len);
        }
        match (has_header.then(|| damage::behind_broken_header(bytes)).flatten(), error) {
            (Some(found), Some(error)) if found.is_certain => Scan::Invalid(error, found.len),
            (Some(found), _) => Scan::Skip(found.len),
            (None, _) if may_be_tail => Scan::Skip(damage::tail(bytes)),
            (None, _) => Scan::Skip(1),
        }
    }
}

/// What stands before the next good packet, as far as damage is followed. `None` if it is too
/// early to say.
fn before_next_packet(window: &[u8], last: bool) -> Option<&[u8]> {
    for start in 1..REACH {
        let Some((before, rest)) = window.split_at_checked(start) else { break };
        if rest.len() > 1 && !has_stx(rest) {
            continue;
        }
        match Packet::decode(rest) {
            Outcome::Complete(..) => return Some(before),
            Outcome::NeedMore if !last => return None,
            _ => {}
        }
    }
    Some(window.get(..REACH).unwrap_or(window))
}

/// The cause for a packet of `len` bytes: the parser's, unless that lies beyond them.
fn blame(bytes: &[u8], len: usize, error: Option<Error>) -> Error {
    error.filter(|error| error.offset() < Some(len)).unwrap_or_else(|| {
        let error = Error::new(ErrorKind::Truncated).at(len).with_found(len);
        let count = bytes.get(HEADER_LEN - 1);
        count.map_or(error, |&count| error.with_expected(Packet::len_for(count)))
    })
}
