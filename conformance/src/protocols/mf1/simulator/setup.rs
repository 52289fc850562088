//! The USB setup interface, which every MF1 has beside its process interface.

use codec_core::Instant;
use codec_mf1::{
    Command, Fixed, GasTable, Status, Switches, ValveOverride,
    object::{
        Level, Lock, Parameter, Type, cal_table, com_ifc, controller, full_send, gas_conv, meter,
        password, sensor, sig_proc, small_diag, small_recv, small_send, status, system, valve,
    },
};
use codec_mks_ascii::setup::{Device, Request, frame::Reply};

use super::{
    MICROS_IN_AN_HOUR, Mf1, SCCM,
    memory::{Held, source},
};
use crate::{
    link::Serial,
    simulate::{
        Responder,
        models::{Body, Build, Model},
    },
};

pub static MODEL: Model = Model {
    device: "mf1",
    address: 1,
    serial: Serial::new(115_200),
    spoil_checksum: None,
    quirks: &[],
    modelled: MODELLED,
    #[cfg(all(test, feature = "cli"))]
    writable: || {
        let all = codec_mf1::object::Object::all().flat_map(|object| object.parameters());
        all.filter(|it| it.is_writable() && it.lock() != Some(Lock::Factory)).map(name).collect()
    },
    build: Build::Serial(|setup| Ok(Box::new(Mf1::new(&setup)?))),
    #[cfg(feature = "cli")]
    probe: crate::protocols::mf1::probe::setup::PLAN,
};

#[rustfmt::skip]
pub const MODELLED: &[&str] = &[
    "SmallRecv ValveOverride", "SmallRecv Autozero", "SmallRecv EnableTotalizer", "SmallRecv ResetTotalizer",
    "SmallRecv ResetStatus", "SmallRecv SelectGasTable", "SmallRecv EnGasCorrection", "SmallRecv FlowSetpoint",
    "SmallRecv SetDefault", "SmallRecv ResetAutozero",
    "SmallSetup ZeroGain", "SmallSetup ZeroOffset", "SmallSetup TripPointHigh", "SmallSetup TripPointLow",
    "SmallSetup TripPointHigh2", "SmallSetup TripPointLow2", "SmallSetup GasCorrection", "SmallSetup DefaultTable",
    "SmallSetup SoftStartRate", "SmallSetup TimeToCal",
    "Password SetPasswordDevice", "Password UnlockDevice",
    "Meter FlowUnit", "Meter GCF", "Meter EnGCF", "Meter ZeroGain", "Meter ZeroOffset", "Meter EnAutoZero",
    "Meter AutoZero", "Meter Autozero", "Meter ResetAutozero", "Meter UserSpan", "Meter UserZero",
    "Meter EnableTotalizer", "Meter ResetTotalizer", "Meter SetDefault",
    "Controller SetpointF", "Controller SetpointI", "Controller Config", "Controller SoftStartRate",
    "Controller SpHystLow", "Controller SpHystHigh", "Valve ValveOverride",
    "SigProc TripPointHigh", "SigProc TripPointLow", "SigProc TripPointHigh2", "SigProc TripPointLow2",
    "SigProc DefaultTable", "SigProc SelectGasTable",
    "CalTable FullScaleCal", "CalTable FlowUnit", "CalTable GasTableLength",
    "GasConv CalTableInstance", "GasConv GasCorrectionFactor", "GasConv SetDefault",
    "ComIfc SetDefault", "Fieldbus SetDefault", "NetIfc SetDefault",
    "AliasObjects SetDefault", "System TimeToCal", "System SetDefault", "System SetDefaultAll",
];

/// The manual lists no codes.
const REFUSAL: Reply<'_> = Reply::Error(b"1");
/// The answer to a function and to a password.
const DONE: Held = Held::Number(0.0);

/// Whether a parameter is one of these keys.
macro_rules! is {
    ($parameter:expr, $($key:path)|+) => {
        [$($key.parameter().dpv1()),+].contains(&$parameter.dpv1())
    };
}

