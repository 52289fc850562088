#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::arithmetic_side_effects, clippy::indexing_slicing))]
#![cfg_attr(not(test), deny(clippy::expect_used, clippy::panic, clippy::unwrap_used))]

// The `Arbitrary` derive names `std`.
#[cfg(feature = "arbitrary")]
extern crate std;

mod care;
mod decimal;
mod deframer;
mod error;
mod exchange;
mod failure;
mod number_text;
mod outcome;
mod tables;
mod time;

pub mod gas;
#[doc(hidden)]
pub mod grammar;
#[doc(hidden)]
pub mod turn;
#[doc(hidden)]
pub mod writer;

pub use care::Care;
pub use decimal::Decimal;
pub use deframer::{Deframer, Event, Framing, Scan};
pub use error::{Error, Kind, Notation};
pub use exchange::{AUTO_SETTLE, Direction, Exchange, Fence, Step};
pub use failure::Failure;
pub use number_text::NumberError;
#[doc(hidden)]
pub use number_text::whole_number;
pub use outcome::Outcome;
pub use time::{Duration, Instant};

/// Whether to trade speed for flash, as on bare metal. It is the only switch of its kind, and CI
/// runs the codecs' tests on the host with `--cfg gaswire_small` too.
#[doc(hidden)]
pub const SMALL_CODE: bool = cfg!(any(target_os = "none", gaswire_small));
