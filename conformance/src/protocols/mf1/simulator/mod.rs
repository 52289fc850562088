//! An MF1 behind any of its interfaces: a process image in, a process image out.

pub mod telegram;

use anyhow::{Context, Result};
use codec_core::Instant;
use codec_mf1::{Command, Error, Fixed, Reading, Status, Switches, ValveOverride};

use crate::simulate::{
    World,
    flow::{Flow, Valve},
    models::{Body, GasState},
};

const TEMPERATURE: Fixed = Fixed(265_000);
/// Fractions of full scale: control stops below the first, and starts above the second.
const SETPOINT_OFF: f64 = 0.01;
const SETPOINT_ON: f64 = 0.02;
const CLOSED_BELOW: f64 = 0.01;
const PURGE_ABOVE: f64 = 1.1;

/// Call [`Mf1::advance`] before reading or changing anything.
#[derive(Debug)]
pub struct Mf1 {
    command: Command,
    flow: Flow,
    /// In sccm.
    full_scale: f64,
    /// In standard litres.
    total: f64,
}

impl Body for Mf1 {
    fn enter(&mut self, now: Instant, world: World) {
        self.advance(now);
        self.flow.world = world;
    }

    fn power_cycle(&mut self, now: Instant) {
        self.advance(now);
        self.apply(Command::default()).expect("the default is a valid command");
    }

    fn gas(&mut self, now: Instant) -> Option<GasState> {
        self.advance(now);
        let setpoint = self.command.setpoint.to_f64() / self.full_scale;
        Some(GasState { flow: self.flow.rate(), setpoint: Some(setpoint) })
    }
}

impl Mf1 {
    /// As after power-up: the valve is held closed.
    pub fn new(full_scale: f64) -> Result<Self> {
        Fixed::from_f64(full_scale * 2.0).context("an MF1 cannot count such a flow in sccm")?;
        let mut flow = Flow::default();
        flow.valve = Valve::Closed;
        Ok(Self { command: Command::default(), flow, full_scale, total: 0.0 })
    }

    pub fn advance(&mut self, now: Instant) {
        self.flow.advance(now);
        let passed = std::mem::take(&mut self.flow.total) * self.full_scale / 1000.0;
        if self.command.control.switches().contains(Switches::ENABLE_TOTALIZER) {
            self.total += passed;
        }
    }

    /// What was last applied.
    pub fn command(&self) -> Command {
        self.command
    }

    /// Changes nothing if the control word is one that [`codec_mf1::Control::check`] refuses.
    pub fn apply(&mut self, command: Command) -> Result<(), Error> {
        command.control.check()?;
        let risen = command.control.switches().without(self.command.control.switches());
        if risen.contains(Switches::RESET_TOTALIZER) {
            self.total = 0.0;
        }
        let setpoint = command.setpoint.to_f64() / self.full_scale;
        let was_on = self.flow.setpoint > 0.0;
        let is_on = setpoint > SETPOINT_ON || was_on && setpoint >= SETPOINT_OFF;
        self.flow.setpoint = if is_on { setpoint } else { 0.0 };
        self.flow.valve = match command.control.valve() {
            Some(ValveOverride::Normal) => Valve::Controlling,
            Some(ValveOverride::Purge) => Valve::Open,
            Some(ValveOverride::Close) | None => Valve::Closed,
        };
        self.command = command;
        Ok(())
    }

    /// With the totalizer.
    pub fn reading(&self) -> Reading {
        let rate = self.flow.indicated();
        let status = match self.flow.valve {
            Valve::Closed if rate < CLOSED_BELOW => Status::VALVE_CLOSED,
            _ if rate > PURGE_ABOVE => Status::PURGE,
            _ => Status::NONE,
        };
        // A value that outgrows its field stands still at the end of it.
        let end = |value| Fixed(if value < 0.0 { i32::MIN } else { i32::MAX });
        let fixed = |value| Fixed::from_f64(value).unwrap_or(end(value));
        Reading {
            status,
            flow: fixed(rate * self.full_scale),
            temperature: TEMPERATURE,
            valve_drive: fixed(self.flow.drive() * 100.0),
            totalizer: Some(fixed(self.total)),
        }
    }
}

#[cfg(test)]
mod tests {
    use codec_mf1::Control;

    use super::*;

    /// The reading `seconds` after each command in turn.
    fn readings<const N: usize>(seconds: u64, commands: [(u16, i32); N]) -> [Reading; N] {
        let (mut mf1, mut millis) = (Mf1::new(100.0).unwrap(), 0);
        commands.map(|(control, sccm)| {
            mf1.apply(Command { control: Control(control), setpoint: Fixed(sccm) }).unwrap();
            millis += seconds * 1000;
            mf1.advance(Instant::from_millis(millis));
            mf1.reading()
        })
    }

    #[test]
    fn the_override_decides_the_flow_and_the_status() {
        let found = readings(2, [(1, 500_000), (0, 500_000), (2, 500_000)]);
        assert_eq!(
            found.map(|reading| (reading.flow.0, reading.status)),
            [(0, Status::VALVE_CLOSED), (500_000, Status::NONE), (1_300_000, Status::PURGE)]
        );
    }

    #[test]
    fn control_starts_above_two_percent_and_stops_below_one() {
        let found = readings(2, [15_000, 25_000, 15_000, 9_000].map(|sccm| (0, sccm)));
        assert_eq!(found.map(|reading| reading.flow.0), [0, 25_000, 15_000, 0]);
    }

    #[test]
    fn the_totalizer_counts_while_enabled_and_resets_on_an_edge() {
        let found = readings(60, [0x000, 0x080, 0x080, 0x180, 0x180].map(|word| (word, 500_000)));
        assert_eq!(found.map(|reading| reading.totalizer.unwrap().0), [0, 500, 1000, 500, 1000]);
    }

    #[test]
    fn an_undefined_override_changes_nothing() {
        let mut mf1 = Mf1::new(100.0).unwrap();
        assert!(mf1.apply(Command { control: Control(3), setpoint: Fixed(1) }).is_err());
        assert_eq!(mf1.command(), Command::default());
    }
}
