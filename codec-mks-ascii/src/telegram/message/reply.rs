//! What a device answers.

use codec_core::flag_set;
use codec_mf1::{GasTable, Status, ValveOverride};

use super::{Number, table_data, table_of};
use crate::telegram::{
    Error, ErrorKind,
    frame::{self, DATA_OFFSET, Data, ErrorSign, Letter},
};

flag_set! {
    /// Why a device sent an error telegram.
    pub struct Causes(u8) {
        /// `CNE`
        UNKNOWN_COMMAND = 1 << 5, "unknown-command";
        /// `SVR`: the value that the host sent.
        SENT_OUT_OF_RANGE = 1 << 4, "sent-value-out-of-range";
        /// `RVR`: the value that the host would have received.
        REPLY_OUT_OF_RANGE = 1 << 3, "reply-value-out-of-range";
        /// `VaM`
        MISSING_VALUE = 1 << 2, "missing-value";
        /// `FEr`
        FRAME_ERROR = 1 << 1, "frame-error";
        /// `VaE`
        VALUE_SYNTAX = 1 << 0, "value-syntax";
    }
}

/// What a device answers to a request that does not decode.
impl From<Error> for Causes {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Range => Self::SENT_OUT_OF_RANGE,
            ErrorKind::MissingValue => Self::MISSING_VALUE,
            ErrorKind::Number => Self::VALUE_SYNTAX,
            _ => Self::FRAME_ERROR,
        }
    }
}

flag_set! {
    /// What has gone wrong on the line since the last `U`.
    pub struct CommunicationStatus(u8) {
        /// `ERR`: the device has sent an error telegram.
        ERROR_TELEGRAM = 1 << 1, "error-telegram";
        /// `TOO`: no command came within the failsafe timeout, and the valve was closed.
        TIMEOUT = 1 << 0, "timeout";
    }
}

/// The flag in each place of a value.
type Places<const N: usize> = [u16; N];

const DEVICE_STATUS: Places<7> = [
    Status::HIGH_LIMIT.0,
    Status::LOW_LIMIT.0,
    Status::HIGH2_LIMIT.0,
    Status::LOW2_LIMIT.0,
    Status::VALVE_CLOSED.0,
    Status::PURGE.0,
    Status::CALIBRATION_RECOMMENDED.0,
];
const ERROR_STATUS: Places<7> = [
    Status::SYSTEM_ERROR.0,
    Status::OVER_TEMPERATURE.0,
    Status::VALVE_DRIVE_ALARM.0,
    Status::UNCALIBRATED.0,
    Status::CONTROLLER_ERROR.0,
    Status::MEMORY_FAILURE.0,
    Status::UNEXPECTED_CONDITION.0,
];
const BINARY: Places<7> = [64, 32, 16, 8, 4, 2, 1];

#[inline]
fn flags_of(data: Data, places: &Places<7>) -> Result<u16, Error> {
    data.iter().zip(places).enumerate().try_fold(0, |flags, (at, (&found, flag))| match found {
        b'0' => Ok(flags),
        b'1' => Ok(flags | flag),
        _ => Err(Error::new(ErrorKind::Flag).at(at).with_found(found)),
    })
}

fn flag_data(flags: u16, places: &Places<7>) -> Data {
    places.map(|flag| if flags & flag == 0 { b'0' } else { b'1' })
}

/// The value of a reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Answer {
    /// `F`, in the device's flow unit.
    Flow(Number),
    /// `T`, in °C.
    Temperature(Number),
    /// `V`, in percent.
    ValveDrive(Number),
    /// `s`, also read as `S`.
    Setpoint(Number),
    /// `g`
    GasTable(GasTable),
    /// `D`: the four limit alarms, valve closed, purge, and calibration recommended. Only these are sent.
    DeviceStatus(Status),
    /// `M`: the other seven flags. Only these are sent.
    ErrorStatus(Status),
    /// `U`, also read as `u`.
    CommunicationStatus(CommunicationStatus),
    /// `E`: the command as the device heard it, and why it was refused.
    Refusal(Letter, Causes),
    /// A letter that the manual does not have.
    Unknown(Letter, Data),
}

/// What a device says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Reply {
    /// Whether an error has occurred, now or earlier. It does not mean that this request failed.
    pub error: ErrorSign,
    /// What drives the valve, if the device says.
    pub valve: Option<ValveOverride>,
    /// The value.
    pub answer: Answer,
}

