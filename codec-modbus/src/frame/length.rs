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
        [1..=4, ..] => counted(pdu, 1),
        _ => of_other_reply(pdu),
    }
}

fn of_other_reply(pdu: &[u8]) -> Length {
    match *pdu {
        [7 | 0x81..=0xFF, ..] => Length::Known(2),
        [5 | 6 | 8 | 11 | 15 | 16, ..] => Length::Known(5),
        [22, ..] => Length::Known(7),
        [12 | 17 | 20 | 21 | 23, ..] => counted(pdu, 1),
        // The count has two bytes, but no PDU is long enough to need the first.
        [24, ..] => counted(pdu, 2),
        [43, DEVICE_ID, _, _, _, _, objects, ..] => {
            (0..objects).fold(Length::Known(7), |length, _| match length {
                Length::Known(id_at) => counted(pdu, id_at.wrapping_add(1)),
                other => other,
            })
        }
        [] | [43] | [43, DEVICE_ID, ..] => Length::TooEarly,
        _ => Length::Unknown,
    }
}

/// The end of the bytes that the count at `at` announces.
#[inline]
fn counted(pdu: &[u8], at: usize) -> Length {
    let end = |&count: &u8| Length::Known(at.wrapping_add(1).wrapping_add(count.into()));
    pdu.get(at).map_or(Length::TooEarly, end)
}
