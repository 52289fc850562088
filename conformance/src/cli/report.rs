//! A run's report as text, JSON or JUnit XML.

use std::io::{self, Write};

use anyhow::Result;
use clap::ValueEnum;
use quick_xml::{
    Writer,
    events::{BytesDecl, BytesText, Event},
};

use super::{Status, complain, is_closed_pipe};
use crate::{
    print::printable,
    suite::{Case, Report, Verdict},
};

#[derive(clap::Args)]
pub struct ReportOptions {
    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// In text, also list the cases that need no attention
    #[arg(short, long)]
    verbose: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Junit,
}

impl ReportOptions {
    pub fn print(&self, report: &Report) -> Result<Status> {
        let mut out = io::BufWriter::new(io::stdout());
        let written = match self.format {
            Format::Text => text(&mut out, report, self.verbose),
            Format::Json => json(&mut out, report),
            Format::Junit => junit(&mut out, report),
        };
        // A closed pipe must not turn a failed run into a success.
        written
            .and_then(|()| out.flush())
            .or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
        if self.format != Format::Text {
            report.problem().into_iter().for_each(complain);
        }
        Ok(if report.passed() { Status::Fine } else { Status::Faulty })
    }
}

fn text(out: &mut impl Write, report: &Report, verbose: bool) -> io::Result<()> {
    for case in report.cases.iter().filter(|case| verbose && !case.verdict.needs_attention()) {
        let detail = if case.detail.is_empty() { &case.clause } else { &case.detail };
        writeln!(out, "{}: {} ({})", case.verdict.name(), printable(&case.id), printable(detail))?;
    }
    write!(out, "{report}")
}

fn json(out: &mut impl Write, report: &Report) -> io::Result<()> {
    #[derive(serde::Serialize)]
    struct Document<'a> {
        version: u32,
        passed: bool,
        totals: std::collections::BTreeMap<Verdict, usize>,
        #[serde(flatten)]
        report: &'a Report,
    }
    let document =
        Document { version: 1, passed: report.passed(), totals: report.totals().collect(), report };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

/// The JUnit element that stands for a verdict.
fn element(verdict: Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::Passed => None,
        Verdict::Failed | Verdict::Stale => Some("failure"),
        Verdict::Crashed | Verdict::TimedOut => Some("error"),
        Verdict::KnownFailure | Verdict::Differs | Verdict::Unsupported => Some("skipped"),
    }
}

fn junit(out: &mut impl Write, report: &Report) -> io::Result<()> {
    // CI shows only cases, so a problem of the whole run becomes one.
    let problem = report.problem().map(|problem| {
        let mut case = Case::new("run".into(), "gaswire", "", "");
        (case.verdict, case.detail) = (Verdict::Crashed, problem.into());
        case
    });
    let cases = || report.cases.iter().chain(&problem);
    let count =
        |name| cases().filter(|case| element(case.verdict) == Some(name)).count().to_string();
    let attributes = [
        ("name", printable(&report.subject)),
        ("tests", cases().count().to_string()),
        ("failures", count("failure")),
        ("errors", count("error")),
        ("skipped", count("skipped")),
    ];
    let attributes = || attributes.iter().map(|(name, value)| (*name, value.as_str()));

    let mut xml = Writer::new_with_indent(&mut *out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites").with_attributes(attributes()).write_inner_content(|xml| {
        let suite = xml.create_element("testsuite").with_attributes(attributes());
        suite
            .write_inner_content(|xml| cases().try_for_each(|case| junit_case(xml, case)))
            .map(drop)
    })?;
    writeln!(out)
}

fn junit_case(xml: &mut Writer<impl Write>, case: &Case) -> io::Result<()> {
    let name = printable(&case.id);
    let test = xml
        .create_element("testcase")
        .with_attributes([("classname", case.protocol), ("name", &name)]);
    let Some(element) = element(case.verdict) else { return test.write_empty().map(drop) };
    let message = printable(&format!("{}: {}", case.verdict.name(), case.cause()));
    let outcome = |xml: &mut Writer<_>| {
        let outcome = xml.create_element(element).with_attribute(("message", &*message));
        outcome.write_text_content(BytesText::new(&case.to_string())).map(drop)
    };
    test.write_inner_content(outcome).map(drop)
}
