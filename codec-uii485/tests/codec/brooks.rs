//! The Brooks GF's attributes, typed.

use codec_uii485::{Decimal, ErrorKind, Percent, Reply, Request, brooks::*, message::FreezeFollow};

#[test]
fn a_structure_is_read_member_by_member_and_only_at_its_length() {
    let data = [0x00, 0x80, 0xBE, 0x05, 0x00, 0x20, 0x0C, 0xFE];
    let readings = Reply::raw(READINGS.path(), &data).value(READINGS).unwrap();
    let (flow, drive) = (readings.flow(), readings.valve_drive());
    assert_eq!((flow.hundredths(), drive.to_f64()), (5000, 0.25));
    let (pressure, temperature) = (Decimal::new(147, 1), Decimal::from(-5));
    assert_eq!((readings.inlet_pressure(), readings.temperature()), (pressure, temperature));

    let mut buffer = [0; 8];
    let built = Readings::new(flow, pressure, drive, temperature, &mut buffer).unwrap();
    assert_eq!(Reply::of(READINGS, built).unwrap().data().unwrap(), data);

    let short = Reply::raw(READINGS.path(), &data[..7]).value(READINGS);
    assert_eq!(short.unwrap_err().kind(), ErrorKind::Length);
}

#[test]
fn a_setpoint_ends_at_full_scale_with_a_ramp_or_without() {
    for (count, is_taken) in
        [(0x3FFF, false), (0x4000, true), (0xC000, true), (0xC001, false), (0xE000, false)]
    {
        let (setpoint, mut buffer) = (Percent::from_count(count), [0; 5]);
        let ramp = Ramp::new(FreezeFollow::Follow, setpoint, 0, &mut buffer).unwrap();
        assert_eq!(Request::write(SETPOINT, setpoint).is_ok(), is_taken, "{count:X}");
        assert_eq!(Request::write(SETPOINT_WITH_RAMP, ramp).is_ok(), is_taken, "{count:X}");
    }
}
