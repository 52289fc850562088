//! One aligned line a record: place, direction, bytes, meaning.
//!
//! Long captures spend much of their time here, so the usual line is made without `format!`.

use std::{borrow::Cow, io::Write};

use anstyle::{AnsiColor, Style};
use codec_core::Direction;

use super::printable;
use crate::{
    dissect::Medium,
    record::{
        Datum, Kind, Record, Value,
        hex_text::{self, DIGITS, pair},
    },
    slcan::{ERROR, EXTENDED},
};

const PLACE_WIDTH: usize = 11;
const FROM_WIDTH: usize = 10;
const WIRE_WIDTH: usize = 32;
/// How many bytes are shown on each side of a fault.
const CONTEXT: usize = 24;

const HOST: Style = AnsiColor::Cyan.on_default();
const DEVICE: Style = AnsiColor::Green.on_default();
const QUIET: Style = Style::new().dimmed();
const VALUE: Style = Style::new().bold();
const WARNING: Style = AnsiColor::Yellow.on_default();
const FAULT: Style = AnsiColor::Red.on_default().bold();

#[derive(Debug)]
pub struct TextPrinter {
    medium: Medium,
    /// Times are shown from the first one on.
    start: Option<f64>,
    line: Buffer,
}

/// UTF-8 with nothing in it that a terminal acts on, but for its own colours.
#[derive(Debug)]
struct Buffer {
    bytes: Vec<u8>,
    has_colour: bool,
}

impl TextPrinter {
    pub fn new(medium: Medium, has_colour: bool) -> Self {
        Self { medium, start: None, line: Buffer { bytes: Vec::new(), has_colour } }
    }

    /// The record's text, with its line end.
    pub fn format(&mut self, record: &Record) -> &str {
        self.line.bytes.clear();
        self.append(record);
        std::str::from_utf8(&self.line.bytes).expect("only text is written")
    }

    /// Writes the text that has been appended, if there is at least so much.
    #[cfg(feature = "cli")]
    pub fn drain(&mut self, least: usize, out: &mut impl Write) -> std::io::Result<()> {
        if self.line.bytes.len() >= least {
            out.write_all(&self.line.bytes)?;
            self.line.bytes.clear();
        }
        Ok(())
    }

    /// Adds the record's text to what `drain` will write.
    pub fn append(&mut self, record: &Record) {
        self.place(record);
        match record.from {
            Some(Direction::Host) => self.line.styled(HOST, |line| line.push("  host    ")),
            Some(Direction::Device) => self.line.styled(DEVICE, |line| line.push("  device  ")),
            None => self.line.push("  ?       "),
        }
        self.wire(record);
        // On a bus of many nodes, the identifier is too hard to read for whom a frame concerns.
        if self.medium == Medium::Can {
            let digit = |number: u32| DIGITS[number as usize % 10];
            self.line.bytes.extend(match record.node {
                Some(mac @ ..10) => [b'M', b'A', b'C', b' ', digit(mac), b' ', b' ', b' '],
                Some(mac) => [b'M', b'A', b'C', b' ', digit(mac / 10), digit(mac), b' ', b' '],
                None => [b' '; 8],
            });
        }
        self.meaning(record);
        self.line.push("\n");
        if let Some(offset) = record.error.as_ref().and_then(|fault| fault.offset) {
            self.point_at(record, offset);
        }
    }

    /// Like [`append`](Self::append), with only the time and the meaning.
    #[cfg(feature = "cli")]
    pub fn append_values(&mut self, record: &Record) {
        if record.time.is_some() {
            self.place(record);
            self.line.push("  ");
        }
        self.meaning(record);
        self.line.push("\n");
    }

