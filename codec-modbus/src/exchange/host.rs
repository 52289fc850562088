//! The client's side.

use codec_core::{
    Duration, Exchange, Fence, Instant, SMALL_CODE, Step,
    turn::{Shape, Standing, settle},
};

use super::{
    Config, Transport,
    fence::{FenceRead, shape_of},
    line::{Line, Outbox},
    receiver::Receiver,
    transport::Envelope,
};
use crate::{
    Answer, Error, ErrorKind, Request, Unit,
    frame::tcp,
    message::{Asked, Diagnostic},
};

/// A client: sends one request at a time, and waits for the reply that answers it.
///
/// It keeps the contract of [`Exchange`]. Whatever does not answer the request is passed over, since
/// the true reply may still follow it. If none does, the error at the timeout says what came instead.
#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Host<T: Transport> {
    state: State,
    unit: Unit,
    transaction: u16,
    /// For how many more microseconds the state may last.
    limit: u32,
    /// For how many more the line is left alone, in case a reply is still on its way.
    hold: u32,
    /// What to report if no reply comes.
    fault: Error,
    /// Set only where fences are turned on, so that other firmware links none of their code.
    fencing: Option<&'static Fencing<T>>,
    fence: FenceRead,
    line: Line<T::Replies>,
    request: Outbox<T>,
    standings: T::Standings,
}

#[derive(Debug)]
struct Fencing<T: Transport> {
    /// Loads the fence that must go before the request, and returns whether there is one.
    load: fn(&mut Host<T>) -> bool,
    note_reply: fn(&mut Host<T>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    /// For the time of a failed request to pass.
    Started,
    /// For the line to fall quiet.
    Queued,
    /// For the reply to a fence.
    Fencing,
    Listening,
    /// After a request that no device answers.
    Resting,
    Answered,
}

impl<T: Transport> Host<T> {
    const FENCING: Fencing<T> = Fencing { load: Self::load_fence, note_reply: Self::note_reply };

    /// A host with no request in hand.
    #[inline(always)]
    pub fn new(mut config: Config) -> Self {
        config.settle = settle(config.settle, config.timeout);
        config.turnaround = config.turnaround.max(T::timing(&config).spacing);
        Self {
            state: State::Idle,
            unit: Unit::BROADCAST,
            transaction: 0,
            limit: 0,
            hold: 0,
            fault: ErrorKind::Timeout.into(),
            fencing: if T::SERIAL && config.fence != Fence::Off {
                Some(&Self::FENCING)
            } else {
                None
            },
            fence: FenceRead::EMPTY,
            line: Line::new::<T>(Unit::BROADCAST, config),
            request: Outbox::EMPTY,
            standings: T::IN_STEP,
        }
    }

    /// Takes this request for `poll` to send. One that is still unanswered counts as failed.
    ///
    /// # Errors
    /// The request breaks a limit, or is a read for [`Unit::BROADCAST`] on a serial line.
    #[inline(always)]
    pub fn start(&mut self, unit: Unit, request: &Request<'_>) -> Result<(), Error> {
        (self.state, self.unit) = (State::Idle, unit);
        if self.is_broadcast() && !request.function().can_broadcast() {
            return Err(ErrorKind::Broadcast.into());
        }
        let transaction = if T::SERIAL { 0 } else { self.transaction.wrapping_add(1) };
        self.request.load(tcp::Frame { transaction, unit, pdu: request })?;
        (self.state, self.transaction) = (State::Started, transaction);
        Ok(())
    }

    /// The reply to the last request, once `poll` has said [`Step::Done`].
    ///
    /// # Errors
    /// [`ErrorKind::OutOfTurn`] if there is none, as after a broadcast.
    pub fn reply(&self) -> Result<Answer<'_>, Error> {
        if self.state != State::Answered {
            return Err(ErrorKind::OutOfTurn.into());
        }
        Ok(Answer { asked: Asked::of(self.request.pdu()), pdu: self.line.receiver.pdu() })
    }

    #[inline]
    fn is_broadcast(&self) -> bool {
        T::SERIAL && self.unit == Unit::BROADCAST
    }

    /// What the unit may still send, if the request is one to be fenced, and its reply's shape.
    #[inline]
    fn standing(&mut self) -> Option<(&mut Standing, Shape)> {
        // A device that only listens answers no fence, and a restart is the one way to wake it.
        if Diagnostic::of(self.request.pdu()) == Some(Diagnostic::RESTART_COMMUNICATIONS) {
            return None;
        }
        let shape = shape_of(if self.state == State::Fencing {
            &self.fence.pdu
        } else {
            self.request.pdu()
        });
        Some((self.standings.as_mut().get_mut(usize::from(self.unit.0))?, shape))
    }

    fn load_fence(&mut self) -> bool {
        let policy = self.line.config.fence;
        let standing = self.standing();
        let index = standing.and_then(|(it, shape)| it.send(policy, Shape::MOST_FENCES, shape));
        index.map(|index| self.fence.load::<T>(self.unit, index)).is_some()
    }

    fn note_reply(&mut self) {
        match (self.state, self.standing()) {
            (State::Fencing, Some((standing, shape))) => _ = standing.take_fence_reply(shape),
            (_, Some((standing, shape))) => standing.take_reply(shape),
            (_, None) => {}
        }
    }

