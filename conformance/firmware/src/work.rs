//! Counts the instructions that an endpoint spends on its input, and holds them to the limits.
//!
//! With `-icount shift=8`, QEMU gives every instruction 256 ns, which is 4.096 ticks of the 16 MHz
//! timer. So the counts are exact, and the same in every run.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use codec_core::{Duration, Exchange, Instant, Step};

use crate::{board, hprintln, opaque};

/// The most instructions that any one `poll` may take.
const DEAREST_POLL: u32 = 10_000;
/// The time between bytes: 11 bits at 9600 baud.
pub const CHARACTER: Duration = Duration::from_micros(1146);

static FAILED: AtomicBool = AtomicBool::new(false);

/// What kind of input a row measures.
#[derive(Clone, Copy)]
pub enum Input {
    /// Traffic that follows the protocol, in which the endpoint must say `Done` so many times.
    Good { done: u32 },
    /// Noise, or input made to cost as much as it can.
    Worst,
}

impl Input {
    /// The most instructions that a byte may take, as a mean.
    fn mean_limit(self) -> u32 {
        match self {
            Self::Good { .. } => 300,
            Self::Worst => 1500,
        }
    }
}

/// Starts the count, after a check that the emulator is counting.
pub fn start(title: &str) {
    board::start_ticks();
    assert!(spin(opaque(2000)) - spin(opaque(1000)) == 2000, "QEMU must run with -icount shift=8");
    hprintln!("{:<58} {:>6} {:>6} {:>8}", title, "bytes", "mean", "dearest");
}

/// The count for a loop of two instructions a turn.
#[inline(never)]
fn spin(turns: u32) -> u32 {
    // SAFETY: the loop only counts a register down.
    count(|| unsafe { core::arch::asm!("2:", "subs {0}, #1", "bne 2b", inout(reg) turns => _) }).1
}

/// Ends the run, which fails if any row has.
pub fn finish() -> ! {
    board::exit(!FAILED.load(Relaxed))
}

/// What `work` gives, and how many instructions it takes, with those of making the call.
#[inline(always)]
pub fn count<T>(work: impl FnOnce() -> T) -> (T, u32) {
    let (result, ticks) = board::ticks_of(work);
    (result, ((u64::from(ticks) * 125 + 256) / 512) as u32)
}

/// The cost of the polls of one row.
#[derive(Default)]
pub struct Tally {
    bytes: u32,
    /// Of the polls that brought bytes.
    instructions: u32,
    dearest: u32,
    done: u32,
}

impl Tally {
    /// Adds a poll that took so many bytes, which may be none.
    pub fn add(&mut self, bytes: usize, instructions: u32, is_done: bool) {
        self.bytes += bytes as u32;
        self.instructions += if bytes > 0 { instructions } else { 0 };
        self.dearest = self.dearest.max(instructions);
        self.done += u32::from(is_done);
    }

    /// The one with the higher mean, but with the dearest poll of both.
    pub fn worse(self, other: Self) -> Self {
        let dearest = self.dearest.max(other.dearest);
        let higher = core::cmp::max_by_key(self, other, |tally| tally.instructions / tally.bytes);
        Self { dearest, ..higher }
    }

    /// Prints the row, and fails the run if it is over a limit.
    pub fn judge(&self, name: &str, input: Input) {
        let mean = self.instructions / self.bytes;
        let verdict = match input {
            Input::Good { done } if done != self.done => "FAILED: wrong number of messages",
            _ if mean > input.mean_limit() => "FAILED: the mean is over its limit",
            _ if self.dearest > DEAREST_POLL => "FAILED: a poll is over its limit",
            _ => "",
        };
        hprintln!("  {:<56} {:>6} {:>6} {:>8}  {}", name, self.bytes, mean, self.dearest, verdict);
        if !verdict.is_empty() {
            FAILED.store(true, Relaxed);
        }
    }
}

/// An endpoint on a virtual line. It gets one byte a poll, and is also polled at every deadline.
pub struct Bench<'a, E> {
    exchange: &'a mut E,
    /// Called when a turn ends, to start a host's next request or give a device's answer.
    next_turn: &'a dyn Fn(&mut E),
    now: Instant,
    deadline: Instant,
    sent: u32,
    tally: Tally,
}

impl<'a, E: Exchange> Bench<'a, E> {
    pub fn new(exchange: &'a mut E, next_turn: &'a dyn Fn(&mut E)) -> Self {
        let now = Instant::from_millis(1000);
        Self { exchange, next_turn, now, deadline: now, sent: 0, tally: Tally::default() }
    }

    /// These bytes arrive, one character time apart.
    pub fn bytes(&mut self, bytes: impl IntoIterator<Item = u8>) -> &mut Self {
        for byte in bytes {
            self.silence(CHARACTER);
            let mut input = &[byte][..];
            while !input.is_empty() {
                self.poll(&mut input);
            }
        }
        self
    }

    /// Nothing arrives for so long.
    pub fn silence(&mut self, duration: Duration) -> &mut Self {
        let end = self.now + duration;
        while self.deadline < end {
            self.poll_at_deadline();
        }
        self.now = end;
        self
    }

    /// Nothing arrives until the endpoint has sent something.
    pub fn until_sent(&mut self) -> &mut Self {
        while self.sent == 0 {
            assert!(self.deadline != Instant::NEVER, "the endpoint has nothing to send");
            self.poll_at_deadline();
        }
        self.sent = 0;
        self
    }

    /// Prints the row, and fails the run if it is over a limit.
    pub fn judge(&mut self, name: &str, input: Input) {
        self.tally.judge(name, input);
    }

    /// The cost so far, for a row that stands for several runs.
    pub fn tally(&mut self) -> Tally {
        core::mem::take(&mut self.tally)
    }

    fn poll_at_deadline(&mut self) {
        self.now = self.now.max(self.deadline);
        self.poll(&mut &[][..]);
    }

    fn poll(&mut self, input: &mut &[u8]) {
        let (offered, now) = (input.len(), self.now);
        let exchange = opaque(&mut *self.exchange);
        let (step, instructions) = count(|| poll(exchange, now, input));
        self.tally.add(offered, instructions, matches!(step, Ok(Step::Done)));
        self.deadline = now;
        match step {
            Ok(Step::Wait(deadline)) => self.deadline = deadline,
            Ok(Step::Send(_)) => self.sent += 1,
            Ok(Step::Done) | Err(_) => (self.next_turn)(self.exchange),
        }
    }
}

/// Kept out of line, so that none of its work moves out of the count.
#[inline(never)]
fn poll<'a, E: Exchange>(
    exchange: &'a mut E,
    now: Instant,
    input: &mut &[u8],
) -> Result<Step<&'a [u8]>, E::Error> {
    exchange.poll(now, input)
}

/// Endless random bytes, the same in every run.
pub fn noise(seed: u32) -> impl Iterator<Item = u8> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    core::iter::successors(Some(seed), next).map(|state| (state >> 24) as u8)
}

/// `pattern` over and over, for `count` bytes.
pub fn repeated(pattern: &[u8], count: usize) -> impl Iterator<Item = u8> {
    pattern.iter().copied().cycle().take(count)
}
