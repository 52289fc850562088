//! The host's turn: wait for a quiet line, fence if need be, send, and pick out the reply.

use codec_core::{
    AUTO_SETTLE, Duration, Error, Fence, Instant, Step,
    turn::{Shape, settle},
};

use super::{
    Failures, Receiver,
    roster::{Peer, Roster},
};
use crate::buffer::Buffer;

/// Unless `settle` is set, a stray message that pauses for so long is taken to have broken off.
const LONGEST_PAUSE: Duration = Duration::from_millis(50);
/// Room for the setup language's `$ Identity 1 ObjName`.
const LONGEST_FENCE: usize = 24;

/// What differs between the hosts. It keeps the reply that was heard last.
pub trait Dialect {
    type Kind: Failures;
    type Receiver: Receiver;
    /// How many different fences there are: at least two.
    const FENCES: usize;

    /// Writes the fence whose replies have [`Shape::of_fence`]`(index)`.
    fn fence(&self, index: usize, buffer: &mut [u8]) -> Result<usize, Error<Self::Kind>>;

    /// Reads the message that has just ended as a reply, and keeps it. `sent` is what left last.
    fn hear(&mut self, from: &Self::Receiver, sent: &[u8]) -> Result<Heard, Error<Self::Kind>>;

    /// Fails if the reply that was kept cannot be the request's.
    #[inline]
    fn check_answers(&self) -> Result<(), Error<Self::Kind>> {
        Ok(())
    }

    /// Whether `message` is what was `sent`, returned by the adapter.
    #[inline]
    fn is_echo(message: &[u8], sent: &[u8]) -> bool {
        message == sent
    }
}

/// What a sound reply says of the request that caused it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heard {
    /// It has this shape.
    Answer(Shape),
    /// Nothing: it is a refusal that any request or fence could have got.
    Refusal,
}

/// The part of a `Config` that concerns the turn.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub timeout: Duration,
    pub settle: Duration,
    pub fence: Fence,
    pub echo: bool,
}

/// A [`Step`] that does not borrow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Send,
    Wait(Instant),
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    /// There is something to send, and no `poll` has seen it yet.
    Queued,
    /// It waits for the line to fall quiet.
    Clearing,
    /// It has left, and the adapter owes its echo.
    Echo,
    Reply,
    Done,
}

/// Takes a request of up to `OUT` bytes to one of `PEERS` addresses, and waits for its reply.
#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Asker<K: Copy, R, const OUT: usize, const PEERS: usize> {
    state: State,
    peer: Peer,
    /// The shape that the reply is likely to have.
    expected: Shape,
    /// The shape of the fence just before the request, which may yet be answered again.
    fenced_by: Option<Shape>,
    /// What left last is the fence.
    is_fencing: bool,
    /// The request relies on the one before it, so that no fence may come between them.
    is_sequel: bool,
    settings: Settings,
    /// How many bytes have come since `start` that were no echo and no reply.
    unused: usize,
    /// When the wait for a quiet line, or for the reply, is over.
    deadline: Instant,
    /// Nothing is sent before this, as an earlier reply may still be on its way.
    quiet: Instant,
    /// What has come in place of the reply.
    fault: Option<Error<K>>,
    fence: Buffer<LONGEST_FENCE>,
    receiver: R,
    request: Buffer<OUT>,
    roster: Roster<PEERS>,
}

impl<K: Failures, R: Receiver, const OUT: usize, const PEERS: usize> Asker<K, R, OUT, PEERS> {
    #[inline]
    pub const fn new(receiver: R, settings: Settings) -> Self {
        Self {
            state: State::Idle,
            peer: Peer::All,
            expected: Shape::OTHER,
            fenced_by: None,
            is_fencing: false,
            is_sequel: false,
            settings,
            unused: 0,
            deadline: Instant::ZERO,
            quiet: Instant::ZERO,
            fault: None,
            fence: Buffer::EMPTY,
            receiver,
            request: Buffer::EMPTY,
            roster: Roster::IN_STEP,
        }
    }

    /// Drops the request in hand, whether or not the new one can be encoded.
    #[inline]
    pub fn start(
        &mut self,
        peer: Peer,
        expected: Shape,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, Error<K>>,
    ) -> Result<(), Error<K>> {
        if self.has_sent() {
            self.rest_from(self.deadline);
        }
        (self.state, self.peer, self.expected) = (State::Idle, peer, expected);
        (self.is_sequel, self.unused) = (false, 0);
        self.request.fill(encode)?;
        self.state = State::Queued;
        Ok(())
    }

    /// Follows a request that has just been answered with another, with nothing between them.
    pub fn start_sequel(
        &mut self,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, Error<K>>,
    ) -> Result<(), Error<K>> {
        self.start(self.peer, Shape::OTHER, encode)?;
        self.is_sequel = true;
        Ok(())
    }

    /// How many bytes were discarded since `start`.
    pub fn skipped(&self) -> usize {
        self.unused.saturating_sub(self.receiver.unfinished())
    }

    /// Whom the request was for, if it is done.
    #[inline]
    pub fn finished(&self) -> Result<Peer, Error<K>> {
        if self.state == State::Done { Ok(self.peer) } else { Err(K::NO_REPLY.into()) }
    }

