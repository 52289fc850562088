//! The server's side.

use codec_core::{Direction, Duration, Exchange, Instant, Step};

use super::{Config, Transport, line::Line, transport::Envelope};
use crate::{
    Answer, Error, ErrorKind, ExceptionCode, Reply, Request, Unit,
    frame::{PduBuffer, sender},
    message::Function,
};

/// A server: hands over each well-formed request for its unit, and sends the answer.
///
/// It refuses a malformed request by itself, with the exception that the specification gives. It
/// stays silent on a damaged frame, on one for another unit, and on a broadcast. On TCP it also
/// serves units 0 and 255.
#[derive(Clone, Debug)]
pub struct Device<T: Transport> {
    state: State,
    own: Unit,
    /// How the request in hand was addressed.
    unit: Unit,
    transaction: u16,
    echo_deadline: Instant,
    line: Line<T, T::Requests>,
    request: PduBuffer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Listening,
    Asked,
    Answering,
}

impl<T: Transport> Device<T> {
    /// A device that answers as `unit`.
    ///
    /// # Errors
    /// On a serial line, no device can be [`Unit::BROADCAST`].
    pub fn new(unit: Unit, config: Config) -> Result<Self, Error> {
        if T::SERIAL && unit == Unit::BROADCAST {
            return Err(ErrorKind::Broadcast.into());
        }
        Ok(Self {
            state: State::Listening,
            own: unit,
            unit,
            transaction: 0,
            echo_deadline: Instant::ZERO,
            line: Line::new(config),
            request: PduBuffer::EMPTY,
        })
    }

    /// The request, once `poll` has said [`Step::Done`]. Polling again leaves it unanswered.
    pub fn request(&self) -> Result<Request<'_>, Error> {
        match self.state {
            State::Asked => Request::decode(&self.request),
            _ => Err(ErrorKind::OutOfTurn.into()),
        }
    }

    /// Whether the last request was a broadcast, so that no answer to it is sent.
    pub fn is_broadcast(&self) -> bool {
        T::SERIAL && self.unit == Unit::BROADCAST
    }

    /// Takes the reply for the next `poll` to send.
    ///
    /// # Errors
    /// It breaks a limit or does not answer the request, which then stays in hand.
    pub fn respond(&mut self, reply: &Reply<'_>) -> Result<(), Error> {
        if self.state != State::Asked {
            return Err(ErrorKind::OutOfTurn.into());
        }
        let mut pdu = PduBuffer::EMPTY;
        pdu.set(reply)?;
        Answer::new(&self.request, &pdu)?;
        self.line.load(Envelope { transaction: self.transaction, unit: self.unit, pdu: &pdu })?;
        self.state = if self.is_broadcast() { State::Listening } else { State::Answering };
        Ok(())
    }

    /// Responds with an exception.
    pub fn refuse(&mut self, code: ExceptionCode) -> Result<(), Error> {
        let function = Function(*self.request.first().unwrap_or(&0));
        self.respond(&Reply::Exception { function, code })
    }

    /// Listens until a frame for this device has come, and returns whether one has.
    fn listen(&mut self, now: Instant, input: &mut &[u8]) -> bool {
        let Self { own, unit, transaction, line, request, .. } = self;
        let mut found = false;
        let mut more = true;
        while more && !found {
            more = line.receive(now, input, false, |event| {
                let Some(frame) = event.ok().filter(|frame| is_request_for::<T>(*own, frame))
                else {
                    return;
                };
                (*unit, *transaction) = (frame.unit, frame.transaction);
                found = request.set(frame.pdu).is_ok();
            });
        }
        found
    }
}

fn is_request_for<T: Transport>(own: Unit, frame: &Envelope<'_>) -> bool {
    let [function @ 1..0x80, ..] = *frame.pdu else { return false };
    match frame.unit {
        // To refuse a reply, such as our own echo, would jam the line.
        _ if T::SERIAL && sender(frame.pdu) == Some(Direction::Device) => false,
        Unit::BROADCAST => !T::SERIAL || Function(function).can_broadcast(),
        unit => unit == own || !T::SERIAL && unit == Unit::SERVER,
    }
}

impl<T: Transport> Exchange for Device<T> {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let after = |micros| now + Duration::from_micros(micros);
        // An echo that was lost or damaged must not leave the device deaf.
        if now >= self.echo_deadline {
            self.line.echo_due = 0;
        }
        while self.state != State::Answering {
            self.state = State::Listening;
            if !self.listen(now, input) {
                return Ok(Step::Wait(self.line.silent_in(now).map_or(Instant::NEVER, after)));
            }
            self.state = State::Asked;
            match Request::decode(&self.request) {
                Ok(_) => return Ok(Step::Done),
                Err(error) => self.refuse(ExceptionCode::for_error(&error))?,
            }
        }
        if self.line.clear_in(now) > 0 {
            self.line.discard(now, input);
            return Ok(Step::Wait(after(self.line.clear_in(now))));
        }
        self.state = State::Listening;
        self.echo_deadline = after(self.line.send(now)) + self.line.config.timeout;
        Ok(Step::Send(self.line.frame()))
    }
}
