//! One aligned line a record: place, direction, bytes, meaning.
//!
//! Long captures spend much of their time here, so the usual line is made without `format!`.

use std::{borrow::Cow, io::Write};

use anstyle::{AnsiColor, Style};
use codec_core::Direction;

use super::printable;
use crate::{
    dissect::Medium,
    record::{Datum, Kind, Record, Value},
    slcan::{ERROR, EXTENDED},
};

const PLACE_WIDTH: usize = 11;
const FROM_WIDTH: usize = 10;
const WIRE_WIDTH: usize = 32;
const NODE_WIDTH: usize = 8;
/// How many bytes are shown on each side of a fault.
const CONTEXT: usize = 24;
const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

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
    line: Line,
}

/// UTF-8 with nothing in it that a terminal acts on, but for its own colours.
#[derive(Debug)]
struct Line {
    bytes: Vec<u8>,
    has_colour: bool,
}

impl TextPrinter {
    pub fn new(medium: Medium, has_colour: bool) -> Self {
        Self { medium, start: None, line: Line { bytes: Vec::new(), has_colour } }
    }

    /// The record's text, with its line end.
    pub fn format(&mut self, record: &Record) -> &str {
        std::str::from_utf8(self.bytes(record)).expect("only text is written")
    }

    /// The same as `format`.
    pub fn bytes(&mut self, record: &Record) -> &[u8] {
        self.line.bytes.clear();
        self.place(record);
        match record.from {
            Some(Direction::Host) => self.line.styled(HOST, |line| line.push("  host    ")),
            Some(Direction::Device) => self.line.styled(DEVICE, |line| line.push("  device  ")),
            None => self.line.push("  ?       "),
        }
        self.wire(record);
        // On a bus of many nodes, the identifier is too hard to read for whom a frame concerns.
        if self.medium == Medium::Can {
            self.line.column(NODE_WIDTH, |line| {
                if let Some(node) = record.node {
                    line.push("MAC ");
                    line.push(itoa::Buffer::new().format(node));
                }
            });
        }
        self.meaning(record);
        self.line.push("\n");
        if let Some(offset) = record.error.as_ref().and_then(|fault| fault.offset) {
            self.point_at(record, offset);
        }
        &self.line.bytes
    }

    fn place(&mut self, record: &Record) {
        let mut digits = itoa::Buffer::new();
        let mut places = *b".000000";
        let (label, number, places) = match (record.time, record.line, record.offset) {
            (Some(time), ..) => {
                let seconds = time - *self.start.get_or_insert(time);
                #[expect(clippy::cast_possible_truncation, reason = "it saturates")]
                let mut number = (seconds.abs() * 1e6 + 0.5) as u64;
                for digit in places[1..].iter_mut().rev() {
                    (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
                }
                (if seconds < 0.0 { "-" } else { "" }, digits.format(number), &places[..])
            }
            (None, Some(line), _) => ("line ", digits.format(line), &[][..]),
            (None, None, Some(offset)) => ("byte ", digits.format(offset), &[][..]),
            (None, None, None) => ("", "", &[][..]),
        };
        self.line.pad(PLACE_WIDTH.saturating_sub(label.len() + number.len() + places.len()));
        self.line.styled(QUIET, |line| {
            line.push(label);
            line.push(number);
            line.bytes.extend(places);
        });
    }

    fn wire(&mut self, record: &Record) {
        let (medium, data) = (self.medium, record.data());
        let shown = match medium {
            Medium::Text { line_end } if record.kind == Kind::Frame => {
                data.strip_suffix(line_end).unwrap_or(data)
            }
            _ => data,
        };
        let fill = |line: &mut Line| {
            let start = line.bytes.len();
            match record.can_id {
                Some(id) if id & (EXTENDED | ERROR) == 0 => {
                    let digit = |shift: u32| DIGITS[(id >> shift & 0xF) as usize];
                    line.bytes.extend([digit(8), digit(4), digit(0), b' ']);
                }
                Some(id) => _ = write!(line.bytes, "{:08X} ", id & (ERROR - 1)),
                None => {}
            }
            if record.secret {
                line.push("(hidden)");
            } else {
                line.spell(medium, &shown[..shown.len().min(WIRE_WIDTH + 1)]);
            }
            if line.bytes.len() - start > WIRE_WIDTH {
                line.bytes.truncate(start + WIRE_WIDTH - 2);
                line.push("..");
            }
        };
        self.line.styled(QUIET, |line| line.column(WIRE_WIDTH + 2, fill));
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
        let mut separator = if record.summary.is_empty() { "" } else { ": " };
        for value in &record.values {
            line.push(std::mem::replace(&mut separator, ", "));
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
            let mut trial = Line { bytes: Vec::new(), has_colour: false };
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

impl Line {
    /// For our own words only.
    #[inline]
    fn push(&mut self, text: &str) {
        if !text.is_empty() {
            self.bytes.extend(text.as_bytes());
        }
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
    fn column(&mut self, width: usize, fill: impl FnOnce(&mut Self)) {
        let end = self.bytes.len() + width;
        fill(self);
        self.pad(end.saturating_sub(self.bytes.len()));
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
            return bytes.iter().for_each(|&byte| match byte {
                b'"' | b'\'' => self.bytes.push(byte),
                _ => self.bytes.extend(byte.escape_ascii()),
            });
        }
        let pair =
            |&byte: &u8| [DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 0xF)], b' '];
        self.bytes.extend(bytes.iter().flat_map(pair));
        self.bytes.truncate(self.bytes.len() - usize::from(!bytes.is_empty()));
    }

    fn value(&mut self, Value { value, unit, .. }: &Value, is_secret: bool) {
        match value {
            _ if is_secret => self.push("****"),
            Datum::Text(text) if text.is_empty() => self.push("\"\""),
            Datum::Text(text) => self.text(text),
            Datum::List(items) if items.is_empty() => self.push("none"),
            Datum::Integer(number) => self.push(itoa::Buffer::new().format(*number)),
            Datum::Single(number) => _ = write!(self.bytes, "{number}"),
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

/// Rounds to seven significant digits, but never into the whole part.
fn seven_digits(number: f64) -> f64 {
    let scale = 10_f64.powf((6.0 - number.abs().log10().floor()).max(0.0));
    if scale <= 1e22 { (number * scale).round() / scale } else { number }
}
