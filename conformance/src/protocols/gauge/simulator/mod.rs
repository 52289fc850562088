//! An MKS 974B transducer, whose sensors all read true over the whole range.

mod relay;

use std::collections::HashMap;

use anyhow::{Result, ensure};
use codec_core::Instant;
use codec_mks_ascii::gauge::{
    Address, Device, Reply, Request, Value,
    frame::Action,
    message::{Entry, Format, NakCode},
};
use relay::Relay;

use crate::{
    link::Serial,
    protocols::g_series::envelope::LOST_START,
    simulate::{
        Log, Responder, World,
        models::{Body, Build, Instrument, Model, Setup},
    },
};

#[rustfmt::skip]
const MODELLED: &[&str] = &[
    "unit", "address", "lock", "zero-pirani", "span-pirani", "zero-differential",
    "relay-1-setpoint", "relay-1-direction", "relay-1-reset-point", "relay-1-enable",
    "relay-2-setpoint", "relay-2-direction", "relay-2-reset-point", "relay-2-enable",
    "relay-3-setpoint", "relay-3-direction", "relay-3-reset-point", "relay-3-enable",
];

pub static MODEL: Model = Model {
    device: "gauge",
    address: 253,
    serial: Serial::new(9600),
    spoil_checksum: None,
    quirks: &[LOST_START],
    modelled: MODELLED,
    #[cfg(all(test, feature = "cli"))]
    writable: || {
        let entries = Entry::all().iter().filter(|entry| entry.is_writable() && has(entry));
        entries.map(|entry| entry.name().into()).collect()
    },
    build: Build::Serial(build),
    #[cfg(feature = "cli")]
    probe: super::probe::PLAN,
};

/// What is only ever read back, as it leaves the factory.
const TEXTS: &[(&str, &str)] = &[
    ("AO1", "30"),
    ("AO2", "10"),
    ("DT", "SIMULATOR"),
    ("FV", "1.00"),
    ("GT", "NITROGEN"),
    ("HV", "A"),
    ("MD", "974B"),
    ("MF", "MKS"),
    ("PN", "974B-SIMULATOR"),
    ("RSD", "ON"),
    ("SPD", "ON"),
    ("SW", "ON"),
    ("T", "O"),
    ("TEM", "2.50E+1"),
    ("TIM2", "0"),
    ("TIM3", "0.00E+0"),
    ("TST", "OFF"),
    ("U", "TORR"),
    ("UT", "MKS"),
];

// All in Torr. The limits are ours, since no manual that we could read gives them.
const ATMOSPHERE: f64 = 760.0;
const HIGHEST_TO_ZERO: f64 = 0.1;
const LOWEST_TO_SPAN: f64 = 400.0;
const HIGHEST_SETTING: f64 = 1500.0;
/// A smaller pressure reads as zero, so that every exponent has at most two digits.
const LEAST_SHOWN: f64 = 1e-99;

struct Gauge {
    device: Device,
    /// In Torr.
    full_scale: f64,
    world: World,
    log: Log,
    texts: HashMap<&'static str, String>,
    relays: [Relay; 3],
    /// The reading is what is sensed, less `zero`, times `span`.
    zero: f64,
    span: f64,
    /// What the last spanning added to the reading.
    span_offset: f64,
    /// The reading at which the differential sensor shows zero.
    ambient: f64,
    is_locked: bool,
}

fn build(Setup { address, full_scale, baud, place, log }: Setup) -> Result<Box<dyn Instrument>> {
    ensure!((1..=253).contains(&address), "a gauge's address is 1 to 253, not {address}");
    ensure!((1e-90..1e90).contains(&full_scale), "no gauge has such a full scale");
    let own = [("BR", baud.to_string()), ("SN", format!("{:010}", 123_456_789 + place))];
    Ok(Box::new(Gauge {
        device: Device::new(Address::new(address)?),
        full_scale,
        world: World::default(),
        log,
        texts: TEXTS.iter().map(|&(function, text)| (function, text.into())).chain(own).collect(),
        relays: [Relay::new(), Relay::new(), Relay::new()],
        zero: 0.0,
        span: 1.0,
        span_offset: 0.0,
        ambient: ATMOSPHERE,
        is_locked: false,
    }))
}

/// Only a 902B has these two.
fn has(entry: &Entry) -> bool {
    !matches!(entry.function(), "ZER" | "SPN")
}

/// A relay's letters and index, or the whole function.
fn split(function: &str) -> (&str, usize) {
    match function.as_bytes() {
        [b'S' | b'E', _, number @ b'1'..=b'3'] => (&function[..2], (number - b'1').into()),
        _ => (function, 0),
    }
}

impl Body for Gauge {
    fn enter(&mut self, _: Instant, world: World) {
        self.world = world;
        self.switch_relays();
    }

    // It keeps every setting, but its relays fall out.
    fn power_cycle(&mut self, _: Instant) {
        self.relays.iter_mut().for_each(|relay| relay.is_set = false);
        self.switch_relays();
    }
}

