//! Text, settings and errors as they are shown.

use gaswire_driver::{
    Error, Failure, Line, Text,
    link::{Link, Parity, Serial},
    protocol::MksG,
};

use crate::fake;

#[test]
fn text_is_trimmed_printable_and_marked_where_it_is_cut() {
    assert_eq!(format!("{0:>5} {0:?}", Text::new(b" a\xFFb\r")), r#"  a?b "a?b""#);
    assert_eq!(*Text::new("x".repeat(31)), "x".repeat(31));
    assert_eq!(*Text::new("x".repeat(32)), "x".repeat(28) + "...");
}

#[test]
fn serial_settings_change_one_at_a_time() {
    let serial = Serial::new(9600)
        .with_baud(300)
        .with_data_bits(7)
        .with_parity(Parity::Odd)
        .with_stop_bits(2);
    assert_eq!(serial.to_string(), "300 7O2");
}

#[test]
fn an_error_has_a_class_and_debugs_as_its_sentence() {
    for (error, failure, word) in [
        (Error::Echo, Failure::Echo, "echoes"),
        (Error::TwoReplies, Failure::Mismatch, "two replies"),
        (Error::ReadBack, Failure::Mismatch, "reads back"),
        (Error::Setpoint(101.0), Failure::Value, "not 101 %"),
        (Error::NoReading(Text::new("OFF")), Failure::Refused, "OFF"),
    ] {
        assert_eq!(error.failure(), Some(failure));
        assert!(format!("{error:?}").contains(word) && !error.to_string().contains("wiring"));
    }
}

#[test]
fn a_borrowed_link_is_the_link() {
    let mut fake = fake::g_series("");
    fake.state().baud = Some(1100);
    let line = Line::new(MksG, &mut fake);
    assert_eq!(line.link().baud(), Some(1100));
    assert!(format!("{line:?}").starts_with("Line { link: Fake, config"));
}
