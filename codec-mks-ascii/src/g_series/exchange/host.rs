//! The master's end.

use codec_core::{Duration, Exchange, Instant, Step};

use crate::{
    envelope::{
        UNCHECKED,
        asker::{Asker, SETTLE, TIMEOUT},
    },
    g_series::{
        Address, Error, ErrorKind,
        frame::{self, Action, Checksum, Frame, Framing, Tolerances},
        message::{Function, Reply, Request},
    },
};

/// The settings of a [`Host`]. Change what you need in [`Config::default`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Config {
    /// From [`Step::Send`] to the end of the reply. The manual gives no figure; 500 ms.
    pub timeout: Duration,
    /// How long the next request waits after a failure, or for the rest of a stray frame; 50 ms.
    pub settle: Duration,
    /// Whether the adapter returns the host's own bytes; it does not.
    pub echo: bool,
    /// What requests end in; their sum.
    pub checksum: Checksum,
    /// The quirks that a reply may have; none.
    pub tolerances: Tolerances,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            timeout: TIMEOUT,
            settle: SETTLE,
            echo: false,
            checksum: Checksum::Valid,
            tolerances: Tolerances::NONE,
        }
    }
}

/// Sends requests and pairs each with its reply.
///
/// It does not retry. After a failure the next request is held back until the failed one's time is
/// up and [`Config::settle`] has passed, and what arrives meanwhile is discarded.
#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Host {
    checksum: Checksum,
    tolerated: Tolerances,
    reply: Reply,
    asker: Asker<Framing>,
}

impl Host {
    /// A host with no request in hand.
    #[inline]
    pub const fn new(config: Config) -> Self {
        let framing = Framing::new(config.tolerances);
        Self {
            checksum: config.checksum,
            tolerated: Tolerances::NONE,
            asker: Asker::new(framing, config.timeout, config.settle, config.echo),
            reply: Reply::DONE,
        }
    }

    /// Takes a request in hand, in place of any other. The next `poll` sends it.
    ///
    /// # Errors
    /// [`ErrorKind::Broadcast`] for a query to [`Address::BROADCAST`].
    #[inline]
    pub fn start(&mut self, address: Address, request: &Request) -> Result<(), Error> {
        self.start_frame(&request.frame(address, self.checksum))
    }

    /// Like [`Host::start`], without the catalogue's checks: for a request that a device should
    /// refuse, or for firmware that takes more than the manual says.
    pub fn start_frame(&mut self, request: &frame::Request<'_>) -> Result<(), Error> {
        let broadcast = request.address == Address::BROADCAST;
        self.tolerated = Tolerances::NONE;
        self.asker.start(broadcast, |buffer| {
            if broadcast && request.action == Action::Query {
                return Err(ErrorKind::Broadcast.into());
            }
            self.reply.function = Some(Function::new(request.function)?);
            request.encode(buffer)
        })
    }

    /// The reply, once `poll` has given [`Step::Done`]. A broadcast has none.
    #[inline]
    pub fn reply(&self) -> Result<&Reply, Error> {
        self.asker.replied().map(|()| &self.reply)
    }

    /// The tolerances that the reply needed.
    pub fn tolerated(&self) -> Tolerances {
        self.tolerated
    }

    /// How many bytes of noise and of late replies were discarded since the last `start`.
    pub fn skipped(&self) -> usize {
        self.asker.skipped()
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        // A device cannot tell a sum that happens to be `FF` from no sum, and echoes it.
        let checked = !matches!(self.asker.request(), [.., b'F', b'F']);
        self.asker.poll(now, input, |(frame, used)| {
            let Frame::Reply(reply) = frame else { return Err(ErrorKind::UnexpectedEcho.into()) };
            if checked && reply.checksum == Checksum::Unchecked {
                let sum = reply.status.sum();
                if sum != UNCHECKED {
                    let error = Error::new(ErrorKind::Checksum).with_expected(sum);
                    return Err(error.with_found(UNCHECKED));
                }
            }
            self.tolerated = used;
            self.reply.set_status(reply.status);
            Ok(())
        })
    }
}
