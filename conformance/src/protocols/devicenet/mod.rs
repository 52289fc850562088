//! DeviceNet: a whole bus, with up to 64 nodes.

mod alta;
#[cfg(feature = "cli")]
mod catalogue;
mod dissector;
mod dma;
mod encoder;
mod limits;
mod parse;
#[cfg(feature = "cli")]
mod probe;
mod simulator;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod words;

use codec_devicenet::{
    ErrorKind,
    profile::{self, Profile, Settings},
};

use crate::{dissect::wire_codes, protocols::entry::*};

pub static DEVICENET: Protocol = Protocol {
    name: "devicenet",
    medium: Medium::Can,
    devices: DEVICES,
    error_codes: wire_codes::<ErrorKind>,
    dissector: |devices| Box::new(dissector::Bus::new(devices)),
    encode: encoder::record,
    models: &[&alta::simulator::MODEL, &dma::simulator::MODEL],
    #[cfg(feature = "capture")]
    clues: Clues::ClassicCan("DeviceNet"),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "DeviceNet, with the MKS ALTA and DMA Baratron",
        compose: words::compose,
        examples: words::EXAMPLES,
        catalogue: catalogue::tables,
    },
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
