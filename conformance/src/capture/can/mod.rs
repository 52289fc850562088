//! CAN frames as text, one a line.

mod asc;
mod candump;
mod named;
mod trc;

use anyhow::{Context, Result, bail, ensure};

use super::{
    Channel, Event, Form,
    lines::{self, Line, Reader},
    log::Log,
    looks::{is_decimal, is_hex},
    prefix::Prefix,
    skipped,
};
use crate::{
    dissect::Chunk,
    protocols::{Protocol, entry::Clues},
    slcan::{self, ERROR, EXTENDED},
    text_file,
};

#[derive(Default)]
struct Frame<'a> {
    bus: &'a str,
    time: Option<f64>,
    /// With SocketCAN's flags.
    id: u32,
    data: Vec<u8>,
}

/// What a line that could be read holds.
enum Entry<'a> {
    Frame(Frame<'a>),
    /// A CAN FD or CAN XL frame, at this time.
    Flexible(Option<f64>),
    /// A frame that is known by its parts' names, but cannot be read.
    Damaged(anyhow::Error),
    /// A header, a status or a command.
    Other,
}

pub struct CanLog<'s> {
    log: Log<'s>,
    protocol: &'static Protocol,
    wanted: Form,
    /// The form of the last line that only a tool could have written.
    seen: Option<Form>,
    /// A first line such as `101`, which is a title if a tool's log follows it.
    doubtful: Option<(u64, u32)>,
    asc: asc::Header,
    trc: trc::Header,
    named: named::Named,
    candump_clock: candump::Clock,
    slcan_millis: u64,
}

impl<'s> CanLog<'s> {
    pub fn new(wanted: Form, protocol: &'static Protocol, log: Log<'s>) -> Self {
        let (asc, trc, candump_clock) = Default::default();
        Self {
            log,
            protocol,
            wanted,
            seen: None,
            doubtful: None,
            asc,
            trc,
            named: named::Named::new(wanted),
            candump_clock,
            slcan_millis: 0,
        }
    }

    fn entry<'a>(&mut self, text: &'a str) -> Result<Entry<'a>> {
        let named = match self.named.row(text) {
            Some(row) => row,
            None => match self.unnamed(text) {
                Err(cause) if matches!(self.wanted, Form::Auto | Form::Hex | Form::Decimal) => {
                    self.named.other(text).or_else(|| candump::among_words(text)).ok_or(cause)?
                }
                entry => return entry,
            },
        };
        if matches!(named, Ok(Entry::Frame(_))) {
            self.seen.get_or_insert(Form::Hex);
        }
        Ok(named.unwrap_or_else(Entry::Damaged))
    }

    /// The forms in which each part of a frame has its fixed place.
    fn unnamed<'a>(&mut self, text: &'a str) -> Result<Entry<'a>> {
        if self.trc.read(text) || lines::is_comment(text) || candump::is_error_detail(text) {
            return Ok(Entry::Other);
        }
        let text = lines::before_comment(text.trim_start_matches('\x07').trim_start());
        if text.is_empty() || self.asc.read(text) {
            return Ok(Entry::Other);
        }
        let words: Vec<_> = text.split_whitespace().collect();
        let (form, entry) = if trc::is_event(&words) {
            (Form::Trc, self.trc.event(&words)?)
        } else if self.asc.is_event(&words) {
            (Form::Asc, self.asc.event(&words)?)
        } else {
            self.prefixed(text)?
        };
        let is_written_by_hand = form == Form::Hex;
        let is_wanted = self.wanted == form
            || self.wanted == Form::Auto
            || self.wanted == Form::Candump && is_written_by_hand;
        ensure!(is_wanted, "it is not in the form that --input names");
        if !is_written_by_hand && !matches!(entry, Entry::Other) {
            self.seen = Some(form);
        }
        Ok(entry)
    }

    /// The forms that may have any timestamp in front. TX and RX say nothing on a bus.
    fn prefixed<'a>(&mut self, text: &'a str) -> Result<(Form, Entry<'a>)> {
        let (Prefix { mut time, .. }, rest) = Prefix::split(text);
        let words: Vec<_> = rest.split_whitespace().collect();
        let (form, mut entry) = match (candump::entry(&words), &words[..]) {
            (Some(entry), [_] | [_, "R" | "T"]) => (Form::Hex, entry?),
            (Some(entry), _) => (Form::Candump, entry?),
            (None, []) if self.seen.is_some() => bail!("it has no frame"),
            (None, []) => (self.wanted, Entry::Other),
            (None, [word]) if self.is_slcan(word) => (Form::Slcan, self.slcan(word)?),
            // What is left of a tool's damaged line can look like the manuals' notation.
            (None, _) if self.seen.is_some() => bail!("it is not like the lines before it"),
            (None, _) => (Form::Hex, Entry::Frame(notation(&words)?)),
        };
        if form == Form::Candump {
            time = time.map(|time| self.candump_clock.read(text, time, &mut self.log));
        }
        if let Entry::Frame(Frame { time: own, .. }) | Entry::Flexible(own) = &mut entry {
            *own = time.or(*own);
        }
        Ok((form, entry))
    }

    fn is_slcan(&self, word: &str) -> bool {
        let is_frame = word.strip_prefix(['t', 'T', 'r', 'R']).is_some_and(is_hex);
        let is_other = match slcan::Line::parse(word.as_bytes()) {
            Ok(slcan::Line::FlexibleData) => false,
            other => other.is_ok() && (word.len() == 1 || !is_hex(word)),
        };
        self.seen == Some(Form::Slcan) || self.seen.is_none() && (is_frame || is_other)
    }

    fn slcan(&mut self, word: &str) -> Result<Entry<'static>> {
        const MINUTE: u64 = 60_000;
        Ok(match slcan::Line::parse(word.as_bytes())? {
            slcan::Line::Frame { can_id, data, millis } => {
                let time = millis.map(|millis| {
                    let passed = u64::from(millis) + MINUTE - self.slcan_millis % MINUTE;
                    self.slcan_millis += passed % MINUTE;
                    self.slcan_millis as f64 / 1e3
                });
                Entry::Frame(Frame { bus: "", time, id: can_id, data: data.to_vec() })
            }
            slcan::Line::FlexibleData => Entry::Flexible(None),
            _ => Entry::Other,
        })
    }

    fn settle_doubt(&mut self) {
        match self.doubtful.take() {
            Some((number, id)) if self.seen.is_some() => {
                self.log.chatter(number, &format!("{id:03X}"), "it is not like the lines after it");
            }
            Some((number, id)) => {
                self.log.data(Chunk { can_id: Some(id), line: Some(number), ..Chunk::default() });
            }
            None => {}
        }
    }
}

