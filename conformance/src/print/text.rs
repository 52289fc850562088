//! One aligned line a record: place, direction, bytes, meaning.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use codec_core::Direction;

use super::push_printable;
use crate::{
    dissect::Medium,
    record::{Datum, Kind, Record, hex_text},
};

const PLACE_WIDTH: usize = 11;
const FROM_WIDTH: usize = 6;
const WIRE_WIDTH: usize = 32;
const NODE_WIDTH: usize = 6;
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
    colour: bool,
    /// Times are shown from the first one on.
    start: Option<f64>,
    line: String,
    scratch: String,
}

impl TextPrinter {
    pub fn new(medium: Medium, colour: bool) -> Self {
        Self { medium, colour, start: None, line: String::new(), scratch: String::new() }
    }

    /// The record's text, with its line end.
    pub fn format(&mut self, record: &Record) -> &str {
        self.line.clear();
        self.place(record);
        match record.from {
            Some(Direction::Host) => self.styled(HOST, "  host    "),
            Some(Direction::Device) => self.styled(DEVICE, "  device  "),
            None => self.line.push_str("  ?       "),
        }
        self.wire(record);
        if self.medium == Medium::Can {
            self.node(record);
        }
        self.meaning(record);
        self.line.push('\n');
        if let Some(offset) = record.error.as_ref().and_then(|fault| fault.offset) {
            self.point_at(record, offset);
        }
        &self.line
    }

    fn place(&mut self, record: &Record) {
        let mut digits = itoa::Buffer::new();
        self.scratch.clear();
        match (record.time, record.line) {
            (Some(time), _) => {
                let seconds = time - *self.start.get_or_insert(time);
                #[expect(clippy::cast_possible_truncation, reason = "it saturates")]
                let micros = (seconds.abs() * 1e6 + 0.5) as u64;
                self.scratch.push_str(if seconds < 0.0 { "-" } else { "" });
                self.scratch.push_str(digits.format(micros / 1_000_000));
                self.scratch.push('.');
                self.scratch.push_str(&digits.format(1_000_000 + micros % 1_000_000)[1..]);
            }
            (None, Some(line)) => self.scratch.extend(["line ", digits.format(line)]),
            (None, None) => {
                if let Some(offset) = record.offset {
                    self.scratch.extend(["byte ", digits.format(offset)]);
                }
            }
        }
        pad(&mut self.line, PLACE_WIDTH.saturating_sub(self.scratch.len()));
        self.styled_scratch(QUIET);
    }

    fn wire(&mut self, record: &Record) {
        self.scratch.clear();
        if let Some(id) = record.frame.get("id").and_then(Datum::as_integer::<u32>) {
            match u16::try_from(id) {
                Ok(id @ ..0x800) => {
                    let digit = |shift: u16| {
                        char::from(b"0123456789ABCDEF"[usize::from(id >> shift & 0xF)])
                    };
                    self.scratch.extend([digit(8), digit(4), digit(0), ' ']);
                }
                _ => _ = write!(self.scratch, "{id:08X} "),
            }
        }
        let shown = &record.data()[..record.data().len().min(WIRE_WIDTH + 1)];
        match self.medium {
            _ if record.secret => self.scratch.push_str("(hidden)"),
            Medium::Text { line_end } => {
                let text = shown.strip_suffix(line_end).filter(|_| record.kind == Kind::Frame);
                spell(self.medium, &mut self.scratch, text.unwrap_or(shown));
            }
            medium => spell(medium, &mut self.scratch, shown),
        }
        if self.scratch.len() > WIRE_WIDTH {
            self.scratch.truncate(WIRE_WIDTH - 2);
            self.scratch.push_str("..");
        }
        let gap = WIRE_WIDTH + 2 - self.scratch.len();
        self.styled_scratch(QUIET);
        pad(&mut self.line, gap);
    }

    /// On a bus of many nodes, the identifier is too hard to read for whom a frame concerns.
    fn node(&mut self, record: &Record) {
        let start = self.line.len();
        if let Some(node) = record.node {
            self.line.extend(["MAC ", itoa::Buffer::new().format(node)]);
        }
        let gap = (start + NODE_WIDTH + 2).saturating_sub(self.line.len());
        pad(&mut self.line, gap);
    }

