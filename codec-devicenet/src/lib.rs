#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::arithmetic_side_effects, clippy::indexing_slicing))]
#![cfg_attr(not(test), deny(clippy::expect_used, clippy::panic, clippy::unwrap_used))]

// The `Arbitrary` derive names `std`.
#[cfg(feature = "arbitrary")]
extern crate std;

pub mod cip;
mod error;
pub mod exchange;
pub mod frame;
pub mod message;
pub mod profile;

pub use codec_core::{Care, Direction, Duration, Failure, Fence, Instant, Kind, Step};
pub use error::{Error, ErrorKind};
pub use exchange::{Config, Device, DeviceConfig, Exchange, Host};
pub use frame::{CanFrame, Identity, Mac};
pub use message::{Choice, Connection, Path, Request, Response};
