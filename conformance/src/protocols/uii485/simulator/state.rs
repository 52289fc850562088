//! What reading and writing do to a DCMFC, and how its valve follows (section 6).

use anyhow::Result;
use codec_core::{Duration, Instant};
use codec_uii485::{
    Address, ErrorKind, Percent, Request,
    attributes::*,
    frame::{Path, Service},
    message::{
        Access, Calibrations, Class, ControlMode, Entry, Exceptions, Firmware, Fixed, FreezeFollow,
        ValveOverride,
    },
};

use super::{memory::Memory, zero::Zero};
use crate::simulate::{
    Log, World,
    flow::{Flow, Valve},
    models::{Body, GasState},
};

#[rustfmt::skip]
pub const MODELLED: &[&str] = &[
    "mac-id", "exceptions", "alarm-mask", "current-calibration", "gas-identifier",
    "user-cal-span-mult", "user-cal-zero-offset", "surrogate-gas-instance", "surrogate-gases",
    "sg-gas-identifier", "sg-date-calibrated", "sg-time-calibrated", "sg-date-calibration-due",
    "sg-calibrated-by", "sg-calibrated-at", "auto-zero-enable", "auto-zero-delay", "auto-zero-rate",
    "requested-zero-rate", "sensor-reference-zero", "auto-zero-warning", "auto-zero-limit",
    "calibrate", "control-mode", "default-control-mode", "freeze-follow", "setpoint",
    "turn-on-delay", "valve-override", "auto-shut-off-threshold", "soft-start-rate", "filter-gain",
];

/// How many calibrations there is room for beside 1 to 9 surrogate gases (Table 6.8.3.2).
const PROCESS_GASES_BESIDE: [u8; 9] = [37, 35, 34, 33, 31, 30, 29, 28, 26];
/// The id of the gas's name, in a calibration and in a surrogate gas.
const GAS_NAME: u8 = 1;
/// Those that the EEPROM holds.
const KEPT_EXCEPTIONS: u32 = 0xFFFF_0000;
/// While the setpoint or the flow moves, time passes in steps of one sample.
const SAMPLE: Duration = Duration::from_millis(10);

/// The manual does not give the factory's password.
pub fn may_write(entry: &Entry) -> bool {
    matches!(entry.access(), Access::Write | Access::Calibrate) && entry.exists_in(Firmware::V3_21)
}

pub struct State {
    log: Log,
    memory: Memory,
    flow: Flow,
    time: Instant,
    /// The setpoint after its ramp, as a fraction of full scale.
    ramp: f64,
    controlled_seconds: f64,
    zero: Zero,
    /// The flow after the display filter.
    filtered: f64,
    /// The end of the turn-on delay.
    opens_at: Instant,
}

impl Body for State {
    fn enter(&mut self, now: Instant, world: World) {
        self.advance(now);
        self.flow.world = world;
    }

    fn power_cycle(&mut self, now: Instant) {
        self.advance(now);
        let memory = &mut self.memory;
        memory.set(CONTROL_MODE, memory.get(DEFAULT_CONTROL_MODE));
        memory.set(FREEZE_FOLLOW, FreezeFollow::Follow);
        memory.set(SETPOINT, Percent::ZERO);
        memory.set(CURRENT_SETPOINT, Percent::ZERO);
        memory.set(VALVE_OVERRIDE, ValveOverride::Flow);
        memory.set(CALIBRATE, Calibrations::NONE);
        memory.set(OVER_FLOW_TIMEOUT, 750);
        memory.set(EXCEPTIONS, Exceptions(memory.get(EXCEPTIONS).0 & KEPT_EXCEPTIONS));
        self.zero.interrupt();
    }

    fn gas(&mut self, now: Instant) -> Option<GasState> {
        self.advance(now);
        let setpoint = f64::from(self.memory.get(SETPOINT).to_f32()) / 100.0;
        Some(GasState { flow: self.flow.rate(), setpoint: Some(setpoint) })
    }
}

impl State {
    pub fn new(address: Address, full_scale: f64, log: Log) -> Result<Self> {
        Ok(Self {
            log,
            memory: Memory::new(address, full_scale)?,
            flow: Flow::default(),
            time: Instant::ZERO,
            ramp: 0.0,
            controlled_seconds: 0.0,
            zero: Zero::NEW,
            filtered: 0.0,
            opens_at: Instant::ZERO,
        })
    }

    pub fn address(&self) -> Address {
        self.memory.get(MAC_ID)
    }

