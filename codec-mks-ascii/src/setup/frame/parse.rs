//! The grammar of a line.

use codec_core::{
    Direction, Outcome,
    grammar::{self, byte, fail, literal, outcome, take, take_while},
};
use nom::{Parser, sequence::preceded};

use super::{
    COMMENT, Error, ErrorKind, Frame, Reply, Request, Statement, is_blank, is_end, is_name,
    is_text, is_value,
};

type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

impl<'a> Frame<'a> {
    /// Decodes the line at the front of `input`.
    ///
    /// Without the sender, a line is the host's if it starts with `$`, `?` or `*`, or with `!` and a
    /// letter. So an error code is taken to be no word, and a value to start with none of those.
    #[inline]
    pub fn decode(input: &'a [u8], from: Option<Direction>) -> Outcome<Self, ErrorKind> {
        outcome(input, frame(input, from))
    }
}

fn frame(input: &[u8], from: Option<Direction>) -> Parsed<'_, Frame<'_>> {
    check_line(input)?;
    let (line, _) = blanks(input)?;
    let from_host = match (from, byte(line)?) {
        (Some(from), _) => from == Direction::Host,
        (None, (rest, b'!')) => preceded(blanks, byte).parse(rest)?.1.is_ascii_alphabetic(),
        (None, (_, mark)) => matches!(mark, b'$' | b'?' | b'*'),
    };
    let (end, frame) = if from_host {
        (statement, comment)
            .map(|(statement, comment)| Frame::Request(Request { statement, comment }))
            .parse(line)?
    } else {
        reply.map(Frame::Reply).parse(line)?
    };
    byte(end).map(|(rest, _)| (rest, frame))
}

/// Passes only a line that has ended, so that what follows needs no limits.
fn check_line(input: &[u8]) -> Parsed<'_, ()> {
    let len = input.iter().take(Frame::MAX_LEN - 1).take_while(|&&byte| is_text(byte)).count();
    let (after, _) = take(len)(input)?;
    match byte(after)? {
        (_, found) if is_end(found) => Ok((input, ())),
        (_, found) => fail(after, unfit(found)),
    }
}

/// Why a line cannot go on with `found`: if that is text, the line is full.
pub(super) fn unfit(found: u8) -> Error {
    if is_text(found) {
        Error::new(ErrorKind::TooLong).with_expected(Frame::MAX_LEN)
    } else {
        Error::new(ErrorKind::Character).with_found(found)
    }
}

/// The object and instance that a `$` line selects. Whatever text follows them, the line decodes.
pub fn selection(line: &[u8]) -> Option<(&[u8], u16)> {
    let mut head = preceded((blanks, literal(b'$', ErrorKind::Start)), (name, instance));
    head.parse(line).ok().map(|(_, selection)| selection)
}

fn statement(input: &[u8]) -> Parsed<'_, Statement<'_>> {
    match byte(input)? {
        (rest, b'$') => (name, instance, word, words(is_value))
            .map(|(object, instance, parameter, value)| Statement::Select {
                object,
                instance,
                parameter,
                value,
            })
            .parse(rest),
        (rest, b'!') => (name, required(words(is_value), ErrorKind::MissingValue))
            .map(|(parameter, value)| Statement::Set { parameter, value })
            .parse(rest),
        (rest, b'?') => name.map(Statement::Query).parse(rest),
        (rest, b'*') => name.map(Statement::Run).parse(rest),
        (_, found) => fail(input, Error::new(ErrorKind::Start).with_found(found)),
    }
}

fn comment(input: &[u8]) -> Parsed<'_, Option<&[u8]>> {
    let (at, _) = blanks(input)?;
    match byte(at)? {
        (rest, COMMENT) => take_while(is_text).map(Some).parse(rest),
        (_, found) if is_end(found) => Ok((at, None)),
        _ => fail(at, ErrorKind::Trailing),
    }
}

fn reply(input: &[u8]) -> Parsed<'_, Reply<'_>> {
    match byte(input)? {
        (rest, b'!') => {
            required(words(is_text), ErrorKind::MissingValue).map(Reply::Error).parse(rest)
        }
        _ => words(is_text).map(Reply::Value).parse(input),
    }
}

fn instance(input: &[u8]) -> Parsed<'_, u16> {
    let (at, _) = blanks(input)?;
    let (rest, (zeros, digits)) =
        (take_while(|byte| byte == b'0'), take_while(is_name)).parse(at)?;
    let number = digits.iter().try_fold(0_u16, |number, digit| {
        number.checked_mul(10)?.checked_add(digit.is_ascii_digit().then_some(digit & 0xF)?.into())
    });
    match number {
        Some(number) if !(zeros.is_empty() && digits.is_empty()) => Ok((rest, number)),
        _ => fail(at, ErrorKind::Instance),
    }
}

#[inline]
fn blanks(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_while(is_blank)(input)
}

/// The next word, or nothing.
#[inline]
fn word(input: &[u8]) -> Parsed<'_, &[u8]> {
    preceded(blanks, take_while(is_name)).parse(input)
}

fn name(input: &[u8]) -> Parsed<'_, &[u8]> {
    required(word, ErrorKind::Name)(input)
}

/// All that `accept` takes, without the blanks around it.
fn words(accept: impl Fn(u8) -> bool) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    move |input| take_while(&accept).map(<[u8]>::trim_ascii).parse(input)
}

fn required(
    text: impl Fn(&[u8]) -> Parsed<'_, &[u8]>,
    kind: ErrorKind,
) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    move |input| match text(input)? {
        (rest, []) => fail(rest, kind),
        found => Ok(found),
    }
}
