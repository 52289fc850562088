//! How long a PDU is, going by its first bytes.

use codec_core::Direction;

use crate::message::DEVICE_ID;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Length {
    Known(usize),
    /// The byte count is yet to come.
    TooEarly,
    /// The function has no layout that we know.
    Unknown,
}

/// Who sent a whole PDU, if its length fits only a request or only a reply of its function.
pub fn sender(pdu: &[u8]) -> Option<Direction> {
    let whole = Length::Known(pdu.len());
    match (of_request(pdu) == whole, of_reply(pdu) == whole) {
        (true, false) => Some(Direction::Host),
        (false, true) => Some(Direction::Device),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn length(pdu: &[u8], from: Direction) -> Length {
    match from {
        Direction::Host => of_request(pdu),
        Direction::Device => of_reply(pdu),
    }
}

#[inline]
fn of_request(pdu: &[u8]) -> Length {
    match *pdu {
        [7 | 11 | 12 | 17, ..] => Length::Known(1),
        [24, ..] => Length::Known(3),
        [43, DEVICE_ID, ..] => Length::Known(4),
        [1..=6 | 8, ..] => Length::Known(5),
        [22, ..] => Length::Known(7),
        [20 | 21, ..] => counted(pdu, 1),
        [15 | 16, ..] => counted(pdu, 5),
        [23, ..] => counted(pdu, 9),
        [] | [43] => Length::TooEarly,
        _ => Length::Unknown,
    }
}

#[inline(always)]
fn of_reply(pdu: &[u8]) -> Length {
    match *pdu {
        // Most replies are reads, which are worth a way past the call unless flash is scarce.
        [1..=4, ..] if !cfg!(target_os = "none") => counted(pdu, 1),
        _ => of_any_reply(pdu),
    }
}

fn of_any_reply(pdu: &[u8]) -> Length {
    // Where the first byte count stands, and how many follow each other.
    let (mut at, counts) = match *pdu {
        [7 | 0x81..=0xFF, ..] => return Length::Known(2),
        [5 | 6 | 8 | 11 | 15 | 16, ..] => return Length::Known(5),
        [22, ..] => return Length::Known(7),
        [] | [1..=4 | 12 | 17 | 20 | 21 | 23, ..] => (1_usize, 1),
        // The count has two bytes, but no PDU is long enough to need the first.
        [24, ..] => (2, 1),
        [43, kind, ..] if kind != DEVICE_ID => return Length::Unknown,
        [43, ..] => (8, *pdu.get(6).unwrap_or(&1)),
        _ => return Length::Unknown,
    };
    for _ in 0..counts {
        let Some(&count) = pdu.get(at) else { return Length::TooEarly };
        at = at.wrapping_add(2).wrapping_add(count.into());
    }
    Length::Known(at.wrapping_sub(1))
}

/// The end of the bytes that the count at `at` announces.
#[inline]
fn counted(pdu: &[u8], at: usize) -> Length {
    let end = |&count: &u8| Length::Known(at.wrapping_add(1).wrapping_add(count.into()));
    pdu.get(at).map_or(Length::TooEarly, end)
}
