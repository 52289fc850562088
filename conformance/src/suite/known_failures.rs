//! Cases that are expected to fail, each with its reason.

use std::{
    collections::{BTreeMap, HashSet},
    fmt,
    path::Path,
};

use anyhow::{Result, anyhow, bail, ensure};

use super::Suite;
use crate::{
    SetupError,
    print::printable,
    report::{Case, Report, Verdict},
    text_file,
};

/// What the id of a scenario's case ends in.
pub const DRIVER: &str = ":driver";

/// A list of lines `CASE REASON`, where the case is a vector's id with `:decode` or `:encode`, or a
/// scenario's with `:driver`.
///
/// Blank lines, comments after `#`, `;` or `//`, and a title on the first line are passed over.
#[derive(Clone, Debug, Default)]
pub struct KnownFailures {
    reasons: BTreeMap<String, String>,
}

impl KnownFailures {
    /// Reads a list.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, SetupError> {
        let path = path.as_ref();
        let text = text_file::read(path).map_err(SetupError)?;
        let mut list = Self::default();
        let lines = text.lines().map(str::trim).zip(1..);
        let is_content = |(line, _): &(&str, u32)| {
            !(line.is_empty() || line.starts_with(['#', ';']) || line.starts_with("//"))
        };
        for (index, (line, number)) in lines.filter(is_content).enumerate() {
            list.add(line, index == 0)
                .map_err(|error| SetupError(anyhow!("{}:{number}: {error}", path.display())))?;
        }
        Ok(list)
    }

    fn add(&mut self, line: &str, may_be_title: bool) -> Result<()> {
        let (case, reason) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        if ![":decode", ":encode", DRIVER].iter().any(|suffix| case.ends_with(suffix)) {
            if may_be_title && !case.contains('/') {
                return Ok(());
            }
            bail!(
                "{case:?} is no case: give a vector's id with :decode or :encode, or a scenario's with :driver"
            );
        }
        ensure!(!reason.trim().is_empty(), "{case} needs a reason after it");
        ensure!(
            self.reasons.insert(case.into(), reason.trim().into()).is_none(),
            "{case} is listed twice"
        );
        Ok(())
    }

    /// Excuses the listed cases that failed or crashed, and marks as stale those that did neither.
    ///
    /// An entry is also stale if `suite`, taken before any filter, has no such case.
    pub fn apply(&self, suite: &Suite, report: &mut Report) {
        self.apply_where(&suite.may_have(), report);
    }

    /// As [`apply`](Self::apply), where `exists` says whether an id can name a case.
    pub(crate) fn apply_where(&self, exists: &dyn Fn(&str) -> bool, report: &mut Report) {
        for case in &mut report.cases {
            let Some(reason) = self.reasons.get(&case.id) else { continue };
            (case.verdict, case.detail) = match case.verdict {
                _ if is_excusable(case) || case.verdict == Verdict::Differs => {
                    (Verdict::KnownFailure, reason.clone())
                }
                Verdict::Passed => {
                    (Verdict::Stale, "it passes: take it off the known failures".into())
                }
                Verdict::Unsupported => {
                    (Verdict::Stale, "it is not run: take it off the known failures".into())
                }
                _ => continue,
            };
        }
        for id in self.reasons.keys().filter(|id| !exists(id)) {
            let mut case = Case::new(id.clone(), "", "", "");
            (case.verdict, case.detail) = (Verdict::Stale, "there is no such case".into());
            report.cases.push(case);
        }
    }

    /// Lists what failed in a run, and drops what did not. Reasons that are already here stay, as do
    /// the entries of cases that the run left out.
    #[cfg(feature = "cli")]
    pub(crate) fn update(&mut self, exists: &dyn Fn(&str) -> bool, report: &Report) {
        self.reasons.retain(|id, _| exists(id));
        for case in &report.cases {
            match case.verdict {
                _ if is_excusable(case) => {
                    self.reasons.entry(case.id.clone()).or_insert(format!(
                        "{}: {}",
                        case.clause,
                        case.cause()
                    ));
                }
                Verdict::Passed | Verdict::Stale | Verdict::Unsupported => {
                    _ = self.reasons.remove(&case.id)
                }
                _ => {}
            }
        }
    }
}

/// A driver's hang ends only its scenario. An adapter's ends the run, so nothing excuses it.
fn is_excusable(case: &Case) -> bool {
    matches!(case.verdict, Verdict::Failed | Verdict::Crashed)
        || case.verdict == Verdict::TimedOut && case.id.ends_with(DRIVER)
}

impl Suite {
    /// Whether an id can name a case. Those of scenarios are left to a run that has scenarios.
    pub(crate) fn may_have(&self) -> impl Fn(&str) -> bool + use<> {
        let cases: HashSet<_> = self.cases().map(|(_, id, _)| id).collect();
        move |id| cases.contains(id) || id.ends_with(DRIVER)
    }
}

/// The list as a file.
impl fmt::Display for KnownFailures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# Known failures for `gaswire check`: a case, then the reason.")?;
        self.reasons
            .iter()
            .try_for_each(|(case, reason)| writeln!(f, "{case}  {}", printable(reason)))
    }
}
