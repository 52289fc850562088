//! Typed attributes, services and assemblies, for master and slave.

use std::fmt::Debug;

use codec_core::Direction;
use codec_devicenet::{
    Choice, Error, ErrorKind, Mac, Path, Request, Response,
    cip::{CalendarDate, Context, DataType, Number, Quantity, ShortString, Unit, Value},
    message::{BodyFormat, Status},
    profile::{
        Assembly, Io, Item, Member, ReadWrite, Settings, Typed,
        alta::{
            self, Amount, CalibrationPoint, FlowExceptions, GasEntry, GasList, MakerExceptions,
            Override,
        },
        common::{
            self, Class, CommonExceptions, ExceptionBytes, ExceptionStatus, Exceptions, Ownership,
            Revision,
        },
        dma::{self, GaugeWarnings, MakerAlarms, MakerWarnings, Restore, SensorAlarms},
    },
};
use proptest::prelude::*;

use crate::{
    cip::{hex, is, refusal},
    support::{kind, seeded},
};

const SCCM: Settings =
    Settings::new(Context::new(DataType::Real, Unit::SCCM).with_full_scale(Number::Real(100.0)));

fn counts(number: i32) -> Quantity {
    Quantity::int(number, Unit::COUNTS)
}

fn sccm(number: f32) -> Quantity {
    Quantity::real(number, Unit::SCCM)
}

#[track_caller]
fn sends(request: Request<impl AsRef<[u8]>>, body: &str) {
    let mut buffer = [0; 64];
    let len = request.encode(BodyFormat::CLASS_8_INSTANCE_8, &mut buffer).unwrap();
    assert_eq!(&buffer[..len], hex(body));
}

/// The first two can be written, and the last two cannot.
#[track_caller]
fn ends<T: Typed<'static> + Debug>(item: Item<T, ReadWrite>, values: [T; 4]) {
    let kinds = values.map(|value| Request::write(item, value).err().map(|error| error.kind()));
    assert_eq!(kinds, [None, None, Some(ErrorKind::Range), Some(ErrorKind::Range)], "{values:?}");
}

#[test]
fn requests_have_the_manuals_bytes() -> Result<(), Error> {
    sends(Request::read(common::VENDOR), "0E 01 01 01");
    sends(Request::read(alta::TOTALIZER), "0E 31 01 5F");
    sends(Request::read(alta::POINT_20.of(20)?), "0E 66 14 2E");
    sends(Request::read(alta::GAS_LIST), "4B 34 00");
    sends(Request::read(Class::SENSOR.revision()), "0E 31 00 01");
    sends(Request::read(Class::SENSOR.max_instance()), "0E 31 00 02");
    sends(Request::read(Class::SENSOR.max_class_attribute()), "0E 31 00 06");
    sends(Request::read(Class::SENSOR.max_attribute()), "0E 31 00 07");
    sends(Request::call(alta::START), "06 30 01");
    sends(Request::call(dma::LOCK), "4D 30 01");
    sends(Request::write(common::RESET, 0)?, "05 01 01 00");
    sends(Request::write(common::EXPECTED_PACKET_RATE.of(2)?, 1000)?, "10 05 02 09 E8 03");
    sends(Request::write(alta::OVERRIDE, Override::CLOSED)?, "10 32 01 05 01");
    sends(Request::write(alta::SETPOINT.with(&SCCM), sccm(100.0))?, "10 33 01 06 00 00 C8 42");
    sends(Request::write(dma::USER_TAG, ShortString(b"A"))?, "10 30 01 41 01 41");
    sends(Request::write_protected(alta::ZERO, ())?, "4B 31 01");
    sends(Request::write_protected(alta::CALIBRATION_KEY, 0x9D02)?, "10 01 01 00 02 9D");
    sends(Request::write_protected(dma::UNLOCK, dma::PASSWORD)?, "4E 30 01 34 12");
    sends(
        Request::write_protected(dma::FINE_ZERO.with(&dma::FACTORY), counts(0))?,
        "4B 31 01 00 00",
    );
    Ok(())
}