fn name(parameter: &Parameter) -> String {
    format!("{} {}", parameter.object().name(), parameter.name())
}

/// The bit of the control word that a parameter is.
fn switch(parameter: &Parameter) -> Option<Switches> {
    Some(match parameter {
        it if is!(it, small_recv::AUTOZERO | meter::AUTO_ZERO) => Switches::AUTOZERO,
        it if is!(it, small_recv::ENABLE_TOTALIZER | meter::ENABLE_TOTALIZER) => {
            Switches::ENABLE_TOTALIZER
        }
        it if is!(it, small_recv::RESET_TOTALIZER | meter::RESET_TOTALIZER) => {
            Switches::RESET_TOTALIZER
        }
        it if is!(it, small_recv::RESET_STATUS) => Switches::RESET_STATUS,
        it if is!(it, small_recv::EN_GAS_CORRECTION | meter::EN_GCF) => {
            Switches::ENABLE_GAS_CORRECTION
        }
        _ => return None,
    })
}

/// How many of a setpoint's steps make one of the flow unit.
fn setpoint_steps(parameter: &Parameter) -> Option<f64> {
    match parameter {
        it if is!(it, controller::SETPOINT_F) => Some(1.0),
        it if is!(it, controller::SETPOINT_I) => Some(10.0),
        it => is!(it, small_recv::FLOW_SETPOINT).then_some(1e4),
    }
}

#[expect(clippy::cast_possible_truncation, reason = "the device holds a float in 32 bits")]
fn spell(parameter: &Parameter, value: Held) -> Vec<u8> {
    let number = match value {
        Held::Text(text) => return text,
        // Adding zero takes the sign off a negative zero.
        Held::Number(number) if parameter.data_type() == Type::Float => number as f32 + 0.0,
        Held::Number(number) => return (number.round() + 0.0).to_string().into(),
    };
    let is_plain = number == 0.0 || (1e-6..1e9).contains(&number.abs());
    if is_plain { number.to_string() } else { format!("{number:e}") }.into()
}

impl Responder for Mf1 {
    type Device = Device;

    fn device(&mut self) -> &mut Device {
        &mut self.terminal
    }

    fn body(&mut self) -> &mut dyn Body {
        self
    }

    fn listen_afresh(&mut self) {
        self.terminal = Device::default();
    }

    fn respond(&mut self, now: Instant) {
        self.advance(now);
        let instance = self.terminal.instance();
        let answer = match self.terminal.request() {
            Ok(Request::Select(_)) => return,
            Ok(Request::Read(parameter)) => Some(spell(parameter, self.read(parameter, instance))),
            Ok(Request::Write(parameter, value)) => {
                let value = value.into();
                self.obey(parameter, instance, value)
            }
            Ok(Request::Run(function)) => self.obey(function, instance, DONE),
            _ => None,
        };
        // A stored text that would read as another kind of line cannot be sent.
        if answer.is_none_or(|text| self.terminal.respond(&Reply::Value(&text)).is_err()) {
            self.terminal.respond(&REFUSAL).expect("a line is in hand");
        }
    }
}

impl Mf1 {
    /// The answer to a write or a function, unless it is refused.
    fn obey(
        &mut self,
        parameter: &'static Parameter,
        instance: u16,
        value: Held,
    ) -> Option<Vec<u8>> {
        let is_unlocked = self.memory.get(password::UNLOCK_DEVICE_STATUS) != 0.0;
        // The factory's password is not published, so none is right.
        parameter.lock().is_none_or(|lock| lock == Lock::Device && is_unlocked).then_some(())?;
        let answer = spell(parameter, if parameter.is_secret() { DONE } else { value.clone() });
        match parameter.level() {
            Level::Function => self.run(parameter, instance),
            _ => self.write(parameter, instance, value)?,
        }
        self.steer();
        if !(self.has_failsafe && is!(parameter, com_ifc::FAILSAVE_TIMEOUT)) {
            self.log.wrote(&name(parameter));
        }
        Some(answer)
    }

