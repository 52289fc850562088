//! A serial line's traffic as text.
//!
//! Each line goes to one reader: `table`, `terminal` for a text protocol as it is, or `hex_log`.
//! That one reads a row of a `dump`, or finds the line's `run` of bytes and has it `judge`d.
//! All hand their bytes to `wire`, which keeps what one line says about the next.

mod base;
mod dump;
mod hex_log;
mod judge;
mod literal;
mod quirks;
mod run;
mod spelling;
mod table;
mod terminal;
mod wire;

use anyhow::Result;
use hex_log::HexLog;
pub use hex_log::bytes_of;
use table::Rows;
use terminal::Terminal;
use wire::Wire;

use super::{
    Form,
    lines::{self, Line, Reader},
    log::Log,
    looks::is_byte,
    prefix::Prefix,
};
use crate::{
    dissect::{Chunk, Medium},
    protocols::Protocol,
    text_file,
};

pub struct SerialLog<'s> {
    wire: Wire<'s>,
    medium: Medium,
    rows: Rows,
    hex: HexLog,
    terminal: Option<Terminal>,
}

impl<'s> SerialLog<'s> {
    pub fn new(form: Form, protocol: &'static Protocol, log: Log<'s>) -> Self {
        let (medium, wire) = (protocol.medium, Wire::new(form, protocol, log));
        let terminal = Terminal::of(protocol).filter(|_| form == Form::Auto);
        let rows = Rows::new(matches!(medium, Medium::Text { .. }));
        Self { wire, medium, rows, hex: HexLog::new(form, medium == Medium::Payloads), terminal }
    }

    /// Characters that are as many as a count says are just what one read or write moved.
    /// So they may be part of a frame, which otherwise does not reach across a line end.
    fn counted_text(&mut self, number: u64, text: &str) -> Option<()> {
        let line_end =
            if let Medium::Text { line_end } = self.medium { Some(line_end) } else { None };
        let (prefix, text) = match self.wire.announced() {
            Some(_) => (Prefix::default(), text),
            None => {
                let at = text.find("Length ").filter(|_| line_end == Some(b""))?;
                let (head, text) = text.split_at(at + text[at..].find(": ")? + 2);
                (Prefix::gather(head), text.trim_end_matches('\t'))
            }
        };
        let length = prefix.length.or(self.wire.announced())?;
        let is_hex = text.contains(' ') && text.split_whitespace().all(is_byte);
        let mut data = literal::unquoted(text).filter(|_| !is_hex)?;
        while data.len() > length && data.ends_with(b" ") {
            data.pop();
        }
        match line_end {
            Some(end) if data.len() + end.len() == length && !data.ends_with(end) => {
                data.extend(end)
            }
            None if !text.contains('\\') => return None,
            _ => {}
        }
        (data.len() == length && Prefix::header(text).is_none_or(|it| it.from.is_none())).then(
            || {
                let place = self.wire.place(number, &prefix, length);
                self.wire.data(Chunk { data: &data, ..place });
            },
        )
    }
}

impl Reader for SerialLog<'_> {
    fn line(&mut self, line: &Line<'_>) -> Result<()> {
        let (text, encoding) = text_file::decode(line.bytes);
        let has_frame = self.terminal.as_ref().is_some_and(|terminal| terminal.has_frame(&text));
        if self.counted_text(line.number, &text).is_some()
            || !has_frame && self.rows.line(line.number, &lines::visible(&text), &mut self.wire)
        {
            return Ok(());
        }
        let is_taken = self.terminal.as_mut().is_some_and(|terminal| terminal.takes(&text));
        match &mut self.terminal {
            Some(terminal) if is_taken => terminal.line(line, &text, encoding, &mut self.wire),
            _ => self.hex.line(line.number, &text, &mut self.wire)?,
        }
        Ok(())
    }

    fn begun(&mut self, line: &Line<'_>) -> usize {
        self.terminal.as_mut().map_or(0, |terminal| terminal.begun(line, &mut self.wire))
    }

    fn finish(mut self) {
        self.hex.finish(&mut self.wire);
        self.wire.finish();
    }
}
