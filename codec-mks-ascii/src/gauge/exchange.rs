//! Turn-taking without I/O, as in [`g_series::exchange`](crate::g_series::exchange).

use codec_core::{AUTO_SETTLE, Duration, Exchange, Fence, Instant, Step, turn::Shape};

use super::{
    Address, Error, ErrorKind, Reply, Request,
    frame::{self, Action, Frame, Status, Tolerances},
};
use crate::{
    envelope::{
        encode::three_digits,
        exchange::{Answerer, Asked, Asker, Receiver, TIMEOUT, check_replied, is_echo, peer},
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
    /// From [`Step::Send`] to the end of the reply; 500 ms.
    pub timeout: Duration,
    /// How long the next request waits after a failure; [`AUTO_SETTLE`], which is one more timeout.
    pub settle: Duration,
    /// Whether the adapter returns the host's own bytes; it does not.
    pub echo: bool,
    /// The quirks that a reply may have; none.
    pub tolerances: Tolerances,
    /// When to ask for `U` or `AD` first, to be sure that no older reply is due; never.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_timeout(timeout: impl Into<Duration>);
        with_settle(settle: impl Into<Duration>);
        with_echo(echo: bool);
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
            tolerances: Tolerances::NONE,
            fence: Fence::Off,
        }
    }
}

/// Sends requests and pairs each with its reply, which must come from the gauge that was asked.
///
/// It keeps the contract of [`Exchange`], and does not retry.
#[derive(Clone, Debug)]
pub struct Host {
    talk: Talk,
    asker: Asker,
}

impl Host {
    /// A host with no request in hand.
    pub const fn new(config: Config) -> Self {
        let Config { timeout, settle, echo, tolerances: allowed, fence } = config;
        let receiver = Receiver::new(allowed.contains(Tolerances::LOST_START));
        let (address, tolerated, reply) = (Address::ANY, Tolerances::NONE, Reply::refused(None));
        Self {
            talk: Talk { address, replier: address, allowed, tolerated, reply },
            asker: Asker::new(receiver, Settings { timeout, settle, fence, echo }),
        }
    }

    /// Takes a request in hand, in place of any other. The next `poll` sends it.
    ///
    /// # Errors
    /// [`ErrorKind::Broadcast`] for a query to [`Address::BROADCAST`].
    pub fn start(&mut self, address: Address, request: &Request) -> Result<(), Error> {
        let is = |name| request.function().eq_ignore_ascii_case(name);
        let expected = FENCES.into_iter().position(is).map_or(Shape::OTHER, Shape::of_fence);
        self.talk.address = address;
        self.asker.start(peer(address), expected, |buffer| {
            if address == Address::BROADCAST && request.action() == Action::Query {
                return Err(ErrorKind::Broadcast.into());
            }
            Frame::Request(request.frame(address)).encode(buffer)
        })
    }

    /// The reply, once `poll` has given [`Step::Done`]. A broadcast has none.
    pub fn reply(&self) -> Result<&Reply, Error> {
        check_replied(&self.asker).map(|()| &self.talk.reply)
    }

    /// The address in the reply, which after a request to [`Address::ANY`] is news.
    pub fn replier(&self) -> Result<Address, Error> {
        self.reply().map(|_| self.talk.replier)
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

/// The unit and the address, which transducers and controllers both have, even when locked.
const FENCES: [&str; 2] = ["U", "AD"];
const UNIT: Shape = Shape::of_fence(0);
const OWN_ADDRESS: Shape = Shape::of_fence(1);
const UNITS: [&[u8]; 4] = [b"TORR", b"MBAR", b"PASCAL", b"MICRON"];

fn shape(data: &[u8], from: Address) -> Shape {
    let is_address = |digits: [u8; 3]| {
        digits.strip_suffix(data).is_some_and(|padding| padding.iter().all(|&digit| digit == b'0'))
    };
    match data {
        _ if UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(data)) => UNIT,
        _ if is_address(three_digits(from.get().into())) => OWN_ADDRESS,
        _ => Shape::OTHER,
    }
}

#[derive(Clone, Debug)]
struct Talk {
    address: Address,
    replier: Address,
    allowed: Tolerances,
    tolerated: Tolerances,
    reply: Reply,
}

impl Dialect for Talk {
    type Kind = ErrorKind;
    type Receiver = Receiver;
    const FENCES: usize = FENCES.len();

    fn fence(&self, index: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        let function = FENCES.get(index).ok_or(ErrorKind::Fence)?.as_bytes();
        let (address, action) = (self.address, Action::Query);
        Frame::Request(frame::Request { address, function, action, data: &[] }).encode(buffer)
    }

    fn hear(&mut self, from: &Receiver, _: &[u8]) -> Result<Heard, Error> {
        let (frame, used) = ended(Frame::decode_with(from.message(), self.allowed))?;
        let Frame::Reply(reply) = frame else { return Err(ErrorKind::UnexpectedEcho.into()) };
        if self.address != reply.address && self.address != Address::ANY {
            let error = Error::new(ErrorKind::WrongAddress).with_expected(self.address.get());
            return Err(error.with_found(reply.address.get()));
        }
        (self.replier, self.tolerated) = (reply.address, used);
        self.reply.set_status(reply.status);
        Ok(match reply.status {
            Status::Ack(data) => Heard::Answer(shape(data, reply.address)),
            Status::Nak(_) => Heard::Refusal,
        })
    }

    fn is_echo(message: &[u8], sent: &[u8]) -> bool {
        is_echo(message, sent)
    }
}

/// Picks out the requests for one gauge, and sends its replies.
///
/// It listens at its own address, 254 and 255, and stays silent for 255.
#[derive(Clone, Debug)]
pub struct Device {
    address: Address,
    answerer: Answerer<Request>,
}

impl Device {
    /// A gauge at this address.
    pub const fn new(address: Address) -> Self {
        Self { address, answerer: Answerer::new(Receiver::new(false)) }
    }

    /// Its own address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Takes another address. Call it after [`Device::respond`], if the reply is to bear the old one.
    pub fn set_address(&mut self, address: Address) {
        self.address = address;
    }

    /// The request, or what is wrong with its frame, once `poll` has given [`Step::Done`].
    pub fn request(&self) -> Result<Request, Error> {
        self.answerer.asked()?.request
    }

    /// Answers the request in hand. The next `poll` sends the answer, unless it was a broadcast.
    pub fn respond(&mut self, reply: &Reply) -> Result<(), Error> {
        let frame = Frame::Reply(reply.frame(self.address()));
        self.answerer.respond(|asked, buffer| frame.encode(buffer).map(|len| asked.reply_len(len)))
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        Ok(self.answerer.poll(input, |from| Asked::of(from.message(), self.address, request)))
    }
}

fn request(message: &[u8]) -> Option<Result<Request, Error>> {
    match ended(Frame::decode(message)) {
        Ok(Frame::Request(request)) => Some(Ok(Request::of(&request))),
        Ok(Frame::Reply(_)) => None,
        Err(error) => Some(Err(error)),
    }
}
