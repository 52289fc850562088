//! The logs of other people's tools, chatter and all.

use serde_json::Value;

use super::{assert_frames, column, decode, saved_otherwise, spaced};

pub struct Log {
    name: &'static str,
    pub protocol: &'static str,
    records: &'static str,
    pub text: String,
}

pub fn logs() -> impl Iterator<Item = Log> {
    include_str!("tool_logs.txt").split("\n=== ").skip(1).map(|sample| {
        let (title, text) = sample.split_once('\n').unwrap();
        let [name, protocol, records] = title.trim().split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{title}")
        };
        Log { name, protocol, records, text: format!("{}\n", text.trim_end_matches('\n')) }
    })
}

fn named(name: &str) -> Log {
    logs().find(|log| log.name == name).unwrap()
}

/// The frames that the logs call R, A and W.
fn frames(protocol: &str) -> &'static [&'static [u8]] {
    match protocol {
        "modbus-rtu" => &[
            b"\x11\x04\0\x08\0\x01\xB2\x98",
            b"\x11\x04\x02\0\x0A\xF8\xF4",
            b"\x11\x06\0\x01\0\x03\x9A\x9B",
        ],
        "modbus-tcp" => &[
            b"\0\x08\0\0\0\x06\x11\x04\0\x08\0\x01",
            b"\0\x08\0\0\0\x05\x11\x04\x02\0\x0A",
            b"\0\x09\0\0\0\x0B\x11\x10\0\x01\0\x02\x04\0\xC8\0\x01",
        ],
        "modbus-ascii" => &[b":110400080001E2\r\n", b":110402000ADF\r\n"],
        "mks-g" => &[b"@@@007F?;FF", b"@@@000ACK12.50;FF"],
        _ => &[b"\0\x0E\x01\x01\x01", b"\0\x8E\x24\0"],
    }
}

#[track_caller]
fn assert_records(log: &Log, input: impl AsRef<[u8]>) {
    let output = decode(&format!("-p {}", log.protocol), &input);
    let short = |record: &Value| {
        let known = frames(log.protocol).iter().position(|it| record["bytes"] == spaced(it));
        match (record["kind"].as_str(), record["from"].as_str(), known) {
            (Some("frame"), Some("host"), Some(index)) => format!(">{}", &"RAW"[index..=index]),
            (Some("frame"), Some("device"), Some(index)) => format!("<{}", &"RAW"[index..=index]),
            _ if record["notes"].to_string().contains("cannot be read") => "!".into(),
            _ => record.to_string(),
        }
    };
    let records: Vec<_> = output.records().iter().map(short).collect();
    assert_eq!(records.join(" "), log.records, "{}: {}", log.name, input.as_ref().escape_ascii());
}

#[test]
fn every_log_gives_its_frames_and_nothing_else() {
    logs().for_each(|log| assert_records(&log, &log.text));
}

#[test]
fn encoding_line_ends_and_a_title_change_nothing() {
    for log in ["pymodbus 2.5", "EPICS asyn", "Saleae 2", "SavvyCAN"].map(named) {
        saved_otherwise(&log.text).iter().for_each(|input| assert_records(&log, input));
    }
    let log = named("SSCOM");
    assert_records(&log, encoding_rs::GBK.encode(&log.text).0);
}

#[test]
fn chatter_is_counted_and_keeps_the_pairing_and_damage_breaks_it() {
    let output = decode("-p modbus-rtu --strict", named("pymodbus 2.5").text);
    assert_eq!((output.status, &*column(&output, "/values/0/name")[1]), (0, "input-8"));
    assert!(output.stderr.contains("10 lines of chatter were passed over"), "{}", output.stderr);
    let output = decode("-p modbus-rtu --strict", named("damage is no chatter").text);
    assert_eq!(output.status, 1);
    assert_eq!(column(&output, "/notes/0").pop().unwrap(), "its request was not seen");
}

#[test]
fn an_option_settles_what_no_checksum_does() {
    let log = named("numbers that nothing settles");
    assert!(decode("-p modbus-tcp", &log.text).stdout.contains("--input hex or --input decimal"));
    let [request, reply] = [0, 1].map(|index| spaced(frames("modbus-tcp")[index]));
    assert_frames("-p modbus-tcp --input decimal", &log.text, &[&request, &reply]);
    let as_hex = decode("-p modbus-tcp --input hex", &log.text);
    assert_eq!(column(&as_hex, "/frame/unit"), ["23", "23"]);

    let table = "ID,Data\n465,1 16\n";
    assert!(decode("-p devicenet", table).stdout.contains("--input hex or --input decimal"));
    for (form, id, bytes) in [("hex", "1125", "01 16"), ("decimal", "465", "01 10")] {
        let output = decode(&format!("-p devicenet --input {form}"), table);
        assert_eq!([column(&output, "/frame/id"), column(&output, "/bytes")], [[id], [bytes]]);
    }
}

#[test]
fn named_fields_give_identifiers_and_times() {
    for log in logs().filter(|log| log.protocol == "devicenet" && log.records == ">R <A") {
        let output = decode("-p devicenet", &log.text);
        assert_eq!(column(&output, "/frame/id"), ["1124", "1123"], "{}", log.name);
        let times: Vec<f64> = column(&output, "/time").iter().flat_map(|t| t.parse()).collect();
        let step = times.first().map(|first| ((times[1] - first) * 1e3).round());
        assert_eq!(step, (log.name != "PCAN-Explorer").then_some(250.0), "{}", log.name);
    }
    let output = decode("-p modbus-rtu", named("a table of frames").text);
    assert_eq!(column(&output, "/time"), ["0.0", "1.0", "1.02"]);
}
