//! Turn-taking under both MF1 languages: send one line, take one line.

use codec_core::{Deframer, Duration, Error, Event, Framing, Instant, Kind, Step};

use crate::buffer::Buffer;

/// The error kinds that a turn needs of its protocol.
pub trait Failures: Kind {
    const NO_REQUEST: Self;
    const NO_REPLY: Self;
    const TIMEOUT: Self;
    const CUT_OFF: Self;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Queued,
    Waiting,
    Done,
}

/// Where a [`Turn`] stands.
#[derive(Clone, Copy)]
pub enum Progress {
    Send,
    Wait(Instant),
    Done,
}

/// A host's request from its sending to its reply.
///
/// Neither language has a checksum, so a bad line may be noise or an echo and the reply yet to come.
/// It is reported only when the time is up.
#[derive(Clone, Debug)]
pub struct Turn<F: Framing, const IN: usize, const OUT: usize> {
    state: State,
    /// The held bytes came before the request, so the line that they begin is not its reply.
    stale: bool,
    fault: Option<Error<F::Kind>>,
    timeout: Duration,
    settle: Duration,
    /// While waiting, when the time is up. Otherwise, the earliest that a request may go.
    deadline: Instant,
    request: Buffer<OUT>,
    deframer: Deframer<F, IN>,
}

impl<F: Framing<Kind: Failures>, const IN: usize, const OUT: usize> Turn<F, IN, OUT> {
    pub const fn new(framing: F, timeout: Duration, settle: Duration) -> Self {
        Self {
            state: State::Idle,
            stale: false,
            fault: None,
            timeout,
            settle,
            deadline: Instant::ZERO,
            request: Buffer::EMPTY,
            deframer: Deframer::new(framing),
        }
    }

    /// Drops the request in hand, whether or not the new one can be encoded.
    #[inline]
    pub fn start(
        &mut self,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, Error<F::Kind>>,
    ) -> Result<(), Error<F::Kind>> {
        (self.state, self.fault) = (State::Idle, None);
        self.request.fill(encode)?;
        self.state = State::Queued;
        Ok(())
    }

    pub fn replied(&self) -> Result<(), Error<F::Kind>> {
        if self.state == State::Done { Ok(()) } else { Err(F::Kind::NO_REPLY.into()) }
    }

    /// `accept` takes a frame and its bytes as the reply, or says why it is none. It sees no echo.
    #[inline]
    pub fn poll(
        &mut self,
        now: Instant,
        input: &mut &[u8],
        mut accept: impl FnMut(F::Frame<'_>, &[u8]) -> Result<(), Error<F::Kind>>,
    ) -> Result<Progress, Error<F::Kind>> {
        match self.state {
            State::Idle => return Err(F::Kind::NO_REQUEST.into()),
            State::Done => return Ok(Progress::Done),
            State::Queued | State::Waiting => {}
        }
        while let Some(event) = self.deframer.next(input) {
            if core::mem::take(&mut self.stale) || self.state == State::Queued {
                continue;
            }
            let verdict = match event {
                Event::Frame(frame, bytes) if bytes != self.request.bytes() => accept(frame, bytes),
                Event::Invalid(error, _) => Err(error),
                _ => continue,
            };
            self.fault = verdict.err();
            if verdict.is_ok() {
                (self.state, self.deadline) = (State::Done, now);
                return Ok(Progress::Done);
            }
        }
        if now < self.deadline {
            return Ok(Progress::Wait(self.deadline));
        }
        let unfinished = !self.deframer.held().is_empty();
        if self.state == State::Queued {
            (self.state, self.stale, self.deadline) =
                (State::Waiting, unfinished, now + self.timeout);
            return Ok(Progress::Send);
        }
        (self.state, self.deadline) = (State::Idle, now + self.settle);
        let silence = if unfinished && !self.stale { F::Kind::CUT_OFF } else { F::Kind::TIMEOUT };
        Err(self.fault.unwrap_or(silence.into()))
    }

    #[inline]
    pub fn step(&self, progress: Progress) -> Step<&[u8]> {
        match progress {
            Progress::Send => Step::Send(self.request.bytes()),
            Progress::Wait(deadline) => Step::Wait(deadline),
            Progress::Done => Step::Done,
        }
    }
}

/// Names the kinds of [`Failures`] in a protocol's `ErrorKind`.
macro_rules! failures {
    () => {
        impl $crate::turn::Failures for ErrorKind {
            const NO_REQUEST: Self = Self::NoRequest;
            const NO_REPLY: Self = Self::NoReply;
            const TIMEOUT: Self = Self::Timeout;
            const CUT_OFF: Self = Self::CutOff;
        }
    };
}

pub(crate) use failures;
