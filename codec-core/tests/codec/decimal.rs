use std::cmp::Ordering::{Greater, Less};

use codec_core::{Decimal, writer::Writer};
use proptest::prelude::*;

fn parse(text: &str) -> Decimal {
    Decimal::parse_scientific(text.as_bytes()).unwrap()
}

#[test]
fn text_survives_unchanged() {
    for text in [
        "0",
        "-20.000",
        "0123456789",
        "-0.00",
        "0.001",
        "100",
        "9999999999999999999",
        "000.500",
        "0.0000000000000000000001",
    ] {
        assert_eq!(Decimal::parse(text.as_bytes()).unwrap().to_string(), text);
    }
}

#[test]
fn other_spellings_become_plain_digits() {
    let spellings = [
        ("+5", "5"),
        (".5", "0.5"),
        ("5.", "5"),
        ("1.23E-3", "0.00123"),
        ("-7.60e+2", "-760"),
        ("1.10E-09", "0.00000000110"),
        ("01E3", "1000"),
        ("0E3", "0"),
        ("001E0", "1"),
    ];
    for (text, plain) in spellings {
        assert_eq!(format!("{0} {0:?}", parse(text)), format!("{plain} {plain}"));
    }
    assert_eq!((parse("1.23E-3").scale(), parse("1E3").scale()), (5, -3));
}

#[test]
fn what_is_no_number_is_refused() {
    for text in ["", "-", ".", "1.2.3", "1,5", " 1", "--1", "NaN", "1E3", "10000000000000000000"] {
        assert_eq!(Decimal::parse(text.as_bytes()), None, "{text}");
    }
    for text in ["E3", "1E", "1E1.5", "1E2E3", "1E200", "1.0E-128", "LO<E-11"] {
        assert_eq!(Decimal::parse_scientific(text.as_bytes()), None, "{text}");
    }
    assert_eq!(Decimal::parse(&[b'0'; 256]), None);
}

#[test]
fn scaling_is_exact_or_refused() {
    assert_eq!(parse("25.49").to_scaled(4), Some(254_900));
    assert_eq!(parse("-25.490").to_scaled(2), Some(-2549));
    assert_eq!(parse("25.495").to_scaled(2), None);
    assert_eq!(parse("25.492").to_scaled(2), None);
    assert_eq!(parse("1E19").to_scaled(0), None);
    assert_eq!(parse("9223372036854775808").to_scaled(0), None);
    assert_eq!(parse("-9223372036854775808").to_scaled(0), Some(i64::MIN));
}

#[test]
fn floats_round_to_the_nearest_or_are_refused() {
    let text = |value, scale| Decimal::from_f64(value, scale).map(|number| number.to_string());
    assert_eq!(text(49.996, 2).unwrap(), "50.00");
    assert_eq!(text(-0.126, 2).unwrap(), "-0.13");
    assert_eq!(text(1260.0, -2).unwrap(), "1300");
    assert_eq!([text(f64::NAN, 2), text(f64::INFINITY, 0), text(-1e15, 0)], [None, None, None]);
    assert_eq!(
        [parse("-0.25").to_f64(), parse("1.23E-3").to_f64(), parse("76E1").to_f64()],
        [-0.25, 0.00123, 760.0]
    );
}

#[test]
fn order_is_by_value() {
    let ascending = ["-1E30", "-2", "-1.5", "-1E-30", "0", "1E-30", "0.9", "1", "1E30"].map(parse);
    assert!(ascending.is_sorted_by(|a, b| (a.cmp(b), b.cmp(a), a == b) == (Less, Greater, false)));
    assert_eq!(parse("-0.0"), Decimal::from(0));
    assert_eq!(parse("001.00"), Decimal::from(1));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn digits_agree_with_integer_formatting(units: i64, shift in 0..64_u32, scale in 1..9_u8) {
        let (units, power) = (units >> shift, 10_u64.pow(scale.into()));
        let (sign, size, places) = (if units < 0 { "-" } else { "" }, units.unsigned_abs(), scale.into());
        let expected = format!("{sign}{}.{:0places$}", size / power, size % power);
        let number = Decimal::new(units, scale.try_into().unwrap());
        let mut buffer = [0xA5; 32];
        let mut writer = Writer::new(&mut buffer);
        number.write(&mut writer);
        prop_assert_eq!(writer.written(), expected.as_bytes());
        prop_assert_eq!(parse(&expected).to_scaled(number.scale()), Some(units));
    }

    #[test]
    fn order_and_scaling_agree_with_wide_integers(a: i32, b: i32, scale_a in 0..9_u8, scale_b in 0..9_u8) {
        let wide = |units: i32, scale: u8| i128::from(units) * 10_i128.pow(u32::from(9 - scale));
        let number = |units: i32, scale: u8| Decimal::new(units.into(), scale.try_into().unwrap());
        prop_assert_eq!(number(a, scale_a).cmp(&number(b, scale_b)), wide(a, scale_a).cmp(&wide(b, scale_b)));
        prop_assert_eq!(number(a, 1).to_scaled(0), (a % 10 == 0).then_some(i64::from(a / 10)));
    }
}
