//! A simulated ALTA: a normally closed controller with one factory table, for nitrogen.

use anyhow::Result;
use codec_core::{Direction, Duration, Instant};
use codec_devicenet::{
    cip::{Context, ShortString, Unit, Value},
    exchange::DeviceConfig,
    message::Status,
    profile::{
        Analog, Assembly, Entry, Io, Item, Profile, Settings,
        alta::{
            self, Amount, CalibrationPoint, FlowExceptions, GasEntry, GasList, Override, SafeState,
        },
        common::{self, DeviceState, ExceptionStatus, Exceptions, Mode, TripStatus},
    },
};

use crate::{
    dissect::encoded,
    link::Serial,
    protocols::devicenet::simulator::{
        Behaviour, Call, DEFAULTS, QUIRKS, Trips, boot, flag, full_scale, of, scaled,
        store::{self, Defaults, Store},
        transition,
    },
    simulate::{
        World,
        flow::{Flow, Valve},
        models::{Build, GasState, Model, Node, Setup},
    },
};

pub static MODEL: Model = Model {
    device: "alta",
    address: 63,
    serial: Serial::new(115_200),
    spoil_checksum: None,
    quirks: QUIRKS,
    modelled: MODELLED,
    #[cfg(all(test, feature = "cli"))]
    writable: || crate::protocols::devicenet::simulator::writable(&alta::PROFILE),
    build: Build::Can(build),
    #[cfg(feature = "cli")]
    probe: super::probe::PLAN,
};

#[rustfmt::skip]
const MODELLED: &[&str] = &[
    "mac", "reset", "expected-packet-rate", "timeout-action", "reset-connection", "produced-path",
    "allocate", "release", "alarm-enable", "warning-enable", "trip-alarm-enable",
    "trip-warning-enable", "reset-supervisor", "abort", "recover", "alarm-high", "alarm-low",
    "warning-high", "warning-low", "consumed-path", "start", "stop", "diagnose", "change-mode",
    "calibration-key", "flow-type", "flow-unit", "zero-offset", "zero", "overrange", "underrange",
    "active-gas", "totalizer", "flow-hours", "valve-type", "valve-unit", "override", "valve",
    "safe-state", "setpoint-type", "setpoint-unit", "setpoint", "ramp-time", "gas-number",
    "gas-full-scale", "gas-scaler", "factory-tag", "full-scale-counts", "setpoint-int",
    "override-setpoint-int", "setpoint-real", "override-setpoint-real",
];

#[rustfmt::skip]
const OWN_DEFAULTS: Defaults<'_> = &[
    ("device-type", "26"), ("product-code", "4"), ("product-name", "ALTA Digital MFC"),
    ("revision", "1.001"), ("controller-revision", "1.001"), ("identity-state", "operating"),
    ("connections", "2"), ("mac-switch", "99"), ("rate-switch", "software"),
    ("device-kind", "MFC"), ("model", "1480A"), ("software-revision", "1.001"), ("hardware-revision", "1.000"),
    ("flow-type", "INT"), ("flow-unit", "counts"), ("sensor-subclass", "1"), ("active-gas", "1"),
    ("alarm-high", "110"), ("alarm-low", "-10"), ("warning-high", "110"), ("warning-low", "-10"), ("underrange", "-10"),
    ("valve-type", "INT"), ("valve-unit", "%"), ("setpoint-type", "INT"), ("setpoint-unit", "counts"),
    ("gas-sensor", "1"), ("gas-scaler", "1"), ("gas-subclass", "1"), ("calibration-gas", "13"),
    ("calibration-pressure", "101.32"), ("calibration-temperature", "273"),
    ("proportional", "4000"), ("integral", "200"), ("point-count", "2"), ("full-scale-counts", "24576"),

    ("identity-class-revision", "1"), ("identity-max-instance", "1"), ("identity-max-class-attribute", "7"), ("identity-max-attribute", "8"),
    ("router-class-revision", "1"), ("router-max-class-attribute", "7"), ("router-max-attribute", "2"),
    ("devicenet-class-revision", "1"), ("connection-class-revision", "1"), ("tuning-class-revision", "3"),
    ("assembly-class-revision", "1"), ("assembly-max-instance", "20"),
    ("supervisor-class-revision", "1"), ("supervisor-max-instance", "1"), ("supervisor-max-class-attribute", "7"), ("supervisor-max-attribute", "100"),
    ("sensor-class-revision", "1"), ("sensor-max-instance", "1"), ("sensor-max-class-attribute", "7"), ("sensor-max-attribute", "99"),
    ("actuator-class-revision", "1"), ("actuator-max-instance", "1"), ("actuator-max-class-attribute", "7"), ("actuator-max-attribute", "21"),
    ("controller-class-revision", "1"), ("controller-max-instance", "1"), ("controller-max-class-attribute", "7"), ("controller-max-attribute", "19"),
    ("gas-class-revision", "1"), ("gas-max-instance", "20"), ("gas-max-class-attribute", "7"), ("gas-max-attribute", "99"),
];

