//! The grammar of a frame.

use codec_core::{
    Outcome,
    grammar::{self, byte, byte_as, fail, literal, outcome, take_while},
};
use nom::Parser;

use super::{
    Action, Address, Checksum, END, Error, ErrorKind, Frame, NakCode, Reply, Request, START,
    Status, Tolerances, UNCHECKED, is_data, sum,
};

type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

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
}

fn frame(input: &[u8], allowed: Tolerances) -> Parsed<'_, (Frame<'_>, Tolerances)> {
    let (body, ((), more_starts)) =
        (literal(START, ErrorKind::Start), take_while(|byte| byte == START)).parse(input)?;
    let (rest, address) = digits::<3>(body, ErrorKind::Address)?;
    // The sum from the last `@` through the semicolon, which ends just before `tail`.
    let last_sum = |tail: &[u8]| {
        let summed = body.get(..body.len().wrapping_sub(tail.len())).unwrap_or_default();
        sum(summed).wrapping_add(START)
    };

    if address == 0 {
        let (tail, status) = status(rest)?;
        let three = last_sum(tail).wrapping_add(START).wrapping_add(START);
        let variants = [
            (Tolerances::LOST_START, three),
            (Tolerances::NAK_SUM_PLUS_NINE, three.wrapping_add(9)),
        ];
        let allowed = match status {
            Status::Ack(_) => allowed.without(Tolerances::NAK_SUM_PLUS_NINE),
            Status::Nak(_) => allowed,
        };
        let tolerated = |found| {
            variants.into_iter().find(|&(quirk, sum)| sum == found && allowed.contains(quirk))
        };
        let (rest, (checksum, used)) =
            checksum(tail, last_sum(tail).wrapping_add(sum(more_starts)), |found| {
                tolerated(found).map(|(quirk, _)| quirk)
            })?;
        return Ok((rest, (Frame::Reply(Reply { status, checksum }), used)));
    }

    let Some(address) = u8::try_from(address).ok().and_then(|address| Address::new(address).ok())
    else {
        return fail(body, Error::new(ErrorKind::AddressRange).with_found(address));
    };
    let (tail, (function, action, data)) = (function, action, data).parse(rest)?;
    let (rest, (checksum, used)) = checksum(tail, last_sum(tail), |_| None)?;
    Ok((rest, (Frame::Request(Request { address, function, action, data, checksum }), used)))
}

fn digits<const N: usize>(mut input: &[u8], kind: ErrorKind) -> Parsed<'_, u16> {
    let mut number = 0_u16;
    for _ in 0..N {
        let digit;
        (input, digit) = byte_as(kind, |byte| byte.is_ascii_digit().then_some(byte & 0xF))(input)?;
        number = number.wrapping_mul(10).wrapping_add(digit.into());
    }
    Ok((input, number))
}

/// Lower case is let through, because the device answers it with NAK 17 like any unknown function.
fn function(input: &[u8]) -> Parsed<'_, &[u8]> {
    let letters = input.iter().take(3).take_while(|byte| byte.is_ascii_alphabetic()).count();
    match (letters, input.first()) {
        (0, Some(&found)) => fail(input, Error::new(ErrorKind::Function).with_found(found)),
        _ => grammar::take(letters)(input),
    }
}

fn action(input: &[u8]) -> Parsed<'_, Action> {
    byte_as(ErrorKind::Action, |byte| match byte {
        b'?' => Some(Action::Query),
        b'!' => Some(Action::Set),
        _ => None,
    })(input)
}

fn status(input: &[u8]) -> Parsed<'_, Status<'_>> {
    let letter = |expected| literal(expected, ErrorKind::Status);
    match byte(input)? {
        (rest, b'A') => {
            (letter(b'C'), letter(b'K'), data).map(|((), (), data)| Status::Ack(data)).parse(rest)
        }
        (rest, b'N') => {
            let code = |input| digits::<2>(input, ErrorKind::NakCode);
            (letter(b'A'), letter(b'K'), code, literal(END, ErrorKind::NakCode))
                .map(|((), (), code, ())| Status::Nak(NakCode(code.to_le_bytes()[0])))
                .parse(rest)
        }
        (_, found) => fail(input, Error::new(ErrorKind::Status).with_found(found)),
    }
}

/// The data and the semicolon after it.
fn data(input: &[u8]) -> Parsed<'_, &[u8]> {
    let len = input.iter().take(Frame::MAX_DATA).take_while(|&&byte| is_data(byte)).count();
    let (after, data) = grammar::take(len)(input)?;
    match byte(after)? {
        (rest, END) => Ok((rest, data)),
        (_, found) if is_data(found) => {
            fail(after, Error::new(ErrorKind::TooLong).with_expected(Frame::MAX_DATA))
        }
        (_, found) => fail(after, Error::new(ErrorKind::Data).with_found(found)),
    }
}

fn checksum(
    input: &[u8],
    expected: u8,
    tolerated: impl FnOnce(u8) -> Option<Tolerances>,
) -> Parsed<'_, (Checksum, Tolerances)> {
    let nibble = || {
        byte_as(ErrorKind::ChecksumDigit, |byte| match byte {
            b'0'..=b'9' => Some(byte & 0xF),
            b'A'..=b'F' => Some(byte.wrapping_sub(b'A' - 10)),
            _ => None,
        })
    };
    let (rest, found) = (nibble(), nibble()).map(|(high, low)| high << 4 | low).parse(input)?;
    if found == UNCHECKED {
        return Ok((rest, (Checksum::Unchecked, Tolerances::NONE)));
    }
    match (found == expected).then_some(Tolerances::NONE).or_else(|| tolerated(found)) {
        Some(used) => Ok((rest, (Checksum::Valid, used))),
        None => {
            fail(input, Error::new(ErrorKind::Checksum).with_expected(expected).with_found(found))
        }
    }
}
