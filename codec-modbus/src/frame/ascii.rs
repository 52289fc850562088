//! Modbus ASCII: `:`, then unit, PDU and LRC in hex, then CR LF.

use codec_core::{
    Outcome, Scan,
    grammar::{byte, byte_as, fail, literal, outcome},
    writer::Writer,
};
use nom::Parser;

use super::{MAX_PDU_LEN, Pdu, PduBuffer, Tolerances, Unit};
use crate::{Error, ErrorKind, Parsed};

pub(crate) const START: u8 = b':';
/// A colon in noise is not followed by most of a unit and a function.
pub(crate) const HEADER_LEN: usize = ":0103".len();
pub(crate) const HEADER_DIGITS: usize = 3;

/// An ASCII frame.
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

impl Frame<PduBuffer> {
    /// The longest frame.
    pub const MAX_LEN: usize = ":\r\n".len() + 2 * (MAX_PDU_LEN + 2);

    /// Decodes the frame at the front of `input`, strictly.
    #[inline]
    pub fn decode(input: &[u8]) -> Outcome<Self, ErrorKind> {
        let mut pdu = PduBuffer::EMPTY;
        outcome(input, frame(input, Tolerances::NONE, &mut pdu)).map(|(unit, _)| Self { unit, pdu })
    }

    /// Decodes with `allowed` turned on, and reports those that were needed.
    #[inline]
    pub fn decode_with(
        input: &[u8],
        allowed: Tolerances,
    ) -> Outcome<(Self, Tolerances), ErrorKind> {
        let mut pdu = PduBuffer::EMPTY;
        let parsed = frame(input, allowed, &mut pdu);
        outcome(input, parsed).map(|(unit, used)| (Self { unit, pdu }, used))
    }
}

impl<P: Pdu> Frame<P> {
    /// Writes the frame to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut pdu = PduBuffer::EMPTY;
        pdu.set(&self.pdu)?;
        let mut writer = Writer::new(buffer);
        writer.byte(START).hex(self.unit.0);
        for &byte in pdu.iter() {
            writer.hex(byte);
        }
        writer.hex(lrc(self.unit.0, &pdu)).bytes(b"\r\n").finish()
    }
}

#[inline]
fn lrc(unit: u8, pdu: &[u8]) -> u8 {
    pdu.iter().fold(unit, |sum, &byte| sum.wrapping_add(byte)).wrapping_neg()
}

/// Marks in [`DIGITS`], above the digit's value.
const LOWER: u8 = 0x10;
const NO_DIGIT: u8 = 0x20;

#[expect(clippy::indexing_slicing, reason = "checked while compiling")]
static DIGITS: [u8; 256] = {
    let (mut digits, mut value) = ([NO_DIGIT; 256], 0);
    while value < 16 {
        digits[b"0123456789abcdef"[value as usize] as usize] = value | LOWER;
        digits[b"0123456789ABCDEF"[value as usize] as usize] = value;
        value += 1;
    }
    digits
};

#[inline]
fn digit(character: u8) -> u8 {
    *DIGITS.get(usize::from(character)).unwrap_or(&NO_DIGIT)
}

/// What follows the colon.
pub(crate) enum Piece {
    Byte(u8),
    /// The line's end, with the tolerance that it needed.
    End(Tolerances),
}

/// Two hex digits, as their byte and the marks of both.
#[inline(always)]
fn hex_byte(input: &[u8], allowed: Tolerances) -> Parsed<'_, (u8, u8)> {
    let refused =
        if allowed.contains(Tolerances::LOWER_CASE) { NO_DIGIT } else { NO_DIGIT | LOWER };
    let nibble = byte_as(ErrorKind::HexDigit, |c| Some(digit(c)).filter(|d| d & refused == 0));
    let (rest, high) = nibble(input)?;
    let (rest, low) = nibble(rest)?;
    Ok((rest, (high << 4 | low & 0xF, high | low)))
}

