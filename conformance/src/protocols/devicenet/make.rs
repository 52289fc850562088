//! What gaswire knows of one kind of node, beyond the codec's catalogue of it.

use codec_devicenet::{
    Path,
    cip::{Context, DataType, Unit},
    profile::{Profile, Settings, common},
};

pub const MKS: u16 = 36;

/// A profile and its quirks. Each starts from [`Make::UNKNOWN`], and states where it differs.
pub struct Make {
    pub profile: &'static Profile,
    /// What notes call its maker and it.
    pub maker: &'static str,
    pub label: &'static str,
    pub vendor: u16,
    /// Another vendor number that its manual shows, and the device types that go with it.
    pub misprinted_identity: Option<(u16, &'static [u16])>,
    pub factory: Settings,
    /// What its sensor measures.
    pub reading: &'static str,
    /// What the Restore service puts back. Without this, a Restore leaves every setting unknown.
    pub restored: Option<&'static [(Path, &'static [u8])]>,
    /// Each gas table says how many counts are full scale.
    pub has_counts_per_gas: bool,
    /// Attribute 1 of its configuration object chooses the assembly that it produces.
    pub configures_assembly: bool,
    pub has_empty_poll_command: bool,
}

impl Make {
    /// A node of which only the standard objects are known.
    pub const UNKNOWN: Self = Self {
        profile: &common::PROFILE,
        maker: "",
        label: "Any make",
        vendor: 0,
        misprinted_identity: None,
        factory: Settings::new(Context::new(DataType::Int, Unit::COUNTS)),
        reading: "flow",
        restored: None,
        has_counts_per_gas: false,
        configures_assembly: true,
        has_empty_poll_command: false,
    };
}
