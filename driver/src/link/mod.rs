//! What carries bytes: serial ports, TCP connections and UARTs.

#[cfg(feature = "embedded-io")]
mod embedded;
#[cfg(feature = "embedded-io-async")]
mod embedded_async;
#[cfg(feature = "std")]
mod port;
mod serial;
#[cfg(feature = "tokio")]
pub(crate) mod tokio;

#[cfg(feature = "embedded-io")]
pub use embedded::Embedded;
#[cfg(feature = "embedded-io-async")]
pub use embedded_async::{Clock, EmbeddedAsync};
#[cfg(feature = "std")]
pub use port::Port;
#[cfg(feature = "std")]
#[allow(unused_imports, reason = "each feature uses some")]
pub(crate) use port::{PATIENCE, explained, now};
pub use serial::{Parity, Serial};

#[cfg(feature = "tokio")]
pub use self::tokio::Tokio;
use crate::{Error, Instant};

/// Bytes in both directions, and a clock.
///
/// A link that blocks does so inside these functions, and also implements
/// [`Blocking`](crate::Blocking). Otherwise a `read` or `write` that is dropped must have moved no
/// byte. A link reports its failure as [`Error::Link`], or from an `io::Error`.
pub trait Link {
    /// The time on a clock that never goes back.
    fn now(&self) -> Instant;

    /// Fills the front of `buffer` with what has arrived, and says how much that is. If nothing has,
    /// it waits for a byte until `deadline`, which may have passed, and then gives 0.
    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error>;

    /// Takes at least one of `bytes` to be sent, and says how many.
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error>;

    /// Ends a transmission: what `write` has taken must now leave without more ado.
    async fn flush(&mut self) -> Result<(), Error> {
        Ok(())
    }

    /// The speed of the serial line, if it is known.
    fn baud(&self) -> Option<u32> {
        None
    }
}

impl<L: Link + ?Sized> Link for &mut L {
    fn now(&self) -> Instant {
        L::now(self)
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        L::read(self, buffer, deadline).await
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        L::write(self, bytes).await
    }

    async fn flush(&mut self) -> Result<(), Error> {
        L::flush(self).await
    }

    fn baud(&self) -> Option<u32> {
        L::baud(self)
    }
}

/// The count of a stream's read or write, where 0 means that the stream has ended.
#[cfg(any(feature = "std", feature = "embedded-io", feature = "embedded-io-async"))]
fn unless_ended(count: usize) -> Result<usize, Error> {
    if count == 0 { Err(Error::Link("the other end hung up")) } else { Ok(count) }
}
