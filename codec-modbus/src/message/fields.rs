//! The fields that requests and replies share, each with its limits, to read and to write.

use codec_core::{
    grammar::{be_u16, byte, byte_as, fail, need_more, take, whole},
    writer::Writer,
};
use nom::Parser;

use super::{Bits, Diagnostic, EXCEPTION, Function, ReadCode, Registers};
use crate::{
    Error, ErrorKind, Parsed,
    frame::{MAX_PDU_LEN, check_len},
};

const COIL_ON: u16 = 0xFF00;

/// The result of parsing all of `pdu`.
#[inline(always)]
pub(super) fn all<T>(pdu: &[u8], parsed: Parsed<'_, T>) -> Result<T, Error> {
    whole(pdu, parsed, ErrorKind::TooShort, ErrorKind::TooLong)
}

/// Fails at `at` if `check` has.
#[inline(always)]
pub(super) fn checked<'a, T>(at: &'a [u8], check: Result<T, Error>) -> Parsed<'a, T> {
    check.map_or_else(|error| fail(at, error), |value| Ok((at, value)))
}

#[inline(always)]
pub(super) fn check_quantity(quantity: usize, most: u16) -> Result<u16, Error> {
    match u16::try_from(quantity) {
        Ok(quantity) if quantity.wrapping_sub(1) < most => Ok(quantity),
        _ => {
            let limit = if quantity == 0 { 1 } else { most };
            Err(Error::new(ErrorKind::Quantity).with_expected(limit).with_found(quantity))
        }
    }
}

#[inline(always)]
pub(super) fn check_span(address: u16, quantity: usize, most: u16) -> Result<u16, Error> {
    let quantity = check_quantity(quantity, most)?;
    match u32::from(address).wrapping_add(quantity.into()).wrapping_sub(1) {
        ..=0xFFFF => Ok(quantity),
        last => Err(Error::new(ErrorKind::AddressRange).with_expected(u16::MAX).with_found(last)),
    }
}

/// An address and a quantity. The last address is left to [`check_addresses`].
#[inline]
pub(super) fn span(most: u16) -> impl Fn(&[u8]) -> Parsed<'_, (u16, u16)> {
    move |input| {
        let (at_quantity, address) = be_u16(input)?;
        let (rest, quantity) = be_u16(at_quantity)?;
        checked(at_quantity, check_quantity(quantity.into(), most))?;
        Ok((rest, (address, quantity)))
    }
}

/// Checks the last address of the span at `at` in a whole PDU. The specification has a server do
/// this after it has checked every quantity and byte count.
pub(super) fn check_addresses(pdu: &[u8], at: usize) -> Result<(), Error> {
    let Ok((_, (address, quantity))) = span(u16::MAX)(pdu.get(at..).unwrap_or_default()) else {
        return Ok(());
    };
    let checked = check_span(address, quantity.into(), u16::MAX);
    checked.map(drop).map_err(|error| error.at(at.wrapping_add(2)))
}

/// A byte count that `fits`, and so many bytes.
#[inline(always)]
pub(super) fn counted(fits: impl Fn(u8) -> bool) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    move |input| match byte(input)? {
        (rest, count) if fits(count) => take(count.into())(rest),
        (_, count) => fail(input, Error::new(ErrorKind::ByteCount).with_found(count)),
    }
}

/// A byte count that an earlier field has settled, and so many bytes.
pub(super) fn exactly(input: &[u8], expected: u16) -> Parsed<'_, &[u8]> {
    match byte(input)? {
        (rest, count) if expected == count.into() => take(count.into())(rest),
        (_, count) => {
            fail(input, Error::new(ErrorKind::ByteCount).with_expected(expected).with_found(count))
        }
    }
}

#[inline(always)]
pub(super) fn read_bits(input: &[u8]) -> Parsed<'_, Bits<'_>> {
    let (rest, bytes) = counted(|count| matches!(count, 1..=250))(input)?;
    Ok((rest, Bits::of(bytes, usize::MAX)))
}

