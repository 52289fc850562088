//! Turn-taking without I/O, as in [`g_series::exchange`](crate::g_series::exchange).

use codec_core::{Duration, Exchange, Instant, Step};

use super::{
    Address, Error, ErrorKind, Reply, Request,
    frame::{Action, Frame, Framing, Tolerances},
};
use crate::envelope::{
    answerer::Answerer,
    asker::{Asker, SETTLE, TIMEOUT},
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
    /// How long the next request waits after a failure, or for the rest of a stray frame; 50 ms.
    pub settle: Duration,
    /// Whether the adapter returns the host's own bytes; it does not.
    pub echo: bool,
    /// The quirks that a reply may have; none.
    pub tolerances: Tolerances,
}

impl Default for Config {
    fn default() -> Self {
        Self { timeout: TIMEOUT, settle: SETTLE, echo: false, tolerances: Tolerances::NONE }
    }
}

/// Sends requests and pairs each with its reply, which must come from the gauge that was asked.
#[derive(Clone, Debug)]
pub struct Host {
    /// Who was asked, and then who answered.
    address: Address,
    tolerated: Tolerances,
    asker: Asker<Framing>,
    reply: Reply,
}

impl Host {
    /// A host with no request in hand.
    pub const fn new(config: Config) -> Self {
        let framing = Framing::new(config.tolerances);
        Self {
            address: Address::ANY,
            tolerated: Tolerances::NONE,
            asker: Asker::new(framing, config.timeout, config.settle, config.echo),
            reply: Reply::refused(None),
        }
    }

    /// Takes a request in hand, in place of any other. The next `poll` sends it.
    ///
    /// # Errors
    /// [`ErrorKind::Broadcast`] for a query to [`Address::BROADCAST`].
    pub fn start(&mut self, address: Address, request: &Request) -> Result<(), Error> {
        let broadcast = address == Address::BROADCAST;
        (self.address, self.tolerated) = (address, Tolerances::NONE);
        self.asker.start(broadcast, |buffer| {
            if broadcast && request.action() == Action::Query {
                return Err(ErrorKind::Broadcast.into());
            }
            Frame::Request(request.frame(address)).encode(buffer)
        })
    }

    /// The reply, once `poll` has given [`Step::Done`]. A broadcast has none.
    pub fn reply(&self) -> Result<&Reply, Error> {
        self.asker.replied().map(|()| &self.reply)
    }

    /// The address in the reply, which after a request to [`Address::ANY`] is news.
    pub fn replier(&self) -> Result<Address, Error> {
        self.asker.replied().map(|()| self.address)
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
        self.asker.poll(now, input, |(frame, used)| {
            let Frame::Reply(reply) = frame else { return Err(ErrorKind::UnexpectedEcho.into()) };
            if ![reply.address, Address::ANY].contains(&self.address) {
                let error = Error::new(ErrorKind::WrongAddress).with_expected(self.address.get());
                return Err(error.with_found(reply.address.get()));
            }
            self.reply = Reply::decode(&reply)?;
            (self.address, self.tolerated) = (reply.address, used);
            Ok(())
        })
    }
}

/// Picks out the requests for one gauge, and sends its replies.
///
/// It listens at its own address, 254 and 255, and stays silent for 255.
#[derive(Clone, Debug)]
pub struct Device {
    answerer: Answerer<Framing, Request>,
}

impl Device {
    /// A gauge at this address.
    pub const fn new(address: Address) -> Self {
        Self { answerer: Answerer::new(Framing::new(Tolerances::NONE), address) }
    }

    /// Its own address.
    pub fn address(&self) -> Address {
        self.answerer.address
    }

    /// Takes another address. Call it after [`Device::respond`], if the reply is to bear the old one.
    pub fn set_address(&mut self, address: Address) {
        self.answerer.address = address;
    }

    /// The request, or what is wrong with its frame, once `poll` has given [`Step::Done`].
    pub fn request(&self) -> Result<Request, Error> {
        self.answerer.request()
    }

    /// Answers the request in hand. The next `poll` sends the answer, unless it was a broadcast.
    pub fn respond(&mut self, reply: &Reply) -> Result<(), Error> {
        let frame = Frame::Reply(reply.frame(self.address()));
        self.answerer.respond(|_, buffer| frame.encode(buffer))
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        Ok(self.answerer.poll(input, |(frame, _)| match frame {
            Frame::Request(request) => Some((request.address, Request::decode(&request))),
            Frame::Reply(_) => None,
        }))
    }
}
