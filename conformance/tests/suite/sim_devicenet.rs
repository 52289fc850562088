//! The simulated ALTA and DMA, driven as a master would through the public API.

use std::fmt::Debug;

use codec_devicenet::{
    Choice, Config, Duration, ErrorKind, Host, Identity, Mac, Request,
    cip::{CalendarDate, Context, DataType, EPath, Number, Quantity, ShortString, Unit},
    message::{Connection, ConnectionState, Status},
    profile::{
        Access, Assembly, Io, Item, Protected, ReadWrite, Settings, Typed,
        alta::{self, Amount, FlowExceptions, Override, SafeState},
        common::{self, DeviceState, ExceptionStatus, Mode, TripStatus},
        dma::{self, Restore},
    },
};
use gaswire_conformance::{
    link::{RunError, Slcan},
    sim::{self, Simulator},
};

const POLL: u16 = Connection::POLL.0;
const COUNTS: Settings = alta::FACTORY;
const SCCM: Settings = Settings::new(Context::new(DataType::Real, Unit::SCCM));
const TORR: Settings = Settings::new(Context::new(DataType::Real, Unit::TORR));

struct Bench {
    simulator: Simulator,
    adapter: Slcan,
    host: Host,
    slave: Mac,
}

fn mac(number: u8) -> Mac {
    Mac::new(number).unwrap()
}

fn counts(number: i32) -> Quantity {
    Quantity::int(number, Unit::COUNTS)
}

impl Bench {
    fn new(device: &str) -> Self {
        let mut settings = sim::Settings::default();
        settings.device = Some(device.into());
        let mut config = Config::new(mac(1), Identity { vendor: 0, serial: 1 });
        config.claim_wait = Duration::ZERO;
        let simulator = Simulator::new("devicenet", &settings).unwrap();
        let mut bench =
            Self { simulator, adapter: Slcan::default(), host: Host::new(config), slave: mac(63) };
        bench.allocate();
        bench
    }

    fn allocate(&mut self) {
        self.ask(Request::allocate(Choice::EXPLICIT | Choice::POLL, mac(1))).unwrap();
        self.ask(Request::expected_packet_rate(Connection::EXPLICIT, 0)).unwrap();
    }

    fn establish(&mut self, millis: u16) {
        self.ask(Request::expected_packet_rate(Connection::POLL, millis)).unwrap();
    }

    fn ask(&mut self, request: Request<impl AsRef<[u8]>>) -> Result<&'static [u8], Status> {
        self.host.start(self.slave, &request).unwrap();
        self.adapter.run(&mut self.host, &mut self.simulator).unwrap();
        let data = self.host.reply().unwrap().accepted();
        data.map(|data| &*data.to_vec().leak())
            .map_err(|error| Status(error.found().unwrap().try_into().unwrap()))
    }

    fn get<T: Typed<'static>, A>(&mut self, item: Item<T, A>) -> T {
        item.decode(self.ask(Request::read(item)).unwrap()).unwrap()
    }

    fn try_set<T: Typed<'static>>(
        &mut self,
        item: Item<T, ReadWrite>,
        value: T,
    ) -> Result<(), Status> {
        self.ask(Request::write(item, value).unwrap()).map(drop)
    }

    #[track_caller]
    fn set<T: Typed<'static> + Debug>(&mut self, item: Item<T, ReadWrite>, value: T) {
        assert_eq!(self.try_set(item, value), Ok(()), "{value:?}");
    }

    fn calibrate<T: Typed<'static>>(
        &mut self,
        item: Item<T, Protected>,
        value: T,
    ) -> Result<(), Status> {
        self.ask(Request::write_protected(item, value).unwrap()).map(drop)
    }

    fn poll(&mut self, command: &[u8], response: Assembly, settings: &Settings) -> Io {
        self.host.start_poll(self.slave, command, response.size()).unwrap();
        self.adapter.run(&mut self.host, &mut self.simulator).unwrap();
        response.decode(self.host.poll_reply().unwrap(), settings).unwrap()
    }

    fn wait(&mut self, millis: u32) {
        self.simulator.wait(Duration::from_millis(millis));
    }

    fn settled_flow(&mut self) -> Quantity {
        self.wait(1500);
        self.get(alta::FLOW.with(&COUNTS))
    }
}

/// An ALTA that is executing, at half of full scale.
fn flowing() -> Bench {
    let mut bench = Bench::new("alta");
    bench.set(alta::START, ());
    bench.set(alta::SETPOINT.with(&COUNTS), counts(12288));
    assert_eq!(bench.settled_flow(), counts(12288));
    bench
}

