//! A G-Series flow controller or meter.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use codec_core::{Decimal, Duration, Instant, gas::Gas};
use codec_mks_ascii::g_series::{
    Address, Device, NakCode, Reply, Request,
    commands::{self, ADDRESS, CONTROL_MODE, FREEZE_MODE, GAS, OPERATING_MODE, VALVE_OVERRIDE},
    frame::Action,
    message::{
        Command, ControlMode, Data, DeviceType, Entry, FlowUnit, FreezeMode, Function, GasKey,
        GasRecord, StatusFlags, ValveOverride,
    },
};

use super::envelope::LOST_START;
use crate::{
    link::Serial,
    simulate::{
        Log, Responder, World,
        flow::{Flow, Valve},
        models::{Body, Build, GasState, Instrument, Model, Quirk, Setup},
    },
};

pub static CONTROLLER: Model = G_SERIES;

pub static METER: Model = Model {
    device: "g-series-meter",
    modelled: MODELLED.split_at(MODELLED.len() - CONTROLLERS_OWN).0,
    #[cfg(all(test, feature = "cli"))]
    writable: || writable(|entry| !entry.is_controller_only()),
    build: Build::Serial(|setup| build(setup, DeviceType::Meter)),
    ..G_SERIES
};

const G_SERIES: Model = Model {
    device: "g-series",
    address: 254,
    serial: Serial::new(9600),
    spoil_checksum: Some(spoil_checksum),
    quirks: &[LOST_START, Quirk { name: "nak-sum-plus-nine", distort: raise_nak_sum }],
    modelled: MODELLED,
    #[cfg(all(test, feature = "cli"))]
    writable: || writable(|_| true),
    build: Build::Serial(|setup| build(setup, DeviceType::Controller)),
    #[cfg(feature = "cli")]
    probe: super::probe::PLAN,
};

#[rustfmt::skip]
const MODELLED: &[&str] = &[
    "address", "operating-mode", "gas", "auto-zero", "high-trip", "high-high-trip", "low-trip",
    "low-low-trip", "totalizer", "status-reset", "setpoint", "setpoint-in-units", "freeze-mode",
    "softstart", "valve-override",
];
/// How many of those, at the end, a meter lacks.
const CONTROLLERS_OWN: usize = 5;

#[cfg(all(test, feature = "cli"))]
fn writable(has: fn(&Entry) -> bool) -> Vec<String> {
    use codec_mks_ascii::g_series::message::Access::{ReadWrite, Trigger};
    let is_writable = |it: &&Entry| has(it) && matches!(it.access(), ReadWrite | Trigger);
    Entry::all().iter().filter(is_writable).map(|entry| entry.name().into()).collect()
}

/// What passes a meter until the supply is changed, as a fraction of full scale.
const METERED: f64 = 0.5;
/// The settings that Table A1 does not keep in the EEPROM.
const VOLATILE: [Function; 4] =
    [Function::OPERATING_MODE, Function::WINK, Function::SETPOINT, Function::FREEZE_MODE];
/// The first is active at the start.
const GASES: [&str; 6] = ["N2", "Ar", "He", "O2", "H2", "SF6"];
const SOFTSTART_STEP: Duration = Duration::from_millis(32);
/// What a query gives until a host sets something else.
const INITIAL: [(Function, &str); 23] = [
    (Function::BAUD_RATE, "9600"),
    (Function::USER_TAG, ""),
    (Function::OPERATING_MODE, "RUN_MODE"),
    (Function::GAS, GASES[0]),
    (Function::FLOW_UNIT, "SCCM"),
    (Function::WINK, "OFF"),
    (Function::CONTROL_MODE, "DIGITAL"),
    (Function::SETPOINT, "-20"),
    (Function::FREEZE_MODE, "FOLLOW"),
    (Function::SOFTSTART, "1"),
    (Function::VALVE_OVERRIDE, "NORMAL"),
    (Function::HIGH_TRIP, "100"),
    (Function::HIGH_HIGH_TRIP, "100"),
    (Function::LOW_TRIP, "-100"),
    (Function::LOW_LOW_TRIP, "-100"),
    (Function::CALIBRATION_POINTS, "10"),
    (Function::VALVE_TYPE, "SOLENOID"),
    (Function::VALVE_POWER_OFF, "CLOSED"),
    (Function::MANUFACTURER, "MKS"),
    (Function::MODEL, "GE50AV1.00"),
    (Function::TEMPERATURE, "26.0"),
    (Function::STANDARD_TEMPERATURE, "273.0"),
    (Function::STANDARD_PRESSURE, "101.1"),
];

