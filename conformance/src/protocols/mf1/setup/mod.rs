//! The USB setup language, in a terminal log or an INI file.

mod compose;
mod keys;
mod meaning;
mod secrets;

use codec_mks_ascii::setup::{ErrorKind, frame::Deframer};

use super::dictionary;
use crate::dissect::{Medium, Protocol, Stream, wire_codes};

pub static SETUP: Protocol = Protocol {
    name: "mf1-setup",
    title: "MKS MF1 USB setup language and SETUP.INI",
    medium: Medium::Text { line_end: b"\r" },
    devices: &["mf1"],
    error_codes: wire_codes::<ErrorKind>,
    dissector: |_| Stream::boxed(Deframer::default(), meaning::Terminal::default()),
    encode: keys::encode,
    compose: compose::compose,
    examples: &[
        "get Identity SerialNumber",
        "set Meter GCF 1.39",
        "set GasConv 3 ID Ar",
        "run Meter Wink",
        "--allow-calibration set CalTable 2 FullScaleCal 500",
    ],
    catalogue: |_| dictionary::tables(),
};
