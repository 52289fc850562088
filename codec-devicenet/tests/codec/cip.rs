//! CIP values: literal bytes, both sides of every limit, and round trips.

use std::fmt::Debug;

use codec_devicenet::{
    ErrorKind,
    cip::{
        CalendarDate, Context, DataType, Date, EPath, Number, Quantity, Segment, ShortString, Unit,
        Value,
    },
};
use proptest::prelude::*;

use crate::support::{bytes, kind, seeded};

/// Leaked, so that a value can borrow from it.
pub fn hex(text: &str) -> &'static [u8] {
    bytes(text).leak()
}

pub fn refusal<'a>(value: impl Value<'a>) -> ErrorKind {
    kind(value.encode(&mut [0; 300]))
}

/// `value` is exactly these bytes, on a dirty buffer and on no shorter one.
#[track_caller]
pub fn is<T: Value<'static> + PartialEq + Debug>(value: T, bytes: &str) {
    let bytes = hex(bytes);
    assert_eq!(T::decode(bytes), Ok(value));
    let mut buffer = vec![0xA5; bytes.len()];
    assert_eq!((value.encode(&mut buffer), &buffer[..]), (Ok(bytes.len()), bytes));
    for len in 0..bytes.len() {
        assert_eq!(kind(value.encode(&mut buffer[..len])), ErrorKind::BufferTooSmall);
        assert_ne!(T::decode(&bytes[..len]), Ok(value));
    }
}

fn day(year: u16, month: u8, day: u8) -> CalendarDate {
    CalendarDate { year, month, day }
}

#[test]
fn elementary_types_are_little_endian() {
    is(-2_i8, "FE");
    is(-200_i16, "38 FF");
    is(-2_i32, "FE FF FF FF");
    is(i64::MIN, "00 00 00 00 00 00 00 80");
    is(0xFE_u8, "FE");
    is(36_u16, "24 00");
    is(0x0051_2532_u32, "32 25 51 00");
    is(0x0102_0304_0506_0708_u64, "08 07 06 05 04 03 02 01");
    is(100.0_f32, "00 00 C8 42");
    is(f32::MAX, "FF FF 7F 7F");
    is(false, "00");
    is(true, "01");
    is((), "");
    is(DataType::Int, "C3");
    is(DataType::Real, "CA");
    is(Unit::SCCM, "00 14");
    assert_eq!([DataType::Int.name(), DataType::Real.name()], ["INT", "REAL"]);
}

#[test]
fn wrong_lengths_and_values_say_where() {
    let long = u16::decode(&[1, 2, 3]).unwrap_err();
    assert_eq!((long.kind(), long.offset(), long.found()), (ErrorKind::TooLong, Some(2), Some(3)));
    assert_eq!(kind(f32::decode(&[0; 3])), ErrorKind::TooShort);
    let two = bool::decode(&[2]).unwrap_err();
    assert_eq!((two.kind(), two.offset(), two.found()), (ErrorKind::Value, Some(0), Some(2)));
    assert_eq!(kind(DataType::decode(&[0xC4])), ErrorKind::Value);
}

#[test]
fn nan_and_infinity_are_read_but_never_sent() {
    assert!(f32::decode(hex("00 00 C0 7F")).unwrap().is_nan());
    for real in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        assert_eq!(refusal(real), ErrorKind::NotFinite);
    }
}

#[test]
fn a_short_string_has_a_length_and_no_terminator() {
    is(ShortString(b"GRT1-DRT"), "08 47 52 54 31 2D 44 52 54");
    is(ShortString(b""), "00");
    assert_eq!(ShortString(&[b'x'; 255]).encode(&mut [0; 256]), Ok(256));
    assert_eq!(refusal(ShortString(&[b'x'; 256])), ErrorKind::Range);
    assert_eq!(kind(ShortString::decode(b"\x01CM")), ErrorKind::TooLong);
    assert_eq!(ShortString(b"CM").as_str(), Some("CM"));
    assert_eq!(ShortString("é".as_bytes()).as_str(), None);
}

