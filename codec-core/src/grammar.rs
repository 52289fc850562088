//! The nom leaves and error plumbing under every parser. Shared by the codecs; not public API.
//!
//! nom's own byte leaves stay out-of-line calls unless the user's profile has LTO, which a library
//! cannot count on. These inline, and combine with nom's combinators like any other parser.

use nom::{Err, IResult, Needed, error::ParseError};

use crate::{Error, Kind, Outcome};

/// An error on its way up, placed by how much input was left at the byte at fault.
#[derive(Clone, Copy, Debug)]
pub struct Fault<K: Copy> {
    error: Error<K>,
    remaining: usize,
}

impl<K: Kind> ParseError<&[u8]> for Fault<K> {
    #[inline]
    fn from_error_kind(at: &[u8], _: nom::error::ErrorKind) -> Self {
        let error = Error::new(K::SYNTAX);
        let error = at.first().map_or(error, |&found| error.with_found(found));
        Self { error, remaining: at.len() }
    }

    #[inline]
    fn append(_: &[u8], _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

pub type Parsed<'a, T, K> = IResult<&'a [u8], T, Fault<K>>;

/// Fails, blaming the first byte of `at`, which must be a tail of the input.
#[inline]
pub fn fail<T, K: Kind>(at: &[u8], error: impl Into<Error<K>>) -> Result<T, Err<Fault<K>>> {
    Err(Err::Error(Fault { error: error.into(), remaining: at.len() }))
}

#[inline]
pub fn need_more<T, K: Kind>() -> Result<T, Err<Fault<K>>> {
    Err(Err::Incomplete(Needed::Unknown))
}

#[inline]
pub fn array<const N: usize, K: Kind>(input: &[u8]) -> Parsed<'_, [u8; N], K> {
    input.split_first_chunk().map_or_else(need_more, |(bytes, rest)| Ok((rest, *bytes)))
}

#[inline]
pub fn byte<K: Kind>(input: &[u8]) -> Parsed<'_, u8, K> {
    array(input).map(|(rest, [byte])| (rest, byte))
}

#[inline]
pub fn be_u16<K: Kind>(input: &[u8]) -> Parsed<'_, u16, K> {
    array(input).map(|(rest, bytes)| (rest, u16::from_be_bytes(bytes)))
}

#[inline]
pub fn le_u16<K: Kind>(input: &[u8]) -> Parsed<'_, u16, K> {
    array(input).map(|(rest, bytes)| (rest, u16::from_le_bytes(bytes)))
}

#[inline]
pub fn le_u32<K: Kind>(input: &[u8]) -> Parsed<'_, u32, K> {
    array(input).map(|(rest, bytes)| (rest, u32::from_le_bytes(bytes)))
}

#[inline]
pub fn take<K: Kind>(count: usize) -> impl Fn(&[u8]) -> Parsed<'_, &[u8], K> {
    move |input| {
        input.split_at_checked(count).map_or_else(need_more, |(bytes, rest)| Ok((rest, bytes)))
    }
}

/// The bytes before the first that `accept` refuses. Needs more if there is no such byte.
#[inline]
pub fn take_while<K: Kind>(accept: impl Fn(u8) -> bool) -> impl Fn(&[u8]) -> Parsed<'_, &[u8], K> {
    move |input| {
        let end = input.iter().position(|&byte| !accept(byte));
        end.map_or_else(need_more, |end| take(end)(input))
    }
}

/// Exactly this byte.
#[inline]
pub fn literal<K: Kind>(expected: u8, kind: K) -> impl Fn(&[u8]) -> Parsed<'_, (), K> {
    move |input| match byte(input)? {
        (rest, found) if found == expected => Ok((rest, ())),
        (_, found) => fail(input, Error::new(kind).with_expected(expected).with_found(found)),
    }
}

/// One byte, as what `convert` makes of it.
#[inline]
pub fn byte_as<T, K: Kind>(
    kind: K,
    convert: impl Fn(u8) -> Option<T>,
) -> impl Fn(&[u8]) -> Parsed<'_, T, K> {
    move |input| {
        let (rest, found) = byte(input)?;
        match convert(found) {
            Some(value) => Ok((rest, value)),
            None => fail(input, Error::new(kind).with_found(found)),
        }
    }
}

/// The public form of a stream parser's result.
#[inline]
pub fn outcome<T, K: Kind>(input: &[u8], parsed: Parsed<'_, T, K>) -> Outcome<T, K> {
    match parsed {
        Ok((rest, value)) => Outcome::Complete(value, input.len().wrapping_sub(rest.len())),
        Err(Err::Incomplete(_)) => Outcome::NeedMore,
        Err(Err::Error(fault) | Err::Failure(fault)) => {
            Outcome::Invalid(fault.error.at(input.len().wrapping_sub(fault.remaining)))
        }
    }
}

/// The public form of a payload parser's result: `input` is all there is, and all must be used.
#[inline]
pub fn whole<T, K: Kind>(
    input: &[u8],
    parsed: Parsed<'_, T, K>,
    too_short: K,
    too_long: K,
) -> Result<T, Error<K>> {
    match outcome(input, parsed) {
        Outcome::Complete(value, len) if len == input.len() => Ok(value),
        Outcome::Complete(_, len) => {
            Err(Error::new(too_long).at(len).with_expected(len).with_found(input.len()))
        }
        Outcome::NeedMore => Err(Error::new(too_short).at(input.len()).with_found(input.len())),
        Outcome::Invalid(error) => Err(error),
    }
}
