//! The host's end.

use codec_core::{AUTO_SETTLE, Duration, Exchange, Fence, Instant, Step, turn::Shape};

use crate::{
    telegram::{
        Address, Error, ErrorKind, Reply, Request,
        frame::{self, Frame, Letter, Receiver},
        message::{Answer, Causes, ZEROS},
    },
    turn::{Asker, Dialect, Heard, Peer, Receiver as _, Settings, ended},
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
    /// Whether a request without a value is filled up with zeros to 12 bytes; it is not.
    pub fixed_length: bool,
    /// When to ask for `D`, `M`, `g` or `T` first, to be sure that no older reply is due; never.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_timeout(timeout: impl Into<Duration>);
        with_settle(settle: impl Into<Duration>);
        with_fixed_length(fixed_length: bool);
        with_fence(fence: Fence);
    }
}

impl Default for Config {
    fn default() -> Self {
        let timeout = Duration::from_millis(500);
        Self { timeout, settle: AUTO_SETTLE, fixed_length: false, fence: Fence::Off }
    }
}

/// Sends requests and pairs each with its reply.
///
/// It keeps the contract of [`Exchange`], and does not retry.
#[derive(Clone, Debug)]
pub struct Host {
    talk: Talk,
    asker: Asker<ErrorKind, Receiver, { Frame::MAX_LEN }, 100>,
}

impl Host {
    /// A host with no request in hand.
    pub const fn new(config: Config) -> Self {
        let Config { timeout, settle, fixed_length, fence } = config;
        Self {
            talk: Talk { fixed_length, address: None, asked: Letter::FLOW, reply: None },
            asker: Asker::new(Receiver::EMPTY, Settings { timeout, settle, fence, echo: false }),
        }
    }

    /// Takes a request in hand, in place of any other. `poll` sends it once no older reply is due.
    pub fn start(&mut self, address: Address, request: &Request) -> Result<(), Error> {
        (self.talk.address, self.talk.asked) = (Some(address), request.letter());
        self.asker.start(Peer::One(address.get()), shape(request.letter()), |buffer| {
            self.talk.encode(request.frame(address)?, buffer)
        })
    }

    /// The reply, once `poll` has given [`Step::Done`].
    pub fn reply(&self) -> Result<&Reply, Error> {
        self.asker.finished()?;
        self.talk.reply.as_ref().ok_or(ErrorKind::NoReply.into())
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let progress = self.asker.poll(&mut self.talk, now, input)?;
        Ok(self.asker.step(progress))
    }
}

/// Reads that clear nothing and need no valve. A reply or refusal repeats the letter.
const FENCES: [Letter; 4] =
    [Letter::DEVICE_STATUS, Letter::ERROR_STATUS, Letter::GAS_TABLE, Letter::TEMPERATURE];

fn shape(letter: Letter) -> Shape {
    FENCES.iter().position(|&fence| fence == letter).map_or(Shape::OTHER, Shape::of_fence)
}

#[derive(Clone, Debug)]
struct Talk {
    fixed_length: bool,
    address: Option<Address>,
    asked: Letter,
    reply: Option<Reply>,
}

impl Talk {
    fn encode(&self, mut frame: frame::Request, buffer: &mut [u8]) -> Result<usize, Error> {
        frame.data = frame.data.or(self.fixed_length.then_some(ZEROS));
        frame.encode(buffer)
    }
}

impl Dialect for Talk {
    type Kind = ErrorKind;
    type Receiver = Receiver;
    const FENCES: usize = FENCES.len();

    fn fence(&self, index: usize, buffer: &mut [u8]) -> Result<usize, Error> {
        let (address, &letter) = self.address.zip(FENCES.get(index)).ok_or(ErrorKind::Fence)?;
        self.encode(frame::Request { address, letter, data: None }, buffer)
    }

    fn hear(&mut self, from: &Receiver, _: &[u8]) -> Result<Heard, Error> {
        let Frame::Reply(frame) = ended(Frame::decode(from.message()))? else {
            return Err(ErrorKind::WrongCommand.into());
        };
        Ok(match self.reply.insert(Reply::decode(&frame)?).answer {
            Answer::Refusal(_, causes) if causes.contains(Causes::FRAME_ERROR) => Heard::Refusal,
            Answer::Refusal(command, _) => Heard::Answer(shape(command)),
            _ => Heard::Answer(shape(frame.letter)),
        })
    }

    fn check_answers(&self) -> Result<(), Error> {
        self.reply.as_ref().map_or(Ok(()), |reply| reply.answers(self.asked))
    }
}
