//! The grammar of the fields.

use codec_core::grammar::{self, byte, byte_as, fail, take};
use nom::Parser;

use super::{END, MAX_DATA, Naming, after_starts, is_data, is_status};
use crate::g_series::{
    Error, ErrorKind,
    frame::{Action, Address},
};

pub type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

/// Any number of `@`, and the three digits after them: how many, and what number.
#[inline]
pub fn head(input: &[u8], may_lack_start: bool) -> Parsed<'_, (usize, u16)> {
    let body = after_starts(input);
    let starts = input.len().wrapping_sub(body.len());
    match byte(body)? {
        (_, found) if starts == 0 && !(may_lack_start && found.is_ascii_digit()) => no_start(input),
        _ => digits::<3>(body, ErrorKind::Address).map(|(rest, number)| (rest, (starts, number))),
    }
}

/// Blames the first byte that is not an `@`.
pub fn no_start<T>(input: &[u8]) -> Parsed<'_, T> {
    let body = after_starts(input);
    let (_, found) = byte(body)?;
    fail(body, Error::new(ErrorKind::Start).with_found(found))
}

/// The `number` of the frame at the front of `input`, as an address. It consumes nothing.
#[inline]
pub fn address(input: &[u8], number: u16) -> Parsed<'_, Address> {
    match u8::try_from(number).map(Address::new) {
        Ok(Ok(address)) => Ok((input, address)),
        _ => fail(after_starts(input), Error::new(ErrorKind::AddressRange).with_found(number)),
    }
}

#[inline]
pub fn digits<const N: usize>(mut input: &[u8], kind: ErrorKind) -> Parsed<'_, u16> {
    let mut number = 0_u16;
    for _ in 0..N {
        let digit;
        (input, digit) = byte_as(kind, |byte| byte.is_ascii_digit().then_some(byte & 0xF))(input)?;
        number = number.wrapping_mul(10).wrapping_add(digit.into());
    }
    Ok((input, number))
}

/// A function's name and the `?` or `!` after it.
#[inline]
pub fn function(input: &[u8], naming: Naming) -> Parsed<'_, (&[u8], Action)> {
    let (after, name) = take(naming.span(input))(input)?;
    let (rest, found) = byte(after)?;
    let kind = match found {
        _ if name.is_empty() => ErrorKind::Function,
        b'?' => return Ok((rest, (name, Action::Query))),
        b'!' => return Ok((rest, (name, Action::Set))),
        _ if found.is_ascii_alphanumeric() => ErrorKind::Function,
        _ => ErrorKind::Action,
    };
    fail(after, Error::new(kind).with_found(found))
}

/// The data and the semicolon after it. Gives the data and its sum, which one pass finds.
#[inline]
pub fn data(input: &[u8]) -> Parsed<'_, (&[u8], u8)> {
    let mut sum = 0_u8;
    let room = input.get(..MAX_DATA).unwrap_or(input);
    let stop = room.iter().position(|&byte| {
        let goes_on = is_data(byte);
        if goes_on {
            sum = sum.wrapping_add(byte);
        }
        !goes_on
    });
    let (after, data) = take(stop.unwrap_or(room.len()))(input)?;
    match byte(after)? {
        (rest, END) => Ok((rest, (data, sum))),
        (_, found) if is_data(found) => {
            fail(after, Error::new(ErrorKind::TooLong).with_expected(MAX_DATA))
        }
        (_, found) => fail(after, Error::new(ErrorKind::Data).with_found(found)),
    }
}

/// The two hex digits after the semicolon.
#[inline]
pub fn checksum(input: &[u8]) -> Parsed<'_, u8> {
    (nibble, nibble).map(|(high, low)| high << 4 | low).parse(input)
}

#[inline]
fn nibble(input: &[u8]) -> Parsed<'_, u8> {
    byte_as(ErrorKind::ChecksumDigit, |byte| match byte {
        b'0'..=b'9' => Some(byte & 0xF),
        b'A'..=b'F' => Some(byte.wrapping_sub(b'A' - 10)),
        _ => None,
    })(input)
}

pub fn wrong_checksum(expected: u8, found: u8) -> Error {
    Error::new(ErrorKind::Checksum).with_expected(expected).with_found(found)
}

/// Whom a faulty request was for, if it has an address and has come to its end.
pub fn addressee(bytes: &[u8]) -> Option<Address> {
    let (body, (_, number)) = head(bytes, false).ok()?;
    let is_request = matches!(body, [.., END, _, _]) && !is_status(body);
    address(bytes, number).ok().filter(|_| is_request).map(|(_, address)| address)
}
