//! What the probe's cases rest on in the DMA's manual.

use codec_devicenet::profile::dma;

use crate::{
    probe::Plan,
    protocols::devicenet::probe::{Manual, run},
};

pub const PLAN: Plan = Plan {
    source: "MKS Baratron Type DMA Capacitance Manometer with DeviceNet Digital Interface",
    run: |probe| run(probe, &MANUAL),
};

static MANUAL: Manual = Manual {
    profile: &dma::PROFILE,
    protocol: "DeviceNet Messaging Protocol",
    allocation: "Table 56",
    harmless: dma::MAINTENANCE_WARNING,
    // The manual calls the XID a fixed 0.
    promises_xid: false,
};
