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
pub mod mf1;

pub use codec_core::{
    AUTO_SETTLE, Decimal, Direction, Duration, Event, Exchange, Failure, Fence, Instant, Kind,
    NumberError, Outcome, Step,
};
pub use error::{Error, ErrorKind};
pub use exchange::{Ascii, Config, Device, Host, Rtu, Tcp};
pub use frame::Unit;
pub use message::{Answer, Bits, ByteOrder, ExceptionCode, Registers, Reply, Request};

type Parsed<'a, T> = codec_core::grammar::Parsed<'a, T, ErrorKind>;
