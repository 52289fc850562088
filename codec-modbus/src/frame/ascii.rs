//! Modbus ASCII: `:`, then unit, PDU and LRC in hex, then CR LF.

use codec_core::{
    Outcome, Scan,
    grammar::{byte, byte_as, fail, literal, outcome, take},
    writer::Writer,
};
use nom::Parser;

use super::{MAX_PDU_LEN, Pdu, PduBuffer, Tolerances, Unit};
use crate::{Error, ErrorKind, Parsed};

const START: u8 = b':';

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

fn frame<'a>(
    input: &'a [u8],
    allowed: Tolerances,
    pdu: &mut PduBuffer,
) -> Parsed<'a, (Unit, Tolerances)> {
    let refused =
        if allowed.contains(Tolerances::LOWER_CASE) { NO_DIGIT } else { NO_DIGIT | LOWER };
    let nibble = || byte_as(ErrorKind::HexDigit, |c| Some(digit(c)).filter(|d| d & refused == 0));
    let (body, ((), high, low)) =
        (literal(START, ErrorKind::Start), nibble(), nibble()).parse(input)?;
    let unit = high << 4 | low & 0xF;

    let (mut marks, mut count) = (high | low, 0_usize);
    for (slot, pair) in pdu.bytes.iter_mut().zip(body.chunks_exact(2)) {
        let [high, low] = *pair else { break };
        let (high, low) = (digit(high), digit(low));
        if (high | low) & refused != 0 {
            break;
        }
        (*slot, marks, count) = (high << 4 | low & 0xF, marks | high | low, count.wrapping_add(1));
    }
    let (tail, _) = take(count.wrapping_mul(2))(body)?;
    let (rest, mut used) = match byte(tail)? {
        (rest, b'\n') if allowed.contains(Tolerances::BARE_LINE_FEED) => {
            (rest, Tolerances::BARE_LINE_FEED)
        }
        (_, b'\r' | b'\n' | START) => {
            let end = |character| literal(character, ErrorKind::LineEnd);
            (end(b'\r'), end(b'\n')).map(|_| Tolerances::NONE).parse(tail)?
        }
        _ => {
            // Either of the two is no digit, or the pair had no room.
            (nibble(), nibble()).parse(tail)?;
            return fail(tail, Error::new(ErrorKind::TooLong).with_expected(MAX_PDU_LEN));
        }
    };
    if marks & LOWER != 0 {
        used |= Tolerances::LOWER_CASE;
    }
    let Some(([_, ..], &[found])) = pdu.bytes.get(..count).and_then(<[u8]>::split_last_chunk)
    else {
        return fail(tail, ErrorKind::TooShort);
    };
    pdu.len = count.wrapping_sub(1);
    let expected = lrc(unit, pdu);
    if found != expected {
        let error = Error::new(ErrorKind::Checksum).with_expected(expected).with_found(found);
        return fail(take(pdu.len.wrapping_mul(2))(body)?.0, error);
    }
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
        // A colon in noise is not followed by most of a unit and a function.
        let header = window.iter().take(len.min(":0103".len()));
        if header.filter(|character| character.is_ascii_hexdigit()).count() < 3 {
            return Scan::Skip(1);
        }
        Scan::Invalid(error, len)
    }
}
