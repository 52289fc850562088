//! The ALTA mass flow controller.

#[cfg(feature = "cli")]
mod probe;
mod simulator;

use codec_devicenet::profile::alta;
pub use simulator::MODEL;

use super::make::{MKS, Make};

pub static MAKE: Make = Make {
    profile: &alta::PROFILE,
    maker: "MKS",
    label: "ALTA",
    vendor: MKS,
    factory: alta::FACTORY,
    has_counts_per_gas: true,
    configures_assembly: false,
    ..Make::UNKNOWN
};
