//! What a logger puts in front of the data: times, direction marks, lengths and words of its own.

mod marks;
mod time;

use codec_core::Direction::{self, Device, Host};
pub use marks::is_one_of;
use marks::{ARROWS, CALLS, DOUBTS, FILLERS, Marks, PARTIES, VERBS, WORDS, leading, named};
pub use time::after_time;

use super::looks::{is_decimal, is_hex, resembles_traffic};

/// How many of a logger's words and signs may stand before a mark.
const MOST_STEPS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prefix {
    pub time: Option<f64>,
    pub from: Option<Direction>,
    /// How many bytes the line says it has.
    pub length: Option<usize>,
    /// It has a clock time or a direction, which nothing else looks like.
    pub is_certain: bool,
    /// It has words of the logger's own.
    pub has_words: bool,
    /// It has a mark, and no words after that but such as `data`.
    pub ends_in_mark: bool,
    /// It speaks of traffic that may never have been, as `No reply to` does.
    pub is_doubted: bool,
    marks: Marks,
    /// The start of the day, if the date leaves no doubt.
    midnight: f64,
}

impl Prefix {
    pub fn only(time: Option<f64>, from: Option<Direction>) -> Self {
        Self { time, from, ..Self::default() }
    }

    /// Splits a line into its prefix and the rest.
    pub fn split(line: &str) -> (Self, &str) {
        let mut prefix = Self::default();
        let rest = prefix.take_all(line);
        (prefix, rest)
    }

    /// Like `split`, but also passes over a logger's own words in front of a direction mark.
    pub fn split_labelled(line: &str) -> (Self, &str) {
        let unlabelled = Self::split(line);
        let (mut prefix, mut rest) = unlabelled;
        for _ in 0..MOST_STEPS {
            if prefix.from.is_some() || rest.is_empty() || starts_data(rest) {
                break;
            }
            rest = prefix.step(line, rest);
        }
        let passed = &unlabelled.1[..unlabelled.1.len() - rest.len()];
        let is_found = prefix.from.is_some() && !rest.is_empty() && !resembles_traffic(passed);
        if is_found { (prefix, rest) } else { unlabelled }
    }

    /// Reads all of `text` as a prefix, whatever words it has.
    pub fn gather(text: &str) -> Self {
        let (mut prefix, mut rest) = Self::split(text);
        let first_arrow = prefix.marks.arrow;
        while !rest.is_empty() {
            rest = prefix.step(text, rest);
        }
        prefix.marks.arrow = prefix.marks.arrow.or(first_arrow);
        Self { from: prefix.marks.sender(), ..prefix }
    }

    /// Reads a line without data as a header that speaks for the lines under it.
    pub fn header(line: &str) -> Option<Self> {
        let (prefix, rest) = Self::split(line);
        if rest.is_empty() {
            // `Request sent` tells of the line above.
            let is_sentence =
                line.trim().contains(' ') && line.chars().all(|c| c.is_alphabetic() || c == ' ');
            return (prefix.from.is_some() && !is_sentence || prefix.time.is_some())
                .then_some(prefix);
        }
        let mut prefix = Self::gather(line);
        prefix.length = prefix.length.or(last_count(line));
        let is_formal =
            prefix.time.is_some() || prefix.length.is_some() || line.ends_with([':', '>', '<']);
        let is_marked = prefix.from.is_some() && prefix.ends_in_mark && !prefix.is_doubted;
        (is_marked && is_formal && !resembles_traffic(rest)).then_some(prefix)
    }

    /// Whether its mark is more than a verb or an arrow, which chatter has too.
    pub fn is_strong(&self) -> bool {
        self.marks.is_strong()
    }

