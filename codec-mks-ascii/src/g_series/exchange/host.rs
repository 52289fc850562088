//! The master's end.

use codec_core::{AUTO_SETTLE, Duration, Exchange, Fence, Instant, Step, turn::Shape};

use crate::{
    envelope::{
        START, UNCHECKED, after_starts,
        exchange::{Asker, Receiver, TIMEOUT, check_replied, is_echo, peer},
        parse::wrong_checksum,
        sum,
    },
    g_series::{
        Address, Error, ErrorKind,
        frame::{self, Action, Checksum, Frame, Status, Tolerances},
        message::{Function, Reply, Request},
    },
    turn::{Dialect, Heard, Receiver as _, Settings, ended},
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
    /// How long the next request waits after a failure; [`AUTO_SETTLE`], which is one more timeout.
    pub settle: Duration,
    /// Whether the adapter returns the host's own bytes; it does not.
    pub echo: bool,
    /// What requests end in; their sum.
    pub checksum: Checksum,
    /// The quirks that a reply may have; none.
    pub tolerances: Tolerances,
    /// When to ask for `MF` or `DT` first, to be sure that no older reply is due; never.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_timeout(timeout: impl Into<Duration>);
        with_settle(settle: impl Into<Duration>);
        with_echo(echo: bool);
        with_checksum(checksum: Checksum);
        with_tolerances(tolerances: Tolerances);
        with_fence(fence: Fence);
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            timeout: TIMEOUT,
            settle: AUTO_SETTLE,
            echo: false,
            checksum: Checksum::Valid,
            tolerances: Tolerances::NONE,
            fence: Fence::Off,
        }
    }
}

/// Sends requests and pairs each with its reply.
///
/// It keeps the contract of [`Exchange`], and does not retry.
#[derive(Clone, Debug)]
#[repr(C)] // The larger part last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Host {
    talk: Talk,
    asker: Asker,
}

impl Host {
    /// A host with no request in hand.
    #[inline]
    pub const fn new(config: Config) -> Self {
        let Config { timeout, settle, echo, checksum, tolerances: allowed, fence } = config;
        let receiver = Receiver::new(allowed.contains(Tolerances::LOST_START));
        let (address, tolerated) = (Address::ANY, Tolerances::NONE);
        Self {
            talk: Talk { address, checksum, allowed, tolerated, reply: Reply::DONE },
            asker: Asker::new(receiver, Settings { timeout, settle, fence, echo }),
        }
    }

    /// Takes a request in hand, in place of any other. The next `poll` sends it.
    ///
    /// # Errors
    /// [`ErrorKind::Broadcast`] for a query to [`Address::BROADCAST`].
    #[inline]
    pub fn start(&mut self, address: Address, request: &Request) -> Result<(), Error> {
        self.start_frame(&request.frame(address, self.talk.checksum))
    }

    /// Like [`Host::start`], without the catalogue's checks: for a request that a device should
    /// refuse, or for firmware that takes more than the manual says.
    pub fn start_frame(&mut self, request: &frame::Request<'_>) -> Result<(), Error> {
        let function = Function::of(request.function);
        // Free text has no known shape. A wrong guess would put the same fence before it for good.
        let expected = match function {
            Function::MANUFACTURER => MANUFACTURER,
            Function::DEVICE_TYPE => DEVICE_TYPE,
            _ => Shape::OTHER,
        };
        (self.talk.address, self.talk.reply.function) = (request.address, Some(function));
        self.asker.start(peer(request.address), expected, |buffer| {
            if request.address == Address::BROADCAST && request.action == Action::Query {
                return Err(ErrorKind::Broadcast.into());
            }
            request.encode(buffer)
        })
    }

    /// The reply, once `poll` has given [`Step::Done`]. A broadcast has none.
    #[inline]
    pub fn reply(&self) -> Result<&Reply, Error> {
        check_replied(&self.asker).map(|()| &self.talk.reply)
    }

    /// The tolerances that the reply needed.
    pub fn tolerated(&self) -> Tolerances {
        self.reply().map_or(Tolerances::NONE, |_| self.talk.tolerated)
    }

    /// How many bytes of noise and of late replies were discarded since the last `start`.
    pub fn skipped(&self) -> usize {
        self.asker.skipped()
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let progress = self.asker.poll(&mut self.talk, now, input)?;
        Ok(self.asker.step(progress))
    }
}

// Meters and controllers answer both fences in either mode, with words that the manual fixes.
const MANUFACTURER: Shape = Shape::of_fence(0);
const DEVICE_TYPE: Shape = Shape::of_fence(1);

/// The true checksum of a reply, from its bytes. It takes less flash than [`Status::sum`].
fn reply_sum(message: &[u8]) -> u8 {
    let [summed @ .., _, _] = after_starts(message) else { return 0 };
    sum(summed).wrapping_add(3 * START)
}

#[derive(Clone, Debug)]
#[repr(C)]
struct Talk {
    address: Address,
    checksum: Checksum,
    allowed: Tolerances,
    tolerated: Tolerances,
    reply: Reply,
}

impl Dialect for Talk {
    type Kind = ErrorKind;
    type Receiver = Receiver;
    const FENCES: usize = 2;

    fn fence(&self, index: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        let function = if Shape::of_fence(index) == MANUFACTURER { b"MF" } else { b"DT" };
        let Self { address, checksum, .. } = *self;
        frame::Request { address, function, action: Action::Query, data: &[], checksum }
            .encode(buffer)
    }

    #[inline]
    fn hear(&mut self, from: &Receiver, sent: &[u8]) -> Result<Heard, Error> {
        let (frame, used) = ended(Frame::decode_with(from.message(), self.allowed))?;
        let Frame::Reply(reply) = frame else { return Err(ErrorKind::UnexpectedEcho.into()) };
        // A device cannot tell a sum that happens to be `FF` from no sum, and echoes it.
        let asked_for_sum = !matches!(sent, [.., b'F', b'F']);
        if asked_for_sum && reply.checksum == Checksum::Unchecked {
            match reply_sum(from.message()) {
                UNCHECKED => {}
                sum => return Err(wrong_checksum(sum, UNCHECKED)),
            }
        }
        self.tolerated = used;
        self.reply.set_status(reply.status);
        Ok(match reply.status {
            Status::Ack([b'M', b'K', b'S', ..]) => Heard::Answer(MANUFACTURER),
            Status::Ack([b'M', b'F', b'C' | b'M']) => Heard::Answer(DEVICE_TYPE),
            Status::Ack(_) => Heard::Answer(Shape::OTHER),
            Status::Nak(_) => Heard::Refusal,
        })
    }

    #[inline]
    fn is_echo(message: &[u8], sent: &[u8]) -> bool {
        is_echo(message, sent)
    }
}
