//! The simulated DCMFC, as a driver sees it.

use codec_uii485::{
    Address, Config, Duration, ErrorKind, Host, Percent, Reply, Request,
    attributes::*,
    frame::{Packet, Path, Service, Tolerances},
    message::{
        Attribute, Calibrations, ControlMode, Exceptions, Fixed, FreezeFollow, ReadWrite, Type,
        ValveOverride,
    },
};
use gaswire_conformance::{
    link::{self, Link, RunError},
    sim::{Fault, Settings, Simulator},
};

struct Bench {
    simulator: Simulator,
    host: Host,
    address: Address,
}

impl Bench {
    fn new() -> Self {
        Self::with(&Settings::default(), Config::default())
    }

    fn with(settings: &Settings, config: Config) -> Self {
        let simulator = Simulator::new("uii485", settings).unwrap();
        Self { simulator, host: Host::new(config), address: Address::FACTORY }
    }

    fn ask(&mut self, request: &Request<'_>) -> Result<Reply<'_>, ErrorKind> {
        self.host.start(self.address, request).unwrap();
        match link::run(&mut self.host, &mut self.simulator) {
            Err(RunError::Exchange(error)) => Err(error.kind()),
            other => Ok(other.map(|()| self.host.reply().unwrap()).unwrap()),
        }
    }

    fn get<T: Type, A>(&mut self, attribute: Attribute<T, A>) -> T::Value<'_> {
        self.ask(&Request::read(attribute)).unwrap().value(attribute).unwrap()
    }

    fn set<T: Type>(&mut self, attribute: Attribute<T, ReadWrite>, value: T::Value<'_>) {
        assert!(self.accepts(&Request::write(attribute, value).unwrap()));
    }

    fn accepts(&mut self, request: &Request<'_>) -> bool {
        self.ask(request).unwrap().accepted().is_ok()
    }

    /// The flow in whole percent, after so many seconds.
    fn flow_after(&mut self, seconds: u32) -> i32 {
        self.simulator.wait(Duration::from_millis(1000 * seconds));
        (self.get(FLOW).hundredths() + 50) / 100
    }
}

fn percent(whole: i32) -> Percent {
    Percent::from_hundredths(100 * whole).unwrap()
}

#[test]
fn the_flow_follows_a_setpoint_unless_it_is_frozen_or_analog() {
    let mut bench = Bench::new();
    assert_eq!((bench.get(CONTROL_MODE), bench.flow_after(1)), (ControlMode::Analog, 0));
    bench.set(SETPOINT, percent(50));
    assert_eq!((bench.get(CONTROL_MODE), bench.flow_after(1)), (ControlMode::Digital, 50));
    bench.set(FREEZE_FOLLOW, FreezeFollow::Freeze);
    bench.set(SETPOINT, percent(120));
    assert_eq!((bench.flow_after(1), bench.get(CURRENT_SETPOINT)), (50, percent(50)));
    bench.set(FREEZE_FOLLOW, FreezeFollow::Follow);
    assert_eq!(bench.flow_after(1), 120);
    bench.set(CONTROL_MODE, ControlMode::Analog);
    assert_eq!(bench.flow_after(1), 0);
    let timers = [1, 2].map(|timer| bench.get(CUMULATIVE_TIME.instance(timer).unwrap()));
    assert_eq!(timers, [5, 3]);
}

#[test]
fn the_valve_obeys_its_reasons_in_order() {
    let mut bench = Bench::new();
    bench.set(SETPOINT, percent(1));
    assert_eq!(bench.flow_after(1), 0, "below the shut-off threshold");
    assert!(bench.accepts(&Request::purge()));
    assert_eq!(bench.flow_after(1), 130);
    bench.set(VALVE_OVERRIDE, ValveOverride::PowerOff);
    assert_eq!((bench.flow_after(1), bench.get(VALVE_OVERRIDE)), (0, ValveOverride::Off));
    bench.set(VALVE_OVERRIDE, ValveOverride::Purge);
    bench.set(CALIBRATE, Calibrations::SENSOR_ZERO);
    assert_eq!((bench.flow_after(119), bench.get(CALIBRATE)), (0, Calibrations::SENSOR_ZERO));
    assert_eq!((bench.flow_after(2), bench.get(CALIBRATE)), (130, Calibrations::NONE));

    bench.set(ALARM_MASK, Exceptions::BAD_CAL_PARM);
    assert!(bench.accepts(&Request::write_protected(SURROGATE_GASES, 4).unwrap()));
    assert!(bench.accepts(&Request::clear(Exceptions::RESET)));
    assert_eq!((bench.get(EXCEPTIONS), bench.get(PROCESS_GASES)), (Exceptions::BAD_CAL_PARM, 33));
    assert_eq!(bench.flow_after(1), 0);
    assert!(bench.accepts(&Request::clear(Exceptions::BAD_CAL_PARM)));
    assert_eq!(bench.flow_after(1), 130);
}

#[test]
fn the_valve_opens_after_its_delay_and_along_its_ramp() {
    let mut bench = Bench::new();
    bench.set(TURN_ON_DELAY, 1960);
    assert_eq!(bench.get(TURN_ON_DELAY), 2000);
    // Five seconds to full scale.
    bench.set(SOFT_START_RATE, Fixed::from_f64(0.001).unwrap());
    bench.set(SETPOINT, percent(100));
    assert_eq!(bench.flow_after(1), 0);
    assert!((37..=42).contains(&bench.flow_after(3)));
    assert_eq!(bench.flow_after(4), 100);
}

