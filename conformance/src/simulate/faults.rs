//! What a bad line does to an instrument's replies, repeatably.

use std::collections::VecDeque;

use codec_core::{Duration, Instant};

const LATENESS: Duration = Duration::from_millis(1500);
const SPLIT_GAP: Duration = Duration::from_millis(5);
/// Replies beyond this many are lost, so that a client that never reads costs no memory.
const MOST_WAITING: usize = 4096;

/// Something that goes wrong on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// One to three bytes of 00 or FF come before a reply.
    Noise,
    /// The host hears what it sends, as on a two-wire adapter.
    Echo,
    /// A reply comes in two pieces, 5 ms apart.
    Split,
    /// A reply comes 1.5 s late.
    Late,
    /// A reply has a wrong checksum.
    Checksum,
    /// A reply is lost, though the request took effect.
    Silence,
}

/// What is on its way to the host.
#[derive(Debug)]
pub(super) struct FaultyLine {
    faults: Vec<(Fault, f64)>,
    spoil_checksum: fn(&mut [u8]),
    random: fastrand::Rng,
    waiting: VecDeque<(Instant, Vec<u8>)>,
}

impl FaultyLine {
    pub fn new(faults: &[(Fault, f64)], seed: u64, spoil_checksum: fn(&mut [u8])) -> Self {
        Self {
            faults: faults.to_vec(),
            spoil_checksum,
            random: fastrand::Rng::with_seed(seed),
            waiting: VecDeque::new(),
        }
    }

    pub fn host_sends(&mut self, now: Instant, bytes: &[u8]) {
        if self.strikes(Fault::Echo) {
            let before_later_ones = self.waiting.partition_point(|(due, _)| *due <= now);
            self.waiting.insert(before_later_ones, (now, bytes.to_vec()));
        }
    }

    pub fn device_sends(&mut self, now: Instant, mut reply: Vec<u8>) {
        if self.strikes(Fault::Silence) || self.waiting.len() >= MOST_WAITING {
            return;
        }
        if self.strikes(Fault::Checksum) {
            (self.spoil_checksum)(&mut reply);
        }
        if self.strikes(Fault::Noise) {
            let noise =
                (0..self.random.u8(1..=3)).map(|_| if self.random.bool() { 0x00 } else { 0xFF });
            reply.splice(0..0, noise);
        }
        let due = if self.strikes(Fault::Late) { now + LATENESS } else { now };
        // An instrument says one thing after another, however late the first is.
        let due = self.waiting.back().map_or(due, |(earlier, _)| due.max(*earlier));
        let tail = (reply.len() > 1 && self.strikes(Fault::Split))
            .then(|| reply.split_off(self.random.usize(1..reply.len())));
        self.waiting.push_back((due, reply));
        self.waiting.extend(tail.map(|tail| (due + SPLIT_GAP, tail)));
    }

    pub fn next_due(&self) -> Instant {
        self.waiting.front().map_or(Instant::NEVER, |(due, _)| *due)
    }

    /// The next piece, if it has arrived.
    pub fn arrived(&mut self, now: Instant) -> Option<Vec<u8>> {
        (self.next_due() <= now).then(|| self.waiting.pop_front())?.map(|(_, bytes)| bytes)
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
    }

    fn strikes(&mut self, fault: Fault) -> bool {
        self.faults.iter().any(|&(kind, chance)| kind == fault && self.random.f64() < chance)
    }
}
