//! A live node, for `get`, `set` and `scan`.
//!
//! Only `--hold` polls. A poll would start the node, and its end would stop it.

mod master;
mod phrase;
mod scale;

use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use codec_devicenet::{
    cip::{Unit, Value as _},
    message::Service,
    profile::{
        Format,
        alta::{self, Override, SafeState},
        common::{self, Class, DeviceState},
    },
};
use gaswire_driver::{Alta, Error, Failure, FlowController, Repeat};
use master::Master;
use phrase::{check, rephrase};

use super::named;
use crate::{
    link::Serial,
    operate::*,
    record::{Record, Value},
};

pub static REMOTE: Remote = Remote {
    serial: &[Serial::new(115_200)],
    address: Some(63),
    compose: check,
    open: |wire, target| Ok(Box::new(Master::open(wire, target)?)),
    search: Some(Search { bitrates: &BITRATES, ..Search::of(None, 0..=63) }),
};

/// In the order in which they are tried. Both instruments leave the factory at 125000.
pub const BITRATES: [u32; 3] = [500_000, 125_000, 250_000];

impl Session for Master {
    fn get(&mut self, mac: u8, name: &[&str]) -> Result<Record> {
        let make = self.meet(mac)?;
        if self.is_polling {
            let state = self.read(mac, common::DEVICE_STATE)?;
            ensure!(state == DeviceState::EXECUTING, Error::Instrument("the node has stopped"));
        }
        let request = self.request(mac, make, &[&["get"], name].concat())?;
        let row = make.profile.find(&request);
        let mut context = None;
        if row.is_some_and(|row| row.analog().is_some()) {
            context = Some(self.context(mac, make, Class(request.path.class))?);
        } else if row.is_some_and(|row| matches!(row.format(), Format::Assembly(_))) {
            for class in [Class::SENSOR, Class::ACTUATOR, Class::CONTROLLER] {
                if_there(self.context(mac, make, class))?;
            }
        }
        let ([_, record], data) = self.ask(mac, &request.borrowed(), Repeat::Harmless)?;
        let is_raw = record.values.iter().all(|value| value.name == "data");
        ensure!(!is_raw || row.is_none(), "the response has no value: {}", record.notes.join("; "));
        // An INT that does not fit stops at its limit. A full scale in counts may well be that large.
        let is_at_limit = matches!(i16::decode(&data), Ok(i16::MIN | i16::MAX));
        if let Some(unit) = context.map(|it| it.unit()).filter(|&unit| unit != Unit::COUNTS) {
            ensure!(!is_at_limit, "it does not fit an INT in {unit}, as the node is set");
        }
        if request.path == alta::FLOW.path() && row.is_some() {
            let is_valid = if_there(self.read(mac, common::READING_VALID))?;
            ensure!(is_valid != Some(false), "the node calls its reading invalid or out of range");
        }
        Ok(record)
    }

    fn write(&mut self, mac: u8, words: &[&str]) -> Result<Written> {
        let make = self.meet(mac).context("nothing was written")?;
        let mut request = self.request(mac, make, words).map_err(Misuse)?;
        let row = make.profile.find(&request);
        if let Some((row, amount)) = row.zip(rephrase(make, words)?.1) {
            request.data = self.analog(mac, make, row, amount).context("nothing was written")?;
        }
        let effect = match row.map(|row| (row.name(), row.service())) {
            Some(("mac" | "data-rate" | "reset", _)) => Effect::Parting,
            Some(("totalizer" | "flow-hours" | "bus-off-count" | "maintenance-timer", _)) => {
                Effect::Action
            }
            // A connection's attributes end with it, and the node rounds its times.
            _ if request.path.class == Class::CONNECTION.0 => Effect::Action,
            Some((_, None)) if row.is_some_and(|row| row.care().is_none()) => Effect::Setting,
            _ => Effect::Action,
        };
        // The value is shown as `get` will show it, which knows less than had to be read here.
        self.meet(mac)?;
        if request.service == Service::SET_ATTRIBUTE_SINGLE
            && row.is_some_and(|it| it.analog().is_some())
        {
            self.context(mac, make, Class(request.path.class))?;
        }
        let ([asked, _], _) = self.ask(mac, &request.borrowed(), effect.repeat())?;
        self.held.take_if(|_| effect == Effect::Parting);
        Ok(Written { sent: asked.values, effect })
    }