    /// The data that a read or write is answered with, or `None` for a NAK.
    pub fn serve(&mut self, now: Instant, request: &Request<'_>) -> Option<Vec<u8>> {
        let entry = match request.check() {
            Ok(entry) => entry,
            Err(error) => {
                let has_no_effect = error.kind() == ErrorKind::Range
                    && [CURRENT_CALIBRATION.path(), SURROGATE_GASES.path()]
                        .contains(&request.path());
                return has_no_effect.then(Vec::new);
            }
        };
        let current = self.read(now, request.path())?;
        if request.service() != Service::Write {
            return Some(current);
        }
        (may_write(entry) && self.write(request)).then_some(())?;
        self.log.wrote(entry.name());
        Some(Vec::new())
    }

    pub fn read(&mut self, now: Instant, path: Path) -> Option<Vec<u8>> {
        self.advance(now);
        self.publish();
        let is_gas = [Class::CALIBRATION, Class::SURROGATE_GAS].contains(&Class(path.class));
        if is_gas && path.instance > 0 {
            let is_named = !self.memory.data(Path { attribute: GAS_NAME, ..path }).is_empty();
            let is_there = path.instance <= self.room_in(Class(path.class));
            (is_there && (is_named || path.attribute == GAS_NAME)).then_some(())?;
        }
        // A calibration shows these of its surrogate gas.
        let source = match (Class(path.class), path.attribute) {
            (Class::CALIBRATION, 8..=13) => {
                let instance =
                    self.memory.get(SURROGATE_GAS_INSTANCE.instance(path.instance).ok()?);
                let attribute = if path.attribute == 8 { GAS_NAME } else { path.attribute };
                Path::new(Class::SURROGATE_GAS.0, instance, attribute)
            }
            _ => path,
        };
        Some(self.memory.data(source).to_vec())
    }

    fn room_in(&self, class: Class) -> u8 {
        match (class, self.memory.get(SURROGATE_GASES)) {
            (Class::CALIBRATION, surrogates) => PROCESS_GASES_BESIDE[usize::from(surrogates) - 1],
            (_, surrogates) => surrogates,
        }
    }

    /// Carries out a write that is in range, and says whether it is accepted.
    fn write(&mut self, request: &Request<'_>) -> bool {
        let (path, was_closed) = (request.path(), self.mode() == Valve::Closed);
        let gas_name = |number: u16| GAS_IDENTIFIER.instance(u8::try_from(number).ok()?).ok();
        let name_in_use = gas_name(self.memory.get(CURRENT_CALIBRATION)).map(|name| name.path());
        if name_in_use == Some(path) && request.data().is_empty() {
            return false;
        }
        if let Ok(number) = request.value(CURRENT_CALIBRATION) {
            let name = gas_name(number).and_then(|name| self.read(self.time, name.path()));
            if name.is_none_or(|name| name.is_empty()) {
                return true;
            }
        }
        let mut exceptions = self.memory.get(EXCEPTIONS);
        if let Ok(cleared) = request.value(EXCEPTIONS) {
            exceptions = exceptions.without(cleared);
        }
        if request
            .value(SURROGATE_GASES)
            .is_ok_and(|count| count != self.memory.get(SURROGATE_GASES))
        {
            exceptions |= Exceptions::BAD_CAL_PARM;
        }
        self.memory.store(path, request.data());
        self.memory.set(EXCEPTIONS, exceptions);

        for (timeout, step) in
            [(RECOVERY_TIMEOUT, 100), (TURN_ON_DELAY, 100), (OVER_FLOW_TIMEOUT, 10)]
        {
            if let Ok(millis @ 1..) = request.value(timeout) {
                self.memory.set(timeout, ((millis + step / 2) / step).max(1) * step);
            }
        }
        match request.value(CALIBRATE) {
            Ok(Calibrations::SENSOR_ZERO) => self.zero.request(self.time, &self.memory),
            Ok(_) => self.zero.interrupt(),
            Err(_) => {}
        }
        if path == SETPOINT.path() {
            self.memory.set(CONTROL_MODE, ControlMode::Digital);
        }
        let source = match (self.memory.get(CONTROL_MODE), self.memory.get(FREEZE_FOLLOW)) {
            (ControlMode::Analog, _) => self.memory.get(CALIBRATED_SETPOINT),
            (ControlMode::Digital, FreezeFollow::Freeze) => self.memory.get(CURRENT_SETPOINT),
            (ControlMode::Digital, FreezeFollow::Follow) => self.memory.get(SETPOINT),
        };
        self.memory.set(CURRENT_SETPOINT, source);
        if was_closed {
            self.opens_at =
                self.time + Duration::from_millis(self.memory.get(TURN_ON_DELAY).into());
        }
        self.correct();
        true
    }

