//! A UART of `embedded-io`.

use embedded_io::{Read, ReadReady, Write};

use super::{Link, unless_ended};
use crate::{Blocking, Error, Instant};

/// A UART of `embedded-io`, with a function that reads the caller's clock. It waits by spinning.
///
/// Input is only read during a call, so the UART should have a receive buffer.
#[derive(Debug)]
pub struct Embedded<T, F> {
    uart: T,
    baud: u32,
    clock: F,
}

impl<T: Read + ReadReady + Write, F: Fn() -> Instant> Embedded<T, F> {
    /// A link on a UART that is set to `baud`.
    pub fn new(uart: T, baud: u32, clock: F) -> Self {
        Self { uart, baud, clock }
    }
}

impl<T: Read + ReadReady + Write, F: Fn() -> Instant> Link for Embedded<T, F> {
    fn now(&self) -> Instant {
        (self.clock)()
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        let failed = |_| Error::Link("the UART failed to receive");
        while !self.uart.read_ready().map_err(failed)? {
            if self.now() >= deadline {
                return Ok(0);
            }
        }
        unless_ended(self.uart.read(buffer).map_err(failed)?)
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        unless_ended(self.uart.write(bytes).map_err(|_| Error::Link("the UART failed to send"))?)
    }

    async fn flush(&mut self) -> Result<(), Error> {
        self.uart.flush().map_err(|_| Error::Link("the UART failed to send"))
    }

    fn baud(&self) -> Option<u32> {
        Some(self.baud)
    }
}

impl<T, F> Blocking for Embedded<T, F> {}
