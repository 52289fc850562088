//! The Unit Instruments RS-485 protocol.

#[cfg(feature = "cli")]
mod catalogue;
mod dissector;
mod encoder;
#[cfg(feature = "cli")]
mod gate;
mod make;
#[cfg(feature = "cli")]
mod probe;
#[cfg(feature = "cli")]
mod remote;
#[cfg(feature = "cli")]
mod samples;
mod simulator;
#[cfg(test)]
mod tests;
mod values;
#[cfg(feature = "cli")]
mod words;

use codec_uii485::{
    ErrorKind,
    frame::{Control, Deframer, Service},
};

use crate::{
    dissect::{Stream, wire_codes},
    protocols::entry::*,
};

pub static PROTOCOL: Protocol = Protocol {
    name: "uii485",
    medium: Medium::Binary,
    devices: make::DEVICES,
    error_codes: || wire_codes::<ErrorKind>(&[]),
    dissector: |devices| Stream::boxed(Deframer::default(), dissector::Conversation::new(devices)),
    encode: encoder::record,
    models: &[&simulator::MODEL],
    #[cfg(feature = "capture")]
    clues: Clues::None,
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "Unit Instruments DCMFC RS-485, and the L-protocol of the Brooks GF",
        gate: &[gate::PLAN],
        fuzz: samples::PLAN,
        compose: words::compose,
        examples: words::EXAMPLES,
        catalogue: |device| catalogue::tables(make::Make::named(device)),
        remote: Some(&remote::REMOTE),
    },
};

const SERVICES: [(Service, &str); 3] =
    [(Service::Read, "read"), (Service::Write, "write"), (Service::Monitor, "monitor")];
const CONTROLS: [(Control, &str); 3] =
    [(Control::Ack, "ACK"), (Control::Nak, "NAK"), (Control::Enq, "ENQ")];

fn name_of<T: PartialEq>(names: [(T, &'static str); 3], code: T) -> &'static str {
    names.into_iter().find(|row| row.0 == code).map_or("", |row| row.1)
}