impl Answer {
    #[inline]
    fn of(letter: Letter, data: Data) -> Result<Self, Error> {
        let low = |flags: u16| flags.to_le_bytes()[0];
        Ok(match letter {
            Letter::FLOW => Self::Flow(Number::decode(data)?),
            Letter::TEMPERATURE => Self::Temperature(Number::decode(data)?),
            Letter::VALVE_DRIVE => Self::ValveDrive(Number::decode(data)?),
            Letter::SETPOINT | Letter::SET_SETPOINT => Self::Setpoint(Number::decode(data)?),
            Letter::GAS_TABLE => Self::GasTable(table_of(data, GasTable::DEFAULT.get())?),
            Letter::DEVICE_STATUS => Self::DeviceStatus(Status(flags_of(data, &DEVICE_STATUS)?)),
            Letter::ERROR_STATUS => Self::ErrorStatus(Status(flags_of(data, &ERROR_STATUS)?)),
            Letter::TAKE_COMMUNICATION_STATUS | Letter::COMMUNICATION_STATUS => {
                Self::CommunicationStatus(CommunicationStatus(low(flags_of(data, &BINARY)?)))
            }
            Letter::ERROR => {
                let mut causes = data;
                let command = core::mem::replace(&mut causes[0], b'0');
                Self::Refusal(Letter(command), Causes(low(flags_of(causes, &BINARY)?)))
            }
            _ => Self::Unknown(letter, data),
        })
    }

    /// The letter that it is sent with.
    #[inline]
    pub fn letter(&self) -> Letter {
        match *self {
            Self::Flow(_) => Letter::FLOW,
            Self::Temperature(_) => Letter::TEMPERATURE,
            Self::ValveDrive(_) => Letter::VALVE_DRIVE,
            Self::Setpoint(_) => Letter::SETPOINT,
            Self::GasTable(_) => Letter::GAS_TABLE,
            Self::DeviceStatus(_) => Letter::DEVICE_STATUS,
            Self::ErrorStatus(_) => Letter::ERROR_STATUS,
            Self::CommunicationStatus(_) => Letter::TAKE_COMMUNICATION_STATUS,
            Self::Refusal(..) => Letter::ERROR,
            Self::Unknown(letter, _) => letter,
        }
    }

    fn data(&self) -> Data {
        match *self {
            Self::Flow(number)
            | Self::Temperature(number)
            | Self::ValveDrive(number)
            | Self::Setpoint(number) => number.data(),
            Self::GasTable(table) => table_data(table),
            Self::DeviceStatus(status) => flag_data(status.0, &DEVICE_STATUS),
            Self::ErrorStatus(status) => flag_data(status.0, &ERROR_STATUS),
            Self::CommunicationStatus(status) => flag_data(status.0.into(), &BINARY),
            Self::Refusal(command, causes) => {
                let mut data = flag_data(causes.0.into(), &BINARY);
                data[0] = command.0;
                data
            }
            Self::Unknown(_, data) => data,
        }
    }
}

impl Reply {
    /// What a frame says.
    #[inline]
    pub fn decode(frame: &frame::Reply) -> Result<Self, Error> {
        let answer = Answer::of(frame.letter, frame.data).map_err(|e| e.within(DATA_OFFSET))?;
        Ok(Self { error: frame.error, valve: frame.valve, answer })
    }

    /// Its frame.
    pub fn frame(&self) -> frame::Reply {
        let Self { error, valve, answer } = *self;
        frame::Reply { error, valve, letter: answer.letter(), data: answer.data() }
    }

    /// Fails unless this can be the reply to `command`.
    #[inline]
    pub fn answers(&self, command: Letter) -> Result<(), Error> {
        let (expected, found) = match self.answer {
            // A device cannot know what a damaged request meant.
            Answer::Refusal(_, causes) if causes.contains(Causes::FRAME_ERROR) => return Ok(()),
            Answer::Refusal(heard, _) => (command, heard),
            answer => (command.answer().unwrap_or(answer.letter()), answer.letter()),
        };
        if expected == found {
            return Ok(());
        }
        Err(Error::new(ErrorKind::WrongCommand).with_expected(expected.0).with_found(found.0))
    }

    /// Turns an error telegram into [`ErrorKind::Refused`], with its [`Causes`] as what was found.
    #[inline]
    pub fn accepted(&self) -> Result<(), Error> {
        match self.answer {
            Answer::Refusal(_, causes) => Err(Error::new(ErrorKind::Refused).with_found(causes.0)),
            _ => Ok(()),
        }
    }
}
