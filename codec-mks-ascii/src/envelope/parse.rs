//! The grammar of the fields.
//!
//! A parser that fails says only where and why. [`outcome`] adds the rest, once, which keeps the
//! parsers small enough for a Cortex-M0 and their results in registers.

use codec_core::Outcome;
use nom::{IResult, Parser, error::ParseError};

use super::{END, MAX_DATA, Naming, START, after_starts, is_data, is_status};
use crate::g_series::{
    Error, ErrorKind,
    frame::{Action, Address},
};

/// Whether a usual beginning is taken in one step. On bare metal, flash is dearer than time.
pub const SHORTCUTS: bool = !cfg!(target_os = "none");

pub type Parsed<'a, T> = IResult<&'a [u8], T, Fault>;

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// How much input was left at the byte at fault. With none, more may yet make a frame.
    remaining: usize,
    kind: ErrorKind,
    /// The address that is out of range, or the expected checksum and the found one.
    detail: [u8; 2],
}

impl ParseError<&[u8]> for Fault {
    fn from_error_kind(at: &[u8], _: nom::error::ErrorKind) -> Self {
        Self { remaining: at.len(), kind: ErrorKind::Start, detail: [0; 2] }
    }

    fn append(_: &[u8], _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

/// Fails, blaming the first byte of `at`, which must be a tail of the input.
#[inline]
pub fn fail<T>(at: &[u8], kind: ErrorKind) -> Parsed<'_, T> {
    fail_with(at, kind, [0; 2])
}

#[inline]
fn fail_with<T>(at: &[u8], kind: ErrorKind, detail: [u8; 2]) -> Parsed<'_, T> {
    Err(nom::Err::Error(Fault { remaining: at.len(), kind, detail }))
}

#[inline]
pub fn wrong_checksum<T>(at: &[u8], expected: u8, found: u8) -> Parsed<'_, T> {
    fail_with(at, ErrorKind::Checksum, [expected, found])
}

#[inline]
pub fn outcome<T>(input: &[u8], parsed: Parsed<'_, T>) -> Outcome<T, ErrorKind> {
    let Fault { remaining, kind, detail } = match parsed {
        Ok((rest, value)) => return Outcome::Complete(value, input.len().wrapping_sub(rest.len())),
        Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => fault,
        Err(nom::Err::Incomplete(_)) => return Outcome::NeedMore,
    };
    let offset = input.len().wrapping_sub(remaining);
    let Some(&byte) = input.get(offset) else { return Outcome::NeedMore };
    let error = Error::new(kind).at(offset);
    Outcome::Invalid(match kind {
        ErrorKind::AddressRange => error.with_found(u16::from_le_bytes(detail)),
        ErrorKind::Checksum => error.with_expected(detail[0]).with_found(detail[1]),
        ErrorKind::TooLong => error.with_expected(MAX_DATA),
        _ => error.with_found(byte),
    })
}

/// One byte, as what `convert` makes of it.
#[inline(always)]
pub fn byte_as<T>(
    input: &[u8],
    kind: ErrorKind,
    convert: impl Fn(u8) -> Option<T>,
) -> Parsed<'_, T> {
    let converted = input.split_first().and_then(|(&byte, rest)| Some((rest, convert(byte)?)));
    converted.map_or_else(|| fail(input, kind), Ok)
}

#[inline(always)]
pub fn literal(input: &[u8], expected: u8, kind: ErrorKind) -> Parsed<'_, ()> {
    byte_as(input, kind, |byte| (byte == expected).then_some(()))
}

#[inline(always)]
pub fn digits<const N: usize>(input: &[u8], kind: ErrorKind) -> Parsed<'_, u16> {
    match input.split_first_chunk::<N>() {
        Some((digits, rest)) if digits.iter().all(u8::is_ascii_digit) => {
            let append = |number: u32, &digit: &u8| {
                number.wrapping_mul(10).wrapping_add(digit.into()).wrapping_sub(b'0'.into())
            };
            #[expect(clippy::cast_possible_truncation, reason = "no field has over three digits")]
            Ok((rest, digits.iter().fold(0, append) as u16))
        }
        _ => {
            let good = input.iter().take_while(|byte| byte.is_ascii_digit()).count();
            fail(input.get(good..).unwrap_or_default(), kind)
        }
    }
}

