//! The Unit Instruments RS-485 protocol.

mod catalogue;
mod dissector;
mod probe;
pub mod simulator;
#[cfg(test)]
mod tests;
mod values;
mod words;

use anyhow::{Result, bail};
use codec_uii485::{
    Address, ErrorKind,
    frame::{Control, Deframer, Frame, Packet, Path, Service},
};
pub(crate) use values::explain;

use crate::{
    dissect::{Medium, Protocol, Stream, encoded, wire_codes},
    record::{Fields, Record},
};

pub static PROTOCOL: Protocol = Protocol {
    name: "uii485",
    title: "Unit Instruments DCMFC RS-485 (Brooks L-protocol)",
    medium: Medium::Binary,
    devices: &[],
    error_codes: wire_codes::<ErrorKind>,
    dissector: |_| Stream::boxed(Deframer::default(), dissector::Line::default()),
    encode,
    compose: words::compose,
    examples: &[
        "--address 0x21 get flow",
        "--address 0x21 set setpoint 50",
        "--address 0x21 get gas-identifier 2",
        "--address 0x21 set valve-override off",
        "--address 0x21 monitor flow",
        "--address 0x21 clear reset az-warning",
        "--address 0x21 read 0x6A 1 0xA9",
    ],
    catalogue: |_| catalogue::tables(),
};

const SERVICES: [(Service, &str); 3] =
    [(Service::Read, "read"), (Service::Write, "write"), (Service::Monitor, "monitor")];
const CONTROLS: [(Control, &str); 3] =
    [(Control::Ack, "ACK"), (Control::Nak, "NAK"), (Control::Enq, "ENQ")];

fn name_of<T: PartialEq>(names: [(T, &'static str); 3], code: T) -> &'static str {
    names.into_iter().find(|row| row.0 == code).map_or("", |row| row.1)
}

fn named<T>(names: [(T, &str); 3], fields: &Fields, key: &str) -> Result<T> {
    let (word, [first, second, third]) = (fields.text(key)?, names.each_ref().map(|row| row.1));
    match names.into_iter().find(|row| row.1 == word) {
        Some((code, _)) => Ok(code),
        None => bail!("`{key}` must be {first}, {second} or {third}, not {word}"),
    }
}

fn encode(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let data = fields.optional("data", Fields::hex)?.unwrap_or_default();
    let frame = match fields.get("control") {
        Some(_) => Frame::Control(named(CONTROLS, fields, "control")?),
        None => Frame::Packet(Packet {
            address: Address::new(fields.integer("address")?)?,
            service: named(SERVICES, fields, "service")?,
            path: Path {
                class: fields.integer("class")?,
                instance: fields.integer("instance")?,
                attribute: fields.integer("attribute")?,
            },
            data: &data,
        }),
    };
    encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))
}
