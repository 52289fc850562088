//! The dialect of the MKS vacuum gauges and gauge controllers: 925, 937B, 946, 974B and kin.
//!
//! It has one `@`, no checksum, digits in function names, and the gauge's own address in a reply. Any
//! function can be sent; [`message::Entry`] tells of those that the 900-series transducers share.
//!
//! ```
//! use codec_mks_ascii::gauge::{Address, Config, Exchange, Host, Instant, Request, Step, Value};
//!
//! let mut host = Host::new(Config::default());
//! host.start(Address::new(253)?, &Request::read("PR4")?)?;
//! assert_eq!(host.poll(Instant::ZERO, &mut &b""[..])?, Step::Send(&b"@253PR4?;FF"[..]));
//! assert_eq!(host.poll(Instant::ZERO, &mut &b"@253ACK1.23E-3;FF"[..])?, Step::Done);
//! match host.reply()?.value()? {
//!     Value::Number(pressure) => assert_eq!(pressure.to_string(), "0.00123"),
//!     Value::Text(status) => println!("no reading: {status}"),
//! }
//! # Ok::<(), codec_mks_ascii::gauge::Error>(())
//! ```

pub mod exchange;
pub mod frame;
pub mod message;

pub use codec_core::{
    Care, Decimal, Direction, Duration, Event, Exchange, Failure, Fence, Instant, Kind, Outcome,
    Step,
};
pub use exchange::{Config, Device, Host};
pub use message::{Reply, Request, Value};

pub use crate::g_series::{Address, Error, ErrorKind};
