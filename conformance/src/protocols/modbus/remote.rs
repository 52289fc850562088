//! A live Modbus device, for `get`, `set` and `scan`.

use anyhow::{Context, Result};
use codec_modbus::{
    Request, Unit,
    frame::{ascii, rtu, tcp},
    message::ExceptionCode,
};
use gaswire_driver::{
    Error, Line,
    protocol::{Modbus, ModbusAscii, ModbusRtu, ModbusTcp},
};

use super::{Wire as Framing, words};
use crate::{
    Direction,
    dissect::{Composed, Words, encoded, is_named},
    link::{Parity, Serial},
    operate::*,
    protocols::mf1::remote::{effect, open_valve},
    record::Value,
};

/// The functions that `get` takes in the place of a name.
const READS: [&str; 8] = [
    "read-coils",
    "read-discrete-inputs",
    "read-holding-registers",
    "read-input-registers",
    "read-exception-status",
    "report-server-id",
    "read-file-records",
    "read-device-id",
];

const fn even(baud: u32) -> Serial {
    Serial::new(baud).with_parity(Parity::Even)
}

const SERIAL: [Serial; 10] = [
    even(9600),
    even(19_200),
    Serial::new(9600),
    Serial::new(19_200),
    even(38_400),
    Serial::new(38_400),
    even(115_200),
    Serial::new(115_200),
    even(57_600),
    Serial::new(57_600),
];
const ASCII_SERIAL: [Serial; 4] =
    [even(9600), even(9600).with_data_bits(7), even(19_200), even(19_200).with_data_bits(7)];

/// Defines a framing's `Remote`, and makes the driver's protocol a `Dialect`.
macro_rules! remote {
    ($name:ident, $protocol:ident, $framing:expr, $serial:expr) => {
        pub static $name: Remote = Remote {
            serial: &$serial,
            address: Some(1),
            compose: |words| compose($framing, words),
            open: Talk::<$protocol>::open,
            search: Some(Search {
                nobody: Some(248),
                is_for_tcp: matches!($framing, Framing::Tcp),
                ..Search::of(None, 1..=247)
            }),
        };

        impl Dialect for $protocol {
            const PROTOCOL: Self = Self;
            const GREETING: &[&str] = &["read-input-registers", "0"];

            fn carry(line: &mut Line<Self, Wire>, frame: &[u8], effect: Effect) -> Result<Vec<u8>> {
                carry($framing, line, frame, effect)
            }

            fn effect(name: &str) -> Effect {
                effect(name)
            }

            fn follow_up(
                talk: &mut Talk<Self>,
                unit: u8,
                words: &[&str],
                sent: &[Value],
            ) -> Result<Vec<String>> {
                open_valve(talk, unit, words, sent)
            }

            fn identify(talk: &mut Talk<Self>, unit: u8) -> Result<Identity> {
                identify(talk, unit)
            }
        }
    };
}

remote!(RTU, ModbusRtu, Framing::Rtu, SERIAL);
remote!(ASCII, ModbusAscii, Framing::Ascii, ASCII_SERIAL);
remote!(TCP, ModbusTcp, Framing::Tcp, [even(9600)]);

fn compose(framing: Framing, given: &Words<'_>) -> Result<Composed> {
    match given.words[..] {
        ["get", name, ..] if READS.iter().any(|read| is_named(name, read)) => {
            words::frames(framing, &Words { words: given.words[1..].into(), ..*given })
        }
        _ => words::frames(framing, given),
    }
}

fn carry<P: Modbus>(
    framing: Framing,
    line: &mut Line<P, Wire>,
    frame: &[u8],
    effect: Effect,
) -> Result<Vec<u8>> {
    let parts = |transaction, unit: Unit, pdu: &[u8]| (transaction, unit, pdu.to_vec());
    let (transaction, unit, pdu) = match framing {
        Framing::Rtu => rtu::Frame::decode(frame, Direction::Host)
            .complete()
            .map(|it| parts(0, it.unit, it.pdu)),
        Framing::Ascii => {
            ascii::Frame::decode(frame).complete().map(|it| parts(0, it.unit, it.pdu.as_ref()))
        }
        Framing::Tcp => {
            tcp::Frame::decode(frame).complete().map(|it| parts(it.transaction, it.unit, it.pdu))
        }
    }
    .context("the words make no request")?;
    let answer = call(line, unit.0, &Request::decode(&pdu)?, effect)?;
    let Some(reply) = answer.map(|answer| answer.decode()).transpose()? else {
        return Ok(Vec::new());
    };
    framing.frame(transaction, unit, &encoded(Request::MAX_LEN, |buffer| reply.encode(buffer))?)
}

fn identify<P: Dialect>(talk: &mut Talk<P>, address: u8) -> Result<Identity> {
    let is_gateways = |error: &anyhow::Error| {
        let codes = [ExceptionCode::GATEWAY_PATH_UNAVAILABLE, ExceptionCode::GATEWAY_TARGET_SILENT];
        matches!(error.downcast_ref(), Some(Error::Modbus(refusal))
            if codes.iter().any(|code| refusal.found() == Some(code.0.into())))
    };
    // An MF1 has seven input registers, and three holding registers and no more.
    let has_inputs = match talk.get(address, &["read-input-registers", "0", "7"]) {
        Err(error) if is_gateways(&error) => return Err(error),
        inputs => if_there(inputs)?.is_some(),
    };
    let mut has = |count| if_there(talk.get(address, &["read-holding-registers", "0", count]));
    let is_like_mf1 = has_inputs && has("3")?.is_some() && has("4")?.is_none();
    // Many devices stay silent on a function that they lack.
    let facts = talk.get(address, &["read-device-id"]).map(|it| it.values).unwrap_or_default();
    let (device, reading, remark) = match (is_like_mf1, has_inputs) {
        (true, _) => (Some("mf1"), "flow", Some("it has an MF1's registers, but check its label")),
        (false, true) => (None, "read-input-registers 0", None),
        (false, false) => (None, "read-holding-registers 0", None),
    };
    Ok(Identity { address, device, facts, reading, remark })
}
