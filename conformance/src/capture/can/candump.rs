//! The log and screen forms of candump.

use anyhow::{Context, Result, bail, ensure};

use super::{Entry, Frame, Log, data_bytes, data_run, identifier, is_decimal, is_hex};
use crate::{
    capture::{
        looks::{has_word, resembles_traffic},
        prefix::Prefix,
    },
    slcan::REMOTE,
};

/// The words after the timestamp, if they are in either form.
pub fn entry<'a>(words: &[&'a str]) -> Option<Result<Entry<'a>>> {
    let is_length = |word: &&str| word.starts_with(['[', '{']) && word.ends_with([']', '}']);
    match (words.iter().position(is_length), words) {
        (Some(at @ 1..), _) => Some(screen(&words[..at], words[at], &words[at + 1..])),
        (_, [frame, rest @ ..]) if frame.contains('#') => Some(log("", frame, rest)),
        (_, [bus, frame, rest @ ..]) if frame.contains('#') => Some(log(bus, frame, rest)),
        _ => None,
    }
}

/// A logger's words and then a frame, which a mark or an interface vouches for: `DEBUG TX 42C#010E`.
pub fn among_words(line: &str) -> Option<Result<Entry<'_>>> {
    let (head, frame) = line.rsplit_once(' ').filter(|(_, frame)| frame.contains('#'))?;
    let is_interface =
        |word: &&str| word.contains("can") && word.ends_with(|c: char| c.is_ascii_digit());
    let (prefix, bus) = (Prefix::gather(head), head.rsplit(' ').next().filter(is_interface));
    let is_frame = (bus.is_some() || prefix.ends_in_mark) && has_word(head) && !head.contains('#');
    (is_frame && !prefix.is_doubted && resembles_traffic(frame)).then(|| {
        match log(bus.unwrap_or_default(), frame, &[])? {
            Entry::Frame(frame) => Ok(Entry::Frame(Frame { time: prefix.time, ..frame })),
            other => Ok(other),
        }
    })
}

/// `can0 42C#010E`, with `R` or `T` after it under `-x`.
fn log<'a>(bus: &'a str, frame: &str, rest: &[&str]) -> Result<Entry<'a>> {
    let (id, data) = frame.split_once('#').unwrap_or_default();
    if data.contains('#') && data.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'#') {
        return Ok(Entry::Flexible(None));
    }
    ensure!(matches!(rest, [] | ["R" | "T"]), "more follows the frame");
    let id = identifier(id)?;
    let (id, data) = match data.split_once('_') {
        _ if data.starts_with(['R', 'r']) && data.len() <= 4 => (id | REMOTE, ""),
        // A length code above 8 still means 8 bytes.
        Some((data, code)) if code.len() == 1 && data.len() >= 16 => (id, data),
        _ => (id, data),
    };
    Ok(Entry::Frame(Frame { bus, time: None, id, data: data_run(&data.replace('.', ""))? }))
}

/// `can0  42C   [2]  01 0E`, with `RX - -` before the identifier under `-x`.
fn screen<'a>(before: &[&'a str], length: &str, after: &[&str]) -> Result<Entry<'a>> {
    let (bus, id) = match before {
        [id] => ("", id),
        [bus, id] | [bus, "RX" | "TX", id] | [bus, "RX" | "TX", _, _, id] => (*bus, id),
        _ => bail!("its columns are not candump's"),
    };
    let id = identifier(id.trim_start_matches("<0x").trim_end_matches('>'))?;
    let length = if length.starts_with('{') { "8" } else { &length[1..length.len() - 1] };
    if is_decimal(length) && length.len() > 1 {
        return Ok(Entry::Flexible(None));
    }
    let is_trailer = |word: &&str| word.starts_with('\'') || *word == "ERRORFRAME";
    let words = &after[..after.iter().position(is_trailer).unwrap_or(after.len())];
    let (id, data) = match words {
        ["remote", "request"] => (id | REMOTE, Vec::new()),
        [swapped] if swapped.contains('`') => bail!("its bytes are swapped; leave out candump -S"),
        [first, ..] if first.len() == 8 && is_hex(first) => {
            let bits = words.iter().map(|word| u8::from_str_radix(word, 2).ok());
            let data: Vec<_> = bits.collect::<Option<_>>().context("its data is not bytes")?;
            ensure!(length.parse() == Ok(data.len()) && data.len() <= 8, "its length is wrong");
            (id, data)
        }
        _ => (id, data_bytes(length, words, 16)?),
    };
    Ok(Entry::Frame(Frame { bus, time: None, id, data }))
}

/// What `-e` prints under an error frame, such as `controller-problem{rx-overflow}`.
pub fn is_error_detail(line: &str) -> bool {
    line.strip_prefix('\t').is_some_and(|detail| {
        detail.starts_with(|c: char| c.is_ascii_lowercase())
            && detail.contains('-')
            && !detail.contains([' ', '\t', '#'])
    })
}

/// `-td` and `-tz` write alike, until a time is less than the one before it.
#[derive(Default)]
pub struct Clock {
    last: f64,
    sum: f64,
    is_delta: bool,
}

impl Clock {
    pub fn read(&mut self, line: &str, time: f64, log: &mut Log<'_>) -> f64 {
        if line.find('.') != Some("(000".len()) || line.contains('#') {
            return time;
        }
        self.sum += time;
        // Frames of two interfaces can be out of order by a little.
        if time < std::mem::replace(&mut self.last, time) / 2.0 && !self.is_delta {
            self.is_delta = true;
            log.remark("the times are differences (candump -td), added up from where that shows");
        }
        if self.is_delta { (self.sum * 1e9).round() / 1e9 } else { time }
    }
}
