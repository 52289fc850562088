//! The two process data objects of EtherCAT, little-endian, and the CoE object list.
//!
//! ```
//! use codec_mf1::{Command, Control, Fixed, ValveOverride, ethercat::Payload};
//!
//! let command = Command { control: Control::new(ValveOverride::Normal), setpoint: Fixed(50_0000) };
//! let mut buffer = [0; Payload::MAX_LEN];
//! let len = Payload::Rx(command.into()).encode(&mut buffer)?;
//! assert_eq!(buffer[..len], [0, 0, 0, 0, 0, 0, 0, 15, 0, 0x20, 0xA1, 0x07, 0x00]);
//! # Ok::<(), codec_mf1::Error>(())
//! ```

mod coe;

use codec_core::{Direction, writer::Writer};
pub use coe::{Entry, entries};

use crate::{
    Command, Control, Error, ErrorKind, Fixed, Reading, Status,
    error::within,
    layout::{LITTLE_ENDIAN, Layout, structure, whole},
};

structure! {
    /// The RxPDO 0x1600: a [`Command`], with a byte for each field of its control word.
    pub struct RxPdo {
        /// The objects 0x33ED (`ValveOverride`) to 0x33F5 (`EnGasCorrection`).
        pub control: [u8; 9],
        /// In the device's flow unit.
        pub setpoint: Fixed,
    }
}

structure! {
    /// The TxPDO 0x1A00: a [`Reading`], with a byte for each flag and no totalizer.
    pub struct TxPdo {
        /// The objects 0x34EC (`HighLimitAlarm`) to 0x34F9 (`UnexpectedCondition`).
        pub status: [u8; 14],
        /// In the device's flow unit.
        pub flow: Fixed,
        /// In °C.
        pub temperature: Fixed,
        /// In percent.
        pub valve_drive: Fixed,
    }
}

/// The largest value of each control byte.
const CONTROL_LIMITS: [u8; 9] = [2, 1, 3, 1, 1, 1, 1, 15, 1];

#[inline]
fn check(bytes: &[u8], limits: &[u8]) -> Result<(), Error> {
    bytes.iter().zip(limits).enumerate().try_for_each(|(offset, (&byte, &most))| {
        within(byte, 0, most.into()).map_err(|error| error.at(offset))
    })
}

impl From<Command> for RxPdo {
    #[inline]
    fn from(Command { control, setpoint }: Command) -> Self {
        Self { control: Control::FIELDS.map(|mask| control.field(mask)), setpoint }
    }
}

/// Refuses a byte that is out of its field's range.
impl TryFrom<RxPdo> for Command {
    type Error = Error;

    #[inline]
    fn try_from(pdo: RxPdo) -> Result<Self, Error> {
        check(&pdo.control, &CONTROL_LIMITS)?;
        let fields = Control::FIELDS.into_iter().zip(pdo.control);
        let control =
            fields.fold(Control(0), |word, (mask, byte)| word.with_field(mask, byte.into()));
        Ok(Self { control, setpoint: pdo.setpoint })
    }
}

impl From<Reading> for TxPdo {
    #[inline]
    fn from(Reading { status, flow, temperature, valve_drive, .. }: Reading) -> Self {
        let status = core::array::from_fn(|bit| u8::from(status.0 >> bit & 1 == 1));
        Self { status, flow, temperature, valve_drive }
    }
}

/// Refuses a flag that is neither 0 nor 1.
impl TryFrom<TxPdo> for Reading {
    type Error = Error;

    #[inline]
    fn try_from(TxPdo { status, flow, temperature, valve_drive }: TxPdo) -> Result<Self, Error> {
        check(&status, &[1; 14])?;
        let status = Status(status.iter().rfold(0, |word, &flag| word << 1 | u16::from(flag)));
        Ok(Self { status, flow, temperature, valve_drive, totalizer: None })
    }
}

/// The process data of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Payload {
    /// From the host.
    Rx(RxPdo),
    /// From the device.
    Tx(TxPdo),
}

impl Payload {
    /// The length of the TxPDO.
    pub const MAX_LEN: usize = TxPdo::LEN;

    /// Decodes all of `input` as the PDO that its sender, or else its length, names.
    ///
    /// Values out of range come through: see [`Payload::check`].
    #[inline]
    pub fn decode(input: &[u8], from: Option<Direction>) -> Result<Self, Error> {
        match (from, input.len()) {
            (Some(Direction::Host), _) | (None, RxPdo::LEN) => exactly(input).map(Self::Rx),
            (Some(Direction::Device), _) | (None, TxPdo::LEN) => exactly(input).map(Self::Tx),
            (None, len) => Err(Error::new(ErrorKind::Length).with_found(len)),
        }
    }

    /// Who sends it.
    pub const fn direction(&self) -> Direction {
        match self {
            Self::Rx(_) => Direction::Host,
            Self::Tx(_) => Direction::Device,
        }
    }

    /// Refuses a byte that is out of its object's range.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        match *self {
            Self::Rx(pdo) => Command::try_from(pdo).map(drop),
            Self::Tx(pdo) => Reading::try_from(pdo).map(drop),
        }
    }

    /// Checks the payload, writes it to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.check()?;
        self.encode_unchecked(buffer)
    }

    /// Writes even what [`Payload::check`] refuses, to test a device or to replay a capture.
    #[inline]
    pub fn encode_unchecked(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let writer = &mut Writer::new(buffer);
        match self {
            Self::Rx(pdo) => pdo.write::<LITTLE_ENDIAN>(writer),
            Self::Tx(pdo) => pdo.write::<LITTLE_ENDIAN>(writer),
        }
        writer.finish()
    }
}

#[inline]
fn exactly<T: Layout>(input: &[u8]) -> Result<T, Error> {
    whole(input, T::parse::<LITTLE_ENDIAN>(input)).map_err(|error| error.with_expected(T::LEN))
}