    /// Gives the flow model the zero, and the user's span and offset of the calibration in use.
    fn correct(&mut self) {
        let number = u8::try_from(self.memory.get(CURRENT_CALIBRATION)).unwrap_or(1);
        let trim = USER_CAL_SPAN_MULT
            .instance(number)
            .and_then(|span| Ok((span, USER_CAL_ZERO_OFFSET.instance(number)?)));
        let (span, offset) = trim.expect("the calibration in use exists");
        self.flow.gain = self.memory.get(span).to_f64();
        self.flow.offset =
            self.zero.offset() + self.memory.get(offset).to_f64() / 100.0 / self.flow.gain;
    }

    /// The first of the manual's reasons that applies (6.11.4.4).
    fn mode(&self) -> Valve {
        let memory = &self.memory;
        let has_alarm = memory.get(EXCEPTIONS).0 & memory.get(ALARM_MASK).0 != 0;
        let setpoint = memory.get(CURRENT_SETPOINT);
        match memory.get(VALVE_OVERRIDE) {
            _ if has_alarm || memory.get(CALIBRATE) != Calibrations::NONE => Valve::Closed,
            ValveOverride::Off | ValveOverride::PowerOff => Valve::Closed,
            ValveOverride::Purge => Valve::Open,
            _ if setpoint < memory.get(AUTO_SHUT_OFF_THRESHOLD) => Valve::Closed,
            _ if setpoint.is_purge() => Valve::Open,
            ValveOverride::Flow => Valve::Controlling,
        }
    }

    fn advance(&mut self, now: Instant) {
        while self.time < now {
            let valve = match self.mode() {
                Valve::Controlling if self.time < self.opens_at => Valve::Closed,
                mode => mode,
            };
            let target = f64::from(self.memory.get(CURRENT_SETPOINT).to_f32()) / 100.0;
            // Half a unit of the setpoint's fraction is full scale.
            let raised = self.ramp + 2.0 * self.memory.get(SOFT_START_RATE).to_f64();
            let is_ramping = self.ramp < raised && raised < target && valve == Valve::Controlling;
            self.ramp = if valve == Valve::Closed { 0.0 } else { raised.min(target) };
            (self.flow.valve, self.flow.setpoint) = (valve, self.ramp);

            let step = if is_ramping || !self.flow.is_settled() { self.time + SAMPLE } else { now };
            let changes = [step, self.opens_at].into_iter().chain(self.zero.changes());
            let next = changes.filter(|&change| change > self.time).fold(now, Instant::min);
            let micros = (next.as_micros() - self.time.as_micros()) as f64;
            if valve == Valve::Controlling {
                self.controlled_seconds += micros / 1e6;
            }
            self.flow.advance(next);
            let (is_off, signal) = (valve == Valve::Closed, self.flow.signal());
            self.zero.advance((self.time, next), is_off, signal, &mut self.memory);
            self.correct();
            let (flow, samples) = (self.flow.indicated(), micros / f64::from(SAMPLE.as_micros()));
            let kept = (1.0 - self.memory.get(FILTER_GAIN).to_f64()).powf(samples);
            (self.filtered, self.time) = (flow + (self.filtered - flow) * kept, next);
        }
    }

    /// Brings the attributes that the device itself changes up to date.
    #[expect(
        clippy::cast_possible_truncation,
        reason = "the attributes are coarser than the model"
    )]
    fn publish(&mut self) {
        let percent = |fraction: f64| {
            let end = Percent::from_count(if fraction < 0.0 { 0 } else { u16::MAX });
            Percent::from_f32((fraction * 100.0) as f32).unwrap_or(end)
        };
        let process_gases = self.room_in(Class::CALIBRATION);
        let memory = &mut self.memory;
        memory.set(PROCESS_GASES, process_gases);
        memory.set(FLOW, percent(self.flow.indicated()));
        memory.set(FILTERED_FLOW, percent(self.filtered));
        memory.set(FILTERED_SETPOINT, percent(self.ramp));
        memory.set(VALVE_VOLTAGE, Fixed((self.flow.drive() * f64::from(0x7FFF)) as u16));
        if memory.get(VALVE_OVERRIDE) == ValveOverride::PowerOff {
            memory.set(VALVE_OVERRIDE, ValveOverride::Off);
        }
        for (instance, seconds) in
            [(1, self.time.as_micros() as f64 / 1e6), (2, self.controlled_seconds)]
        {
            if let Ok(timer) = CUMULATIVE_TIME.instance(instance) {
                memory.set(timer, seconds as u32);
            }
        }
    }
}
