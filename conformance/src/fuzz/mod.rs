//! Looks for inputs that an implementation gets wrong, and makes a small vector of each.

pub mod corpus;
mod finding;
mod subject;
#[cfg(test)]
mod tests;
mod trial;

use std::{
    collections::BTreeMap,
    sync::LazyLock,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
pub use finding::Finding;
use finding::Mistake;
use proptest::{
    strategy::ValueTree,
    test_runner::{Config, RngAlgorithm, TestRng, TestRunner},
};
use subject::{Start, Subject};
use trial::{Operation, Trial, Verdict};

use crate::{
    protocols::Protocol,
    record::Kind,
    report::{Case, Provenance, Report},
    sample::{Damage, Depth, Sample, Samples, Seed, Standing, Strategy, chance, damage},
    suite::{Implementation, Layer, Reference, Suite, Vector},
};

/// The share of the inputs that the engine damages.
const DAMAGED: f64 = 0.4;
/// What shrinking one finding may cost, in questions to the subject.
const SHRINKING_BUDGET: u64 = 4000;
/// Most steps of a shrink change nothing, and ask no question.
const MOST_SHRINKING_STEPS: usize = 30_000;

pub struct Options {
    pub seed: u64,
    /// The search ends at whichever limit comes first. Shrinking counts towards neither.
    pub time: Duration,
    pub inputs: u64,
    /// How long an answer may take.
    pub timeout: Duration,
}

pub struct Outcome {
    /// It has a case for each finding, and one for each group of inputs that gave none.
    pub report: Report,
    pub findings: Vec<Finding>,
    pub inputs: u64,
}

type Tree = Box<dyn ValueTree<Value = Sample>>;

/// The endless run of samples that a seed stands for.
struct Source {
    samples: Samples,
    runner: TestRunner,
}

impl Source {
    fn new(samples: Samples, seed: u64) -> Self {
        let state = fastrand::Rng::with_seed(seed).u128(..).to_le_bytes();
        let random = TestRng::from_seed(RngAlgorithm::XorShift, &state);
        let config =
            Config { failure_persistence: None, max_local_rejects: u32::MAX, ..Config::default() };
        Self { samples, runner: TestRunner::new_with_rng(config, random) }
    }

    fn draw(&mut self) -> Result<Tree> {
        self.samples.new_tree(&mut self.runner).map_err(|cause| anyhow!("no input: {cause}"))
    }
}

fn built_in(protocol: &Protocol) -> Suite {
    static ALL: LazyLock<Suite> = LazyLock::new(Suite::built_in);
    let mut suite = ALL.clone();
    suite.retain(|vector| vector.protocol == protocol.name);
    suite
}

fn seed(vector: &Vector) -> Option<Seed> {
    let records = Reference.decode(&vector.request()).ok()?;
    let is_assumed = vector.provenance == Provenance::Assumed;
    let sample = Sample {
        devices: vector.devices.clone(),
        before: vector.before.clone(),
        input: vector.input.clone(),
        standing: if is_assumed { Standing::Assumed } else { Standing::Valid },
        depth: if vector.layer == Layer::Frame { Depth::Frame } else { Depth::Message },
        has_values: vector.expect.iter().any(|expected| expected.values.is_some()),
    };
    let is_clean = records.iter().all(|record| record.kind == Kind::Frame);
    (is_clean && vector.layer != Layer::Diagnostics).then_some(Seed { sample, records })
}

fn family_samples(protocol: &Protocol, vectors: &Suite) -> Samples {
    (protocol.commands.fuzz.samples)(&Vec::from_iter(vectors.vectors().iter().filter_map(seed)))
}

fn partly_damaged(samples: Samples) -> Samples {
    let apply = |(is_damaged, mut sample, damage): (bool, Sample, Damage)| {
        if is_damaged {
            damage.apply(&mut sample.input.bytes);
            sample.standing = match sample.standing {
                Standing::Assumed | Standing::Open => Standing::Open,
                _ => Standing::Damaged,
            };
        }
        sample
    };
    (chance(DAMAGED), samples, damage()).prop_map(apply).boxed()
}

/// Fuzzes what `start` gives. It is started again whenever it dies or hangs.
pub fn run(protocol: &'static Protocol, start: Start<'_>, options: &Options) -> Result<Outcome> {
    let subject = Subject::new(start, options.timeout)?;
    let report = Report::new(&subject.capabilities.name);
    let mut search = Search { protocol, subject, findings: Vec::new(), groups: BTreeMap::new() };
    let samples = partly_damaged(family_samples(protocol, &built_in(protocol)));
    let mut source = Source::new(samples, options.seed);
    let (mut inputs, mut spent) = (0, Duration::ZERO);
    while inputs < options.inputs && spent < options.time && search.can_go_on() {
        let started = Instant::now();
        let shrinking = search.try_sample(source.draw()?)?;
        spent += started.elapsed().saturating_sub(shrinking);
        inputs += 1;
    }
    Ok(search.conclude(report, options.seed, inputs))
}

struct Search<'a> {
    protocol: &'static Protocol,
    subject: Subject<'a>,
    findings: Vec<Finding>,
    /// For each group of inputs, such as `valid:encode`, whether all were right.
    groups: BTreeMap<String, bool>,
}

