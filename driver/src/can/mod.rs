//! What carries CAN frames: SLCAN adapters, Linux interfaces and CAN controllers.

#[cfg(feature = "embedded-can")]
mod embedded;
#[doc(hidden)]
#[allow(missing_docs, reason = "it is shared with the conformance suite, and is not API")]
pub mod lawicel;
mod slcan;
#[cfg(all(feature = "socketcan", target_os = "linux"))]
mod socket;

pub use codec_devicenet::CanFrame;
#[cfg(feature = "embedded-can")]
pub use embedded::EmbeddedCan;
#[doc(hidden)]
pub use slcan::Adapter;
pub use slcan::Slcan;
#[cfg(all(feature = "socketcan", target_os = "linux"))]
pub use socket::SocketCan;
#[cfg(all(feature = "socketcan", feature = "tokio", target_os = "linux"))]
pub use socket::TokioSocketCan;

use crate::{Error, Instant};

/// CAN frames in both directions, and a clock. It is to a [`Bus`](crate::Bus) what a
/// [`Link`](crate::link::Link) is to a line, and keeps the same rules.
pub trait CanLink {
    /// The time on a clock that never goes back.
    fn now(&self) -> Instant;

    /// The next DeviceNet frame from another node. If none has arrived, it waits for one until
    /// `deadline`, which may have passed.
    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error>;

    /// Sends a frame, after those before it.
    async fn send(&mut self, frame: CanFrame) -> Result<(), Error>;

    /// Leaves the bus.
    async fn close(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

impl<C: CanLink + ?Sized> CanLink for &mut C {
    fn now(&self) -> Instant {
        C::now(self)
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        C::receive(self, deadline).await
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        C::send(self, frame).await
    }

    async fn close(&mut self) -> Result<(), Error> {
        C::close(self).await
    }
}
