//! `gaswire decode`

use std::{
    fs::File,
    io::{self, BufWriter, Read, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use clap::ValueEnum;
use codec_core::Direction;

use super::{Status, protocol_parser};
use crate::{
    capture::{self, Form},
    dissect::{Chunk, Decoder, Device, Protocol},
    print::TextPrinter,
    record::{Kind, Record},
};

/// Explain a capture, frame by frame
#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// The capture; without it, standard input
    file: Option<PathBuf>,
    /// The capture's form
    #[arg(long, default_value = "auto", value_parser = Form::parse)]
    input: Form,
    /// How to print the records
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// An instrument that is there, with its factory defaults
    #[arg(long, value_name = "NAME[@ADDRESS]")]
    device: Vec<Device>,
    /// Who sent the traffic, where the capture does not say
    #[arg(long, value_enum)]
    from: Option<Sender>,
    /// Fail on anything but clean frames
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Sender {
    Host,
    Device,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let input: Box<dyn Read> = match &self.file {
            Some(path) => Box::new(
                File::open(path).with_context(|| format!("cannot open {}", path.display()))?,
            ),
            None => Box::new(io::stdin()),
        };
        let from = self.from.map(|sender| match sender {
            Sender::Host => Direction::Host,
            Sender::Device => Direction::Device,
        });
        let mut decoder = Decoder::new(self.protocol, &self.device)?;
        let colour = anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
        let mut text = TextPrinter::new(self.protocol.medium, colour);
        let mut out = BufWriter::new(io::stdout().lock());
        let (mut written, mut records, mut frames, mut faulty) = (Ok(()), 0, 0, false);
        let mut sink = |record: Record| {
            records += 1;
            frames += usize::from(record.kind == Kind::Frame);
            faulty |= record.kind == Kind::Invalid
                || self.strict && (record.kind != Kind::Frame || record.suspect);
            written = match self.format {
                Format::Text => out.write_all(text.format(&record).as_bytes()),
                Format::Json => serde_json::to_writer(&mut out, &record)
                    .map_err(io::Error::from)
                    .and_then(|()| writeln!(out)),
            };
        };
        capture::read(input, self.input, self.protocol.medium, &mut |chunk| {
            decoder.feed(&Chunk { from: chunk.from.or(from), ..*chunk }, &mut sink);
        })?;
        decoder.flush(&mut sink);
        written.and_then(|()| out.flush())?;
        Ok(if faulty || records > 0 && frames == 0 { Status::Faulty } else { Status::Fine })
    }
}
