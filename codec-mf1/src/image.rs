//! The process image: what host and device tell each other in every cycle, on any interface.

use codec_core::{Direction, flag_set};

use crate::{Control, Fixed};

flag_set! {
    /// The status word.
    pub struct Status(u16) {
        /// The flow is above the first high trip point.
        HIGH_LIMIT = 1 << 0, "high-limit-alarm";
        /// The flow is below the first low trip point.
        LOW_LIMIT = 1 << 1, "low-limit-alarm";
        /// Any severe error.
        SYSTEM_ERROR = 1 << 2, "system-error";
        /// The flow is above the second high trip point.
        HIGH2_LIMIT = 1 << 3, "high2-limit-alarm";
        /// The flow is below the second low trip point.
        LOW2_LIMIT = 1 << 4, "low2-limit-alarm";
        /// The valve is held closed and the flow is below 1 %.
        VALVE_CLOSED = 1 << 5, "valve-closed";
        /// The flow is above 110 %.
        PURGE = 1 << 6, "purge";
        /// The device is too hot.
        OVER_TEMPERATURE = 1 << 7, "over-temperature";
        /// The valve needs too much drive.
        VALVE_DRIVE_ALARM = 1 << 8, "valve-drive-alarm";
        /// The time to calibration has run out.
        CALIBRATION_RECOMMENDED = 1 << 9, "calibration-recommended";
        /// No gas table, or a disabled one, is in use.
        UNCALIBRATED = 1 << 10, "uncalibrated";
        /// The flow has been off its setpoint for long.
        CONTROLLER_ERROR = 1 << 11, "controller-error";
        /// The EEPROM's checksum is wrong.
        MEMORY_FAILURE = 1 << 12, "memory-failure";
        /// Any process error.
        UNEXPECTED_CONDITION = 1 << 13, "unexpected-condition";
    }
}

/// The host's half of the process image: the object `SmallRecv`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Command {
    /// Valve override, gas table and switches.
    pub control: Control,
    /// In the device's flow unit.
    pub setpoint: Fixed,
}

/// The device's half of the process image: the object `SmallSend` or, with a totalizer, `FullSend`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Reading {
    /// Alarms and errors.
    pub status: Status,
    /// In the device's flow unit.
    pub flow: Fixed,
    /// In °C.
    pub temperature: Fixed,
    /// In percent: 0 is closed, 100 fully open.
    pub valve_drive: Fixed,
    /// In standard litres where the flow is in sccm, and standard cubic metres where it is in slm.
    pub totalizer: Option<Fixed>,
}

/// One field of a [`Command`] or a [`Reading`], for interfaces that can carry it alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Part {
    /// [`Command::control`]
    Control(Control),
    /// [`Command::setpoint`]
    Setpoint(Fixed),
    /// [`Reading::status`]
    Status(Status),
    /// [`Reading::flow`]
    Flow(Fixed),
    /// [`Reading::temperature`]
    Temperature(Fixed),
    /// [`Reading::valve_drive`]
    ValveDrive(Fixed),
    /// [`Reading::totalizer`]
    Totalizer(Fixed),
}

impl Command {
    /// Its fields, in the order of every interface.
    pub fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        [Part::Control(self.control), Part::Setpoint(self.setpoint)].into_iter()
    }
}

impl Reading {
    /// Its fields, in the order of every interface.
    pub fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        let always = [
            Part::Status(self.status),
            Part::Flow(self.flow),
            Part::Temperature(self.temperature),
            Part::ValveDrive(self.valve_drive),
        ];
        always.into_iter().chain(self.totalizer.map(Part::Totalizer))
    }
}

impl Part {
    /// The field's name, such as `valve-drive`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Control(_) => "control",
            Self::Setpoint(_) => "setpoint",
            Self::Status(_) => "status",
            Self::Flow(_) => "flow",
            Self::Temperature(_) => "temperature",
            Self::ValveDrive(_) => "valve-drive",
            Self::Totalizer(_) => "totalizer",
        }
    }

    /// Who sends it.
    pub const fn direction(self) -> Direction {
        match self {
            Self::Control(_) | Self::Setpoint(_) => Direction::Host,
            _ => Direction::Device,
        }
    }
}
