//! The seven modules of PROFINET IO, big-endian and without the stack's status bytes.
//!
//! ```
//! use codec_mf1::{Fixed, Part, profinet::Module};
//!
//! assert_eq!(Module::FLOW.decode(&[0x00, 0x12, 0xD6, 0x44])?, Part::Flow(Fixed(123_4500)));
//! # Ok::<(), codec_mf1::Error>(())
//! ```

use codec_core::{Direction, checked_integer, writer::Writer};
use nom::Parser;

use crate::{
    Command, Control, Error, ErrorKind, Fixed, Part, Reading, Report, Status,
    layout::{BIG_ENDIAN, Layout, whole},
};

checked_integer! {
    /// A module, by the slot that it is fixed in.
    pub struct Module(u8) in 1..=7, else ErrorKind::Range;
}

impl Module {
    /// The "input" bit field.
    pub const CONTROL: Self = Self(1);
    /// `FlowSetpoint`
    pub const SETPOINT: Self = Self(2);
    /// The "output" bit field.
    pub const STATUS: Self = Self(3);
    /// `ThermalMassFlowRate`
    pub const FLOW: Self = Self(4);
    /// `InternalTemperature`
    pub const TEMPERATURE: Self = Self(5);
    /// `ValveDriveLevel`
    pub const VALVE_DRIVE: Self = Self(6);
    /// `FlowTotalized`
    pub const TOTALIZER: Self = Self(7);

    /// The module that carries `part`.
    pub const fn of(part: Part) -> Self {
        match part {
            Part::Control(_) => Self::CONTROL,
            Part::Setpoint(_) => Self::SETPOINT,
            Part::Status(_) => Self::STATUS,
            Part::Flow(_) => Self::FLOW,
            Part::Temperature(_) => Self::TEMPERATURE,
            Part::ValveDrive(_) => Self::VALVE_DRIVE,
            Part::Totalizer(_) => Self::TOTALIZER,
        }
    }

    /// The length of its data.
    pub const fn size(self) -> usize {
        if matches!(self, Self::CONTROL | Self::STATUS) { Control::LEN } else { Fixed::LEN }
    }

    /// Decodes all of `input` as this module's data.
    #[inline]
    pub fn decode(self, input: &[u8]) -> Result<Part, Error> {
        let number = |wrap: fn(Fixed) -> Part| Fixed::parse::<BIG_ENDIAN>.map(wrap).parse(input);
        let parsed = match self {
            Self::CONTROL => Control::parse::<BIG_ENDIAN>.map(Part::Control).parse(input),
            Self::SETPOINT => number(Part::Setpoint),
            Self::STATUS => Status::parse::<BIG_ENDIAN>.map(Part::Status).parse(input),
            Self::FLOW => number(Part::Flow),
            Self::TEMPERATURE => number(Part::Temperature),
            Self::VALVE_DRIVE => number(Part::ValveDrive),
            _ => number(Part::Totalizer),
        };
        whole(input, parsed).map_err(|error| error.with_expected(self.size()))
    }
}

/// The data of one module, or of all that go one way, in the order of their slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Payload {
    /// Slots 1 and 2.
    Command(Command),
    /// Slots 3 to 6 and, with a totalizer, 7.
    Reading(Reading),
    /// One slot.
    Module(Part),
}

impl Payload {
    /// The length of slots 3 to 7.
    pub const MAX_LEN: usize = 18;

    /// Decodes all of `input` as what its sender and length name.
    ///
    /// Where that could be several modules it is [`ErrorKind::Ambiguous`]: use [`Module::decode`].
    #[inline]
    pub fn decode(input: &[u8], from: Option<Direction>) -> Result<Self, Error> {
        use Direction::{Device, Host};

        match (input.len(), from) {
            (6, None | Some(Host)) => {
                whole(input, Command::parse::<BIG_ENDIAN>(input)).map(Self::Command)
            }
            (14 | 18, None | Some(Device)) => {
                whole(input, Reading::parse::<BIG_ENDIAN>(input)).map(Self::Reading)
            }
            (2, Some(Host)) => Module::CONTROL.decode(input).map(Self::Module),
            (4, Some(Host)) => Module::SETPOINT.decode(input).map(Self::Module),
            (2, Some(Device)) => Module::STATUS.decode(input).map(Self::Module),
            (len @ (2 | 4), _) => Err(Error::new(ErrorKind::Ambiguous).with_found(len)),
            (len, _) => Err(Error::new(ErrorKind::Length).with_found(len)),
        }
    }

    /// Who sends it.
    pub const fn direction(&self) -> Direction {
        match self {
            Self::Command(_) => Direction::Host,
            Self::Reading(_) => Direction::Device,
            Self::Module(part) => part.direction(),
        }
    }

    /// Refuses an undefined valve override, and any [`Report`], whose bits are reserved here.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        let (Self::Command(Command { control, .. }) | Self::Module(Part::Control(control))) = *self
        else {
            return Ok(());
        };
        match control.report() {
            Some(Report::Nothing) => control.check().map_err(|error| error.at(0)),
            _ => Err(Error::new(ErrorKind::Range).at(0)),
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
            Self::Command(command) => command.write::<BIG_ENDIAN>(writer),
            Self::Reading(reading) => reading.write::<BIG_ENDIAN>(writer),
            Self::Module(Part::Control(Control(word)) | Part::Status(Status(word))) => {
                word.write::<BIG_ENDIAN>(writer);
            }
            Self::Module(
                Part::Setpoint(number)
                | Part::Flow(number)
                | Part::Temperature(number)
                | Part::ValveDrive(number)
                | Part::Totalizer(number),
            ) => number.write::<BIG_ENDIAN>(writer),
        }
        writer.finish()
    }
}
