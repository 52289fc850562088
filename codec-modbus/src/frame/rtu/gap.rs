//! Makes sense of the bytes between two sound frames: an unusual frame, a damaged one, or noise.
//!
//! Noise passes for a header at one place in twenty-five, and for a frame of unknown length at one
//! in 260. So neither counts without more evidence: where it starts, where it ends, or its unit.

use codec_core::Direction;

use super::{
    Frame, crc,
    header::{both, claimed_len, fault, is_sound, sound_len},
    is_filler,
};
use crate::message::Function;

/// What comes after a gap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Frame {
        unit: u8,
        len: usize,
    },
    Pause,
    /// More of the same.
    Open,
}

pub(super) enum Piece {
    Frame(usize, Direction),
    Damaged(usize),
    CutOff,
}

pub(super) struct Gap<'a> {
    pub bytes: &'a [u8],
    pub end: End,
    /// Only filler lies between it and the last frame or pause.
    pub aligned: bool,
    /// The likelier sender.
    pub first: Direction,
    pub last_unit: Option<u8>,
}

impl Gap<'_> {
    /// What the gap starts with, unless that is noise.
    pub fn piece(&self) -> Option<Piece> {
        // FF FF leaves the CRC at 0, where any number of 00 keep it.
        let is_idle = matches!(self.bytes, [_, 0x00 | 0x80, ..] | [0xFF, 0xFF, ..]);
        if is_idle || self.end == End::Open && !self.is_expected() {
            return None;
        }
        self.frame_by_length().or_else(|| self.frame_by_crc()).or_else(|| self.remnant())
    }

    /// A frame whose header is not sound, such as one that asks for too many registers.
    fn frame_by_length(&self) -> Option<Piece> {
        let frames = both(self.first).into_iter().filter_map(|from| {
            let frame = self.bytes.get(..claimed_len(self.bytes, from)?)?;
            let believable = self.is_expected() || self.ends_at(frame.len());
            (believable && crc::of(frame) == 0).then_some((frame, from))
        });
        let best = frames.min_by_key(|&(frame, from)| fault(Frame::of(frame).pdu, from).is_some());
        best.map(|(frame, from)| Piece::Frame(frame.len(), from))
    }

    /// A frame of an unknown function, or one whose byte count is wrong.
    fn frame_by_crc(&self) -> Option<Piece> {
        let header = self.bytes.first_chunk::<2>()?;
        let believable = |&len: &usize| {
            let next = self.after(len);
            let goes_on = || {
                is_sound(next)
                    || crc::ends(next).next().is_some()
                    || self.end == End::Open && (next.len() < 2 || next.first() == header.first())
            };
            self.ends_at(len) || next.starts_with(header) || self.is_expected() && goes_on()
        };
        let len = crc::ends(self.bytes).find(believable)?;
        // A sound frame whose CRC ends in 00 passes without that byte too.
        let lacks_zero = |from| sound_len(self.bytes, from) == Some(len.wrapping_add(1));
        let is_cut = len == self.bytes.len() && both(self.first).into_iter().any(lacks_zero);
        (!is_cut).then_some(Piece::Frame(len, self.first))
    }

    /// What is left of a frame that was damaged or cut off.
    fn remnant(&self) -> Option<Piece> {
        let (unit, body) = self.bytes.split_first()?;
        let is_known = body.first().is_none_or(|code| Function(code & 0x7F).name().is_some());
        if !is_known || is_filler(unit) && (body.is_empty() || is_sound(body)) {
            return None;
        }
        let sound = both(self.first).map(|from| sound_len(self.bytes, from));
        if let [Some(len), _] = sound {
            if self.ends_at(len) && self.is_expected() {
                return Some(Piece::Damaged(len));
            }
        }
        if sound.iter().flatten().any(|&len| len > self.bytes.len()) {
            return (self.end == End::Pause && self.is_expected()).then_some(Piece::CutOff);
        }
        let claimed = both(self.first).map(|from| claimed_len(self.bytes, from));
        let fills_gap = |&len: &usize| self.aligned && !is_filler(unit) && self.ends_at(len);
        let is_followed =
            |&len: &usize| self.is_expected() && (self.ends_at(len) || is_sound(self.after(len)));
        let mut sound = sound.into_iter().flatten();
        let len = (claimed.into_iter().flatten().find(fills_gap))
            .or_else(|| sound.clone().find(is_followed))
            .or_else(|| sound.next().filter(|_| self.aligned && self.is_familiar()));
        len.map(Piece::Damaged)
    }

    /// Whether a frame was to be expected here, or from this unit.
    fn is_expected(&self) -> bool {
        self.aligned || self.is_familiar()
    }

    fn is_familiar(&self) -> bool {
        let next_unit = if let End::Frame { unit, .. } = self.end { Some(unit) } else { None };
        let unit = self.bytes.first().copied();
        unit == self.last_unit || unit == next_unit
    }

    /// Whether only filler lies between `len` and the next frame or pause.
    fn ends_at(&self, len: usize) -> bool {
        self.end != End::Open && len <= self.bytes.len() && self.after(len).is_empty()
    }

    /// What follows `len` and any filler.
    fn after(&self, len: usize) -> &[u8] {
        let rest = self.bytes.get(len..).unwrap_or_default();
        rest.get(rest.iter().take_while(|byte| is_filler(byte)).count()..).unwrap_or_default()
    }
}