#[test]
fn each_mistake_gets_a_nak() {
    let mut bench = Bench::new();
    for (service, path, data) in [
        (Service::Read, Path::new(0x68, 1, 1), &[][..]),
        (Service::Read, Path::new(0x66, 2, 2), &[]),
        (Service::Read, Path::new(0x66, 27, 1), &[]),
        (Service::Monitor, SETPOINT.path(), &[]),
        (Service::Write, FLOW.path(), &[0, 0x80]),
        (Service::Write, CONTROL_MODE.path(), &[7]),
        (Service::Write, SETPOINT.path(), &[0x80]),
        (Service::Write, MAC_ID.path(), &[0x1F]),
        (Service::Write, RECOVERY_TIMEOUT.path(), &[20]),
        (Service::Write, SERIAL_NUMBER.path(), b"A1"),
        (Service::Write, Path::new(0x66, 1, 1), b""),
    ] {
        let request = Request::from_packet(&Packet { address: bench.address, service, path, data });
        assert!(!bench.accepts(&request), "{request:?}");
    }
}

#[test]
fn only_a_calibration_with_a_gas_can_be_chosen() {
    let mut settings = Settings::default();
    settings.full_scale = Some(20_000.0);
    let mut bench = Bench::with(&settings, Config::default());
    assert_eq!(bench.get(FULL_SCALE_RANGE.instance(1).unwrap()).to_string(), "20.0");
    assert_eq!(bench.get(FLOW_UNITS.instance(1).unwrap()), "slm");
    bench.set(CURRENT_CALIBRATION, 2);
    assert_eq!(bench.get(CURRENT_CALIBRATION), 1);
    assert!(
        bench
            .accepts(&Request::write_protected(GAS_IDENTIFIER.instance(2).unwrap(), "Ar").unwrap())
    );
    bench.set(CURRENT_CALIBRATION, 2);
    assert_eq!(bench.get(CURRENT_CALIBRATION), 2);
    assert_eq!(bench.get(SURROGATE_GAS_ID.instance(2).unwrap()), "N2");
}

#[test]
fn a_new_address_holds_at_once_and_broadcasts_are_answered() {
    let (mut bench, new) = (Bench::new(), Address::new(0x21).unwrap());
    bench.set(MAC_ID, new);
    assert_eq!(bench.ask(&Request::read(FLOW)), Err(ErrorKind::Timeout));
    for address in [new, Address::BROADCAST] {
        bench.address = address;
        assert_eq!(bench.get(MAC_ID), new);
    }
}

#[test]
fn a_stream_has_a_sample_every_ten_milliseconds() {
    let mut bench = Bench::new();
    bench.set(SETPOINT, percent(100));
    let first = bench.ask(&Request::monitor(FLOW)).unwrap();
    let mut samples: Vec<_> = first.samples(FLOW).unwrap().collect();
    let start = bench.simulator.now();
    for pause in [0, 35, 0] {
        bench.simulator.wait(Duration::from_millis(pause));
        bench.host.more_samples().unwrap();
        link::run(&mut bench.host, &mut bench.simulator).unwrap();
        samples.extend(bench.host.reply().unwrap().samples(FLOW).unwrap());
    }
    assert_eq!((samples.len(), bench.simulator.now().since(start)), (6, Duration::from_millis(50)));
    assert!(samples.windows(2).all(|pair| pair[0] < pair[1]), "{samples:?}");
}

#[test]
fn half_a_packet_does_not_hide_the_next() {
    let mut bench = Bench::new();
    bench.simulator.write(&[0x3F, 0x02, 0x81, 0xFF, 0x69]).unwrap();
    assert_eq!(bench.get(PRODUCT_NAME), "UII DCMFC 203");
}

#[test]
fn a_bad_line_never_gives_a_wrong_answer() {
    let (mut settings, mut config) = (Settings::default(), Config::default());
    settings.faults =
        [Fault::Noise, Fault::Split, Fault::Checksum, Fault::Silence].map(|f| (f, 0.15)).into();
    config.tolerances = Tolerances::TURNAROUND_NOISE;
    let mut bench = Bench::with(&settings, config);
    let refused = Request::write_protected(SERIAL_NUMBER, "A1").unwrap();
    let mut answers = 0;
    for _ in 0..200 {
        assert_ne!(bench.ask(&refused), Ok(Reply::ACCEPTED));
        if let Ok(reply) = bench.ask(&Request::read(PRODUCT_CODE)) {
            assert_eq!(reply.value(PRODUCT_CODE), Ok(203));
            answers += 1;
        }
    }
    assert!(answers > 160, "{answers}");
}

#[test]
fn an_impossible_address_or_full_scale_is_refused() {
    for (address, full_scale) in [(0, 100.0), (1, 100.0), (0xFF, 100.0), (0x21, 0.05), (0x21, 7e6)]
    {
        let mut settings = Settings::default();
        (settings.address, settings.full_scale) = (Some(address), Some(full_scale));
        assert!(Simulator::new("uii485", &settings).is_err(), "{settings:?}");
    }
}
