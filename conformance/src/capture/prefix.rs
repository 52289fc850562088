//! What a logger puts in front of the data: dates, times, direction marks and lengths.

use codec_core::Direction::{self, Device, Host};
use jiff::civil::Date;

use super::log::{is_decimal, is_hex};

/// The words that say who sent a line. The capture is taken to be made at the host.
const MARKS: [(Direction, &[&str]); 2] = [
    (Host, &["tx", "txd", "send", "sent", "sending", "req", "request", "query", "write", "out"]),
    (Device, &["rx", "rxd", "recv", "received", "receive", "rsp", "resp", "response", "reply"]),
];
/// Words that are marks only before a colon or an arrow, since titles start with them too.
const LABELS: [(Direction, &[&str]); 2] =
    [(Host, &["host", "master", "pc"]), (Device, &["device", "slave", "read", "in", "answer"])];
const ARROWS: [(Direction, &[&str]); 2] = [
    (Host, &["-->", "==>", "->", "=>", ">>>", ">>", ">", "→"]),
    (Device, &["<--", "<==", "<-", "<=", "<<<", "<<", "<", "←"]),
];
const EPOCH: Date = Date::constant(1970, 1, 1);
const DAY: f64 = 86_400.0;
const NAMES: &str = "mon tue wed thu fri sat sun jan feb mar apr may jun jul aug sep oct nov dec";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prefix {
    pub time: Option<f64>,
    pub from: Option<Direction>,
    /// How many bytes the line says it has.
    pub length: Option<usize>,
    /// It has a clock time or a direction, which nothing else looks like.
    pub is_certain: bool,
    /// The start of the day, if the date leaves no doubt.
    midnight: f64,
}

impl Prefix {
    /// Splits a line into its prefix and the rest.
    pub fn split(line: &str) -> (Self, &str) {
        let mut prefix = Self::default();
        let rest = prefix.take_all(line);
        (prefix, rest)
    }

