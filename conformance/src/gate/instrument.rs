//! The instrument behind the line: what it holds, and how that changes between calls.

use std::collections::BTreeMap;

use anyhow::Result;
use codec_core::Duration;

use super::{
    Carrier, Kind, Plan, Scenario, Subject, Table,
    call::{Call, Target},
};
use crate::{
    link::Link,
    simulate::{Change, Settings, Simulator},
};

/// Every serial instrument answers within this time, which passes on its own clock only.
const TURNAROUND: Duration = Duration::from_millis(20);
/// The same for its ramps and filters to settle.
const SETTLING: Duration = Duration::from_millis(2000);

/// The four tables of a plain device. Every address exists, and holds 0 at first.
#[derive(Default)]
pub struct Tables {
    items: BTreeMap<(Table, u16), u16>,
    /// What the driver has written during this call.
    written: Vec<(Table, u16)>,
}

impl Tables {
    pub fn read(&self, table: Table, address: u16, count: usize) -> Vec<u16> {
        let item = |address| *self.items.get(&(table, address)).unwrap_or(&0);
        (address..=u16::MAX).take(count).map(item).collect()
    }

    pub fn write(&mut self, table: Table, address: u16, values: impl IntoIterator<Item = u16>) {
        for (address, value) in (address..=u16::MAX).zip(values) {
            self.items.insert((table, address), value);
            self.written.push((table, address));
        }
    }
}

pub struct Instrument {
    plan: &'static Plan,
    pub address: u8,
    /// The address of a second instrument, and the setpoint that it must keep.
    neighbour: Option<(u8, Option<f64>)>,
    simulator: Option<Simulator>,
    tables: Tables,
    /// How many new values it has made up.
    count: u32,
}

impl Instrument {
    pub fn new(Subject { protocol, plan, model }: Subject, scenario: &Scenario) -> Result<Self> {
        let address = plan.addresses[usize::from(scenario.neighbour)];
        let at = |address| Settings {
            address: Some(address),
            full_scale: scenario.full_scale,
            ..Settings::default()
        };
        let (mut simulator, mut neighbour) = (None, None);
        if let Some(model) = model {
            let simulator = simulator.insert(Simulator::of(protocol, model, &at(address))?);
            if scenario.neighbour {
                simulator.connect(model, &at(plan.addresses[0]))?;
                neighbour = Some((plan.addresses[0], simulator.setpoint(plan.addresses[0])));
            }
        }
        Ok(Self { plan, address, neighbour, simulator, tables: Tables::default(), count: 0 })
    }

    /// Lets time pass, and gives what the instrument sends meanwhile.
    pub fn wait(&mut self, time: Duration) -> Vec<u8> {
        let Some(simulator) = &mut self.simulator else { return Vec::new() };
        simulator.wait(time);
        let now = simulator.now();
        let next = || simulator.read(now).ok().filter(|bytes| !bytes.is_empty());
        std::iter::from_fn(next).flatten().collect()
    }

    /// Its whole answer to a request.
    pub fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        if let Kind::Tables(serve) = self.plan.kind {
            return serve(&mut self.tables, self.address, request);
        }
        // A simulator's link cannot fail.
        _ = self.simulator.as_mut().map(|simulator| simulator.write(request));
        self.hurry(TURNAROUND)
    }

    /// The clock of a CAN node must keep to the driver's, since its connections have watchdogs.
    fn hurry(&mut self, time: Duration) -> Vec<u8> {
        self.wait(if self.plan.carrier == Carrier::Can { Duration::ZERO } else { time })
    }

    /// Chooses the call's values. The instrument then holds them for a read, and others for a write.
    #[expect(clippy::cast_possible_truncation, reason = "an item's value is checked when parsed")]
    pub fn prepare(&mut self, call: &Call) -> Result<Vec<f64>> {
        let held = self.holds(call).unwrap_or_default();
        let choose = |(at, value): (usize, &Option<f64>)| {
            value.unwrap_or_else(|| self.new_value(call.target, at, held.get(at).copied()))
        };
        let values: Vec<_> = call.values.iter().enumerate().map(choose).collect();
        match (call.target, self.plan.kind) {
            (Target::Items(table, address), _) => {
                let flipped = if call.writes { table.most() } else { 0 };
                self.tables.write(table, address, values.iter().map(|&it| it as u16 ^ flipped));
                self.tables.written.clear();
            }
            (Target::Flow, _) => self.change(Change::Flow(Some(values[0])))?,
            (Target::Pressure, _) => self.change(Change::Pressure(values[0]))?,
            (Target::Setpoint, Kind::Controller(Some(set))) if !call.writes => {
                self.answer(&set(self.address, values[0]));
                self.hurry(SETTLING);
            }
            (Target::Setpoint, _) => {}
        }
        Ok(values)
    }

    fn change(&mut self, change: Change) -> Result<()> {
        if let Some(simulator) = &mut self.simulator {
            simulator.change_at(self.address, change)?;
        }
        self.hurry(SETTLING);
        Ok(())
    }

    /// One that is far from those before it, and that every protocol can carry exactly.
    fn new_value(&mut self, target: Target, place: usize, held: Option<f64>) -> f64 {
        self.count += 1;
        let step = |stride: u32, span: u32| f64::from(self.count % span * stride % span);
        match target {
            // A pressure may have only three digits.
            Target::Pressure => (111.0 + step(137, 880)) / 10.0,
            Target::Flow | Target::Setpoint => (1001.0 + step(1374, 8000)) / 100.0,
            Target::Items(table, _) if table.most() > 1 => step(40_503, 0x1_0000),
            Target::Items(..) if place == 0 => 1.0 - held.unwrap_or(0.0),
            Target::Items(..) => (step(40_503, 0x1_0000) / 32_768.0).floor(),
        }
    }

    /// What the call reads or writes, as it is now. `None` for what only the gate changes.
    pub fn holds(&mut self, call: &Call) -> Option<Vec<f64>> {
        match call.target {
            Target::Flow | Target::Pressure => None,
            Target::Setpoint => Some(vec![self.simulator.as_mut()?.setpoint(self.address)?]),
            Target::Items(table, address) => {
                let items = self.tables.read(table, address, call.values.len());
                Some(items.into_iter().map(f64::from).collect())
            }
        }
    }

    /// Something that has been written, though the call did not ask for it.
    pub fn stray_write(&mut self, call: &Call) -> Option<String> {
        if let Target::Items(table, first) = call.target {
            let asked = usize::from(first)..usize::from(first) + call.values.len();
            let is_stray = |(other, address): &&(Table, u16)| {
                !(call.writes && *other == table && asked.contains(&usize::from(*address)))
            };
            let (table, address) = self.tables.written.iter().find(is_stray)?;
            return Some(format!("{} {address}", table.name()));
        }
        let (address, setpoint) = self.neighbour?;
        let has_changed = self.simulator.as_mut()?.setpoint(address) != setpoint;
        has_changed.then(|| format!("the setpoint at address {address}"))
    }
}
