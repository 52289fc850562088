//! The instrument's end.

use codec_core::{Direction, Event, Exchange, Instant, Outcome, Step};

use crate::{
    buffer::Buffer,
    setup::{
        Error, ErrorKind, Request,
        frame::{self, Deframer, Frame, Framing},
        message::Session,
    },
};

/// Takes the host's lines, follows which object they refer to, and sends the replies.
///
/// A request that is not answered before the next `poll` stays unanswered.
#[derive(Clone, Debug)]
pub struct Device {
    session: Session,
    request: Buffer<{ Frame::MAX_LEN }>,
    reply: Buffer<{ Frame::MAX_LEN }>,
    deframer: Deframer,
}

impl Default for Device {
    fn default() -> Self {
        let deframer = Deframer::new(Framing::new(Some(Direction::Host)));
        Self { session: Session::default(), request: Buffer::EMPTY, reply: Buffer::EMPTY, deframer }
    }
}

impl Device {
    /// The request, once `poll` has given [`Step::Done`]. The dictionary allows it.
    ///
    /// # Errors
    /// What is wrong with the line. Answer with a [`frame::Reply::Error`].
    pub fn request(&self) -> Result<Request<'_>, Error> {
        let mut session = self.session;
        let request = match Frame::decode(self.request.bytes(), Some(Direction::Host)) {
            Outcome::Complete(Frame::Request(line), _) => session.follow(&line.statement)?,
            Outcome::Invalid(error) => return Err(error),
            _ => return Err(ErrorKind::NoRequest.into()),
        };
        request.check(self.instance()).map(|()| request)
    }

    /// The instance that the request is for.
    pub fn instance(&self) -> u16 {
        self.session.instance()
    }

    /// Answers the request in hand. The next `poll` sends the answer.
    pub fn respond(&mut self, reply: &frame::Reply<'_>) -> Result<(), Error> {
        if self.request.bytes().is_empty() {
            return Err(ErrorKind::NoRequest.into());
        }
        self.reply.fill(|buffer| reply.encode(buffer))?;
        self.request.take();
        Ok(())
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        if !self.reply.bytes().is_empty() {
            return Ok(Step::Send(self.reply.take()));
        }
        self.request.take();
        while let Some(event) = self.deframer.next(input) {
            match event {
                Event::Frame(Frame::Request(line), _) => _ = self.session.follow(&line.statement),
                Event::Invalid(_, line) => self.session.pass_over(line),
                _ => continue,
            }
            self.request.set(event.bytes());
            return Ok(Step::Done);
        }
        Ok(Step::Wait(Instant::NEVER))
    }
}
