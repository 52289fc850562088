//! The grammar of a telegram.

use codec_core::{
    Outcome,
    grammar::{self, array, byte, byte_as, fail, literal, outcome, take},
};
use codec_mf1::ValveOverride;
use nom::{Parser, sequence::terminated};

use super::{
    Address, Data, END, Error, ErrorKind, ErrorSign, Frame, Letter, NO_VALVE, Reply, Request,
    START, is_data,
};

type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

impl Frame {
    /// Decodes the telegram at the front of `input`.
    #[inline]
    pub fn decode(input: &[u8]) -> Outcome<Self, ErrorKind> {
        outcome(input, frame(input))
    }
}

#[inline]
fn frame(input: &[u8]) -> Parsed<'_, Frame> {
    let (body, ()) = literal(START, ErrorKind::Start)(input)?;
    match byte(body)? {
        (_, b'0'..=b'9') => (address, letter, optional_data)
            .map(|(address, letter, data)| Frame::Request(Request { address, letter, data }))
            .parse(body),
        _ => (error_sign, valve, letter, data)
            .map(|(error, valve, letter, data)| Frame::Reply(Reply { error, valve, letter, data }))
            .parse(body),
    }
}

#[inline]
pub(super) fn address(input: &[u8]) -> Parsed<'_, Address> {
    let digit = || byte_as(ErrorKind::Address, |byte| byte.is_ascii_digit().then_some(byte & 0xF));
    (digit(), digit())
        .map(|(tens, ones)| Address(tens.wrapping_mul(10).wrapping_add(ones)))
        .parse(input)
}

#[inline]
fn error_sign(input: &[u8]) -> Parsed<'_, ErrorSign> {
    let sign = |byte| ErrorSign::ALL.into_iter().find(|&sign| sign as u8 == byte);
    byte_as(ErrorKind::ErrorSign, sign)(input)
}

#[inline]
fn valve(input: &[u8]) -> Parsed<'_, Option<ValveOverride>> {
    let valve = |byte| match byte {
        NO_VALVE => Some(None),
        _ => ValveOverride::ALL.into_iter().find(|&valve| Letter(byte) == valve.into()).map(Some),
    };
    byte_as(ErrorKind::Valve, valve)(input)
}

#[inline]
fn letter(input: &[u8]) -> Parsed<'_, Letter> {
    byte_as(ErrorKind::Letter, |byte| byte.is_ascii_alphabetic().then_some(Letter(byte)))(input)
}

#[inline]
fn optional_data(input: &[u8]) -> Parsed<'_, Option<Data>> {
    match byte(input)? {
        (rest, END) => Ok((rest, None)),
        _ => data.map(Some).parse(input),
    }
}

/// The value and the CR after it. With no checksum, only its length shows a lost character.
#[inline]
fn data(input: &[u8]) -> Parsed<'_, Data> {
    const LEN: usize = size_of::<Data>();
    let len = input.iter().take(LEN).take_while(|&&byte| is_data(byte)).count();
    if len == LEN {
        return terminated(array, literal(END, ErrorKind::End)).parse(input);
    }
    let (after, _) = take(len)(input)?;
    match byte(after)? {
        (_, END) => {
            fail(after, Error::new(ErrorKind::DataLength).with_expected(LEN).with_found(len))
        }
        (_, found) => fail(after, Error::new(ErrorKind::Data).with_found(found)),
    }
}