#[test]
fn reading_a_service_does_not_call_it() {
    let request = Request::read(alta::ZERO);
    assert_eq!(
        kind(request.encode(BodyFormat::CLASS_8_INSTANCE_8, &mut [0; 8])),
        ErrorKind::Attribute
    );
}

#[test]
fn an_instance_must_exist() {
    assert_eq!(alta::GAS_NUMBER.of(20).unwrap().path(), Path::attribute(0x34, 20, 3));
    for instance in [0, 21] {
        assert_eq!(kind(alta::GAS_NUMBER.of(instance)), ErrorKind::Instance);
    }
    assert_eq!(kind(alta::FLOW.of(2)), ErrorKind::Instance);
}

#[test]
fn limits_hold_on_both_sides() {
    ends(alta::ACTIVE_GAS, [1, 20, 0, 21]);
    ends(alta::RAMP_TIME, [0, 12000, 12001, u32::MAX]);
    ends(alta::TOTALIZER, [0, 0, 1, 1 << 32]);
    ends(alta::OVERRIDE, [0, 4, 5, 255].map(Override));
    ends(alta::FLOW_UNIT, [Unit::COUNTS, Unit::SCCM, Unit::SLM, Unit::TORR]);
    ends(dma::PRODUCED_ASSEMBLY, [2, 5, 3, 0]);
    ends(dma::USER_TAG, [0, 30, 31, 32].map(|len| ShortString(&[b'x'; 32][..len])));
    ends(alta::SETPOINT.with(&alta::FACTORY), [0, 24576, -1, 24577].map(counts));
    ends(alta::ALARM_HIGH.with(&alta::FACTORY), [-2458, 27033, -2459, 27034].map(counts));
    ends(alta::SETPOINT.with(&SCCM), [0.0, 100.0, -0.001, 100.001].map(sccm));
    ends(alta::ALARM_LOW.with(&SCCM), [-10.0, 110.0, -10.001, 110.001].map(sccm));
    ends(
        alta::VALVE.with(&alta::FACTORY),
        [0, 100, -1, 101].map(|n| Quantity::int(n, Unit::PERCENT)),
    );

    let error = Request::write(alta::RAMP_TIME, 12001).unwrap_err();
    assert_eq!((error.expected(), error.found()), (Some(12000), Some(12001)));
    assert_eq!(Request::write(alta::ACTIVE_GAS, 0).unwrap_err().expected(), Some(1));
    let gain = |gain| Request::write_protected(dma::GAIN, gain).is_ok();
    assert_eq!([0.98, 1.02, 0.979, 1.021, f32::NAN].map(gain), [true, true, false, false, false]);
    let year = |year| {
        Request::write_protected(dma::NEXT_MAINTENANCE, CalendarDate { year, month: 1, day: 1 })
            .is_ok()
    };
    assert_eq!([1997, 2100, 1996, 2101].map(year), [true, true, false, false]);
}

#[test]
fn a_limit_that_rounding_has_moved_is_still_met() {
    let small =
        Settings::new(Context::new(DataType::Real, Unit::SCCM).with_full_scale(Number::Real(0.7)));
    assert!(Request::write(alta::ALARM_HIGH.with(&small), sccm(0.77)).is_ok());
    assert!(Request::write(alta::ALARM_HIGH.with(&small), sccm(0.770_001)).is_err());
}

#[test]
fn without_a_full_scale_only_zero_and_the_type_limit_a_value() {
    ends(alta::SETPOINT.with(&dma::FACTORY), [0, 32767, -1, 32768].map(counts));
    ends(alta::ALARM_LOW.with(&dma::FACTORY), [-32768, 32767, -32769, 32768].map(counts));
    ends(dma::ALARM_HYSTERESIS.with(&dma::FACTORY), [0, 65535, -1, 65536].map(counts));
    let real = Settings::new(Context::new(DataType::Real, Unit::SCCM));
    ends(alta::SETPOINT.with(&real), [0.0, 1e9, -1e-9, -1.0].map(sccm));
    assert!(Request::write(alta::ALARM_LOW.with(&real), sccm(-1.0)).is_ok());
}

