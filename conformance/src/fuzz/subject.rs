//! The implementation under test, kept alive through its crashes and hangs.

use std::time::Duration;

use anyhow::Result;

use super::{
    finding::{Mistake, Symptom},
    trial::{Operation, Trial, Verdict},
};
use crate::suite::{Capabilities, Implementation};

/// Starts an implementation that may take this long to answer.
pub type Start<'a> = &'a dyn Fn(Duration) -> Result<Box<dyn Implementation>>;

/// Once it has hung, it is given this share of the timeout. Only the whole confirms a finding.
const SHORT_WAIT: u32 = 20;
/// What a death and a hang cost, counted in questions.
const COST_OF_DEATH: u64 = 40;
const COST_OF_HANG: u64 = 400;

pub struct Subject<'a> {
    start: Start<'a>,
    running: Box<dyn Implementation>,
    timeout: Duration,
    has_hung: bool,
    pub capabilities: Capabilities,
    /// Why it could not be started.
    pub failure: Option<String>,
    /// What has been asked of it so far. A count, unlike a time, is the same in every run.
    pub cost: u64,
}

impl<'a> Subject<'a> {
    pub fn new(start: Start<'a>, timeout: Duration) -> Result<Self> {
        let running = start(timeout)?;
        let (capabilities, failure) = (running.capabilities(), running.broken().map(String::from));
        Ok(Self { start, running, timeout, has_hung: false, capabilities, failure, cost: 0 })
    }

    pub fn ask(&mut self, trial: &Trial, operation: Operation) -> Result<Verdict> {
        if self.running.broken().is_some() {
            self.restart(if self.has_hung { self.timeout / SHORT_WAIT } else { self.timeout })?;
        }
        if self.failure.is_some() {
            return Ok(Verdict::NotAsked);
        }
        let verdict = trial.judge(operation, &mut *self.running, &self.capabilities);
        let hangs = matches!(&verdict, Verdict::Wrong(it) if it.symptom == Symptom::Hang);
        self.has_hung |= hangs;
        self.cost += match self.running.broken() {
            Some(_) if hangs => COST_OF_HANG,
            Some(_) => COST_OF_DEATH,
            None => 1,
        };
        Ok(verdict)
    }

    /// Its mistake on `trial`, if that is of the same kind as `known`.
    pub fn repeats(&mut self, trial: &Trial, known: &Mistake) -> Result<Option<Mistake>> {
        Ok(match self.ask(trial, known.operation)? {
            Verdict::Wrong(mistake) if mistake.is_like(known) => Some(mistake),
            _ => None,
        })
    }

    /// Asks as `check` will when it replays the vector: afresh, and with the whole timeout.
    pub fn confirm(&mut self, trial: &Trial, known: &Mistake) -> Result<Option<Mistake>> {
        self.restart(self.timeout)?;
        self.repeats(trial, known)
    }

    fn restart(&mut self, timeout: Duration) -> Result<()> {
        if self.failure.is_none() {
            // The old one goes first, as it may hold something that the new one needs.
            self.running = Box::new(crate::suite::Reference);
            self.running = (self.start)(timeout)?;
            self.failure = self.running.broken().map(String::from);
        }
        Ok(())
    }
}
