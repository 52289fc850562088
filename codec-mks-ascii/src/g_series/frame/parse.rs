//! The grammar of a frame.

use codec_core::{
    Outcome,
    grammar::{byte, byte_as, fail, outcome},
};

use super::{
    Action, Address, Checksum, ErrorKind, Frame, NAMING, NakCode, Reply, Request, STARTS, Status,
    Tolerances,
};
use crate::envelope::{
    START, UNCHECKED,
    parse::{self, Parsed, data, digits, function, nak_code, starts, unexpected, wrong_checksum},
    sum,
};

impl<'a> Frame<'a> {
    /// Decodes the frame at the front of `input`, strictly.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        outcome(input, frame(input, Tolerances::NONE)).map(|(frame, _)| frame)
    }

    /// Decodes with `allowed` turned on, and reports those that were needed.
    #[inline]
    pub fn decode_with(
        input: &'a [u8],
        allowed: Tolerances,
    ) -> Outcome<(Self, Tolerances), ErrorKind> {
        outcome(input, frame(input, allowed))
    }

    /// Whom the bytes of an invalid frame were for, if they are a request that has come to its end.
    /// That device answers with [`NakCode::from`] the error.
    pub fn addressee(bytes: &[u8]) -> Option<Address> {
        parse::addressee(bytes)
    }
}

/// What stands before the data.
#[derive(Clone, Copy)]
enum Head<'a> {
    Request(Address, &'a [u8], Action),
    Ack,
    Nak(NakCode),
}

#[inline]
fn frame(input: &[u8], allowed: Tolerances) -> Parsed<'_, (Frame<'_>, Tolerances)> {
    let may_lose_start = allowed.contains(Tolerances::LOST_START);
    let (text, starts) = starts(input, may_lose_start)?;
    let (body, head) = head(text, starts, may_lose_start)?;
    let (tail, data) = data(body)?;
    let (rest, found) = parse::checksum(tail)?;

    // A request is summed from its last `@`, and a reply from the first of its three.
    let is_reply = !matches!(head, Head::Request(..));
    let summed = text.get(..text.len().wrapping_sub(tail.len())).unwrap_or_default();
    let expected = sum(summed).wrapping_add(if is_reply { 3 * START } else { START });
    let may_add_nine =
        matches!(head, Head::Nak(_)) && allowed.contains(Tolerances::NAK_SUM_PLUS_NINE);
    let (checksum, mut used) = match found {
        UNCHECKED => (Checksum::Unchecked, Tolerances::NONE),
        _ if found == expected => (Checksum::Valid, Tolerances::NONE),
        _ if may_add_nine && found == expected.wrapping_add(9) => {
            (Checksum::Valid, Tolerances::NAK_SUM_PLUS_NINE)
        }
        _ => return fail(tail, wrong_checksum(expected, found)),
    };
    if is_reply && starts < STARTS {
        used |= Tolerances::LOST_START;
    }
    let frame = match head {
        Head::Request(address, function, action) => {
            Frame::Request(Request { address, function, action, data, checksum })
        }
        Head::Ack => Frame::Reply(Reply { status: Status::Ack(data), checksum }),
        Head::Nak(code) => Frame::Reply(Reply { status: Status::Nak(code), checksum }),
    };
    Ok((rest, (frame, used)))
}

/// The address, which is 000 in a reply, and the function or status after it.
#[inline]
fn head(input: &[u8], starts: usize, may_lose_start: bool) -> Parsed<'_, Head<'_>> {
    match digits(input, 3, ErrorKind::Address)? {
        (body, 0) if starts >= STARTS || may_lose_start => status(body),
        (body, number @ 1..) if starts > 0 => {
            let (_, address) = parse::address(input, number)?;
            let (rest, (function, action)) = function(body, NAMING)?;
            Ok((rest, Head::Request(address, function, action)))
        }
        _ => unexpected(input, ErrorKind::Start),
    }
}

/// `ACK` or `NAK`. A NAK's code is checked, and left in the input as its data.
#[inline]
fn status(input: &[u8]) -> Parsed<'_, Head<'_>> {
    let is_refusal = byte(input)?.1 == b'N';
    let (rest, ()) = word(input, if is_refusal { b"NAK" } else { b"ACK" })?;
    if !is_refusal {
        return Ok((rest, Head::Ack));
    }
    let (_, code) = nak_code(rest, 2)?;
    Ok((rest, Head::Nak(NakCode(code.to_le_bytes()[0]))))
}

#[inline]
fn word<'a>(input: &'a [u8], letters: &[u8; 3]) -> Parsed<'a, ()> {
    letters.iter().try_fold((input, ()), |(rest, ()), &letter| {
        byte_as(ErrorKind::Status, |byte| (byte == letter).then_some(()))(rest)
    })
}
