//! The outcome of a run, of vectors, scenarios or a probe.

#[cfg(feature = "cli")]
pub mod formats;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::print::printable;

/// How one case ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// As the clause says.
    Passed,
    /// Not as the clause says.
    Failed,
    /// The implementation panicked, threw or died.
    Crashed,
    /// No answer came in time.
    TimedOut,
    /// It is listed as a known failure, but does not fail.
    Stale,
    /// It fails, and is listed as a known failure.
    KnownFailure,
    /// Not as gaswire assumes where the manual is silent. This fails no run.
    Differs,
    /// It was not checked.
    Unsupported,
}

impl Verdict {
    const ALL: [Self; 8] = [
        Self::Passed,
        Self::Failed,
        Self::Crashed,
        Self::TimedOut,
        Self::Stale,
        Self::KnownFailure,
        Self::Differs,
        Self::Unsupported,
    ];

    /// Whether one such case fails the run.
    pub fn fails(self) -> bool {
        matches!(self, Self::Failed | Self::Crashed | Self::TimedOut | Self::Stale)
    }

    pub(crate) fn needs_attention(self) -> bool {
        self.fails() || self == Self::Differs
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Crashed => "crashed",
            Self::TimedOut => "timed out",
            Self::Stale => "stale",
            Self::KnownFailure => "known to fail",
            Self::Differs => "unlike our assumption",
            Self::Unsupported => "unsupported",
        }
    }
}

/// Where a vector's bytes come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Provenance {
    /// They stand in the manual.
    Printed,
    /// They stand there with a misprint.
    Corrected,
    /// They are worked out from the tables of a manual or specification.
    Derived,
    /// They show a kind of fault that is seen on real lines.
    Field,
    /// The manual is silent or contradicts itself. It never fails someone else's implementation.
    Assumed,
}

/// One thing that is not as the clause says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Difference {
    pub what: String,
    pub expected: String,
    pub found: String,
}

impl Difference {
    pub fn new(
        what: impl Into<String>,
        expected: impl Into<String>,
        found: impl Into<String>,
    ) -> Self {
        Self { what: what.into(), expected: expected.into(), found: found.into() }
    }
}

/// One check and how it ended.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// A vector's id with `:decode` or `:encode`, a scenario's with `:driver`, or the name of a
    /// probe's check.
    pub id: String,
    /// The protocol's name on the command line.
    pub protocol: &'static str,
    /// How it ended.
    pub verdict: Verdict,
    /// The manual's title.
    pub source: String,
    /// The section or table in it.
    pub clause: String,
    /// Where the vector's bytes come from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub provenance: Option<Provenance>,
    /// The cause or reason, where the verdict has one.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub detail: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) input: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) differences: Vec<Difference>,
    /// The last calls to a driver, and what went over the line.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) traffic: Vec<String>,
    /// The command that runs this case alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rerun: Option<String>,
}

impl Case {
    /// A case that has passed so far.
    pub(crate) fn new(id: String, protocol: &'static str, source: &str, clause: &str) -> Self {
        Self {
            id,
            protocol,
            verdict: Verdict::Passed,
            source: source.into(),
            clause: clause.into(),
            provenance: None,
            detail: String::new(),
            input: None,
            differences: Vec::new(),
            traffic: Vec::new(),
            rerun: None,
        }
    }

    /// What the manual does not demand fails nobody else's implementation.
    pub(crate) fn excuse_if_assumed(&mut self) {
        if self.provenance == Some(Provenance::Assumed)
            && matches!(self.verdict, Verdict::Failed | Verdict::Crashed)
        {
            self.verdict = Verdict::Differs;
        }
    }

    /// The gist of why it did not pass.
    #[cfg(feature = "cli")]
    pub(crate) fn cause(&self) -> String {
        match self.differences.first() {
            Some(Difference { what, expected, found }) if self.verdict != Verdict::KnownFailure => {
                format!("{what}: expected {expected}, found {found}")
            }
            _ => self.detail.clone(),
        }
    }
}

/// All that is known of the case, over several lines.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.verdict.name(), printable(&self.id))?;
        let mut row = |label: &str, text: &str| match text {
            "" => Ok(()),
            _ => writeln!(f, "  {label:9} {}", printable(text)),
        };
        let clause: Vec<_> =
            [&*self.source, &*self.clause].into_iter().filter(|part| !part.is_empty()).collect();
        row("clause", &clause.join(", "))?;
        row("input", self.input.as_deref().unwrap_or_default())?;
        for Difference { what, expected, found } in &self.differences {
            row("expected", &format!("{what}: {expected}"))?;
            row("found", &format!("{what}: {found}"))?;
        }
        row("why", &self.detail)?;
        for (at, line) in self.traffic.iter().enumerate() {
            row(if at == 0 { "traffic" } else { "" }, line)?;
        }
        row("rerun", self.rerun.as_deref().unwrap_or_default())
    }
}

/// Every case of a run. Its `Display` shows those that need attention, and the totals.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// What was tested.
    pub subject: String,
    /// Why the run ended early, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aborted: Option<String>,
    /// That fewer cases passed than were demanded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shortfall: Option<String>,
    /// The cases, in the order in which they ran.
    pub cases: Vec<Case>,
}

impl Report {
    pub(crate) fn new(subject: &str) -> Self {
        Self { subject: subject.into(), aborted: None, shortfall: None, cases: Vec::new() }
    }

    /// Whether the run came to its end, checked something, and no case fails it.
    pub fn passed(&self) -> bool {
        self.problem().is_none() && !self.cases.iter().any(|case| case.verdict.fails())
    }

    /// How many cases ended this way.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.cases.iter().filter(|case| case.verdict == verdict).count()
    }

    /// What fails the run as a whole, whatever its cases say.
    pub(crate) fn problem(&self) -> Option<&str> {
        let idle = self.count(Verdict::Unsupported) == self.cases.len();
        self.aborted
            .as_deref()
            .or(idle.then_some("nothing was checked"))
            .or(self.shortfall.as_deref())
    }

    /// Fails the run unless so many cases have passed.
    #[cfg(feature = "cli")]
    pub(crate) fn demand(&mut self, least: usize) {
        let passed = self.count(Verdict::Passed);
        self.shortfall = (passed < least)
            .then(|| format!("too few cases passed: {passed}, and --min-passed is {least}"));
    }

    pub(crate) fn totals(&self) -> impl Iterator<Item = (Verdict, usize)> {
        Verdict::ALL.into_iter().map(|verdict| (verdict, self.count(verdict)))
    }

    /// Holds an implementation to the assumed vectors too, as gaswire's own codecs are.
    pub fn enforce_assumptions(&mut self) {
        for case in self.cases.iter_mut().filter(|case| case.verdict == Verdict::Differs) {
            case.verdict = Verdict::Failed;
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for case in self.cases.iter().filter(|case| case.verdict.needs_attention()) {
            writeln!(f, "{case}")?;
        }
        if let Some(problem) = self.problem() {
            problem.lines().try_for_each(|line| writeln!(f, "{}", printable(line)))?;
        }
        let always = |verdict| matches!(verdict, Verdict::Passed | Verdict::Failed);
        let totals = self.totals().filter(|&(verdict, count)| count > 0 || always(verdict));
        let totals: Vec<_> =
            totals.map(|(verdict, count)| format!("{count} {}", verdict.name())).collect();
        writeln!(f, "{}: {}", printable(&self.subject), totals.join(", "))
    }
}
