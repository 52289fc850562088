//! Where a damaged packet ends.
//!
//! Each way in which one byte can be wrong, lost or added leaves the pad and checksum in a place of
//! its own. The farthest place that fits wins, since a real ACK taken for data costs a retry, but
//! data taken for an ACK reports a refused write as done.
//!
//! `bytes` never reaches into the next good packet, so no sum of lengths here can overflow.

use super::{Control, HEADER_LEN, PAD, PATH_LEN, STX, Service, TRAILER_LEN, sum};

/// Where the class stands when header bytes are lost or added.
const BODY_STARTS: [usize; 4] = [HEADER_LEN - 2, HEADER_LEN - 1, HEADER_LEN, HEADER_LEN + 1];
/// The longest packet of firmware 3.21, less its header.
const LONGEST_TAIL: usize = 33 + TRAILER_LEN;

pub(super) struct Found {
    pub len: usize,
    /// Whether it is too like a packet to be noise.
    pub is_certain: bool,
}

/// Where the service stands in a packet.
const SERVICE_AT: usize = 2;

/// Whether STX and a service follow the first byte.
#[inline]
pub(super) fn has_whole_header(bytes: &[u8]) -> bool {
    has_stx(bytes) && bytes.get(SERVICE_AT).is_some_and(is_service)
}

/// Whether STX is in its place, or a service is there or has moved up for lost bytes.
pub(super) fn has_trace_of_header(bytes: &[u8]) -> bool {
    has_stx(bytes) || bytes.iter().take(SERVICE_AT + 1).any(is_service)
}

#[inline]
pub(super) fn has_stx(bytes: &[u8]) -> bool {
    bytes.get(1) == Some(&STX)
}

#[inline]
fn is_service(byte: &u8) -> bool {
    Service::from_byte(*byte).is_some()
}

/// Whether the manual has this class, and as many instances in any class.
fn is_known_object(class: u8, instance: u8) -> bool {
    const EXTENDED_CONFIGURATION: u8 = 0xA0;
    const CALIBRATIONS: u8 = 37;
    match class {
        EXTENDED_CONFIGURATION => instance <= 147,
        1 | 3 | 0x64..=0x6A | 0xA1..=0xA3 => instance <= CALIBRATIONS,
        _ => false,
    }
}

/// The length of a packet that has its STX and service. All of `bytes`, if no one fault explains it.
pub(super) fn behind_whole_header(bytes: &[u8]) -> usize {
    let summed = summed_end(bytes);
    let end = match counted_end(bytes, HEADER_LEN).max(slipped_end(bytes)) {
        // The count may be wrong, and fit by chance.
        Some(end) => {
            let others = BODY_STARTS.into_iter().filter_map(|body| counted_end(bytes, body));
            choose(bytes, others.chain(summed).chain([end]))
        }
        // So may a checksum, in a packet that is cut off.
        None => summed.filter(|&end| is_boundary(bytes, end)),
    };
    end.unwrap_or(bytes.len())
}

/// A packet that has only one of STX and service, if the rest looks like one.
pub(super) fn behind_broken_header(bytes: &[u8]) -> Option<Found> {
    let has_path = |&body: &usize| {
        let object = bytes.get(body..).and_then(<[u8]>::first_chunk);
        object.is_some_and(|&[class, instance]| is_known_object(class, instance))
    };
    let counted = || BODY_STARTS.iter().filter_map(|body| Some((counted_end(bytes, *body)?, body)));
    let is_certain = counted().any(|(_, body)| has_path(body));
    let len = match choose(bytes, counted().map(|(end, _)| end)) {
        Some(end) => end,
        None => BODY_STARTS.iter().any(has_path).then_some(bytes.len())?,
    };
    Some(Found { len, is_certain })
}

/// How much of a stream's first bytes may be the end of a packet whose beginning was missed.
pub(super) fn tail(bytes: &[u8]) -> usize {
    let mut pairs = bytes.get(..LONGEST_TAIL).unwrap_or(bytes).windows(TRAILER_LEN);
    pairs.rposition(|pair| matches!(pair, [PAD, _])).map_or(1, |pad| pad.wrapping_add(TRAILER_LEN))
}

