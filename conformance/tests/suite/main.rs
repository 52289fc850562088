//! The suite's own tests, in one binary so that they link once.

#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod encode;
mod properties;
mod vectors;
