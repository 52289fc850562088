//! Several instruments on one serial line or CAN bus.

use anyhow::{Result, bail, ensure};
use codec_core::Instant;

use super::{
    log::Log,
    models::{Body, Build, Instrument, Setup},
    slcan::Adapter,
};

pub enum Bus {
    Serial(Vec<Box<dyn Instrument>>),
    Can(Adapter),
}

impl Bus {
    /// An empty one, for instruments like `first`.
    pub fn new(protocol: &str, first: &Build, bitrate: Option<u32>) -> Result<Self> {
        if let Build::Can(_) = first {
            return Ok(Self::Can(Adapter::new(bitrate)?));
        }
        ensure!(bitrate.is_none(), "{protocol} is on no CAN bus, so it has no bit rate");
        Ok(Self::Serial(Vec::new()))
    }

    pub fn connect(&mut self, build: &Build, setup: Setup) -> Result<()> {
        match (self, build) {
            (Self::Serial(instruments), Build::Serial(build)) => instruments.push(build(setup)?),
            (Self::Can(adapter), Build::Can(build)) => adapter.connect(build(setup)?),
            _ => bail!("a serial instrument and a CAN node cannot share a line"),
        }
        Ok(())
    }

    /// Of the instrument that was connected at this place, counting from 0.
    pub fn body(&mut self, place: usize) -> &mut dyn Body {
        match self {
            Self::Serial(instruments) => instruments[place].body(),
            Self::Can(adapter) => adapter.body(place),
        }
    }

    pub fn power_cycle(&mut self, now: Instant, place: usize) {
        self.body(place).power_cycle(now);
        if let Self::Serial(instruments) = self {
            instruments[place].hang_up();
        }
    }

    pub fn hang_up(&mut self) {
        match self {
            Self::Serial(instruments) => instruments.iter_mut().for_each(|it| it.hang_up()),
            Self::Can(adapter) => adapter.hang_up(),
        }
    }

    /// As [`Instrument::poll`], for all of them.
    pub fn poll(&mut self, now: Instant, input: &[u8], log: &Log) -> (Vec<Vec<u8>>, Instant) {
        let instruments = match self {
            Self::Serial(instruments) => instruments,
            Self::Can(adapter) => return adapter.poll(now, input, log),
        };
        let (mut answers, mut wake) = (Vec::new(), Instant::NEVER);
        for instrument in instruments {
            let mut sent = Vec::new();
            wake = wake.min(instrument.poll(now, input, &mut sent));
            answers.extend(Some(sent).filter(|sent| !sent.is_empty()));
        }
        if answers.len() > 1 {
            log.note(format_args!("{} instruments answer at once, and collide", answers.len()));
            return (vec![garble(answers.iter().map(|sent| sent.concat()))], wake);
        }
        (answers.pop().unwrap_or_default(), wake)
    }
}

/// Two senders are never in step, so even equal answers spoil each other. The top bit is set so
/// that no text and no control character comes of it.
fn garble(answers: impl Iterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut line = Vec::new();
    for answer in answers {
        line.resize(line.len().max(answer.len()), 0xFF);
        for (heard, byte) in line.iter_mut().zip(answer) {
            *heard = u8::rotate_left(*heard, 1) & byte | 0x80;
        }
    }
    line
}
