//! What host and device share: the frame to send, its echo, and the silences around frames.
//!
//! Times are worked out in microseconds from now, as a Cortex-M0 pays dearly for 64-bit instants.

use codec_core::{Duration, Instant};

use super::{
    Config, Timing, Transport,
    transport::{Envelope, Receiver},
};
use crate::Error;

#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub(super) struct Line<T: Transport, R> {
    /// When the line was last busy.
    heard: Instant,
    len: usize,
    /// How many bytes of the sent frame the adapter has yet to return.
    pub echo_due: usize,
    /// Silence came, and what is held turned out to be just the start of a frame.
    stalled: bool,
    pub config: Config,
    pub receiver: R,
    frame: T::Buffer,
}

impl<T: Transport, R: Receiver> Line<T, R> {
    #[inline]
    pub fn new(mut config: Config) -> Self {
        if !T::TIMED {
            config.timing = Timing { gap: config.timeout, ..Timing::NONE };
        }
        let receiver = R::new(config.tolerances);
        let heard = Instant::ZERO;
        Self { heard, len: 0, echo_due: 0, stalled: false, config, receiver, frame: T::EMPTY }
    }

    #[inline]
    pub fn load(&mut self, frame: Envelope<'_>) -> Result<(), Error> {
        (self.len, self.echo_due) = (T::encode(frame, self.frame.as_mut())?, 0);
        Ok(())
    }

    #[inline]
    pub fn frame(&self) -> &[u8] {
        self.frame.as_ref().get(..self.len).unwrap_or_default()
    }

    #[inline]
    pub fn discard(&mut self, now: Instant, input: &mut &[u8]) {
        if !core::mem::take(input).is_empty() {
            self.heard = now;
        }
    }

    /// How long until the line has been quiet for long enough to send.
    #[inline]
    pub fn clear_in(&self, now: Instant) -> u32 {
        left(self.config.timing.spacing, self.heard, now)
    }

    /// How long until it is time to look for a frame that only silence can end, or that a false
    /// header holds back.
    #[inline]
    pub fn silent_in(&self, now: Instant) -> Option<u32> {
        let is_open = !self.stalled && !self.receiver.is_empty();
        is_open.then(|| left(self.config.timing.silence, self.heard, now))
    }

    /// Notes that the frame goes out now, and returns how long that takes.
    #[inline]
    pub fn send(&mut self, now: Instant) -> u32 {
        self.echo_due = if self.config.echo { self.len } else { 0 };
        self.heard = now;
        self.time_of(self.len)
    }

    /// Gives the next frame or fault to `take`, and returns whether to call again.
    /// With `ended`, nothing more is waited for.
    #[inline]
    pub fn receive(
        &mut self,
        now: Instant,
        input: &mut &[u8],
        ended: bool,
        take: impl FnOnce(Result<Envelope<'_>, Error>),
    ) -> bool {
        self.skip_echo(input);
        let Timing { gap, silence, .. } = self.config.timing;
        let quiet = elapsed(self.heard, now);
        let paused = if input.is_empty() {
            let is_silent = quiet >= silence.as_micros() && !self.stalled;
            self.stalled |= is_silent && !self.receiver.gains_by_flush();
            ended || is_silent && !self.stalled
        } else {
            // The input took time to arrive, which is not part of the gap before it.
            let is_late = quiet.saturating_sub(self.time_of(input.len())) > gap.as_micros();
            let paused = is_late && !self.receiver.is_empty();
            if !paused {
                (self.heard, self.stalled) = (now, false);
            }
            paused
        };
        let was_busy = !input.is_empty();
        self.receiver.next((!paused).then_some(input), take) || was_busy
    }

    /// Takes the echo, and any noise before it.
    #[inline]
    fn skip_echo(&mut self, input: &mut &[u8]) {
        while let (1.., [byte, rest @ ..]) = (self.echo_due, *input) {
            let is_at = |at: usize| self.frame.as_ref().get(at) == Some(byte);
            self.echo_due = if is_at(self.len.wrapping_sub(self.echo_due)) {
                self.echo_due.wrapping_sub(1)
            } else {
                self.len.wrapping_sub(is_at(0).into())
            };
            *input = rest;
        }
    }

    /// How long so many characters take. Capping both factors spares a Cortex-M0 a long multiply.
    #[inline]
    fn time_of(&self, characters: usize) -> u32 {
        let characters = u32::try_from(characters).map_or(1023, |count| count.min(1023));
        self.config.timing.character.as_micros().min(u32::MAX >> 10).wrapping_mul(characters)
    }
}

/// What is left at `now` of a `span` that began at `start`.
#[inline]
pub(super) fn left(span: Duration, start: Instant, now: Instant) -> u32 {
    span.as_micros().saturating_sub(elapsed(start, now))
}

#[inline(never)]
fn elapsed(start: Instant, now: Instant) -> u32 {
    now.since(start).as_micros()
}