#[test]
fn a_value_of_another_type_or_unit_is_not_converted() {
    let setpoint = alta::SETPOINT.with(&SCCM);
    let unit = Request::write(setpoint, Quantity::real(1.0, Unit::SLM)).unwrap_err();
    assert_eq!(
        (unit.kind(), unit.expected(), unit.found()),
        (ErrorKind::Unit, Some(0x1400), Some(0x1401))
    );
    let int = Request::write(setpoint, Quantity::int(1, Unit::SCCM)).unwrap_err();
    assert_eq!(
        (int.kind(), int.expected(), int.found()),
        (ErrorKind::DataType, Some(0xCA), Some(0xC3))
    );
    assert_eq!(kind(Request::write(setpoint, sccm(f32::NAN))), ErrorKind::NotFinite);
}

#[test]
fn each_object_has_its_own_settings_and_no_length_overrides_them() {
    let mut settings = alta::FACTORY;
    settings.setpoint = SCCM.setpoint;
    let value = |body, item| Response::decode(hex(body)).unwrap().value::<Quantity, _>(item);
    assert_eq!(value("8E 38 FF", alta::ALARM_LOW.with(&settings)), Ok(counts(-200)));
    assert_eq!(
        value("8E 2A 00", alta::VALVE.with(&settings)),
        Ok(Quantity::int(42, Unit::PERCENT))
    );
    assert_eq!(value("8E 00 00 C7 42", alta::SETPOINT.with(&settings)), Ok(sccm(99.5)));
    assert_eq!(value("8E 38 FF", dma::ALARM_HYSTERESIS.with(&settings)), Ok(counts(65336)));
    assert_eq!(kind(value("8E 00 00 C7 42", alta::ALARM_LOW.with(&settings))), ErrorKind::TooLong);
    assert_eq!(kind(value("8E 38 FF", alta::SETPOINT.with(&settings))), ErrorKind::TooShort);
    assert_eq!(kind(value("94 08 FF", alta::SETPOINT.with(&settings))), ErrorKind::Refused);
}

#[test]
fn a_slave_sends_any_reading_and_takes_only_what_is_allowed() {
    let mut buffer = [0xA5; 2];
    assert_eq!(alta::SETPOINT.with(&alta::FACTORY).encode(counts(-2), &mut buffer), Ok(2));
    assert_eq!(buffer, [0xFE, 0xFF]);
    let setpoint = |data| alta::SETPOINT.with(&alta::FACTORY).accept(hex(data));
    assert_eq!(setpoint("00 60"), Ok(counts(24576)));
    assert_eq!(setpoint("01 60"), Err(Status::INVALID_ATTRIBUTE_VALUE));
    assert_eq!(setpoint("00"), Err(Status::NOT_ENOUGH_DATA));
    assert_eq!(setpoint("00 00 00"), Err(Status::TOO_MUCH_DATA));
    assert_eq!(dma::UNLOCK.accept(hex("43 12")), Err(Status::INVALID_PARAMETER));
    assert_eq!(alta::GAS_SCALER.accept(hex("00 00 C0 7F")), Err(Status::INVALID_ATTRIBUTE_VALUE));
    for nan in ["00 00 C0 7F 00 00 00 00", "00 00 00 00 00 00 C0 7F"] {
        assert_eq!(alta::POINT_0.accept(hex(nan)), Err(Status::INVALID_ATTRIBUTE_VALUE));
    }
    let range = |data| alta::GAS_FULL_SCALE.accept(hex(data)).is_ok();
    assert_eq!(
        ["00 00 FA 43 00 14", "00 00 FA 43 01 13", "00 00 C0 7F 00 14"].map(range),
        [true, false, false]
    );
}

