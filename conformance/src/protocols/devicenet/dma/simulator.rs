//! A simulated DMA Baratron.

use anyhow::Result;
use codec_core::{Duration, Instant};
use codec_devicenet::{
    Path,
    cip::{Context, Unit, Value},
    exchange::DeviceConfig,
    message::Status,
    profile::{
        Analog, Assembly, Entry, Item, Profile, Settings,
        common::{
            self, Class, CommonExceptions, DeviceState, ExceptionStatus, Exceptions, Mode,
            TripStatus,
        },
        dma::{self, GaugeWarnings, MakerWarnings, ReadingWarnings, Restore},
    },
};

use crate::{
    link::Serial,
    protocols::devicenet::simulator::{
        Behaviour, Call, DEFAULTS, QUIRKS, Trips, boot, flag, full_scale, scaled,
        store::{Defaults, Store},
        transition,
    },
    simulate::{
        World,
        models::{Build, Model, Node, Setup},
    },
};

pub static MODEL: Model = Model {
    device: "dma",
    address: 63,
    serial: Serial::new(115_200),
    spoil_checksum: None,
    quirks: QUIRKS,
    modelled: MODELLED,
    #[cfg(all(test, feature = "cli"))]
    writable: || crate::protocols::devicenet::simulator::writable(&dma::PROFILE),
    build: Build::Can(build),
    #[cfg(feature = "cli")]
    probe: super::probe::PLAN,
};

#[rustfmt::skip]
const MODELLED: &[&str] = &[
    "mac", "reset", "expected-packet-rate", "timeout-action", "reset-connection", "produced-path",
    "allocate", "release", "alarm-enable", "warning-enable", "trip-alarm-enable",
    "trip-warning-enable", "reset-supervisor", "abort", "recover", "alarm-high", "alarm-low",
    "warning-high", "warning-low", "maintenance-timer", "maintenance-warning", "lock", "unlock",
    "pressure-type", "pressure-unit", "gain", "offset", "alarm-hysteresis", "alarm-settling",
    "warning-hysteresis", "warning-settling", "restore-sensor", "coarse-zero", "fine-zero",
    "adjust-gain", "produced-assembly", "poll-auto-delete", "restore-configuration",
];

#[rustfmt::skip]
const OWN_DEFAULTS: Defaults<'_> = &[
    ("device-type", "28"), ("product-code", "3"), ("product-name", "CM"), ("revision", "3.003"),
    ("devicenet-class-revision", "2"), ("device-kind", "VG"), ("model", "DMA"),
    ("software-revision", "3.003"), ("hardware-revision", "A"), ("configuration-code", "DMA000000000000"),
    ("pressure-type", "INT"), ("pressure-unit", "counts"), ("reading-valid", "on"), ("sensor-subclass", "3"),
    ("gain", "1"), ("averaging", "30"), ("underrange", "-5"),
    ("alarm-high", "50"), ("alarm-low", "50"), ("warning-high", "50"), ("warning-low", "50"),
    ("produced-assembly", "2"), ("poll-auto-delete", "on"),
];

/// The factory default of Table 35.
const COUNTS: u16 = 23405;

struct Dma {
    torr: f32,
    /// What the sensor gives, as a fraction of full scale.
    signal: f64,
    factory: Store,
    /// What the coarse zero takes off the chamber's pressure.
    coarse_zero: f64,
    trips: Trips,
}

fn build(setup: Setup) -> Result<Box<dyn Node>> {
    let store = Store::new(&dma::PROFILE, &[DEFAULTS, OWN_DEFAULTS].concat());
    let (torr, factory) = (full_scale(&setup)?, store.clone());
    let dma = Dma { torr, factory, signal: 0.0, coarse_zero: 0.0, trips: Trips::default() };
    boot(dma, store, setup)
}

impl Dma {
    /// The details have no bits for the trip points, so those show in the exception status alone.
    fn raise_exceptions(store: &mut Store, pressure: f64, tripped: TripStatus) {
        let beyond = flag(pressure > store.fraction(dma::OVERRANGE), ReadingWarnings::OVERRANGE)
            | flag(pressure < store.fraction(dma::UNDERRANGE), ReadingWarnings::UNDERRANGE);
        let is_valid = beyond == ReadingWarnings::NONE;
        let reading = beyond | flag(!is_valid, ReadingWarnings::READING_INVALID);
        store.put(common::READING_VALID, is_valid);
        store.put(dma::READING_WARNINGS, reading);

        let is_due = store.get(dma::MAINTENANCE_WARNING) && store.get(dma::MAINTENANCE_TIMER) <= 0;
        let warnings = Exceptions {
            common: flag(is_due, CommonExceptions::MAINTENANCE_DUE),
            device: GaugeWarnings(reading.0.into()),
            manufacturer: flag(pressure < 0.0, MakerWarnings::BELOW_ZERO)
                | flag(pressure > 1.0, MakerWarnings::ABOVE_FULL_SCALE),
        };
        let has_tripped = |high, low| tripped.contains(high) || tripped.contains(low);
        let has_alarm = has_tripped(TripStatus::HIGH_ALARM, TripStatus::LOW_ALARM);
        let has_warning = has_tripped(TripStatus::HIGH_WARNING, TripStatus::LOW_WARNING);
        let warned = flag(is_due, ExceptionStatus::COMMON_WARNING)
            | flag(has_warning || !is_valid, ExceptionStatus::DEVICE_WARNING)
            | flag(
                warnings.manufacturer != MakerWarnings::NONE,
                ExceptionStatus::MANUFACTURER_WARNING,
            );
        let may_warn = store.get(common::WARNING_ENABLE);
        let status =
            flag(has_alarm && store.get(common::ALARM_ENABLE), ExceptionStatus::DEVICE_ALARM)
                | flag(may_warn, warned);
        store.put(dma::ALARMS, Exceptions::default());
        store.put(dma::WARNINGS, flag(may_warn, warnings));
        store.put(common::EXCEPTIONS, ExceptionStatus::EXPANDED | status);
    }
}