fn spoil_checksum(reply: &mut [u8]) {
    if let Some(digit) = reply.last_mut() {
        // Never to `F`, as `FF` would pass unchecked.
        *digit = if *digit == b'0' { b'1' } else { b'0' };
    }
}

#[expect(clippy::ptr_arg, reason = "other quirks drop transmissions")]
fn raise_nak_sum(answer: &mut Vec<Vec<u8>>) {
    for reply in answer.iter_mut().filter(|reply| reply.windows(6).any(|it| it == b"000NAK")) {
        let (mut sum, start) = ([0], reply.len() - 2);
        // `FF` answers a request that had no checksum.
        if hex::decode_to_slice(&reply[start..], &mut sum).is_ok() && sum != [0xFF] {
            reply.splice(start.., hex::encode_upper([sum[0].wrapping_add(9)]).into_bytes());
        }
    }
}

struct FlowDevice {
    kind: DeviceType,
    log: Log,
    device: Device,
    /// The answer to each query that needs no working out.
    settings: HashMap<Function, Reply>,
    gases: Vec<GasRecord<'static>>,
    flow: Flow,
    /// What the softstart moves towards, in how many more steps, and when it takes the next.
    ramp: (f64, u16, Instant),
    /// In standard cubic centimetres.
    volume: f64,
    /// They stay set until `SR`.
    alarms: StatusFlags,
}

fn build(
    Setup { address, full_scale, log, place, .. }: Setup,
    kind: DeviceType,
) -> Result<Box<dyn Instrument>> {
    ensure!((1..=254).contains(&address), "a G-Series address is 1 to 254, not {address}");
    let (least, most) = (0.1, 500_000.0);
    ensure!((least..=most).contains(&full_scale), "the full scale must be {least} to {most} sccm");
    let record = |gas: &'static Gas| {
        let scale = (full_scale * gas.correction()?.alta_factor().to_f64()).clamp(least, most);
        let full_scale = Decimal::from_f64(scale, 1)?;
        Some(GasRecord { symbol: gas.symbol(), code: gas.code(), full_scale, unit: FlowUnit::Sccm })
    };
    let setting = |(function, text): (_, &str)| {
        Reply::from_text(function, text.as_bytes()).map(|reply| (function, reply))
    };
    let serial = format!("{:010}", 123_456_789 + place);
    let initial = INITIAL.into_iter().chain([(Function::SERIAL_NUMBER, &*serial)]);
    let mut flow = Flow::default();
    if kind == DeviceType::Meter {
        flow.valve = Valve::Open;
    }
    Ok(Box::new(FlowDevice {
        kind,
        log,
        device: Device::new(Address::new(address)?),
        settings: initial.map(setting).collect::<Result<_, _>>()?,
        gases: GASES.into_iter().flat_map(Gas::by_symbol).filter_map(record).collect(),
        flow,
        ramp: (0.0, 0, Instant::ZERO),
        volume: 0.0,
        alarms: StatusFlags::NONE,
    }))
}

impl Body for FlowDevice {
    fn enter(&mut self, now: Instant, world: World) {
        _ = self.advance(now);
        self.flow.world = world;
        if self.kind == DeviceType::Meter {
            self.flow.world.supply.get_or_insert(METERED);
        }
    }

    fn power_cycle(&mut self, now: Instant) {
        _ = self.advance(now);
        for (function, text) in INITIAL.into_iter().filter(|it| VOLATILE.contains(&it.0)) {
            self.settings
                .extend(Reply::from_text(function, text.as_bytes()).map(|it| (function, it)));
        }
        (self.flow.setpoint, self.volume) = (0.0, 0.0);
        (self.ramp, self.alarms) = ((0.0, 0, now), StatusFlags::NONE);
    }