#[inline(always)]
pub(super) fn read_registers(input: &[u8]) -> Parsed<'_, Registers<'_>> {
    let (rest, bytes) = counted(|count| matches!(count, 2..=250) && count & 1 == 0)(input)?;
    Ok((rest, Registers::of(bytes)))
}

pub(super) fn coil(input: &[u8]) -> Parsed<'_, bool> {
    match be_u16(input)? {
        (rest, value @ (0 | COIL_ON)) => Ok((rest, value == COIL_ON)),
        (_, found) => fail(input, Error::new(ErrorKind::CoilValue).with_found(found)),
    }
}

#[inline]
pub(super) fn coil_word(on: bool) -> u16 {
    if on { COIL_ON } else { 0 }
}

/// A sub-function, and the registers up to the end of the PDU.
pub(super) fn diagnostic(input: &[u8]) -> Parsed<'_, (Diagnostic, Registers<'_>)> {
    match be_u16.map(Diagnostic).parse(input)? {
        (data @ [_, ..], sub_function) if data.len() & 1 == 0 => {
            Ok((&[], (sub_function, Registers::of(data))))
        }
        _ => need_more(),
    }
}

pub(super) fn read_code(input: &[u8]) -> Parsed<'_, ReadCode> {
    byte_as(ErrorKind::ReadCode, |code| code.try_into().ok())(input)
}

#[inline]
pub(super) fn check_function(code: u8) -> Result<Function, Error> {
    match code {
        1..EXCEPTION => Ok(Function(code)),
        _ => Err(Error::new(ErrorKind::Function).with_found(code)),
    }
}

/// A function and two words, which is how most PDUs start.
#[inline(always)]
pub(super) fn write_head(writer: &mut Writer<'_>, function: Function, first: u16, second: u16) {
    let ([a, b], [c, d]) = (first.to_be_bytes(), second.to_be_bytes());
    writer.byte(function.0).byte(a).byte(b).byte(c).byte(d);
}

pub(super) fn write_words(writer: &mut Writer<'_>, words: &[u16]) {
    Registers::from(words).write(writer);
}

/// The byte count of `len` bytes. One that does not fit belongs to a PDU that is refused anyway.
#[inline(always)]
pub(super) fn count(len: usize) -> u8 {
    len.to_le_bytes()[0]
}

/// Writes what `fill` does if `check` accepts it. The rarer functions are checked by their parsers
/// this way, so that their limits are written once.
pub(super) fn write_checked(
    writer: &mut Writer<'_>,
    fill: impl FnOnce(&mut Writer<'_>),
    check: impl FnOnce(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut buffer = [0; MAX_PDU_LEN];
    let mut draft = Writer::new(&mut buffer);
    fill(&mut draft);
    check_len(draft.position())?;
    check(draft.written())?;
    writer.bytes(draft.written());
    Ok(())
}

/// Gives a borrowed view the traits that treat it as the list of what its `iter` yields.
macro_rules! like_a_list {
    ([$($generics:tt)*] $view:ty) => {
        impl<$($generics)*> PartialEq for $view {
            fn eq(&self, other: &Self) -> bool {
                self.iter().eq(other.iter())
            }
        }

        impl<$($generics)*> Eq for $view {}

        impl<$($generics)*> core::fmt::Debug for $view {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_list().entries(self.iter()).finish()
            }
        }
    };
}
pub(super) use like_a_list;

/// Formats that need the length first get it.
#[cfg(feature = "serde")]
pub(super) fn serialize_list<S: serde::Serializer>(
    to: S,
    len: usize,
    mut items: impl Iterator<Item: serde::Serialize>,
) -> Result<S::Ok, S::Error> {
    use serde::ser::SerializeSeq;
    let mut list = to.serialize_seq(Some(len))?;
    items.try_for_each(|item| list.serialize_element(&item))?;
    list.end()
}
