//! Writes records in the chosen format.

use std::io::{self, BufWriter, Write};

use super::{TextPrinter, csv, json};
use crate::{dissect::Medium, record::Record};

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// One aligned line a frame
    #[default]
    Text,
    /// One record a line
    Json,
    /// One value a row: time, address, name, value, unit
    Csv,
}

const BUFFER_LEN: usize = 64 << 10;

enum Output<W: Write> {
    Text(W, TextPrinter),
    Json(BufWriter<W>),
    Csv(Box<csv::Table<W>>),
}

pub struct Printer<W: Write> {
    output: Output<W>,
    /// The first failure. Nothing is written after it.
    result: io::Result<()>,
}

impl<W: Write> Printer<W> {
    pub fn new(out: W, format: Format, medium: Medium, colour: bool) -> Self {
        let output = match format {
            Format::Text => Output::Text(out, TextPrinter::new(medium, colour)),
            Format::Json => Output::Json(BufWriter::with_capacity(BUFFER_LEN, out)),
            Format::Csv => Output::Csv(csv::Table::new(out).into()),
        };
        Self { output, result: Ok(()) }
    }

    pub fn print(&mut self, record: &Record) {
        if self.result.is_ok() {
            self.result = match &mut self.output {
                Output::Text(out, text) => {
                    text.append(record);
                    text.drain(BUFFER_LEN, out)
                }
                Output::Json(out) => json::write(out, record),
                Output::Csv(table) => table.write(record),
            };
        }
    }

    /// Prints what the record says, and nothing of how it travelled.
    pub fn print_values(&mut self, record: &Record) {
        match &mut self.output {
            Output::Text(_, text) => text.append_values(record),
            Output::Json(out) if self.result.is_ok() => {
                self.result = json::write_values(out, record)
            }
            _ => self.print(record),
        }
    }

    /// Fails if anything so far could not be written.
    pub fn flush(&mut self) -> io::Result<()> {
        if self.result.is_ok() {
            self.result = match &mut self.output {
                Output::Text(out, text) => text.drain(1, out).and_then(|()| out.flush()),
                Output::Json(out) => out.flush(),
                Output::Csv(table) => table.flush(),
            };
        }
        self.result.as_ref().copied().map_err(|error| error.kind().into())
    }

    pub fn finish(mut self) -> io::Result<()> {
        _ = self.flush();
        self.result
    }
}