    /// Like `split`, but also passes over a logger's own words in front of a direction mark.
    pub fn split_labelled(line: &str) -> (Self, &str) {
        let (mut prefix, rest) = Self::split(line);
        let (unlabelled, mut after) = ((prefix, rest), rest);
        for index in 0..10 {
            let Some((word, more)) = after.split_once(char::is_whitespace) else { break };
            let is_count = index == 0 && is_decimal(word);
            let is_data = is_hex(word.trim_start_matches("0x").trim_end_matches(',')) && !is_count;
            if prefix.from.is_some() || is_data || word.contains(['@', '\\', '\'', '#']) {
                break;
            }
            after = prefix.take_all(more);
            if prefix.from.is_some() && !after.is_empty() {
                return (prefix, after);
            }
        }
        unlabelled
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
            _ => self.arrow(text),
        }
    }

    fn bracketed<'a>(&mut self, text: &'a str, closer: char) -> Option<&'a str> {
        let (inside, after) = text[1..].split_once(closer)?;
        let inside = inside.trim();
        if inside.contains(['[', '(']) {
            return None;
        }
        if is_decimal(inside) {
            let is_byte = after.trim_start().starts_with(['[', '(']) && inside.len() < 5;
            if is_byte || after.is_empty() {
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

    fn date<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (first, rest) = digits(text)?;
        let separator = rest.chars().next().filter(|c| "-/.".contains(*c))?;
        let (month, rest) = digits(&rest[1..])?;
        let (last, rest) = digits(rest.strip_prefix(separator)?)?;
        let before_clock = rest.strip_prefix(['T', '_', '-', ' ']);
        let before_clock = before_clock.filter(|clock| Self::default().clock(clock).is_some());
        match (first.len(), month.len(), last.len()) {
            _ if before_clock.is_none() && !ends_word(rest) => return None,
            (4, ..=2, ..=2) => {
                let month = Date::new(first.parse().ok()?, month.parse().ok()?, 1).ok()?;
                // A day that the month lacks runs on into the next: it is still no data.
                let days =
                    month.duration_since(EPOCH).as_secs_f64() / DAY + last.parse::<f64>().ok()?;
                self.midnight = (days - 1.0) * DAY;
            }
            (..=2, ..=2, 4) => {}
            (..=2, ..=2, 2) if before_clock.is_some() || separator == '/' => {}
            _ => return None,
        }
        Some(before_clock.unwrap_or(rest))
    }

    /// `12:34:56`, with or without a fraction and a zone, or `34:56.789`.
    fn clock<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let sixtieths = |text: &'a str| {
            let (number, rest) = digits(text.strip_prefix(':')?)?;
            Some((number.parse::<f64>().ok().filter(|n| number.len() == 2 && *n <= 60.0)?, rest))
        };
        let (first, rest) = digits(text).filter(|(first, _)| first.len() <= 2)?;
        let (first, (second, rest)) = (first.parse::<f64>().ok()?, sixtieths(rest)?);
        let (mut time, mut rest) = match sixtieths(rest) {
            Some((third, rest)) => (first * 3600.0 + second * 60.0 + third, rest),
            None if rest.starts_with('.') => (first * 60.0 + second, rest),
            None => return None,
        };
        if let Some((places, after)) = rest.strip_prefix(['.', ',', ':']).and_then(digits) {
            if rest.starts_with('.') || matches!(places.len(), 3 | 6) && ends_word(after) {
                // socat 1.7 pads its microseconds to nine places.
                let is_padded = places.len() == 9 && after.trim_start().starts_with("length=");
                let places = places.strip_prefix("000").filter(|_| is_padded).unwrap_or(places);
                (time, rest) = (time + format!("0.{places}").parse::<f64>().ok()?, after);
            }
        }
        if let Some(zone) = rest.strip_prefix(['+', '-']).and_then(digits) {
            rest = sixtieths(zone.1).map_or(zone.1, |(_, rest)| rest);
        }
        rest = rest.strip_prefix('Z').unwrap_or(rest);
        for (name, start) in [(" AM", 0.0), (" PM", 43_200.0)] {
            if let Some(after) = rest.strip_prefix(name) {
                (time, rest) = (time % 43_200.0 + start, after);
            }
        }
        let goes_on_in_hex =
            rest.strip_prefix(':').and_then(|next| next.get(..2)).is_some_and(is_hex);
        (ends_word(rest) && !goes_on_in_hex).then(|| {
            (self.time, self.is_certain) = (Some(self.midnight + time), true);
            rest
        })
    }

    /// `1.25`, `+0,250 s` or `250ms`.
    fn seconds<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (_, after_whole) = digits(text.strip_prefix('+').unwrap_or(text))?;
        let fraction = after_whole.strip_prefix(['.', ',']).and_then(digits);
        let fraction = fraction.filter(|(places, rest)| {
            after_whole.starts_with('.') || places.len() >= 3 && !rest.starts_with(',')
        });
        let rest = fraction.map_or(after_whole, |(_, rest)| rest);
        let number: f64 = text[..text.len() - rest.len()].replace(',', ".").parse().ok()?;
        let unit = [("ms", 1e3), ("us", 1e6), ("s", 1.0)].into_iter().find_map(|(name, scale)| {
            Some((rest.trim_start().strip_prefix(name).filter(|rest| ends_word(rest))?, scale))
        });
        let (rest, scale) = unit.or(fraction.map(|_| (rest, 1.0)))?;
        (ends_word(rest) && number.is_finite()).then(|| {
            // A second number is the time since the line before.
            self.time.get_or_insert(number / scale);
            rest
        })
    }

    fn byte_count<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (count, rest) = digits(text)?;
        let (word, rest) = letters(rest.trim_start());
        is_one_of(word, &["bytes", "byte"]).then(|| {
            self.length = count.parse().ok();
            rest
        })
    }

    fn word<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (word, rest) = letters(text);
        let is_length = is_one_of(word, &["len", "length"]);
        let number = rest.strip_prefix('=').or(rest.strip_prefix(':').filter(|_| is_length));
        if let Some((number, rest)) = number.and_then(|number| digits(number.trim_start())) {
            if is_length {
                self.length = number.parse().ok();
            }
            return (is_length || is_one_of(word, &["from", "to"])).then_some(rest);
        }
        let named = |table: &[(Direction, &[&str])]| {
            table.iter().find(|(_, words)| is_one_of(word, words)).map(|(from, _)| *from)
        };
        let is_label = self.from.is_some() || rest.trim_start().starts_with([':', '-', '>', '<']);
        if let Some(from) = named(&MARKS).or(named(&LABELS).filter(|_| is_label)) {
            let is_whole = ends_word(rest) || rest.starts_with(['-', '=']);
            return is_whole.then(|| self.mark(from, rest));
        }
        self.named_date(text)
    }

    /// `Mon Dec 20 10:00:00 2024`, much of which is good hex.
    fn named_date<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let mut rest = text;
        for _ in 0..5 {
            let (word, after) = rest.split_once(' ')?;
            let name = letters(word).0.get(..3).map(str::to_ascii_lowercase);
            let is_name = name.is_some_and(|name| NAMES.split(' ').any(|known| known == name));
            if !is_name && !is_decimal(word.trim_end_matches(',')) {
                return None;
            }
            rest = after.trim_start();
            if let Some(after) = self.clock(rest) {
                let year = digits(after.trim_start()).filter(|(year, _)| year.len() == 4);
                return Some(
                    year.filter(|(year, _)| year.starts_with("20")).map_or(after, |y| y.1),
                );
            }
        }
        None
    }

    fn arrow<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (from, rest) = ARROWS.iter().find_map(|(from, arrows)| {
            Some((*from, arrows.iter().find_map(|arrow| text.strip_prefix(arrow))?))
        })?;
        // `<01>` and `<01 03>` are bytes in brackets.
        let inside = rest.split_once('>').map(|(inside, _)| inside);
        let is_bytes = |inside: &str| inside.chars().all(|c| c.is_ascii_hexdigit() || c == ' ');
        if text.len() - rest.len() == 1 && from == Device && inside.is_some_and(is_bytes) {
            return None;
        }
        // The Arduino serial monitor puts this arrow after every time, whoever sent the line.
        if text.starts_with("-> ") && self.is_certain && self.midnight == 0.0 {
            return Some(rest);
        }
        Some(self.mark(from, rest))
    }

    /// The first mark counts: `RX > 01` and `master -> slave:` have only one direction.
    fn mark<'a>(&mut self, from: Direction, rest: &'a str) -> &'a str {
        self.from.get_or_insert(from);
        self.is_certain = true;
        rest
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
    rest.chars().next().is_none_or(|c| c.is_whitespace() || ":,;|<>[(@".contains(c))
}

fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}
