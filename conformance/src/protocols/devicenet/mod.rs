//! DeviceNet: a whole bus, with up to 64 nodes.

pub mod alta;
mod catalogue;
mod dissector;
pub mod dma;
mod encoder;
mod limits;
mod parse;
mod probe;
mod simulator;
#[cfg(test)]
mod tests;
mod words;

use codec_devicenet::{
    ErrorKind,
    profile::{self, Profile, Settings},
};

use crate::dissect::{Medium, Protocol, wire_codes};

pub static DEVICENET: Protocol = Protocol {
    name: "devicenet",
    title: "DeviceNet, with the MKS ALTA and DMA Baratron",
    medium: Medium::Can,
    devices: DEVICES,
    error_codes: wire_codes::<ErrorKind>,
    dissector: |devices| Box::new(dissector::Bus::new(devices)),
    encode: encoder::record,
    compose: words::compose,
    examples: words::EXAMPLES,
    catalogue: catalogue::tables,
};

/// A longer message is reported and dropped, so that memory stays bounded.
const LONGEST_MESSAGE: usize = 4096;

pub const DEVICES: &[&str] = &["alta", "dma"];

static PROFILES: [(&Profile, Settings); 2] = [
    (&profile::alta::PROFILE, profile::alta::FACTORY),
    (&profile::dma::PROFILE, profile::dma::FACTORY),
];

/// The profile that `--device` names, with its factory settings.
fn named(device: Option<&str>) -> Option<&'static (&'static Profile, Settings)> {
    PROFILES.iter().find(|(profile, _)| Some(profile.name()) == device)
}