#[test]
fn dates_count_days_from_1972() {
    is(Date(10227), "F3 27");
    for (days, date) in [
        (0, day(1972, 1, 1)),
        (59, day(1972, 2, 29)),
        (365, day(1972, 12, 31)),
        (10227, day(2000, 1, 1)),
        (10286, day(2000, 2, 29)),
        (46811, day(2100, 3, 1)),
        (0xFFFF, day(2151, 6, 6)),
    ] {
        assert_eq!((CalendarDate::from(Date(days)), Date::try_from(date)), (date, Ok(Date(days))));
    }
    for date in
        [day(1971, 12, 31), day(2151, 6, 7), day(9999, 1, 1), day(2001, 2, 29), CalendarDate::UNSET]
    {
        assert_eq!(kind(Date::try_from(date)), ErrorKind::Date, "{date}");
    }
    assert_eq!(Date(59).to_string(), "1972-02-29");
}

#[test]
fn a_calendar_date_exists_or_is_unset() {
    is(CalendarDate::UNSET, "00 00 00 00");
    is(day(2009, 6, 30), "D9 07 06 1E");
    for (month, last) in (1..).zip([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
        assert_eq!(day(2100, month, last).encode(&mut [0; 4]), Ok(4));
        assert_eq!(refusal(day(2100, month, last + 1)), ErrorKind::Date);
    }
    for bytes in ["D9 07 00 01", "D9 07 0D 01", "D9 07 01 00"] {
        assert_eq!(kind(CalendarDate::decode(hex(bytes))), ErrorKind::Date);
    }
}

fn path(segments: &[Segment]) -> EPath {
    segments.iter().copied().try_fold(EPath::EMPTY, EPath::then).unwrap()
}

#[test]
fn a_path_is_packed_in_the_narrowest_segments() {
    is(EPath::EMPTY, "");
    is(EPath::of_assembly(5), "20 04 24 05 30 03");
    is(EPath::of_assembly(0x100), "20 04 25 00 01 30 03");
    let wide = [
        Segment::Class(0x300),
        Segment::Instance(0x1_0000),
        Segment::Attribute(0x100),
        Segment::Member(0xFF),
    ];
    is(path(&wide), "21 00 03 26 00 00 01 00 31 00 01 28 FF");
    is(path(&[Segment::ConnectionPoint(0x100_0000)]), "2E 00 00 00 01");
    assert!(path(&wide).segments().eq(wide));
    assert_eq!(EPath::decode(hex("21 04 00 25 05 00 30 03")), Ok(EPath::of_assembly(5)));
    assert_eq!(path(&wide).to_string(), "class 0x300 instance 0x10000 attribute 0x100 member 0xFF");
    assert_eq!(path(&[Segment::ConnectionPoint(1)]).to_string(), "point 0x01");
}

#[test]
fn only_the_data_of_an_assembly_names_one() {
    let assembly = |bytes| EPath::decode(hex(bytes)).unwrap().assembly();
    assert_eq!(assembly("20 04 24 12 30 03"), Some(0x12));
    for other in [
        "",
        "20 04 24 12",
        "20 05 24 12 30 03",
        "20 04 24 12 30 04",
        "20 04 24 12 30 03 28 01",
        "20 04 26 00 00 01 00 30 03",
    ] {
        assert_eq!(assembly(other), None, "{other}");
    }
}

#[test]
fn other_segments_are_refused_at_their_byte() {
    for (bytes, offset) in [
        ("62 30 37", 0),
        ("20 04 27 00", 2),
        ("22 04 00 00 00", 0),
        ("34 04", 0),
        ("20 01 20 01 20 01 20 01 20 01", 8),
    ] {
        let error = EPath::decode(hex(bytes)).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Segment, Some(offset)), "{bytes}");
    }
    assert_eq!(kind(EPath::decode(hex("20 04 25 01"))), ErrorKind::TooShort);
}

