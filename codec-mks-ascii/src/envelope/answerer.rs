//! The device's turn: take a request that is for it, and send at most one reply.

use codec_core::{Deframer, Event, Framing, Instant, Step};

use super::{framing::CAPACITY, parse::addressee};
use crate::buffer::Buffer;
use crate::g_series::{Address, Error, ErrorKind};

/// `R` is the dialect's typed request.
#[derive(Clone, Debug)]
pub struct Answerer<F, R> {
    pub address: Address,
    asked: Option<Asked<R>>,
    sending: bool,
    deframer: Deframer<F, CAPACITY>,
    reply: Buffer<CAPACITY>,
}

#[derive(Clone, Copy, Debug)]
pub struct Asked<R> {
    pub request: Result<R, Error>,
    /// It ended in `FF`.
    pub unchecked: bool,
    broadcast: bool,
}

impl<F: Framing<Kind = ErrorKind>, R: Copy> Answerer<F, R> {
    pub const fn new(framing: F, address: Address) -> Self {
        let deframer = Deframer::new(framing);
        Self { address, asked: None, sending: false, deframer, reply: Buffer::EMPTY }
    }

    /// `read` gives the address and the meaning of a frame that is a request.
    pub fn poll(
        &mut self,
        input: &mut &[u8],
        read: impl Fn(F::Frame<'_>) -> Option<(Address, Result<R, Error>)>,
    ) -> Step<&[u8]> {
        self.asked = None;
        if core::mem::take(&mut self.sending) {
            return Step::Send(self.reply.bytes());
        }
        while let Some(event) = self.deframer.next(input) {
            let unchecked = event.bytes().ends_with(b";FF");
            let heard = match event {
                Event::Frame(frame, _) => read(frame),
                Event::Invalid(error, bytes) => addressee(bytes).map(|to| (to, Err(error))),
                Event::Skipped(_) | Event::Incomplete(_) => None,
            };
            let Some((to, request)) = heard else { continue };
            if [self.address, Address::ANY, Address::BROADCAST].contains(&to) {
                let broadcast = to == Address::BROADCAST;
                self.asked = Some(Asked { request, unchecked, broadcast });
                return Step::Done;
            }
        }
        Step::Wait(Instant::NEVER)
    }

    pub fn request(&self) -> Result<R, Error> {
        self.asked.ok_or(ErrorKind::NoRequest)?.request
    }

    /// If `encode` fails, the request stays in hand for another answer.
    pub fn respond(
        &mut self,
        encode: impl FnOnce(&Asked<R>, &mut [u8]) -> Result<usize, Error>,
    ) -> Result<(), Error> {
        let asked = self.asked.as_ref().ok_or(ErrorKind::NoRequest)?;
        self.reply.fill(|buffer| encode(asked, buffer))?;
        (self.sending, self.asked) = (!asked.broadcast, None);
        Ok(())
    }
}