    fn gas(&mut self, now: Instant) -> Option<GasState> {
        _ = self.advance(now);
        let setpoint =
            self.setting(commands::SETPOINT).ok().filter(|_| self.kind != DeviceType::Meter);
        let setpoint = setpoint.map(|it| it.to_f64() / 100.0);
        Some(GasState { flow: self.flow.rate(), setpoint })
    }
}

impl Responder for FlowDevice {
    type Device = Device;

    fn device(&mut self) -> &mut Device {
        &mut self.device
    }

    fn body(&mut self) -> &mut dyn Body {
        self
    }

    fn listen_afresh(&mut self) {
        self.device = Device::new(self.device.address());
    }

    fn respond(&mut self, now: Instant) {
        let reply = self.answer(now).unwrap_or_else(Reply::refused);
        self.device.respond(&reply).expect("the reply fits its request");
    }
}

impl FlowDevice {
    fn answer(&mut self, now: Instant) -> Result<Reply, NakCode> {
        let request = self.device.request()?;
        request.permitted(self.kind, self.setting(OPERATING_MODE)?)?;
        self.advance(now)?;
        match request.action() {
            Action::Query => self.query(&request, now),
            Action::Set => {
                self.set(&request, now)?;
                self.log.wrote(Entry::by_function(request.function()).map_or("", Entry::name));
                Ok(Reply::DONE)
            }
        }
    }