#[inline(always)]
pub(crate) fn piece(input: &[u8], allowed: Tolerances) -> Parsed<'_, Piece> {
    let end = |character| literal(character, ErrorKind::LineEnd);
    match byte(input)? {
        (rest, b'\n') if allowed.contains(Tolerances::BARE_LINE_FEED) => {
            Ok((rest, Piece::End(Tolerances::BARE_LINE_FEED)))
        }
        (_, b'\r' | b'\n' | START) => {
            (end(b'\r'), end(b'\n')).map(|_| Piece::End(Tolerances::NONE)).parse(input)
        }
        _ => hex_byte(input, allowed).map(|(rest, (byte, _))| (rest, Piece::Byte(byte))),
    }
}

pub(crate) fn too_long() -> Error {
    Error::new(ErrorKind::TooLong).with_expected(MAX_PDU_LEN)
}

/// The PDU in the bytes after the unit, which end with the LRC. An error's place is in the text.
#[inline(always)]
pub(crate) fn checked_pdu(unit: u8, bytes: &[u8]) -> Result<&[u8], Error> {
    let place_after = |bytes: &[u8]| bytes.len().wrapping_mul(2).wrapping_add(":01".len());
    let Some((pdu @ [_, ..], &[found])) = bytes.split_last_chunk() else {
        return Err(Error::new(ErrorKind::TooShort).at(place_after(bytes)));
    };
    match lrc(unit, pdu) {
        expected if expected == found => Ok(pdu),
        expected => {
            let error = Error::new(ErrorKind::Checksum).with_expected(expected).with_found(found);
            Err(error.at(place_after(pdu)))
        }
    }
}

fn frame<'a>(
    input: &'a [u8],
    allowed: Tolerances,
    pdu: &mut PduBuffer,
) -> Parsed<'a, (Unit, Tolerances)> {
    let (body, ()) = literal(START, ErrorKind::Start)(input)?;
    let (mut tail, (unit, mut marks)) = hex_byte(body, allowed)?;
    let mut count = 0_usize;
    for (slot, pair) in pdu.bytes.iter_mut().zip(tail.chunks_exact(2)) {
        let Ok((_, (byte, mark))) = hex_byte(pair, allowed) else { break };
        (*slot, marks, count) = (byte, marks | mark, count.wrapping_add(1));
    }
    tail = tail.get(count.wrapping_mul(2)..).unwrap_or_default();
    let (rest, Piece::End(mut used)) = piece(tail, allowed)? else {
        return fail(tail, too_long());
    };
    if marks & LOWER != 0 {
        used |= Tolerances::LOWER_CASE;
    }
    pdu.len = match checked_pdu(unit, pdu.bytes.get(..count).unwrap_or_default()) {
        Ok(checked) => checked.len(),
        Err(error) => {
            return fail(error.offset().and_then(|at| input.get(at..)).unwrap_or(tail), error);
        }
    };
    Ok((rest, (Unit(unit), used)))
}

/// Gives each frame with the tolerances that it needed.
pub type Deframer = codec_core::Deframer<Framing, { Frame::MAX_LEN }>;

/// The settings of a [`Deframer`]. The default is strict.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Framing {
    allowed: Tolerances,
}

impl Framing {
    /// Lets these quirks through.
    pub const fn new(allowed: Tolerances) -> Self {
        Self { allowed }
    }
}

impl codec_core::Framing for Framing {
    type Frame<'a> = (Frame<PduBuffer>, Tolerances);
    type Kind = ErrorKind;

    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<Self::Frame<'a>, ErrorKind> {
        let [START, body @ ..] = window else { return Scan::Skip(1) };
        let error = match Frame::decode_with(window, self.allowed) {
            Outcome::Complete(frame, len) => return Scan::Frame(frame, len),
            Outcome::NeedMore => return Scan::NeedMore,
            Outcome::Invalid(error) => error,
        };
        // A bad frame ends with its line, or where the next one starts.
        let len = match body.iter().zip(1_usize..).find(|(byte, _)| matches!(**byte, START | b'\n'))
        {
            Some((&START, at)) => at,
            Some((_, at)) => at.wrapping_add(1),
            None if last => window.len(),
            None => return Scan::NeedMore,
        };
        let header = window.iter().take(len.min(HEADER_LEN));
        if header.filter(|character| character.is_ascii_hexdigit()).count() < HEADER_DIGITS {
            return Scan::Skip(1);
        }
        Scan::Invalid(error, len)
    }
}
