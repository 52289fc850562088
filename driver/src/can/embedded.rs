//! A CAN controller of `embedded-can`.

use codec_core::Duration;
use embedded_can::{Error as _, ErrorKind, nb::Can};

use super::{CanFrame, CanLink};
use crate::{Blocking, Error, Instant};

/// How long the controller may have no room for a frame.
const PATIENCE: Duration = Duration::from_millis(1000);

/// A CAN controller of `embedded-can`, with a function that reads the caller's clock. It waits by
/// spinning.
#[derive(Debug)]
pub struct EmbeddedCan<T, F> {
    controller: T,
    clock: F,
}

impl<T: Can, F: Fn() -> Instant> EmbeddedCan<T, F> {
    /// A link on a controller that is on the bus.
    pub fn new(controller: T, clock: F) -> Self {
        Self { controller, clock }
    }
}

impl<T: Can, F: Fn() -> Instant> CanLink for EmbeddedCan<T, F> {
    fn now(&self) -> Instant {
        (self.clock)()
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        loop {
            match self.controller.receive() {
                Ok(frame) => match CanFrame::from_embedded(&frame) {
                    Ok(frame) => return Ok(Some(frame)),
                    Err(_) => continue,
                },
                // A receiver that is not read between calls overruns. A lost frame costs a retry.
                Err(nb::Error::Other(error)) if error.kind() == ErrorKind::Overrun => {}
                Err(nb::Error::Other(_)) => return Err(Error::Link("the CAN controller failed")),
                Err(nb::Error::WouldBlock) if self.now() >= deadline => return Ok(None),
                Err(nb::Error::WouldBlock) => {}
            }
        }
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        let deadline = self.now() + PATIENCE;
        let mut frame =
            frame.to_embedded().ok_or(Error::Link("the CAN controller refuses a frame"))?;
        while self.now() < deadline {
            match self.controller.transmit(&frame) {
                Ok(None) => return Ok(()),
                Ok(Some(displaced)) => frame = displaced,
                Err(nb::Error::WouldBlock) => {}
                Err(nb::Error::Other(_)) => return Err(Error::Link("the CAN controller failed")),
            }
        }
        Err(Error::Link("no node acknowledges the frames on the CAN bus"))
    }
}

impl<T, F> Blocking for EmbeddedCan<T, F> {}
