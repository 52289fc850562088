//! Modbus RTU: unit, PDU, CRC. Frames are found by length and CRC, so no timing is needed.

pub(crate) mod crc;
mod framing;
mod gap;
mod header;

use codec_core::{
    Direction, Outcome,
    grammar::{byte, fail, le_u16, need_more, outcome, take},
    writer::Writer,
};
pub use framing::{Deframer, Framing};
pub(crate) use header::starts_soundly;

use super::{
    MAX_PDU_LEN, Pdu, Unit,
    length::{Length, length},
};
use crate::{
    Error, ErrorKind, Parsed,
    message::{Diagnostic, Function},
};

/// The unit and the CRC.
pub(crate) const OVERHEAD: usize = 3;
pub(crate) const MIN_LEN: usize = OVERHEAD + 1;

/// An RTU frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Frame<P> {
    /// Who it is for, or from.
    pub unit: Unit,
    /// The function code and its data.
    pub pdu: P,
}

impl<'a> Frame<&'a [u8]> {
    /// The longest frame.
    pub const MAX_LEN: usize = OVERHEAD + MAX_PDU_LEN;

    /// Decodes the frame at the front of `input`, whose length depends on who sent it.
    ///
    /// Where the function gives no length, the frame is all of `input`, once its CRC holds.
    #[inline(always)]
    pub fn decode(input: &'a [u8], from: Direction) -> Outcome<Self, ErrorKind> {
        outcome(input, frame(input, from))
    }

    /// The frame in `bytes`, which are known to be exactly one.
    #[inline]
    pub(crate) fn of(bytes: &'a [u8]) -> Self {
        match bytes {
            [unit, pdu @ .., _, _] => Self { unit: Unit(*unit), pdu },
            _ => Self { unit: Unit::BROADCAST, pdu: &[] },
        }
    }
}

impl<P: Pdu> Frame<P> {
    /// Writes the frame to the front of `buffer`, and returns its length.
    #[inline(always)]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        self.pdu.write(writer.byte(self.unit.0))?;
        let [low, high] = crc::of(writer.written()).to_le_bytes();
        writer.byte(low).byte(high).finish()
    }
}

#[inline(always)]
fn frame(input: &[u8], from: Direction) -> Parsed<'_, Frame<&[u8]>> {
    let (body, unit) = byte(input)?;
    let len = match length(body, from) {
        Length::Known(len)
            if len <= MAX_PDU_LEN && body.first() != Some(&Function::DIAGNOSTICS.0) =>
        {
            len
        }
        length => irregular_len(input, length)?.1,
    };
    let (tail, pdu) = take(len)(body)?;
    let (rest, found) = le_u16(tail)?;
    let expected = crc::of(take(len.wrapping_add(1))(input)?.1);
    if found != expected {
        return fail(tail, wrong_crc(expected, found));
    }
    Ok((rest, Frame { unit: Unit(unit), pdu }))
}

/// The length of a PDU whose first bytes do not settle it.
#[cold]
fn irregular_len(input: &[u8], length: Length) -> Parsed<'_, usize> {
    let is_whole =
        |bytes: &[u8]| (MIN_LEN..=Frame::MAX_LEN).contains(&bytes.len()) && crc::of(bytes) == 0;
    let too_long = Error::new(ErrorKind::TooLong).with_expected(MAX_PDU_LEN);
    // The loopback diagnostic may have more than the usual two bytes of data.
    let is_loopback =
        input.get(1..).and_then(Diagnostic::of) == Some(Diagnostic::RETURN_QUERY_DATA);
    let ends_after = |len: usize| input.get(..len.wrapping_add(OVERHEAD)).is_some_and(is_whole);
    let all = input.len().wrapping_sub(OVERHEAD);
    match length {
        Length::Known(len) if len > MAX_PDU_LEN => fail(input, too_long.with_found(len)),
        Length::Known(len) if !is_loopback || ends_after(len) => Ok((input, len)),
        Length::Known(usual) if is_whole(input) && all > usual => Ok((input, all)),
        Length::Unknown if is_whole(input) => Ok((input, all)),
        _ if input.len() >= Frame::MAX_LEN => fail(input, too_long),
        _ => need_more(),
    }
}

/// Shows both in the order of the wire, which has the low byte first.
#[inline]
fn wrong_crc(expected: u16, found: u16) -> Error {
    Error::new(ErrorKind::Checksum)
        .with_expected(expected.swap_bytes())
        .with_found(found.swap_bytes())
}

/// Checks the CRC of what should be exactly one frame.
#[inline]
pub(crate) fn check_crc(bytes: &[u8]) -> Result<(), Error> {
    let (body, found) = bytes.split_last_chunk().ok_or(ErrorKind::TooShort)?;
    match (crc::of(body), u16::from_le_bytes(*found)) {
        (expected, found) if expected == found => Ok(()),
        (expected, found) => Err(wrong_crc(expected, found).at(body.len())),
    }
}

/// What a line without bias resistors reads as when a driver turns on or off.
#[inline]
pub(crate) fn is_filler(byte: &u8) -> bool {
    matches!(byte, 0x00 | 0xFF)
}