    /// Takes the next word or sign of `line`, of which `rest` is left.
    fn step<'a>(&mut self, line: &str, rest: &'a str) -> &'a str {
        let previous = line[..line.len() - rest.len()].chars().next_back().unwrap_or(' ');
        let len = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let is_in_name = matches!(previous, '.' | '/');
        // `<main>` and `COM3>` have no arrows.
        let is_bracket = match rest.as_bytes() {
            [b'<', next, ..] if next.is_ascii_alphabetic() => true,
            [b'<', b'<' | b'-', ..] | [b'>', b'>', ..] => false,
            [b'<' | b'>', ..] => !previous.is_whitespace(),
            _ => false,
        };
        if !is_in_name && !is_bracket {
            let after = self.take_all(rest);
            if after.len() < rest.len() {
                return after;
            }
        }
        let (word, after) = rest.split_at(len.max(rest.chars().next().map_or(0, char::len_utf8)));
        if word.starts_with(char::is_alphabetic) {
            self.own_word(word, is_in_name);
        }
        after
    }

    fn own_word(&mut self, word: &str, is_in_name: bool) {
        self.has_words = true;
        let is_filler = is_one_of(word, FILLERS) || named(&PARTIES, word).is_some();
        if is_in_name {
            // The `tx` of `uart.tx` may as well be the name of a module.
            if let Some(from) = named(&WORDS, word).or(named(&VERBS, word)) {
                self.marks.verb = Some(from);
                self.mark("");
            }
        } else if !is_filler && word.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            self.is_doubted |= !self.marks.is_strong() && is_one_of(word, DOUBTS);
            (self.marks.verb, self.marks.arrow) = (None, None);
            (self.from, self.length, self.ends_in_mark) = (self.marks.sender(), None, false);
        }
    }

    fn take_all<'a>(&mut self, line: &'a str) -> &'a str {
        let mut rest = line.trim_start();
        for _ in 0..16 {
            let Some(after) = self.take(rest) else { break };
            rest = after.strip_prefix([':', ',', ';', '|']).unwrap_or(after).trim_start();
            let unseparated = rest.strip_prefix([':', '-', '|']);
            let is_alone = |after: &&str| after.chars().next().is_none_or(char::is_whitespace);
            rest = unseparated.filter(is_alone).map_or(rest, str::trim_start);
        }
        rest
    }

    fn take<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        match text.chars().next()? {
            '[' => self.bracketed(text, ']'),
            '(' => self.bracketed(text, ')'),
            '0'..='9' | '+' => self
                .date(text)
                .or_else(|| self.clock(text))
                .or_else(|| self.seconds(text))
                .or_else(|| self.byte_count(text)),
            first if first.is_ascii_alphabetic() => self.word(text),
            first if first.is_alphabetic() => leading(&WORDS, text).map(|(from, rest)| {
                self.marks.add_word(from);
                self.mark(rest)
            }),
            _ => self.arrow(text),
        }
    }

    fn bracketed<'a>(&mut self, text: &'a str, closer: char) -> Option<&'a str> {
        let end = text[1..].find([closer, '[', '('])? + 1;
        let (inside, after) = (text[1..end].trim(), text[end..].strip_prefix(closer)?);
        if is_decimal(inside) {
            let is_byte = after.trim_start().starts_with(['[', '(']) && inside.len() < 5;
            // `[16]: 25` is a register and its value.
            let is_index = after.starts_with(':') && self.from.is_none();
            if is_byte || is_index || after.is_empty() {
                return None;
            }
            // Two digits could be a byte, so they must prove to be the length.
            self.length = inside.parse().ok().filter(|_| inside.len() == 2).or(self.length);
            return Some(after);
        }
        let mut trial = *self;
        let is_label = inside.starts_with(|c: char| c.is_ascii_alphabetic())
            && inside.chars().all(|c| c.is_ascii_alphanumeric())
            && !is_hex(inside.trim_end_matches(['h', 'H']));
        (trial.take_all(inside).is_empty() && !inside.is_empty() || is_label).then(|| {
            *self = trial;
            after
        })
    }

    fn byte_count<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (count, rest) = digits(text)?;
        let (word, rest) = letters(rest.trim_start());
        is_one_of(word, &["bytes", "byte"]).then(|| {
            self.length = count.parse().ok();
            rest.strip_prefix("(s)").unwrap_or(rest)
        })
    }

    fn word<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (word, rest) = letters(text);
        if is_one_of(word, &["len", "length", "size"]) {
            let (number, rest) = digits(rest.strip_prefix(['=', ':', ' '])?.trim_start())?;
            self.length = number.parse().ok();
            return Some(rest);
        }
        if is_one_of(word, &["from", "to"]) {
            // socat numbers the bytes of each direction.
            if let Some((_, rest)) = rest.strip_prefix('=').and_then(digits) {
                return Some(rest);
            }
            let (party, rest) = letters(rest.trim_start());
            let is_host = (named(&PARTIES, party)? == Host) != word.eq_ignore_ascii_case("to");
            self.marks.add_word(if is_host { Host } else { Device });
            return Some(self.mark(rest));
        }
        if let Some((from, rest)) = leading(&CALLS, text) {
            // A number of seconds on such a line is how long the call took.
            self.time = self.time.filter(|_| self.is_certain);
            self.marks.add_word(from);
            return Some(self.mark(rest));
        }
        // A port may have a number, as in `RX2:`.
        let rest =
            if matches!(rest.as_bytes(), [b'0'..=b'9', b':', ..]) { &rest[1..] } else { rest };
        let is_whole =
            ends_word(rest) || rest.starts_with(|c: char| "-=_){'".contains(c) || c > '~');
        let is_label = rest.trim_start().starts_with([':', '-', '>', '<', '→', '←']);
        // `in` and `out` are common words.
        let is_verb =
            word.len() > 3 || is_label || !self.has_words || word == "IN" || word == "OUT";
        if let Some(from) = named(&WORDS, word).filter(|_| is_whole) {
            self.marks.add_word(from);
        } else if let Some(from) = named(&VERBS, word).filter(|_| is_whole && is_verb) {
            self.marks.verb.get_or_insert(from);
        } else if let Some(from) = named(&PARTIES, word).filter(|_| is_whole) {
            // In `master -> slave:` the first counts. `client:` is mostly the name of a module.
            let is_module = is_one_of(word, &["client", "server", "instrument"]);
            let other = if from == Host { Device } else { Host };
            if self.from.is_none() && is_label && !is_module && !self.is_in_module_name(rest) {
                // In `slave <- master:` it is the one that listens.
                let listens = rest
                    .trim_start()
                    .strip_prefix("<-")
                    .is_some_and(|after| !letters(after.trim_start()).0.is_empty());
                self.marks.party = Some(if listens { other } else { from });
            } else if let (Some(arrow), None, true) =
                (self.marks.arrow, self.marks.party, self.has_words)
            {
                // `MFC -> PC:`
                self.marks.party = Some(if arrow == Host { other } else { from });
            } else if self.from.is_none() {
                return None;
            }
        } else {
            return self.named_date(text);
        }
        Some(self.mark(rest))
    }

    /// `DEBUG:device:` and `device:12` name where in a program the line was logged.
    fn is_in_module_name(&self, rest: &str) -> bool {
        self.has_words && rest.strip_prefix(':').is_some_and(|next| !next.starts_with(' '))
    }

    fn arrow<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (from, rest) = leading(&ARROWS, text)?;
        // `<01>` and `<01 03>` are bytes in brackets.
        let after_bytes = rest.trim_start_matches(|c: char| c.is_ascii_hexdigit() || c == ' ');
        if text.len() - rest.len() == 1 && from == Device && after_bytes.starts_with('>') {
            return None;
        }
        // The Arduino serial monitor puts this arrow after every time, whoever sent the line.
        let follows_time = self.is_certain && self.midnight == 0.0 && !self.has_words;
        if text.starts_with("-> ") && follows_time {
            return Some(rest);
        }
        self.marks.arrow.get_or_insert(from);
        Some(self.mark(rest))
    }

    fn mark<'a>(&mut self, rest: &'a str) -> &'a str {
        (self.from, self.is_certain, self.ends_in_mark) = (self.marks.sender(), true, true);
        rest
    }
}

