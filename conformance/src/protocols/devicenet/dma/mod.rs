//! The DMA Baratron pressure gauge.

#[cfg(feature = "cli")]
mod probe;
mod simulator;

use codec_devicenet::{
    cip::{DataType, Unit},
    profile::dma,
};
pub use simulator::MODEL;

use super::make::{MKS, Make};

pub static MAKE: Make = Make {
    profile: &dma::PROFILE,
    maker: "MKS",
    label: "DMA",
    vendor: MKS,
    factory: dma::FACTORY,
    misprinted_identity: Some((0x36, &[0, 28])),
    reading: "pressure",
    restored: Some(&[
        (dma::PRESSURE_TYPE.path(), &[DataType::Int as u8]),
        (dma::PRESSURE_UNIT.path(), &Unit::COUNTS.0.to_le_bytes()),
        (dma::PRODUCED_ASSEMBLY.path(), &[2]),
    ]),
    has_empty_poll_command: true,
    ..Make::UNKNOWN
};
