//! MKS vacuum gauges, which speak a dialect of the G-Series protocol.

#[cfg(feature = "cli")]
mod catalogue;
mod dissector;
mod encoder;
#[cfg(feature = "cli")]
mod gate;
#[cfg(feature = "cli")]
mod probe;
#[cfg(feature = "cli")]
mod remote;
#[cfg(feature = "cli")]
mod samples;
mod simulator;
#[cfg(feature = "cli")]
mod values;
#[cfg(feature = "cli")]
mod words;

use codec_mks_ascii::gauge::{
    ErrorKind,
    frame::{Deframer, Framing, Tolerances},
};

use crate::{
    dissect::{Stream, wire_codes},
    protocols::entry::*,
};

pub static GAUGE: Protocol = Protocol {
    name: "mks-gauge",
    medium: Medium::Text { line_end: b"" },
    devices: &[],
    // What does not start with `@` is noise, and what is neither ACK nor NAK is read as a request.
    error_codes: || wire_codes(&[ErrorKind::Start, ErrorKind::Status]),
    dissector: |_| {
        let framing = Framing::new(Tolerances::LOST_START);
        Stream::boxed(Deframer::new(framing), dissector::Conversation::new())
    },
    encode: encoder::record,
    models: &[&simulator::MODEL],
    #[cfg(feature = "capture")]
    clues: Clues::Text(Syntax::Checksummed),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "MKS vacuum gauges (the 900 series, 937B and 946)",
        gate: &[gate::PLAN],
        fuzz: samples::PLAN,
        compose: words::compose,
        examples: words::EXAMPLES,
        catalogue: |_| catalogue::tables(),
        remote: Some(&remote::REMOTE),
    },
};
