//! DeviceNet: a whole bus, with up to 64 nodes.

mod alta;
#[cfg(feature = "cli")]
mod catalogue;
mod dissector;
mod dma;
mod encoder;
#[cfg(feature = "cli")]
mod gate;
mod limits;
mod make;
mod parse;
#[cfg(feature = "cli")]
mod probe;
#[cfg(feature = "cli")]
mod remote;
#[cfg(feature = "cli")]
mod samples;
mod simulator;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod words;

use codec_devicenet::ErrorKind;
use make::Make;

use crate::{dissect::wire_codes, protocols::entry::*, simulate::models::Model};

/// Lists each folder's `MAKE` and `MODEL`. The folder's name is the one after `--device`.
macro_rules! profiles {
    ($($folder:ident),*) => {
        const DEVICES: &[&str] = &[$(stringify!($folder)),*];
        static MAKES: &[&Make] = &[$(&$folder::MAKE),*];
        const MODELS: &[&Model] = &[$(&$folder::MODEL),*];
    };
}

profiles!(alta, dma);

pub static DEVICENET: Protocol = Protocol {
    name: "devicenet",
    medium: Medium::Can,
    devices: DEVICES,
    error_codes: || wire_codes::<ErrorKind>(&[]),
    dissector: |devices| Box::new(dissector::Bus::new(devices)),
    encode: encoder::record,
    models: MODELS,
    #[cfg(feature = "capture")]
    clues: Clues::ClassicCan("DeviceNet"),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "DeviceNet, with the MKS ALTA and DMA Baratron",
        gate: gate::PLANS,
        fuzz: samples::PLAN,
        compose: words::compose,
        examples: words::EXAMPLES,
        catalogue: catalogue::tables,
        remote: Some(&remote::REMOTE),
    },
};

/// A longer message is reported and dropped, so that memory stays bounded.
const LONGEST_MESSAGE: usize = 4096;

/// The make that `--device` names.
fn named(device: Option<&str>) -> Option<&'static Make> {
    MAKES.iter().copied().find(|make| Some(make.profile.name()) == device)
}
