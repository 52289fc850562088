//! Bytes to envelopes and back: `@@@001F?;91` and `@@@000ACK90.00;51`.

mod encode;
mod framing;
mod parse;

use codec_core::{Direction, checked_integer, code_set, flag_set};
pub use framing::{Deframer, Framing};

use super::{Error, ErrorKind};
use crate::envelope::{MAX_DATA, Naming};

checked_integer! {
    /// The device that a request is for.
    pub struct Address(u8) in 1..=255, else ErrorKind::AddressRange;
}

impl Address {
    /// Every device acts and answers. It is also the factory address.
    pub const ANY: Self = Self(254);
    /// Every device acts, and none answers.
    pub const BROADCAST: Self = Self(255);
}

code_set! {
    /// Why a device refused a request (Table 4).
    pub struct NakCode(u8) {
        CHECKSUM = 1, "checksum error";
        SYNTAX = 10, "syntax error";
        DATA_LENGTH = 11, "data length error";
        INVALID_DATA = 12, "invalid data";
        INVALID_OPERATING_MODE = 13, "invalid operating mode";
        INVALID_ACTION = 14, "invalid action";
        INVALID_GAS = 15, "invalid gas";
        INVALID_CONTROL_MODE = 16, "invalid control mode";
        INVALID_COMMAND = 17, "invalid command";
        CALIBRATION = 24, "calibration error";
        FLOW_TOO_LARGE = 25, "flow too large";
        TOO_MANY_GASES = 27, "too many gases in the gas table";
        VALVE_NOT_OPEN = 28, "flow calibration error: valve not open";
        INTERNAL_98 = 98, "internal device error";
        INTERNAL_99 = 99, "internal device error";
    }
}

/// The code with which a device answers a request that has this error.
impl From<Error> for NakCode {
    fn from(error: Error) -> Self {
        use ErrorKind as Kind;
        match error.kind() {
            Kind::Checksum | Kind::ChecksumDigit => Self::CHECKSUM,
            Kind::Start | Kind::Address | Kind::AddressRange | Kind::Action => Self::SYNTAX,
            Kind::TooLong | Kind::MissingData | Kind::UnexpectedData => Self::DATA_LENGTH,
            Kind::Data | Kind::Value | Kind::Range => Self::INVALID_DATA,
            Kind::CalibrateOnly => Self::INVALID_OPERATING_MODE,
            Kind::QueryOnly | Kind::SetOnly => Self::INVALID_ACTION,
            Kind::Function | Kind::UnknownCommand | Kind::ControllerOnly => Self::INVALID_COMMAND,
            _ => Self::INTERNAL_99,
        }
    }
}

flag_set! {
    /// Quirks of real lines that a decoder lets through on request.
    pub struct Tolerances(u8) {
        /// Line turnaround eats a reply's first `@`s: sum it as if all three had come.
        LOST_START = 1, "lost-start";
        /// Some firmware sends a NAK with the manual's sum plus 9.
        NAK_SUM_PLUS_NINE = 2, "nak-sum-plus-nine";
    }
}

/// Whether a request asks or tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Action {
    /// `?`
    Query,
    /// `!`
    Set,
}

impl Action {
    #[inline]
    pub(crate) const fn mark(self) -> u8 {
        match self {
            Self::Query => b'?',
            Self::Set => b'!',
        }
    }
}

/// What follows the semicolon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Checksum {
    /// The sum of the frame.
    Valid,
    /// `FF`, which turns the check off. One frame in 256 has `FF` as its sum, and decodes as this.
    Unchecked,
}

/// What a host sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request<'a> {
    /// Who it is for.
    pub address: Address,
    /// One to three letters.
    pub function: &'a [u8],
    /// Whether it asks or tells.
    pub action: Action,
    /// Printable ASCII other than `@` and `;`.
    pub data: &'a [u8],
    /// Whether it is checked.
    pub checksum: Checksum,
}

/// What a device says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Status<'a> {
    /// Done, with any data.
    Ack(&'a [u8]),
    /// Refused.
    Nak(NakCode),
}

/// What a device sends. It names neither the device nor the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Reply<'a> {
    /// What it says.
    pub status: Status<'a>,
    /// Whether it is checked.
    pub checksum: Checksum,
}

/// Anything on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Frame<'a> {
    /// From the host.
    Request(Request<'a>),
    /// From a device.
    Reply(Reply<'a>),
}

impl Frame<'_> {
    /// The most data in a frame. The manual sets no limit; its longest is a 30-character tag.
    pub const MAX_DATA: usize = MAX_DATA;
    /// The longest frame that the encoder writes.
    pub const MAX_LEN: usize = "@@@001GTS?".len() + Self::MAX_DATA + ";FF".len();

    /// Who sent it.
    pub const fn direction(&self) -> Direction {
        match self {
            Self::Request(_) => Direction::Host,
            Self::Reply(_) => Direction::Device,
        }
    }
}

/// Lower case is let through, because a device answers it with NAK 17 like any unknown function.
pub(super) const NAMING: Naming = Naming { longest: 3, digits: false };
/// How many `@`s a reply has.
const STARTS: usize = 3;
/// The sums of `@@@000ACK;` and `@@@000NAK;`.
const ACK_SUM: u8 = 0x5A;
const NAK_SUM: u8 = 0x65;