const NITROGEN: u16 = 13;
const VALVE_COUNTS: u16 = 24576;
/// The manual does not say what voltage opens the valve fully.
const VALVE_VOLTS: (f32, Unit) = (10.0, Unit::VOLT);

#[derive(Default)]
struct Alta {
    flow: Flow,
    now: Instant,
    trips: Trips,
    /// Communication was lost or the master aborted, and it has not been started since.
    is_safe: bool,
    /// In standard cubic centimetres.
    total: f64,
    hours: f64,
}

fn build(setup: Setup) -> Result<Box<dyn Node>> {
    let mut store = Store::new(&alta::PROFILE, &[DEFAULTS, OWN_DEFAULTS].concat());
    let whole = Amount { number: full_scale(&setup)?, unit: Unit::SCCM };
    for table in 1..=alta::GAS_TABLES {
        store.put(of(alta::GAS_FULL_SCALE, table), whole);
        store.put(of(alta::POINT_1, table), CalibrationPoint { sensor: 1.0, flow: 1.0 });
    }
    store.put(alta::GAS_NUMBER, NITROGEN);
    store.put(alta::GAS_SYMBOL, ShortString(b"N2"));
    store.put(alta::FACTORY_TAG, 1);
    boot(Alta::default(), store, setup)
}

fn in_sccm(amount: Amount) -> Option<f64> {
    amount.unit.convert(amount.number.into(), Unit::SCCM).filter(|sccm| (1e-6..=1e9).contains(sccm))
}

impl Alta {
    fn range(store: &Store) -> Amount {
        store.get(of(alta::GAS_FULL_SCALE, store.get(alta::ACTIVE_GAS)))
    }

    /// Lets the time since the last call pass, with the valve and the ramp as they then were.
    fn advance(&mut self, now: Instant, store: &Store) {
        self.flow.advance(now);
        // A flow that dies away counts for nothing, however long ago that was.
        if self.flow.rate() > 0.0 {
            self.hours += (now.as_micros() - self.now.as_micros()) as f64 / 3.6e9;
        }
        self.now = now;
        self.total +=
            std::mem::take(&mut self.flow.total) * in_sccm(Self::range(store)).unwrap_or(0.0);
    }

    fn valve(&mut self, store: &Store) -> Valve {
        let is_executing = store.get(common::DEVICE_STATE) == DeviceState::EXECUTING;
        self.is_safe &= !is_executing;
        let mode = store.get(alta::OVERRIDE);
        let is_safe = self.is_safe || is_executing && mode == Override::SAFE_STATE;
        match (mode, store.get(alta::SAFE_STATE)) {
            (_, SafeState::OPEN) if is_safe => Valve::Open,
            (_, SafeState::HOLD) if is_safe => Valve::Driven(store.fraction(alta::VALVE)),
            _ if is_safe || !is_executing => Valve::Closed,
            (Override::CLOSED, _) => Valve::Closed,
            (Override::OPEN, _) => Valve::Open,
            (Override::HOLD, _) => Valve::Driven(store.fraction(alta::VALVE)),
            _ => Valve::Controlling,
        }
    }

    /// After the safe state, only a new setpoint makes gas flow again.
    fn make_safe(&mut self, store: &mut Store) {
        self.is_safe = true;
        store.put_fraction(alta::SETPOINT, 0.0);
        self.flow.ramp_to(0.0, Duration::ZERO);
    }

    fn new_setpoint(store: &mut Store) {
        let is_aborted = store.get(common::DEVICE_STATE) == DeviceState::ABORT;
        if store.get(alta::OVERRIDE) == Override::SAFE_STATE && !is_aborted {
            store.put(alta::OVERRIDE, Override::NORMAL);
        }
    }

