//! Bytes to envelopes and back, in [`rtu`], [`ascii`] or [`tcp`] framing.
//!
//! An envelope holds a PDU: a function code and its data. A decoded frame has it as bytes, for
//! [`message`](crate::message) to read. A frame to encode may have any [`Pdu`].

pub mod ascii;
pub(crate) mod length;
mod pdu;
pub mod rtu;
pub mod tcp;

pub use length::sender;
pub(crate) use pdu::{Encode, check_len};
pub use pdu::{MAX_PDU_LEN, Pdu, PduBuffer};

/// The device that a request is for, or that a reply is from.
///
/// A serial line has units 1 to 247. Higher ones are reserved, but in use, so none is refused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Unit(pub u8);

impl Unit {
    /// On a serial line every device acts, and none answers. On TCP it is like [`Self::SERVER`].
    pub const BROADCAST: Self = Self(0);
    /// On TCP, the server itself and not a device behind it.
    pub const SERVER: Self = Self(255);
}

impl From<u8> for Unit {
    fn from(number: u8) -> Self {
        Self(number)
    }
}

/// Reads decimal digits, or hex digits after `0x`.
impl core::str::FromStr for Unit {
    type Err = codec_core::NumberError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        codec_core::whole_number(text).map(Self)
    }
}

impl core::fmt::Display for Unit {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.0.fmt(f)
    }
}

codec_core::flag_set! {
    /// Quirks of Modbus ASCII that a decoder lets through on request.
    pub struct Tolerances(u8) {
        /// Hex digits in lower case.
        LOWER_CASE = 1, "lower-case";
        /// LF without the CR before it, as terminal logs have it.
        BARE_LINE_FEED = 2, "bare-line-feed";
    }
}
