//! Dates and times, as loggers write them.

use jiff::civil::Date;

use super::{Prefix, digits, ends_word, letters};
use crate::capture::looks::{is_decimal, is_hex};

const EPOCH: Date = Date::constant(1970, 1, 1);
const DAY: f64 = 86_400.0;
const NAMES: &str = "mon tue wed thu fri sat sun jan feb mar apr may jun jul aug sep oct nov dec";

/// What follows the date or the time of day that `text` starts with.
pub fn after_time(text: &str) -> Option<&str> {
    Prefix::default().date(text).or_else(|| Prefix::default().clock(text))
}

impl Prefix {
    pub(super) fn date<'a>(&mut self, text: &'a str) -> Option<&'a str> {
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
    pub(super) fn clock<'a>(&mut self, text: &'a str) -> Option<&'a str> {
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
            if rest.starts_with('.') || matches!(places.len(), 3 | 4 | 6) && ends_word(after) {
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
        // After a time and a mark, `01:03:02` is three bytes.
        let is_second = self.time.is_some() && self.from.is_some() && text.len() - rest.len() == 8;
        (ends_word(rest) && !goes_on_in_hex && !is_second).then(|| {
            (self.time, self.is_certain) = (Some(self.midnight + time), true);
            rest
        })
    }

    /// `1.25`, `+0,250 s` or `250ms`.
    pub(super) fn seconds<'a>(&mut self, text: &'a str) -> Option<&'a str> {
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
        // After a mark, `07.03` is two bytes.
        let is_bytes = self.from.is_some()
            && after_whole.len() + 2 == text.len()
            && !text.starts_with('+')
            && text.len() - rest.len() == 5;
        (ends_word(rest) && number.is_finite() && !is_bytes).then(|| {
            // A second number is the time since the line before.
            self.time.get_or_insert(number / scale);
            rest
        })
    }

    /// `Mon Dec 20 10:00:00 2024`, much of which is good hex.
    pub(super) fn named_date<'a>(&mut self, text: &'a str) -> Option<&'a str> {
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
}
