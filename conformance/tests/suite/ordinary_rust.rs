//! What a newcomer writes without looking it up, and the errors that they then read.

use std::time;

use codec_devicenet as devicenet;
use codec_mks_ascii::{g_series, telegram};
use codec_modbus as modbus;
use codec_uii485 as uii485;

#[test]
fn addresses_come_from_numbers_and_from_text() {
    assert_eq!("0x21".parse(), uii485::Address::try_from(33));
    assert_eq!("001".parse::<g_series::Address>().unwrap().get(), 1);
    assert_eq!("300".parse::<g_series::Address>().unwrap_err().found(), Some(300));
    assert_eq!("five".parse::<devicenet::Mac>().unwrap_err().kind(), devicenet::ErrorKind::Mac);
    assert_eq!("247".parse(), Ok(modbus::Unit::from(247)));
    assert!(telegram::Address::try_from(100).is_err());
}

#[test]
fn settings_chain() {
    let config =
        g_series::Config::default().with_timeout(time::Duration::from_secs(2)).with_echo(true);
    assert_eq!((config.timeout, config.echo), (g_series::Duration::from_millis(2000), true));
    assert_eq!(config.checksum, g_series::Config::default().checksum);
}

#[test]
fn a_refusal_is_named() {
    let exception =
        modbus::Answer::new(&[3, 0, 0, 0, 1], &[0x83, 2]).unwrap().accepted().unwrap_err();
    assert_eq!(
        exception.to_string(),
        "the device answered with an exception: illegal data address (2)"
    );

    let nak = g_series::Reply::refused(g_series::NakCode(17)).accepted().unwrap_err();
    assert_eq!(nak.to_string(), "the device answered with a NAK code: invalid command (17)");

    let refusal = devicenet::Response::decode(&[0x94, 0x14, 0xFF]).unwrap().accepted().unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "the device refused the request: attribute not supported (0x14)"
    );

    let error = telegram::Error::new(telegram::ErrorKind::Refused).with_found(0b10_0100);
    assert!(error.to_string().ends_with(": unknown-command, missing-value (0x24)"), "{error}");
}

#[test]
fn limits_are_in_percent() {
    let below_zero = uii485::Percent::from_count(14_746);
    let error = uii485::Request::write(uii485::attributes::SETPOINT, below_zero).unwrap_err();
    assert_eq!(error.to_string(), "the value is out of range: limit 0 %FS, found -4.999 %FS");
    let in_counts = uii485::Error::new(uii485::ErrorKind::Range).with_expected(16_384);
    assert_eq!(error, in_counts.with_found(14_746));

    use devicenet::{cip, profile::alta};
    let too_high = cip::Quantity::int(30_000, cip::Unit::COUNTS);
    let error =
        devicenet::Request::write(alta::ALARM_HIGH.with(&alta::FACTORY), too_high).unwrap_err();
    assert!(error.to_string().ends_with(": the limits are -10 and 110 % of full scale"), "{error}");
}

#[test]
fn registers_and_bits_iterate_with_a_length() {
    let on_the_wire = modbus::Answer::new(&[3, 0, 0, 0, 3], &[3, 6, 0, 1, 0, 2, 1, 0]).unwrap();
    for registers in [on_the_wire.registers().unwrap(), (&[1, 2, 256]).into()] {
        assert_eq!(Vec::from_iter(registers), [1, 2, 256]);
        let mut inner = registers.iter();
        assert_eq!((inner.next(), inner.next_back(), inner.len()), (Some(1), Some(256), 1));
        assert_eq!(inner.sum::<u16>(), 2);
    }
    let coils = modbus::Answer::new(&[1, 0, 0, 0, 3], &[1, 1, 0b1111_0001]).unwrap();
    assert_eq!(Vec::from_iter(&coils.bits().unwrap()), [true, false, false]);
}

#[test]
fn a_control_word_needs_only_the_modbus_crate() {
    use modbus::mf1::{Control, Report, ValveOverride};
    assert_eq!(
        Control::new(ValveOverride::Normal).with_report(Report::Small).report(),
        Some(Report::Small)
    );
}
