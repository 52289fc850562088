//! Packets as typed attributes and values.
//!
//! A driver uses the constants of [`attributes`] with [`Request`] and [`Reply`]. A tool that learns
//! the attribute only at run time uses its [`Entry`], and for one that the manual lacks, a [`Format`].
//! Those are the DCMFC's. A Brooks GF has the constants and rows of [`brooks`].

mod attribute;
pub mod attributes;
pub mod brooks;
mod codes;
mod entry;
mod format;
mod numbers;
mod reply;
mod request;
mod table;
mod types;

pub(crate) use attribute::mismatch;
pub use attribute::{Attribute, Instances, Monitored, Protected, ReadOnly, ReadWrite};
pub use codes::{
    Calibrations, Class, ControlMode, Exceptions, Firmware, FreezeFollow, OverrideMode,
    ValveOverride, ValveType,
};
pub use entry::{Access, Entry};
pub use format::{Format, Value, Width};
pub use numbers::{Fixed, Percent, Revision, Supply};
pub use reply::Reply;
pub use request::Request;
pub use types::{Scaled, Text, Type};
