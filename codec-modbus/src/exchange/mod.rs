//! Turn-taking for a client ([`Host`]) and a server ([`Device`]), over [`Rtu`], [`Ascii`] or [`Tcp`].
//!
//! Neither needs a clock. Without one, poll with the same time throughout, and with the time of the
//! last [`Step::Wait`](crate::Step::Wait) once a read has timed out.

mod config;
mod device;
mod fence;
mod host;
mod line;
mod receiver;
mod transport;

pub use config::{Config, Timing};
pub use device::Device;
pub use host::Host;
pub use transport::{Ascii, Rtu, Tcp, Transport};
