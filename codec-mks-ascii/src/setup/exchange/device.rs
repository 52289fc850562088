//! The instrument's end.

use codec_core::{Direction, Exchange, Instant, Step};

use crate::{
    setup::{
        Error, ErrorKind, Request,
        frame::{self, Frame, Receiver, selection},
        message::Session,
    },
    turn::{Answerer, Receiver as _, ended},
};

/// Takes the host's lines, follows which object they refer to, and sends the replies.
///
/// A request that is not answered before the next `poll` stays unanswered.
#[derive(Clone, Debug)]
pub struct Device {
    session: Session,
    answerer: Answerer<Receiver, (), { Frame::MAX_LEN }>,
}

impl Default for Device {
    fn default() -> Self {
        let answerer = Answerer::new(Receiver::new(Direction::Host));
        Self { session: Session::default(), answerer }
    }
}

impl Device {
    /// The request, once `poll` has given [`Step::Done`]. The dictionary allows it.
    ///
    /// # Errors
    /// What is wrong with the line. Answer with a [`frame::Reply::Error`].
    pub fn request(&self) -> Result<Request<'_>, Error> {
        let mut session = self.session;
        let request = match ended(Frame::decode(self.answerer.message()?, Some(Direction::Host)))? {
            Frame::Request(line) => session.follow(&line.statement)?,
            Frame::Reply(_) => return Err(ErrorKind::NoRequest.into()),
        };
        request.check(self.instance()).map(|()| request)
    }

    /// The instance that the request is for.
    pub fn instance(&self) -> u16 {
        self.session.instance()
    }

    /// Answers the request in hand. The next `poll` sends the answer.
    pub fn respond(&mut self, reply: &frame::Reply<'_>) -> Result<(), Error> {
        self.answerer.respond(|(), buffer| reply.encode(buffer))
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        // Only the selection outlasts a line, so the rest is left for `request` to read.
        Ok(self.answerer.poll(input, |line| {
            match line.check().ok().and_then(|()| selection(line.message())) {
                Some((object, instance)) => self.session.select(object, instance),
                None => self.session.pass_over(line.text()),
            }
            Some(())
        }))
    }
}
