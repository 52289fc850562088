//! The client's side.

use codec_core::{Duration, Exchange, Instant, Step};

use super::{
    Config, Transport,
    line::{Line, left},
    transport::{Envelope, Receiver},
};
use crate::{Answer, Error, ErrorKind, Request, Unit, frame::PduBuffer, message::Asked};

/// A client: sends one request at a time, and waits for the reply that answers it.
///
/// Anything else that arrives is passed over, since the true reply may still follow it. If none
/// does, the error at the timeout says what came instead: a damaged frame, or one that does not
/// agree with the request.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Host<T: Transport> {
    state: State,
    unit: Unit,
    transaction: u16,
    asked: Asked,
    /// What to report if no reply comes.
    fault: Error,
    /// How long the state may last, and since when.
    limit: Duration,
    since: Instant,
    line: Line<T, T::Replies>,
    /// The request, until the reply takes its place.
    pdu: PduBuffer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Started,
    /// For the line to fall quiet.
    Queued,
    Listening,
    /// After a request that no device answers.
    Resting,
    Answered,
}

impl<T: Transport> Host<T> {
    /// A host with no request in hand.
    #[inline]
    pub fn new(config: Config) -> Self {
        Self {
            state: State::Idle,
            unit: Unit::BROADCAST,
            transaction: 0,
            asked: Asked::default(),
            fault: ErrorKind::Timeout.into(),
            limit: Duration::ZERO,
            since: Instant::ZERO,
            line: Line::new(config),
            pdu: PduBuffer::EMPTY,
        }
    }

    /// Drops any request in hand, and takes this one for the next `poll` to send.
    ///
    /// # Errors
    /// The request breaks a limit, or is a read for [`Unit::BROADCAST`] on a serial line.
    #[inline(always)]
    pub fn start(&mut self, unit: Unit, request: &Request<'_>) -> Result<(), Error> {
        (self.state, self.unit) = (State::Idle, unit);
        if self.is_broadcast() && !request.function().can_broadcast() {
            return Err(ErrorKind::Broadcast.into());
        }
        self.pdu.set(request)?;
        self.load()
    }

    /// The reply to the last request, once `poll` has said [`Step::Done`].
    ///
    /// # Errors
    /// [`ErrorKind::OutOfTurn`] if there is none, as after a broadcast.
    #[inline]
    pub fn reply(&self) -> Result<Answer<'_>, Error> {
        match self.state {
            State::Answered => Ok(Answer { asked: self.asked, pdu: &self.pdu }),
            _ => Err(ErrorKind::OutOfTurn.into()),
        }
    }

    fn load(&mut self) -> Result<(), Error> {
        let unit = self.unit;
        if !T::SERIAL {
            self.transaction = self.transaction.wrapping_add(1);
        }
        self.line.load(Envelope { transaction: self.transaction, unit, pdu: &self.pdu })?;
        self.line.receiver.await_reply(unit, &self.pdu);
        (self.state, self.fault) = (State::Started, ErrorKind::Timeout.into());
        Ok(())
    }

    #[inline]
    fn is_broadcast(&self) -> bool {
        T::SERIAL && self.unit == Unit::BROADCAST
    }

    #[inline]
    fn send(&mut self, now: Instant) -> Step<&[u8]> {
        let Config { timeout, turnaround, .. } = self.line.config;
        let is_unanswered = self.is_broadcast() || matches!(*self.pdu, [8, 0, 4, ..]);
        let wait;
        (self.state, wait) =
            if is_unanswered { (State::Resting, turnaround) } else { (State::Listening, timeout) };
        let limit = self.line.send(now).saturating_add(wait.as_micros());
        (self.since, self.limit) = (now, Duration::from_micros(limit));
        Step::Send(self.line.frame())
    }

    #[inline]
    fn listen(&mut self, now: Instant, input: &mut &[u8], ended: bool) {
        let Self { state, unit, transaction, asked, fault, line, pdu, .. } = self;
        while *state == State::Listening {
            let take = |event: Result<Envelope<'_>, Error>| {
                let frame = match event {
                    Ok(frame) => frame,
                    // The first fault is the cause, and the others are its debris.
                    Err(error) if fault.kind() == ErrorKind::Timeout => return *fault = error,
                    Err(_) => return,
                };
                let differs = |kind, expected: u16, found: u16| {
                    Err(Error::new(kind).with_expected(expected).with_found(found))
                };
                let answer = if !T::SERIAL && frame.transaction != *transaction {
                    differs(ErrorKind::WrongTransaction, *transaction, frame.transaction)
                } else if frame.unit != *unit {
                    differs(ErrorKind::WrongUnit, unit.0.into(), frame.unit.0.into())
                } else {
                    Answer::new(pdu, frame.pdu)
                };
                match answer.and_then(|answer| pdu.set(answer.pdu).map(|()| answer.asked)) {
                    Ok(span) => (*state, *asked) = (State::Answered, span),
                    Err(error) => *fault = error,
                }
            };
            if !line.receive(now, input, ended, take) {
                break;
            }
        }
    }
}

impl<T: Transport> Exchange for Host<T> {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        if self.state == State::Started {
            (self.state, self.since, self.limit) = (State::Queued, now, self.line.config.timeout);
        }
        let left = left(self.limit, self.since, now);
        self.listen(now, input, left == 0);
        self.line.discard(now, input);
        let wake = match self.state {
            State::Idle => return Err(ErrorKind::OutOfTurn.into()),
            State::Answered => return Ok(Step::Done),
            State::Resting if left == 0 => return Ok(Step::Done),
            State::Started | State::Queued => match self.line.clear_in(now) {
                0 => return Ok(self.send(now)),
                wait => wait,
            },
            State::Listening | State::Resting => self.line.silent_in(now).unwrap_or(left),
        };
        if left > 0 {
            return Ok(Step::Wait(now + Duration::from_micros(wake.min(left))));
        }
        self.state = State::Idle;
        Err(if self.line.echo_due > 0 { ErrorKind::Echo.into() } else { self.fault })
    }
}
