//! Reads captures, in whatever form they were saved, and follows them into records.
//!
//! Every reader streams: it reports what it has read before it waits for more.

mod can;
#[cfg(feature = "cli")]
mod chunks;
mod columns;
mod detect;
mod follow;
mod lines;
mod log;
mod looks;
mod packets;
mod prefix;
pub(crate) mod properties;
mod serial;
mod source;
mod trial;

use std::io::Read;

use anyhow::{Result, ensure};
#[cfg(feature = "cli")]
pub use chunks::chunks;
use detect::Container;
use encoding_rs_io::DecodeReaderBytesBuilder;
pub use follow::{Settings, decode};
#[cfg(feature = "cli")]
pub use packets::USB_ADVICE;
use source::Source;

use crate::{
    dissect::{Chunk, Medium},
    protocols::Protocol,
    record::{Kind, Record},
};

/// The form of a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Form {
    /// Tell from the content
    #[default]
    Auto,
    /// The bytes of the line, and nothing else
    Raw,
    /// Hex text. A first column that could be data is data
    Hex,
    /// Hex text whose first column is an offset, a count or a time
    Dump,
    /// The log or screen form of candump
    Candump,
    /// Vector ASC
    Asc,
    /// PEAK TRC
    Trc,
    /// The text of a USB-CAN adapter
    Slcan,
    /// pcap or pcapng
    Pcap,
    /// Text whose numbers are decimal
    Decimal,
}

/// One bus, line or connection of a capture. Each is followed by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Channel<'a> {
    /// The CAN interface or the TCP server.
    name: &'a str,
    /// Tells a server's connections apart.
    connection: u64,
}

/// What a reader found.
enum Event<'a> {
    Data(Channel<'a>, Chunk<'a>),
    /// The last line, which lacks this line end: it was never typed, or the line is cut short.
    Unended(Chunk<'a>, &'static [u8]),
    /// No frame reaches across this place.
    Boundary(Channel<'a>),
    /// Traffic is missing here: of this channel, or of any.
    Gap(Option<Channel<'a>>),
    /// Something that is no traffic of the protocol.
    Skipped(Box<Record>),
    /// Something about the capture as a whole that its user should know.
    Remark(String),
}

type Events<'s> = &'s mut dyn FnMut(Event<'_>);

/// The record of something that never reaches a dissector.
fn skipped(bytes: &[u8], time: Option<f64>, line: Option<u64>, note: String) -> Box<Record> {
    let mut record = Record { time, line, ..Record::new(Kind::Skipped, bytes) };
    record.warn(note);
    record.into()
}

fn read(
    input: &mut dyn Read,
    form: Form,
    protocol: &'static Protocol,
    events: Events<'_>,
) -> Result<()> {
    let (name, is_can) = (protocol.name, protocol.medium == Medium::Can);
    match form {
        Form::Raw | Form::Dump => {
            ensure!(!is_can, "{name} travels in CAN frames, which that --input does not hold");
        }
        Form::Candump | Form::Asc | Form::Trc | Form::Slcan => {
            ensure!(is_can, "that --input holds CAN frames, in which {name} does not travel");
        }
        Form::Auto | Form::Hex | Form::Decimal | Form::Pcap => {}
    }
    let mut source = Source::new(input);
    match detect::container(&mut source, form, protocol.medium)? {
        Container::Raw => read_raw(&mut source, protocol.medium, events),
        Container::Packets => packets::read(&mut source, protocol, events),
        Container::Text => read_text(&mut source, form, protocol, events),
        Container::Utf16(encoding) => {
            let mut builder = DecodeReaderBytesBuilder::new();
            let mut utf8 = builder.encoding(Some(encoding)).build(source.into_rest());
            read_text(&mut Source::new(&mut utf8), form, protocol, events)
        }
    }
}

fn read_raw(source: &mut Source<'_>, medium: Medium, events: Events<'_>) -> Result<()> {
    if medium == Medium::Payloads {
        const LARGEST: usize = 64 << 10;
        let is_larger = source.fill(LARGEST + 1)?;
        ensure!(!is_larger, "raw input is one payload, which has a limit of {LARGEST} bytes");
    }
    while source.fill(1)? {
        events(Event::Data(Channel::default(), Chunk { data: source.held(), ..Chunk::default() }));
        source.consume(source.held().len());
    }
    Ok(())
}

fn read_text(
    source: &mut Source<'_>,
    form: Form,
    protocol: &'static Protocol,
    events: Events<'_>,
) -> Result<()> {
    let log = log::Log::new(events);
    match protocol.medium {
        Medium::Can => lines::read(source, can::CanLog::new(form, protocol, log)),
        _ => lines::read(source, serial::SerialLog::new(form, protocol, log)),
    }
}
