//! Finds the instruments on a line whose speed, addresses and perhaps protocol are not known.
//!
//! A knock is one read with a short wait. Only where something stirs is the instrument asked who it
//! is, with all of the driver's care.

use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::{
    Connect, Identity, Search, Session, Target, explain, failure, is_link_failure,
    wire::is_interrupted,
};

/// How far back a reply that came late is looked for, and with how much more patience.
const LOOK_BACK: u8 = 6;
const MORE_PATIENCE: u32 = 4;
/// After so many answers that make no sense, the protocol or the speed is taken to be wrong.
const MOST_RIDDLES: usize = 3;

/// What one knock at the likeliest address has shown, the most promising first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Answer,
    Stir,
    Unknown,
    /// Nothing answered the address that every instrument should.
    Silence,
}

pub struct Scan<'a> {
    pub connect: Connect<'a>,
    pub patience: Duration,
    pub progress: ProgressBar,
    /// Is given each instrument as soon as it is found.
    pub report: &'a mut dyn FnMut(&Target, &Identity),
    pub found: Vec<(&'static str, u8)>,
    /// What was heard and not understood.
    pub riddles: Vec<String>,
}

/// A bar on standard error, if that is a terminal.
pub fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:34} [{bar:30}] {pos}/{len}");
    ProgressBar::new(1).with_style(style.expect("the template is valid").progress_chars("=> "))
}

/// The protocol and its speed, in words.
fn describe(target: &Target) -> String {
    match target.bitrate {
        Some(bitrate) => format!("{} at {bitrate} bit/s", target.protocol),
        None => format!("{} at {}", target.protocol, target.serial),
    }
}

impl Scan<'_> {
    /// `trials` are protocols at their speeds, the likeliest first. Fails if the link does not open.
    pub fn run(&mut self, trials: &[Target]) -> Result<()> {
        let mut signs = Vec::new();
        // A line has one speed, so the first instrument settles it.
        let mut settled: Option<&Target> = None;
        self.start("trying each speed".into(), trials.len());
        for target in trials {
            if settled.is_none_or(|known| is_same_line(known, target)) {
                let sign = self.attempt(target, Self::first_knock)?.unwrap_or(Sign::Silence);
                settled = settled.or((sign == Sign::Answer).then_some(target));
                signs.push((sign, target));
            }
            self.progress.inc(1);
        }
        signs.sort_by_key(|&(sign, _)| sign);
        for (sign, target) in signs {
            if settled.is_none_or(|known| sign <= Sign::Stir && is_same_line(known, target)) {
                let (patience, before) = (self.patience, self.found.len());
                let is_whole = self.attempt(target, |scan, session, target, search| {
                    scan.sweep(session, target, search, patience)
                })?;
                // Answers have collided, so there are at least two, and one has been missed.
                let has_missed = sign == Sign::Stir && self.found.len() == before + 1;
                if has_missed
                    && is_whole.is_some()
                    && target.remote.search.as_ref().is_some_and(|it| it.everyone.is_some())
                {
                    self.attempt(target, |scan, session, target, search| {
                        scan.sweep(session, target, search, patience * 2)
                    })?;
                }
                settled = settled.or((!self.found.is_empty()).then_some(target));
            }
        }
        self.progress.finish_and_clear();
        Ok(())
    }

    /// Does a step on a link of its own, since a server may hang up on a protocol that it lacks.
    fn attempt<T>(
        &mut self,
        target: &Target,
        step: impl FnOnce(&mut Self, &mut dyn Session, &Target, &Search) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(search) = target.remote.search.as_ref().filter(|_| !is_interrupted()) else {
            return Ok(None);
        };
        let outcome = step(self, &mut *target.open(self.connect)?, target, search);
        if let (Err(error), false) = (&outcome, is_interrupted()) {
            self.riddles.push(format!("{}: {}", describe(target), explain(error)));
        }
        Ok(outcome.ok())
    }

    fn first_knock(
        &mut self,
        session: &mut dyn Session,
        target: &Target,
        search: &Search,
    ) -> Result<Sign> {
        // Joining a CAN bus takes longer than asking most of its addresses.
        let likeliest = search.everyone.or(target.remote.address);
        let Some(address) = likeliest.filter(|_| search.bitrates.is_empty()) else {
            return Ok(Sign::Unknown);
        };
        if !(session.knock(address, self.patience)? || session.knock(address, self.patience * 2)?) {
            return Ok(if search.everyone.is_some() { Sign::Silence } else { Sign::Unknown });
        }
        match self.identify(session, target, address) {
            Ok(()) => Ok(Sign::Answer),
            Err(error) if is_link_failure(&error) => Err(error),
            // Several instruments that answer at once make no sense.
            Err(_) => Ok(Sign::Stir),
        }
    }

    fn sweep(
        &mut self,
        session: &mut dyn Session,
        target: &Target,
        search: &Search,
        mut patience: Duration,
    ) -> Result<()> {
        let has_one = self.found.iter().any(|found| found.0 == target.protocol);
        if let Some(nobody) = search.nobody.filter(|_| has_one) {
            if session.knock(nobody, self.patience)? && session.identify(nobody).is_ok() {
                anyhow::bail!("the device answers every address, so only the first is shown");
            }
        }
        let mut riddles = Vec::new();
        self.start(describe(target), search.addresses.len());
        for mut address in search.addresses.clone() {
            self.progress.inc(1);
            if self.found.contains(&(target.protocol, address))
                || !session.knock(address, patience)?
            {
                continue;
            }
            // What does not come again was the late reply of an address before this one.
            if !session.knock(address, patience * MORE_PATIENCE)? {
                let first = address.saturating_sub(LOOK_BACK).max(*search.addresses.start());
                let is_new = |it: &u8| {
                    !riddles.contains(it) && !self.found.contains(&(target.protocol, *it))
                };
                let mut earlier = (first..=address).rev().filter(is_new);
                let slow = patience * MORE_PATIENCE * 2;
                match earlier.find(|&it| session.knock(it, slow).unwrap_or_default()) {
                    Some(slow) => (address, patience) = (slow, self.patience * 2),
                    None => continue,
                }
            }
            match self.identify(session, target, address) {
                Ok(()) => {}
                Err(error) if is_link_failure(&error) || riddles.len() + 1 == MOST_RIDDLES => {
                    return Err(error.context(format!("gave up at address {address}")));
                }
                // A gateway refuses for each address that it cannot reach.
                Err(error) if failure(&error).is_some_and(|it| !it.is_line_fault()) => {}
                Err(error) => {
                    riddles.push(address);
                    self.riddles.push(format!(
                        "{}, address {address}: {}",
                        describe(target),
                        explain(&error)
                    ));
                }
            }
        }
        Ok(())
    }

    fn identify(&mut self, session: &mut dyn Session, target: &Target, address: u8) -> Result<()> {
        let identity = session.identify(address)?;
        let key = (target.protocol, identity.address);
        if !self.found.contains(&key) {
            self.found.push(key);
            self.progress.suspend(|| (self.report)(target, &identity));
        }
        Ok(())
    }

    fn start(&self, stage: String, steps: usize) {
        self.progress.set_message(stage);
        self.progress.set_length(steps as u64);
        self.progress.reset();
    }
}

fn is_same_line(one: &Target, other: &Target) -> bool {
    let is_rival = one.protocol == other.protocol && one.serial != other.serial;
    (one.serial.baud, one.bitrate) == (other.serial.baud, other.bitrate) && !is_rival
}
