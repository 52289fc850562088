//! What host and device share: the frame to send, its echo, and the silences around frames.

use codec_core::{Duration, Instant};

use super::{
    Config, Timing, Transport,
    transport::{Envelope, Receiver},
};
use crate::Error;

#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub(super) struct Line<T: Transport, R> {
    pub config: Config,
    len: usize,
    /// How many bytes of the sent frame the adapter has yet to return.
    echo_due: usize,
    /// Silence came, and what is held turned out to be just the start of a frame.
    stalled: bool,
    /// When the line was last busy.
    heard: Option<Instant>,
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
        Self { config, len: 0, echo_due: 0, stalled: false, heard: None, receiver, frame: T::EMPTY }
    }

    #[inline]
    pub fn load(&mut self, frame: Envelope<'_>) -> Result<(), Error> {
        self.len = T::encode(frame, self.frame.as_mut())?;
        self.echo_due = 0;
        Ok(())
    }

    #[inline]
    pub fn frame(&self) -> &[u8] {
        self.frame.as_ref().get(..self.len).unwrap_or_default()
    }

    #[inline]
    pub fn awaits_echo(&self) -> bool {
        self.echo_due > 0
    }

    #[inline]
    pub fn forget_echo(&mut self) {
        self.echo_due = 0;
    }

    #[inline]
    pub fn discard(&mut self, now: Instant, input: &mut &[u8]) {
        if !core::mem::take(input).is_empty() {
            self.heard = Some(now);
        }
    }

    /// When the line has been quiet for long enough to send.
    #[inline]
    pub fn clear_at(&self) -> Instant {
        self.after_last_byte(self.config.timing.spacing)
    }

    /// When to look for a frame that only silence can end, or that a false header holds back.
    #[inline]
    pub fn silent_at(&self) -> Instant {
        if self.stalled || self.receiver.is_empty() {
            return Instant::NEVER;
        }
        self.after_last_byte(self.config.timing.silence)
    }

    /// Notes that the frame goes out now, and returns when its last byte will have.
    #[inline]
    pub fn send(&mut self, now: Instant) -> Instant {
        self.echo_due = if self.config.echo { self.len } else { 0 };
        let end = now + self.time_of(self.len);
        self.heard = Some(end);
        end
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
        let quiet = now.since(self.heard.unwrap_or(now));
        let paused = if input.is_empty() {
            let is_silent = quiet >= silence && !self.stalled;
            self.stalled |= is_silent && !self.receiver.gains_by_flush();
            ended || is_silent && !self.stalled
        } else {
            // The input took time to arrive, which is not part of the gap before it.
            quiet.as_micros().saturating_sub(self.time_of(input.len()).as_micros())
                > gap.as_micros()
        };
        let paused = paused && !self.receiver.is_empty();
        if !paused && !input.is_empty() {
            (self.heard, self.stalled) = (Some(now), false);
        }
        self.receiver.next((!paused).then_some(input), take)
    }

    /// Takes the echo, and any noise before it.
    #[inline]
    fn skip_echo(&mut self, input: &mut &[u8]) {
        while let (true, [byte, rest @ ..]) = (self.awaits_echo(), *input) {
            let frame = self.frame();
            self.echo_due = if frame.get(self.len.wrapping_sub(self.echo_due)) == Some(byte) {
                self.echo_due.wrapping_sub(1)
            } else {
                self.len.wrapping_sub(usize::from(frame.first() == Some(byte)))
            };
            *input = rest;
        }
    }

    fn after_last_byte(&self, duration: Duration) -> Instant {
        self.heard.map_or(Instant::ZERO, |heard| heard + duration)
    }

    /// How long so many characters take. Capping both factors spares a Cortex-M0 a long multiply.
    #[inline]
    fn time_of(&self, characters: usize) -> Duration {
        let characters = u32::try_from(characters).map_or(1023, |count| count.min(1023));
        let character = self.config.timing.character.as_micros().min(u32::MAX >> 10);
        Duration::from_micros(character.wrapping_mul(characters))
    }
}
