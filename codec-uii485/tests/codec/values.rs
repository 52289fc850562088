use codec_uii485::{
    Error, ErrorKind, Percent,
    message::{
        Exceptions, Firmware, Fixed, Format, Supply,
        Value::{self, Integer, Number, Real, Text},
        Width::{Bits8, Bits16, Bits24, Bits32},
    },
};

use crate::{bytes, error, kind};

fn encode(format: Format, value: Value<'_>) -> Result<Vec<u8>, Error> {
    let mut buffer = [0xA5; 8];
    format.encode(value, &mut buffer).map(|len| buffer[..len].to_vec())
}

#[test]
fn percent_follows_the_manuals_table() {
    for (percent, count) in [
        (0_i16, 0x4000),
        (25, 0x6000),
        (50, 0x8000),
        (75, 0xA000),
        (99, 0xBEB8),
        (100, 0xC000),
        (120, 0xD99A),
        (-50, 0),
    ] {
        assert_eq!(Percent::from_f32(percent.into()).map(Percent::count), Ok(count));
        assert_eq!(Percent::from_count(count).hundredths(), i32::from(percent) * 100);
    }
    let below_zero = Percent::from_count(0x3F00);
    assert_eq!((below_zero.to_f32(), below_zero.to_string()), (-0.78125, "-0.78 %FS".into()));
    assert_eq!(
        [Percent::ZERO, Percent::FULL_SCALE, Percent::MAX_SETPOINT].map(Percent::hundredths),
        [0, 10_000, 12_000]
    );
    assert_eq!([0xDC28, 0xDC29].map(|count| Percent::from_count(count).is_purge()), [false, true]);
}

#[test]
fn every_hundredth_is_rounded_to_the_nearest_count_and_back() {
    for hundredths in -5000..15_000 {
        let percent = Percent::from_hundredths(hundredths).unwrap();
        let exact = f64::from(hundredths) * 3.2768 + 16384.0;
        assert_eq!((f64::from(percent.count()), percent.hundredths()), (exact.round(), hundredths));
    }
    for hundredths in [i32::MIN, -5001, 15_000, i32::MAX] {
        assert_eq!(
            Percent::from_hundredths(hundredths),
            Err(Error::new(ErrorKind::Range).with_found(hundredths))
        );
    }
    for percent in [-50.01, 150.0, f32::NAN, f32::INFINITY] {
        assert_eq!(kind(Percent::from_f32(percent)), ErrorKind::Range);
    }
}

#[test]
fn fixed_points_and_supplies_have_their_scales() {
    assert_eq!(Fixed::<u8, 6>::from_f64(1.875), Ok(Fixed(0b0111_1000)));
    assert_eq!(Fixed::<u16, 14>::from_f64(0.9), Ok(Fixed(14_746)));
    assert_eq!(Fixed::<u8, 8>(0b1110_0000).to_f64(), 0.875);
    assert_eq!(kind(Fixed::<u16, 16>::from_f64(1.0)), ErrorKind::Range);
    assert_eq!(
        [0, 1, 0x8000, 0xFFFF].map(|count| Supply(count).millivolts()),
        [-17_875, -17_874, 2500, 22_874]
    );
}

#[test]
fn every_format_goes_both_ways() {
    for (format, name, data, value) in [
        (Format::Text(2), "Text2", "20 7E", Text(" ~")),
        (Format::Text(2), "Text2", "", Text("")),
        (Format::Int(Bits8), "Int8", "80", Integer(-128)),
        (Format::Int(Bits16), "Int16", "FF 7F", Integer(32_767)),
        (Format::Int(Bits24), "Int24", "FE FF FF", Integer(-2)),
        (Format::Int(Bits32), "Int32", "00 00 00 80", Integer(-2_147_483_648)),
        (Format::UInt(Bits8), "UInt8", "FF", Integer(255)),
        (Format::UInt(Bits24), "UInt24", "01 02 83", Integer(0x83_0201)),
        (Format::UInt(Bits32), "UInt32", "FF FF FF FF", Integer(4_294_967_295)),
        (Format::UFract(Bits8), "UFract8", "E0", Number(0.875)),
        (Format::UFract(Bits24), "UFract24", "00 00 40", Number(0.25)),
        (Format::UFract(Bits32), "UFract32", "01 00 00 00", Number(1.0 / 4_294_967_296.0)),
        (Format::UFixed(Bits8, 6), "UFixed2.6", "78", Number(1.875)),
        (Format::Real, "Real32", "00 00 C8 C2", Real(-100.0)),
        (Format::UReal, "UReal32", "00 00 C8 42", Real(100.0)),
    ] {
        let data = bytes(data);
        assert_eq!((format.to_string().as_str(), format.decode(&data)), (name, Ok(value)));
        assert_eq!(encode(format, value), Ok(data));
    }
    assert_eq!(encode(Format::UFract(Bits8), Number(0.3)), Ok(vec![77]));
    assert_eq!(encode(Format::Int(Bits8), Number(-3.000_000_1)), Ok(vec![0xFD]));
}

#[test]
fn what_does_not_fit_a_format_is_refused() {
    for (format, value, cause) in [
        (Format::Int(Bits8), Integer(128), ErrorKind::Range),
        (Format::Int(Bits8), Integer(-129), ErrorKind::Range),
        (Format::UInt(Bits24), Integer(1 << 24), ErrorKind::Range),
        (Format::UInt(Bits32), Integer(-1), ErrorKind::Range),
        (Format::UInt(Bits8), Number(1.000_01), ErrorKind::Inexact),
        (Format::UInt(Bits8), Number(0.999_99), ErrorKind::Inexact),
        (Format::UInt(Bits8), Number(1e30), ErrorKind::Range),
        (Format::UInt(Bits8), Number(f64::NAN), ErrorKind::Range),
        (Format::UFract(Bits16), Number(1.0), ErrorKind::Range),
        (Format::Real, Number(1e39), ErrorKind::Range),
        (Format::UReal, Real(-1.0), ErrorKind::Range),
        (Format::Real, Text("1"), ErrorKind::Type),
        (Format::Real, Value::Exceptions(Exceptions::NONE), ErrorKind::Type),
        (Format::Text(9), Integer(1), ErrorKind::Type),
        (Format::Text(9), Text("µ"), ErrorKind::Text),
        (Format::Text(9), Text("123456789"), ErrorKind::BufferTooSmall),
    ] {
        assert_eq!(kind(encode(format, value)), cause, "{format} {value:?}");
    }
    assert_eq!(Format::Text(2).decode(b"abc"), Err(error(ErrorKind::TooLong, 2, 3)));
    assert_eq!(
        Format::Text(2).decode(b"a\x7F"),
        Err(Error::new(ErrorKind::Text).at(1).with_found(0x7F))
    );
    assert_eq!(Format::UInt(Bits16).decode(&[0; 3]), Err(error(ErrorKind::Length, 2, 3)));
    assert_eq!(Format::Real.decode(&[0; 3]), Err(error(ErrorKind::Length, 4, 3)));
}

#[test]
fn a_firmware_version_has_two_digits_after_its_point() {
    assert_eq!(
        ["3.20", "3x15", "10.01"].map(Firmware::parse),
        [320, 315, 1001].map(|n| Some(Firmware(n)))
    );
    for text in ["", "320", "3.2", "3.200", "+3.20", "3.+2", ".20", "655.36", "999.00"] {
        assert_eq!(Firmware::parse(text), None, "{text}");
    }
}
