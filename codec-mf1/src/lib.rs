#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::arithmetic_side_effects, clippy::indexing_slicing))]
#![cfg_attr(not(test), deny(clippy::expect_used, clippy::panic, clippy::unwrap_used))]

// The `Arbitrary` derive names `std`.
#[cfg(feature = "arbitrary")]
extern crate std;

mod control;
mod error;
mod fixed;
mod image;
mod layout;

pub mod ethercat;
pub mod object;
pub mod profibus;
pub mod profinet;

pub use codec_core::{Care, Decimal, Direction, Failure, Kind};
pub use control::{Control, GasTable, Report, Switches, ValveOverride};
pub use error::{Error, ErrorKind};
pub use fixed::Fixed;
pub use image::{Command, Part, Reading, Status};
