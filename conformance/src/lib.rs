#![doc = include_str!("../README.md")]

#[cfg(feature = "capture")]
mod capture;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod decode;
mod dissect;
#[cfg(feature = "cli")]
mod fuzz;
#[cfg(feature = "cli")]
mod gate;
pub mod link;
#[cfg(feature = "cli")]
mod operate;
mod print;
#[cfg(feature = "cli")]
mod probe;
#[doc(hidden)]
pub mod properties;
mod protocols;
pub mod record;
mod report;
#[cfg(feature = "cli")]
mod sample;
#[cfg(feature = "cli")]
mod serve;
pub mod sim;
mod simulate;
pub mod suite;
mod text_file;

pub use codec_core::Direction;
use gaswire_driver::can::lawicel as slcan;

/// A file or a setting cannot be used. The message says which, and why.
#[derive(Debug)]
pub struct SetupError(anyhow::Error);

impl std::fmt::Display for SetupError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for SetupError {}