    fn read(&self, parameter: &'static Parameter, instance: u16) -> Held {
        let (parameter, scale) = source(parameter);
        let held = || self.memory.read(parameter, instance);
        self.live(parameter, instance).map_or_else(held, Held::Number).scaled(|it| it * scale)
    }

    /// A value that is worked out, not stored.
    fn live(&self, parameter: &Parameter, instance: u16) -> Option<f64> {
        let (control, reading) = (self.command.control, self.reading());
        let bit = |flag| f64::from(reading.status.contains(flag));
        if let Some(switch) = switch(parameter) {
            return Some(self.is_on(switch).into());
        }
        if let Some(steps) = setpoint_steps(parameter) {
            return Some(self.command.setpoint.to_f64() * steps);
        }
        // The output objects begin with the status flags, in the order of their bits.
        let is_output = [small_send::OBJECT, full_send::OBJECT].contains(&parameter.object());
        if is_output
            && parameter.level() == Level::Instance
            && matches!(parameter.data_type(), Type::Bits(1))
        {
            return Some(bit(Status(1 << parameter.number())));
        }
        let hours_left = self.calibration_due.as_micros().saturating_sub(self.now.as_micros());
        Some(match parameter {
            it if is!(it, small_recv::VALVE_OVERRIDE | valve::VALVE_OVERRIDE) => {
                (control.valve()? as u8).into()
            }
            it if is!(it, small_recv::SELECT_GAS_TABLE | sig_proc::SELECT_GAS_TABLE) => {
                control.gas_table().get().into()
            }
            it if is!(it, meter::FLOW_VALUE_F) => self.flow.indicated() * self.full_scale(),
            it if is!(
                it,
                meter::FLOW_VALUE_I
                    | small_send::THERMAL_MASS_FLOW_RATE
                    | full_send::THERMAL_MASS_FLOW_RATE
            ) =>
            {
                reading.flow.0.into()
            }
            it if is!(it, small_send::INTERNAL_TEMPERATURE | full_send::INTERNAL_TEMPERATURE) => {
                reading.temperature.0.into()
            }
            it if is!(it, small_send::VALVE_DRIVE_LEVEL | full_send::VALVE_DRIVE_LEVEL) => {
                reading.valve_drive.0.into()
            }
            it if is!(it, meter::TOTAL_FLOW | full_send::FLOW_TOTALIZED) => {
                reading.totalizer?.0.into()
            }
            it if is!(it, valve::VALVE_POSITION | small_diag::VALVE_POSITION) => {
                reading.valve_drive.to_f64()
            }
            it if is!(it, meter::FULL_SCALE | controller::FULL_SCALE | small_diag::FULL_SCALE) => {
                self.full_scale()
            }
            it if is!(it, gas_conv::FULL_SCALE) => self.full_scale_of(instance),
            it if is!(it, sensor::FLOW_VALUE) => self.flow.signal() * 100.0,
            it if is!(it, sig_proc::TRIP_POINT_HIGH_ALARM) => bit(Status::HIGH_LIMIT),
            it if is!(it, sig_proc::TRIP_POINT_LOW_ALARM) => bit(Status::LOW_LIMIT),
            it if is!(it, sig_proc::TRIP_POINT_HIGH2_ALARM) => bit(Status::HIGH2_LIMIT),
            it if is!(it, sig_proc::TRIP_POINT_LOW2_ALARM) => bit(Status::LOW2_LIMIT),
            it if is!(it, status::COMMON_EXCEPTION_DETAIL_ALARM) => {
                2.0 * bit(Status::HIGH2_LIMIT) + 4.0 * bit(Status::LOW2_LIMIT)
            }
            it if is!(it, status::COMMON_EXCEPTION_DETAIL_WARN) => {
                let flags = [
                    Status::CALIBRATION_RECOMMENDED,
                    Status::HIGH_LIMIT,
                    Status::LOW_LIMIT,
                    Status::CONTROLLER_ERROR,
                ];
                flags.into_iter().rev().fold(0.0, |byte, flag| 2.0 * byte + bit(flag))
            }
            it if is!(it, system::RUN_HOURS) => (self.now.as_micros() / MICROS_IN_AN_HOUR) as f64,
            it if is!(it, system::TIME_TO_CAL) && self.calibration_due != Instant::NEVER => {
                hours_left.div_ceil(MICROS_IN_AN_HOUR) as f64
            }
            _ => return None,
        })
    }

