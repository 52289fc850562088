//! Turn-taking without I/O: the contract that every host and device keeps.

use crate::{Duration, Instant};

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

/// The default of a host's `settle`. It stands for the host's timeout, whatever that is set to.
///
/// Its value is one that nobody sets by hand, so every `settle` that is set keeps its meaning.
pub const AUTO_SETTLE: Duration = Duration::from_micros(500_001);

/// When a host sends a fence: a harmless read that shows that no older reply is still on its way.
/// [`Exchange`] says what that guarantees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Fence {
    /// Never: the host sends only what it is given.
    #[default]
    Off,
    /// Before the next request to a device that has left one unanswered.
    AfterFailure,
    /// Before every request. This doubles the traffic.
    Always,
    /// As [`Fence::AfterFailure`], and also before the first request to each device, which may owe a
    /// reply to an earlier program. A DeviceNet host waits those out while it claims its MAC ID.
    WhenInDoubt,
}

/// One end of a serial or TCP conversation.
///
/// # The contract
/// Every host and device keeps these rules.
///
/// 1. **No reply is taken for another request's.** Input that comes before a request has left is
///    discarded, and a host sends only from a `poll` that brought no input. When a request has failed
///    or was given up, the next one waits until the first one's time is up and `settle` has passed.
///    By default that covers a reply that is a whole timeout late. On a healthy line nothing waits.
/// 2. **With a [`Fence`], that holds for any lateness.** A request to a device that may still owe a
///    reply leaves only once a fence has been answered. If the fence fails, so does the request,
///    without having been sent, and the next request tries the fence again.
/// 3. **The same fault has the same outcome.** An echo, noise, a damaged frame and another request's
///    reply are passed over, since the true reply may follow. If it does not, the error comes at the
///    timeout and says what came instead. [`Error::failure`](crate::Error::failure) classifies it.
/// 4. **No input is dropped.** A host takes all input. A device stops at the end of a request, and
///    leaves the rest in `input` for the next `poll`.
///
/// # Its limits
/// Where replies carry no transaction number, a host cannot know everything.
///
/// - A new host does not know what a device still owes to an earlier program, unless it has
///   [`Fence::WhenInDoubt`]. A second copy of a reply that comes after the next request has left
///   looks like that request's: use [`Fence::Always`] on a line that can do this.
/// - A fence relies on each device answering in order. Where replies do not name their sender, it
///   does not protect one device's request from another device's reply; only `settle` does.
///
/// # The loop
/// [`Step::Done`] carries nothing, so that one loop serves every protocol and no borrow has to
/// leave it. Afterwards, ask a host for its `reply` or a device for its `request`. The port keeps
/// what the exchange has not taken, as with `std::io::BufRead`. `gaswire-driver` has this loop ready.
///
/// ```
/// use codec_core::{Exchange, Instant, Step};
///
/// trait Port {
///     fn now(&self) -> Instant;
///     fn write(&mut self, bytes: &[u8]);
///     /// If no input is unread, waits for some until `deadline`.
///     fn fill(&mut self, deadline: Instant);
///     fn unread(&self) -> &[u8];
///     fn consume(&mut self, count: usize);
/// }
///
/// fn run<E: Exchange>(exchange: &mut E, port: &mut impl Port) -> Result<(), E::Error> {
///     let mut deadline = port.now();
///     loop {
///         port.fill(deadline);
///         let mut input = port.unread();
///         let step = exchange.poll(port.now(), &mut input);
///         port.consume(port.unread().len() - input.len());
///         deadline = match step? {
///             Step::Send(bytes) => {
///                 port.write(bytes);
///                 port.now()
///             }
///             Step::Wait(deadline) => deadline,
///             Step::Done => return Ok(()),
///         };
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
