//! The host's turn: wait for a quiet line, send, pass over the echo, take one reply.

use codec_core::{Deframer, Duration, Event, Framing, Instant, Step};

use super::{after_starts, framing::CAPACITY};
use crate::buffer::Buffer;
use crate::g_series::{Error, ErrorKind};

pub const TIMEOUT: Duration = Duration::from_millis(500);
pub const SETTLE: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Queued,
    Clearing,
    Echo,
    Reply,
    Done,
}

#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Asker<F> {
    state: State,
    echo: bool,
    broadcast: bool,
    timeout: Duration,
    settle: Duration,
    skipped: usize,
    deadline: Instant,
    /// Nothing is sent before this, as an earlier reply may still be on its way.
    quiet: Instant,
    request: Buffer<CAPACITY>,
    deframer: Deframer<F, CAPACITY>,
}

impl<F: Framing<Kind = ErrorKind>> Asker<F> {
    pub const fn new(framing: F, timeout: Duration, settle: Duration, echo: bool) -> Self {
        Self {
            state: State::Idle,
            echo,
            broadcast: false,
            timeout,
            settle,
            skipped: 0,
            deadline: Instant::ZERO,
            quiet: Instant::ZERO,
            deframer: Deframer::new(framing),
            request: Buffer::EMPTY,
        }
    }

    /// Drops the request in hand, whether or not the new one can be encoded.
    #[inline]
    pub fn start(
        &mut self,
        broadcast: bool,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, Error>,
    ) -> Result<(), Error> {
        if matches!(self.state, State::Echo | State::Reply) {
            self.quiet = self.deadline;
        }
        (self.state, self.broadcast, self.skipped) = (State::Idle, broadcast, 0);
        self.request.fill(encode)?;
        self.state = State::Queued;
        Ok(())
    }

    pub fn request(&self) -> &[u8] {
        self.request.bytes()
    }

    pub fn skipped(&self) -> usize {
        self.skipped
    }

    #[inline]
    pub fn replied(&self) -> Result<(), Error> {
        match self.state {
            State::Done if self.broadcast => Err(ErrorKind::Broadcast.into()),
            State::Done => Ok(()),
            _ => Err(ErrorKind::NoReply.into()),
        }
    }

    /// `accept` is given the frame that comes when the reply is due.
    #[inline]
    pub fn poll(
        &mut self,
        now: Instant,
        input: &mut &[u8],
        accept: impl FnOnce(F::Frame<'_>) -> Result<(), Error>,
    ) -> Result<Step<&[u8]>, Error> {
        match self.state {
            State::Idle => return Err(ErrorKind::NoRequest.into()),
            State::Done => return Ok(Step::Done),
            State::Queued => {
                (self.state, self.deadline) = (State::Clearing, now.max(self.quiet) + self.timeout);
            }
            State::Clearing | State::Echo | State::Reply => {}
        }
        let settled = now + self.settle;
        let heard = !input.is_empty();
        let error = match self.listen(input, accept) {
            Err(error) => error,
            Ok(()) if self.state == State::Done => return Ok(Step::Done),
            Ok(()) => {
                let unfinished = self.deframer.held().len();
                let mut next = self.deadline;
                if self.state == State::Clearing {
                    // The rest of a late reply would pass for a reply that has lost its `@`s.
                    if heard && unfinished > 0 {
                        self.quiet = self.quiet.max(settled);
                    }
                    if now >= self.quiet {
                        return Ok(self.send(now));
                    }
                    next = self.quiet;
                }
                match self.state {
                    _ if now < self.deadline => return Ok(Step::Wait(next)),
                    State::Clearing => ErrorKind::Busy.into(),
                    State::Echo => ErrorKind::MissingEcho.into(),
                    _ if unfinished > 0 => Error::new(ErrorKind::CutOff).at(unfinished),
                    _ => ErrorKind::Timeout.into(),
                }
            }
        };
        // After a bad frame, the true reply may yet come until the deadline.
        (self.state, self.quiet) = (State::Idle, settled.max(self.deadline));
        Err(error)
    }

    #[inline]
    fn listen(
        &mut self,
        input: &mut &[u8],
        accept: impl FnOnce(F::Frame<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(event) = self.deframer.next(input) {
            match (self.state, event) {
                (State::Reply, Event::Frame(frame, _)) => {
                    self.state = State::Done;
                    return accept(frame);
                }
                (State::Reply, Event::Invalid(error, _)) => return Err(error),
                (State::Echo, Event::Frame(_, bytes))
                    if after_starts(bytes).iter().eq(after_starts(self.request.bytes())) =>
                {
                    self.state = if self.broadcast { State::Done } else { State::Reply };
                }
                (_, event) => self.skipped = self.skipped.saturating_add(event.bytes().len()),
            }
        }
        Ok(())
    }

    fn send(&mut self, now: Instant) -> Step<&[u8]> {
        self.skipped = self.skipped.saturating_add(self.deframer.held().len());
        self.deframer.clear();
        self.deadline = now + self.timeout;
        self.state = match (self.echo, self.broadcast) {
            (true, _) => State::Echo,
            (false, true) => State::Done,
            (false, false) => State::Reply,
        };
        Step::Send(self.request.bytes())
    }
}
