//! The MF1's "human readable protocol" on RS-485 and USB: `@01S25.5000` and `@-NF25.4900`.
//!
//! It has no checksum, so a damaged digit cannot be noticed. Turn parity on where that matters.
//!
//! ```
//! use codec_mks_ascii::telegram::{
//!     Address, Config, Decimal, Error, Exchange, Host, Instant, Request, Step, ValveOverride,
//!     commands::{FLOW, SETPOINT, VALVE},
//! };
//!
//! /// Stands in for a serial port, on which the device gives this answer.
//! fn run(host: &mut Host, answer: &[u8]) -> Result<(), Error> {
//!     let mut input = &[][..];
//!     loop {
//!         match host.poll(Instant::ZERO, &mut input)? {
//!             Step::Send(bytes) => println!("{}", bytes.escape_ascii()),
//!             Step::Wait(_deadline) => input = answer,
//!             Step::Done => return Ok(()),
//!         }
//!     }
//! }
//!
//! let (mut host, address) = (Host::new(Config::default()), Address::new(1)?);
//! host.start(address, &Request::write(SETPOINT, Decimal::new(255, 1))?)?;
//! run(&mut host, b"@-CF0.00000\r")?;
//! host.reply()?.accepted()?;
//!
//! host.start(address, &Request::write(VALVE, ValveOverride::Normal)?)?;
//! run(&mut host, b"@-NF0.00000\r")?;
//! host.reply()?.accepted()?;
//!
//! host.start(address, &Request::read(FLOW))?;
//! run(&mut host, b"@-NF25.4900\r")?;
//! assert_eq!(host.reply()?.value(FLOW)?, Decimal::new(2549, 2));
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
pub use codec_mf1::{Fixed, GasTable, Status, ValveOverride};
pub use error::{Error, ErrorKind};
pub use exchange::{Config, Device, Host};
pub use frame::Address;
pub use message::{Reply, Request, commands};