/// The count that ends a header such as `write 12` or `RECV HEX/12 <<<`. `RX 16` has a byte.
pub fn last_count(line: &str) -> Option<usize> {
    const COUNTED: [&str; 10] =
        ["read", "write", "wrote", "written", "send", "sent", "recv", "received", "hex", "ascii"];
    let line = line.trim_end_matches(['<', '>', ' ']);
    let before = line.trim_end_matches(|c: char| c.is_ascii_digit());
    let count = &line[before.len()..];
    let word = before.strip_suffix([' ', '/'])?.rsplit([' ', '\t', ']']).next()?;
    let is_counted = is_one_of(word, &COUNTED)
        || is_one_of(word, &["bytes:"])
        || is_one_of(word, &["tx", "rx"]) && count.len() != 2;
    count
        .parse()
        .ok()
        .filter(|_| is_counted && count.len() < 5 && (count == "0" || !count.starts_with('0')))
}

/// No mark is looked for beyond a string, a frame of text, a comment or two bytes in hex.
fn starts_data(text: &str) -> bool {
    match text.as_bytes() {
        [b'@' | b'\\' | b'\'' | b'"', ..] | [b'0', b'x', ..] | [b' ', b'#' | b';', b' ', ..] => {
            true
        }
        [a, b, b' ', c, d, b' ', ..] | [b'[' | b'<', a, b, _, b'[' | b'<', c, d, ..] => {
            [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit)
        }
        _ => false,
    }
}

fn digits(text: &str) -> Option<(&str, &str)> {
    let len = text.bytes().take_while(u8::is_ascii_digit).count();
    (len > 0).then(|| text.split_at(len))
}

fn letters(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count())
}

fn ends_word(rest: &str) -> bool {
    rest.chars().next().is_none_or(|c| c.is_whitespace() || ":,;|<>[](@\"".contains(c))
}
