use codec_core::{
    Failure,
    {Kind, writer::Writer},
};

use crate::{Error, ErrorKind};

#[test]
fn messages_say_where_and_why() {
    let error = |kind, expected: i32, found: i32| {
        Error::new(kind).with_expected(expected).with_found(found)
    };
    let messages = [
        (Error::new(ErrorKind::Range), "out of range"),
        (Error::new(ErrorKind::Range).with_found(-3), "out of range: found -3"),
        (
            error(ErrorKind::Sum, 0x51, 0x1241).at(15),
            "wrong sum at byte 15: expected 0x51, found 0x1241",
        ),
        (error(ErrorKind::Start, 64, 0).at(0), "no start at byte 0: expected '@', found 0x00"),
        (error(ErrorKind::Long, 125, 126), "too long: limit 125, found 126"),
        (Error::new(ErrorKind::Range).with_expected(u32::MAX).with_found(u64::MAX), "out of range"),
    ];
    for (error, message) in messages {
        assert_eq!(error.to_string(), message);
    }
    let debug = "Error { kind: Sum, offset: Some(2), expected: None, found: None }";
    assert_eq!(format!("{:?}", Error::from(ErrorKind::Sum).at(2)), debug);
}

#[test]
fn details_can_be_set_twice_and_moved() {
    let error = Error::new(ErrorKind::Sum)
        .at(1)
        .at(2)
        .with_found(3)
        .with_found(4)
        .with_expected(5)
        .with_expected(6);
    assert_eq!(
        (error.within(10).offset(), error.found(), error.expected()),
        (Some(12), Some(4), Some(6))
    );
    assert_eq!(Error::new(ErrorKind::Sum).within(10).offset(), None);
    assert_eq!(size_of::<Error>(), 12);
}

#[test]
fn only_a_decoders_causes_are_wire_kinds() {
    let codes: Vec<_> = ErrorKind::WIRE.iter().map(|kind| kind.code()).collect();
    assert_eq!(codes, ["start", "sum", "short", "long"]);
}

#[test]
fn a_writer_fills_its_buffer_or_says_how_much_it_needs() {
    let write = |buffer: &mut [u8]| {
        let mut writer = Writer::new(buffer);
        writer.byte(b'@').bytes(b"ab").hex(0x9A).hex(0xF0);
        assert_eq!(writer.position(), 7);
        writer.finish::<ErrorKind>()
    };
    let mut buffer = [b'.'; 8];
    assert_eq!((write(&mut buffer[..7]), &buffer), (Ok(7), b"@ab9AF0."));
    for len in 0..7 {
        let too_small = Error::new(ErrorKind::BufferTooSmall).with_expected(7).with_found(len);
        assert_eq!(write(&mut buffer[..len]), Err(too_small));
    }
}

#[test]
fn a_kind_is_classified_by_its_row_or_else_by_its_table() {
    let failure = |kind| crate::Error::new(kind).failure();
    assert_eq!(failure(ErrorKind::Short), Failure::CutOff);
    assert_eq!(failure(ErrorKind::Sum), Failure::Damaged);
    assert_eq!(failure(ErrorKind::Range), Failure::Value);
    assert!(Failure::Damaged.is_line_fault() && !Failure::Refused.is_line_fault());
}
