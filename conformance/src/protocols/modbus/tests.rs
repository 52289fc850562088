use codec_core::Direction;
use codec_mf1::{Status, Switches};
use codec_modbus::{
    ExceptionCode,
    message::{DeviceObjectId, Diagnostic, Function},
};

use super::{Wire, words};
use crate::{
    dissect::Words,
    record::{Datum, hex_text},
    suite::{Expected, Suite},
};

fn expected(protocol: &str) -> Vec<(Option<Direction>, Expected)> {
    let suite = Suite::built_in();
    let vectors = suite.vectors().iter().filter(|vector| vector.protocol == protocol);
    let records = vectors.flat_map(|vector| {
        vector.expect.iter().map(|record| (record.from.or(vector.input.from), record.clone()))
    });
    records.collect()
}

#[test]
fn every_function_has_a_vector_in_each_direction_and_framing() {
    for protocol in ["modbus-rtu", "modbus-ascii", "modbus-tcp"] {
        let records = expected(protocol);
        for function in Function::KNOWN {
            for sender in [Direction::Host, Direction::Device] {
                let covered = records.iter().any(|(from, record)| {
                    *from == Some(sender)
                        && record.frame.get("function") == Some(&function.0.into())
                        && record.frame.get("exception").is_none()
                });
                assert!(covered, "{protocol}: {function} from {sender:?}");
            }
        }
    }
    assert!(words::USAGE.iter().map(|row| &row.0).eq(Function::KNOWN));
}

#[test]
fn every_code_and_every_name_of_the_mf1_has_a_vector() {
    let records = expected("modbus-rtu");
    let has_key = |key, code: u16| {
        records.iter().any(|(_, record)| record.frame.get(key) == Some(&code.into()))
    };
    for code in ExceptionCode::KNOWN {
        assert!(has_key("exception", code.0.into()), "{code}");
    }
    for code in Diagnostic::KNOWN {
        assert!(has_key("sub_function", code.0), "{code}");
    }
    let values: Vec<_> =
        records.iter().flat_map(|(_, record)| record.values.iter().flatten()).collect();
    let fields =
        "valve gas-table setpoint status flow temperature valve-drive totalizer".split(' ');
    for name in DeviceObjectId::KNOWN.iter().filter_map(|id| id.name()).chain(fields) {
        assert!(values.iter().any(|value| value.name == name), "{name}");
    }
    let flags =
        Status::KNOWN.iter().map(|row| row.1).chain(Switches::KNOWN.iter().map(|row| row.1));
    for flag in flags {
        assert!(values.iter().any(|value| value.value == Datum::from_iter([flag])), "{flag}");
    }
}

/// The PDUs of `line`, or why there are none.
fn composed(device: Option<&str>, unit: u8, line: &str) -> String {
    let words = line.split(' ').collect();
    let words = Words { address: Some(unit), device, words, ..Words::default() };
    match words::frames(Wire::Rtu, &words) {
        Ok(composed) => {
            let pdus = composed.frames.iter().map(|frame| &frame.bytes[1..frame.bytes.len() - 2]);
            Vec::from_iter(pdus.map(hex_text::format)).join(", ")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn words_give_the_requests_of_the_specification() {
    for (line, pdu) in [
        ("read-coils 19 19", "01 00 13 00 13"),
        ("read-discrete-inputs 196 22", "02 00 C4 00 16"),
        ("read-input-registers 8", "04 00 08 00 01"),
        ("write-coil 172 on", "05 00 AC FF 00"),
        ("write-register 1 3", "06 00 01 00 03"),
        ("read-exception-status", "07"),
        ("diagnostics return-query-data 0xA537", "08 00 00 A5 37"),
        ("write-coils 19 1 0 1 1 0 0 1 1 1 0", "0F 00 13 00 0A 02 CD 01"),
        ("read-file-records 4 1 2", "14 07 06 00 04 00 01 00 02"),
        ("write-file-records 4 7 0x06AF", "15 09 06 00 04 00 07 00 01 06 AF"),
        ("mask-write-register 4 0xF2 0x25", "16 00 04 00 F2 00 25"),
        ("read-write-registers 3 6 14 255", "17 00 03 00 06 00 0E 00 01 02 00 FF"),
        ("read-fifo-queue 0x04DE", "18 04 DE"),
        ("read-device-id", "2B 0E 01 00"),
        ("raw 65 01 02", "41 01 02"),
        ("write-register 1", "the words are `write-register ADDRESS VALUE`"),
        ("get-event-log 1", "the words are `get-event-log`"),
        ("read-holding-registers 0 126", "the quantity is out of range: limit 125, found 126"),
        ("get flow", "names such as `flow` need --device mf1"),
    ] {
        assert_eq!(composed(None, 1, line), pdu, "{line}");
    }
    assert_eq!(
        composed(None, 0, "read-coils 0"),
        "unit 0 is the broadcast, which takes only writes"
    );
}

#[test]
fn setting_one_field_of_an_mf1_touches_no_other() {
    const ZEROES: &str =
        "the request changes the zero of the calibration, so it needs --allow-calibration";
    for (line, pdu) in [
        ("get flow", "04 00 01 00 02"),
        ("get valve", "03 00 00 00 01"),
        ("set setpoint 100 valve normal", "10 00 01 00 02 04 42 40 00 0F, 0F 00 00 00 02 01 00"),
        ("set valve close", "0F 00 00 00 02 01 01"),
        ("set gas-table 5", "0F 00 0A 00 04 01 05"),
        ("set wink on", "05 00 06 FF 00"),
        ("set control 0x3C00", "10 00 00 00 01 02 3C 00"),
        ("set autozero on", ZEROES),
        ("set control 0x3C05", ZEROES),
    ] {
        assert_eq!(composed(Some("mf1"), 1, line), pdu, "{line}");
    }
    assert_eq!(composed(Some("mf1-abcd"), 1, "set setpoint 100"), "10 00 01 00 02 04 00 0F 42 40");
}
