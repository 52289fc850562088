//! Tells whether the numbers on a line are traffic, or a program's chatter about it.

use anyhow::{Result, ensure};

use super::{
    run::{Run, Shape, is_indexed_value},
    spelling,
    wire::Wire,
};
use crate::capture::{
    Form,
    looks::{has_word, is_byte, is_decimal, is_printable},
    prefix::{Prefix, is_one_of},
    trial::TELLING,
};

pub const NO_TRAFFIC: &str = "it holds no traffic";
const UNEXPLAINED: &str = "nothing says that its bytes were sent or received";

pub struct Judge<'a, 's> {
    pub run: &'a Run<'a>,
    pub wire: &'a Wire<'s>,
    /// The next line may hold the rest of what this one counts.
    pub may_wrap: bool,
}

impl Judge<'_, '_> {
    /// Fails if the line may be traffic, but cannot be trusted.
    pub fn is_traffic(&self, form: Form) -> Result<bool> {
        let Run { prefix, is_bare, .. } = self.run;
        match prefix.from {
            _ if *is_bare => self.bare(form),
            _ if prefix.is_doubted => self.unexplained(),
            Some(_) if prefix.ends_in_mark => self.after_mark(),
            Some(_) => self.after_mark_and_words(),
            None => self.after_words(),
        }
    }

    /// Bytes that have a line to themselves are traffic, unless they are a title or a result.
    fn bare(&self, form: Form) -> Result<bool> {
        let (Run { numbers, text, prefix, .. }, wire) = (self.run, self.wire);
        let is_marked = prefix.from.is_some();
        if !wire.has_started() && form == Form::Auto && !is_marked && !wire.base.expects_decimal() {
            let is_title = spelling::groups(text).is_ok_and(|it| spelling::is_heading(&it));
            ensure!(!is_title, "it looks like a title; if it is data, give --input hex");
        }
        if self.is_result() || !is_marked && numbers.readings().any(|bytes| wire.respells(bytes)) {
            return Ok(false);
        }
        let is_short = numbers.is_unpadded && numbers.len() <= 2;
        // A sketch may print each byte on a line of its own.
        let is_bytewise = numbers.len() == 1 && !wire.has_marks() && wire.last().0.len() <= 1;
        let is_expected =
            wire.base.expects_decimal() || is_bytewise || is_marked && !wire.base.is_hex();
        ensure!(!is_short || is_expected, "a byte lacks a digit");
        self.run.is_counted(self.may_wrap).map(|_| true)
    }

    /// `DEBUG RX data: 01 03`. One or two plain numbers there are more often a count or a value.
    fn after_mark(&self) -> Result<bool> {
        let Run { numbers, prefix, head, tail, .. } = self.run;
        let word = head.trim_end_matches([' ', ':']).rsplit([' ', ':']).next().unwrap_or_default();
        let names_bytes = is_one_of(word, &["data", "byte"]) || Prefix::split(word).0.is_strong();
        let is_plain = names_bytes
            && self.run.shape != Shape::Solid
            && prefix.is_strong()
            && !has_word(tail)
            && !self.is_result();
        let is_list = numbers.len() > 2 && self.run.shape == Shape::List && !self.is_result();
        if self.is_hex() || is_plain || is_list || self.wire.fits(numbers) {
            return self.run.is_counted(self.may_wrap).map(|_| true);
        }
        Ok(prefix.length == Some(numbers.len()))
    }

    /// `Sending the next command: 01 03`.
    fn after_mark_and_words(&self) -> Result<bool> {
        let (Run { numbers, prefix, head, shape, .. }, wire) = (self.run, self.wire);
        if self.is_counted()? {
            return Ok(true);
        }
        if numbers.readings().any(|bytes| wire.is_relogged(bytes, prefix.from, head)) {
            return Ok(false);
        }
        let is_labelled = numbers.len() > 1 && head.trim_end().ends_with([':', '=']);
        let is_piece = self.is_long_hex() || self.is_hex() && is_labelled && *shape != Shape::Solid;
        Ok(wire.is_usual(prefix.from, head) || is_piece && !self.is_quoted() || wire.fits(numbers))
    }

    /// `Frame 2: 01 03`, or `01 03 valve open`.
    fn after_words(&self) -> Result<bool> {
        let (Run { numbers, head, text, tail, shape, .. }, wire) = (self.run, self.wire);
        if wire.header_mark().is_some() && self.is_counted()? {
            return Ok(true);
        }
        let is_array = text.starts_with(['{', '[']) && text.contains("0x");
        let is_code = (*shape == Shape::String || is_array) && !has_word(tail);
        let is_plain = match self.run.prefix.has_words {
            true => {
                wire.is_usual(None, head) || !wire.has_marks() && (self.is_long_hex() || is_code)
            }
            false => self.is_long_hex() || self.is_hex() && numbers.len() > 1 && !wire.has_marks(),
        };
        if !(self.run.prefix.has_words && self.is_quoted()) && (is_plain || wire.fits(numbers)) {
            return self.run.is_counted(self.may_wrap).map(|_| true);
        }
        self.unexplained()
    }

    fn unexplained(&self) -> Result<bool> {
        ensure!(!self.is_long_hex() || self.is_quoted(), UNEXPLAINED);
        Ok(false)
    }

    /// The line states a length, and its bytes have it.
    fn is_counted(&self) -> Result<bool> {
        let Run { prefix, numbers, .. } = self.run;
        let is_meant = self.is_long_hex() || prefix.length == Some(numbers.len());
        Ok(is_meant && self.run.is_counted(self.may_wrap)?)
    }

    /// A list such as `[10, 20, 30]` in a log that has its traffic in hex.
    fn is_result(&self) -> bool {
        let (Run { numbers, text, .. }, wire) = (self.run, self.wire);
        let is_list = numbers.decimal.is_some() && text.starts_with('[') && !text.contains("][");
        is_list && wire.has_marks() && wire.base.is_hex() && !wire.fits(numbers)
    }

    /// It is spelled as no one spells a number.
    fn is_hex(&self) -> bool {
        let Run { numbers, text, .. } = self.run;
        numbers.decimal.is_none() && (!is_decimal(text) || text.starts_with('0'))
    }

    fn is_long_hex(&self) -> bool {
        self.is_hex() && self.run.numbers.len() >= TELLING && self.run.shape != Shape::Solid
    }

    fn is_quoted(&self) -> bool {
        self.run.numbers.readings().any(|bytes| self.wire.has_shown(bytes, None))
    }
}

/// Whether a line that holds no bytes we can read may have held some.
pub fn is_damaged(prefix: &Prefix, rest: &str, has_marks: bool) -> bool {
    let mut words = rest.split_whitespace();
    let starts_with_bytes = words.next().is_some_and(is_byte)
        && words.next().is_some_and(|it| it.len() <= 2 || it.starts_with("0x"));
    // What a program prints as its result: `12.5`, `[500, 100]`, `[16]: 25`.
    let is_numeric =
        !rest.contains(char::is_alphabetic) && !matches!(rest.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_result =
        is_numeric && (has_marks || rest.contains(['.', ','])) || is_indexed_value(rest);
    match prefix.from {
        _ if !is_printable(rest) => true,
        Some(_) if prefix.is_strong() || !prefix.has_words => {
            starts_with_bytes || !has_word(rest) && !rest.contains(['(', '>', '<'])
        }
        _ => !is_result && !prefix.has_words && !has_word(rest),
    }
}
