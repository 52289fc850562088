//! Finds the run of bytes in a line, wherever it stands.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::{
    literal,
    spelling::{self, Numbers},
};
use crate::capture::{
    lines,
    looks::{has_word, is_byte, is_decimal, is_hex},
    prefix::{Prefix, after_time, is_one_of},
};

/// Longer lines are read only if they are nothing but bytes.
const LONGEST_SEARCH: usize = 16 << 10;
const UNITS: [&str; 6] = ["byte", "bytes", "ms", "us", "s", "sec"];

pub struct Run<'a> {
    pub numbers: Numbers,
    pub shape: Shape,
    /// What stands before it, and what that says.
    pub head: &'a str,
    pub prefix: Prefix,
    /// The bytes as they are written.
    pub text: &'a str,
    pub tail: &'a str,
    /// Nothing stands around it but a prefix and a comment.
    pub is_bare: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// `01 03`, `0x1, 0x3`
    List,
    /// `0103`, which could as well be an address or a hash.
    Solid,
    /// `b'\x01\x03'`
    String,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Marked,
    Bare,
    Solid,
    Other,
}

struct Word<'a> {
    at: usize,
    gap: &'a str,
    text: &'a str,
    kind: Kind,
}

impl Word<'_> {
    /// Unlike what is left of a damaged byte. A time or an amount, which has no text, counts too.
    fn is_word(&self) -> bool {
        let is_long = self.text.len() > 2 && self.text.starts_with(char::is_alphabetic);
        let short = ["", "to", "in", "on", "at", "is", "ok", "tx", "rx"];
        is_long && !is_hex(self.text) || is_one_of(self.text, &short)
    }
}

impl<'a> Run<'a> {
    /// `rest` is what follows `prefix` in `line`.
    pub fn find(line: &'a str, prefix: Prefix, rest: &'a str) -> Result<Self> {
        let start = line.len() - rest.len();
        ensure!(!is_indexed_value(rest), "it shows a value, and no bytes");
        let (range, numbers, shape) = match literal::find(rest) {
            Some(found) => {
                found.map(|(range, bytes)| (range, Numbers::string(bytes), Shape::String))?
            }
            None => {
                let body = spelling::before_text_column(rest);
                let body = body.unwrap_or_else(|| lines::before_comment(rest));
                let read = |range: Range<usize>| {
                    let groups = spelling::groups(&body[range.clone()])?;
                    let is_solid = groups.len() == 1 && groups[0].digits.len() > 2;
                    let shape = if is_solid { Shape::Solid } else { Shape::List };
                    anyhow::Ok((range, spelling::numbers(&groups)?, shape))
                };
                match read(0..body.len()) {
                    Ok((_, numbers, shape)) => {
                        let (head, is_bare) = (&line[..start], !prefix.has_words);
                        return Ok(Self {
                            numbers,
                            shape,
                            head,
                            prefix,
                            text: body,
                            tail: "",
                            is_bare,
                        });
                    }
                    Err(cause) => read(search(body, prefix.from.is_some()).ok_or(cause)?)?,
                }
            }
        };
        let (head, text) = (&line[..start + range.start], &rest[range.clone()]);
        let tail = lines::before_comment(&rest[range.end..]);
        let mut prefix = if range.start == 0 { prefix } else { Prefix::gather(head) };
        prefix.length = stated_length(tail).or(prefix.length);
        let is_bare = range.start == 0 && !prefix.has_words && !has_word(tail);
        let is_worded = prefix.has_words || prefix.from.is_some() || range.start == 0;
        ensure!(is_worded || shape == Shape::String, "its bytes are not all spelled alike");
        ensure!(numbers.len() > 0, "it has no bytes");
        Ok(Self { numbers, shape, head, prefix, text, tail, is_bare })
    }

    /// Checks the bytes against the length that the line states, and says if it states one.
    pub fn is_counted(&self, may_wrap: bool) -> Result<bool> {
        let (Some(length), len) = (self.prefix.length, self.numbers.len()) else {
            return Ok(false);
        };
        let is_wrapped = may_wrap && length > len && len % 8 == 0;
        (length == len || is_wrapped)
            .then_some(true)
            .with_context(|| format!("its length is {length}, but it has {len} bytes"))
    }
}

/// The longest row of bytes that are spelled alike, unless its neighbours show it to be damaged.
fn search(text: &str, is_marked: bool) -> Option<Range<usize>> {
    let words = words(Some(text).filter(|text| text.len() <= LONGEST_SEARCH)?);
    let (mut best, mut first) = (0..0, 0);
    let size = |row: &Range<usize>| match words.get(row.start) {
        Some(word) if word.kind == Kind::Solid && !row.is_empty() => word.text.len() / 2 - 3,
        _ => row.len(),
    };
    while first < words.len() {
        let row = row_at(&words, first);
        // Bytes straight after a mark are the traffic, though a longer buffer may be quoted later.
        let is_direct = is_marked && first == 0 && (row.len() > 2 || words[0].kind == Kind::Marked);
        if is_direct && words.get(row.end).is_some_and(Word::is_word) {
            best = row;
            break;
        }
        first = (first + 1).max(row.end.saturating_sub(1));
        best = if size(&row) >= size(&best).max(1) { row } else { best };
    }
    if best.len() > 2
        && words[best.start].text.len() == 1
        && words[best.start + 1].text.starts_with('0')
    {
        // A count in front, as in `8 07 03`.
        best.start += usize::from(words[best.start].text.parse() == Ok(best.len() - 1));
    } else if !is_set_off_before(&words[..best.start], words.get(best.clone())?) {
        return None;
    }
    let last = words[best.clone()].last()?;
    let (mut start, mut end) = (words[best.start].at, last.at + last.text.len());
    start -= usize::from(text[..start].ends_with('\\'));
    if text[..start].ends_with(['[', '<', '(', '{', '"', '\''])
        && text[end..].starts_with([']', '>', ')', '}', '"', '\''])
    {
        (start, end) = (start - 1, end + 1);
    }
    is_set_off_after(&text[end..], &words[best.end..]).then_some(start..end)
}

