//! The MKS MF1, on every interface but Modbus.

#[cfg(feature = "cli")]
mod catalogue;
mod dictionary;
mod dissector;
mod encoder;
#[cfg(feature = "cli")]
pub mod gate;
pub mod image;
#[cfg(feature = "cli")]
mod probe;
#[cfg(feature = "cli")]
pub mod remote;
#[cfg(feature = "cli")]
mod samples;
pub mod simulator;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
pub mod words;

use codec_mks_ascii::{setup, telegram};

use crate::{
    dissect::{Stream, wire_codes},
    protocols::entry::*,
};

pub static TELEGRAM: Protocol = Protocol {
    name: "mf1-ascii",
    medium: Medium::Text { line_end: b"\r" },
    devices: &["mf1"],
    // In a stream, what does not start with `@` is noise.
    error_codes: || wire_codes(&[telegram::ErrorKind::Start]),
    dissector: |_| {
        Stream::boxed(
            telegram::frame::Deframer::default(),
            dissector::telegram::Conversation::default(),
        )
    },
    encode: encoder::telegram,
    models: &[&simulator::telegram::MODEL],
    #[cfg(feature = "capture")]
    clues: Clues::Text(Syntax::Telegram),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS MF1 telegrams on RS-485 and USB",
        gate: &[gate::TELEGRAM],
        fuzz: samples::TELEGRAM,
        compose: words::telegram,
        examples: &[
            "--address 1 get flow",
            "--address 1 set setpoint 25.5",
            "--address 1 set valve normal",
            "--address 1 wink",
        ],
        catalogue: |_| catalogue::telegrams(),
        remote: Some(&remote::TELEGRAM),
    },
};

pub static SETUP: Protocol = Protocol {
    name: "mf1-setup",
    medium: Medium::Text { line_end: b"\r" },
    devices: &["mf1"],
    error_codes: || wire_codes::<setup::ErrorKind>(&[]),
    dissector: |_| {
        Stream::boxed(setup::frame::Deframer::default(), dissector::setup::Terminal::default())
    },
    encode: encoder::setup::record,
    models: &[&simulator::setup::MODEL],
    #[cfg(feature = "capture")]
    clues: Clues::Text(Syntax::Free),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS MF1 USB setup language and SETUP.INI",
        gate: &[gate::SETUP],
        fuzz: samples::SETUP,
        compose: words::setup::compose,
        examples: &[
            "get Identity SerialNumber",
            "set SigProc TripPointHigh 90",
            "set GasConv 3 ID Ar",
            "run Meter Wink",
            "--allow-calibration set CalTable 2 FullScaleCal 500",
        ],
        catalogue: |_| catalogue::dictionary(),
        remote: Some(&remote::SETUP),
    },
};

pub static PROFIBUS: Protocol = Protocol {
    name: "mf1-profibus",
    medium: Medium::Payloads,
    devices: &["mf1"],
    error_codes: || vec!["length", "structure-id"],
    dissector: |_| dissector::profibus::dissector(),
    encode: encoder::profibus,
    models: &[],
    #[cfg(feature = "capture")]
    clues: Clues::None,
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS MF1 PROFIBUS DP structures",
        gate: &[],
        fuzz: samples::PROFIBUS,
        compose: words::profibus::compose,
        examples: &[
            words::CYCLIC_EXAMPLES[0],
            "set valve close report full",
            "configuration full",
            "full-setup high-trip-point 90 soft-start-rate 2.5 user-tag argon",
            "--allow-calibration full-setup user-span 101.5 flags digital,base-unit",
            "--allow-calibration load-table 3 4 Ar 0 0 50 69.5 100 139",
        ],
        catalogue: |_| catalogue::profibus(),
        remote: None,
    },
};

pub static ETHERCAT: Protocol = Protocol {
    name: "mf1-ethercat",
    medium: Medium::Payloads,
    devices: &["mf1"],
    error_codes: || vec!["length"],
    dissector: |_| dissector::fieldbus::dissector("", dissector::ethercat::describe),
    encode: encoder::ethercat,
    models: &[],
    #[cfg(feature = "capture")]
    clues: Clues::None,
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS MF1 EtherCAT process data",
        gate: &[],
        fuzz: samples::ETHERCAT,
        compose: words::ethercat,
        examples: words::CYCLIC_EXAMPLES,
        catalogue: |_| catalogue::ethercat(),
        remote: None,
    },
};

pub static PROFINET: Protocol = Protocol {
    name: "mf1-profinet",
    medium: Medium::Payloads,
    // A module's name says that every payload is that module's.
    devices: &[
        "mf1",
        "control",
        "setpoint",
        "status",
        "flow",
        "temperature",
        "valve-drive",
        "totalizer",
    ],
    error_codes: || vec!["length"],
    dissector: dissector::profinet::dissector,
    encode: encoder::profinet,
    models: &[],
    #[cfg(feature = "capture")]
    clues: Clues::None,
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS MF1 PROFINET modules",
        gate: &[],
        fuzz: samples::PROFINET,
        compose: words::profinet,
        examples: words::CYCLIC_EXAMPLES,
        catalogue: |_| catalogue::profinet(),
        remote: None,
    },
};
