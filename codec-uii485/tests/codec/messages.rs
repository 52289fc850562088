use std::fmt::Debug;

use codec_core::Decimal;
use codec_uii485::{
    Address, Error, ErrorKind, Percent, Reply, Request,
    attributes::*,
    frame::{Packet, Path, Service},
    message::{
        Attribute, Calibrations, ControlMode, Exceptions, Fixed, FreezeFollow, OverrideMode,
        Revision, Supply, Type, ValveOverride, ValveType,
    },
};

use crate::{bytes, error, kind};

fn wire(request: Request<'_>) -> Vec<u8> {
    let mut buffer = [0; 40];
    let len = request.packet(Address::BROADCAST).encode(&mut buffer).unwrap();
    buffer[..len].to_vec()
}

fn received(service: Service, path: Path, data: &[u8]) -> Request<'_> {
    Request::from_packet(&Packet { address: Address::FACTORY, service, path, data })
}

/// Host and device each make `data` of `value`, and `value` of `data`.
#[track_caller]
fn both_ways<'a, T: Type, A>(attribute: Attribute<T, A>, value: T::Value<'a>, data: &'a [u8])
where
    T::Value<'a>: PartialEq + Debug,
{
    let reply = Reply::of(attribute, value).unwrap();
    assert_eq!((reply.path(), reply.data()), (Some(attribute.path()), Ok(data)));
    assert_eq!(reply.value(attribute), Ok(value));
    assert_eq!(Reply::raw(attribute.path(), data).value(attribute), Ok(value));
    assert_eq!(received(Service::Write, attribute.path(), data).value(attribute), Ok(value));
}

#[test]
fn typed_requests_give_the_manuals_bytes() -> Result<(), Error> {
    let setpoint = |percent| Request::write(SETPOINT, Percent::from_f32(percent)?);
    for (request, expected) in [
        (
            Request::write(DEFAULT_CONTROL_MODE, ControlMode::Digital)?,
            "FF 02 81 04 69 01 04 01 00 F6",
        ),
        (Request::write(CONTROL_MODE, ControlMode::Digital)?, "FF 02 81 04 69 01 03 01 00 F5"),
        (Request::write(FREEZE_FOLLOW, FreezeFollow::Freeze)?, "FF 02 81 04 69 01 05 00 00 F6"),
        (Request::write(FREEZE_FOLLOW, FreezeFollow::Follow)?, "FF 02 81 04 69 01 05 01 00 F7"),
        (setpoint(0.0)?, "FF 02 81 05 69 01 A4 00 40 00 D6"),
        (setpoint(50.0)?, "FF 02 81 05 69 01 A4 00 80 00 16"),
        (setpoint(99.0)?, "FF 02 81 05 69 01 A4 B8 BE 00 0C"),
        (setpoint(100.0)?, "FF 02 81 05 69 01 A4 00 C0 00 56"),
        (Request::purge(), "FF 02 81 05 69 01 A4 29 DC 00 9B"),
        (
            Request::clear(Exceptions::RESET | Exceptions::INIT),
            "FF 02 81 07 65 01 A0 01 00 01 00 00 92",
        ),
        (Request::read(FILTERED_FLOW), "FF 02 80 03 6A 01 A9 00 99"),
        (Request::monitor(FLOW), "FF 02 82 03 68 01 B9 00 A9"),
        (
            Request::write_protected(GAS_IDENTIFIER.instance(2)?, "Ar")?,
            "FF 02 81 05 66 02 01 41 72 00 A4",
        ),
    ] {
        assert_eq!(wire(request), bytes(expected));
    }
    Ok(())
}

