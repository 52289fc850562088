//! The one loop around a codec's `Device`.

use codec_core::{Exchange, Instant, Step};

use super::models::{Body, Instrument};

/// An instrument on a serial line or TCP: a codec's `Device`, and the state behind it.
pub trait Responder: Send {
    type Device: Exchange;

    fn device(&mut self) -> &mut Self::Device;

    fn body(&mut self) -> &mut dyn Body;

    /// Forgets the turn in hand, and keeps the instrument's state.
    fn listen_afresh(&mut self);

    /// A request is in hand. Answers it, or leaves that to [`resume`](Self::resume).
    fn respond(&mut self, now: Instant);

    /// Does what was put off until now, and says when to be called again: `now` if it has answered.
    fn resume(&mut self, _now: Instant) -> Instant {
        Instant::NEVER
    }
}

impl<R: Responder> Instrument for R {
    fn poll(&mut self, now: Instant, mut input: &[u8], sent: &mut Vec<Vec<u8>>) -> Instant {
        loop {
            match self.device().poll(now, &mut input) {
                Ok(Step::Send(bytes)) => sent.push(bytes.to_vec()),
                Ok(Step::Done) => self.respond(now),
                Ok(Step::Wait(deadline)) => match self.resume(now) {
                    due if due <= now => {}
                    due => return deadline.min(due),
                },
                // The device has given up a turn that ran out, and listens again.
                Err(_) => {}
            }
        }
    }

    fn hang_up(&mut self) {
        self.listen_afresh();
    }

    fn body(&mut self) -> &mut dyn Body {
        Responder::body(self)
    }
}
