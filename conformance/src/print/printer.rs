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

pub enum Printer<W: Write> {
    Text(W, TextPrinter),
    Json(BufWriter<W>),
    Csv(Box<csv::Table<W>>),
}

impl<W: Write> Printer<W> {
    pub fn new(out: W, format: Format, medium: Medium, colour: bool) -> Self {
        match format {
            Format::Text => Self::Text(out, TextPrinter::new(medium, colour)),
            Format::Json => Self::Json(BufWriter::with_capacity(BUFFER_LEN, out)),
            Format::Csv => Self::Csv(csv::Table::new(out).into()),
        }
    }

    pub fn print(&mut self, record: &Record) -> io::Result<()> {
        match self {
            Self::Text(out, text) => {
                text.append(record);
                text.drain(BUFFER_LEN, out)
            }
            Self::Json(out) => json::write(out, record),
            Self::Csv(table) => table.write(record),
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Text(out, text) => text.drain(1, out).and_then(|()| out.flush()),
            Self::Json(out) => out.flush(),
            Self::Csv(table) => table.flush(),
        }
    }
}
