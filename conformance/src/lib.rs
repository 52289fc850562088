#![doc = include_str!("../README.md")]
// The catalogues, word encoders and printers have no caller but the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "capture")]
mod capture;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod dissect;
mod print;
#[doc(hidden)]
pub mod properties;
mod protocols;
pub mod record;
mod slcan;
pub mod suite;
mod text_file;

pub use codec_core::Direction;
