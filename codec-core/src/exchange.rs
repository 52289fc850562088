//! Turn-taking without I/O: the loop that every host and device runs.

use crate::Instant;

/// Which end of the line sent something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "lowercase"))]
pub enum Direction {
    /// The master or client.
    Host,
    /// The instrument: the slave or server.
    Device,
}

/// What the caller of `poll` does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub enum Step<T> {
    /// Transmit this, then poll again.
    Send(T),
    /// All input is used. Poll again when more arrives, or at this time.
    Wait(Instant),
    /// A host has finished its request, or a device has received one.
    Done,
}

/// One end of a serial or TCP conversation.
///
/// [`Step::Done`] carries nothing, so that one loop serves every protocol and no borrow has to
/// leave it. Afterwards, ask a host for its `reply` or a device for its `request`.
///
/// ```
/// use codec_core::{Exchange, Instant, Step};
/// # trait Port {
/// #     fn now(&self) -> Instant;
/// #     fn write(&mut self, bytes: &[u8]);
/// #     fn read<'a>(&mut self, buffer: &'a mut [u8], deadline: Instant) -> &'a [u8];
/// # }
///
/// fn run<E: Exchange>(exchange: &mut E, port: &mut impl Port) -> Result<(), E::Error> {
///     let mut buffer = [0; 64];
///     // What is already on the line goes in first, so that it is not taken for the reply.
///     let mut input = port.read(&mut buffer, port.now());
///     loop {
///         match exchange.poll(port.now(), &mut input)? {
///             Step::Send(bytes) => port.write(bytes),
///             Step::Wait(deadline) => input = port.read(&mut buffer, deadline),
///             Step::Done => return Ok(()),
///         }
///     }
/// }
/// ```
pub trait Exchange {
    /// The protocol's error.
    type Error;

    /// Takes bytes from the front of `input`, and says what to do next.
    ///
    /// # Errors
    /// The request in hand has failed. The exchange is ready for the next one.
    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Self::Error>;
}
