//! The G-Series `@` protocol.

mod catalogue;
mod dissector;
mod encoder;
pub mod envelope;
mod limits;
mod probe;
pub mod simulator;
#[cfg(test)]
mod tests;
pub mod words;

use codec_mks_ascii::g_series::{
    ErrorKind,
    frame::{Deframer, Framing, Tolerances},
};

use crate::dissect::{Medium, Protocol, Stream};

pub static G_SERIES: Protocol = Protocol {
    name: "mks-g",
    title: "MKS G-Series RS-485",
    medium: Medium::Text { line_end: b"" },
    devices: &[],
    error_codes: || envelope::error_codes(&[ErrorKind::Start]),
    dissector: |_| {
        let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
        Stream::boxed(Deframer::new(Framing::new(allowed)), dissector::Line::default())
    },
    encode: encoder::record,
    compose: words::compose,
    examples: words::EXAMPLES,
    catalogue: |_| catalogue::tables(),
};