    fn raise_exceptions(&mut self, store: &mut Store, flow: f64) {
        let is_valid =
            (store.fraction(alta::UNDERRANGE)..=store.fraction(alta::OVERRANGE)).contains(&flow);
        store.put(common::READING_VALID, is_valid);
        let points = [alta::ALARM_HIGH, alta::ALARM_LOW, alta::WARNING_HIGH, alta::WARNING_LOW];
        let points = points.map(|point| store.fraction(point));
        let tripped = self.trips.update(self.now, store, flow, points, [(0.0, Duration::ZERO); 2]);
        let passed = |high, low| {
            flag(tripped.contains(high), FlowExceptions::FLOW_HIGH)
                | flag(tripped.contains(low), FlowExceptions::FLOW_LOW)
        };
        let alarms = passed(TripStatus::HIGH_ALARM, TripStatus::LOW_ALARM);
        let warnings = passed(TripStatus::HIGH_WARNING, TripStatus::LOW_WARNING)
            | flag(!is_valid, FlowExceptions::READING_INVALID);
        let alarms = flag(store.get(common::ALARM_ENABLE), alarms);
        let warnings = flag(store.get(common::WARNING_ENABLE), warnings);
        store.put(alta::ALARMS, Exceptions { device: alarms, ..Exceptions::default() });
        store.put(alta::WARNINGS, Exceptions { device: warnings, ..Exceptions::default() });
        let status = flag(alarms != FlowExceptions::NONE, ExceptionStatus::DEVICE_ALARM)
            | flag(warnings != FlowExceptions::NONE, ExceptionStatus::DEVICE_WARNING);
        store.put(common::EXCEPTIONS, ExceptionStatus::EXPANDED | status);
    }
}

impl Behaviour for Alta {
    const PROFILE: &'static Profile = &alta::PROFILE;
    const READING: Item<Analog> = alta::FLOW;

    fn configure(config: &mut DeviceConfig) {
        (config.explicit.produced_size, config.explicit.consumed_size) = (128, 17);
        config.poll.expected_packet_rate = 2500;
    }

    fn settings(&self, store: &Store) -> Settings {
        let counts = store.get(of(alta::FULL_SCALE_COUNTS, store.get(alta::ACTIVE_GAS)));
        let Amount { number, unit } = Self::range(store);
        let context = |data_type, unit| Context::new(store.get(data_type), store.get(unit));
        let flow = |context| scaled(context, counts, (number, unit));
        let mut settings = Settings::new(flow(context(alta::FLOW_TYPE, alta::FLOW_UNIT)));
        settings.setpoint = flow(context(alta::SETPOINT_TYPE, alta::SETPOINT_UNIT));
        settings.valve =
            scaled(context(alta::VALVE_TYPE, alta::VALVE_UNIT), VALVE_COUNTS, VALVE_VOLTS);
        settings
    }

    #[expect(clippy::cast_possible_truncation, reason = "the counters show whole units")]
    fn refresh(&mut self, now: Instant, store: &mut Store) {
        self.advance(now, store);
        let ramp_time = Duration::from_millis(store.get(alta::RAMP_TIME));
        self.flow.ramp_to(store.fraction(alta::SETPOINT), ramp_time);
        self.flow.gain = store.get(of(alta::GAS_SCALER, store.get(alta::ACTIVE_GAS))).into();
        self.flow.offset = store.fraction(alta::ZERO_OFFSET) / self.flow.gain;
        self.flow.valve = self.valve(store);
        store.put_fraction(alta::VALVE, self.flow.drive());
        let flow = self.flow.indicated();
        store.put_fraction(alta::FLOW, flow);
        store.put(alta::ZERO_TYPE, store.get(alta::FLOW_TYPE));
        store.put(alta::TOTALIZER, self.total as u64);
        store.put(alta::FLOW_HOURS, self.hours as u32);
        self.raise_exceptions(store, flow);
    }

    fn enter(&mut self, world: World) {
        self.flow.world = world;
    }

    fn gas(&self, store: &Store) -> Option<GasState> {
        Some(GasState { flow: self.flow.rate(), setpoint: Some(store.fraction(alta::SETPOINT)) })
    }

    fn power_up(&mut self, store: &mut Store) {
        self.make_safe(store);
        (self.is_safe, self.flow.valve) = (false, Valve::Closed);
        store.put(alta::OVERRIDE, Override::NORMAL);
        store.put(alta::MODE, Mode::USER);
        store.put(alta::WINK, false);
    }

    fn is_calibrating(&self, store: &Store, table: u16) -> bool {
        store.get(alta::MODE) == Mode::CALIBRATION && store.get(of(alta::FACTORY_TAG, table)) == 0
    }

    fn assemblies(&self, _: &Store) -> [Option<Assembly>; 2] {
        [Direction::Host, Direction::Device].map(|from| alta::PROFILE.factory_assembly(from))
    }

