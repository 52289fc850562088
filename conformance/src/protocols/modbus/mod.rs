//! Modbus RTU, ASCII and TCP.

#[cfg(feature = "cli")]
mod catalogue;
mod dissector;
mod encoder;
#[cfg(feature = "cli")]
mod gate;
mod mf1;
#[cfg(feature = "cli")]
mod probe;
#[cfg(feature = "cli")]
mod remote;
#[cfg(feature = "cli")]
mod samples;
mod simulator;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod words;

use anyhow::Result;
use codec_modbus::{
    ErrorKind, Unit,
    frame::{Tolerances, ascii, rtu, tcp},
};
use dissector::Conversation;

use crate::{
    dissect::{Stream, encoded, wire_codes},
    protocols::entry::*,
};

pub static RTU: Protocol = Protocol {
    name: "modbus-rtu",
    medium: Medium::Binary,
    devices: mf1::DEVICES,
    error_codes: || codes_with(&["checksum"]),
    dissector: |devices| {
        Stream::boxed(
            rtu::Deframer::default(),
            dissector::Rtu(Conversation::new(Wire::Rtu, devices)),
        )
    },
    encode: |record| encoder::record(Wire::Rtu, record),
    models: &[&simulator::RTU],
    #[cfg(feature = "capture")]
    clues: Clues::None,
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "Modbus RTU",
        gate: gate::RTU,
        fuzz: samples::RTU,
        compose: |words| words::frames(Wire::Rtu, words),
        examples: words::EXAMPLES,
        catalogue: catalogue::tables,
        remote: Some(&remote::RTU),
    },
};

pub static ASCII: Protocol = Protocol {
    name: "modbus-ascii",
    medium: Medium::Text { line_end: b"\r\n" },
    devices: mf1::DEVICES,
    error_codes: || codes_with(&["checksum", "hex-digit", "line-end"]),
    dissector: |devices| {
        let framing = ascii::Framing::new(Tolerances::LOWER_CASE | Tolerances::BARE_LINE_FEED);
        let meaning = dissector::Ascii(Conversation::new(Wire::Ascii, devices));
        Stream::boxed(ascii::Deframer::new(framing), meaning)
    },
    encode: |record| encoder::record(Wire::Ascii, record),
    models: &[&simulator::ASCII],
    #[cfg(feature = "capture")]
    clues: Clues::Text(Syntax::Hex),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "Modbus ASCII",
        gate: gate::ASCII,
        fuzz: samples::ASCII,
        compose: |words| words::frames(Wire::Ascii, words),
        examples: words::EXAMPLES,
        catalogue: catalogue::tables,
        remote: Some(&remote::ASCII),
    },
};

pub static TCP: Protocol = Protocol {
    name: "modbus-tcp",
    medium: Medium::Binary,
    devices: mf1::DEVICES,
    error_codes: || codes_with(&["protocol-id", "length"]),
    dissector: |devices| {
        Stream::boxed(
            tcp::Deframer::default(),
            dissector::Tcp(Conversation::new(Wire::Tcp, devices)),
        )
    },
    encode: |record| encoder::record(Wire::Tcp, record),
    models: &[&simulator::TCP],
    #[cfg(feature = "capture")]
    clues: Clues::Tcp(TcpService {
        port: 502,
        header_len: 6,
        frame_len: |bytes| match bytes {
            // After the transaction come the protocol, which is 0, and the length of the rest.
            [_, _, 0, 0, 0, len @ 2..=254, ..] => Some(6 + usize::from(*len)),
            _ => None,
        },
    }),
    #[cfg(feature = "cli")]
    commands: Commands {
        title: "Modbus TCP",
        gate: gate::TCP,
        fuzz: samples::TCP,
        compose: |words| words::frames(Wire::Tcp, words),
        examples: words::EXAMPLES,
        catalogue: catalogue::tables,
        remote: Some(&remote::TCP),
    },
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
    let codes = wire_codes::<ErrorKind>(&[]).into_iter();
    codes.filter(|code| own.contains(code) || !FRAMING.contains(code)).collect()
}
