//! Someone else's driver, as a process that takes calls. See `docs/drivers-in-ci.md`.

mod scenario_file;
mod shim;

use std::{
    collections::HashSet,
    sync::{
        atomic::{AtomicUsize, Ordering},
        mpsc::channel,
    },
    thread,
};

use anyhow::{Result, bail, ensure};
use codec_core::Duration;
pub use scenario_file::Scenarios;

pub use super::known_failures::DRIVER as SUFFIX;
use crate::{
    dissect::{Device, Transcript},
    gate::{Scenario, Subject},
    protocols::{self, PROTOCOLS, Protocol},
    report::{Case, Report, Verdict},
};

/// The reply timeout that a driver is told on each try. A failure that a busy machine can have
/// caused gets the second. The third is for a machine that is seen to stall again.
const TIMEOUTS: [Duration; 3] =
    [Duration::from_millis(500), Duration::from_millis(1000), Duration::from_millis(2000)];

pub struct Options<'a> {
    pub command: &'a str,
    /// Serial protocols travel on TCP too.
    pub tcp: bool,
    /// How long the command may take to answer, beyond its waits for the instrument.
    pub patience: std::time::Duration,
    /// How many scenarios run at once.
    pub jobs: usize,
}

pub fn subjects() -> impl Iterator<Item = Subject> {
    PROTOCOLS.iter().flat_map(|protocol| {
        protocol.commands.gate.iter().map(|plan| {
            let model = protocol.models.iter().find(|model| Some(model.device) == plan.device);
            Subject { protocol: protocol.name, plan, model: model.copied() }
        })
    })
}

/// Whether it is played when no device is named. The first of a protocol is, unless it is only one
/// of several that are read in different ways.
fn is_default(Subject { protocol, plan, .. }: Subject) -> bool {
    protocols::find(protocol).is_ok_and(|protocol| match protocol.commands.gate {
        [first, _, ..] if first.device.is_some() && !protocol.devices.is_empty() => false,
        plans => plans.first().is_some_and(|first| first.device == plan.device),
    })
}

/// The instrument to play.
pub fn subject(protocol: &Protocol, device: Option<&str>) -> Result<Subject> {
    let own: Vec<_> = subjects().filter(|subject| subject.protocol == protocol.name).collect();
    let is_named = |subject: &&Subject| match device {
        Some(named) => subject.plan.device.is_some_and(|own| own.eq_ignore_ascii_case(named)),
        None => is_default(**subject),
    };
    if let Some(subject) = own.iter().find(is_named) {
        return Ok(*subject);
    }
    let mut names: Vec<_> = subjects().map(|subject| subject.protocol).collect();
    names.dedup();
    ensure!(
        !own.is_empty(),
        "no driver is checked on {}; they are on {}",
        protocol.name,
        names.join(", ")
    );
    let devices: Vec<_> = own.iter().filter_map(|subject| subject.plan.device).collect();
    bail!("on {}, give --device {}", protocol.name, devices.join(" or "))
}

/// The id of a case, without its suffix. It names the device where `--device` must.
pub fn case_name(subject: Subject, scenario: &Scenario) -> String {
    let device = subject.plan.device.filter(|_| !is_default(subject));
    let parts = [Some(subject.protocol), device, Some(&scenario.id)];
    Vec::from_iter(parts.into_iter().flatten()).join("/")
}

impl Scenarios {
    /// Whether an id can name a case. One list of known failures can serve several instruments, and
    /// the vectors too.
    pub fn may_have(&self) -> impl Fn(&str) -> bool + use<> {
        let of = |subject| {
            let played = self.0.iter().filter(move |scenario| scenario.applies_to(subject));
            played.map(move |scenario| case_name(subject, scenario) + SUFFIX)
        };
        let cases: HashSet<_> = subjects().flat_map(of).collect();
        move |id| cases.contains(id) || !id.ends_with(SUFFIX)
    }
}

/// Plays the scenarios, each with a process and a port of its own.
pub fn check(options: &Options<'_>, subject: Subject, scenarios: &[&Scenario]) -> Result<Report> {
    ensure!(!options.command.trim().is_empty(), "--driver is empty");
    let (next, (readiness, first_ready)) = (AtomicUsize::new(0), channel());
    let turnstile = shim::Turnstile::new();
    let work = |on_ready: &dyn Fn()| {
        let mut cases = Vec::new();
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let Some(scenario) = scenarios.get(at) else { return anyhow::Ok(cases) };
            let (case, was_ready) = play(options, subject, scenario, (&turnstile, on_ready))?;
            if !was_ready {
                next.store(scenarios.len(), Ordering::Relaxed);
            }
            cases.push((at, case, was_ready));
        }
    };
    let results: Result<Vec<_>> = thread::scope(|scope| {
        let mut workers = vec![scope.spawn(move || work(&|| _ = readiness.send(())))];
        // The first starts alone: it may have something to build, or be unable to start at all.
        if first_ready.recv().is_ok() {
            let others = 1..options.jobs.min(scenarios.len());
            workers.extend(others.map(|_| scope.spawn(|| work(&|| ()))));
        }
        let joined = workers.into_iter().map(|worker| worker.join());
        joined
            .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    let mut results: Vec<_> = results?.into_iter().flatten().collect();
    results.sort_by_key(|(at, ..)| *at);

    let mut report = Report::new(options.command);
    for (_, case, was_ready) in results {
        match was_ready {
            true => report.cases.push(case),
            false => report.aborted = Some(case.detail),
        }
    }
    Ok(report)
}

/// The case, and whether the command got as far as `ready`.
fn play(
    options: &Options<'_>,
    subject: Subject,
    scenario: &Scenario,
    start: shim::Start<'_>,
) -> Result<(Case, bool)> {
    let mut run = shim::run(options, subject, scenario, TIMEOUTS[0], start)?;
    for (timeout, is_second) in [(TIMEOUTS[1], true), (TIMEOUTS[2], false)] {
        let Err(finding) = &run.outcome else { break };
        let could_be_timing = finding.is_error || scenario.rests_on_timing();
        let is_in_doubt = could_be_timing && is_second || run.has_stalled;
        if finding.verdict != Verdict::Failed || !is_in_doubt {
            break;
        }
        run = shim::run(options, subject, scenario, timeout, start)?;
    }

    let Subject { protocol, plan, .. } = subject;
    let clause = format!("{}: {}", plan.section, scenario.clause);
    let mut case = Case::new(case_name(subject, scenario) + SUFFIX, protocol, plan.source, &clause);
    case.provenance = Some(scenario.provenance);
    if let Err(finding) = run.outcome {
        (case.verdict, case.detail) = (finding.verdict, finding.detail);
        case.differences.extend(finding.difference);
        case.excuse_if_assumed();
        let protocol = protocols::find(protocol)?;
        if case.verdict != Verdict::Unsupported {
            let device = plan.device.map(|name| Device { name: name.into(), address: None });
            let transcript = Transcript::new(protocol.decoder(device.as_slice())?, protocol.medium);
            case.traffic = run.bench.history(transcript, protocol.medium);
        }
    }
    Ok((case, run.was_ready))
}