#[test]
fn structures_have_their_parts_in_order() {
    is(Revision { major: 1, minor: 2 }, "01 02");
    assert_eq!(Revision { major: 1, minor: 2 }.to_string(), "1.002");
    is(Ownership { connections: Choice::NONE, master: None }, "00 FF");
    is(Ownership { connections: Choice(3), master: Mac::new(63).ok() }, "03 3F");
    assert_eq!(kind(Ownership::decode(hex("03 40"))), ErrorKind::Mac);
    is(Amount { number: 500.0, unit: Unit::SCCM }, "00 00 FA 43 00 14");
    assert_eq!(Quantity::from(Amount { number: 500.0, unit: Unit::SCCM }), sccm(500.0));
    is(CalibrationPoint { sensor: 1.0, flow: 100.0 }, "00 00 80 3F 00 00 C8 42");
    is(Restore::Attribute(4), "00 04");
    is(Restore::Object, "01");
    is(Restore::All, "02");
    assert_eq!(kind(Restore::decode(&[3])), ErrorKind::Value);
}

#[test]
fn the_gas_list_has_either_count() {
    let entries = &[
        GasEntry { instance: 1, gas: 13, sensor: 1 },
        GasEntry { instance: 2, gas: 4, sensor: 1 },
    ];
    is(GasList::new(entries), "02 00 01 00 0D 00 01 00 02 00 04 00 01 00");
    is(GasList::new(&entries[..1]), "01 00 01 00 0D 00 01 00");
    let short = GasList::decode(hex("02 01 00 0D 00 01 00 02 00 04 00 01 00")).unwrap();
    assert!(short.entries().eq(*entries));
    assert_ne!(short, GasList::new(&entries[..1]));
    assert_eq!(kind(GasList::decode(hex("02 00 01 00 0D 00 01 00"))), ErrorKind::TooShort);
    assert_eq!(kind(GasList::decode(hex("00 00 01 00 0D 00 01 00"))), ErrorKind::TooLong);
}

#[test]
fn exception_details_have_each_devices_sizes() {
    let common = CommonExceptions::EEPROM | CommonExceptions::RESET;
    let alta = Exceptions {
        common,
        device: FlowExceptions::FLOW_HIGH,
        manufacturer: MakerExceptions::BUS_CONTROLLER,
    };
    is(alta, "02 08 40 01 04 01 80");
    let alarms = Exceptions {
        common,
        device: SensorAlarms::ELECTRONICS_FAILURE,
        manufacturer: MakerAlarms::NOT_CONFIGURED,
    };
    is(alarms, "02 08 40 02 00 02 01 10");
    let warnings = Exceptions {
        common,
        device: GaugeWarnings(0x80_0101),
        manufacturer: MakerWarnings::BELOW_ZERO,
    };
    is(warnings, "02 08 40 03 01 01 80 01 40");
    assert_eq!(
        refusal(Exceptions { device: GaugeWarnings(1 << 24), ..warnings }),
        ErrorKind::Range
    );
    is(ExceptionBytes([&[1, 2], &[], &[3]]), "02 01 02 00 01 03");

    assert_eq!(
        alta::ALARMS.decode(hex("02 08 40 01 04 00")),
        Ok(Exceptions { manufacturer: MakerExceptions::NONE, ..alta })
    );
    let longer = alta::ALARMS.decode(hex("02 08 40 02 00 02 01 10")).unwrap_err();
    assert_eq!((longer.kind(), longer.offset()), (ErrorKind::TooLong, Some(3)));
}

fn everything(quantity: impl Fn(u8) -> Quantity) -> Io {
    let mut io = Io::from_setpoint(quantity(2));
    (io.sensor, io.valve) = (Some(quantity(1)), Some(quantity(4)));
    (io.exceptions, io.valve_override) = (Some(ExceptionStatus::EXPANDED), Some(Override::HOLD));
    io
}