    fn setting<T: Data + ?Sized, A>(
        &self,
        command: Command<T, A>,
    ) -> Result<T::Value<'_>, NakCode> {
        Ok(self.settings[&command.function()].value(command)?)
    }

    fn table(&self, key: GasKey<'_>) -> Result<GasRecord<'static>, NakCode> {
        let found = (0..).zip(&self.gases).find(|&(index, gas)| {
            [GasKey::Index(index), GasKey::Code(gas.code), GasKey::Symbol(gas.symbol)]
                .contains(&key)
        });
        found.map(|(_, &gas)| gas).ok_or(NakCode::INVALID_GAS)
    }

    fn active_gas(&self) -> Result<GasRecord<'static>, NakCode> {
        self.table(GasKey::Symbol(self.setting(GAS)?))
    }

    fn advance(&mut self, now: Instant) -> Result<(), NakCode> {
        let (target, steps, due) = &mut self.ramp;
        while *steps > 0 && *due <= now {
            self.flow.advance(*due);
            self.flow.setpoint += (*target - self.flow.setpoint) / f64::from(*steps);
            (*steps, *due) = (*steps - 1, *due + SOFTSTART_STEP);
        }
        self.flow.advance(now);
        self.volume +=
            std::mem::take(&mut self.flow.total) * self.active_gas()?.full_scale.to_f64();

        if self.flow.lacks_gas() {
            self.alarms |= StatusFlags::INLET_PRESSURE;
        }
        let error = (self.flow.indicated() - self.flow.setpoint) * 100.0;
        for (flag, trip, side) in [
            (StatusFlags::HIGH, commands::HIGH_TRIP, 1.0),
            (StatusFlags::HIGH_HIGH, commands::HIGH_HIGH_TRIP, 1.0),
            (StatusFlags::LOW, commands::LOW_TRIP, -1.0),
            (StatusFlags::LOW_LOW, commands::LOW_LOW_TRIP, -1.0),
        ] {
            if (error - self.setting(trip)?.to_f64()) * side > 0.0 {
                self.alarms |= flag;
            }
        }
        Ok(())
    }

    fn query(&self, request: &Request, now: Instant) -> Result<Reply, NakCode> {
        let (function, gas) = (request.function(), self.active_gas()?);
        let number =
            |value: f64, places| Reply::from_text(function, format!("{value:.places$}").as_bytes());
        let (full_scale, setpoint) =
            (gas.full_scale.to_f64(), self.setting(commands::SETPOINT)?.to_f64());
        // Table 7 gives the range of the reading.
        let flow = self.flow.indicated().clamp(-0.2, 1.4);
        let valve = match self.flow.valve {
            _ if self.kind == DeviceType::Meter => StatusFlags::NONE,
            Valve::Closed => StatusFlags::VALVE_CLOSED,
            Valve::Open => StatusFlags::PURGE,
            _ => StatusFlags::NONE,
        };
        Ok(match function {
            Function::ADDRESS => Reply::new(ADDRESS, self.device.address()),
            Function::DEVICE_TYPE => Reply::new(commands::DEVICE_TYPE, self.kind),
            Function::GAS_TABLE_SIZE => number(self.gases.len() as f64, 0),
            Function::GAS_TABLE => Reply::new(commands::GAS_TABLE, self.table(request.gas_key()?)?),
            Function::GAS_SEARCH => {
                Reply::new(commands::GAS_SEARCH, self.table(request.gas_key()?)?)
            }
            Function::GAS_CODE => number(gas.code.into(), 0),
            Function::FULL_SCALE => number(full_scale, 1),
            Function::RUN_HOURS => number((now.as_micros() / 3_600_000_000).min(65535) as f64, 0),
            Function::SETPOINT => number(setpoint, 3),
            Function::SETPOINT_IN_UNITS => number(setpoint.max(0.0) / 100.0 * full_scale, 2),
            Function::VALVE_DRIVE => number(self.flow.drive() * 100.0, 1),
            Function::FLOW => number(flow * 100.0, 2),
            Function::FLOW_IN_UNITS => number(flow * full_scale, 2),
            Function::TOTALIZER => number(self.volume, 1),
            Function::STATUS => Reply::new(commands::STATUS, self.alarms | valve),
            _ => Ok(self.settings[&function]),
        }?)
    }

    fn set(&mut self, request: &Request, now: Instant) -> Result<(), NakCode> {
        let function = request.function();
        match function {
            Function::ADDRESS => self.device.set_address(request.value(ADDRESS)?),
            Function::GAS => _ = self.table(GasKey::Symbol(request.value(GAS)?))?,
            Function::CONTROL_MODE if request.value(CONTROL_MODE)? != ControlMode::Digital => {
                return Err(NakCode::INVALID_DATA);
            }
            Function::SETPOINT_IN_UNITS => {
                let flow = request.value(commands::SETPOINT_IN_UNITS)?.to_f64();
                let percent = 100.0 * flow / self.active_gas()?.full_scale.to_f64();
                let percent =
                    Decimal::from_f64(percent, 9).filter(|&percent| percent <= 100.into());
                let percent = percent.ok_or(NakCode::INVALID_DATA)?;
                return self.set(&Request::write(commands::SETPOINT, percent)?, now);
            }
            Function::VALVE_OVERRIDE => {
                self.flow.valve = match request.value(VALVE_OVERRIDE)? {
                    ValveOverride::Normal => Valve::Controlling,
                    ValveOverride::FlowOff => Valve::Closed,
                    ValveOverride::Purge => Valve::Open,
                }
            }
            Function::AUTO_ZERO if self.flow.indicated().abs() > 0.05 => {
                return Err(NakCode::FLOW_TOO_LARGE);
            }
            Function::AUTO_ZERO => self.flow.offset = -self.flow.signal(),
            Function::TOTALIZER => self.volume = request.value(commands::TOTALIZER)?.to_f64(),
            Function::STATUS_RESET => self.alarms = StatusFlags::NONE,
            _ => {}
        }
        if let Some(setting) = self.settings.get_mut(&function) {
            *setting = Reply::from_text(function, request.data())?;
        }
        if matches!(function, Function::SETPOINT | Function::FREEZE_MODE)
            && self.setting(FREEZE_MODE)? == FreezeMode::Follow
        {
            let target = self.setting(commands::SETPOINT)?.to_f64().max(0.0) / 100.0;
            self.ramp = (target, self.setting(commands::SOFTSTART)?, now);
        }
        Ok(())
    }
}
