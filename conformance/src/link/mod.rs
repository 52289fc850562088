//! The host's end of a line: a simulator on a virtual clock, or a real port.

mod can;
mod lent;
#[cfg(feature = "cli")]
mod place;
#[cfg(feature = "cli")]
mod port;
#[cfg(feature = "cli")]
mod socket;

use std::{error::Error, fmt, io};

pub use can::Slcan;
use codec_core::{Exchange, Instant, Step};
pub(crate) use gaswire_driver::link::{Parity, Serial};
pub(crate) use lent::read_into;
#[cfg(feature = "cli")]
pub(crate) use {
    place::{Place, socket_address},
    port::{Port, SerialOptions, clock_since},
    socket::Bridge,
};

/// Bytes in both directions, and a clock. DeviceNet travels on it as SLCAN.
pub trait Link {
    /// The time on the link's clock.
    fn now(&self) -> Instant;

    /// Sends all of `bytes`.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// The next bytes to arrive, or none if `deadline` comes first.
    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>>;

    /// Takes back the end of the last `read`, which the next `read` must give again.
    ///
    /// A host takes all input, so only a link that serves a `Device` has to implement this. Without
    /// it, a request that arrives together with the one before it is lost.
    fn unread(&mut self, _bytes: &[u8]) {}
}

/// Why [`run`] did not finish.
#[derive(Debug)]
pub enum RunError<E> {
    /// The link failed.
    Link(io::Error),
    /// The exchange failed.
    Exchange(E),
}

impl<E: fmt::Display> fmt::Display for RunError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Link(error) => error.fmt(f),
            Self::Exchange(error) => error.fmt(f),
        }
    }
}

impl<E: Error> Error for RunError<E> {}

impl<E> From<io::Error> for RunError<E> {
    fn from(error: io::Error) -> Self {
        Self::Link(error)
    }
}

/// Polls `exchange` on `link` until it is done.
pub fn run<E: Exchange>(
    exchange: &mut E,
    link: &mut (impl Link + ?Sized),
) -> Result<(), RunError<E::Error>> {
    let mut received = link.read(link.now())?;
    let mut input = &received[..];
    loop {
        match exchange.poll(link.now(), &mut input) {
            Ok(Step::Send(bytes)) => link.write(bytes)?,
            Ok(Step::Wait(deadline)) => {
                received = link.read(deadline)?;
                input = &received;
            }
            end => {
                if !input.is_empty() {
                    link.unread(input);
                }
                return end.map(drop).map_err(RunError::Exchange);
            }
        }
    }
}