impl Responder for Gauge {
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
        let old = self.device.address();
        let reply = match self.answer(now) {
            Ok(text) => Reply::new(Value::Text(&text)).expect("it fits a frame"),
            Err(code) => Reply::refused(Some(code.0)),
        };
        // The reply to a new address comes from the old one.
        let new = self.device.address();
        self.device.set_address(old);
        self.device.respond(&reply).expect("a request is in hand");
        self.device.set_address(new);
    }
}

impl Gauge {
    fn answer(&mut self, now: Instant) -> Result<String, NakCode> {
        let request = self.device.request().map_err(|_| NakCode::UNRECOGNIZED)?;
        let entry = Entry::by_function(request.function()).filter(|entry| has(entry));
        let entry = entry.ok_or(NakCode::UNRECOGNIZED)?;
        entry.check(&request)?;
        if request.action() == Action::Query {
            return Ok(self.read(entry.function(), now));
        }
        if self.is_locked && entry.function() != "FD" {
            return Err(NakCode::LOCKED);
        }
        self.write(entry, &request)?;
        self.log.wrote(entry.name());
        self.switch_relays();
        // A setting is answered with its new value, and a calibration with nothing.
        Ok(if entry.care().is_some() { String::new() } else { self.read(entry.function(), now) })
    }

    fn read(&self, function: &str, now: Instant) -> String {
        let (letters, index) = split(function);
        let relay = &self.relays[index];
        match letters {
            "PR1" | "PR3" | "PR5" => self.show(self.pressure(), 3),
            "PR2" => self.show(self.pressure() - self.ambient, 3),
            "PR4" => self.show(self.pressure(), 4),
            "VAC" => self.show(self.zero, 3),
            "ATM" => self.show(self.span_offset, 3),
            "SP" => self.show(relay.setpoint, 3),
            "SH" => self.show(relay.reset_point, 3),
            "SD" => if relay.is_above { "ABOVE" } else { "BELOW" }.into(),
            "SS" => if relay.is_set { "SET" } else { "CLEAR" }.into(),
            "EN" => relay.source.clone(),
            "AD" => format!("{:03}", self.device.address().get()),
            "TIM" => (now.as_micros() / 3_600_000_000).to_string(),
            _ => self.texts[function].clone(),
        }
    }

    fn write(&mut self, entry: &Entry, request: &Request) -> Result<(), NakCode> {
        let typed = String::from_utf8_lossy(request.data());
        let word = typed.to_uppercase();
        let torr = match (entry.format(), request.value()) {
            (Format::Pressure, Value::Number(number)) => number.to_f64() / self.units_in_a_torr(),
            _ => 0.0,
        };
        if torr.abs() > HIGHEST_SETTING.max(self.full_scale) {
            return Err(NakCode::OUT_OF_RANGE);
        }
        let (sensed, pressure) = (self.world.sensed_pressure(self.full_scale), self.pressure());
        let (letters, index) = split(entry.function());
        let relay = &mut self.relays[index];
        match letters {
            "SP" => relay.aim(torr, relay.is_above),
            "SD" => relay.aim(relay.setpoint, word == "ABOVE"),
            "SH" => relay.reset_point = torr,
            // These are other models' words for their sensors.
            "EN" if word == "ABS" || word == "DIFF" => return Err(NakCode::INVALID_ARGUMENT),
            "EN" => relay.source = word,
            "VAC" if pressure.max(torr) > HIGHEST_TO_ZERO => return Err(NakCode::TOO_HIGH_TO_ZERO),
            "VAC" => self.zero = sensed - torr / self.span,
            "ATM" if pressure.min(torr) < LOWEST_TO_SPAN => return Err(NakCode::TOO_LOW_TO_SPAN),
            "ATM" => {
                self.span = torr / (sensed - self.zero);
                self.span_offset = torr - (sensed - self.zero);
            }
            "ATZ" => self.ambient = pressure,
            "FD" => self.is_locked = word == "LOCK",
            "AD" => {
                let number = word.parse().map_err(|_| NakCode::OUT_OF_RANGE)?;
                self.device.set_address(Address::new(number)?);
            }
            "UT" => drop(self.texts.insert("UT", typed.into())),
            _ => drop(self.texts.insert(entry.function(), word)),
        }
        Ok(())
    }

    fn pressure(&self) -> f64 {
        (self.world.sensed_pressure(self.full_scale) - self.zero) * self.span
    }

    fn switch_relays(&mut self) {
        let pressure = self.pressure();
        self.relays.iter_mut().for_each(|relay| relay.follow(pressure, pressure - self.ambient));
    }

    fn units_in_a_torr(&self) -> f64 {
        let pascals = 101_325.0 / ATMOSPHERE;
        match &*self.texts["U"] {
            "MBAR" => pascals / 100.0,
            "PASCAL" => pascals,
            _ => 1.0,
        }
    }

    /// In the unit that is set, with so many digits: `1.234E+2`.
    fn show(&self, torr: f64, digits: usize) -> String {
        let value = if torr.abs() < LEAST_SHOWN { 0.0 } else { torr * self.units_in_a_torr() };
        let text = format!("{value:.*E}", digits - 1);
        if text.contains("E-") { text } else { text.replace('E', "E+") }
    }
}
