//! The host's end.

use codec_core::{Direction, Duration, Exchange, Instant, Step};
use codec_mf1::object::Parameter;

use crate::{
    buffer::Buffer,
    setup::{
        Error, ErrorKind, Reply, Request,
        frame::{self, Frame, Framing},
    },
    turn::{Progress, Turn},
};

/// The longest that the dictionary allows: `$ NetIfc 1 SmtpServer` with 65 characters.
const MAX_REQUEST: usize = 128;

/// The settings of a [`Host`]. Change what you need in [`Config::default`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Config {
    /// From [`Step::Send`] to the end of the reply. The manual promises no time; 2 s.
    pub timeout: Duration,
    /// How long the next request waits after a failure; 200 ms.
    pub settle: Duration,
}

impl Default for Config {
    fn default() -> Self {
        Self { timeout: Duration::from_millis(2000), settle: Duration::from_millis(200) }
    }
}

/// Sends requests and pairs each with its reply. It does not retry, and passes over an echo.
///
/// The manual does not say whether a line that only selects is answered. So the host selects by
/// reading the object's `ObjId`, and runs a function only once that has come back right.
#[derive(Clone, Debug)]
pub struct Host {
    /// What the line on its way is about.
    asked: Option<&'static Parameter>,
    /// The function to run once its object is selected.
    then_run: Option<&'static Parameter>,
    reply: Buffer<{ Frame::MAX_LEN }>,
    turn: Turn<Framing, { Frame::MAX_LEN }, MAX_REQUEST>,
}

impl Host {
    /// A host with no request in hand.
    pub const fn new(config: Config) -> Self {
        let turn = Turn::new(Framing::new(Some(Direction::Device)), config.timeout, config.settle);
        Self { asked: None, then_run: None, reply: Buffer::EMPTY, turn }
    }

    /// Takes a request in hand, in place of any other. `poll` sends it once no older reply is due.
    ///
    /// # Errors
    /// What [`Request::encode`] refuses.
    pub fn start(&mut self, instance: u16, request: &Request<'_>) -> Result<(), Error> {
        let object_id = request.object().parameters().next().map(Request::Read);
        let (first, then_run) = match *request {
            Request::Select(_) => (object_id, None),
            Request::Run(function) => (object_id, Some(function)),
            _ => (None, None),
        };
        let first = first.unwrap_or(*request);
        (self.asked, self.then_run) = (first.parameter(), then_run);
        self.turn
            .start(|buffer| request.check(instance).and_then(|()| first.encode(instance, buffer)))
    }

    /// The reply, once `poll` has given [`Step::Done`].
    pub fn reply(&self) -> Result<Reply<'_>, Error> {
        self.turn.replied()?;
        match (self.asked, Frame::decode(self.reply.bytes(), Some(Direction::Device)).complete()) {
            (Some(parameter), Some(Frame::Reply(frame))) => Ok(Reply { parameter, frame }),
            _ => Err(ErrorKind::NoReply.into()),
        }
    }

    fn progress(&mut self, now: Instant, input: &mut &[u8]) -> Result<Progress, Error> {
        self.turn.poll(now, input, |frame, bytes| {
            if let (Some(parameter), Frame::Reply(frame::Reply::Value(text))) = (self.asked, frame)
            {
                // Only text can be empty, so this blank line is no answer.
                if text.is_empty() && parameter.range().is_some() {
                    return Err(ErrorKind::Type.into());
                }
                if self.then_run.is_some() && parameter.parse(text).ok() != parameter.default() {
                    return Err(ErrorKind::WrongParameter.into());
                }
            }
            self.reply.set(bytes);
            Ok(())
        })
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let mut progress = self.progress(now, input)?;
        if self.reply().is_ok_and(|reply| reply.accepted().is_ok()) {
            if let Some(function) = self.then_run.take() {
                self.asked = Some(function);
                self.turn.start(|buffer| Request::Run(function).encode(0, buffer))?;
                progress = self.progress(now, input)?;
            }
        }
        Ok(self.turn.step(progress))
    }
}