#[test]
fn every_attribute_can_be_read_and_every_setting_written_back() {
    for (profile, settings) in [(&alta::PROFILE, alta::FACTORY), (&dma::PROFILE, dma::FACTORY)] {
        let mut bench = Bench::new(profile.name());
        for row in profile.entries().filter(|row| row.service().is_none()) {
            let (class, id) = (row.path().class, row.path().attribute.unwrap());
            let instance = *row.instances().end();
            let data = bench.ask(Request::get(class, instance, id)).unwrap();
            let checked = row.check(data, &settings).map_err(|error| error.kind());
            let is_unset_date = row.name().ends_with("-maintenance");
            assert_eq!(
                checked,
                if is_unset_date { Err(ErrorKind::Range) } else { Ok(()) },
                "{}",
                row.name()
            );

            // An ALTA takes a request of 17 bytes, which its longer texts would not fit.
            let data = &data[..data.len().min(13)];
            let expected = match (row.access(), row.name(), profile.name()) {
                (Access::Read, ..) => Err(Status::ATTRIBUTE_NOT_SETTABLE),
                _ if is_unset_date => Err(Status::INVALID_ATTRIBUTE_VALUE),
                (Access::Calibrate, ..) => Err(Status::PRIVILEGE_VIOLATION),
                // The poll connection has just been established by writing its packet rate.
                (_, "valve" | "produced-path" | "consumed-path", _) => {
                    Err(Status::OBJECT_STATE_CONFLICT)
                }
                _ => Ok(()),
            };
            assert_eq!(
                bench.ask(Request::set(class, instance, id, data)).map(drop),
                expected,
                "{}",
                row.name()
            );
        }
    }
}

#[test]
fn gas_flows_only_while_executing() {
    let mut bench = Bench::new("alta");
    bench.set(alta::SETPOINT.with(&COUNTS), counts(12288));
    assert_eq!(
        (bench.get(common::DEVICE_STATE), bench.settled_flow()),
        (DeviceState::IDLE, counts(0))
    );
    assert_eq!(bench.try_set(alta::STOP, ()), Err(Status::ALREADY_IN_STATE));
    bench.set(alta::START, ());
    assert_eq!(bench.settled_flow(), counts(12288));
    assert_eq!(bench.try_set(alta::RECOVER, ()), Err(Status::OBJECT_STATE_CONFLICT));
    bench.set(alta::STOP, ());
    assert_eq!(bench.settled_flow(), counts(0));
}

#[test]
fn the_override_beats_the_setpoint() {
    let mut bench = flowing();
    let drive = Quantity::int(42, Unit::PERCENT);
    assert_eq!(bench.try_set(alta::VALVE.with(&COUNTS), drive), Err(Status::OBJECT_STATE_CONFLICT));
    bench.set(alta::OVERRIDE, Override::HOLD);
    bench.set(alta::VALVE.with(&COUNTS), drive);
    bench.set(alta::SETPOINT.with(&COUNTS), counts(6144));
    assert_eq!((bench.settled_flow(), bench.get(alta::VALVE.with(&COUNTS))), (counts(7372), drive));
    for (mode, flow) in [(Override::OPEN, 31948), (Override::CLOSED, 0), (Override::NORMAL, 6144)] {
        bench.set(alta::OVERRIDE, mode);
        assert_eq!(bench.settled_flow(), counts(flow), "{mode}");
        assert_eq!(bench.get(common::READING_VALID), mode != Override::OPEN);
    }
}

#[test]
fn after_an_abort_it_takes_recover_start_and_a_new_setpoint() {
    let mut bench = flowing();
    bench.set(alta::ABORT, ());
    assert_eq!(
        (bench.get(alta::OVERRIDE), bench.settled_flow()),
        (Override::SAFE_STATE, counts(0))
    );
    assert_eq!(bench.try_set(alta::OVERRIDE, Override::OPEN), Err(Status::DEVICE_STATE_CONFLICT));
    assert_eq!(bench.try_set(alta::START, ()), Err(Status::OBJECT_STATE_CONFLICT));
    bench.set(alta::RECOVER, ());
    bench.set(alta::START, ());
    assert_eq!(bench.settled_flow(), counts(0));
    bench.set(alta::SETPOINT.with(&COUNTS), counts(6144));
    assert_eq!(bench.settled_flow(), counts(6144));
}

#[test]
fn a_ramp_takes_its_time_and_the_gas_is_totalled() {
    let mut bench = Bench::new("alta");
    bench.set(alta::START, ());
    bench.set(alta::RAMP_TIME, 10_000);
    bench.set(alta::SETPOINT.with(&COUNTS), counts(24576));
    bench.wait(5100);
    let half = bench.get(alta::FLOW.with(&COUNTS)).number.to_f64();
    assert!((half - 12288.0).abs() < 50.0, "{half}");
    bench.wait(3_600_300);
    assert_eq!((bench.get(alta::TOTALIZER), bench.get(alta::FLOW_HOURS)), (6000, 1));
    bench.set(alta::TOTALIZER, 0);
    assert_eq!(bench.get(alta::TOTALIZER), 0);
}