impl Search<'_> {
    fn can_go_on(&self) -> bool {
        let can = &self.subject.capabilities;
        self.subject.failure.is_none()
            && can.protocols.iter().any(|name| name == self.protocol.name)
            && !(can.decode.is_empty() && can.encode.is_empty())
    }

    /// Returns the time that went into a new finding.
    fn try_sample(&mut self, mut tree: Tree) -> Result<Duration> {
        let Some(trial) = Trial::new(self.protocol, tree.current()) else {
            return Ok(Duration::ZERO);
        };
        for operation in [Operation::Decode, Operation::Encode] {
            let started = Instant::now();
            let verdict = self.subject.ask(&trial, operation)?;
            if let (Some(group), false) = (trial.group(operation), verdict == Verdict::NotAsked) {
                let fails = matches!(&verdict, Verdict::Wrong(mistake) if mistake.fails());
                *self.groups.entry(group).or_insert(true) &= !fails;
            }
            let Verdict::Wrong(mistake) = verdict else { continue };
            // A finding gives way to one of its kind that makes a fairer vector.
            let stands = |known: &Finding| {
                known.mistake.is_like(&mistake) && known.trial.leeway() <= trial.leeway()
            };
            if !self.findings.iter().any(stands) {
                let finding = self.shrink(&mut tree, trial, mistake)?;
                self.findings.retain(|known| !known.mistake.is_like(&finding.mistake));
                self.findings.push(finding);
                return Ok(started.elapsed());
            }
        }
        Ok(Duration::ZERO)
    }

    fn shrink(&mut self, tree: &mut Tree, trial: Trial, mistake: Mistake) -> Result<Finding> {
        let (mut smallest, mut failing) = (trial.clone(), tree.current());
        let (budget, mut fails) = (self.subject.cost + SHRINKING_BUDGET, true);
        for _ in 0..MOST_SHRINKING_STEPS {
            let has_moved = !fails && tree.complicate() || tree.simplify();
            if !has_moved || self.subject.cost >= budget {
                break;
            }
            let sample = tree.current();
            fails = sample == failing;
            let Some(smaller) = (!fails).then(|| Trial::new(self.protocol, sample)).flatten()
            else {
                continue;
            };
            if smaller.leeway() <= smallest.leeway()
                && self.subject.repeats(&smaller, &mistake)?.is_some()
            {
                (fails, failing) = (true, tree.current());
                smallest = std::cmp::min_by_key(smaller, smallest, Trial::size);
            }
        }
        Ok(match self.subject.confirm(&smallest, &mistake)? {
            Some(mistake) => Finding { trial: smallest, mistake, repeats: true },
            None => Finding { trial, mistake, repeats: false },
        })
    }

    fn conclude(mut self, mut report: Report, seed: u64, inputs: u64) -> Outcome {
        let protocol = self.protocol.name;
        self.findings.iter_mut().for_each(|finding| finding.label(seed));
        report.cases.extend(self.findings.iter().map(Finding::case));
        for (group, _) in self.groups.into_iter().filter(|&(_, was_right)| was_right) {
            let id = format!("fuzz/{protocol}/{group}");
            report.cases.push(Case::new(id, protocol, "", &format!("seed {seed}")));
        }
        report.aborted = self.subject.failure;
        Outcome { report, findings: self.findings, inputs }
    }
}
