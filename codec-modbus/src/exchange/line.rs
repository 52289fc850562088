//! What host and device share: the frame to send, its echo, and the silences around frames.
//!
//! Times are counted in microseconds from the last `poll`, as a Cortex-M0 pays dearly for 64-bit instants.

use codec_core::{Duration, Instant};

use super::{
    Config, Transport,
    receiver::{Pause, Receiver, Take},
};
use crate::{
    Error, ErrorKind, Unit,
    frame::{Pdu, tcp},
};

/// When the line was last busy, and what it still has to return.
#[derive(Clone, Debug)]
#[repr(C)] // The receiver last: a Cortex-M0 reaches only small offsets in one instruction.
pub(super) struct Line<R> {
    polled: Instant,
    /// For how long the line has been quiet.
    quiet: u32,
    /// How many bytes of the sent frame the adapter has yet to return.
    pub echo_due: usize,
    pub config: Config,
    pub receiver: R,
}

impl<R: Receiver> Line<R> {
    #[inline]
    pub fn new<T: Transport>(own: Unit, mut config: Config) -> Self {
        config.timing = T::timing(&config);
        // Capping both factors of `time_of` spares a Cortex-M0 a long multiply.
        config.timing.character =
            config.timing.character.min(Duration::from_micros(u32::MAX >> 10));
        Self {
            polled: Instant::ZERO,
            quiet: 0,
            echo_due: 0,
            config,
            receiver: R::new(own, config.tolerances),
        }
    }

    /// Moves the time on, and returns by how much.
    #[inline(always)]
    pub fn tick(&mut self, now: Instant) -> u32 {
        let elapsed = now.since(core::mem::replace(&mut self.polled, now)).as_micros();
        self.quiet = self.quiet.saturating_add(elapsed);
        elapsed
    }

    /// Moves the time on to when the line was busy.
    #[inline]
    pub fn hear(&mut self, now: Instant) {
        (self.polled, self.quiet) = (now, 0);
    }

    /// Takes all of `input`, which only shows that the line is busy.
    #[inline]
    pub fn drain<'a>(&mut self, input: &mut &'a [u8]) -> &'a [u8] {
        if !input.is_empty() {
            self.quiet = 0;
        }
        core::mem::take(input)
    }

    /// How long until the line has been quiet for long enough to send.
    #[inline]
    pub fn clear_in(&self) -> u32 {
        self.config.timing.spacing.as_micros().saturating_sub(self.quiet)
    }

    /// How long until it is time to look for a frame that only silence can end, or that a false
    /// header holds back.
    #[inline]
    pub fn silent_in(&self) -> Option<u32> {
        let silence = self.config.timing.silence.as_micros();
        self.receiver.awaits_silence().then_some(silence.saturating_sub(self.quiet))
    }

    /// Notes that a frame of `len` bytes goes out now, and returns how long that takes.
    #[inline]
    pub fn send(&mut self, len: usize) -> u32 {
        (self.echo_due, self.quiet) = (if self.config.echo { len } else { 0 }, 0);
        self.time_of(len)
    }

    /// Offers frames and faults to `take` until it wants one, and returns whether it did.
    /// `sent` is the frame whose echo may be due. When `is_over`, nothing more is waited for.
    #[inline(always)]
    pub fn receive<'a>(
        &mut self,
        input: &mut &[u8],
        sent: impl FnOnce() -> &'a [u8],
        is_over: bool,
        take: &mut impl Take,
    ) -> bool {
        let has_input = !input.is_empty();
        if has_input {
            if self.follows_gap(input.len()) && self.receiver.abandon() {
                take(Err(ErrorKind::TooShort.into()));
            }
            self.quiet = 0;
            if self.echo_due > 0 {
                self.skip_echo(input, sent());
            }
        }
        let is_silent = !has_input && self.silent_in() == Some(0);
        let pause = match (is_over, is_silent) {
            (true, _) => Pause::End,
            (false, true) => Pause::Silence,
            (false, false) => Pause::None,
        };
        self.receiver.receive(input, pause, take)
    }

    /// The input took time to arrive, which is not part of the gap before it.
    #[inline]
    fn follows_gap(&self, count: usize) -> bool {
        let gap = self.config.timing.gap.as_micros();
        self.quiet > gap && self.quiet.saturating_sub(self.time_of(count)) > gap
    }

    /// Takes the echo, and any noise before it.
    #[inline]
    fn skip_echo(&mut self, input: &mut &[u8], sent: &[u8]) {
        while let (1.., [byte, rest @ ..]) = (self.echo_due, *input) {
            let is_at = |at: usize| sent.get(at) == Some(byte);
            self.echo_due = if is_at(sent.len().wrapping_sub(self.echo_due)) {
                self.echo_due.wrapping_sub(1)
            } else {
                sent.len().wrapping_sub(is_at(0).into())
            };
            *input = rest;
        }
    }

    /// How long so many characters take.
    #[inline]
    fn time_of(&self, characters: usize) -> u32 {
        let characters = u32::try_from(characters).map_or(1023, |count| count.min(1023));
        self.config.timing.character.as_micros().wrapping_mul(characters)
    }
}

/// A frame that is ready to send.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Outbox<T: Transport> {
    len: usize,
    buffer: T::Buffer,
}

impl<T: Transport> Outbox<T> {
    pub const EMPTY: Self = Self { len: 0, buffer: T::EMPTY };

    #[inline(always)]
    pub fn load(&mut self, frame: tcp::Frame<impl Pdu>) -> Result<(), Error> {
        self.len = T::encode(frame, self.buffer.as_mut())?;
        Ok(())
    }

    #[inline]
    pub fn frame(&self) -> &[u8] {
        self.buffer.as_ref().get(..self.len).unwrap_or_default()
    }

    #[inline]
    pub fn pdu(&self) -> &[u8] {
        T::pdu(&self.buffer, self.len)
    }
}