    #[expect(clippy::cast_possible_truncation, reason = "the dictionary has checked the range")]
    fn write(&mut self, parameter: &'static Parameter, instance: u16, value: Held) -> Option<()> {
        let (parameter, scale) = source(parameter);
        let value = value.scaled(|it| it / scale);
        let (number, Command { mut control, mut setpoint }) = (value.number(), self.command);
        if let Some(switch) = switch(parameter) {
            let others = control.switches().without(switch);
            control = control.with_switches(if number == 0.0 { others } else { others | switch });
        } else if let Some(steps) = setpoint_steps(parameter) {
            setpoint = Fixed::from_f64(number / steps).ok()?;
        } else if is!(parameter, small_recv::VALVE_OVERRIDE | valve::VALVE_OVERRIDE) {
            control = control.with_valve(*ValveOverride::ALL.get(number as usize)?);
        } else if is!(parameter, small_recv::SELECT_GAS_TABLE | sig_proc::SELECT_GAS_TABLE) {
            control = control.with_gas_table(GasTable::new(number as u8).ok()?);
        } else {
            return self.store(parameter, instance, value);
        }
        self.apply(Command { control, setpoint }).ok()
    }

    fn store(&mut self, parameter: &'static Parameter, instance: u16, value: Held) -> Option<()> {
        let number = value.number();
        match parameter {
            it if is!(it, cal_table::FULL_SCALE_CAL) && !(1e-6..=1e9).contains(&number) => {
                return None;
            }
            it if is!(it, password::UNLOCK_DEVICE) => {
                let is_right =
                    value == self.memory.read(password::SET_PASSWORD_DEVICE.parameter(), 1);
                self.memory.set(password::UNLOCK_DEVICE_STATUS, is_right.into());
            }
            it if is!(it, meter::FLOW_UNIT) && (SCCM.len() as f64..15.0).contains(&number) => {
                self.log
                    .note("a relative flow unit is not simulated: that of the calibration holds");
            }
            _ => {}
        }
        self.memory.write(parameter, instance, value);
        if is!(parameter, system::TIME_TO_CAL) {
            self.count_down_to_calibration();
        }
        Some(())
    }

    /// A time of 0, which is the factory's, is taken to be off.
    fn count_down_to_calibration(&mut self) {
        self.calibration_due = match u64::from(self.memory.whole(system::TIME_TO_CAL, 1)) {
            0 => Instant::NEVER,
            hours => Instant::from_micros(self.now.as_micros() + hours * MICROS_IN_AN_HOUR),
        };
    }

    fn run(&mut self, function: &'static Parameter, instance: u16) {
        let object = function.object();
        match function.name() {
            "Autozero" => self.autozero(),
            "ResetAutozero" => self.memory.set(meter::ZERO_OFFSET, 0.0),
            "ResetTotalizer" => self.total = 0.0,
            "SetDefaultAll" => {
                self.memory.restore(&self.factory, |_, _| true);
                (self.command, self.total) = Default::default();
            }
            // At instance 0, it is taken to reach them all.
            "SetDefault" => {
                let is_meant =
                    |it: &Parameter, of| it.object() == object && [0, of].contains(&instance);
                self.memory.restore(&self.factory, is_meant);
                let Command { control, .. } = &mut self.command;
                let switches = object.parameters().filter_map(switch);
                *control =
                    control.with_switches(switches.fold(control.switches(), Switches::without));
                if object == small_recv::OBJECT {
                    self.command = Command::default();
                }
            }
            _ => {}
        }
        if object == system::OBJECT {
            self.count_down_to_calibration();
        }
    }
}