/// The end to believe, if any fits. One that fits by chance may lie inside a second damaged packet,
/// so where they differ, it is the farthest that is a boundary, or else all of `bytes`.
fn choose(bytes: &[u8], ends: impl Iterator<Item = usize> + Clone) -> Option<usize> {
    let mut ends = ends.map(|end| end.min(bytes.len()));
    let boundary = ends.clone().filter(|&end| is_boundary(bytes, end)).max();
    let first = ends.next()?;
    let takes_next_address = bytes.get(first) == Some(&STX);
    let is_plain = ends.all(|end| end == first) && !takes_next_address;
    Some(boundary.unwrap_or(if is_plain { first } else { bytes.len() }))
}

/// Whether only control bytes stand between `end` and the next packet.
fn is_boundary(bytes: &[u8], end: usize) -> bool {
    let rest = bytes.get(end..).unwrap_or_default();
    let other = rest.iter().position(|&byte| Control::from_byte(byte).is_none());
    other.is_none_or(|other| rest.get(other..).is_some_and(has_whole_header))
}

/// The end that the byte before `body` gives as a count, if the pad is in its place.
fn counted_end(bytes: &[u8], body: usize) -> Option<usize> {
    let count = usize::from(*bytes.get(body.wrapping_sub(1))?);
    let pad = body.wrapping_add(count);
    (count >= PATH_LEN && *bytes.get(pad)? == PAD).then_some(pad.wrapping_add(TRAILER_LEN))
}

/// The end of a packet whose count is right, but whose pad is damaged or has slipped by a byte.
fn slipped_end(bytes: &[u8]) -> Option<usize> {
    let pad = HEADER_LEN.wrapping_add((*bytes.get(HEADER_LEN - 1)?).into());
    let (summed, trailer) = bytes.get(1..)?.split_at_checked(pad.wrapping_sub(1))?;
    let expected = sum(summed);
    // A byte added before the pad pushes the last byte of the data into the pad's place.
    let has_added_byte = |pushed: u8, checksum: u8| {
        let added = expected.wrapping_add(pushed).wrapping_sub(checksum);
        added == pushed || summed.contains(&added)
    };
    // The sender may have summed the wrong pad too.
    let has_wrong_pad =
        |wrong: u8, checksum| checksum == expected || checksum == expected.wrapping_add(wrong);
    let has_lost_pad = |checksum| checksum == expected;
    let has_early_pad = summed.len() >= HEADER_LEN - 1 + PATH_LEN && summed.ends_with(&[PAD]);
    let trailer_len = match *trailer {
        [pushed, PAD, checksum, ..] if has_added_byte(pushed, checksum) => 3,
        [PAD, _added, checksum, ..] if checksum == expected => 3,
        [wrong, checksum, ..] if has_wrong_pad(wrong, checksum) => 2,
        [checksum, ..] if has_lost_pad(checksum) || has_early_pad => 1,
        _ => return None,
    };
    Some(pad.wrapping_add(trailer_len))
}

/// The farthest end at which pad and checksum fit, were the count wrong, lost or pushed aside.
fn summed_end(bytes: &[u8]) -> Option<usize> {
    let service = *bytes.get(SERVICE_AT)?;
    let end_from = |body: usize| {
        let (mut expected, mut end) = (STX.wrapping_add(service), None);
        for (count, pair) in bytes.get(body..)?.windows(TRAILER_LEN).enumerate() {
            if count >= PATH_LEN && pair == [PAD, expected] {
                end = Some(body.wrapping_add(count).wrapping_add(TRAILER_LEN));
            }
            // One more byte also adds one to the count.
            expected = expected.wrapping_add(*pair.first()?).wrapping_add(1);
        }
        end
    };
    (HEADER_LEN - 1..=HEADER_LEN + 1).filter_map(end_from).max()
}