impl Reader for CanLog<'_> {
    fn line(&mut self, line: &Line<'_>) -> Result<()> {
        let text = text_file::decode(line.bytes).0;
        let (text, number) = (lines::visible(&text), line.number);
        let entry = self.entry(&text);
        if !matches!(entry, Ok(Entry::Other)) {
            self.settle_doubt();
        }
        match entry {
            Ok(Entry::Frame(Frame { id, .. })) if is_decimal(&text) && !self.log.has_started() => {
                self.doubtful = Some((number, id));
            }
            Ok(Entry::Frame(Frame { bus, time, id, data })) => {
                let (can_id, line) = (Some(id), Some(number));
                let chunk = Chunk { data: &data, can_id, from: None, time, line };
                self.log.send(Event::Data(Channel { name: bus, connection: 0 }, chunk));
            }
            Ok(Entry::Flexible(time)) => {
                self.log.send(Event::Skipped(skipped(
                    &[],
                    time,
                    Some(number),
                    flexible_note(self.protocol),
                )));
            }
            Ok(Entry::Damaged(cause)) => self.log.damaged(number, &text, cause),
            Ok(Entry::Other) => {}
            Err(cause) => self.log.unreadable(number, &text, cause),
        }
        Ok(())
    }

    fn finish(mut self) {
        self.settle_doubt();
        self.log.finish();
    }
}

pub fn flexible_note(protocol: &Protocol) -> String {
    let name = if let Clues::ClassicCan(name) = protocol.clues { name } else { protocol.name };
    format!("a CAN FD or CAN XL frame, which {name} does not use")
}

/// The manuals' notation, `42C 01 0E 01 01 01`, with or without a length after the identifier.
fn notation(words: &[&str]) -> Result<Frame<'static>> {
    let bare = |word| {
        let word = str::trim_end_matches(word, [',', ':']);
        word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word)
    };
    let words: Vec<_> = words.iter().flat_map(|word| word.split_terminator(',')).collect();
    let (id, data) = words.split_first().context("it has no frame")?;
    let id = Some(bare(id)).filter(|id| matches!(id.len(), 3 | 4) || !data.is_empty());
    let id = identifier(id.context("it does not start with a CAN identifier")?)?;
    let (length, data) = match data {
        [length, data @ ..] if length.len() == 1 => (Some(length), data),
        _ => (None, data),
    };
    let data: Vec<_> = data.iter().map(|word| bare(word)).collect();
    let data = match (length, &data[..]) {
        (None, [run]) => data_run(run)?,
        (Some(length), _) => data_bytes(length, &data, 16)?,
        (None, _) => data_bytes(&data.len().to_string(), &data, 16)?,
    };
    Ok(Frame { id, data, ..Frame::default() })
}

/// Three or four digits are a standard identifier, and eight an extended one or an error.
fn identifier(word: &str) -> Result<u32> {
    let id = u32::from_str_radix(word, 16).ok().filter(|_| is_hex(word));
    match (id, word.len()) {
        (Some(id @ ..0x800), 3 | 4) => Ok(id),
        (Some(id), 7 | 8) => Ok(if id < ERROR { id | EXTENDED } else { id }),
        _ => bail!("it has no CAN identifier where one belongs"),
    }
}

/// Data as one run of hex digits.
fn data_run(digits: &str) -> Result<Vec<u8>> {
    let data = hex::decode(digits).ok().context("its data is not whole bytes of hex")?;
    ensure!(data.len() <= 8, "it has {} bytes, and a CAN frame at most 8", data.len());
    Ok(data)
}

/// Data as a word for each byte, of which there must be just as many as `length` says.
fn data_bytes(length: &str, words: &[&str], radix: u32) -> Result<Vec<u8>> {
    let length: usize = length.parse().ok().context("it has no length where one belongs")?;
    let byte = |word: &&str| {
        let byte = u8::from_str_radix(word, radix).ok();
        byte.filter(|_| is_hex(word) && (radix != 16 || word.len() == 2))
    };
    let data: Vec<_> =
        words.iter().map(byte).collect::<Option<_>>().context("its data is not bytes")?;
    ensure!(length <= 8, "it has {length} bytes, and a CAN frame at most 8");
    ensure!(data.len() == length, "its length is {length}, but it has {} bytes", data.len());
    Ok(data)
}

/// Seconds or milliseconds, with a decimal point or comma.
fn number(word: &str) -> Option<f64> {
    let (whole, places) = word.split_once(['.', ',']).unwrap_or((word, "0"));
    let is_number = is_decimal(whole) && is_decimal(places) && whole.len() < 20;
    is_number.then(|| word.replace(',', ".").parse().ok())?
}