    /// Sends the request, or the fence that must come first.
    #[inline]
    fn send(&mut self) -> &[u8] {
        let Config { timeout, turnaround, settle, .. } = self.line.config;
        let is_unanswered = self.is_broadcast()
            || Diagnostic::of(self.request.pdu()) == Some(Diagnostic::FORCE_LISTEN_ONLY);
        let is_fence = !is_unanswered && self.fencing.is_some_and(|fencing| (fencing.load)(self));
        let (frame, pdu);
        (self.state, frame, pdu) = match is_fence {
            true => (State::Fencing, self.fence.frame(), self.fence.pdu.as_slice()),
            false => (State::Listening, self.request.frame(), self.request.pdu()),
        };
        let (mut wait, mut settle) = (timeout, settle);
        if is_unanswered {
            (self.state, wait, settle) = (State::Resting, turnaround, Duration::ZERO);
        }
        let (transaction, unit) = (self.transaction, self.unit);
        self.line.receiver.await_reply(Envelope { transaction, unit, pdu });
        self.limit = self.line.send(frame.len()).saturating_add(wait.as_micros());
        self.hold = if T::SERIAL { self.limit.saturating_add(settle.as_micros()) } else { 0 };
        self.fault = ErrorKind::Timeout.into();
        frame
    }

    /// Returns whether the reply to the request or fence has come.
    #[inline(always)]
    fn listen(&mut self, input: &mut &[u8]) -> bool {
        let Self { state, unit, transaction, limit, fault, fence, line, request, .. } = self;
        let sent = || if *state == State::Fencing { fence.frame() } else { request.frame() };
        line.receive(input, sent, *limit == 0, &mut |event: Result<Envelope<'_>, Error>| {
            let pdu = if *state == State::Fencing { &fence.pdu } else { request.pdu() };
            let asked = Envelope { transaction: *transaction, unit: *unit, pdu };
            match event.map(|reply| check_reply::<T>(asked, reply)) {
                Ok(Ok(())) => return true,
                Ok(Err(mismatch)) => *fault = mismatch,
                // The first damage is the cause, and the rest is its debris.
                Err(damage) if fault.kind() == ErrorKind::Timeout => *fault = damage,
                Err(_) => {}
            }
            false
        })
    }

    /// On a PC, the reply to a read usually comes in one piece, and needs no search and no timer.
    /// The tests also run without this, under `--cfg gaswire_small`.
    #[inline(always)]
    fn takes_whole_reply(&mut self, input: &[u8]) -> bool {
        let asked =
            Envelope { transaction: self.transaction, unit: self.unit, pdu: self.request.pdu() };
        !SMALL_CODE
            && self.state == State::Listening
            && self.line.echo_due == 0
            && self.line.receiver.take_whole(input, |reply| check_reply::<T>(asked, reply).is_ok())
    }

    #[inline]
    fn take_reply(&mut self) {
        let is_fence = self.state == State::Fencing;
        if let Some(fencing) = self.fencing {
            (fencing.note_reply)(self);
        }
        (self.state, self.hold) = (if is_fence { State::Started } else { State::Answered }, 0);
    }

    /// Why the time of the state ran out.
    #[cold]
    fn give_up(&mut self) -> Error {
        match core::mem::replace(&mut self.state, State::Idle) {
            State::Queued => ErrorKind::Busy.into(),
            State::Fencing => ErrorKind::Fence.into(),
            _ if self.line.echo_due > 0 => ErrorKind::Echo.into(),
            _ => self.fault,
        }
    }
}

#[inline]
fn check_reply<T: Transport>(request: Envelope<'_>, reply: Envelope<'_>) -> Result<(), Error> {
    let differs = |kind, expected: u16, found: u16| {
        Err(Error::new(kind).with_expected(expected).with_found(found))
    };
    // A server that was asked as itself may put any unit in its reply (TCP guide 4.4.1.3).
    let is_unit_ignored = !T::SERIAL && request.unit == Unit::SERVER;
    if !T::SERIAL && reply.transaction != request.transaction {
        differs(ErrorKind::WrongTransaction, request.transaction, reply.transaction)
    } else if reply.unit != request.unit && !is_unit_ignored {
        differs(ErrorKind::WrongUnit, request.unit.0.into(), reply.unit.0.into())
    } else {
        Answer::new(request.pdu, reply.pdu).map(drop)
    }
}

impl<T: Transport> Exchange for Host<T> {
    type Error = Error;

    #[inline]
    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        if self.takes_whole_reply(input) {
            *input = &[];
            self.line.hear(now);
            self.take_reply();
            return Ok(Step::Done);
        }
        let had_input = !input.is_empty();
        let elapsed = self.line.tick(now);
        self.limit = self.limit.saturating_sub(elapsed);
        self.hold = self.hold.saturating_sub(elapsed);
        if matches!(self.state, State::Fencing | State::Listening) && self.listen(input) {
            self.take_reply();
        }
        self.line.drain(input);
        if self.state == State::Started {
            self.limit = self.hold;
            if self.hold == 0 {
                self.state = State::Queued;
                self.limit = self.line.config.timeout.as_micros();
            }
        }
        let wake = match self.state {
            State::Idle => return Err(ErrorKind::OutOfTurn.into()),
            State::Answered => return Ok(Step::Done),
            State::Resting if self.limit == 0 => return Ok(Step::Done),
            State::Started | State::Resting => self.limit,
            State::Queued => match self.line.clear_in() {
                // More stale input may be waiting behind what came.
                0 if !had_input => return Ok(Step::Send(self.send())),
                wait => wait,
            },
            State::Fencing | State::Listening => self.line.silent_in().unwrap_or(self.limit),
        };
        if self.limit == 0 {
            return Err(self.give_up());
        }
        Ok(Step::Wait(now + Duration::from_micros(wake.min(self.limit))))
    }
}
