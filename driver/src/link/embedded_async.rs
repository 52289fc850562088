//! A UART of `embedded-io-async`.

use core::{future::poll_fn, pin::pin, task::Poll};

use embedded_io_async::{Read, Write};

use super::{Link, unless_ended};
use crate::{Error, Instant};

/// The executor's timer.
pub trait Clock {
    /// The time. It never goes back.
    fn now(&self) -> Instant;

    /// Waits until `deadline`, which may be [`Instant::NEVER`].
    async fn sleep_until(&mut self, deadline: Instant);
}

/// A UART of `embedded-io-async`, with the caller's [`Clock`].
///
/// Its `read` is dropped at every deadline, and must lose no byte by that. A buffered UART does not.
#[derive(Debug)]
pub struct EmbeddedAsync<T, C> {
    uart: T,
    baud: u32,
    clock: C,
}

impl<T: Read + Write, C: Clock> EmbeddedAsync<T, C> {
    /// A link on a UART that is set to `baud`.
    pub fn new(uart: T, baud: u32, clock: C) -> Self {
        Self { uart, baud, clock }
    }
}

impl<T: Read + Write, C: Clock> Link for EmbeddedAsync<T, C> {
    fn now(&self) -> Instant {
        self.clock.now()
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        let (mut read, mut sleep) =
            (pin!(self.uart.read(buffer)), pin!(self.clock.sleep_until(deadline)));
        poll_fn(|context| match read.as_mut().poll(context) {
            Poll::Ready(Ok(count)) => Poll::Ready(unless_ended(count)),
            Poll::Ready(Err(_)) => Poll::Ready(Err(Error::Link("the UART failed to receive"))),
            Poll::Pending => sleep.as_mut().poll(context).map(|()| Ok(0)),
        })
        .await
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let count = self.uart.write(bytes).await;
        unless_ended(count.map_err(|_| Error::Link("the UART failed to send"))?)
    }

    async fn flush(&mut self) -> Result<(), Error> {
        self.uart.flush().await.map_err(|_| Error::Link("the UART failed to send"))
    }

    fn baud(&self) -> Option<u32> {
        Some(self.baud)
    }
}
