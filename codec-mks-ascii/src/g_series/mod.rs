//! The `@` protocol of the G-Series flow controllers and meters.
//!
//! The crate's front page has a driver, and [`Device`] the loop of a device's firmware.

mod error;
pub mod exchange;
pub mod frame;
pub mod message;

pub use codec_core::{
    Care, Decimal, Direction, Duration, Event, Exchange, Failure, Fence, Instant, Kind, Outcome,
    Step,
};
pub use error::{Error, ErrorKind};
pub use exchange::{Config, Device, Host};
pub use frame::{Address, NakCode};
pub use message::{Reply, Request, commands};