    #[inline]
    pub fn poll(
        &mut self,
        dialect: &mut impl Dialect<Kind = K, Receiver = R>,
        now: Instant,
        input: &mut &[u8],
    ) -> Result<Progress, Error<K>> {
        let input = core::mem::take(input);
        self.unused = self.unused.wrapping_add(input.len());
        for &byte in input {
            if self.receiver.push(byte) && self.has_sent() {
                self.take_message(dialect);
            }
        }
        if !self.has_sent() {
            return self.between_turns(dialect, now, !input.is_empty());
        }
        if now < self.deadline {
            return Ok(Progress::Wait(self.deadline));
        }
        Err(self.fail(now))
    }

    #[inline]
    pub fn step(&self, progress: Progress) -> Step<&[u8]> {
        match progress {
            Progress::Send => Step::Send(self.sent()),
            Progress::Wait(deadline) => Step::Wait(deadline),
            Progress::Done => Step::Done,
        }
    }

    #[inline]
    fn has_sent(&self) -> bool {
        matches!(self.state, State::Echo | State::Reply)
    }

    #[inline(never)]
    fn sent(&self) -> &[u8] {
        if self.is_fencing { self.fence.bytes() } else { self.request.bytes() }
    }

    fn between_turns(
        &mut self,
        dialect: &impl Dialect<Kind = K>,
        now: Instant,
        had_input: bool,
    ) -> Result<Progress, Error<K>> {
        if self.state == State::Queued {
            self.state = State::Clearing;
            self.deadline = now.max(self.quiet) + self.settings.timeout;
        }
        // A request would collide with the rest of a stray message, or take it for its reply.
        if had_input && self.receiver.unfinished() > 0 {
            let settle = self.settings.settle;
            let pause = if settle == AUTO_SETTLE { LONGEST_PAUSE } else { settle };
            self.quiet = self.quiet.max(now + pause);
        }
        match self.state {
            State::Idle => Err(K::NO_REQUEST.into()),
            State::Done => Ok(Progress::Done),
            _ if had_input && now >= self.deadline => Err(self.fail(now)),
            _ if had_input || now < self.quiet => Ok(Progress::Wait(now.max(self.quiet))),
            _ => self.send(dialect, now),
        }
    }

    fn send<D: Dialect<Kind = K>>(
        &mut self,
        dialect: &D,
        now: Instant,
    ) -> Result<Progress, Error<K>> {
        let fence = self.choose_fence(D::FENCES);
        if let Some(index) = fence {
            self.fence.fill(|buffer| dialect.fence(index, buffer)).map_err(|_| K::FENCE)?;
        }
        self.receiver.abandon();
        (self.is_fencing, self.fault) = (fence.is_some(), None);
        self.deadline = now + self.settings.timeout;
        self.state = if self.settings.echo { State::Echo } else { self.after_echo() };
        Ok(Progress::Send)
    }

    fn choose_fence(&mut self, fences: usize) -> Option<usize> {
        let policy = match self.settings.fence {
            Fence::Off => return None,
            _ if self.peer == Peer::All => return None,
            _ if self.is_sequel => Fence::AfterFailure,
            policy => policy,
        };
        self.roster.turn_to(self.peer);
        self.fenced_by = self.roster.current.last_fence();
        self.roster.current.send(policy, fences, self.expected)
    }

    fn after_echo(&self) -> State {
        if self.peer == Peer::All { State::Done } else { State::Reply }
    }

    #[inline(never)] // It is rare, and would make every `poll` save more registers.
    fn take_message<D: Dialect<Kind = K, Receiver = R>>(&mut self, dialect: &mut D) {
        let message = self.receiver.message();
        let len = message.len();
        if D::is_echo(message, self.sent()) {
            self.state = self.after_echo();
        } else if self.state == State::Echo {
            return;
        } else {
            match self.take_reply(dialect) {
                Ok(Some(next)) => self.state = next,
                Ok(None) => return,
                Err(fault) => return self.fault = Some(fault),
            }
        }
        self.unused = self.unused.saturating_sub(len);
    }

    /// The next state, if the message is the reply that is awaited.
    #[inline]
    fn take_reply(
        &mut self,
        dialect: &mut impl Dialect<Kind = K, Receiver = R>,
    ) -> Result<Option<State>, Error<K>> {
        match dialect.hear(&self.receiver, self.sent())? {
            Heard::Answer(shape) if self.is_fencing => {
                Ok(self.roster.current.take_fence_reply(shape).then_some(State::Queued))
            }
            Heard::Refusal if self.is_fencing => Ok(None),
            Heard::Answer(shape) if self.fenced_by == Some(shape) => Ok(None),
            // It may be that of a repeated fence, so the request's own reply stays owed.
            Heard::Refusal if self.fenced_by.is_some() => Ok(Some(State::Done)),
            heard => {
                dialect.check_answers()?;
                let shape = if let Heard::Answer(shape) = heard { shape } else { Shape::OTHER };
                self.roster.take_reply(shape);
                Ok(Some(State::Done))
            }
        }
    }

    /// Ends a turn whose time is up, and says why.
    #[inline(never)]
    fn fail(&mut self, now: Instant) -> Error<K> {
        self.rest_from(now);
        let unfinished = self.receiver.unfinished();
        match (core::mem::replace(&mut self.state, State::Idle), self.fault) {
            (State::Clearing, _) => K::BUSY.into(),
            (State::Echo, _) => K::MISSING_ECHO.into(),
            _ if self.is_fencing => K::FENCE.into(),
            (_, Some(fault)) => fault,
            _ if unfinished > 0 => Error::new(K::CUT_OFF).at(unfinished),
            _ => K::TIMEOUT.into(),
        }
    }

    #[inline(never)]
    fn rest_from(&mut self, end: Instant) {
        self.quiet = end + settle(self.settings.settle, self.settings.timeout);
    }
}