#[test]
fn every_type_has_its_bytes() -> Result<(), Error> {
    both_ways(AUTO_ZERO_DELAY, 90, &[90]);
    both_ways(PRODUCT_CODE, 203, &[203, 0]);
    both_ways(CUMULATIVE_TIME.instance(2)?, 0x8403_0201, &[1, 2, 3, 0x84]);
    both_ways(Attribute::<i16, _>::undocumented(Path::new(0x70, 1, 1)), -2, &[0xFE, 0xFF]);
    both_ways(SAMPLE_RATE, 100.0, &[0, 0, 0xC8, 0x42]);
    both_ways(REVISION, Revision { major: 127, minor: 200 }, &[127, 200]);
    both_ways(PET_NAME, "A", b"A");
    both_ways(MAC_ID, Address::FACTORY, &[0x3F]);
    both_ways(PLUS_15, Supply(0x0201), &[1, 2]);
    both_ways(EXCEPTIONS, Exceptions::TIMER | Exceptions::AZ_LIMIT, &[4, 0, 0, 8]);
    both_ways(CALIBRATE, Calibrations::SENSOR_ZERO, &[1]);
    both_ways(LSS_ENABLE, true, &[1]);
    both_ways(LSS_ENABLE, false, &[0]);
    both_ways(FLOW, Percent::from_count(0x3F00), &[0, 0x3F]);
    both_ways(SOFT_START_RATE, Fixed(0x8000), &[0, 0x80]);
    both_ways(SENSOR_CURRENT_ZERO, Fixed(0x0403_0201), &[1, 2, 3, 4]);
    both_ways(USER_CAL_SPAN_MULT.instance(1)?, Fixed(0x4000), &[0, 0x40]);
    both_ways(FULL_SCALE_RANGE.instance(1)?, Decimal::new(65_535, 1), &[0xFF, 0xFF]);
    both_ways(REFERENCE_TEMPERATURE.instance(1)?, Decimal::new(-55, 1), &[0xC9, 0xFF]);
    both_ways(REFERENCE_PRESSURE.instance(1)?, Decimal::from(101_325), &[0xF5, 0x03]);
    both_ways(USER_CAL_ZERO_OFFSET.instance(1)?, Decimal::from(-40), &[0xC0, 0xF9]);
    both_ways(RECOVERY_TIMEOUT_3_15, Decimal::from(2000), &[20]);
    both_ways(CONTROL_MODE, ControlMode::Analog, &[2]);
    both_ways(VALVE_OVERRIDE, ValveOverride::PowerOff, &[3]);
    both_ways(VALVE_TYPE, ValveType::NormallyOpen, &[2]);
    both_ways(OVERRIDE_MODE, OverrideMode::Semi, &[1]);
    assert_eq!(Reply::raw(LSS_ENABLE.path(), &[7]).value(LSS_ENABLE), Ok(true));
    assert_eq!(kind(Reply::raw(VALVE_TYPE.path(), &[3]).value(VALVE_TYPE)), ErrorKind::Range);
    Ok(())
}

#[test]
fn no_way_of_writing_a_setpoint_purges() {
    for count in
        (0..=0xFFFF_u16).step_by(97).chain([0x3FFF, 0x4000, 0xD99A, 0xD99B, 0xDC28, 0xDC29, 0xFFFF])
    {
        let (path, data) = (SETPOINT.path(), count.to_le_bytes());
        let expected = match count {
            ..0x4000 => Err(error(ErrorKind::Range, 0x4000, count.into())),
            0x4000..=0xD99A => Ok(received(Service::Write, path, &data)),
            0xD99B..0xDC29 => Err(error(ErrorKind::Range, 0xD99A, count.into())),
            0xDC29.. => Err(ErrorKind::Purge.into()),
        };
        assert_eq!(Request::write(SETPOINT, Percent::from_count(count)), expected);
        assert_eq!(Request::write_raw(path, &data), expected);
        assert_eq!(Request::write_raw_protected(path, &data), expected);
    }
    let other_instance = Path { instance: 2, ..SETPOINT.path() };
    assert_eq!(kind(Request::write_raw_protected(other_instance, &[0xFF; 4])), ErrorKind::Purge);
    let disguised = Attribute::<u16, _>::undocumented(SETPOINT.path());
    assert_eq!(kind(Request::write_protected(disguised, 0xE000)), ErrorKind::Purge);
    assert!(Request::write(SOFT_START_RATE, Fixed(0xFFFF)).is_ok());
}

#[test]
fn a_device_takes_a_purge_but_never_for_a_flow() {
    let purge = Request::purge();
    assert!(purge.is_purge() && purge.check().is_ok());
    assert_eq!(kind(purge.value(SETPOINT)), ErrorKind::Purge);
    assert!(!received(Service::Read, SETPOINT.path(), &[0xFF; 2]).is_purge());
    assert_eq!(kind(purge.value(CURRENT_SETPOINT)), ErrorKind::Mismatch);
    assert_eq!(kind(Request::read(PET_NAME).value(PET_NAME)), ErrorKind::Mismatch);
}

#[test]
fn a_value_that_cannot_be_sent_is_refused() -> Result<(), Error> {
    let (offset, pressure) = (USER_CAL_ZERO_OFFSET.instance(1)?, REFERENCE_PRESSURE.instance(1)?);
    assert_eq!(
        Request::write(offset, Decimal::new(-40_025, 3)),
        Err(error(ErrorKind::Range, -1600, -1601))
    );
    assert_eq!(Request::write(AUTO_ZERO_RATE, 0.011), Err(ErrorKind::Range.into()));
    for (request, cause) in [
        (Request::write(offset, Decimal::new(1, 2)), ErrorKind::Inexact),
        (Request::write(offset, Decimal::new(1, 4)), ErrorKind::Inexact),
        (Request::write(offset, Decimal::from(1000)), ErrorKind::Range),
        (Request::write(offset, Decimal::from(i32::MAX)), ErrorKind::Range),
        (Request::write_protected(pressure, Decimal::from(101_300)), ErrorKind::Inexact),
        (Request::write(AUTO_ZERO_RATE, -0.001), ErrorKind::Range),
        (Request::write_protected(SURFACE_FINISH, f32::NAN), ErrorKind::Range),
        (Request::write_protected(REVISION, Revision { major: 128, minor: 0 }), ErrorKind::Range),
        (Request::write(MAC_ID, Address::BROADCAST), ErrorKind::Range),
        (Request::write(PET_NAME, "a\n"), ErrorKind::Text),
        (Request::write_protected(JET, "12345"), ErrorKind::TooLong),
    ] {
        assert_eq!(kind(request), cause);
    }
    assert_eq!(CSR_IDENTIFIER.instance(96).err(), Some(error(ErrorKind::Instance, 97, 96)));
    assert_eq!(CSR_IDENTIFIER.instance(101).err(), Some(error(ErrorKind::Instance, 100, 101)));
    Ok(())
}

