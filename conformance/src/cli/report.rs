//! The options and the exit status of every command that ends in a report.

use std::io::{self, Write};

use anyhow::Result;
use clap::ValueEnum;

use super::{Status, complain, is_closed_pipe};
use crate::report::{Report, formats};

#[derive(clap::Args)]
pub struct ReportOptions {
    /// How to print the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// In text, also list the cases that need no attention
    #[arg(short, long)]
    verbose: bool,
    /// Fail unless at least so many cases pass, so that the check cannot shrink unnoticed
    #[arg(long, value_name = "N")]
    min_passed: Option<usize>,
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
        let report = &mut report.clone();
        report.demand(self.min_passed.unwrap_or(0));
        let mut out = io::BufWriter::new(io::stdout());
        let written = match self.format {
            Format::Text => formats::text(&mut out, report, self.verbose),
            Format::Json => formats::json(&mut out, report),
            Format::Junit => formats::junit(&mut out, report),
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
