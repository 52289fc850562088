//! The grammar of the fields.

use codec_core::grammar::{self, byte, byte_as, fail, take, take_while};
use nom::Parser;

use super::{END, MAX_DATA, Naming, START, is_data, is_status};
use crate::g_series::{
    Error, ErrorKind,
    frame::{Action, Address},
};

pub type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

/// Fails, naming the first byte of `at` as what was found.
#[inline]
pub fn unexpected<T>(at: &[u8], kind: ErrorKind) -> Parsed<'_, T> {
    let (_, found) = byte(at)?;
    fail(at, Error::new(kind).with_found(found))
}

/// The number of `@`s.
#[inline]
pub fn starts(input: &[u8], may_lack: bool) -> Parsed<'_, usize> {
    match take_while(|byte| byte == START)(input)? {
        (_, []) if !may_lack => unexpected(input, ErrorKind::Start),
        (rest, starts) => Ok((rest, starts.len())),
    }
}

/// A number of `count` digits, which is at most three.
#[inline]
pub fn digits(mut input: &[u8], count: usize, kind: ErrorKind) -> Parsed<'_, u16> {
    let mut number = 0_u16;
    for _ in 0..count {
        let digit;
        (input, digit) = byte_as(kind, |byte| byte.is_ascii_digit().then_some(byte & 0xF))(input)?;
        number = number.wrapping_mul(10).wrapping_add(digit.into());
    }
    Ok((input, number))
}

/// The `number` that stands at the front of `at`, as an address. It consumes nothing.
#[inline]
pub fn address(at: &[u8], number: u16) -> Parsed<'_, Address> {
    match u8::try_from(number).map(Address::new) {
        Ok(Ok(address)) => Ok((at, address)),
        _ => fail(at, Error::new(ErrorKind::AddressRange).with_found(number)),
    }
}

/// A function's name and the `?` or `!` after it.
#[inline]
pub fn function(input: &[u8], naming: Naming) -> Parsed<'_, (&[u8], Action)> {
    let (after, name) = take(naming.span(input))(input)?;
    match byte(after)? {
        (_, next) if name.is_empty() || next.is_ascii_alphanumeric() => {
            unexpected(after, ErrorKind::Function)
        }
        (rest, b'?') => Ok((rest, (name, Action::Query))),
        (rest, b'!') => Ok((rest, (name, Action::Set))),
        _ => unexpected(after, ErrorKind::Action),
    }
}

/// A NAK code of `count` digits and the semicolon after it.
#[inline]
pub fn nak_code(input: &[u8], count: usize) -> Parsed<'_, u16> {
    let (after, code) = digits(input, count, ErrorKind::NakCode)?;
    match byte(after)? {
        (rest, END) => Ok((rest, code)),
        _ => unexpected(after, ErrorKind::NakCode),
    }
}

/// The data and the semicolon after it.
#[inline]
pub fn data(input: &[u8]) -> Parsed<'_, &[u8]> {
    let len = input.iter().take(MAX_DATA).take_while(|&&byte| is_data(byte)).count();
    let (after, data) = take(len)(input)?;
    match byte(after)? {
        (rest, END) => Ok((rest, data)),
        (_, next) if is_data(next) => {
            fail(after, Error::new(ErrorKind::TooLong).with_expected(MAX_DATA))
        }
        _ => unexpected(after, ErrorKind::Data),
    }
}

/// The two hex digits after the semicolon.
#[inline]
pub fn checksum(input: &[u8]) -> Parsed<'_, u8> {
    (nibble, nibble).map(|(high, low)| high << 4 | low).parse(input)
}

#[inline]
fn nibble(input: &[u8]) -> Parsed<'_, u8> {
    let value = |byte: u8| match byte {
        b'0'..=b'9' => Some(byte & 0xF),
        b'A'..=b'F' => Some(byte.wrapping_sub(b'A' - 10)),
        _ => None,
    };
    byte_as(ErrorKind::ChecksumDigit, value)(input)
}

#[inline]
pub fn wrong_checksum(expected: u8, found: u8) -> Error {
    Error::new(ErrorKind::Checksum).with_expected(expected).with_found(found)
}

/// Whom a request is for, even a faulty one, if it has an address and has come to its end.
pub fn addressee(bytes: &[u8]) -> Option<Address> {
    let mut head = (|input| starts(input, false), |input| digits(input, 3, ErrorKind::Address));
    let (body, (_, number)) = head.parse(bytes).ok()?;
    let has_ended = matches!(body, [.., END, _, _]);
    let (_, address) = address(bytes, number).ok()?;
    (has_ended && !is_status(body)).then_some(address)
}
