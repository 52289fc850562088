//! PEAK's TRC traces, versions 1.0 to 2.1.

use anyhow::{Context, Result, bail};

use super::{Entry, Frame, data_bytes, identifier, is_decimal, number};
use crate::slcan::{ERROR, REMOTE};

#[derive(Default)]
pub struct Header {
    /// The letters of `$COLUMNS`.
    columns: Option<String>,
}

/// A message number, then an offset in milliseconds.
pub fn is_event(words: &[&str]) -> bool {
    let is_offset = |word: &str| number(word).is_some() && !is_decimal(word);
    match words {
        [count, offset, _, ..] if count.ends_with(')') => {
            is_decimal(count.trim_end_matches(')')) && number(offset).is_some()
        }
        [count, offset, _, _, ..] if is_decimal(count) => is_offset(offset),
        [offset, "DT" | "RR" | "FD" | "FB" | "FE" | "BI" | "ST" | "ER" | "EC" | "EV", ..] => {
            is_offset(offset)
        }
        _ => false,
    }
}

impl Header {
    /// Takes the line if it is one of the header's keywords.
    pub fn read(&mut self, line: &str) -> bool {
        let Some(keyword) = line.trim_start().strip_prefix(";$") else { return false };
        match keyword.split_once('=') {
            Some(("COLUMNS", letters)) => self.columns = Some(letters.replace([',', ' '], "")),
            Some(("FILEVERSION", _)) => self.columns = None,
            _ => {}
        }
        true
    }

    pub fn event<'a>(&self, words: &[&'a str]) -> Result<Entry<'a>> {
        // Each version has its own shape, so an excerpt can do without the header.
        let columns = self.columns.as_deref().unwrap_or(match words {
            [_, _, "Rx" | "Tx" | "Warng" | "Error", ..] => "NOTILD",
            [_, _, _, "Rx" | "Tx" | "Warng" | "Error", _, "-", ..] => "NOBTIRLD",
            [count, _, _, "Rx" | "Tx" | "Warng" | "Error", ..] if count.ends_with(')') => "NOBTILD",
            [count, ..] if count.ends_with(')') => "NOILD",
            [_, _, _, _, "Rx" | "Tx", ..] => "NOTIdLD",
            _ => "NOTBIdRLD",
        });
        let column = |letters: &[char]| words.get(columns.find(letters)?).copied();
        let time = column(&['O']).and_then(number).map(|millis| (millis * 1e3).round() / 1e6);
        let bus = column(&['B']).filter(|bus| is_decimal(bus)).unwrap_or_default();
        let mut flags = match (column(&['T']), column(&['I'])) {
            (Some("ST" | "EC" | "EV" | "Warng"), _) | (_, Some("FFFFFFFF")) => {
                return Ok(Entry::Other);
            }
            (Some("FD" | "FB" | "FE" | "BI"), _) => return Ok(Entry::Flexible(time)),
            (Some("ER" | "Error"), _) => {
                return Ok(Entry::Frame(Frame { bus, time, id: ERROR, data: Vec::new() }));
            }
            (Some("RR"), _) => REMOTE,
            (Some("DT" | "Rx" | "Tx") | None, _) => 0,
            _ => bail!("it is no type of TRC message that gaswire knows"),
        };
        let id = identifier(column(&['I']).context("it is cut short")?)?;
        let length = column(&['L', 'l']).context("it is cut short")?;
        let data = columns.find('D').and_then(|at| words.get(at..)).unwrap_or_default();
        if data == ["RTR"] {
            flags = REMOTE;
        }
        let data = if flags == REMOTE { Vec::new() } else { data_bytes(length, data, 16)? };
        Ok(Entry::Frame(Frame { bus, time, id: id | flags, data }))
    }
}