    fn meaning(&mut self, record: &Record) {
        let len = record.data().len();
        let bytes = if len == 1 { "byte" } else { "bytes" };
        if let Some(channel) = &record.channel {
            self.styled(QUIET, &format!("[{channel}] "));
        }
        match (&record.error, record.kind) {
            (Some(fault), _) => self.styled(FAULT, &format!("invalid: {}", fault.message)),
            (None, Kind::Frame) => push_printable(&mut self.line, &record.summary),
            (None, kind) if len == 0 => self.styled(WARNING, kind.name()),
            (None, kind) => self.styled(WARNING, &format!("{}: {len} {bytes}", kind.name())),
        }
        let mut separator = if record.summary.is_empty() { "" } else { ": " };
        for value in &record.values {
            self.line.push_str(std::mem::replace(&mut separator, ", "));
            push_printable(&mut self.line, &value.name);
            self.line.push(' ');
            self.scratch.clear();
            _ = match &value.value {
                _ if record.secret => self.scratch.write_str("****"),
                Datum::List(items) if items.is_empty() => self.scratch.write_str("none"),
                Datum::Text(text) if text.is_empty() => self.scratch.write_str("\"\""),
                // A scaled count has endless digits, of which a person wants the first few.
                Datum::Float(number) => write!(self.scratch, "{}", seven_digits(*number)),
                other => write!(self.scratch, "{other}"),
            };
            if let Some(unit) = &value.unit {
                self.scratch.extend([" ", unit]);
            }
            self.styled_scratch(VALUE);
        }
        for note in &record.notes {
            self.scratch.clear();
            self.scratch.extend(["  (", note, ")"]);
            self.styled_scratch(if record.suspect { WARNING } else { QUIET });
        }
    }

    /// Two more lines: the bytes around the fault, and a mark under it.
    fn point_at(&mut self, record: &Record, offset: usize) {
        let bytes = record.data();
        if record.secret || offset >= bytes.len() {
            return;
        }
        let (first, end) = (offset.saturating_sub(CONTEXT), bytes.len().min(offset + CONTEXT));
        let width = |bytes: &[u8]| {
            let mut text = String::new();
            spell(self.medium, &mut text, bytes);
            text.len()
        };
        let (through, own) = (width(&bytes[first..=offset]), width(&bytes[offset..=offset]));
        let indent = PLACE_WIDTH + FROM_WIDTH + 4;
        pad(&mut self.line, indent - 2);
        self.line.push_str(if first > 0 { ".." } else { "  " });
        spell(self.medium, &mut self.line, &bytes[first..end]);
        self.line.push_str(if end < bytes.len() { "..\n" } else { "\n" });
        pad(&mut self.line, indent + through - own);
        self.styled(FAULT, &"^".repeat(own));
        self.line.push('\n');
    }

    fn styled(&mut self, style: Style, text: &str) {
        push_styled(&mut self.line, self.colour.then_some(style), text);
    }

    fn styled_scratch(&mut self, style: Style) {
        push_styled(&mut self.line, self.colour.then_some(style), &self.scratch);
    }
}

fn push_styled(out: &mut String, style: Option<Style>, text: &str) {
    let Some(style) = style else { return push_printable(out, text) };
    _ = write!(out, "{style}");
    push_printable(out, text);
    _ = write!(out, "{style:#}");
}

/// Appends bytes as ASCII: characters for a text protocol, otherwise hex.
fn spell(medium: Medium, out: &mut String, bytes: &[u8]) {
    let Medium::Text { .. } = medium else { return hex_text::push(out, bytes) };
    for &byte in bytes {
        match byte {
            b'"' | b'\'' => out.push(byte.into()),
            _ => out.extend(byte.escape_ascii().map(char::from)),
        }
    }
}

fn pad(out: &mut String, count: usize) {
    const SPACES: &str = "                                ";
    (0..count / SPACES.len()).for_each(|_| out.push_str(SPACES));
    out.push_str(&SPACES[..count % SPACES.len()]);
}

/// Rounds to seven significant digits, but never into the whole part.
fn seven_digits(number: f64) -> f64 {
    let scale = 10_f64.powf((6.0 - number.abs().log10().floor()).max(0.0));
    if scale <= 1e22 { (number * scale).round() / scale } else { number }
}
