//! The host's end.

use codec_core::{Duration, Exchange, Instant, Step};

use crate::{
    telegram::{
        Address, Error, ErrorKind, Reply, Request,
        frame::{Frame, Framing, Letter},
        message::ZEROS,
    },
    turn::Turn,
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
    /// How long the next request waits after a failure; 50 ms.
    pub settle: Duration,
    /// Whether a request without a value is filled up with zeros to 12 bytes; it is not.
    pub fixed_length: bool,
}

impl Default for Config {
    fn default() -> Self {
        let (timeout, settle) = (Duration::from_millis(500), Duration::from_millis(50));
        Self { timeout, settle, fixed_length: false }
    }
}

/// Sends requests and pairs each with its reply.
///
/// It does not retry. A damaged telegram, or the reply to another command, is reported only once the
/// time is up, since the true reply may follow it.
#[derive(Clone, Debug)]
pub struct Host {
    fixed_length: bool,
    asked: Letter,
    reply: Option<Reply>,
    turn: Turn<Framing, { Framing::CAPACITY }, { Frame::MAX_LEN }>,
}

impl Host {
    /// A host with no request in hand.
    pub const fn new(config: Config) -> Self {
        let turn = Turn::new(Framing, config.timeout, config.settle);
        Self { fixed_length: config.fixed_length, asked: Letter::FLOW, reply: None, turn }
    }

    /// Takes a request in hand, in place of any other. `poll` sends it once no older reply is due.
    pub fn start(&mut self, address: Address, request: &Request) -> Result<(), Error> {
        (self.asked, self.reply) = (request.letter(), None);
        self.turn.start(|buffer| {
            let mut frame = request.frame(address)?;
            frame.data = frame.data.or(self.fixed_length.then_some(ZEROS));
            frame.encode(buffer)
        })
    }

    /// The reply, once `poll` has given [`Step::Done`].
    pub fn reply(&self) -> Result<&Reply, Error> {
        self.reply.as_ref().ok_or(ErrorKind::NoReply.into())
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let progress = self.turn.poll(now, input, |frame, _| {
            let Frame::Reply(frame) = frame else { return Err(ErrorKind::WrongCommand.into()) };
            let reply = Reply::decode(&frame)?;
            reply.answers(self.asked)?;
            self.reply = Some(reply);
            Ok(())
        })?;
        Ok(self.turn.step(progress))
    }
}
