//! A serial line's traffic as text: in hex, or as a terminal shows a text protocol.

mod dump;
mod hex_log;
mod literal;
mod spelling;
mod terminal;

use anyhow::Result;
use hex_log::HexLog;
use terminal::{Likelihood, Terminal};

use super::{
    Event, Form,
    lines::{self, Line, Reader},
    log::Log,
    prefix::Prefix,
};
use crate::{dissect::Medium, protocols::Protocol, text_file};

pub struct SerialLog<'s> {
    log: Log<'s>,
    /// A line with a time or a direction and no data speaks for the lines under it.
    heading: Prefix,
    hex: HexLog,
    /// For a text protocol, until a line turns out to be hex.
    terminal: Option<Terminal>,
}

impl<'s> SerialLog<'s> {
    pub fn new(form: Form, protocol: &Protocol, log: Log<'s>) -> Self {
        let terminal = Terminal::of(protocol).filter(|_| form == Form::Auto);
        let hex = HexLog::new(form, protocol.medium == Medium::Payloads);
        Self { log, heading: Prefix::default(), hex, terminal }
    }
}

impl Reader for SerialLog<'_> {
    fn line(&mut self, line: &Line<'_>) -> Result<()> {
        let (text, encoding) = text_file::decode(line.bytes);
        let is_hex = self.terminal.as_ref().map(|terminal| terminal.is_hex(&text));
        self.terminal.take_if(|_| is_hex == Some(Likelihood::Certain));
        match self.terminal.as_mut().filter(|_| is_hex == Some(Likelihood::No)) {
            Some(terminal) => {
                terminal.line(line, &text, encoding, &mut self.heading, &mut self.log)
            }
            None => self.hex.line(line.number, &text, &mut self.heading, &mut self.log)?,
        }
        Ok(())
    }

    fn begun(&mut self, line: &Line<'_>) -> usize {
        let Self { terminal, heading, log, .. } = self;
        terminal.as_mut().map_or(0, |terminal| terminal.begun(line, heading, log))
    }

    fn finish(mut self) {
        self.hex.finish(&mut self.log);
        self.log.finish();
    }
}

/// The bytes that the line spells if it is the first of a log in hex.
pub fn bytes_of(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut keep = |event: Event<'_>| {
        if let Event::Data(_, chunk) = event {
            bytes.extend(chunk.data);
        }
    };
    let (mut hex, mut log) = (HexLog::new(Form::Hex, false), Log::new(&mut keep));
    _ = hex.line(1, &lines::visible(text), &mut Prefix::default(), &mut log);
    hex.finish(&mut log);
    bytes
}
