//! What the readers of text share: titles, chatter, and lines that cannot be read.

use std::fmt::Display;

use super::{
    Channel, Event, Events,
    looks::{has_word, is_printable, resembles_traffic, tells_of_loss},
    skipped,
};
use crate::{dissect::Chunk, record::Record};

/// How many lines of a title are reported if no traffic follows it.
const LONGEST_TITLE: usize = 40;
/// How much of a line that cannot be read is quoted.
const QUOTED: usize = 60;

pub struct Log<'s> {
    events: Events<'s>,
    /// The start of what came before any traffic.
    title: Vec<Record>,
    has_started: bool,
    /// The lines of the title or, once traffic has come, of chatter.
    passed_over: Span,
    /// The last bytes had no mark, so nothing says that those after a remark belong to them.
    is_unmarked: bool,
}

#[derive(Default)]
struct Span {
    count: u64,
    first: u64,
    last: u64,
}

impl<'s> Log<'s> {
    pub fn new(events: Events<'s>) -> Self {
        let (title, passed_over) = Default::default();
        Self { events, title, has_started: false, passed_over, is_unmarked: false }
    }

    /// Whether it is too late for a title.
    pub fn has_started(&self) -> bool {
        self.has_started
    }

    pub fn data(&mut self, chunk: Chunk<'_>) {
        self.is_unmarked = chunk.from.is_none();
        self.send(Event::Data(Channel::default(), chunk));
    }

    pub fn remark(&mut self, remark: &str) {
        (self.events)(Event::Remark(remark.to_owned()));
    }

    pub fn send(&mut self, event: Event<'_>) {
        if !std::mem::replace(&mut self.has_started, true) {
            match std::mem::take(&mut self.passed_over) {
                Span { count: 0, .. } => {}
                Span { count: 1, first, .. } => {
                    self.remark(&format!("line {first} was taken for a title"));
                }
                Span { first, last, .. } => {
                    self.remark(&format!("lines {first} to {last} were taken for a title"));
                }
            }
        }
        (self.events)(event);
    }

    /// Takes a line that no reader understands for damage or for chatter, by its look.
    pub fn unreadable(&mut self, number: u64, text: &str, cause: impl Display) {
        let is_worded = !self.has_started || has_word(text) && is_printable(text);
        if is_worded && !resembles_traffic(text) {
            self.chatter(number, text, cause);
        } else {
            self.damaged(number, text, cause);
        }
    }

    /// Passes over a line that is no traffic. Before any traffic, it is part of the title.
    pub fn chatter(&mut self, number: u64, text: &str, cause: impl Display) {
        if self.has_started && tells_of_loss(text) {
            return self.damaged(number, text, "it tells of lost traffic");
        }
        if !self.has_started && self.title.len() < LONGEST_TITLE {
            self.title.push(*report(number, text, cause));
        }
        if std::mem::take(&mut self.is_unmarked) {
            self.send(Event::Boundary(Channel::default()));
        }
        self.pass_over(number);
    }

    /// Counts a line of chatter that may stand inside a frame.
    pub fn pass_over(&mut self, number: u64) {
        let Span { count, first, last } = self.passed_over;
        let first = if count == 0 { number } else { first };
        self.passed_over = Span { count: count + u64::from(number != last), first, last: number };
    }

    /// Reports a line that held traffic, which is now lost.
    pub fn damaged(&mut self, number: u64, text: &str, cause: impl Display) {
        self.send(Event::Gap(None));
        self.send(Event::Skipped(report(number, text, cause)));
    }

    pub fn finish(&mut self) {
        let Span { count, first, last } = self.passed_over;
        if !self.has_started {
            if count > self.title.len() as u64 {
                self.remark(&format!("none of {count} lines holds traffic"));
            }
            self.title.drain(..).for_each(|record| (self.events)(Event::Skipped(record.into())));
        } else if count == 1 {
            self.remark(&format!("1 line of chatter was passed over (line {first})"));
        } else if count > 1 {
            self.remark(&format!(
                "{count} lines of chatter were passed over (between lines {first} and {last})"
            ));
        }
    }
}

fn report(number: u64, text: &str, cause: impl Display) -> Box<Record> {
    let mut characters = text.trim().chars();
    let quote: String = characters.by_ref().take(QUOTED).collect();
    let more = if characters.next().is_some() { ".." } else { "" };
    let note = format!("line {number} cannot be read: {cause}: `{quote}{more}`");
    skipped(&[], None, Some(number), note)
}
