//! The count of a run's records, for its summary and its exit status.

use std::{borrow::Cow, collections::BTreeMap, fmt};

use crate::record::{Kind, Record};

/// How many unreadable lines the summary names.
const NAMED: usize = 5;

#[derive(Default)]
pub struct Tally {
    pub frames: u64,
    pub values: u64,
    /// Frames with a warning or a tolerance.
    pub suspect: u64,
    invalid: BTreeMap<Cow<'static, str>, u64>,
    skipped: u64,
    incomplete: u64,
    unreadable: u64,
    first_unreadable: Vec<u64>,
    /// The bytes that the protocol explains, and all bytes.
    pub explained: u64,
    total: u64,
}

impl Tally {
    pub fn count(&mut self, record: &Record) {
        if record.harmless {
            return;
        }
        // What has no bytes weighs as much as a short frame.
        let weight = if record.data().is_empty() { 8 } else { record.data().len() as u64 };
        let is_unreadable = || record.notes.iter().any(|note| note.contains("cannot be read"));
        self.total += weight;
        match (record.kind, &record.error) {
            (_, Some(fault)) => *self.invalid.entry(fault.code.clone()).or_default() += 1,
            (Kind::Frame, _) => {
                self.frames += 1;
                self.values += record.values.len() as u64;
                self.suspect += u64::from(record.suspect);
                self.explained += weight;
            }
            (Kind::Incomplete, _) => self.incomplete += 1,
            _ if record.data().is_empty() && is_unreadable() => {
                self.unreadable += 1;
                let room = NAMED - self.first_unreadable.len();
                self.first_unreadable.extend(record.line.into_iter().take(room));
            }
            _ => self.skipped += 1,
        }
    }

    pub fn has_invalid(&self) -> bool {
        !self.invalid.is_empty()
    }

    pub fn is_clean(&self) -> bool {
        self.explained == self.total && self.suspect == 0
    }

    /// The share of the input that is frames, in percent.
    pub fn fit(&self) -> u64 {
        (self.explained * 100).checked_div(self.total).unwrap_or(0)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        write!(f, "{} frame{}", self.frames, plural(self.frames))?;
        if self.suspect > 0 {
            write!(f, " ({} with a warning)", self.suspect)?;
        }
        if self.has_invalid() {
            let kinds: Vec<_> =
                self.invalid.iter().map(|(code, n)| format!("{n} {code}")).collect();
            write!(f, ", {} invalid ({})", self.invalid.values().sum::<u64>(), kinds.join(", "))?;
        }
        for (count, kind) in [(self.skipped, "skipped"), (self.incomplete, "incomplete")] {
            if count > 0 {
                write!(f, ", {count} {kind}")?;
            }
        }
        if let count @ 1.. = self.unreadable {
            let lines: Vec<_> = self.first_unreadable.iter().map(u64::to_string).collect();
            let more = if count > lines.len() as u64 { ", .." } else { "" };
            write!(f, ", {count} unreadable (line{} {}{more})", plural(count), lines.join(", "))?;
        }
        Ok(())
    }
}
