//! What a bad line does to an instrument's replies, repeatably.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use codec_core::{Duration, Instant};

use super::{
    Settings,
    models::{Model, Quirk},
};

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

impl Fault {
    /// As `--fault` takes them.
    pub(crate) const NAMES: [(&str, Self); 6] = [
        ("noise", Self::Noise),
        ("echo", Self::Echo),
        ("split", Self::Split),
        ("late", Self::Late),
        ("checksum", Self::Checksum),
        ("silence", Self::Silence),
    ];
}

/// What is on its way to the host.
#[derive(Debug)]
pub(super) struct FaultyLine {
    faults: Vec<(Fault, f64)>,
    quirks: Vec<(Quirk, f64)>,
    spoil_checksum: fn(&mut [u8]),
    random: fastrand::Rng,
    waiting: VecDeque<(Instant, Vec<u8>)>,
}

impl FaultyLine {
    pub fn new(protocol: &str, model: &Model, settings: &Settings) -> Result<Self> {
        let Settings { faults, quirks, seed, .. } = settings;
        for chance in faults.iter().map(|it| it.1).chain(quirks.iter().map(|it| it.1)) {
            ensure!((0.0..=1.0).contains(&chance), "a fault's chance is from 0 to 1, not {chance}");
        }
        ensure!(
            model.spoil_checksum.is_some() || faults.iter().all(|it| it.0 != Fault::Checksum),
            "{protocol} has no checksum to spoil"
        );
        let quirk = |(name, chance): &(String, f64)| {
            let quirk =
                model.quirks.iter().find(|quirk| quirk.name == name).with_context(|| {
                    let names = Fault::NAMES.iter().map(|it| it.0);
                    let names: Vec<_> =
                        names.chain(model.quirks.iter().map(|it| it.name)).collect();
                    format!("{protocol} has no fault {name:?}; the faults are {}", names.join(", "))
                })?;
            Ok((*quirk, *chance))
        };
        Ok(Self {
            faults: faults.clone(),
            quirks: quirks.iter().map(quirk).collect::<Result<_>>()?,
            spoil_checksum: model.spoil_checksum.unwrap_or(|_| ()),
            random: fastrand::Rng::with_seed(*seed),
            waiting: VecDeque::new(),
        })
    }

    pub fn host_sends(&mut self, now: Instant, bytes: &[u8]) {
        if self.strikes(Fault::Echo) {
            let before_later_ones = self.waiting.partition_point(|(due, _)| *due <= now);
            self.waiting.insert(before_later_ones, (now, bytes.to_vec()));
        }
    }

    pub fn device_sends(&mut self, now: Instant, mut answer: Vec<Vec<u8>>) {
        for (quirk, chance) in &self.quirks {
            if !answer.is_empty() && self.random.f64() < *chance {
                (quirk.distort)(&mut answer);
            }
        }
        answer.into_iter().for_each(|reply| self.carry(now, reply));
    }

    fn carry(&mut self, now: Instant, mut reply: Vec<u8>) {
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
