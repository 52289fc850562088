//! The calls of the driver protocol.

use std::fmt;

use anyhow::{Context, Result, bail, ensure};

use super::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Holding,
    Input,
    Coils,
    Discrete,
}

impl Table {
    /// In the order of the variants.
    const NAMES: [(&str, Self); 4] = [
        ("holding", Self::Holding),
        ("input", Self::Input),
        ("coils", Self::Coils),
        ("discrete", Self::Discrete),
    ];

    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The greatest value of an item.
    pub(super) fn most(self) -> u16 {
        if matches!(self, Self::Coils | Self::Discrete) { 1 } else { u16::MAX }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Flow,
    Setpoint,
    Pressure,
    /// From this address on.
    Items(Table, u16),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub target: Target,
    pub writes: bool,
    /// What is written, or what there is to read. `None` stands for a value that is new each time.
    pub values: Vec<Option<f64>>,
}

impl Call {
    /// A call as a scenario has it, where `read` and `write` alone are the usual ones of the kind.
    pub fn parse(text: &str, kind: Kind) -> Result<Self> {
        let text = match (text, kind) {
            ("read", Kind::PressureSensor) => "get pressure",
            ("read", Kind::Tables(_)) => "read holding 100 3",
            ("read", _) => "get flow",
            ("write", Kind::Tables(_)) => "write holding 200 ?",
            ("write", _) => "set setpoint ?",
            _ => text,
        };
        let value = |word: &&str| match *word {
            "?" => Ok(None),
            _ => word.parse().map(Some).with_context(|| format!("{word:?} is not a number")),
        };
        let integer = |word: &str| {
            word.parse::<u16>().with_context(|| format!("{word:?} is not from 0 to 65535"))
        };
        let items = |table: &str, address| {
            let known = Table::NAMES.iter().find(|known| known.0 == table);
            let table = known.context("a table is holding, input, coils or discrete")?.1;
            anyhow::Ok(Target::Items(table, integer(address)?))
        };
        let words: Vec<_> = text.split_whitespace().collect();
        let (target, writes, values) = match &words[..] {
            ["get", "flow"] => (Target::Flow, false, vec![None]),
            ["get", "setpoint"] => (Target::Setpoint, false, vec![None]),
            ["get", "pressure"] => (Target::Pressure, false, vec![None]),
            ["set", "setpoint", percent] => (Target::Setpoint, true, vec![value(percent)?]),
            ["read", table, address, count] => {
                (items(table, address)?, false, vec![None; integer(count)?.into()])
            }
            ["write", table @ ("holding" | "coils"), address, values @ ..] => {
                (items(table, address)?, true, values.iter().map(value).collect::<Result<_>>()?)
            }
            _ => bail!("{text:?} is no call"),
        };
        Self { target, writes, values }.checked()
    }

    /// The same read, of these values.
    pub fn reading(self, values: &[f64]) -> Result<Self> {
        ensure!(!self.writes, "a write has its values in the call");
        let wanted = self.values.len();
        ensure!(values.len() == wanted, "the call reads {wanted} values, not {}", values.len());
        Self { values: values.iter().copied().map(Some).collect(), ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        let (least, most, are_whole) = match self.target {
            Target::Items(table, address) => {
                let room = 0x1_0000 - usize::from(address);
                ensure!((1..=room).contains(&self.values.len()), "it takes 1 to {room} items");
                (0.0, table.most().into(), true)
            }
            Target::Setpoint => (0.0, 100.0, false),
            Target::Flow | Target::Pressure => (-1e6, 1e6, false),
        };
        for value in self.values.iter().flatten() {
            ensure!((least..=most).contains(value), "{value} is not from {least} to {most}");
            ensure!(!are_whole || value.fract() == 0.0, "{value} is not a whole number");
        }
        Ok(self)
    }

    pub fn suits(&self, kind: Kind) -> bool {
        matches!(
            (self.target, kind),
            (Target::Flow | Target::Setpoint, Kind::Controller(_))
                | (Target::Flow, Kind::Meter)
                | (Target::Pressure, Kind::PressureSensor)
                | (Target::Items(..), Kind::Tables(_))
        )
    }

    /// The same call, with new values.
    pub fn afresh(&self) -> Self {
        Self { values: vec![None; self.values.len()], ..*self }
    }

    /// The line that the driver is sent.
    pub fn line(&self, values: &[f64]) -> String {
        match (self.target, self.writes) {
            (Target::Flow, _) => "get flow".into(),
            (Target::Pressure, _) => "get pressure".into(),
            (Target::Setpoint, false) => "get setpoint".into(),
            (Target::Setpoint, true) => format!("set setpoint {}", Numbers(values)),
            (Target::Items(table, address), false) => {
                format!("read {} {address} {}", table.name(), values.len())
            }
            (Target::Items(table, address), true) => {
                format!("write {} {address} {}", table.name(), Numbers(values))
            }
        }
    }
}

/// Plain decimals, with spaces between them.
pub struct Numbers<'a>(pub &'a [f64]);

impl fmt::Display for Numbers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))
    }
}
