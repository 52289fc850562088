//! An MF1 behind any of its interfaces: a process image in, a process image out, and the
//! parameters of the setup interface between them.

mod memory;
pub mod setup;
pub mod telegram;

use anyhow::{Context, Result};
use codec_core::{Duration, Instant};
use codec_mf1::{
    Command, Error, Fixed, GasTable, Reading, Status, Switches, ValveOverride,
    object::{
        cal_table, com_ifc, controller, gas_conv, identity, meter, password, sensor, sig_proc,
        status, system,
    },
};
use memory::{Held, Memory};

use crate::simulate::{
    Log, Trip, World,
    flow::{Flow, Valve},
    models::{Body, GasState, Instrument, Setup},
};

const TEMPERATURE: Fixed = Fixed(265_000);
/// Fractions of full scale.
const CLOSED_BELOW: f64 = 0.01;
const PURGE_ABOVE: f64 = 1.1;
const ZEROING_BELOW: f64 = 0.05;
const HYSTERESIS: f64 = 0.005;
/// How long gas may be short before that is a controller error. The manual gives no time.
const PATIENCE: Duration = Duration::from_millis(5000);
/// The manual does not give the factory's device password.
const PASSWORD: &[u8] = b"MF1";
const MICROS_IN_AN_HOUR: u64 = 3_600_000_000;
/// One of each flow unit with a volume, by its code, in sccm.
const SCCM: [f64; 8] = {
    const CUBIC_FOOT: f64 = 28_316.846_592;
    [1.0, 1e3, 1.0 / 60.0, 1e3 / 60.0, 1e6, 1e6 / 60.0, CUBIC_FOOT, CUBIC_FOOT / 60.0]
};

/// Call [`Mf1::advance`] before reading or changing anything.
pub struct Mf1 {
    log: Log,
    memory: Memory,
    factory: Memory,
    terminal: codec_mks_ascii::setup::Device,
    command: Command,
    flow: Flow,
    now: Instant,
    /// In the flow unit, times minutes.
    total: f64,
    trips: [Trip; 4],
    shortage: Trip,
    /// The flags that follow the trip points.
    alarms: Status,
    has_controller_error: bool,
    /// When the time to calibration runs out.
    calibration_due: Instant,
    /// Whether its process interface has the failsafe timeout.
    pub has_failsafe: bool,
    /// When the valve shuts unless a command comes.
    failsafe: Instant,
    pub has_timed_out: bool,
    /// It has sent an error telegram since the communication status was last taken.
    has_refused: bool,
}

impl Body for Mf1 {
    fn enter(&mut self, now: Instant, world: World) {
        self.advance(now);
        self.flow.world = world;
        self.steer();
    }

    fn power_cycle(&mut self, now: Instant) {
        self.advance(now);
        self.memory.restore(&self.factory, |parameter, _| !parameter.is_stored());
        self.memory.set(status::START_UP_CNT, self.memory.get(status::START_UP_CNT) + 1.0);
        (self.command, self.total, self.terminal) = Default::default();
        self.failsafe = Instant::NEVER;
        (self.has_timed_out, self.has_refused, self.has_controller_error) = (false, false, false);
        self.flow.ramp_to(0.0, Duration::ZERO);
        self.steer();
    }

    fn gas(&mut self, now: Instant) -> Option<GasState> {
        self.advance(now);
        Some(GasState { flow: self.flow.rate(), setpoint: Some(self.setpoint()) })
    }

    fn setup(&mut self, now: Instant, input: &[u8]) -> Option<Vec<u8>> {
        let mut sent = Vec::new();
        self.poll(now, input, &mut sent);
        Some(sent.concat())
    }
}

