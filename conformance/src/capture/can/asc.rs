//! Vector's ASC logs.

use anyhow::{Context, Result, bail, ensure};

use super::{Entry, Frame, data_bytes, is_decimal, is_hex, number};
use crate::slcan::{ERROR, EXTENDED, REMOTE};

/// In the flags of a `CANFD` line, which also carries classic frames.
const FLAG_REMOTE: u32 = 0x10;
const FLAG_FLEXIBLE: u32 = 0x1000;

#[derive(Default)]
pub struct Header {
    is_seen: bool,
    is_decimal: bool,
    /// The time of the last event, if each is given from the one before.
    relative: Option<f64>,
}

impl Header {
    /// Takes the line if it belongs to the header or the footer.
    pub fn read(&mut self, line: &str) -> bool {
        if !line.starts_with(|c: char| "bdeinBDEIN".contains(c)) {
            return false;
        }
        let line = line.to_ascii_lowercase();
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["base", base @ ("hex" | "dec"), ref rest @ ..] => {
                let relative = rest.contains(&"relative").then_some(0.0);
                *self = Self { is_seen: true, is_decimal: base == "dec", relative };
                true
            }
            ["date", _, ..]
            | ["internal", "events", "logged"]
            | ["no", "internal", "events", "logged"]
            | ["begin" | "end", "triggerblock", ..] => true,
            _ => false,
        }
    }

    pub fn is_event(&self, words: &[&str]) -> bool {
        let [time, second, ..] = words else { return false };
        let is_channel = is_decimal(second) && second.len() <= 2 && words.len() > 2;
        let is_own = self.is_seen || is_channel || matches!(*second, "CANFD" | "Start");
        is_own && !is_decimal(time) && number(time).is_some()
    }

    pub fn event<'a>(&mut self, words: &[&'a str]) -> Result<Entry<'a>> {
        let mut time = number(words[0]);
        if let (Some(sum), Some(step)) = (&mut self.relative, time) {
            *sum += step;
            time = Some((*sum * 1e9).round() / 1e9);
        }
        let is_direction = |word: &str| ["rx", "tx"].contains(&&*word.to_ascii_lowercase());
        let (bus, id, data) = match words[1..] {
            [bus, "ErrorFrame", ..] | ["CANFD", bus, _, "ErrorFrame", ..] => (bus, ERROR, vec![]),
            // A frame that was only asked for is logged again when it is sent.
            [_, _, "TxRq", ..] => return Ok(Entry::Other),
            ["CANFD", bus, direction, id, ref rest @ ..] if is_direction(direction) => {
                // A name from the database may stand before the two flags.
                let is_named = rest.first().is_some_and(|word| !is_decimal(word));
                let [_, _, _, length, rest @ ..] = &rest[usize::from(is_named)..] else {
                    bail!("it is cut short")
                };
                let count = length.parse().ok().context("it has no length where one belongs")?;
                let (data, rest) = rest.split_at_checked(count).context("it is cut short")?;
                let flags = rest.get(2).and_then(|flags| u32::from_str_radix(flags, 16).ok());
                match flags.context("it is cut short")? {
                    flags if flags & FLAG_FLEXIBLE != 0 => return Ok(Entry::Flexible(time)),
                    flags if flags & FLAG_REMOTE != 0 => (bus, self.id(id)? | REMOTE, vec![]),
                    _ => (bus, self.id(id)?, data_bytes(length, data, self.radix())?),
                }
            }
            [bus, id, direction, "r" | "R", ..] if is_direction(direction) => {
                (bus, self.id(id)? | REMOTE, vec![])
            }
            [bus, id, direction, "d" | "D", code, ref rest @ ..] if is_direction(direction) => {
                let code = u8::from_str_radix(code, self.radix()).ok().filter(|&code| code < 16);
                let length = code.context("it has no length where one belongs")?.min(8);
                let is_trailer = |word: &&str| matches!(*word, "Length" | "BitCount" | "ID");
                let data = &rest[..rest.iter().position(is_trailer).unwrap_or(rest.len())];
                (bus, self.id(id)?, data_bytes(&length.to_string(), data, self.radix())?)
            }
            ["Start", "of", "measurement"]
            | [_, "Statistic:", ..]
            | ["CAN" | "SV:" | "log" | "TriggerEvent:", ..] => return Ok(Entry::Other),
            _ => bail!("it is no ASC event that gaswire knows"),
        };
        ensure!(is_decimal(bus), "it has no channel number");
        Ok(Entry::Frame(Frame { bus, time, id, data }))
    }

    fn radix(&self) -> u32 {
        if self.is_decimal { 10 } else { 16 }
    }

    fn id(&self, word: &str) -> Result<u32> {
        let (digits, flag, limit) = match word.strip_suffix(['x', 'X']) {
            Some(digits) => (digits, EXTENDED, ERROR),
            None => (word, 0, 0x800),
        };
        let id = u32::from_str_radix(digits, self.radix()).ok();
        let id = id.filter(|&id| is_hex(digits) && id < limit);
        Ok(id.context("it has no CAN identifier in the base that the header gives")? | flag)
    }
}
