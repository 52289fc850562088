//! What the first bytes at some place in a stream promise.
//!
//! A header is *sound* if a device that follows the specification could have sent it. Only a sound
//! header is waited for, and only a frame with one ends a stretch of noise.

use codec_core::Direction;

use super::{Frame, OVERHEAD, crc};
use crate::{
    ErrorKind, Reply, Request,
    frame::{
        MAX_PDU_LEN,
        length::{Length, length},
    },
    message::Function,
};

/// Whether a frame with a sound header and a right CRC starts at some place.
#[derive(Clone, Copy)]
pub(super) enum Probe {
    Found(usize, Direction),
    Pending,
    Absent,
}

pub(super) fn both(first: Direction) -> [Direction; 2] {
    match first {
        Direction::Host => [Direction::Host, Direction::Device],
        Direction::Device => [Direction::Device, Direction::Host],
    }
}

/// Looks for a frame at the front of `bytes`, which are all there will be if `last`.
pub(super) fn probe(bytes: &[u8], first: Direction, last: bool) -> Probe {
    for from in both(first) {
        match sound_len(bytes, from).map(|len| bytes.get(..len)) {
            Some(Some(frame)) if crc::of(frame) == 0 => return Probe::Found(frame.len(), from),
            Some(None) if !last => return Probe::Pending,
            _ => {}
        }
    }
    Probe::Absent
}

/// The length that the function and byte count give the frame, right or wrong as the rest may be.
pub(super) fn claimed_len(bytes: &[u8], from: Direction) -> Option<usize> {
    match length(bytes.get(1..)?, from) {
        Length::Known(len @ ..=MAX_PDU_LEN) => Some(len.wrapping_add(OVERHEAD)),
        _ => None,
    }
}

/// The frame's length if its header is sound so far, or the longest if it is too early to say.
pub(super) fn sound_len(bytes: &[u8], from: Direction) -> Option<usize> {
    let (&unit, body) = bytes.split_first()?;
    let len = match length(body, from) {
        Length::Known(len @ ..=MAX_PDU_LEN) => len,
        Length::AtLeast(_) => MAX_PDU_LEN,
        _ => return None,
    };
    let pdu = body.get(..len).unwrap_or(body);
    let usual = match (unit, pdu) {
        (0xFF, _) => false,
        (0, [function, ..]) => from == Direction::Host && Function(*function).only_writes(),
        (_, [function @ 0x80..=0xFF, code @ ..]) => {
            Function(function & 0x7F).name().is_some() && matches!(code, [] | [1..=11])
        }
        (_, [8, high, ..]) => *high == 0,
        _ => true,
    };
    let unfinished = |kind| kind == ErrorKind::TooShort && pdu.len() < len;
    (usual && fault(pdu, from).is_none_or(unfinished))
        .then_some(len.wrapping_add(OVERHEAD).min(Frame::MAX_LEN))
}

/// Whether the header is sound, at a cost that does not grow with the data behind it.
pub(crate) fn starts_soundly(bytes: &[u8], from: Direction) -> bool {
    // That of a combined read and write.
    const LONGEST_HEADER: usize = 11;
    sound_len(bytes.get(..LONGEST_HEADER).unwrap_or(bytes), from).is_some()
}

/// What is wrong with a PDU, if anything.
pub(super) fn fault(pdu: &[u8], from: Direction) -> Option<ErrorKind> {
    let error = match from {
        Direction::Host => Request::decode(pdu).err(),
        Direction::Device => Reply::decode(pdu).err(),
    };
    error.map(|error| error.kind())
}

/// Whether `bytes` start with a unit and a function that are sound in either direction.
pub(super) fn is_sound(bytes: &[u8]) -> bool {
    bytes.len() >= 2 && both(Direction::Host).iter().any(|&from| sound_len(bytes, from).is_some())
}