#[test]
fn polls_follow_the_chosen_assemblies_and_a_silent_master_closes_the_valve() {
    let mut bench = Bench::new("alta");
    bench.set(alta::FLOW_UNIT, Unit::SCCM);
    bench.set(alta::SETPOINT_UNIT, Unit::SCCM);
    let [produced, consumed] =
        [common::PRODUCED_PATH, common::CONSUMED_PATH].map(|it| it.of(POLL).unwrap());
    assert_eq!(
        bench.try_set(produced, EPath::of_assembly(0x13)),
        Err(Status::INVALID_ATTRIBUTE_VALUE)
    );
    bench.set(produced, EPath::of_assembly(0x12));
    bench.set(consumed, EPath::of_assembly(0x13));
    assert_eq!(bench.get(common::PRODUCED_SIZE.of(POLL).unwrap()), 14);
    bench.establish(500);

    bench.poll(&40_f32.to_le_bytes(), alta::ALL_REAL, &SCCM);
    bench.wait(1500);
    // Above full scale, so it is not acted on.
    let io = bench.poll(&101_f32.to_le_bytes(), alta::ALL_REAL, &SCCM);
    let forty = Some(Quantity::real(40.0, Unit::SCCM));
    assert_eq!((io.sensor, io.setpoint, io.valve_override), (forty, forty, Some(Override::NORMAL)));

    bench.wait(2001);
    assert_eq!(bench.get(common::CONNECTION_STATE.of(POLL).unwrap()), ConnectionState::TIMED_OUT);
    assert_eq!(bench.get(common::DEVICE_STATE), DeviceState::IDLE);
    assert_eq!(bench.settled_flow().number, Number::Int(0));
}

#[test]
fn the_safe_state_can_be_open() {
    let mut bench = flowing();
    bench.set(alta::SAFE_STATE, SafeState::OPEN);
    bench.establish(0);
    bench.ask(Request::release(Choice::POLL)).unwrap();
    assert_eq!(bench.settled_flow(), counts(31948));
}

#[test]
fn a_trip_point_raises_an_alarm_only_when_both_enables_are_on() {
    let mut bench = flowing();
    bench.set(alta::ALARM_HIGH.with(&COUNTS), counts(6144));
    assert_eq!(bench.get(common::TRIP_STATUS), TripStatus::NONE);
    bench.set(common::TRIP_ALARM_ENABLE, true);
    assert_eq!(bench.get(common::TRIP_STATUS), TripStatus::HIGH_ALARM);
    assert_eq!(bench.get(common::EXCEPTIONS), ExceptionStatus::EXPANDED);
    bench.set(common::ALARM_ENABLE, true);
    assert_eq!(bench.get(common::EXCEPTIONS), ExceptionStatus(0x82));
    assert_eq!(bench.get(alta::ALARMS).device, FlowExceptions::FLOW_HIGH);
    assert_eq!(bench.calibrate(alta::ZERO, ()), Err(Status::OBJECT_STATE_CONFLICT));
}

#[test]
fn a_new_gas_table_needs_calibration_mode_and_the_factorys_is_kept() {
    let mut bench = Bench::new("alta");
    let argon = alta::GAS_NUMBER.of(2).unwrap();
    assert_eq!(bench.try_set(alta::ACTIVE_GAS, 2), Err(Status::INVALID_ATTRIBUTE_VALUE));
    assert_eq!(bench.calibrate(argon, 4), Err(Status::PRIVILEGE_VIOLATION));
    bench.calibrate(alta::CHANGE_MODE, alta::PASSWORD).unwrap();
    assert_eq!(bench.calibrate(alta::GAS_NUMBER, 4), Err(Status::PRIVILEGE_VIOLATION));
    assert_eq!(bench.calibrate(alta::RAW_ZERO, ()), Err(Status::PRIVILEGE_VIOLATION));
    bench.calibrate(argon, 4).unwrap();
    bench
        .calibrate(alta::GAS_FULL_SCALE.of(2).unwrap(), Amount { number: 2.0, unit: Unit::SLM })
        .unwrap();
    bench.calibrate(alta::FULL_SCALE_COUNTS.of(2).unwrap(), 20000).unwrap();
    let gases: Vec<_> =
        bench.get(alta::GAS_LIST).entries().map(|it| (it.instance, it.gas)).collect();
    assert_eq!((gases, bench.get(alta::GAS_SYMBOL)), (vec![(1, 13), (2, 4)], ShortString(b"N2")));

    bench.set(alta::ACTIVE_GAS, 2);
    assert_eq!(bench.get(common::FULL_SCALE.with(&COUNTS)), counts(20000));
    bench.set(alta::FLOW_TYPE, DataType::Real);
    bench.set(alta::FLOW_UNIT, Unit::SCCM);
    assert_eq!(bench.get(common::FULL_SCALE.with(&SCCM)), Quantity::real(2000.0, Unit::SCCM));
}

