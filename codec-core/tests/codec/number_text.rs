use codec_core::{Decimal, NumberError, whole_number};
use proptest::prelude::*;

#[test]
fn text_is_read_exactly_or_refused_with_the_cause() {
    assert_eq!("12.50".parse::<Decimal>().unwrap().to_string(), "12.50");
    assert_eq!("1.23E-3".parse(), Ok(Decimal::new(123, 5)));
    assert_eq!("12,5".parse::<Decimal>(), Err(NumberError::Syntax));
    assert_eq!("123456789012345678901".parse::<Decimal>(), Err(NumberError::Range));
    assert_eq!(NumberError::Syntax.to_string(), "the text is not a number");
}

#[test]
fn floats_convert_as_they_print() {
    for (float, text) in [(0.1, "0.1"), (-50.0, "-50"), (1e21, "1000000000000000000000")] {
        assert_eq!(Decimal::try_from(float).unwrap().to_string(), text);
    }
    for float in [f64::NAN, f64::INFINITY, 1e300, 1e-300] {
        assert_eq!(Decimal::try_from(float), Err(NumberError::Range));
    }
    assert_eq!(f64::try_from(Decimal::new(3725, 2)), Ok(37.25));
    assert_eq!(f64::try_from(Decimal::new((1 << 53) + 1, 0)), Err(NumberError::Inexact));
}

#[test]
fn whole_numbers_are_decimal_or_hex() {
    assert_eq!(["33", "033", "0x21", "0X21"].map(whole_number::<u8>), [Ok(33); 4]);
    assert_eq!(["", "0x", "+1", "2A"].map(whole_number::<u8>), [Err(NumberError::Syntax); 4]);
    assert_eq!(["256", "99999999999"].map(whole_number::<u8>), [Err(NumberError::Range); 2]);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn fifteen_digits_survive_a_float(units in -999_999_999_999_999..=999_999_999_999_999_i64, scale in -20..=40_i8) {
        let float = f64::try_from(Decimal::new(units, scale)).unwrap();
        prop_assert_eq!(float, format!("{units}e{}", -scale).parse::<f64>().unwrap());
    }
}