#[test]
fn assemblies_have_the_manuals_layouts() {
    for (assembly, instance, bytes) in [
        (alta::FLOW_INT, 0x01, "01 00"),
        (alta::STATUS_FLOW_INT, 0x02, "80 01 00"),
        (alta::STATUS_FLOW_VALVE_INT, 0x03, "80 01 00 04 00"),
        (alta::ALL_INT, 0x06, "80 01 00 02 00 03 04 00"),
        (alta::SETPOINT_INT, 0x07, "02 00"),
        (alta::OVERRIDE_SETPOINT_INT, 0x08, "03 02 00"),
        (alta::STATUS_FLOW_REAL, 0x0E, "80 00 00 80 3F"),
        (alta::ALL_REAL, 0x12, "80 00 00 80 3F 00 00 00 40 03 00 00 80 40"),
        (alta::SETPOINT_REAL, 0x13, "00 00 00 40"),
        (alta::OVERRIDE_SETPOINT_REAL, 0x14, "03 00 00 00 40"),
        (dma::STATUS_PRESSURE_INT, 0x02, "80 01 00"),
        (dma::STATUS_PRESSURE_REAL, 0x05, "80 00 00 80 3F"),
    ] {
        let io = everything(|n| match assembly.data_type() {
            DataType::Int => Quantity::int(n.into(), Unit::SCCM),
            _ => sccm(n.into()),
        });
        let (bytes, mut buffer) = (hex(bytes), [0xA5; Assembly::MAX_LEN]);
        assert_eq!(
            (assembly.size(), assembly.path()),
            (bytes.len(), Path::attribute(4, instance, 3))
        );
        assert_eq!(
            assembly.direction() == Direction::Host,
            [7, 8, 0x13, 0x14].contains(&assembly.instance())
        );
        assert_eq!(assembly.encode(&io, &SCCM, &mut buffer), Ok(bytes.len()));
        assert_eq!(&buffer[..bytes.len()], bytes);
        assert_eq!(
            kind(assembly.encode(&io, &SCCM, &mut buffer[..bytes.len() - 1])),
            ErrorKind::BufferTooSmall
        );

        let has = |member| assembly.members().contains(&member);
        let mut carried = io;
        carried.exceptions.take_if(|_| !has(Member::Exceptions));
        carried.sensor.take_if(|_| !has(Member::Sensor));
        carried.setpoint.take_if(|_| !has(Member::Setpoint));
        carried.valve_override.take_if(|_| !has(Member::Override));
        carried.valve.take_if(|_| !has(Member::Valve));
        assert_eq!(assembly.decode(bytes, &SCCM), Ok(carried));
        assert_eq!(kind(assembly.decode(&bytes[1..], &SCCM)), ErrorKind::TooShort);
        assert_eq!(kind(assembly.decode(&[bytes, &[0]].concat(), &SCCM)), ErrorKind::TooLong);
    }
}

#[test]
fn only_a_command_has_limits_and_nothing_may_be_missing() {
    let settings = Settings::new(alta::FACTORY.sensor);
    let encode = |assembly: Assembly, io: &Io| assembly.encode(io, &settings, &mut [0; 8]);
    let mut io = everything(|_| counts(24576));
    assert_eq!(encode(alta::OVERRIDE_SETPOINT_INT, &io), Ok(3));
    io.valve_override = Some(Override(5));
    assert_eq!(kind(encode(alta::OVERRIDE_SETPOINT_INT, &io)), ErrorKind::Range);
    io = everything(|_| counts(24577));
    assert_eq!(kind(encode(alta::SETPOINT_INT, &io)), ErrorKind::Range);
    assert_eq!(encode(alta::ALL_INT, &io), Ok(8));
    assert_eq!(kind(encode(alta::SETPOINT_REAL, &io)), ErrorKind::DataType);
    let missing = encode(alta::OVERRIDE_SETPOINT_INT, &Io::from_setpoint(counts(0)));
    assert_eq!(kind(missing), ErrorKind::Member);
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_int_response_comes_back(bytes: [u8; 8]) {
        let io = alta::ALL_INT.decode(&bytes, &alta::FACTORY).unwrap();
        let mut buffer = [0xA5; 8];
        prop_assert_eq!((alta::ALL_INT.encode(&io, &alta::FACTORY, &mut buffer), buffer), (Ok(8), bytes));
    }

    #[test]
    fn a_slave_takes_exactly_the_setpoints_that_a_master_sends(number: i16) {
        let setpoint = alta::SETPOINT.with(&alta::FACTORY);
        let taken = setpoint.accept(&number.to_le_bytes()).ok();
        prop_assert_eq!(taken, (0..=24576).contains(&number).then_some(counts(number.into())));
        prop_assert_eq!(Request::write(setpoint, counts(number.into())).is_ok(), taken.is_some());
    }
}