#[test]
fn a_reset_keeps_the_settings_and_a_new_address_moves_it() {
    let mut bench = flowing();
    bench.set(alta::VALVE_UNIT, Unit::COUNTS);
    bench.set(alta::WINK, true);
    bench.set(common::RESET, 0);
    bench.allocate();
    assert_eq!((bench.get(alta::VALVE_UNIT), bench.get(alta::WINK)), (Unit::COUNTS, false));
    assert_eq!(bench.settled_flow(), counts(0));

    bench.set(common::MAC, 5);
    bench.host.start(bench.slave, &Request::allocate(Choice::EXPLICIT, mac(1))).unwrap();
    let silence = bench.adapter.run(&mut bench.host, &mut bench.simulator);
    assert!(
        matches!(silence, Err(RunError::Exchange(error)) if error.kind() == ErrorKind::Timeout)
    );
    bench.slave = mac(5);
    bench.allocate();
    assert_eq!(bench.get(common::PRODUCED_ID), 0x42B);
}

#[test]
fn the_dma_is_set_up_while_idle_and_then_polled() {
    let mut bench = Bench::new("dma");
    assert_eq!(bench.get(common::FULL_SCALE.with(&dma::FACTORY)), counts(23405));
    bench.set(dma::PRESSURE_UNIT, Unit::TORR);
    bench.set(dma::PRODUCED_ASSEMBLY, 5);
    bench.establish(100);
    let io = bench.poll(&[], dma::STATUS_PRESSURE_REAL, &TORR);
    assert_eq!(io.sensor, Some(Quantity::real(50.0, Unit::TORR)));
    assert_eq!(
        bench.try_set(dma::PRESSURE_TYPE, DataType::Real),
        Err(Status::DEVICE_STATE_CONFLICT)
    );
    assert_eq!(bench.try_set(dma::PRODUCED_ASSEMBLY, 2), Err(Status::OBJECT_STATE_CONFLICT));

    bench.wait(401);
    let state = bench.ask(Request::read(common::CONNECTION_STATE.of(POLL).unwrap()));
    assert_eq!(state, Err(Status::OBJECT_DOES_NOT_EXIST));
    bench.calibrate(dma::RESTORE_SENSOR, Restore::Object).unwrap();
    assert_eq!(
        (bench.get(dma::PRESSURE_UNIT), bench.get(dma::PRODUCED_ASSEMBLY)),
        (Unit::COUNTS, 5)
    );
}

#[test]
fn the_dma_adjusts_only_within_its_ranges() {
    let mut bench = Bench::new("dma");
    bench.set(dma::PRESSURE_TYPE, DataType::Real);
    bench.set(dma::PRESSURE_UNIT, Unit::TORR);
    for (service, too_far, near) in [
        (dma::FINE_ZERO, 47.0, 49.0),
        (dma::ADJUST_GAIN, 51.0, 49.5),
        (dma::COARSE_ZERO, 25.0, 40.0),
    ] {
        let [too_far, near] = [too_far, near].map(|torr| Quantity::real(torr, Unit::TORR));
        assert_eq!(
            bench.calibrate(service.with(&TORR), too_far),
            Err(Status::OBJECT_STATE_CONFLICT)
        );
        bench.calibrate(service.with(&TORR), near).unwrap();
        let read = bench.get(dma::PRESSURE.with(&TORR)).number.to_f64();
        assert!((read - near.number.to_f64()).abs() < 1e-4, "{read}");
    }
}

#[test]
fn the_dma_takes_a_date_only_while_unlocked() {
    let mut bench = Bench::new("dma");
    let date = CalendarDate { year: 2030, month: 2, day: 28 };
    bench.calibrate(dma::UNLOCK, dma::PASSWORD).unwrap();
    bench.calibrate(dma::NEXT_MAINTENANCE, date).unwrap();
    bench.set(dma::LOCK, ());
    assert_eq!(bench.calibrate(dma::LAST_MAINTENANCE, date), Err(Status::PRIVILEGE_VIOLATION));
    assert_eq!((bench.get(dma::MODE), bench.get(dma::NEXT_MAINTENANCE)), (Mode::USER, date));
}
