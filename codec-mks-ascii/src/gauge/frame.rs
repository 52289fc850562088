//! Bytes to envelopes and back: `@253PR4?;FF` and `@253ACK1.23E-3;FF`.

use codec_core::{
    Direction, Outcome, Scan, flag_set,
    grammar::{fail, outcome},
    writer::Writer,
};
use nom::Parser;

use super::{Error, ErrorKind};
use crate::envelope::{
    END, MAX_DATA, Naming, START, UNCHECKED,
    encode::{self, three_digits},
    framing::{CAPACITY, MOST_STARTS, verdict},
    is_status,
    parse::{self, Parsed, data, digits, function, starts, unexpected, wrong_checksum},
};
pub use crate::g_series::frame::{Action, Address};

pub(super) const LONGEST_FUNCTION: usize = 8;
const NAMING: Naming = Naming { longest: LONGEST_FUNCTION, digits: true };

flag_set! {
    /// Quirks of real gauges that a decoder lets through on request.
    pub struct Tolerances(u8) {
        /// A reply has no `@`, as from a 937B with firmware older than February 2012.
        LOST_START = 1, "lost-start";
    }
}

/// What a host sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request<'a> {
    /// Who it is for.
    pub address: Address,
    /// A letter, then up to seven letters and digits. It does not start with `ACK` or `NAK`.
    pub function: &'a [u8],
    /// Whether it asks or tells.
    pub action: Action,
    /// Printable ASCII other than `@` and `;`.
    pub data: &'a [u8],
}

/// What a gauge says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Status<'a> {
    /// Done, with any data.
    Ack(&'a [u8]),
    /// Refused, with a code or without. A code has three digits, but 8 and 9 have one.
    Nak(Option<u16>),
}

/// What a gauge sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Reply<'a> {
    /// The gauge's own, also when it was asked at 254.
    pub address: Address,
    /// What it says.
    pub status: Status<'a>,
}

/// Anything on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Frame<'a> {
    /// From the host.
    Request(Request<'a>),
    /// From a gauge.
    Reply(Reply<'a>),
}

impl<'a> Frame<'a> {
    /// The most data in a frame.
    pub const MAX_DATA: usize = MAX_DATA;
    /// The longest frame that the encoder writes.
    pub const MAX_LEN: usize = "@001".len() + LONGEST_FUNCTION + MAX_DATA + "?;FF".len();

    /// Who sent it.
    pub const fn direction(&self) -> Direction {
        match self {
            Self::Request(_) => Direction::Host,
            Self::Reply(_) => Direction::Device,
        }
    }

    /// Decodes the frame at the front of `input`, strictly.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        Self::decode_with(input, Tolerances::NONE).map(|(frame, _)| frame)
    }

    /// Decodes with `allowed` turned on, and reports those that were needed.
    pub fn decode_with(
        input: &'a [u8],
        allowed: Tolerances,
    ) -> Outcome<(Self, Tolerances), ErrorKind> {
        outcome(input, frame(input, allowed))
    }

    /// Writes the frame to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let (Self::Request(Request { address, .. }) | Self::Reply(Reply { address, .. })) = self;
        let mut writer = Writer::new(buffer);
        writer.byte(START).bytes(&three_digits(address.get().into()));
        match *self {
            Self::Request(Request { function, action, data, .. }) => {
                check_function(function)?;
                encode::function(&mut writer, function, action, NAMING)?;
                encode::data(&mut writer, data)
            }
            Self::Reply(Reply { status, .. }) => match status {
                Status::Ack(data) => encode::data(writer.bytes(b"ACK"), data),
                Status::Nak(None) => encode::data(&mut writer, b"NAK"),
                Status::Nak(Some(8)) => encode::data(&mut writer, b"NAK8"),
                Status::Nak(Some(9)) => encode::data(&mut writer, b"NAK9"),
                Status::Nak(Some(1000..)) => Err(ErrorKind::NakCode.into()),
                Status::Nak(Some(code)) => encode::data(writer.bytes(b"NAK"), &three_digits(code)),
            },
        }?;
        writer.hex(UNCHECKED).finish()
    }
}

pub(super) fn check_function(name: &[u8]) -> Result<(), Error> {
    if NAMING.allows(name) && !is_status(name) { Ok(()) } else { Err(ErrorKind::Function.into()) }
}

fn frame(input: &[u8], allowed: Tolerances) -> Parsed<'_, (Frame<'_>, Tolerances)> {
    let (head, starts) = starts(input, allowed.contains(Tolerances::LOST_START))?;
    let (body, number) = digits(head, 3, ErrorKind::Address)?;
    let (_, address) = parse::address(head, number)?;
    let reply = |status| Frame::Reply(Reply { address, status });
    let (tail, frame) = match body {
        [b'A', b'C', b'K', rest @ ..] => data.map(|data| reply(Status::Ack(data))).parse(rest),
        [b'N', b'A', b'K', rest @ ..] => nak_code.map(|code| reply(Status::Nak(code))).parse(rest),
        _ => {
            let (rest, (function, action)) = function(body, NAMING)?;
            if starts == 0 {
                return unexpected(input, ErrorKind::Start);
            }
            let request = |data| Frame::Request(Request { address, function, action, data });
            data.map(request).parse(rest)
        }
    }?;
    let used = if starts == 0 { Tolerances::LOST_START } else { Tolerances::NONE };
    match parse::checksum(tail)? {
        (rest, UNCHECKED) => Ok((rest, (frame, used))),
        (_, found) => fail(tail, wrong_checksum(UNCHECKED, found)),
    }
}

/// The code, if there is one, and the semicolon. Any other short code has lost a digit.
fn nak_code(input: &[u8]) -> Parsed<'_, Option<u16>> {
    match input {
        [END, rest @ ..] => Ok((rest, None)),
        [digit @ (b'8' | b'9'), END, rest @ ..] => Ok((rest, Some((digit & 0xF).into()))),
        _ => parse::nak_code(input, 3).map(|(rest, code)| (rest, Some(code))),
    }
}

/// Gives each frame with the tolerances that it needed.
pub type Deframer = codec_core::Deframer<Framing, CAPACITY>;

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
    type Frame<'a> = (Frame<'a>, Tolerances);
    type Kind = ErrorKind;

    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<Self::Frame<'a>, ErrorKind> {
        let decode = || Frame::decode_with(window, self.allowed);
        verdict(window, last, decode, |(frame, _)| match frame {
            Frame::Request(_) => MOST_STARTS,
            Frame::Reply(_) => 1,
        })
    }
}
