//! The library's direct ways from traffic to records.

use gaswire_conformance::{
    Direction,
    decode::{self, Settings},
    record::{Kind, Record},
};

/// Sets the setpoint of node 5 to 0x3000 counts, which is half of an ALTA's full scale.
const HALF_FLOW: (u32, &[u8]) = (0x42C, &[0x01, 0x10, 0x33, 0x01, 0x06, 0x00, 0x30]);

fn with_device(name: &str) -> Settings {
    let mut settings = Settings::default();
    settings.devices.push(name.into());
    settings
}

fn first_value(record: &Record) -> (&str, Option<f64>) {
    (&record.values[0].name, record.values[0].value.as_f64())
}

#[test]
fn bytes_are_all_accounted_for() {
    let records = decode::bytes("mks-g", b"\0@@@001F?;FF@@@000AC", &Settings::default()).unwrap();
    let found: Vec<_> = records.iter().map(|record| (record.kind, record.offset)).collect();
    assert_eq!(
        found,
        [(Kind::Skipped, Some(0)), (Kind::Frame, Some(1)), (Kind::Incomplete, Some(12))]
    );
}

#[test]
fn the_sender_can_be_given() {
    // A write of one register and its confirmation are the same bytes.
    let frame = [0, 1, 0, 0, 0, 6, 1, 6, 0, 1, 0, 3];
    for from in [Direction::Host, Direction::Device] {
        let mut settings = Settings::default();
        settings.from = Some(from);
        assert_eq!(decode::bytes("modbus-tcp", &frame, &settings).unwrap()[0].from, Some(from));
    }
}

#[test]
fn can_frames_are_read_for_the_device_that_is_named() {
    let records = decode::can_frames("devicenet", [HALF_FLOW], &with_device("alta@5")).unwrap();
    assert_eq!(first_value(&records[0]), ("setpoint", Some(50.0)));
}

#[cfg(feature = "capture")]
#[test]
fn a_capture_is_known_by_its_content() {
    let (log, mut records) = ("(12.5) can0 42C#01103301060030\n", Vec::new());
    decode::capture("devicenet", log.as_bytes(), &with_device("alta"), |it| records.push(it))
        .unwrap();
    assert_eq!((records.len(), records[0].time), (1, Some(12.5)));
    assert_eq!(first_value(&records[0]), ("setpoint", Some(50.0)));
}

#[test]
fn what_cannot_be_decoded_is_refused_with_its_cause() {
    let usual = Settings::default();
    for (result, cause) in [
        (decode::bytes("mks", b"", &usual), "no protocol is called"),
        (decode::bytes("devicenet", b"", &usual), "use `can_frames`"),
        (decode::can_frames("uii485", [HALF_FLOW], &usual), "use `bytes`"),
        (decode::bytes("uii485", b"", &with_device("alta")), "it has dcmfc, brooks-gf"),
        (decode::bytes("mks-gauge", b"", &with_device("alta")), "takes no --device but gauge"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
