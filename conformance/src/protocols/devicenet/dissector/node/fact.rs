//! The attributes whose values give other traffic its meaning.

use codec_core::Direction;
use codec_devicenet::{
    Path,
    message::Connection,
    profile::{alta, common::Class},
};

/// A number is an index into the identity, [`ANALOG_CLASSES`] or the gas tables.
#[derive(Clone, Copy, Debug)]
pub enum Fact {
    /// Vendor, device type or product code.
    Identity(usize),
    Serial,
    Mac,
    DataType(usize),
    Unit(usize),
    FullScale,
    ActiveGas,
    GasFullScale(usize),
    GasScaler(usize),
    FullScaleCounts(usize),
    PollSize(Direction),
    PollPath(Direction),
    ProducedAssembly,
}

impl Fact {
    pub fn at(path: Path) -> Option<Self> {
        const POLL: u16 = Connection::POLL.0;
        let (class, table) = (Class(path.class), usize::from(path.instance));
        Some(match (class, path.instance, path.attribute?) {
            (Class::IDENTITY, 1, id @ 1..=3) => Self::Identity(usize::from(id) - 1),
            (Class::IDENTITY, 1, 6) => Self::Serial,
            (Class::DEVICENET, 1, 1) => Self::Mac,
            (Class::CONNECTION, POLL, 7) => Self::PollSize(Direction::Device),
            (Class::CONNECTION, POLL, 8) => Self::PollSize(Direction::Host),
            (Class::CONNECTION, POLL, 14) => Self::PollPath(Direction::Device),
            (Class::CONNECTION, POLL, 16) => Self::PollPath(Direction::Host),
            (Class::SENSOR, 1, 10) => Self::FullScale,
            (Class::SENSOR, 1, 35) => Self::ActiveGas,
            (Class::GAS_CALIBRATION, 1..=alta::GAS_TABLES, 6) => Self::GasFullScale(table),
            (Class::GAS_CALIBRATION, 1..=alta::GAS_TABLES, 7) => Self::GasScaler(table),
            (Class::CONTROLLER_CALIBRATION, 1..=alta::GAS_TABLES, 101) => {
                Self::FullScaleCounts(table)
            }
            (Class::CONFIGURATION, 1, 1) => Self::ProducedAssembly,
            (_, 1, 3) => Self::DataType(analog(class)?),
            (_, 1, 4) => Self::Unit(analog(class)?),
            _ => return None,
        })
    }
}

pub const ANALOG_CLASSES: [Class; 3] = [Class::SENSOR, Class::ACTUATOR, Class::CONTROLLER];

pub fn analog(class: Class) -> Option<usize> {
    ANALOG_CLASSES.iter().position(|&known| known == class)
}
