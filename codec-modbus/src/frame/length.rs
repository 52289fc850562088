//! How long a PDU is, going by its first bytes.

use codec_core::{Direction, SMALL_CODE};

use crate::message::DEVICE_ID;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Known(usize),
    /// A byte count is yet to come.
    AtLeast(usize),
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
pub(crate) fn length(pdu: &[u8], from: Direction) -> Length {
    match from {
        Direction::Host => of_request(pdu),
        Direction::Device if SMALL_CODE => of_reply_out_of_line(pdu),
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
        [] | [43] => Length::AtLeast(pdu.len().wrapping_add(1)),
        _ => Length::Unknown,
    }
}

#[inline(never)]
fn of_reply_out_of_line(pdu: &[u8]) -> Length {
    of_reply(pdu)
}

#[inline(always)]
fn of_reply(pdu: &[u8]) -> Length {
    match *pdu {
        [] | [1..=4 | 12 | 17 | 20 | 21 | 23, ..] => counted(pdu, 1),
        [7 | 0x81..=0xFF, ..] => Length::Known(2),
        [5 | 6 | 8 | 11 | 15 | 16, ..] => Length::Known(5),
        [22, ..] => Length::Known(7),
        // The count has two bytes, but no PDU is long enough to need the first.
        [24, ..] => counted(pdu, 2),
        [43] => Length::AtLeast(2),
        [43, DEVICE_ID, ..] => of_identification(pdu),
        _ => Length::Unknown,
    }
}

/// Its header ends with the number of objects, and each object has an id and a byte count.
#[cold]
#[inline(never)]
fn of_identification(pdu: &[u8]) -> Length {
    let mut end = 7_usize;
    let Some(&objects) = pdu.get(6) else { return Length::AtLeast(end) };
    for _ in 0..objects {
        let Some(&count) = pdu.get(end.wrapping_add(1)) else {
            return Length::AtLeast(end.wrapping_add(2));
        };
        end = end.wrapping_add(2).wrapping_add(count.into());
    }
    Length::Known(end)
}

/// The end of the bytes that the count at `at` announces.
#[inline]
fn counted(pdu: &[u8], at: usize) -> Length {
    let end = |&count: &u8| Length::Known(at.wrapping_add(1).wrapping_add(count.into()));
    pdu.get(at).map_or(Length::AtLeast(at.wrapping_add(1)), end)
}
