//! The grammar of a frame.

use codec_core::Outcome;

use super::{
    ACK_SUM, Action, Address, Checksum, ErrorKind, Frame, NAK_SUM, NAMING, NakCode, Reply, Request,
    STARTS, Status, Tolerances,
};
use crate::envelope::{
    END, START, UNCHECKED,
    parse::{self, Parsed, data, digits, fail, function, literal, nak_code, outcome, starts},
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

#[inline(always)]
fn frame(input: &[u8], allowed: Tolerances) -> Parsed<'_, (Frame<'_>, Tolerances)> {
    let (text, (head, head_sum, mut used)) = match input.strip_prefix(b"@@@000ACK") {
        // Half of all frames start so.
        Some(text) if parse::SHORTCUTS => (text, (Head::Ack, ACK_SUM, Tolerances::NONE)),
        _ => head(input, allowed.contains(Tolerances::LOST_START))?,
    };
    let (tail, (data, data_sum)) = data(text)?;
    let (rest, found) = parse::checksum(tail)?;
    let expected = head_sum.wrapping_add(data_sum);
    let checksum = if found == UNCHECKED { Checksum::Unchecked } else { Checksum::Valid };
    if found != UNCHECKED && found != expected {
        let may_add_nine = allowed.contains(Tolerances::NAK_SUM_PLUS_NINE);
        if !(may_add_nine && matches!(head, Head::Nak(_)) && found == expected.wrapping_add(9)) {
            return parse::wrong_checksum(tail, expected, found);
        }
        used |= Tolerances::NAK_SUM_PLUS_NINE;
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

/// Gives also the sum of all but the data, and the tolerance that it needed. A NAK's code is left
/// to be summed as data.
#[inline(always)]
fn head(input: &[u8], may_lose_start: bool) -> Parsed<'_, (Head<'_>, u8, Tolerances)> {
    let (at, starts) = starts(input, may_lose_start)?;
    let (body, number) = digits::<3>(at, ErrorKind::Address)?;
    if number != 0 && starts > 0 {
        let (_, address) = parse::address(at, number)?;
        let (rest, (function, action)) = function(body, NAMING)?;
        let digits = at.first_chunk::<3>().map_or(0, |digits| sum(digits));
        let sum = sum(function).wrapping_add(digits).wrapping_add(action.mark());
        let sum = sum.wrapping_add(START + END);
        return Ok((rest, (Head::Request(address, function, action), sum, Tolerances::NONE)));
    }
    let used = match starts {
        STARTS.. => Tolerances::NONE,
        _ if number == 0 && may_lose_start => Tolerances::LOST_START,
        _ => return fail(at, ErrorKind::Start),
    };
    let letter =
        |input, expected| literal(input, expected, ErrorKind::Status).map(|(rest, ())| rest);
    match body {
        [b'A', rest @ ..] => Ok((letter(letter(rest, b'C')?, b'K')?, (Head::Ack, ACK_SUM, used))),
        [b'N', rest @ ..] => {
            let rest = letter(letter(rest, b'A')?, b'K')?;
            let (_, code) = nak_code::<2>(rest)?;
            Ok((rest, (Head::Nak(NakCode(code.to_le_bytes()[0])), NAK_SUM, used)))
        }
        _ => fail(body, ErrorKind::Status),
    }
}
