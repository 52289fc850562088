//! The server's side.

use codec_core::{Direction, Duration, Exchange, Instant, Step};

use super::{
    Config, Transport,
    line::{Line, Outbox},
    receiver::Receiver,
    transport::Envelope,
};
use crate::{
    Answer, Error, ErrorKind, ExceptionCode, Reply, Request, Unit,
    frame::{
        PduBuffer,
        length::{Length, length},
        sender, tcp,
    },
    message::{EXCEPTION, Function},
};

/// A server: hands over each well-formed request for its unit, and sends the answer.
///
/// It refuses a malformed request by itself, with the exception that the specification gives. It
/// stays silent on a damaged frame, on one for another unit, and on a broadcast. On TCP it also
/// serves units 0 and 255.
#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Device<T: Transport> {
    state: State,
    own: Unit,
    /// How the request in hand was addressed.
    unit: Unit,
    transaction: u16,
    /// For how many more microseconds the echo of a reply is waited for.
    echo_time: u32,
    /// A bit for each function code that it has.
    functions: [u8; 16],
    line: Line<T::Requests>,
    reply: Outbox<T>,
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
            echo_time: 0,
            functions: [u8::MAX; 16],
            line: Line::new::<T>(unit, config),
            reply: Outbox::EMPTY,
        })
    }

    /// Names the functions that it has, so that it refuses all others by itself with exception 1.
    ///
    /// The specification checks the function first. A device that does not know its functions gives
    /// exception 2 or 3 to a malformed request for one that it lacks.
    #[must_use]
    pub fn with_functions(mut self, functions: &[Function]) -> Self {
        self.functions = [0; 16];
        for Function(code) in functions {
            if let Some(bits) = self.functions.get_mut(usize::from(code / 8)) {
                *bits |= 1 << (code % 8);
            }
        }
        self
    }

    /// The request, once `poll` has said [`Step::Done`]. Polling again leaves it unanswered.
    pub fn request(&self) -> Result<Request<'_>, Error> {
        match self.state {
            State::Asked => Request::decode(self.line.receiver.pdu()),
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
        Answer::new(self.line.receiver.pdu(), &pdu)?;
        self.reply.load(tcp::Frame {
            transaction: self.transaction,
            unit: self.unit,
            pdu: &*pdu,
        })?;
        self.state = if self.is_broadcast() { State::Listening } else { State::Answering };
        Ok(())
    }

    /// Responds with an exception.
    pub fn refuse(&mut self, code: ExceptionCode) -> Result<(), Error> {
        self.respond(&Reply::Exception { function: self.function(), code })
    }

    fn function(&self) -> Function {
        Function(*self.line.receiver.pdu().first().unwrap_or(&0))
    }

    /// Listens until a frame for this device has come, and returns whether one has.
    #[inline(always)]
    fn listen(&mut self, input: &mut &[u8]) -> bool {
        let Self { own, unit, transaction, line, reply, .. } = self;
        let mut take = |event: Result<Envelope<'_>, Error>| {
            let request = event.ok().filter(|frame| is_request_for::<T>(*own, frame));
            request.map(|frame| (*unit, *transaction) = (frame.unit, frame.transaction)).is_some()
        };
        line.receive(input, || reply.frame(), false, &mut take)
    }

    /// Why the request in hand must be refused. The function is checked first, then the lengths and
    /// quantities, then the addresses.
    #[inline(never)]
    fn objection(&self) -> Option<ExceptionCode> {
        let Function(code) = self.function();
        if self.functions.get(usize::from(code / 8)).is_none_or(|bits| bits >> (code % 8) & 1 == 0)
        {
            return Some(ExceptionCode::ILLEGAL_FUNCTION);
        }
        let pdu = self.line.receiver.pdu();
        let code = ExceptionCode::for_error(&Request::decode(pdu).err()?);
        let has_its_length = length(pdu, Direction::Host) == Length::Known(pdu.len());
        Some(if has_its_length { code } else { ExceptionCode::ILLEGAL_DATA_VALUE })
    }
}

fn is_request_for<T: Transport>(own: Unit, frame: &Envelope<'_>) -> bool {
    let [function @ 1..EXCEPTION, ..] = *frame.pdu else { return false };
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
        let elapsed = self.line.tick(now);
        // An echo that was lost or damaged must not leave the device deaf.
        if self.line.echo_due > 0 {
            self.echo_time = self.echo_time.saturating_sub(elapsed);
            if self.echo_time == 0 {
                self.line.echo_due = 0;
            }
        }
        while self.state != State::Answering {
            self.state = State::Listening;
            if !self.listen(input) {
                return Ok(Step::Wait(self.line.silent_in().map_or(Instant::NEVER, after)));
            }
            self.state = State::Asked;
            match self.objection() {
                None => return Ok(Step::Done),
                Some(code) => self.refuse(code)?,
            }
        }
        if self.line.clear_in() > 0 {
            let early = self.line.drain(input);
            self.line.receiver.hold(early);
            return Ok(Step::Wait(after(self.line.clear_in())));
        }
        self.state = State::Listening;
        let reply = self.reply.frame();
        let timeout = self.line.config.timeout.as_micros();
        self.echo_time = self.line.send(reply.len()).saturating_add(timeout);
        Ok(Step::Send(reply))
    }
}
