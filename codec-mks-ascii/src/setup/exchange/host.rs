//! The host's end.

use codec_core::{AUTO_SETTLE, Direction, Duration, Exchange, Fence, Instant, Step, turn::Shape};
use codec_mf1::object::{Parameter, Type, identity, meter};

use crate::{
    buffer::Buffer,
    setup::{
        Error, ErrorKind, Reply, Request,
        frame::{Frame, Receiver},
    },
    turn::{Asker, Dialect, Heard, Peer, Progress, Receiver as _, Settings},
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
    /// How long the next request waits after a failure; [`AUTO_SETTLE`], which is one more timeout.
    pub settle: Duration,
    /// When to ask for an object's `ObjName` first, to be sure that no older reply is due; never.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_timeout(timeout: impl Into<Duration>);
        with_settle(settle: impl Into<Duration>);
        with_fence(fence: Fence);
    }
}

impl Default for Config {
    fn default() -> Self {
        Self { timeout: Duration::from_millis(2000), settle: AUTO_SETTLE, fence: Fence::Off }
    }
}

/// Sends requests and pairs each with its reply. It keeps the contract of [`Exchange`], and does
/// not retry.
///
/// The manual does not say whether a line that only selects is answered. So the host selects by
/// reading the object's `ObjId`, and runs a function only once that has come back right.
#[derive(Clone, Debug)]
pub struct Host {
    asker: Asker<ErrorKind, Receiver, MAX_REQUEST, 1>,
    talk: Talk,
}

impl Host {
    /// A host with no request in hand.
    pub const fn new(config: Config) -> Self {
        let Config { timeout, settle, fence } = config;
        let settings = Settings { timeout, settle, fence, echo: false };
        Self {
            asker: Asker::new(Receiver::new(Direction::Device), settings),
            talk: Talk { asked: None, then_run: None, is_refusal: false, reply: Buffer::EMPTY },
        }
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
        (self.talk.asked, self.talk.then_run) = (first.parameter(), then_run);
        let expected = shape(|fence| first == Request::Read(fence));
        self.asker.start(Peer::One(0), expected, |buffer| {
            request.check(instance).and_then(|()| first.encode(instance, buffer))
        })
    }

    /// The reply, once `poll` has given [`Step::Done`].
    pub fn reply(&self) -> Result<Reply<'_>, Error> {
        self.asker.finished()?;
        let frame = Frame::decode(self.talk.reply.bytes(), Some(Direction::Device)).complete();
        match (self.talk.asked, frame) {
            (Some(parameter), Some(Frame::Reply(frame))) => Ok(Reply { parameter, frame }),
            _ => Err(ErrorKind::NoReply.into()),
        }
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let progress = self.asker.poll(&mut self.talk, now, input)?;
        if progress == Progress::Done && !self.talk.is_refusal {
            if let Some(function) = self.talk.then_run.take() {
                self.talk.asked = Some(function);
                // A fence would select another object, and the function would run there.
                self.asker.start_sequel(|buffer| Request::Run(function).encode(0, buffer))?;
                return Ok(Step::Wait(now));
            }
        }
        Ok(self.asker.step(progress))
    }
}

/// Each is answered with its object's name. Every request selects its own object afterwards.
const FENCES: [&Parameter; 2] = [identity::OBJ_NAME.parameter(), meter::OBJ_NAME.parameter()];
/// More than any way to write an `ObjId`. A longer line is not worth parsing.
const LONGEST_ID: usize = 16;

fn shape(is_meant: impl Fn(&'static Parameter) -> bool) -> Shape {
    FENCES.into_iter().position(is_meant).map_or(Shape::OTHER, Shape::of_fence)
}

#[derive(Clone, Debug)]
struct Talk {
    /// What the line on its way is about.
    asked: Option<&'static Parameter>,
    /// The function to run once its object is selected.
    then_run: Option<&'static Parameter>,
    is_refusal: bool,
    /// The last line, without the blanks around its text.
    reply: Buffer<{ Frame::MAX_LEN }>,
}

impl Dialect for Talk {
    type Kind = ErrorKind;
    type Receiver = Receiver;
    const FENCES: usize = FENCES.len();

    fn fence(&self, index: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        Request::Read(FENCES.get(index).ok_or(ErrorKind::Fence)?).encode(1, buffer)
    }

    fn hear(&mut self, line: &Receiver, _: &[u8]) -> Result<Heard, Error> {
        line.check()?;
        let text = line.text();
        self.is_refusal = text.first() == Some(&b'!');
        self.reply.set(text);
        self.reply.push(b'\r');
        match text {
            b"!" => {
                Err(Error::new(ErrorKind::MissingValue).at(line.message().len().wrapping_sub(1)))
            }
            _ if self.is_refusal => Ok(Heard::Refusal),
            _ => Ok(Heard::Answer(shape(|fence| fence.object().name().as_bytes() == text))),
        }
    }

    fn check_answers(&self) -> Result<(), Error> {
        let Some(parameter) = self.asked.filter(|_| !self.is_refusal) else { return Ok(()) };
        let text = self.reply.bytes().split_last().map_or(&[][..], |(_end, text)| text);
        let may_be_empty = matches!(parameter.data_type(), Type::Text(_) | Type::Function);
        let is_object_id =
            || text.len() <= LONGEST_ID && parameter.parse(text).ok() == parameter.default();
        if text.is_empty() && !may_be_empty {
            Err(ErrorKind::Type.into())
        } else if self.then_run.is_some() && !is_object_id() {
            Err(ErrorKind::WrongParameter.into())
        } else {
            Ok(())
        }
    }
}
