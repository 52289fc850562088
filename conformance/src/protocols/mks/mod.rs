//! The G-Series `@` protocol and its gauge dialect.

mod catalogue;
mod encode;
mod envelope;
mod gauge;
mod line;
#[cfg(test)]
mod tests;
mod turns;

use codec_mks_ascii::g_series::{
    ErrorKind,
    frame::{Deframer, Framing, Tolerances},
};
pub use gauge::GAUGE;

use crate::dissect::{Medium, Protocol, Stream};

pub static G_SERIES: Protocol = Protocol {
    name: "mks-g",
    title: "MKS G-Series RS-485",
    medium: Medium::Text { line_end: b"" },
    devices: &[],
    error_codes: || envelope::error_codes(&[ErrorKind::Start]),
    dissector: |_| {
        let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
        Stream::boxed(Deframer::new(Framing::new(allowed)), line::Line::default())
    },
    encode: encode::record,
    compose: encode::words,
    examples: &[
        "--address 1 get flow",
        "--address 1 set setpoint 50",
        "--address 255 set valve-override flow-off",
        "--address 1 get gas-search N2",
        "--address 1 set status-reset",
    ],
    catalogue: |_| catalogue::tables(),
};