#[test]
fn raw_writes_have_the_same_guards() {
    for (path, data) in [
        (SERIAL_NUMBER.path(), &b"A1"[..]),
        (Path::new(0x66, 1, 1), b"N2"),
        (Path::new(0x70, 1, 1), b""),
    ] {
        assert_eq!(kind(Request::write_raw(path, data)), ErrorKind::Protected);
        assert_eq!(
            Request::write_raw_protected(path, data),
            Ok(received(Service::Write, path, data))
        );
    }
    assert_eq!(kind(Request::write_raw_protected(FLOW.path(), &[0, 0x80])), ErrorKind::Access);
}

#[test]
fn a_device_is_told_why_to_refuse() {
    let check =
        |service, path, data| received(service, path, data).check().map(|entry| entry.name());
    assert_eq!(check(Service::Monitor, FLOW.path(), &[]), Ok("flow"));
    assert_eq!(check(Service::Read, RECOVERY_TIMEOUT.path(), &[]), Ok("recovery-timeout"));
    assert_eq!(check(Service::Write, RECOVERY_TIMEOUT.path(), &[20]), Ok("recovery-timeout-3-15"));
    assert_eq!(check(Service::Read, FLOW.path(), &[0]), Err(error(ErrorKind::Length, 0, 1)));
    assert_eq!(check(Service::Write, SETPOINT.path(), &[0]), Err(error(ErrorKind::Length, 2, 1)));
    assert_eq!(kind(check(Service::Monitor, SETPOINT.path(), &[])), ErrorKind::Access);
    let unknown = check(Service::Read, Path::new(0x68, 2, 0xB9), &[]);
    assert_eq!(unknown, Err(Error::new(ErrorKind::UnknownAttribute).with_found(0x68_02B9)));
}

#[test]
fn a_reply_gives_only_what_it_holds() {
    assert_eq!((Reply::ACCEPTED.accepted(), Reply::ACCEPTED.path()), (Ok(()), None));
    assert_eq!(
        [kind(Reply::REFUSED.accepted()), kind(Reply::REFUSED.value(FLOW))],
        [ErrorKind::Refused; 2]
    );
    assert_eq!(kind(Reply::ACCEPTED.value(PET_NAME)), ErrorKind::Mismatch);
    let wide = Reply::raw(FLOW.path(), &[0, 0x80, 0, 0]);
    assert_eq!(
        (wide.value(FLOW), wide.data()),
        (Err(error(ErrorKind::Length, 2, 4)), Ok(&[0, 0x80, 0, 0][..]))
    );
    assert_eq!(wide.value(SETPOINT), Err(error(ErrorKind::Mismatch, 0x69_01A4, 0x68_01B9)));
    assert_ne!(wide, Reply::raw(FLOW.path(), &[0, 0x80]));
    assert!(format!("{wide:?} {FLOW:?}").ends_with(
        "[00, 80, 00, 00] } Attribute(Path { class: 104, instance: 1, attribute: 185 })"
    ));
}

#[test]
fn samples_come_in_order_and_whole() {
    let samples = |reply: Reply<'_>| reply.samples(FLOW).map(Vec::from_iter);
    let (two, mut buffer) = ([Percent::ZERO, Percent::FULL_SCALE], [0; 32]);
    let reply = Reply::of_samples(FLOW, &two, &mut buffer).unwrap();
    assert_eq!((reply.data(), samples(reply)), (Ok(&[0, 0x40, 0, 0xC0][..]), Ok(two.into())));
    assert_eq!(samples(Reply::of(FLOW, Percent::ZERO).unwrap()), Ok(vec![Percent::ZERO]));
    assert_eq!(kind(samples(Reply::raw(SETPOINT.path(), &[0; 2]))), ErrorKind::Mismatch);
    for data in [&[][..], &[0; 3]] {
        assert_eq!(kind(samples(Reply::raw(FLOW.path(), data))), ErrorKind::Length);
    }
    let fits = [0, 1, 15, 16]
        .map(|count| Reply::of_samples(FLOW, &vec![Percent::ZERO; count], &mut buffer).is_ok());
    assert_eq!(fits, [false, true, true, false]);
}