impl Mf1 {
    /// As after power-up: the valve is held closed.
    pub fn new(setup: &Setup) -> Result<Self> {
        Fixed::from_f64(setup.full_scale * 2.0)
            .context("an MF1 cannot count such a flow in sccm")?;
        let mut memory = Memory::default();
        for table in 1..=cal_table::OBJECT.instances().into() {
            let mut set = |parameter, number| memory.write(parameter, table, Held::Number(number));
            set(cal_table::FULL_SCALE_CAL.parameter(), setup.full_scale);
            set(cal_table::GAS_TABLE_LENGTH.parameter(), 2.0);
            set(cal_table::SENSOR_VALUE1.parameter(), 100.0);
            set(cal_table::FLOW_VALUE1.parameter(), setup.full_scale);
        }
        memory.set(sensor::FULL_SCALE_N2, setup.full_scale);
        memory.set(com_ifc::ADDRESS, setup.address.into());
        memory.set(system::INTERNAL_TEMP, TEMPERATURE.to_f64());
        memory.set(system::SENSOR_TEMP, TEMPERATURE.to_f64());
        let serial = (123_456 + setup.place).to_string();
        memory.write(identity::SERIAL_NUMBER.parameter(), 1, Held::Text(serial.into()));
        memory.write(password::SET_PASSWORD_DEVICE.parameter(), 1, Held::Text(PASSWORD.into()));
        let mut mf1 = Self {
            log: setup.log.modelling(setup::MODELLED),
            factory: memory.clone(),
            memory,
            terminal: Default::default(),
            command: Command::default(),
            flow: Flow::default(),
            now: Instant::ZERO,
            total: 0.0,
            trips: Default::default(),
            shortage: Trip::default(),
            alarms: Status::NONE,
            has_controller_error: false,
            calibration_due: Instant::NEVER,
            has_failsafe: false,
            failsafe: Instant::NEVER,
            has_timed_out: false,
            has_refused: false,
        };
        mf1.steer();
        Ok(mf1)
    }

    pub fn advance(&mut self, now: Instant) {
        if self.failsafe < now {
            let then = std::mem::replace(&mut self.failsafe, Instant::NEVER);
            self.advance(then);
            let control = self.command.control.with_valve(ValveOverride::Close);
            (self.command, self.has_timed_out) = (Command { control, setpoint: Fixed(0) }, true);
            self.steer();
        }
        self.flow.advance(now);
        self.now = self.now.max(now);
        let passed = std::mem::take(&mut self.flow.total) * self.full_scale();
        if self.is_on(Switches::ENABLE_TOTALIZER) {
            self.total += passed;
        }
        self.watch();
    }

    /// A command has come on the process interface.
    pub fn arm_failsafe(&mut self) {
        self.failsafe = match self.memory.whole(com_ifc::FAILSAVE_TIMEOUT, 1) {
            millis @ 1.. if self.has_failsafe => self.now + Duration::from_millis(millis.into()),
            _ => Instant::NEVER,
        };
    }

    /// What was last applied.
    pub fn command(&self) -> Command {
        self.command
    }

    /// Changes nothing if the control word is one that [`codec_mf1::Control::check`] refuses.
    pub fn apply(&mut self, command: Command) -> Result<(), Error> {
        command.control.check()?;
        let risen = command.control.switches().without(self.command.control.switches());
        self.command = command;
        if risen.contains(Switches::RESET_TOTALIZER) {
            self.total = 0.0;
        }
        if risen.contains(Switches::RESET_STATUS) {
            (self.has_controller_error, self.shortage) = Default::default();
        }
        if risen.contains(Switches::AUTOZERO) {
            self.autozero();
        }
        self.steer();
        Ok(())
    }

    /// With the totalizer.
    pub fn reading(&self) -> Reading {
        let rate = self.flow.indicated();
        let is_closed = self.command.control.valve() == Some(ValveOverride::Close);
        let is_disabled =
            self.memory.get_of(cal_table::GAS_TABLE_LENGTH, self.calibration(self.gas_conv()))
                < 2.0;
        let has_no_table = self.gas_conv() > GasTable::DEFAULT.get().into();
        let flags = [
            (Status::VALVE_CLOSED, is_closed && rate < CLOSED_BELOW),
            (Status::PURGE, rate > PURGE_ABOVE),
            (Status::UNCALIBRATED, is_disabled || has_no_table),
            (Status::CALIBRATION_RECOMMENDED, self.now >= self.calibration_due),
            (Status::CONTROLLER_ERROR, self.has_controller_error),
        ];
        let raised = flags.into_iter().filter(|flag| flag.1);
        // A value that outgrows its field stands still at the end of it.
        let end = |value| Fixed(if value < 0.0 { i32::MIN } else { i32::MAX });
        let fixed = |value| Fixed::from_f64(value).unwrap_or(end(value));
        Reading {
            status: raised.fold(self.alarms, |status, flag| status | flag.0),
            flow: fixed(rate * self.full_scale()),
            temperature: TEMPERATURE,
            valve_drive: fixed(self.flow.drive() * 100.0),
            totalizer: Some(fixed(self.total / 1000.0)),
        }
    }

    fn is_on(&self, switch: Switches) -> bool {
        self.command.control.switches().contains(switch)
    }

    /// The instance of `GasConv` that is in use. Tables count from 0, and instances from 1.
    fn gas_conv(&self) -> u16 {
        match self.command.control.gas_table() {
            GasTable::DEFAULT => self.memory.whole(sig_proc::DEFAULT_TABLE, 1) + 1,
            table => u16::from(table.get()) + 1,
        }
    }