    fn place(&mut self, record: &Record) {
        let mut cell = Place { bytes: [b' '; 32], start: 32 };
        match (record.time, record.line, record.offset) {
            (Some(time), ..) => {
                let seconds = time - *self.start.get_or_insert(time);
                #[expect(clippy::cast_possible_truncation, reason = "it saturates")]
                let micros = (seconds.abs() * 1e6 + 0.5) as u64;
                cell.number(micros % 1_000_000, 6).text(".").number(micros / 1_000_000, 1);
                if seconds < 0.0 {
                    cell.text("-");
                }
            }
            (None, Some(line), _) => _ = cell.number(line, 1).text("line "),
            (None, None, Some(offset)) => _ = cell.number(offset, 1).text("byte "),
            (None, None, None) => {}
        }
        let shown = &cell.bytes[cell.start.min(cell.bytes.len() - PLACE_WIDTH)..];
        self.line.styled(QUIET, |line| line.bytes.extend(shown));
    }

    fn wire(&mut self, record: &Record) {
        // With room for one byte too many, which shows that the rest is cut.
        let mut cell = [b' '; WIRE_WIDTH + 4];
        let mut free = &mut cell[..];
        match record.can_id {
            Some(id) if id & (EXTENDED | ERROR) == 0 => {
                let digit = |shift: u32| DIGITS[(id >> shift & 0xF) as usize];
                _ = free.write(&[digit(8), digit(4), digit(0), b' ']);
            }
            Some(id) => _ = write!(free, "{:08X} ", id & (ERROR - 1)),
            None => {}
        }
        let data = record.data();
        let is_cut = match self.medium {
            _ if record.secret => free.write(b"(hidden)").is_err(),
            Medium::Text { line_end } => {
                let text = data.strip_suffix(line_end).filter(|_| record.kind == Kind::Frame);
                let mut spelled = text.unwrap_or(data).iter().flat_map(|&byte| character(byte));
                free.iter_mut().take(WIRE_WIDTH).zip(&mut spelled).for_each(|(to, c)| *to = c);
                spelled.next().is_some()
            }
            _ => {
                for (slot, &byte) in free.chunks_exact_mut(3).zip(data) {
                    slot[..2].copy_from_slice(&pair(byte));
                }
                cell[WIRE_WIDTH..] != [b' '; 4]
            }
        };
        if is_cut {
            cell[WIRE_WIDTH - 2..].copy_from_slice(b"..    ");
        }
        self.line.styled(QUIET, |line| line.bytes.extend(&cell[..WIRE_WIDTH + 2]));
    }

    fn meaning(&mut self, record: &Record) {
        let line = &mut self.line;
        if let Some(channel) = &record.channel {
            line.styled(QUIET, |line| line.escape(&format!("[{channel}] ")));
        }
        match (&record.error, record.kind) {
            (Some(fault), _) => {
                line.styled(FAULT, |line| line.escape(&format!("invalid: {}", fault.message)));
            }
            (None, Kind::Frame) => line.text(&record.summary),
            (None, kind) => line.styled(WARNING, |line| match record.data().len() {
                0 => line.push(kind.name()),
                1 => _ = write!(line.bytes, "{}: 1 byte", kind.name()),
                len => _ = write!(line.bytes, "{}: {len} bytes", kind.name()),
            }),
        }
        for (index, value) in record.values.iter().enumerate() {
            if index > 0 {
                line.push(", ");
            } else if !record.summary.is_empty() {
                line.push(": ");
            }
            line.text(&value.name);
            line.push(" ");
            line.styled(VALUE, |line| line.value(value, record.secret));
        }
        for note in &record.notes {
            line.styled(if record.suspect { WARNING } else { QUIET }, |line| {
                line.push("  (");
                line.text(note);
                line.push(")");
            });
        }
    }

    /// Two more lines: the bytes around the fault, and a mark under it.
    fn point_at(&mut self, record: &Record, offset: usize) {
        let (bytes, medium, line) = (record.data(), self.medium, &mut self.line);
        if record.secret || offset >= bytes.len() {
            return;
        }
        let (first, end) = (offset.saturating_sub(CONTEXT), bytes.len().min(offset + CONTEXT));
        let width = |bytes: &[u8]| {
            let mut trial = Buffer { bytes: Vec::new(), has_colour: false };
            trial.spell(medium, bytes);
            trial.bytes.len()
        };
        let (through, own) = (width(&bytes[first..=offset]), width(&bytes[offset..=offset]));
        let indent = PLACE_WIDTH + FROM_WIDTH;
        line.pad(indent - 2);
        line.push(if first > 0 { ".." } else { "  " });
        line.spell(medium, &bytes[first..end]);
        line.push(if end < bytes.len() { "..\n" } else { "\n" });
        line.pad(indent + through - own);
        line.styled(FAULT, |line| line.push(&"^".repeat(own)));
        line.push("\n");
    }
}

