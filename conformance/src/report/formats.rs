//! A report as text, JSON or JUnit XML.

use std::io::{self, Write};

use quick_xml::{
    Writer,
    events::{BytesDecl, BytesText, Event},
};

use super::{Case, Report, Verdict};
use crate::print::printable;

pub fn text(out: &mut impl Write, report: &Report, verbose: bool) -> io::Result<()> {
    for case in report.cases.iter().filter(|case| verbose && !case.verdict.needs_attention()) {
        let detail = if case.detail.is_empty() { &case.clause } else { &case.detail };
        writeln!(out, "{}: {} ({})", case.verdict.name(), printable(&case.id), printable(detail))?;
    }
    write!(out, "{report}")
}

pub fn json(out: &mut impl Write, report: &Report) -> io::Result<()> {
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

pub fn junit(out: &mut impl Write, report: &Report) -> io::Result<()> {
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
