//! The MF1's USB setup language, as typed on its serial port and written in `SETUP.INI`.
//!
//! Names, types and ranges come from the dictionary in [`object`].
//!
//! ```
//! use codec_mks_ascii::setup::{
//!     Config, Decimal, Error, Exchange, Host, Instant, Request, Step,
//!     object::{identity, meter},
//! };
//!
//! /// Stands in for a serial port, on which the device expects one line and gives another.
//! fn run(host: &mut Host, expected: &[u8], answer: &[u8]) -> Result<(), Error> {
//!     let mut input = &[][..];
//!     loop {
//!         match host.poll(Instant::ZERO, &mut input)? {
//!             Step::Send(bytes) => assert_eq!(bytes, expected),
//!             Step::Wait(_deadline) => input = answer,
//!             Step::Done => return Ok(()),
//!         }
//!     }
//! }
//!
//! let (mut host, instance) = (Host::new(Config::default()), 1);
//! host.start(instance, &Request::write(meter::GCF, Decimal::new(139, 2))?)?;
//! run(&mut host, b"$ Meter 1 GCF 1.39\r", b"1.39\r")?;
//! host.reply()?.accepted()?;
//!
//! host.start(instance, &Request::read(identity::USER_TAG))?;
//! run(&mut host, b"$ Identity 1 UserTag\r", b"argon line\r")?;
//! assert_eq!(host.reply()?.value(identity::USER_TAG)?, b"argon line");
//! # Ok::<(), Error>(())
//! ```

mod error;
pub mod exchange;
pub mod frame;
pub mod message;

pub use codec_core::{
    Care, Decimal, Direction, Duration, Event, Exchange, Failure, Fence, Instant, Kind, Outcome,
    Step,
};
pub use codec_mf1::object;
pub use error::{Error, ErrorKind};
pub use exchange::{Config, Device, Host};
pub use message::{Reply, Request};