impl Buffer {
    /// For our own words only.
    #[inline]
    fn push(&mut self, text: &str) {
        self.bytes.extend(text.as_bytes());
    }

    fn escape(&mut self, text: &str) {
        if text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~')) {
            self.push(text);
        } else {
            self.push(&printable(text));
        }
    }

    /// What is borrowed for good is a constant of the program, and never came from the wire.
    #[expect(clippy::ptr_arg, reason = "the variant matters")]
    #[inline]
    fn text(&mut self, text: &Cow<'static, str>) {
        match text {
            Cow::Borrowed(constant) => self.push(constant),
            Cow::Owned(text) => self.escape(text),
        }
    }

    #[inline]
    fn pad(&mut self, count: usize) {
        self.bytes.resize(self.bytes.len() + count, b' ');
    }

    #[inline]
    fn styled(&mut self, style: Style, fill: impl FnOnce(&mut Self)) {
        if self.has_colour {
            _ = style.write_to(&mut self.bytes);
        }
        fill(self);
        if self.has_colour {
            _ = style.write_reset_to(&mut self.bytes);
        }
    }

    /// Appends bytes as ASCII: characters for a text protocol, otherwise hex.
    fn spell(&mut self, medium: Medium, bytes: &[u8]) {
        if let Medium::Text { .. } = medium {
            self.bytes.extend(bytes.iter().flat_map(|&byte| character(byte)));
        } else {
            self.push(&hex_text::format(bytes));
        }
    }

    fn value(&mut self, Value { value, unit, .. }: &Value, is_secret: bool) {
        match value {
            _ if is_secret => self.push("****"),
            Datum::Text(text) if text.is_empty() => self.push("\"\""),
            Datum::Text(text) => self.text(text),
            Datum::List(items) if items.is_empty() => self.push("none"),
            Datum::Integer(number) => self.push(itoa::Buffer::new().format(*number)),
            Datum::Single(number) => {
                // The same digits as `Display`, several times as fast, unless they need an exponent.
                match zmij::Buffer::new().format(*number) {
                    text if text.contains('e') => _ = write!(self.bytes, "{number}"),
                    text => self.push(text.strip_suffix(".0").unwrap_or(text)),
                }
            }
            // A scaled count has endless digits, of which a person wants the first few.
            Datum::Float(number) => _ = write!(self.bytes, "{}", seven_digits(*number)),
            other => self.escape(&other.to_string()),
        }
        if let Some(unit) = unit {
            self.push(" ");
            self.text(unit);
        }
    }
}

/// The first column, written from right to left.
struct Place {
    bytes: [u8; 32],
    start: usize,
}

impl Place {
    #[inline]
    fn number(&mut self, mut number: u64, least_digits: usize) -> &mut Self {
        let end = self.start;
        while number > 0 || end - self.start < least_digits {
            self.start -= 1;
            (self.bytes[self.start], number) = (b'0' + (number % 10) as u8, number / 10);
        }
        self
    }

    #[inline]
    fn text(&mut self, text: &str) -> &mut Self {
        self.start -= text.len();
        self.bytes[self.start..][..text.len()].copy_from_slice(text.as_bytes());
        self
    }
}

/// Quotes need no escape here.
fn character(byte: u8) -> impl Iterator<Item = u8> {
    std::ascii::escape_default(byte).skip(usize::from(matches!(byte, b'"' | b'\'')))
}

/// Rounds to seven significant digits, but never into the whole part.
fn seven_digits(number: f64) -> f64 {
    let scale = 10_f64.powf((6.0 - number.abs().log10().floor()).max(0.0));
    if scale <= 1e22 { (number * scale).round() / scale } else { number }
}