    fn follow_up(&mut self, mac: u8, _: &[&str], _: &[Value]) -> Result<Vec<String>> {
        self.wire.leave();
        // What the node does without a master is seen, not assumed.
        self.release();
        let Some(valve) = self.valve(mac)? else { return Ok(Vec::new()) };
        let rests = match self.read(mac, alta::SAFE_STATE)? {
            SafeState::CLOSED => "the valve is closed".into(),
            safe => format!(
                "the valve is closed or, once it has run, in its safe state ({})",
                named_code(safe.name())
            ),
        };
        let fate = match (self.read(mac, common::DEVICE_STATE)?, valve) {
            (DeviceState::EXECUTING, _) => format!(
                "it goes on executing with no watchdog, and its override is {}: `set stop` ends that",
                named_code(valve.name())
            ),
            (DeviceState::IDLE, _) => format!(
                "it is idle and {rests}. Gas follows a setpoint only while a master holds the node, \
                 as with `set setpoint VALUE --hold SECONDS`"
            ),
            (DeviceState::ABORT, _) => format!("it is aborted and {rests}, until `set recover`"),
            (state, _) => format!("no gas flows: its state is {}", named_code(state.name())),
        };
        Ok(vec![format!("this command has let go of node {mac}: {fate}")])
    }

    fn hold(&mut self, mac: u8) -> Result<String> {
        let valve = self.valve(mac)?.context("the node has no valve")?;
        // The driver would end an override that somebody has set on purpose.
        ensure!(
            matches!(valve, Override::NORMAL | Override::SAFE_STATE),
            "the gas will not follow it yet: override is {}. `set override normal` ends that",
            named_code(valve.name())
        );
        let safe = named_code(self.read(mac, alta::SAFE_STATE)?.name());
        self.is_polling = true;
        let mut controller = Alta::new(&mut self.bus, mac);
        // A full scale in another unit can put 100 % a hair above 100.
        let percent = controller.setpoint()?.min(100.0);
        controller.set_flow(percent)?;
        Ok(format!(
            "gas flows; when this command lets go, the valve goes to its safe state: {safe}"
        ))
    }

    fn knock(&mut self, mac: u8, _: Duration) -> Result<bool> {
        if mac == self.target.master {
            return Ok(false);
        }
        match self.read(mac, common::VENDOR) {
            Err(error) if is_link_failure(&error) => Err(error),
            Err(error) => Ok(failure(&error) != Some(Failure::Timeout)),
            Ok(_) => Ok(true),
        }
    }

    fn identify(&mut self, address: u8) -> Result<Identity> {
        let mut identity = Identity { address, reading: "product-name", ..Identity::default() };
        // A scan does not repeat a request by itself.
        let mut ask = || {
            let Some(make) = if_there(self.meet(address))? else {
                identity.remark = Some("it refuses a connection: another master may own it");
                return Ok(());
            };
            if let Some(make) = named(Some(make.profile.name())) {
                (identity.device, identity.reading) = (Some(make.profile.name()), make.reading);
            }
            let names = ["vendor", "product-name", "model", "serial-number"];
            facts(self, address, &names).map(|facts| identity.facts = facts)
        };
        let outcome = ask().or_else(|_| ask()).or_else(|_| ask());
        self.release();
        outcome.map(|()| identity)
    }

    /// Other nodes are answered meanwhile, should one claim this MAC ID.
    fn wait(&mut self, duration: Duration) -> Result<()> {
        Ok(self.bus.wait(duration)?)
    }

    fn bitrate(&self) -> Option<u32> {
        self.bus.link().has_heard.then_some(self.bitrate)
    }
}

fn named_code(name: Option<&'static str>) -> &'static str {
    name.unwrap_or("unknown")
}
