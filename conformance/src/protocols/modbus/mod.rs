//! Modbus RTU, ASCII and TCP.

mod compose;
mod conversation;
mod describe;
mod encode;
mod keys;
mod mf1;
mod probe;
pub mod simulator;
#[cfg(test)]
mod tests;
mod wires;

use anyhow::Result;
use codec_modbus::{
    ErrorKind, ExceptionCode, Unit,
    frame::{Tolerances, ascii, rtu, tcp},
    message::{DeviceObjectId, Diagnostic},
};
use conversation::Conversation;

use crate::{
    dissect::{Medium, Protocol, Stream, encoded, wire_codes},
    print::Table,
};

const EXAMPLES: &[&str] = &[
    "--address 1 read-holding-registers 107 3",
    "--address 1 write-registers 1 10 258",
    "--address 1 --device mf1 get flow",
    "--address 1 --device mf1 set setpoint 50 valve normal",
];

pub static RTU: Protocol = Protocol {
    name: "modbus-rtu",
    title: "Modbus RTU",
    medium: Medium::Binary,
    devices: mf1::DEVICES,
    error_codes: || codes_with(&["checksum"]),
    dissector: |devices| {
        Stream::boxed(rtu::Deframer::default(), wires::Rtu(Conversation::new(Wire::Rtu, devices)))
    },
    encode: |record| encode::record(Wire::Rtu, record),
    compose: |words| compose::frames(Wire::Rtu, words),
    examples: EXAMPLES,
    catalogue,
};

pub static ASCII: Protocol = Protocol {
    name: "modbus-ascii",
    title: "Modbus ASCII",
    medium: Medium::Text { line_end: b"\r\n" },
    devices: mf1::DEVICES,
    error_codes: || codes_with(&["checksum", "hex-digit", "line-end"]),
    dissector: |devices| {
        let framing = ascii::Framing::new(Tolerances::LOWER_CASE | Tolerances::BARE_LINE_FEED);
        let meaning = wires::Ascii(Conversation::new(Wire::Ascii, devices));
        Stream::boxed(ascii::Deframer::new(framing), meaning)
    },
    encode: |record| encode::record(Wire::Ascii, record),
    compose: |words| compose::frames(Wire::Ascii, words),
    examples: EXAMPLES,
    catalogue,
};

pub static TCP: Protocol = Protocol {
    name: "modbus-tcp",
    title: "Modbus TCP",
    medium: Medium::Binary,
    devices: mf1::DEVICES,
    error_codes: || codes_with(&["protocol-id", "length"]),
    dissector: |devices| {
        Stream::boxed(tcp::Deframer::default(), wires::Tcp(Conversation::new(Wire::Tcp, devices)))
    },
    encode: |record| encode::record(Wire::Tcp, record),
    compose: |words| compose::frames(Wire::Tcp, words),
    examples: EXAMPLES,
    catalogue,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wire {
    Rtu,
    Ascii,
    Tcp,
}

impl Wire {
    /// A serial line has no transactions.
    pub fn frame(self, transaction: u16, unit: Unit, pdu: &[u8]) -> Result<Vec<u8>> {
        encoded(ascii::Frame::MAX_LEN, |buffer| match self {
            Self::Rtu => rtu::Frame { unit, pdu }.encode(buffer),
            Self::Ascii => ascii::Frame { unit, pdu }.encode(buffer),
            Self::Tcp => tcp::Frame { transaction, unit, pdu }.encode(buffer),
        })
    }

    fn is_broadcast(self, unit: Unit) -> bool {
        self != Self::Tcp && unit == Unit::BROADCAST
    }
}

/// The codes of the PDU, and those of one framing.
fn codes_with(own: &[&str]) -> Vec<&'static str> {
    const FRAMING: &[&str] =
        &["checksum", "start", "hex-digit", "line-end", "protocol-id", "length"];
    let codes = wire_codes::<ErrorKind>().into_iter();
    codes.filter(|code| own.contains(code) || !FRAMING.contains(code)).collect()
}

fn catalogue(device: Option<&str>) -> Vec<Table> {
    if device.is_some() {
        return mf1::catalogue();
    }
    let functions = compose::USAGE.iter().map(|(function, arguments)| {
        [function.0.to_string(), function.to_string(), (*arguments).into()]
    });
    let exceptions = ExceptionCode::KNOWN.iter().map(|code| [code.0.to_string(), code.to_string()]);
    let diagnostics = Diagnostic::KNOWN.iter().map(|code| [code.0.to_string(), code.to_string()]);
    let objects = DeviceObjectId::KNOWN.iter().map(|id| [id.0.to_string(), id.to_string()]);
    vec![
        Table::new("Functions", ["Code", "Name", "Words after the name"], functions),
        Table::new("Exceptions", ["Code", "Meaning"], exceptions),
        Table::new("Diagnostics", ["Sub-function", "Name"], diagnostics),
        Table::new("Identification objects", ["Id", "Name"], objects),
    ]
}