impl Behaviour for Dma {
    const PROFILE: &'static Profile = &dma::PROFILE;
    const READING: Item<Analog> = dma::PRESSURE;

    fn configure(config: &mut DeviceConfig) {
        (config.explicit.produced_size, config.explicit.consumed_size) = (60, 60);
    }

    fn settings(&self, store: &Store) -> Settings {
        let context = Context::new(store.get(dma::PRESSURE_TYPE), store.get(dma::PRESSURE_UNIT));
        Settings::new(scaled(context, COUNTS, (self.torr, Unit::TORR)))
    }

    #[expect(clippy::cast_possible_truncation, reason = "it is sent as a REAL")]
    fn refresh(&mut self, now: Instant, store: &mut Store) {
        let sensed = self.signal - self.coarse_zero;
        let pressure = sensed * f64::from(store.get(dma::GAIN)) + store.fraction(dma::OFFSET);
        store.put(dma::PRESSURE_FRACTION, sensed as f32);
        store.put_fraction(dma::PRESSURE, pressure);
        let hours = (now.as_micros() / 3_600_000_000).try_into().unwrap_or(u16::MAX);
        let timer = store.get(dma::MAINTENANCE_TIMER);
        let timer = timer.saturating_sub_unsigned(hours - store.get(dma::RUN_HOURS));
        store.put(dma::MAINTENANCE_TIMER, timer.max(-i16::MAX));
        store.put(dma::RUN_HOURS, hours);
        let points = [dma::ALARM_HIGH, dma::ALARM_LOW, dma::WARNING_HIGH, dma::WARNING_LOW];
        let points = points.map(|point| store.fraction(point));
        let margins = [
            (dma::ALARM_HYSTERESIS, dma::ALARM_SETTLING),
            (dma::WARNING_HYSTERESIS, dma::WARNING_SETTLING),
        ];
        let margins = margins.map(|(hysteresis, settling)| {
            (store.fraction(hysteresis), Duration::from_millis(store.get(settling).into()))
        });
        let tripped = self.trips.update(now, store, pressure, points, margins);
        Self::raise_exceptions(store, pressure, tripped);
    }

    fn enter(&mut self, world: World) {
        self.signal = world.sensed_pressure(self.torr.into()) / f64::from(self.torr);
    }

    fn power_up(&mut self, store: &mut Store) {
        self.trips = Trips::default();
        store.put(dma::MODE, Mode::USER);
        store.put(dma::WINK, false);
    }

    fn is_calibrating(&self, store: &Store, _: u16) -> bool {
        store.get(dma::MODE) == Mode::CALIBRATION
    }

    fn assemblies(&self, store: &Store) -> [Option<Assembly>; 2] {
        [None, dma::PROFILE.assembly(store.get(dma::PRODUCED_ASSEMBLY).into())]
    }

    fn set(&mut self, store: &mut Store, row: &Entry, call: &Call<'_>) -> Result<(), Status> {
        let is_idle = store.get(common::DEVICE_STATE) == DeviceState::IDLE;
        match row.name() {
            "pressure-type" | "pressure-unit" if !is_idle => Err(Status::DEVICE_STATE_CONFLICT),
            "produced-assembly" if call.is_polling => Err(Status::OBJECT_STATE_CONFLICT),
            _ => Ok(()),
        }
    }

    #[expect(clippy::cast_possible_truncation, reason = "the gain is a REAL")]
    fn call(&mut self, store: &mut Store, row: &Entry, call: &Call<'_>) -> Result<Vec<u8>, Status> {
        use DeviceState as State;
        let target = call.fraction.unwrap_or(0.0);
        let (gain, offset) = (f64::from(store.get(dma::GAIN)), store.fraction(dma::OFFSET));
        let sensed = self.signal - self.coarse_zero;
        let within = |value: f64, least, most| {
            (least..=most).contains(&value).then_some(value).ok_or(Status::OBJECT_STATE_CONFLICT)
        };
        match row.name() {
            "recover" => transition(store, &[State::IDLE, State::ABORT], State::EXECUTING)?,
            "abort" => transition(store, &[State::IDLE, State::EXECUTING], State::ABORT)?,
            "reset-supervisor" => {
                store.put(common::DEVICE_STATE, State::IDLE);
                self.power_up(store);
            }
            "lock" => store.put(dma::MODE, Mode::USER),
            "unlock" => store.put(dma::MODE, Mode::CALIBRATION),
            "coarse-zero" => {
                self.coarse_zero = within(self.signal - (target - offset) / gain, -0.04, 0.2)?
            }
            "fine-zero" => {
                store.put_fraction(dma::OFFSET, within(target - sensed * gain, -0.02, 0.02)?)
            }
            "adjust-gain" => {
                store.put(dma::GAIN, within((target - offset) / sensed, 0.98, 1.02)? as f32)
            }
            _ => {
                let class = row.path().class;
                let what = Restore::decode(call.data).map_err(|_| Status::INVALID_PARAMETER)?;
                store.restore(&self.factory, |path| match what {
                    Restore::Attribute(id) => path == Path::attribute(class, 1, id),
                    Restore::Object => path.class == class,
                    Restore::All => {
                        [Class::SENSOR, Class::CONFIGURATION].contains(&Class(path.class))
                    }
                });
            }
        }
        Ok(Vec::new())
    }

    fn poll_ended(&mut self, store: &mut Store) -> bool {
        store.get(dma::POLL_AUTO_DELETE)
    }
}