    fn calibration(&self, gas_conv: u16) -> u16 {
        self.memory.whole(gas_conv::CAL_TABLE_INSTANCE, gas_conv)
    }

    /// In the flow unit, and before the global correction.
    fn full_scale_of(&self, gas_conv: u16) -> f64 {
        let (memory, table) = (&self.memory, self.calibration(gas_conv));
        let units = [memory.whole(cal_table::FLOW_UNIT, table), memory.whole(meter::FLOW_UNIT, 1)];
        let conversion = match units.map(|unit| SCCM.get(usize::from(unit))) {
            [Some(calibrated), Some(shown)] => calibrated / shown,
            _ => 1.0,
        };
        let factor = memory.get_of(gas_conv::GAS_CORRECTION_FACTOR, gas_conv);
        memory.get_of(cal_table::FULL_SCALE_CAL, table) * factor * conversion
    }

    /// In the flow unit.
    fn full_scale(&self) -> f64 {
        let is_corrected = self.is_on(Switches::ENABLE_GAS_CORRECTION);
        self.full_scale_of(self.gas_conv())
            * if is_corrected { self.memory.get(meter::GCF) } else { 1.0 }
    }

    /// As a fraction of full scale.
    fn setpoint(&self) -> f64 {
        self.command.setpoint.to_f64() / self.full_scale()
    }

    fn autozero(&mut self) {
        let (is_closed, signal) = (self.flow.valve == Valve::Closed, self.flow.signal());
        if is_closed && signal.abs() < ZEROING_BELOW {
            self.memory.set(meter::ZERO_OFFSET, signal * 100.0);
        } else {
            self.log.note("autozero is ignored: it needs a closed valve and a flow below 5 %");
        }
    }

    /// Makes the flow follow the command and the parameters as they are now.
    fn steer(&mut self) {
        let fraction = |key| self.memory.get(key) / 100.0;
        let (zero, zero_gain) = match self.memory.get(meter::EN_AUTO_ZERO) != 0.0 {
            true => (fraction(meter::ZERO_OFFSET), fraction(meter::ZERO_GAIN)),
            false => (0.0, 1.0),
        };
        self.flow.offset = -zero - fraction(meter::USER_ZERO) / zero_gain;
        self.flow.gain = zero_gain * fraction(meter::USER_SPAN);

        let (setpoint, was_on) = (self.setpoint(), self.flow.goal() > 0.0);
        let is_on = setpoint > fraction(controller::SP_HYST_HIGH)
            || was_on && setpoint >= fraction(controller::SP_HYST_LOW);
        let soft_start =
            core::time::Duration::from_secs_f64(self.memory.get(controller::SOFT_START_RATE));
        let soft_start =
            Duration::from_micros(soft_start.as_micros().try_into().unwrap_or(u32::MAX));
        self.flow.ramp_to(if is_on { setpoint } else { 0.0 }, soft_start);

        let mode = controller::CONFIG.parameter().choices()
            [usize::from(self.memory.whole(controller::CONFIG, 1))];
        self.flow.valve = match (self.command.control.valve(), mode) {
            (Some(ValveOverride::Close) | None, _) => Valve::Closed,
            (Some(ValveOverride::Purge), _) | (_, "meter") => Valve::Open,
            (_, "direct") => Valve::Driven(setpoint.clamp(0.0, 1.0)),
            _ => Valve::Controlling,
        };
        self.watch();
    }

    /// A trip point of 0, which is the factory's, is taken to be off.
    fn watch(&mut self) {
        let points = [
            (Status::HIGH_LIMIT, sig_proc::TRIP_POINT_HIGH, 1.0),
            (Status::LOW_LIMIT, sig_proc::TRIP_POINT_LOW, -1.0),
            (Status::HIGH2_LIMIT, sig_proc::TRIP_POINT_HIGH2, 1.0),
            (Status::LOW2_LIMIT, sig_proc::TRIP_POINT_LOW2, -1.0),
        ];
        self.alarms = Status::NONE;
        for (trip, (flag, point, side)) in self.trips.iter_mut().zip(points) {
            let point = self.memory.get(point) / 100.0;
            // Half of the hysteresis lies on each side of the point.
            let excess = (self.flow.indicated() - point) * side - HYSTERESIS / 2.0;
            let excess = if point == 0.0 { f64::NEG_INFINITY } else { excess };
            if trip.update(self.now, excess, HYSTERESIS, Duration::ZERO) {
                self.alarms |= flag;
            }
        }
        let shortage = f64::from(self.flow.lacks_gas());
        self.has_controller_error |= self.shortage.update(self.now, shortage, 0.0, PATIENCE);
    }
}
