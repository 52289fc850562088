//! What the readers of text share: titles, and lines that cannot be read.

use std::fmt::Display;

use super::{Channel, Event, Events, skipped};
use crate::{dissect::Chunk, record::Record};

/// More lines than these before the first traffic are no title.
const LONGEST_TITLE: usize = 40;
/// How much of a line that cannot be read is quoted.
const QUOTED: usize = 60;

pub struct Log<'s> {
    events: Events<'s>,
    /// What came before any traffic. It is reported after all if no traffic follows.
    title: Vec<Record>,
    has_started: bool,
}

impl<'s> Log<'s> {
    pub fn new(events: Events<'s>) -> Self {
        Self { events, title: Vec::new(), has_started: false }
    }

    /// Whether it is too late for a title.
    pub fn has_started(&self) -> bool {
        self.has_started
    }

    pub fn data(&mut self, chunk: Chunk<'_>) {
        self.send(Event::Data(Channel::default(), chunk));
    }

    pub fn remark(&mut self, remark: &str) {
        (self.events)(Event::Remark(remark.to_owned()));
    }

    pub fn send(&mut self, event: Event<'_>) {
        if !std::mem::replace(&mut self.has_started, true) {
            let lines = |record: &Record| record.line.unwrap_or_default();
            match (self.title.first().map(lines), self.title.last().map(lines)) {
                (Some(first), Some(last)) if first < last => {
                    self.remark(&format!("lines {first} to {last} were taken for a title"));
                }
                (Some(only), _) => self.remark(&format!("line {only} was taken for a title")),
                _ => {}
            }
        }
        (self.events)(event);
    }

    /// Reports a line that is no traffic, unless it can be a title.
    pub fn unreadable(&mut self, number: u64, text: &str, cause: impl Display) {
        if resembles_traffic(text) {
            return self.damaged(number, text, cause);
        }
        if !self.has_started {
            return self.title(number, text, cause);
        }
        let is_remark = is_prose(text) && !tells_of_loss(text);
        self.send(if is_remark { Event::Boundary(Channel::default()) } else { Event::Gap(None) });
        self.send(Event::Skipped(report(number, text, cause)));
    }

    pub fn title(&mut self, number: u64, text: &str, cause: impl Display) {
        self.title.push(*report(number, text, cause));
        if self.title.len() > LONGEST_TITLE {
            self.finish();
        }
    }

    /// Reports a line that held traffic, which is now lost.
    pub fn damaged(&mut self, number: u64, text: &str, cause: impl Display) {
        self.send(Event::Gap(None));
        self.send(Event::Skipped(report(number, text, cause)));
    }

    pub fn finish(&mut self) {
        if !std::mem::replace(&mut self.has_started, true) {
            self.title.drain(..).for_each(|record| (self.events)(Event::Skipped(record.into())));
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

pub fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the line has the look of a frame in one of the spellings, if a damaged one.
pub fn resembles_traffic(text: &str) -> bool {
    let words: Vec<_> = text
        .split(|c: char| c.is_whitespace() || ",[]<>".contains(c))
        .filter(|word| !word.is_empty())
        .take(64)
        .collect();
    let is_pair = |word: &str| is_hex(word) && word.len() == 2;
    let pairs = words.iter().filter(|word| is_pair(word.trim_start_matches("0x"))).count();
    let is_frame = |word: &&str| {
        let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
        let is_run = digits >= 10 && digits + 2 >= word.len() && !is_decimal(word);
        is_run
            || word.contains("\\x")
            || word.split([':', '-']).filter(|part| is_pair(part)).count() > 5
            || word.split_once('#').is_some_and(|(id, _)| is_hex(id) && id.len() >= 3)
            || word.strip_prefix('t').is_some_and(|rest| is_hex(rest) && rest.len() >= 4)
    };
    let is_short = pairs == 2 && words.iter().all(|word| word.len() <= 2 || is_hex(word));
    let is_can =
        text.contains("]  ") || words.iter().skip(2).any(|word| ["Rx", "Tx"].contains(word));
    let is_mostly_bytes = pairs * 2 >= words.len() && (pairs >= 3 || is_short);
    is_mostly_bytes || pairs >= 4 || is_can && pairs >= 1 || words.iter().any(is_frame)
}

/// Whether most of the line is words, as in a remark that someone typed.
pub fn is_prose(text: &str) -> bool {
    let words = text.split(|c: char| !c.is_alphanumeric());
    let words = words.filter(|word| word.chars().all(char::is_alphabetic) && !is_hex(word));
    let letters: usize = words.map(|word| word.chars().count()).sum();
    let others = text.chars().filter(|c| c.is_alphanumeric()).count() - letters;
    letters > others && !text.contains(|c: char| c.is_control() && c != '\t')
}

fn tells_of_loss(text: &str) -> bool {
    let text = text.to_lowercase();
    ["drop", "lost", "overrun", "overflow", "truncat"].iter().any(|word| text.contains(word))
}
