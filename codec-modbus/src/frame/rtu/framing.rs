//! Finds requests and replies in a stream that has no timing.

use codec_core::{Direction, Scan};

use super::{
    Frame, check_crc,
    gap::{End, Gap, Piece},
    header::{Probe, both, probe, sound_len},
    is_filler,
};
use crate::{ErrorKind, message::reply_byte_count};

/// It holds two frames, as a frame may start in the last byte of what only looked like one.
pub type Deframer = codec_core::Deframer<Framing, { 2 * Frame::MAX_LEN }>;

/// The state of a [`Deframer`], which follows both directions of a line.
///
/// A usual frame is reported with its last byte. What takes hindsight is reported once the next
/// frame or a pause has come: noise, damage, and frames of an unknown function. Call `flush` when
/// the line falls silent, or a false header can hold frames back until 256 more bytes have come.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Framing {
    sender: Option<Direction>,
    due: Option<Due>,
    last_unit: Option<u8>,
    /// Noise came last, so nothing says that a frame starts here.
    adrift: bool,
    /// No frame starts after the front of the window and before this place.
    searched: usize,
}

/// How the reply to the last request starts.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Due {
    header: [u8; 2],
    byte_count: Option<u16>,
}

type Verdict<'a> = Scan<Frame<&'a [u8]>, ErrorKind>;

impl Framing {
    /// Says who speaks, if that is known. It decides where bytes read as a request and as a reply,
    /// which otherwise goes by whose turn it is.
    pub const fn set_sender(&mut self, sender: Option<Direction>) {
        self.sender = sender;
    }

    fn likely_sender(&self, bytes: &[u8]) -> Direction {
        let is_due = |due: Due| {
            let counts = due.byte_count.zip(bytes.get(2));
            bytes.starts_with(&due.header) && counts.is_none_or(|(due, &found)| due == found.into())
        };
        let turn = if self.due.is_some_and(is_due) { Direction::Device } else { Direction::Host };
        self.sender.unwrap_or(turn)
    }

    fn probe(&self, window: &[u8], at: usize, last: bool) -> Probe {
        let bytes = window.get(at..).unwrap_or_default();
        probe(bytes, self.likely_sender(bytes), last)
    }

    fn accept<'a>(&mut self, window: &'a [u8], len: usize, from: Direction) -> Verdict<'a> {
        let frame = Frame::of(window.get(..len).unwrap_or_default());
        self.last_unit = Some(frame.unit.0);
        self.due = window
            .first_chunk()
            .filter(|_| from == Direction::Host)
            .map(|&header| Due { header, byte_count: reply_byte_count(frame.pdu) });
        Scan::Frame(frame, len)
    }

    fn reject<'a>(&mut self, window: &[u8], len: usize) -> Verdict<'a> {
        self.due = None;
        let error = check_crc(window.get(..len).unwrap_or_default()).err();
        Scan::Invalid(error.unwrap_or(ErrorKind::Checksum.into()), len)
    }

    /// `None` until there is enough to go by.
    fn judge<'a>(&mut self, window: &'a [u8], last: bool) -> Option<Verdict<'a>> {
        match self.probe(window, 0, last) {
            Probe::Found(len, from) => return Some(self.accept(window, len, from)),
            Probe::Pending => return None,
            Probe::Absent => {}
        }
        let (len, end) = self.next_frame(window, last)?;
        if let End::Frame { len: inner, .. } = end {
            if let Some(outer) = self.damaged_around(window, len.wrapping_add(inner), last)? {
                return Some(self.reject(window, outer));
            }
        }
        // With no end in sight, only the front has a whole frame's worth of bytes to go by.
        let places = if end == End::Open { 1 } else { len };
        let mut aligned = !self.adrift;
        for at in 0..places {
            let bytes = window.get(at..len)?;
            let first = self.likely_sender(bytes);
            let gap = Gap { bytes, end, aligned, first, last_unit: self.last_unit };
            match gap.piece() {
                Some(_) if at > 0 => return Some(Scan::Skip(at)),
                Some(Piece::Frame(len, from)) => return Some(self.accept(window, len, from)),
                Some(Piece::Damaged(len)) => return Some(self.reject(window, len)),
                Some(Piece::CutOff) => return None,
                None => aligned &= bytes.first().is_some_and(is_filler),
            }
        }
        Some(Scan::Skip(places))
    }

    /// How far it is to the next frame or pause, if that is no more than the longest frame.
    fn next_frame(&mut self, window: &[u8], last: bool) -> Option<(usize, End)> {
        for at in self.searched.max(1)..=Frame::MAX_LEN {
            self.searched = at;
            let Some(&unit) = window.get(at) else { return last.then_some((at, End::Pause)) };
            match self.probe(window, at, last) {
                Probe::Found(len, _) => return Some((at, End::Frame { unit, len })),
                Probe::Pending => return None,
                Probe::Absent => {}
            }
        }
        Some((Frame::MAX_LEN, End::Open))
    }

    /// The length of a damaged frame at the front whose data holds the frame that ends at `inner`.
    ///
    /// A false header looks the same, but the frames after it run on past the place where it would
    /// end. A true one ends in a CRC that is no frame's, with a frame or a pause right after it.
    fn damaged_around(&self, window: &[u8], inner: usize, last: bool) -> Option<Option<usize>> {
        let lens = both(self.likely_sender(window)).map(|from| sound_len(window, from));
        let outer = lens.into_iter().flatten().find(|&len| inner.wrapping_add(2) <= len);
        let Some(outer) = outer.filter(|&len| !self.adrift && len <= window.len()) else {
            return Some(None);
        };
        let (mut at, mut framed) = (inner, true);
        while at < outer {
            let step;
            (step, framed) = match self.probe(window, at, last) {
                Probe::Found(len, _) => (len, true),
                Probe::Pending => return None,
                Probe::Absent => (1, framed && window.get(at).is_some_and(is_filler)),
            };
            at = at.wrapping_add(step);
        }
        let closed = match (window.get(outer), self.probe(window, outer, last)) {
            _ if framed => false,
            (None, _) if !last => return None,
            (_, Probe::Pending) => return None,
            (None, _) | (_, Probe::Found(..)) => true,
            (Some(next), Probe::Absent) => is_filler(next),
        };
        Some(closed.then_some(outer))
    }
}

impl codec_core::Framing for Framing {
    type Frame<'a> = Frame<&'a [u8]>;
    type Kind = ErrorKind;

    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Verdict<'a> {
        let verdict = self.judge(window, last).unwrap_or(Scan::NeedMore);
        let (used, adrift) = match verdict {
            Scan::Frame(_, len) | Scan::Invalid(_, len) => (len, false),
            Scan::Skip(len) => (len, self.adrift || !window.iter().take(len).all(is_filler)),
            _ if last => (window.len(), false),
            _ => return verdict,
        };
        self.searched = self.searched.saturating_sub(used);
        self.adrift = adrift && !(last && used == window.len());
        verdict
    }

    fn restart(&mut self) {
        (self.searched, self.adrift) = (0, false);
    }
}
