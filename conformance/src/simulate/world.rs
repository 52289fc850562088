//! What an instrument senses, and how a test changes it.

use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};

use crate::SetupError;

/// Something that happens to an instrument. As text, it is a line that `gaswire sim` reads.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// `pressure TORR`: what a pressure sensor sees. It starts at half of full scale.
    Pressure(f64),
    /// `supply PERCENT`, `off` or `on`: the most gas that can flow, in percent of full scale.
    /// `None` is as much as any valve passes.
    Supply(Option<f64>),
    /// `zero PERCENT`: how far the sensor's zero has drifted, in percent of full scale.
    Zero(f64),
    /// `flow PERCENT` or `free`: the flow that is reported, whatever the gas does.
    /// `None` gives the sensor its say again.
    Flow(Option<f64>),
    /// `power-cycle`: the power goes off and comes back.
    PowerCycle,
}

impl FromStr for Change {
    type Err = SetupError;

    fn from_str(line: &str) -> Result<Self, SetupError> {
        Self::parse(line).map_err(SetupError)
    }
}

impl Change {
    fn parse(line: &str) -> Result<Self> {
        let number = |word: &str| word.parse().with_context(|| format!("{word:?} is not a number"));
        Ok(match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["pressure", torr] => Self::Pressure(number(torr)?),
            ["supply", "on"] => Self::Supply(None),
            ["supply", "off"] => Self::Supply(Some(0.0)),
            ["supply", percent] => Self::Supply(Some(number(percent)?)),
            ["zero", percent] => Self::Zero(number(percent)?),
            ["flow", "free"] => Self::Flow(None),
            ["flow", percent] => Self::Flow(Some(number(percent)?)),
            ["power-cycle"] => Self::PowerCycle,
            _ => bail!(
                "a change is `pressure TORR`, `supply on|off|PERCENT`, `zero PERCENT`, \
                 `flow PERCENT|free` or `power-cycle`"
            ),
        })
    }

    pub(super) fn check(self) -> Result<()> {
        let (Self::Pressure(value)
        | Self::Zero(value)
        | Self::Supply(Some(value))
        | Self::Flow(Some(value))) = self
        else {
            return Ok(());
        };
        ensure!(value.abs() <= 1e12, "no instrument meets a value of {value}");
        ensure!(value >= 0.0 || !matches!(self, Self::Supply(_)), "a supply cannot be negative");
        Ok(())
    }

    pub(super) fn suits(self, senses_pressure: bool) -> bool {
        match self {
            Self::Pressure(_) => senses_pressure,
            Self::Supply(_) | Self::Flow(_) => !senses_pressure,
            Self::Zero(_) | Self::PowerCycle => true,
        }
    }
}

/// The sum of the changes so far. All but the pressure are fractions of full scale.
#[derive(Clone, Copy, Debug, Default)]
pub struct World {
    /// In Torr.
    pub pressure: f64,
    pub supply: Option<f64>,
    pub zero: f64,
    pub reported_flow: Option<f64>,
}

impl World {
    pub(super) fn apply(&mut self, change: Change) {
        let fraction = |percent| percent / 100.0;
        match change {
            Change::Pressure(torr) => self.pressure = torr,
            Change::Supply(percent) => self.supply = percent.map(fraction),
            Change::Zero(percent) => self.zero = fraction(percent),
            Change::Flow(percent) => self.reported_flow = percent.map(fraction),
            Change::PowerCycle => {}
        }
    }

    /// What a pressure sensor with this full scale gives, in Torr.
    pub fn sensed_pressure(&self, full_scale: f64) -> f64 {
        self.pressure + self.zero * full_scale
    }
}