/// The number of `@`s.
#[inline(always)]
pub fn starts(input: &[u8], may_lack: bool) -> Parsed<'_, usize> {
    if let (true, [START, START, START, rest @ ..]) = (SHORTCUTS, input) {
        if rest.first() != Some(&START) {
            return Ok((rest, 3));
        }
    }
    let rest = after_starts(input);
    match input.len().wrapping_sub(rest.len()) {
        0 if !may_lack => fail(input, ErrorKind::Start),
        count => Ok((rest, count)),
    }
}

/// The `number` that stands at the front of `at`, as an address. It consumes nothing.
#[inline(always)]
pub fn address(at: &[u8], number: u16) -> Parsed<'_, Address> {
    match u8::try_from(number).map(Address::new) {
        Ok(Ok(address)) => Ok((at, address)),
        _ => fail_with(at, ErrorKind::AddressRange, number.to_le_bytes()),
    }
}

/// A function's name and the `?` or `!` after it.
#[inline(always)]
pub fn function(input: &[u8], naming: Naming) -> Parsed<'_, (&[u8], Action)> {
    let (name, after) = input.split_at_checked(naming.span(input)).unwrap_or_default();
    match after {
        _ if name.is_empty() => fail(after, ErrorKind::Function),
        [b'?', rest @ ..] => Ok((rest, (name, Action::Query))),
        [b'!', rest @ ..] => Ok((rest, (name, Action::Set))),
        [found, ..] if found.is_ascii_alphanumeric() => fail(after, ErrorKind::Function),
        _ => fail(after, ErrorKind::Action),
    }
}

/// A NAK code of `N` digits and the semicolon after it.
#[inline(always)]
pub fn nak_code<const N: usize>(input: &[u8]) -> Parsed<'_, u16> {
    let (rest, code) = digits::<N>(input, ErrorKind::NakCode)?;
    literal(rest, END, ErrorKind::NakCode).map(|(rest, ())| (rest, code))
}

/// The data and the semicolon after it. Gives the data and its sum, which one pass finds.
#[inline(always)]
pub fn data(input: &[u8]) -> Parsed<'_, (&[u8], u8)> {
    let room = input.get(..=MAX_DATA).unwrap_or(input);
    let (mut len, mut sum) = (0, 0_u8);
    while let Some(&byte) = room.get(len) {
        if !is_data(byte) {
            return match input.split_at_checked(len).unwrap_or_default() {
                (data, [_, rest @ ..]) if byte == END => Ok((rest, (data, sum))),
                (_, at) => fail(at, ErrorKind::Data),
            };
        }
        (len, sum) = (len.wrapping_add(1), sum.wrapping_add(byte));
    }
    fail(input.get(MAX_DATA..).unwrap_or_default(), ErrorKind::TooLong)
}

/// The two hex digits after the semicolon.
#[inline(always)]
pub fn checksum(input: &[u8]) -> Parsed<'_, u8> {
    let (rest, high) = nibble(input)?;
    nibble(rest).map(|(rest, low)| (rest, high << 4 | low))
}

#[inline(always)]
fn nibble(input: &[u8]) -> Parsed<'_, u8> {
    byte_as(input, ErrorKind::ChecksumDigit, |byte| match byte {
        b'0'..=b'9' => Some(byte & 0xF),
        b'A'..=b'F' => Some(byte.wrapping_sub(b'A' - 10)),
        _ => None,
    })
}

/// Whom a faulty request was for, if it has an address and has come to its end.
pub fn addressee(bytes: &[u8]) -> Option<Address> {
    let mut head = (|input| starts(input, false), |input| digits::<3>(input, ErrorKind::Address));
    let (body, (_, number)) = head.parse(bytes).ok()?;
    let is_request = matches!(body, [.., END, _, _]) && !is_status(body);
    address(bytes, number).ok().filter(|_| is_request).map(|(_, address)| address)
}
