//! Modbus TCP: a seven-byte header, then the PDU. It has no checksum of its own.

use codec_core::{
    Direction, Outcome, Scan,
    grammar::{be_u16, byte, fail, outcome, take},
    writer::Writer,
};

use super::{
    MAX_PDU_LEN, Pdu, Unit,
    length::{Length, length},
};
use crate::{Error, ErrorKind, Parsed, message::Function};

pub(crate) const HEADER_LEN: usize = 7;
const LENGTH_AT: usize = 4;

/// A TCP frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Frame<P> {
    /// The client's number for the request, which the reply repeats.
    pub transaction: u16,
    /// Who it is for, or from.
    pub unit: Unit,
    /// The function code and its data.
    pub pdu: P,
}

impl<'a> Frame<&'a [u8]> {
    /// The longest frame.
    pub const MAX_LEN: usize = HEADER_LEN + MAX_PDU_LEN;

    /// Decodes the frame at the front of `input`.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        let parsed = header(input).and_then(|(body, (transaction, unit, len))| {
            take(len)(body).map(|(rest, pdu)| (rest, Self { transaction, unit, pdu }))
        });
        outcome(input, parsed)
    }
}

impl<P: Pdu> Frame<P> {
    /// Writes the frame to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let [high, low] = self.transaction.to_be_bytes();
        let mut writer = Writer::new(buffer);
        self.pdu.write(writer.bytes(&[high, low, 0, 0, 0, 0, self.unit.0]))?;
        let len = writer.finish()?;
        // The length counts the unit too, and always fits its low byte.
        if let Some(slot) = buffer.get_mut(LENGTH_AT + 1) {
            *slot = len.wrapping_sub(HEADER_LEN - 1).to_le_bytes()[0];
        }
        Ok(len)
    }
}

/// The transaction, the unit, and the length of the PDU.
#[inline]
fn header(input: &[u8]) -> Parsed<'_, (u16, Unit, usize)> {
    let (at_protocol, transaction) = be_u16(input)?;
    let (at_length, protocol) = be_u16(at_protocol)?;
    if protocol != 0 {
        let error = Error::new(ErrorKind::ProtocolId).with_expected(0).with_found(protocol);
        return fail(at_protocol, error);
    }
    let (at_unit, length) = be_u16(at_length)?;
    let len @ 1..=MAX_PDU_LEN = usize::from(length).wrapping_sub(1) else {
        return fail(at_length, Error::new(ErrorKind::Length).with_found(length));
    };
    byte(at_unit).map(|(rest, unit)| (rest, (transaction, Unit(unit), len)))
}

/// The lengths that the function gives the PDU in `body`, as a request and as a reply.
fn own_lengths(body: &[u8], len: usize) -> [Length; 2] {
    let pdu = body.get(..len).unwrap_or(body);
    [Direction::Host, Direction::Device].map(|from| length(pdu, from))
}

/// Whether `bytes` start with a header whose length fits a known function. `None` if too early.
pub(crate) fn is_sound(bytes: &[u8], last: bool) -> Option<bool> {
    let (body, (.., len)) = match header(bytes) {
        Ok(parsed) => parsed,
        Err(cause) => return (last || !cause.is_incomplete()).then_some(false),
    };
    if body.first().is_some_and(|code| Function(code & 0x7F).name().is_none()) {
        return Some(false);
    }
    let lengths = own_lengths(body, len);
    let fits = lengths.contains(&Length::Known(len));
    let may_yet_fit =
        body.len() < len && lengths.iter().any(|own| matches!(own, Length::AtLeast(_)));
    (fits || last || !may_yet_fit).then_some(fits)
}

/// The length of the frame whose header `bytes` start with.
pub(crate) fn frame_len(bytes: &[u8]) -> Option<usize> {
    header(bytes).ok().map(|(_, (.., len))| len.wrapping_add(HEADER_LEN))
}

/// Noise has neither the protocol identifier nor the length of a header.
pub(crate) fn resembles_header(bytes: &[u8]) -> bool {
    let has_protocol = bytes.get(2..LENGTH_AT + 2).is_some_and(|rest| rest.starts_with(&[0, 0]));
    let has_length = matches!(bytes.get(LENGTH_AT..=HEADER_LEN), Some([0, 2..=254, ..]));
    has_protocol || has_length
}

/// It holds two frames, so that it can look for the next header behind a bad one.
pub type Deframer = codec_core::Deframer<Framing, { 2 * Frame::MAX_LEN }>;

/// The state of a [`Deframer`]. After a bad header, it goes on at the next one whose length fits
/// its function.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Framing {
    /// Nothing says that a frame starts here.
    adrift: bool,
}

type Verdict<'a> = Scan<Frame<&'a [u8]>, ErrorKind>;

impl Framing {
    /// `None` until there is enough to go by.
    fn judge<'a>(&mut self, window: &'a [u8], last: bool) -> Option<Verdict<'a>> {
        let sound_at = |at: usize| is_sound(window.get(at..).unwrap_or_default(), last);
        if self.adrift && !sound_at(0)? {
            self.adrift = !(last && window.len() == 1);
            return Some(Scan::Skip(1));
        }
        self.adrift = false;
        // A length that is too great must not swallow the next frame.
        if let (Ok((body, (.., len))), false) = (header(window), sound_at(0)?) {
            for own in own_lengths(body, len) {
                let Length::Known(own) = own else { continue };
                let end = own.wrapping_add(HEADER_LEN);
                if own < len && body.first() != Some(&8) && sound_at(end)? {
                    let error = Error::new(ErrorKind::Length).at(LENGTH_AT);
                    let error = error.with_expected(own.wrapping_add(1));
                    return Some(Scan::Invalid(error.with_found(len.wrapping_add(1)), end));
                }
            }
        }
        let error = match Frame::decode(window) {
            Outcome::Complete(frame, len) => return Some(Scan::Frame(frame, len)),
            Outcome::NeedMore => return None,
            Outcome::Invalid(error) => error,
        };
        let mut len = 1;
        while len < Frame::MAX_LEN && !(last && len == window.len()) && !sound_at(len)? {
            len = len.wrapping_add(1);
        }
        self.adrift = len == Frame::MAX_LEN && !(last && len == window.len());
        let is_frame = resembles_header(window.get(..len)?);
        Some(if is_frame { Scan::Invalid(error, len) } else { Scan::Skip(len) })
    }
}

impl codec_core::Framing for Framing {
    type Frame<'a> = Frame<&'a [u8]>;
    type Kind = ErrorKind;

    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Verdict<'a> {
        self.judge(window, last).unwrap_or(Scan::NeedMore)
    }

    fn restart(&mut self) {
        self.adrift = false;
    }
}
