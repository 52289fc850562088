//! What a host asks.

use codec_core::Care;
use codec_mf1::{GasTable, ValveOverride};

use super::{Number, table_data, table_of};
use crate::telegram::{
    Error, ErrorKind,
    frame::{self, Address, DATA_OFFSET, Data, Letter},
};

/// The greatest index that `G` takes.
const LAST_TABLE: u8 = 14;

/// A command. Those that ask for nothing else are answered with the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Request {
    /// `F`
    GetFlow,
    /// `T`
    GetTemperature,
    /// `V`
    GetValveDrive,
    /// `S`, in the device's flow unit.
    SetSetpoint(Number),
    /// `s`
    GetSetpoint,
    /// `N`, `C` or `P`
    SetValve(ValveOverride),
    /// `A`: zeroes the sensor, if the valve is held closed and the flow is below 5 %.
    Autozero,
    /// `W`: blinks an LED.
    Wink,
    /// `G`, with 0 to 14.
    SetGasTable(GasTable),
    /// `g`
    GetGasTable,
    /// `D`
    GetDeviceStatus,
    /// `M`
    GetErrorStatus,
    /// `U`: reads the communication status and clears it.
    TakeCommunicationStatus,
    /// `u`: reads it and, as far as the manual says, leaves it.
    GetCommunicationStatus,
    /// A letter that the manual does not have.
    Unknown(Letter, Option<Data>),
}

impl Request {
    /// What a frame asks. The value of a command that takes none is filling, and is not read.
    ///
    /// # Errors
    /// A missing or bad value. [`Causes::from`](super::Causes) gives what to answer.
    #[inline]
    pub fn decode(frame: &frame::Request) -> Result<Self, Error> {
        Self::of(frame.letter, frame.data).map_err(|error| error.within(DATA_OFFSET))
    }

    #[inline]
    fn of(letter: Letter, data: Option<Data>) -> Result<Self, Error> {
        let value = data.ok_or(Error::new(ErrorKind::MissingValue).at(0));
        Ok(match letter {
            Letter::FLOW => Self::GetFlow,
            Letter::TEMPERATURE => Self::GetTemperature,
            Letter::VALVE_DRIVE => Self::GetValveDrive,
            Letter::SET_SETPOINT => Self::SetSetpoint(Number::decode(value?)?),
            Letter::SETPOINT => Self::GetSetpoint,
            Letter::NORMAL => Self::SetValve(ValveOverride::Normal),
            Letter::CLOSE => Self::SetValve(ValveOverride::Close),
            Letter::PURGE => Self::SetValve(ValveOverride::Purge),
            Letter::AUTOZERO => Self::Autozero,
            Letter::WINK => Self::Wink,
            Letter::SET_GAS_TABLE => Self::SetGasTable(table_of(value?, LAST_TABLE)?),
            Letter::GAS_TABLE => Self::GetGasTable,
            Letter::DEVICE_STATUS => Self::GetDeviceStatus,
            Letter::ERROR_STATUS => Self::GetErrorStatus,
            Letter::TAKE_COMMUNICATION_STATUS => Self::TakeCommunicationStatus,
            Letter::COMMUNICATION_STATUS => Self::GetCommunicationStatus,
            _ => Self::Unknown(letter, data),
        })
    }

    /// Its command letter.
    #[inline]
    pub fn letter(&self) -> Letter {
        match *self {
            Self::GetFlow => Letter::FLOW,
            Self::GetTemperature => Letter::TEMPERATURE,
            Self::GetValveDrive => Letter::VALVE_DRIVE,
            Self::SetSetpoint(_) => Letter::SET_SETPOINT,
            Self::GetSetpoint => Letter::SETPOINT,
            Self::SetValve(valve) => valve.into(),
            Self::Autozero => Letter::AUTOZERO,
            Self::Wink => Letter::WINK,
            Self::SetGasTable(_) => Letter::SET_GAS_TABLE,
            Self::GetGasTable => Letter::GAS_TABLE,
            Self::GetDeviceStatus => Letter::DEVICE_STATUS,
            Self::GetErrorStatus => Letter::ERROR_STATUS,
            Self::TakeCommunicationStatus => Letter::TAKE_COMMUNICATION_STATUS,
            Self::GetCommunicationStatus => Letter::COMMUNICATION_STATUS,
            Self::Unknown(letter, _) => letter,
        }
    }

    /// Why it needs care, if it does.
    pub const fn care(&self) -> Option<Care> {
        match self {
            Self::Autozero => Some(Care::Zero),
            Self::TakeCommunicationStatus => Some(Care::Reset),
            _ => None,
        }
    }

    /// Its frame, in the short form if it has no value. Refuses [`GasTable::DEFAULT`].
    #[inline]
    pub fn frame(&self, address: Address) -> Result<frame::Request, Error> {
        let data = match *self {
            Self::SetSetpoint(number) => Some(number.data()),
            Self::SetGasTable(table) => Some(table_data(selectable(table)?)),
            Self::Unknown(_, data) => data,
            _ => None,
        };
        Ok(frame::Request { address, letter: self.letter(), data })
    }
}

pub(super) fn selectable(table: GasTable) -> Result<GasTable, Error> {
    match table.get() {
        ..=LAST_TABLE => Ok(table),
        found => Err(Error::new(ErrorKind::Range).with_expected(LAST_TABLE).with_found(found)),
    }
}

impl Letter {
    /// The letter of the reply to this command, if the manual has the command.
    #[inline]
    pub fn answer(self) -> Option<Self> {
        match self {
            Self::FLOW
            | Self::SET_SETPOINT
            | Self::NORMAL
            | Self::CLOSE
            | Self::PURGE
            | Self::AUTOZERO
            | Self::WINK
            | Self::SET_GAS_TABLE => Some(Self::FLOW),
            Self::COMMUNICATION_STATUS => Some(Self::TAKE_COMMUNICATION_STATUS),
            Self::TEMPERATURE
            | Self::VALVE_DRIVE
            | Self::SETPOINT
            | Self::GAS_TABLE
            | Self::DEVICE_STATUS
            | Self::ERROR_STATUS
            | Self::TAKE_COMMUNICATION_STATUS => Some(self),
            _ => None,
        }
    }
}
