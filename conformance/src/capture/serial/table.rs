//! The exports of logic analysers, with a byte a row, and other tables of serial traffic.

use anyhow::{Context, Result, ensure};

use super::{
    literal,
    spelling::{self, Numbers},
    wire::Wire,
};
use crate::capture::{
    columns::{self, Column, Table},
    looks::{has_word, is_decimal, is_hex},
    prefix::Prefix,
};

pub struct Rows {
    table: Option<Table>,
    /// A digit alone in a cell is a character, and no number.
    has_characters: bool,
    /// Unless told not to, sigrok prints `Start bit`, each bit, the byte, and `Stop bit`.
    /// From the start bit on, this is the last of those lines, with its number.
    annotated: Option<(u64, String)>,
}

impl Rows {
    pub fn new(is_text: bool) -> Self {
        Self { table: None, has_characters: is_text, annotated: None }
    }

    /// Takes the line if it is a header, a row, or one of sigrok's annotations.
    pub fn line(&mut self, number: u64, text: &str, wire: &mut Wire<'_>) -> bool {
        let read = match (&self.table, annotation(text)) {
            (Some(table), _) if text.trim() == table.header => return true,
            (Some(table), _) if table.is_comment(text) => None,
            (Some(_), _) => self.row(text),
            (None, Some(cell)) if has_word(cell) || self.annotated.is_some() => {
                self.annotate(number, text, cell, wire);
                return true;
            }
            (None, Some(cell)) => Some(self.cell(cell).map(|it| (Prefix::default(), it))),
            // Few lines in the midst of traffic are worth trying as a header.
            (None, None) if wire.has_started() && !text.contains("ime") => None,
            (None, None) => {
                self.table = Table::of(text).filter(|table| table.separator.is_some());
                return self.table.is_some();
            }
        };
        match read {
            None => return false,
            Some(Ok((_, numbers))) if numbers.len() == 0 => {}
            Some(Ok((prefix, numbers))) => {
                let (place, is_piece) = (wire.place(number, &prefix, 0), numbers.len() == 1);
                wire.numbers(numbers, place, text, is_piece);
            }
            Some(Err(cause)) => wire.damaged(number, text, cause),
        }
        true
    }

    fn annotate(&mut self, number: u64, text: &str, cell: &str, wire: &mut Wire<'_>) {
        let is_worded = has_word(cell);
        let next = (!is_worded || cell == "Start bit").then(|| (number, text.to_owned()));
        match std::mem::replace(&mut self.annotated, next) {
            Some((line, byte)) if is_worded && !byte.ends_with("bit") && cell != "Start bit" => {
                self.line(line, &byte, wire);
            }
            Some((line, _)) => wire.pass_over(line),
            None => {}
        }
        if cell.contains("error") {
            wire.damaged(number, text, "the analyser saw an error");
        } else if self.annotated.is_none() {
            wire.pass_over(number);
        }
    }

    /// `None` if the line has no separator, or is words that happen to have one.
    fn row(&mut self, text: &str) -> Option<Result<(Prefix, Numbers)>> {
        let table = self.table.as_ref()?;
        let (mut prefix, mut data, mut is_faulty) = (Prefix::default(), None::<String>, false);
        for (column, cell) in table.row(text)? {
            match column {
                Column::Time(unit) => prefix.time = prefix.time.or(columns::seconds(cell, unit)),
                Column::Direction | Column::Flags | Column::Bus => {
                    prefix.from = prefix.from.or(Prefix::gather(cell).from);
                    is_faulty |= cell.contains("error");
                }
                Column::Error => is_faulty |= columns::is_true(cell),
                Column::Data => match &mut data {
                    Some(data) if !cell.is_empty() => data.extend([" ", cell]),
                    data => _ = data.get_or_insert_with(|| cell.into()),
                },
                _ => {}
            }
        }
        if prefix.time.is_none()
            && prefix.from.is_none()
            && data.as_deref().is_none_or(has_word)
            && has_word(text)
        {
            return None;
        }
        let is_empty = text.chars().all(|c| Some(c) == table.separator || "\" ".contains(c));
        Some((|| {
            ensure!(!is_faulty, "the analyser saw an error");
            let data = data.filter(|data| !data.is_empty() || is_empty || prefix.from.is_some());
            Ok((prefix, self.cell(&data.context("it has no data")?)?))
        })())
    }

    /// Analysers show a byte in hex, decimal or binary, as a character, or as both.
    fn cell(&mut self, cell: &str) -> Result<Numbers> {
        let inside = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
        let both = cell.strip_suffix(')').and_then(|cell| cell.rsplit_once("(0x"));
        let character = match cell.as_bytes() {
            [] => return Ok(Numbers::default()),
            [b'0', b'b', ..] if cell.len() > 8 => {
                u8::from_str_radix(&cell[2..].replace(' ', ""), 2).ok()
            }
            bits @ [_, _, _, _, _, _, _, _]
                if self.table.is_none() && bits.iter().all(|bit| matches!(bit, b'0' | b'1')) =>
            {
                u8::from_str_radix(cell, 2).ok()
            }
            [b'0'..=b'9'] if !self.has_characters => None,
            [character] | [b'\'', character @ b' ', b'\''] => Some(*character),
            b"COMMA" => Some(b','),
            b"\"\"" => Some(b'"'),
            [b'\\', ..] => {
                return literal::unquoted(cell).map(Numbers::string).context("it has a bad escape");
            }
            _ => match (both, inside('\'', '\''), inside('[', ']')) {
                (Some((_, hex)), ..) | (_, _, Some(hex)) if is_hex(hex) => {
                    u8::from_str_radix(hex, 16).ok()
                }
                (_, Some(number), _) => number.parse().ok(),
                _ => None,
            },
        };
        if let Some(byte) = character {
            self.has_characters = true;
            return Ok(Numbers::string(vec![byte]));
        }
        match literal::find(cell) {
            Some(found) => found.map(|(_, bytes)| Numbers::string(bytes)),
            None => spelling::numbers(&spelling::groups(cell)?),
        }
    }
}

/// What sigrok-cli prints after `uart-1: `, which may follow the numbers of the samples.
fn annotation(line: &str) -> Option<&str> {
    let decoder = line.trim_start_matches(|c: char| c.is_ascii_digit() || "- ".contains(c));
    let (instance, cell) = decoder.strip_prefix("uart-")?.split_once(':')?;
    // A blank is all that there is of the byte 20.
    is_decimal(instance).then(|| cell.strip_prefix(' ').unwrap_or(" "))
}
