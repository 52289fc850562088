//! What each serial instrument sends for a call of the interface, and makes of the replies.

use std::{cell::RefCell, time::Duration};

use gaswire_driver::{
    Dcmfc, Error, FlowController, GSeries, Gauge, Line, Mf1Ascii, Mf1Modbus, PressureGauge,
    Quantity, Unit,
    modbus::{ByteOrder, Tcp},
    protocol,
};

use crate::fake::{self, Fake, Twist};

const RANGE: Quantity = Quantity::new(50.0, Unit::SCCM);

fn g_series(settings: &str) -> (Fake, impl FlowController + use<>) {
    let fake = fake::g_series(settings);
    let mut mfc = GSeries::new(Line::new(protocol::MksG, fake.clone()), 1);
    assert_eq!(mfc.flow().unwrap(), 12.5);
    fake.log();
    (fake, mfc)
}

#[test]
fn a_g_series_reports() {
    let (fake, mut mfc) = g_series("MD=GE50A SN=42 T=C,H,O,XY");
    assert_eq!(mfc.identity().unwrap().to_string(), "MKS G-Series GE50A, serial number 42");
    assert_eq!(mfc.full_scale().unwrap().to_string(), "2.5 slm");
    assert_eq!((mfc.flow_in(Unit::SCCM).unwrap(), mfc.setpoint().unwrap()), (312.5, -20.0));
    assert_eq!(
        mfc.flow_in(Unit::TORR).unwrap_err().to_string(),
        "a value in slm cannot be given in Torr"
    );
    let alarms = mfc.alarms().unwrap();
    assert_eq!(format!("{alarms} {alarms:?}"), r#"high alarm, unknown ["high alarm", "unknown"]"#);
    assert!(!alarms.is_empty() && g_series("T=O").1.alarms().unwrap().is_empty());
    assert!(g_series("FS=0").1.full_scale().is_err());

    let started = fake.millis();
    mfc.wait(Duration::from_millis(50)).unwrap();
    assert_eq!(fake.millis() - started, 50);
}

#[test]
fn a_g_series_is_taken_out_of_whatever_holds_its_valve() {
    for (settings, sent, least_millis) in [
        ("", "CM?, VO?, S!37.26, FM?", 0),
        ("FM=FREEZE", "CM?, VO?, S!37.26, FM?, FM!FOLLOW", 0),
        ("VO=PURGE SS=100", "CM?, VO?, S!0, FM?, SS?, VO!NORMAL, S!37.26, FM?", 3200),
        (
            "CM=ANALOG",
            "CM?, VO!FLOW_OFF, CM!DIGITAL, VO?, S!0, FM?, SS?, VO!NORMAL, S!37.26, FM?",
            0,
        ),
    ] {
        let (fake, mut mfc) = g_series(settings);
        mfc.set_flow(37.257).unwrap();
        assert_eq!((&*fake.log(), fake.millis() / 100 * 100), (sent, least_millis));
        mfc.close_valve().unwrap();
        assert_eq!(fake.log(), "VO!FLOW_OFF, S!0");
    }
}

#[test]
fn a_flow_is_checked_against_the_full_scale() {
    let (fake, mut mfc) = g_series("");
    for flow in [f64::NAN, f64::INFINITY, -1.0] {
        assert!(mfc.set_flow(flow).is_err() && mfc.set_flow_in(flow, Unit::SLM).is_err());
    }
    assert_eq!(fake.log(), "");
    assert!(matches!(mfc.set_flow_in(2.50001, Unit::SLM), Err(Error::Setpoint(_))));
    for (sccm, sent) in [(2500.0001, "S!100.00"), (625.0, "S!25.00"), (-0.0, "S!0.00")] {
        mfc.set_flow_in(sccm, Unit::SCCM).unwrap();
        assert!(fake.log().contains(sent));
    }
}

#[test]
fn instruments_take_turns_on_a_line() {
    let line = RefCell::new(Line::new(protocol::MksG, fake::g_series("")));
    let (mut first, mut second) = (GSeries::new(&line, 1), GSeries::new(&line, 2));
    assert_eq!((first.flow().unwrap(), second.flow().unwrap()), (12.5, 75.0));
    let _held = first.line().borrow_mut();
    assert_eq!(second.flow().unwrap_err().to_string(), "the line is in use by another call");
}

#[test]
fn a_dcmfc_reports_from_the_calibration_in_use() {
    for (unit, full_scale) in [("SLM", Some("30 slm")), ("sccm ", Some("30 sccm")), ("scfh", None)]
    {
        let fake = fake::dcmfc(&[
            ([0x64, 1, 4], b"UFC-8165"),
            ([0x66, 0, 0x65], &[3, 0]),
            ([0x66, 3, 2], &[0x2C, 1]),
            ([0x66, 3, 3], unit.as_bytes()),
            ([0x68, 1, 0xB9], &[0, 0x3F]),
            ([0x69, 1, 0xA5], &[0, 0xA0]),
            ([0x65, 1, 0xA0], &[2, 0, 0, 8]),
        ]);
        let mut mfc = Dcmfc::new(Line::new(protocol::Uii485, fake.clone()), 33);
        assert_eq!(mfc.identity().unwrap().to_string(), "Unit Instruments DCMFC UFC-8165");
        assert_eq!(mfc.full_scale().ok().map(|it| it.to_string()).as_deref(), full_scale);
        assert_eq!((mfc.flow().unwrap(), mfc.setpoint().unwrap()), (-0.78125, 75.0));
        assert_eq!(mfc.alarms().unwrap().to_string(), "az-warning, timer");
        mfc.wait(Duration::from_secs(9)).unwrap();
        assert!(fake.millis() > 9000);
    }
}

#[test]
fn a_dcmfc_gets_its_setpoint_before_its_valve_is_freed() {
    let fake = fake::dcmfc(&[([0x69, 1, 0xA4], &[]), ([0x69, 1, 5], &[0]), ([0x6A, 1, 1], &[0])]);
    let mut mfc = Dcmfc::new(Line::new(protocol::Uii485, fake.clone()), 33);
    mfc.close_valve().unwrap();
    assert_eq!(fake.log(), "03/01?, 6A/01=01, 69/A4=0040");
    mfc.set_flow(99.0).unwrap();
    assert_eq!(fake.log(), "69/A4=B8BE, 69/05?, 69/05=01, 6A/01?, 6A/01=00");
    mfc.set_flow(50.0).unwrap();
    assert_eq!(fake.log(), "69/A4=0080, 69/05?, 6A/01?");
}

#[test]
fn an_mf1_s_valve_opens_once_its_setpoint_has_been_read_back() {
    let fake = fake::mf1_telegrams();
    let mut mfc = Mf1Ascii::new(Line::new(protocol::Mf1Ascii, fake.clone()), 1, RANGE);
    fake.twist("s", Twist::Replaced(b"@-Cs20.0060\r".into()));
    assert!(matches!(mfc.set_flow(40.0), Err(Error::ReadBack)));
    assert_eq!(fake.log(), "D, S20.0000, s");
    fake.twist("s", Twist::Replaced(b"@-Cs20.0040\r".into()));
    mfc.set_flow(40.0).unwrap();
    assert_eq!(fake.log(), "S20.0000, s, N, S20.0000, s");
    mfc.set_flow(100.0 / 3.0).unwrap();
    assert_eq!(fake.log(), "S16.6667, s");
    assert_eq!(format!("{:.2}", mfc.setpoint().unwrap()), "33.33");
    mfc.close_valve().unwrap();
    assert_eq!(fake.log(), "s, C, S0.00000");

    assert_eq!((mfc.flow().unwrap(), mfc.full_scale().unwrap()), (25.0, RANGE));
    assert_eq!(mfc.alarms().unwrap().to_string(), "low-limit-alarm, over-temperature");
    assert_eq!(mfc.identity().unwrap().to_string(), "MKS MF1");
    mfc.wait(Duration::from_secs(9)).unwrap();
    assert!(fake.millis() > 9000);
}

#[test]
fn an_mf1_on_modbus_keeps_its_control_word_and_byte_order() {
    // Gas table 2, the totalizer, a stale autozero, and the valve closed.
    let fake = fake::modbus::<Tcp>([0x0885, 0x0001, 0xE848, 0, 0, 0, 0, 0]);
    let line = Line::new(protocol::ModbusTcp, fake.clone());
    let mut mfc = Mf1Modbus::new(line, 1, RANGE, ByteOrder::Abcd);
    assert_eq!((mfc.flow().unwrap(), mfc.setpoint().unwrap()), (25.0, 25.0));
    assert_eq!(mfc.alarms().unwrap().names().count(), 4);
    assert_eq!(fake.log(), "0400010002, 0300010002, 0400000001");
    mfc.set_flow(40.0).and(mfc.close_valve()).unwrap();
    assert_eq!(
        fake.log(),
        "0300000001, 100000000306088000030D40, 0300000001, 100000000306088100000000"
    );
    assert_eq!((mfc.identity().unwrap().model, mfc.full_scale().unwrap()), (None, RANGE));
    mfc.wait(Duration::from_secs(9)).unwrap();
    assert!(fake.millis() > 9000);
}

#[test]
fn a_full_scale_that_makes_no_sense_gives_no_value() {
    for value in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let fake = fake::mf1_telegrams();
        let line = Line::new(protocol::Mf1Ascii, fake.clone());
        let mut mfc = Mf1Ascii::new(line, 1, Quantity::new(value, Unit::SLM));
        assert!(mfc.set_flow(1.0).is_err() && mfc.full_scale().is_err());
        assert_eq!(fake.log(), "");
        assert!(mfc.flow().is_err());
    }
}