    fn set(&mut self, store: &mut Store, row: &Entry, call: &Call<'_>) -> Result<(), Status> {
        let number = u16::decode(call.data).unwrap_or(0);
        match row.name() {
            "override" if store.get(common::DEVICE_STATE) == DeviceState::ABORT => {
                return Err(Status::DEVICE_STATE_CONFLICT);
            }
            "valve" if store.get(alta::OVERRIDE) != Override::HOLD => {
                return Err(Status::OBJECT_STATE_CONFLICT);
            }
            "active-gas" if store.get(of(alta::GAS_NUMBER, number)) == 0 => {
                return Err(Status::INVALID_ATTRIBUTE_VALUE);
            }
            "full-scale-counts" if !(1..=0x7FFF).contains(&number) => {
                return Err(Status::INVALID_ATTRIBUTE_VALUE);
            }
            "gas-full-scale" if Amount::decode(call.data).ok().and_then(in_sccm).is_none() => {
                return Err(Status::INVALID_ATTRIBUTE_VALUE);
            }
            "gas-scaler" if !f32::decode(call.data).is_ok_and(|it| it.is_normal() && it > 0.0) => {
                return Err(Status::INVALID_ATTRIBUTE_VALUE);
            }
            "setpoint" => Self::new_setpoint(store),
            "totalizer" => self.total = 0.0,
            "flow-hours" => self.hours = u32::decode(call.data).unwrap_or(0).into(),
            _ => {}
        }
        Ok(())
    }

    fn call(&mut self, store: &mut Store, row: &Entry, call: &Call<'_>) -> Result<Vec<u8>, Status> {
        use DeviceState as State;
        match row.name() {
            "start" => transition(store, &[State::IDLE], State::EXECUTING)?,
            "stop" => transition(store, &[State::EXECUTING], State::IDLE)?,
            "recover" if store.get(common::DEVICE_STATE) == State::ABORT => {
                store.put(common::DEVICE_STATE, State::IDLE);
            }
            "recover" => return Err(Status::OBJECT_STATE_CONFLICT),
            "abort" => {
                transition(store, &[State::IDLE, State::EXECUTING], State::ABORT)?;
                store.put(alta::OVERRIDE, Override::SAFE_STATE);
                self.make_safe(store);
            }
            "diagnose" => transition(store, &[State::IDLE, State::EXECUTING], State::IDLE)?,
            "reset-supervisor" => {
                store.put(common::DEVICE_STATE, State::IDLE);
                self.power_up(store);
            }
            "change-mode" if call.data == [0, 0] => store.put(alta::MODE, Mode::USER),
            "change-mode" | "calibration-key" => store.put(alta::MODE, Mode::CALIBRATION),
            "zero" => {
                let offset = -self.flow.signal() * self.flow.gain;
                // The attribute has no room for more.
                if offset.abs() > 0.05 {
                    return Err(Status::OBJECT_STATE_CONFLICT);
                }
                store.put_fraction(alta::ZERO_OFFSET, offset);
            }
            "gas-list" => {
                let entry = |instance| GasEntry {
                    instance,
                    gas: store.get(of(alta::GAS_NUMBER, instance)),
                    sensor: 1,
                };
                let tables: Vec<_> =
                    (1..=alta::GAS_TABLES).map(entry).filter(|it| it.gas != 0).collect();
                let list = encoded(128, |buffer| GasList::new(&tables).encode(buffer));
                return list.map_err(|_| Status::REPLY_TOO_LARGE);
            }
            _ => {}
        }
        Ok(Vec::new())
    }

    fn command(&mut self, store: &mut Store, io: &Io) -> Result<(), Status> {
        if store.get(common::DEVICE_STATE) == DeviceState::ABORT {
            return Err(Status::DEVICE_STATE_CONFLICT);
        }
        let context = self.settings(store).setpoint;
        if let Some(setpoint) = io.setpoint.and_then(|value| store::fraction(value, context)) {
            store.put_fraction(alta::SETPOINT, setpoint);
            Self::new_setpoint(store);
        }
        io.valve_override.into_iter().for_each(|mode| store.put(alta::OVERRIDE, mode));
        Ok(())
    }

    fn report(&self, store: &Store, io: &mut Io, settings: &Settings) {
        io.setpoint = Some(store::quantity(store.fraction(alta::SETPOINT), settings.setpoint));
        io.valve = Some(store::quantity(store.fraction(alta::VALVE), settings.valve));
        io.valve_override = Some(store.get(alta::OVERRIDE));
    }

    fn master_left(&mut self, store: &mut Store) {
        if transition(store, &[DeviceState::EXECUTING], DeviceState::IDLE).is_ok() {
            self.make_safe(store);
        }
    }

    fn poll_ended(&mut self, store: &mut Store) -> bool {
        self.make_safe(store);
        false
    }
}
