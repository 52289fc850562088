//! The grammar of a frame.

use codec_core::{
    Outcome,
    grammar::{byte, fail, literal, outcome},
};
use nom::Parser;

use super::{
    ACK_SUM, Address, Checksum, Error, ErrorKind, Frame, NAMING, NakCode, Reply, Request, STARTS,
    Status, Tolerances,
};
use crate::envelope::{
    END, START, UNCHECKED,
    parse::{self, Parsed, data, digits, function, head, no_start, wrong_checksum},
    sum,
};

impl<'a> Frame<'a> {
    /// Decodes the frame at the front of `input`, strictly.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        Self::decode_with(input, Tolerances::NONE).map(|(frame, _)| frame)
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

#[inline]
fn frame(input: &[u8], allowed: Tolerances) -> Parsed<'_, (Frame<'_>, Tolerances)> {
    let may_lose_start = allowed.contains(Tolerances::LOST_START);
    let (body, (starts, number)) = head(input, may_lose_start)?;
    let mut used = Tolerances::NONE;
    if number == 0 {
        if starts < STARTS {
            if !may_lose_start {
                return no_start(input);
            }
            used = Tolerances::LOST_START;
        }
        let (tail, (status, mut expected)) = status(body)?;
        let (rest, found) = parse::checksum(tail)?;
        if matches!(status, Status::Nak(_))
            && allowed.contains(Tolerances::NAK_SUM_PLUS_NINE)
            && found == expected.wrapping_add(9)
        {
            (expected, used) = (found, used | Tolerances::NAK_SUM_PLUS_NINE);
        }
        let (_, checksum) = verify(tail, expected, found)?;
        return Ok((rest, (Frame::Reply(Reply { status, checksum }), used)));
    }

    if starts == 0 {
        return no_start(input);
    }
    let (_, address) = parse::address(input, number)?;
    let (after, (function, action)) = function(body, NAMING)?;
    let (tail, (data, data_sum)) = data(after)?;
    let (rest, found) = parse::checksum(tail)?;
    let header = input.get(starts..input.len().wrapping_sub(after.len())).unwrap_or_default();
    let expected = sum(header).wrapping_add(data_sum).wrapping_add(START + END);
    let (_, checksum) = verify(tail, expected, found)?;
    Ok((rest, (Frame::Request(Request { address, function, action, data, checksum }), used)))
}

/// What a reply says, through the semicolon, and the sum that it must have.
#[inline]
fn status(input: &[u8]) -> Parsed<'_, (Status<'_>, u8)> {
    let letter = |expected| literal(expected, ErrorKind::Status);
    match byte(input)? {
        (rest, b'A') => (letter(b'C'), letter(b'K'), data)
            .map(|((), (), (data, sum))| (Status::Ack(data), ACK_SUM.wrapping_add(sum)))
            .parse(rest),
        (rest, b'N') => {
            let code = |input| digits::<2>(input, ErrorKind::NakCode);
            (letter(b'A'), letter(b'K'), code, literal(END, ErrorKind::NakCode))
                .map(|((), (), code, ())| Status::Nak(NakCode(code.to_le_bytes()[0])))
                .map(|status| (status, status.sum()))
                .parse(rest)
        }
        (_, found) => fail(input, Error::new(ErrorKind::Status).with_found(found)),
    }
}

#[inline]
fn verify(at: &[u8], expected: u8, found: u8) -> Parsed<'_, Checksum> {
    match found {
        UNCHECKED => Ok((at, Checksum::Unchecked)),
        _ if found == expected => Ok((at, Checksum::Valid)),
        _ => fail(at, wrong_checksum(expected, found)),
    }
}