fn gauge(settings: &str, reading: u8) -> impl PressureGauge + use<> {
    Gauge::new(Line::new(protocol::MksGauge, fake::gauge(settings)), 1, reading)
}

#[test]
fn a_gauge_gives_a_pressure_with_its_unit_or_an_error() {
    let shown = |settings, reading| match gauge(settings, reading).pressure() {
        Ok(pressure) => pressure.to_string(),
        Err(error) => error.to_string(),
    };
    assert_eq!(shown("PR4=1.25E-3", 4), "0.00125 Torr");
    assert_eq!(shown("PR1=-7.60E+2 U=Pascal", 1), "-760 Pa");
    assert_eq!(shown("PR1=LO<E-11", 1), "the device has no reading: LO<E-11");
    assert_eq!(shown("PR1=1 PR2=1", 0), "a gauge's readings are numbered 1 to 9");
    assert_eq!(gauge("PR9=250 U=MICRON", 9).pressure_in(Unit::TORR).unwrap(), 0.25);
    assert!(gauge("PR1=1 U=PSI", 1).pressure().is_err());
}

#[test]
fn a_gauge_tells_what_it_can_of_itself() {
    assert_eq!(gauge("SN=7", 1).identity().unwrap().to_string(), "MKS gauge, serial number 7");
    let alarms = |status| gauge(&format!("T={status}"), 1).alarms().unwrap().to_string();
    assert_eq!(
        ["O", "G", "M", "Z", "X"].map(alarms),
        ["none", "none", "Pirani fault", "piezo fault", "unknown"]
    );

    let mut absent = Gauge::new(Line::new(protocol::MksGauge, fake::gauge("")), 3, 1);
    absent.wait(Duration::from_secs(9)).unwrap();
    assert_eq!(absent.line().link().millis(), 9000);
    assert!(absent.identity().is_err());
}
