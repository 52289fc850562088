//! `gaswire check`

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{Status, protocol_parser, report::ReportOptions};
use crate::{
    protocols::Protocol,
    report::{Provenance, Report},
    suite::{Adapter, KnownFailures, Reference, Suite, Vector},
};

const EXAMPLES: &str = "\
Examples:
  gaswire check
  gaswire check -p modbus-rtu --provenance printed,derived
  gaswire check --adapter 'python3 adapter.py' --known-failures known.txt --format junit
  gaswire check --adapter 'python3 adapter.py' --write-known-failures known.txt";

/// Run the golden vectors against gaswire's codecs, or against yours
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Only this protocol's vectors
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: Vec<&'static Protocol>,
    /// Only this vector, this case (`ID:decode`, `ID:encode`), or the ids that match, `*` being any text
    #[arg(long, value_name = "PATTERN")]
    id: Vec<String>,
    /// Only vectors that are printed, corrected, derived, field or assumed
    #[arg(long, value_delimiter = ',', value_parser = provenance)]
    provenance: Vec<Provenance>,
    /// Test the process that this command starts
    #[arg(long, value_name = "COMMAND")]
    adapter: Option<String>,
    /// How long the adapter may take to answer
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
    timeout: u16,
    /// Add the vectors in this folder or file
    #[arg(long, value_name = "DIR")]
    vectors: Vec<PathBuf>,
    /// Leave out the built-in vectors
    #[arg(long, requires = "vectors")]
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
        let mut all = if self.no_built_in { Suite::default() } else { Suite::built_in() };
        self.vectors.iter().try_for_each(|path| all.add(path))?;
        let listed = self
            .known_failures
            .as_ref()
            .or(self.write_known_failures.as_ref().filter(|path| path.exists()));
        let mut known = listed.map(KnownFailures::read).transpose()?.unwrap_or_default();

        let mut report = self.check(&all)?;
        if let Some(path) =
            self.write_known_failures.as_ref().filter(|_| report.problem().is_none())
        {
            known.update(&all, &report);
            std::fs::write(path, known.to_string())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        known.apply(&all, &mut report);
        for case in report
            .cases
            .iter_mut()
            .filter(|case| case.verdict.needs_attention() && case.input.is_some())
        {
            case.rerun = Some(self.rerun(&case.id));
        }
        self.report.print(&report)
    }

    fn check(&self, all: &Suite) -> Result<Report> {
        let wanted = |vector: &Vector, case: &str| {
            (self.protocol.is_empty()
                || self.protocol.iter().any(|protocol| protocol.name == vector.protocol()))
                && (self.provenance.is_empty() || self.provenance.contains(&vector.provenance()))
                && (self.id.is_empty()
                    || self
                        .id
                        .iter()
                        .any(|pattern| matches(pattern, vector.id()) || matches(pattern, case)))
        };
        let Some(command) = &self.adapter else {
            let mut report = all.run_where(&mut Reference, &wanted);
            report.enforce_assumptions();
            return Ok(report);
        };
        Ok(Adapter::new(command, self.timeout)?.check(|adapter| all.run_where(adapter, &wanted)))
    }

    fn rerun(&self, case: &str) -> String {
        let mut words = vec!["gaswire".into(), "check".into()];
        if let Some(command) = &self.adapter {
            words.extend(["--adapter".into(), command.into()]);
        }
        for path in &self.vectors {
            words.extend(["--vectors".into(), path.to_string_lossy()]);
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
