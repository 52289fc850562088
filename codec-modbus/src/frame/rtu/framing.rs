//! Finds requests and replies in a stream that has no timing.

use codec_core::{Direction, Scan};

use super::{
    Frame, check_crc,
    gap::{End, Gap, Piece},
    header::{Probe, both, is_sound, probe, sound_len},
    is_filler,
};
use crate::{ErrorKind, message::reply_byte_count};

const CRC_LEN: usize = 2;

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

/// What a sound header at the front turns out to be, when a whole frame stands behind it.
enum Front {
    TooEarly,
    /// Noise, so the frame behind it counts.
    FalseHeader,
    /// The start of a spoilt frame, of which the other is only data.
    Encloses(Piece),
}

type Verdict<'a> = Scan<Frame<&'a [u8]>, ErrorKind>;

impl Framing {
    /// Says who speaks, if that is known. It decides where bytes read as a request and as a reply,
    /// which otherwise goes by whose turn it is.
    pub const fn set_sender(&mut self, sender: Option<Direction>) {
        self.sender = sender;
    }

    fn is_due(&self, bytes: &[u8]) -> bool {
        self.due.is_some_and(|due| {
            let counts = due.byte_count.zip(bytes.get(2));
            bytes.starts_with(&due.header) && counts.is_none_or(|(due, &found)| due == found.into())
        })
    }

    fn likely_sender(&self, bytes: &[u8]) -> Direction {
        self.sender.unwrap_or(if self.is_due(bytes) { Direction::Device } else { Direction::Host })
    }

    fn probe(&self, window: &[u8], at: usize, last: bool) -> Probe {
        let bytes = window.get(at..).unwrap_or_default();
        probe(bytes, self.likely_sender(bytes), last)
    }

    /// What is cut off needs more, which at a pause makes it incomplete.
    fn report<'a>(&mut self, window: &'a [u8], piece: Piece) -> Option<Verdict<'a>> {
        Some(match piece {
            Piece::Frame(len, from) => {
                let (frame, &header) = (Frame::of(window.get(..len)?), window.first_chunk()?);
                let due = || Due { header, byte_count: reply_byte_count(frame.pdu) };
                (self.due, self.last_unit) =
                    ((from == Direction::Host).then(due), Some(frame.unit.0));
                Scan::Frame(frame, len)
            }
            Piece::Damaged(len) => {
                self.due = None;
                Scan::Invalid(
                    check_crc(window.get(..len)?).err().unwrap_or(ErrorKind::Checksum.into()),
                    len,
                )
            }
            Piece::CutOff => Scan::NeedMore,
        })
    }

    /// `None` until there is enough to go by.
    fn judge<'a>(&mut self, window: &'a [u8], last: bool) -> Option<Verdict<'a>> {
        match self.probe(window, 0, last) {
            Probe::Found(len, from) => return self.report(window, Piece::Frame(len, from)),
            Probe::Pending => return None,
            Probe::Absent => {}
        }
        let (len, end) = self.next_frame(window, last)?;
        if let End::Frame { len: inner, .. } = end {
            match self.enclosing(window, len.wrapping_add(inner), last) {
                Front::TooEarly => return None,
                Front::Encloses(outer) => return self.report(window, outer),
                Front::FalseHeader => {}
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
                Some(piece) => return self.report(window, piece),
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

    /// Whether the frame that ends at `inner` is only data of a spoilt frame at the front.
    ///
    /// A false header looks the same, but the frames after it run on to where it would end. A true
    /// one ends in bytes that are no frame's, with a frame or a pause right after them. To hold
    /// several frames, or to have lost its end, it needs a header that speaks for it too.
    fn enclosing(&self, window: &[u8], inner: usize, last: bool) -> Front {
        let lens = both(self.likely_sender(window)).map(|from| sound_len(window, from));
        let has_room_for_inner = |&len: &usize| inner.wrapping_add(CRC_LEN) <= len;
        let outer = lens.into_iter().flatten().find(has_room_for_inner);
        let Some(outer) = outer.filter(|_| !self.adrift) else { return Front::FalseHeader };
        // Noise hardly ever has such a header, and a damaged request never reads as one.
        let is_counted_write = matches!(window.get(1), Some(15 | 16 | 23));
        let is_attested = self.is_due(window) || is_counted_write;
        // `framed` is where the last frame ends, with any filler after it.
        let (mut at, mut framed) = (inner, inner);
        while at < outer.min(window.len()) {
            let (step, is_framed) = match self.probe(window, at, last) {
                Probe::Found(..) if !is_attested => return Front::FalseHeader,
                Probe::Found(len, _) => (len, true),
                Probe::Pending => return Front::TooEarly,
                Probe::Absent => (1, framed == at && window.get(at).is_some_and(is_filler)),
            };
            at = at.wrapping_add(step);
            framed = if is_framed { at } else { framed };
        }
        let frames_run_to_its_end = framed == at;
        if frames_run_to_its_end {
            return Front::FalseHeader;
        }
        let encloses_if =
            |is_so, piece| if is_so { Front::Encloses(piece) } else { Front::FalseHeader };
        if outer > window.len() {
            let another_frame_starts = window.get(framed..).is_some_and(is_sound);
            return encloses_if(is_attested && !another_frame_starts, Piece::CutOff);
        }
        let ends_at_a_boundary = match (window.get(outer), self.probe(window, outer, last)) {
            (None, _) if !last => return Front::TooEarly,
            (_, Probe::Pending) => return Front::TooEarly,
            (None, _) | (_, Probe::Found(..)) => true,
            (Some(next), Probe::Absent) => is_filler(next),
        };
        encloses_if(ends_at_a_boundary, Piece::Damaged(outer))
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
