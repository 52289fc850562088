//! `gaswire check`

use std::{cell::RefCell, collections::HashSet, path::PathBuf, time::Duration};

use anyhow::{Context, Result, bail};

use super::{Status, protocol_parser, report::ReportOptions};
use crate::{
    protocols::Protocol,
    report::{Provenance, Report},
    suite::{
        Adapter, KnownFailures, Reference, Suite, Vector,
        driver::{self, Scenarios},
    },
};

const EXAMPLES: &str = "\
Examples:
  gaswire check
  gaswire check -p modbus-rtu --provenance printed,derived
  gaswire check --adapter 'python3 adapter.py' --known-failures known.txt --format junit
  gaswire check --adapter 'python3 adapter.py' --write-known-failures known.txt
  gaswire check -p mks-g --driver \"python3 shim.py\" --min-passed 30";

/// Run the golden vectors against gaswire's codecs or yours, or scenarios against your driver
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("own"))]
pub struct Arguments {
    /// Only this protocol's vectors
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: Vec<&'static Protocol>,
    /// Only this vector or scenario, this case (`ID:decode`, `ID:encode`), or the ids that match, `*` being any text
    #[arg(long, value_name = "PATTERN")]
    id: Vec<String>,
    /// The patterns of `--id` that have matched something.
    #[arg(skip)]
    matched: RefCell<HashSet<String>>,
    /// Only vectors that are printed, corrected, derived, field or assumed
    #[arg(long, value_delimiter = ',', value_parser = provenance)]
    provenance: Vec<Provenance>,
    /// Test the process that this command starts
    #[arg(long, value_name = "COMMAND")]
    adapter: Option<String>,
    /// Play an instrument for the driver that this command starts, and judge its calls
    #[arg(long, value_name = "COMMAND", requires = "protocol", conflicts_with_all = ["adapter", "vectors"])]
    driver: Option<String>,
    /// The instrument to play, where the protocol has several
    #[arg(long, value_name = "NAME", requires = "driver")]
    device: Option<String>,
    /// Give the driver a TCP port in place of a pseudo-terminal
    #[arg(long, requires = "driver")]
    tcp: bool,
    /// Add the scenarios in this folder or file
    #[arg(long, value_name = "DIR", requires = "driver", group = "own")]
    scenarios: Vec<PathBuf>,
    /// How many scenarios run at once
    #[arg(long, value_name = "N", default_value_t = 24, requires = "driver", value_parser = clap::value_parser!(u8).range(1..))]
    jobs: u8,
    /// How long the adapter may take to answer; a driver also has ten of its reply timeouts
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
    timeout: u16,
    /// Add the vectors in this folder or file
    #[arg(long, value_name = "DIR", group = "own")]
    vectors: Vec<PathBuf>,
    /// Leave out the built-in vectors or scenarios
    #[arg(long, requires = "own")]
    no_built_in: bool,
    /// Excuse the cases in this file, and fail if one of them passes
    #[arg(long, value_name = "FILE")]
    known_failures: Option<PathBuf>,
    /// Bring this file up to date with the run's failures, keeping the reasons in it
    #[arg(long, value_name = "FILE")]
    write_known_failures: Option<PathBuf>,
    #[command(flatten)]
    report: ReportOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        if let Some(command) = &self.driver {
            let mut all =
                if self.no_built_in { Scenarios::default() } else { Scenarios::built_in()? };
            self.scenarios.iter().try_for_each(|path| all.add(path))?;
            return self.conclude(&all.may_have(), || self.check_driver(command, &all));
        }
        let mut all = if self.no_built_in { Suite::default() } else { Suite::built_in() };
        self.vectors.iter().try_for_each(|path| all.add(path))?;
        self.conclude(&all.may_have(), || self.check_vectors(&all))
    }

    /// Runs a check, applies the known failures, and prints the report.
    fn conclude(
        &self,
        exists: &dyn Fn(&str) -> bool,
        check: impl FnOnce() -> Result<Report>,
    ) -> Result<Status> {
        let listed = self
            .known_failures
            .as_ref()
            .or(self.write_known_failures.as_ref().filter(|path| path.exists()));
        let mut known = listed.map(KnownFailures::read).transpose()?.unwrap_or_default();

        let mut report = check()?;
        // With no case at all, the report itself says so.
        for pattern in self.id.iter().filter(|id| !self.matched.borrow().contains(*id)) {
            if !report.cases.is_empty() {
                eprintln!("gaswire: --id {pattern} matches nothing");
            }
        }
        if let Some(path) =
            self.write_known_failures.as_ref().filter(|_| report.problem().is_none())
        {
            known.update(exists, &report);
            std::fs::write(path, known.to_string())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        known.apply_where(exists, &mut report);
        for case in &mut report.cases {
            if case.verdict.needs_attention() && exists(&case.id) {
                case.rerun = Some(self.rerun(&case.id));
            }
        }
        self.report.print(&report)
    }

    /// Whether the filters let a case through. A pattern may match any of its `names`.
    fn wants(&self, provenance: Provenance, names: &[&str]) -> bool {
        let is_named = |pattern: &&String| names.iter().any(|name| matches(pattern, name));
        self.matched.borrow_mut().extend(self.id.iter().filter(is_named).cloned());
        (self.provenance.is_empty() || self.provenance.contains(&provenance))
            && (self.id.is_empty() || self.id.iter().any(|pattern| is_named(&pattern)))
    }

    fn check_vectors(&self, all: &Suite) -> Result<Report> {
        let wanted = |vector: &Vector, case: &str| {
            (self.protocol.is_empty()
                || self.protocol.iter().any(|protocol| protocol.name == vector.protocol()))
                && self.wants(vector.provenance(), &[vector.id(), case])
        };
        let Some(command) = &self.adapter else {
            let mut report = all.run_where(&mut Reference, &wanted);
            report.enforce_assumptions();
            return Ok(report);
        };
        let timeout = Duration::from_secs(self.timeout.into());
        Ok(all.run_where(&mut Adapter::greeted(command, self.timeout, timeout)?, &wanted))
    }

    fn check_driver(&self, command: &str, all: &Scenarios) -> Result<Report> {
        let [protocol] = self.protocol[..] else {
            bail!("--driver needs one protocol: give -p once")
        };
        let subject = driver::subject(protocol, self.device.as_deref())?;
        let wanted = all.0.iter().filter(|scenario| {
            let name = driver::case_name(subject, scenario);
            let names = [&scenario.id, &name, &format!("{name}{}", driver::SUFFIX)];
            scenario.applies_to(subject) && self.wants(scenario.provenance, &names.map(|it| &**it))
        });
        let patience = Duration::from_secs(self.timeout.into());
        let options = driver::Options { command, tcp: self.tcp, patience, jobs: self.jobs.into() };
        driver::check(&options, subject, &Vec::from_iter(wanted))
    }

    fn rerun(&self, case: &str) -> String {
        let mut words = vec!["gaswire".into(), "check".into()];
        if let Some(command) = &self.adapter {
            words.extend(["--adapter".into(), command.into()]);
        }
        if let Some(command) = &self.driver {
            words.extend(self.protocol.iter().flat_map(|it| ["-p".into(), it.name.into()]));
            words.extend(self.device.iter().flat_map(|name| ["--device".into(), name.into()]));
            words.extend(self.tcp.then_some("--tcp".into()));
            words.extend(["--driver".into(), command.into()]);
        }
        for (flag, paths) in [("--vectors", &self.vectors), ("--scenarios", &self.scenarios)] {
            words.extend(paths.iter().flat_map(|path| [flag.into(), path.to_string_lossy()]));
        }
        words.extend(self.no_built_in.then_some("--no-built-in".into()));
        words.extend(["--id".into(), case.into()]);
        shlex::try_join(words.iter().map(AsRef::as_ref)).unwrap_or_default()
    }
}

fn provenance(name: &str) -> serde_json::Result<Provenance> {
    serde_json::from_value(name.into())
}

/// A pattern also matches the ids below it: `mks-g/checksum` takes in `mks-g/checksum/request`.
fn matches(pattern: &str, id: &str) -> bool {
    let below = format!("{}/*", pattern.trim_end_matches('/'));
    [pattern, &below].into_iter().any(|pattern| wildmatch::WildMatch::new(pattern).matches(id))
}