/// The line's words, less its dates and times.
fn words(text: &str) -> Vec<Word<'_>> {
    let (mut words, mut end) = (Vec::<Word<'_>>::new(), 0);
    while let Some(skip) = text[end..].find(|c: char| c.is_ascii_alphanumeric()) {
        let (at, gap) = (end + skip, &text[end..end + skip]);
        let is_in_row = gap == ":" && words.last().is_some_and(|last| is_byte(last.text));
        let time = after_time(&text[at..]).filter(|_| !is_in_row);
        let after = time
            .unwrap_or_else(|| text[at..].trim_start_matches(|c: char| c.is_ascii_alphanumeric()));
        end = text.len() - after.len();
        let word = &text[at..end];
        let digits = word.strip_prefix("0x").or(word.strip_prefix("0X"));
        let digits = digits.or(word.strip_prefix('x').filter(|_| gap.ends_with('\\')));
        let is_amount = is_decimal(word)
            && after
                .trim_start()
                .split(|c: char| !c.is_ascii_alphabetic())
                .next()
                .is_some_and(|unit| is_one_of(unit, &UNITS));
        let kind = match (digits.is_some(), digits.unwrap_or(word)) {
            (_, digits) if !is_hex(digits) || is_amount => Kind::Other,
            (true, digits) if digits.len() <= 2 => Kind::Marked,
            (false, digits) if digits.len() <= 2 => Kind::Bare,
            (false, digits) if digits.len() == 3 && digits.parse::<u8>().is_ok() => Kind::Bare,
            (_, digits) if digits.len() >= 8 && digits.len() % 2 == 0 => Kind::Solid,
            _ => Kind::Other,
        };
        words.push(Word {
            at,
            gap,
            text: if time.is_some() || is_amount { "" } else { word },
            kind,
        });
    }
    words
}

/// The bytes from `first` on that have the same sign between them.
fn row_at(words: &[Word<'_>], first: usize) -> Range<usize> {
    let kind = words[first].kind;
    if matches!(kind, Kind::Other | Kind::Solid) {
        return first..first + usize::from(kind == Kind::Solid);
    }
    let gap = words.get(first + 1).map_or("", |second| second.gap.trim());
    let is_gap = ["", ",", ";", ":", "-", ".", "\\", "][", "><", "] [", "> <"].contains(&gap);
    // With a blank after it, as in `Length 1: 07`, such a sign ends a label.
    let is_roomy = !matches!(gap, ":" | "-" | ".");
    let goes_on = |word: &&Word<'_>| {
        is_gap && word.kind == kind && word.gap.trim() == gap && (is_roomy || word.gap == gap)
    };
    let len = 1 + words[first + 1..].iter().take_while(goes_on).count();
    // A fraction, a version or a network address, or the end of one.
    let is_dotted = gap == "." && len > 1 || words[first].gap == "." && len == 1;
    let is_number = len <= 4 && words[first..][..len].iter().all(|it| is_decimal(it.text));
    first..first + if is_dotted && is_number { 0 } else { len }
}

fn is_set_off_before(before: &[Word<'_>], row: &[Word<'_>]) -> bool {
    let [first, others @ ..] = row else { return false };
    let is_neighbour = first.gap.trim() == others.first().map_or("", |second| second.gap.trim());
    let is_remnant =
        |word: &Word<'_>| word.text.starts_with(|c: char| c.is_ascii_digit()) || is_byte(word.text);
    let has_other_bytes = before
        .windows(2)
        .any(|two| two.iter().all(|word| is_byte(word.text)) && two[1].gap.trim().is_empty());
    !(first.gap.contains('?')
        || has_other_bytes
        || is_neighbour && before.last().is_some_and(is_remnant))
}

/// Bytes may follow only under a label of their own, or in a remark.
fn is_set_off_after(tail: &str, after: &[Word<'_>]) -> bool {
    let start = tail.trim_start();
    let is_cut = start.starts_with(['?', '…', '*']) || start.starts_with("..");
    let unlabelled =
        after.iter().take_while(|word| !word.gap.contains([':', '=', '(', '[', '>', '|']));
    let is_remnant = |(index, word): (usize, &Word<'_>)| {
        index == 0 && !word.is_word()
            || is_byte(word.text) && after.get(index + 1).is_some_and(|next| is_byte(next.text))
    };
    !is_cut && !unlabelled.enumerate().any(is_remnant)
}

/// `(8 bytes)` or `(8)` after the bytes.
fn stated_length(tail: &str) -> Option<usize> {
    let tail = tail.trim_start_matches([' ', '\t', ',']);
    let number = tail.strip_prefix('(').and_then(|inside| inside.split_once(')'));
    number.and_then(|(number, _)| number.parse().ok()).or_else(|| Prefix::split(tail).0.length)
}

/// `[16]: 500`, as mbpoll prints a register.
pub fn is_indexed_value(text: &str) -> bool {
    let parts = text.strip_prefix('[').and_then(|text| text.split_once("]:"));
    parts.is_some_and(|(index, value)| is_decimal(index) && value.split_whitespace().count() <= 2)
}
