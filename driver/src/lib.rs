#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::expect_used, clippy::panic, clippy::unwrap_used))]
#![allow(async_fn_in_trait, reason = "a future is `Send` if its link is, which firmware's is not")]

#[cfg(feature = "std")]
extern crate std;

mod blocking;
mod bus;
pub mod can;
mod error;
mod instrument;
mod line;
pub mod link;
pub mod protocol;
mod server;
mod share;
mod text;
mod wire;

pub use blocking::Blocking;
#[doc(hidden)]
pub use blocking::finish;
pub use bus::Bus;
pub use codec_core::{Decimal, Failure, Fence, Instant};
pub use codec_devicenet::{self as devicenet, cip::Unit};
pub use codec_mks_ascii::{g_series, gauge, setup, telegram};
pub use codec_modbus as modbus;
pub use codec_uii485 as uii485;
pub use error::Error;
pub use instrument::{
    Alarms, Alta, AsyncFlowController, AsyncPressureGauge, Dcmfc, Dma, FlowController, GSeries,
    Gauge, Identity, Mf1Ascii, Mf1Modbus, PressureGauge, Quantity,
};
pub use line::{Line, Repeat};
pub use server::{CanServer, Server};
pub use share::Share;
pub use text::Text;

/// So long after `now`, however long that is.
fn after(now: Instant, duration: core::time::Duration) -> Instant {
    let micros = duration.as_micros().try_into().unwrap_or(u64::MAX);
    Instant::from_micros(now.as_micros().saturating_add(micros))
}
