//! What the probe's cases rest on in the ALTA's manual.

use codec_devicenet::profile::alta;

use crate::{
    probe::Plan,
    protocols::devicenet::probe::{Manual, run},
};

pub const PLAN: Plan = Plan {
    source: "ALTA Series True Digital Mass Flow Meter/Controller with DeviceNet",
    run: |probe| run(probe, &MANUAL),
};

static MANUAL: Manual = Manual {
    profile: &alta::PROFILE,
    protocol: "DeviceNet Message Types",
    allocation: "Table 20",
    harmless: alta::WINK,
    promises_xid: true,
};
