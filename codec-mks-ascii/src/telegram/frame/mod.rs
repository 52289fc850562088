//! Bytes to envelopes and back.

mod framing;
mod parse;

use codec_core::{Direction, checked_integer, code_set, writer::Writer};
use codec_mf1::ValveOverride;
pub use framing::{Deframer, Framing};
pub(super) use framing::{Receiver, addressee};

use super::{Error, ErrorKind};

checked_integer! {
    /// The device that a request is for. There is no broadcast.
    pub struct Address(u8) in 0..=99, else ErrorKind::AddressRange;
}

code_set! {
    /// The command letter. In a reply it says what the value is.
    pub struct Letter(u8) {
        FLOW = b'F', "get flow";
        TEMPERATURE = b'T', "get temperature";
        VALVE_DRIVE = b'V', "get valve-drive";
        SET_SETPOINT = b'S', "set setpoint";
        SETPOINT = b's', "get setpoint";
        NORMAL = b'N', "set valve normal";
        CLOSE = b'C', "set valve close";
        PURGE = b'P', "set valve purge";
        AUTOZERO = b'A', "autozero";
        WINK = b'W', "wink";
        SET_GAS_TABLE = b'G', "set gas-table";
        GAS_TABLE = b'g', "get gas-table";
        DEVICE_STATUS = b'D', "get device-status";
        ERROR_STATUS = b'M', "get error-status";
        TAKE_COMMUNICATION_STATUS = b'U', "take communication-status";
        COMMUNICATION_STATUS = b'u', "get communication-status";
        /// Only a device sends it.
        ERROR = b'E', "error";
    }
}

/// What every reply says of errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[repr(u8)]
pub enum ErrorSign {
    /// `-`
    None = b'-',
    /// `E`: the error status says which.
    Device = b'E',
    /// `U`: the communication status says which.
    Communication = b'U',
    /// `B`
    Both = b'B',
}

impl ErrorSign {
    /// Every sign. `as u8` gives its character.
    pub const ALL: [Self; 4] = [Self::None, Self::Device, Self::Communication, Self::Both];
}

impl From<ValveOverride> for Letter {
    /// The letter that sets the override, and that shows it in a reply.
    #[inline]
    fn from(valve: ValveOverride) -> Self {
        match valve {
            ValveOverride::Normal => Self::NORMAL,
            ValveOverride::Close => Self::CLOSE,
            ValveOverride::Purge => Self::PURGE,
        }
    }
}

/// A value: seven printable characters other than `@`.
pub type Data = [u8; 7];

/// What a host sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Request {
    /// Who it is for.
    pub address: Address,
    /// The command.
    pub letter: Letter,
    /// The short form has none.
    pub data: Option<Data>,
}

/// What a device sends. It does not name the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Reply {
    /// Whether an error has occurred.
    pub error: ErrorSign,
    /// What drives the valve. `None` for `-`, which the manual shows but does not explain.
    pub valve: Option<ValveOverride>,
    /// What the value is.
    pub letter: Letter,
    /// The value.
    pub data: Data,
}

/// Anything on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Frame {
    /// From the host.
    Request(Request),
    /// From a device.
    Reply(Reply),
}

impl Frame {
    /// The length of every telegram that has a value.
    pub const MAX_LEN: usize = 12;

    /// Who sent it.
    pub const fn direction(&self) -> Direction {
        match self {
            Self::Request(_) => Direction::Host,
            Self::Reply(_) => Direction::Device,
        }
    }

    /// Writes the frame to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        match self {
            Self::Request(request) => request.encode(buffer),
            Self::Reply(reply) => reply.encode(buffer),
        }
    }
}

impl Request {
    /// Writes the request to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let digits = [self.address.0 / 10, self.address.0 % 10].map(|digit| b'0' | digit);
        write(buffer, digits, self.letter, self.data.as_slice().as_flattened())
    }
}

impl Reply {
    /// Writes the reply to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let valve = self.valve.map_or(NO_VALVE, |valve| Letter::from(valve).0);
        write(buffer, [self.error as u8, valve], self.letter, &self.data)
    }
}

const START: u8 = b'@';
const END: u8 = b'\r';
const NO_VALVE: u8 = b'-';
/// Where a telegram's value starts.
pub(super) const DATA_OFFSET: usize = 4;

#[inline]
pub(super) fn is_data(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && byte != START
}

#[inline]
fn write(
    buffer: &mut [u8],
    [first, second]: [u8; 2],
    letter: Letter,
    data: &[u8],
) -> Result<usize, Error> {
    if !letter.0.is_ascii_alphabetic() {
        return Err(Error::new(ErrorKind::Letter).with_found(letter.0));
    }
    if let Some(&found) = data.iter().find(|&&byte| !is_data(byte)) {
        return Err(Error::new(ErrorKind::Data).with_found(found));
    }
    Writer::new(buffer).bytes(&[START, first, second, letter.0]).bytes(data).byte(END).finish()
}
