#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::arithmetic_side_effects, clippy::indexing_slicing))]
#![cfg_attr(not(test), deny(clippy::expect_used, clippy::panic, clippy::unwrap_used))]

// The `Arbitrary` derive names `std`.
#[cfg(feature = "arbitrary")]
extern crate std;

mod error;
pub mod exchange;
pub mod frame;
pub mod message;

pub use codec_core::{
    AUTO_SETTLE, Care, Decimal, Direction, Duration, Event, Exchange, Failure, Fence, Instant,
    Kind, Outcome, Step,
};
pub use error::{Error, ErrorKind};
pub use exchange::{Config, Device, Host};
pub use frame::Address;
pub use message::{Percent, Reply, Request, attributes, brooks};
