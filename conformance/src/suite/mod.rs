//! Runs the golden vectors against an implementation: ours, yours in Rust, or an adapter process.

#[cfg(feature = "cli")]
mod adapter;
pub(crate) mod compare;
#[cfg(feature = "cli")]
pub(crate) mod driver;
mod implementation;
mod json_file;
mod known_failures;
#[cfg(feature = "cli")]
mod process;
#[cfg(feature = "cli")]
mod recording;
mod reference;
pub(crate) mod runner;
mod vector;
mod vector_file;

#[cfg(feature = "cli")]
pub(crate) use adapter::Adapter;
pub use implementation::{Capabilities, DecodeRequest, Implementation, Layer, NoAnswer};
pub use known_failures::KnownFailures;
#[cfg(feature = "cli")]
pub(crate) use recording::{Recording, expected};
pub use reference::Reference;
pub(crate) use reference::primed;
pub use runner::Suite;
pub(crate) use vector::Expected;
pub use vector::Vector;
#[cfg(feature = "cli")]
pub(crate) use vector_file::{BUILT_IN, VectorFile};

pub use crate::{
    record::traffic::Traffic,
    report::{Case, Provenance, Report, Verdict},
};