#[test]
fn units_convert_within_their_kind() {
    // What 760 Torr is by definition, which the manual's six digits must meet.
    for (unit, atmosphere) in [
        (Unit::PSI, 14.695_95),
        (Unit::TORR, 760.0),
        (Unit::MILLITORR, 760_000.0),
        (Unit::INCH_OF_MERCURY, 29.921_26),
        (Unit::CENTIMETRE_OF_WATER, 1033.256),
        (Unit::INCH_OF_WATER, 406.7937),
        (Unit::BAR, 1.013_25),
        (Unit::MILLIBAR, 1013.25),
        (Unit::PASCAL, 101_325.0),
        (Unit::KILOPASCAL, 101.325),
        (Unit::ATMOSPHERE, 1.0),
        (Unit::GRAM_FORCE_PER_SQUARE_CENTIMETRE, 1033.227),
    ] {
        assert!(
            (Unit::TORR.convert(760.0, unit).unwrap() / atmosphere - 1.0).abs() < 1e-5,
            "{unit}"
        );
        assert!(
            (unit.convert(atmosphere, Unit::PASCAL).unwrap() - 101_325.0).abs() < 1.0,
            "{unit}"
        );
    }
    assert_eq!(Unit::SLM.convert(1.5, Unit::SCCM), Some(1500.0));
    assert_eq!(Unit::MILLIVOLT.convert(2500.0, Unit::VOLT), Some(2.5));
    assert_eq!(Unit::CELSIUS.convert(100.0, Unit::FAHRENHEIT), Some(212.0));
    assert_eq!(Unit::KELVIN.convert(273.15, Unit::FAHRENHEIT), Some(32.0));
    assert_eq!(Unit(0x1303).convert(7.0, Unit(0x1303)), Some(7.0));
    for other in [Unit::SCCM, Unit::COUNTS, Unit::PERCENT, Unit(0x1303)] {
        assert_eq!((Unit::TORR.convert(1.0, other), other.convert(1.0, Unit::TORR)), (None, None));
    }
}

#[test]
fn a_quantity_is_a_percentage_only_of_a_like_full_scale() {
    let flow = Quantity::real(250.0, Unit::SCCM);
    assert_eq!(flow.to(Unit::SLM), Some(0.25));
    assert_eq!(flow.percent_of(Quantity::int(2, Unit::SLM)), Some(12.5));
    assert_eq!(flow.percent_of(Quantity::int(24576, Unit::COUNTS)), None);
    for whole in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        assert_eq!(flow.percent_of(Quantity::real(whole, Unit::SCCM)), None);
    }
}

#[test]
fn a_context_gives_the_nearest_value_that_it_can_send() {
    let counts = Context::new(DataType::Int, Unit::COUNTS);
    let scaled = counts.with_full_scale(Number::Int(24576));
    for (percent, nearest) in
        [(50.0, 12288), (1.0, 246), (2.0, 492), (3.0, 737), (-1.0, -246), (-3.0, -737)]
    {
        assert_eq!(
            scaled.nearest(percent, Unit::PERCENT),
            Ok(Quantity::int(nearest, Unit::COUNTS))
        );
    }
    for (value, fits) in [(65535.0, true), (65536.0, false), (-32768.0, true), (-32769.0, false)] {
        assert_eq!(counts.nearest(value, Unit::COUNTS).is_ok(), fits, "{value}");
    }
    assert_eq!(kind(counts.nearest(50.0, Unit::PERCENT)), ErrorKind::Unit);
    assert_eq!(kind(scaled.nearest(50.0, Unit::SCCM)), ErrorKind::Unit);
    assert_eq!(kind(counts.nearest(f64::NAN, Unit::COUNTS)), ErrorKind::NotFinite);

    let sccm = Context::new(DataType::Real, Unit::SCCM);
    assert_eq!(sccm.nearest(1.5, Unit::SLM), Ok(Quantity::real(1500.0, Unit::SCCM)));
    assert_eq!(kind(sccm.nearest(1e39, Unit::SCCM)), ErrorKind::NotFinite);
    assert_eq!(
        (sccm.data_type(), sccm.unit(), sccm.full_scale()),
        (DataType::Real, Unit::SCCM, None)
    );
    let percent = Context::new(DataType::Int, Unit::PERCENT).with_data_type(DataType::Real);
    assert_eq!(percent.full_scale(), Some(Quantity::int(100, Unit::PERCENT)));
    assert_eq!(percent.data_type(), DataType::Real);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn every_date_comes_back(days: u16) {
        prop_assert_eq!(Date::try_from(CalendarDate::from(Date(days))), Ok(Date(days)));
    }

    #[test]
    fn a_path_that_decodes_comes_back(bytes in prop::collection::vec(0x20..0x34_u8, 0..12)) {
        if let Ok(path) = EPath::decode(&bytes) {
            let mut buffer = [0xA5; 20];
            let len = path.encode(&mut buffer).unwrap();
            prop_assert_eq!(EPath::decode(&buffer[..len]), Ok(path));
        }
    }
}
