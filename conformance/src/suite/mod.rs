//! Runs the golden vectors against an implementation: ours, yours in Rust, or an adapter process.

mod compare;
mod implementation;
mod known_failures;
mod recording;
mod reference;
mod report;
mod runner;
mod traffic;
mod vector;
mod vector_file;

pub(crate) use compare::Difference;
pub use implementation::{Capabilities, DecodeRequest, Implementation, Layer, NoAnswer};
pub use known_failures::KnownFailures;
pub(crate) use recording::Recording;
pub use reference::Reference;
pub(crate) use reference::primed;
pub use report::{Case, Report, Verdict};
pub use runner::Suite;
pub use traffic::Traffic;
pub(crate) use vector::Expected;
pub use vector::{Provenance, Vector};
pub(crate) use vector_file::{BUILT_IN, VectorFile};
