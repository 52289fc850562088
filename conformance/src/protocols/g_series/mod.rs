//! The G-Series `@` protocol.

#[cfg(feature = "cli")]
mod catalogue;
mod dissector;
mod encoder;
pub mod envelope;
#[cfg(feature = "cli")]
pub mod gate;
mod limits;
#[cfg(feature = "cli")]
mod probe;
#[cfg(feature = "cli")]
mod remote;
#[cfg(feature = "cli")]
pub mod samples;
mod simulator;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
pub mod words;

use codec_mks_ascii::g_series::{
    ErrorKind,
    frame::{Deframer, Framing, Tolerances},
};

use crate::{
    dissect::{Stream, wire_codes},
    protocols::entry::*,
};

pub static G_SERIES: Protocol = Protocol {
    name: "mks-g",
    medium: Medium::Text { line_end: b"" },
    devices: &[],
    // In a stream, what does not start with `@` is noise.
    error_codes: || wire_codes(&[ErrorKind::Start]),
    dissector: |_| {
        let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
        Stream::boxed(Deframer::new(Framing::new(allowed)), dissector::Conversation::new())
    },
    encode: encoder::record,
    models: &[&simulator::CONTROLLER, &simulator::METER],
    #[cfg(feature = "capture")]
    clues: Clues::Text(Syntax::Checksummed),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS G-Series RS-485",
        gate: &[gate::CONTROLLER, gate::METER],
        fuzz: samples::PLAN,
        compose: words::compose,
        examples: words::EXAMPLES,
        catalogue: |_| catalogue::tables(),
        remote: Some(&remote::REMOTE),
    },
};
