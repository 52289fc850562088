//! The turn-taking of a master and of a group-2-only slave, without I/O.

mod claim;
mod connections;
mod device;
mod host;
mod poller;
mod reassembler;
mod sender;
mod slaves;
mod turn;

use codec_core::{AUTO_SETTLE, Duration, Fence, Instant, Step};
pub use connections::ConnectionConfig;
pub use device::{Device, DeviceConfig, Incoming};
pub use host::Host;
pub use poller::Poller;
pub use reassembler::{Progress, Reassembler};

use crate::{
    Error,
    frame::{CanFrame, Identity, Mac, Tolerances},
};

/// The longest message that a [`Host`] handles, and the longest explicit one of a [`Device`].
pub const MAX_MESSAGE: usize = 256;

/// One end of a DeviceNet conversation. It is [`codec_core::Exchange`] with CAN frames in the place
/// of bytes, and keeps the same contract. The crate's front page shows the loop that drives it.
pub trait Exchange {
    /// Takes frames from the front of `input`, and says what to do next.
    ///
    /// Frames that are left in `input` belong in the next call.
    ///
    /// # Errors
    /// The request in hand has failed, and the exchange is ready for the next one. Only
    /// [`DuplicateMac`](crate::ErrorKind::DuplicateMac) lasts: the node must stay off the bus.
    fn poll(&mut self, now: Instant, input: &mut &[CanFrame]) -> Result<Step<CanFrame>, Error>;
}

/// Who a node is, and how long it waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Config {
    /// The node's own MAC ID.
    pub mac: Mac,
    /// What it says of itself in the duplicate MAC ID check.
    pub identity: Identity,
    /// How long it listens after each of its two claims to the MAC ID. 1 s.
    pub claim_wait: Duration,
    /// How long it waits for a fragment's acknowledgement, before it tries once more. 1 s.
    pub ack_wait: Duration,
    /// How long a host waits for a response, and for each further fragment of it. 2 s, which
    /// leaves the slave time to repeat a fragment.
    pub response_timeout: Duration,
    /// How long a host waits for the whole answer to a poll. 500 ms.
    pub poll_timeout: Duration,
    /// Whether a host flips the XID with every request to a slave, so that a repeated response is
    /// not taken for the next one's. Turn it on if all slaves echo the XID.
    ///
    /// Off, as the DMA manual calls the XID a fixed 0. It is then 1 only after a request that had
    /// no response, which may yet come.
    pub alternate_xid: bool,
    /// The quirks that it lets through. None.
    pub tolerances: Tolerances,
    /// How long after its timeout a host still reckons with a response. Until then it holds back
    /// what that response could be taken for, to that slave only. As long as the timeout.
    ///
    /// One lost poll thus leaves a slave unpolled for twice `poll_timeout`. Keep that below the
    /// slave's watchdog time, or use `fence`.
    #[cfg_attr(feature = "serde", serde(default = "auto_settle"))]
    pub settle: Duration,
    /// When a host sends a fence, which takes the place of `settle`. Off.
    ///
    /// A fence is a request that the slave's unconnected port must refuse: a read of the vendor ID
    /// or, if answers to that one may still come, an Allocate of no connection.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_mac(mac: Mac);
        with_identity(identity: Identity);
        with_claim_wait(claim_wait: impl Into<Duration>);
        with_ack_wait(ack_wait: impl Into<Duration>);
        with_response_timeout(response_timeout: impl Into<Duration>);
        with_poll_timeout(poll_timeout: impl Into<Duration>);
        with_alternate_xid(alternate_xid: bool);
        with_tolerances(tolerances: Tolerances);
        with_settle(settle: impl Into<Duration>);
        with_fence(fence: Fence);
    }
}

#[cfg(feature = "serde")]
const fn auto_settle() -> Duration {
    AUTO_SETTLE
}

impl Config {
    /// The defaults. There is none for the MAC ID, which must be free on the bus.
    pub const fn new(mac: Mac, identity: Identity) -> Self {
        Self {
            mac,
            identity,
            claim_wait: Duration::from_millis(1000),
            ack_wait: Duration::from_millis(1000),
            response_timeout: Duration::from_millis(2000),
            poll_timeout: Duration::from_millis(500),
            alternate_xid: false,
            tolerances: Tolerances::NONE,
            settle: AUTO_SETTLE,
            fence: Fence::Off,
        }
    }
}

#[inline]
fn next_frame<'a>(input: &mut &'a [CanFrame]) -> Option<&'a CanFrame> {
    let (frame, rest) = input.split_first()?;
    *input = rest;
    Some(frame)
}
