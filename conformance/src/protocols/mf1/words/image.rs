//! The process image as typed words, the same on every interface.

use anyhow::{Context, Result, anyhow, bail, ensure};
use codec_mf1::{Command, Decimal, Fixed, GasTable, Report, Switches, ValveOverride};
use std::ops::BitOr;

use crate::dissect::{choice, integer};

pub fn decimal(word: &str) -> Result<Decimal> {
    Decimal::parse_scientific(word.as_bytes()).ok_or_else(|| anyhow!("{word:?} is not a number"))
}

pub fn fixed(word: &str) -> Result<Fixed> {
    Fixed::try_from(decimal(word)?).with_context(|| format!("{word} in steps of 0.0001"))
}

/// The flags that `word` names with commas between, or `none`.
pub fn flags<F: Copy + Default + BitOr<Output = F>>(
    word: &str,
    known: &[(F, &'static str)],
) -> Result<F> {
    let mut names = word.split(',').filter(|&name| name != "none");
    names.try_fold(F::default(), |flags, name| Ok(flags | choice(name, known, |row| row.1)?.0))
}

/// Applies `NAME VALUE` pairs, with the names and values that `decode` gives, to `command`.
/// Returns the names.
pub fn assign(command: &mut Command, pairs: &[&str]) -> Result<Vec<&'static str>> {
    const NAMES: &[&str] = &["setpoint", "valve", "gas-table", "report", "switches"];
    let mut named = Vec::new();
    for pair in pairs.chunks(2) {
        let name = choice(pair[0], NAMES, |name| name)?;
        ensure!(!named.contains(&name), "{name} is given twice");
        named.push(name);
        let Some(&value) = pair.get(1) else { bail!("{name} needs a value") };
        let control = command.control;
        command.control = match name {
            "valve" => control.with_valve(choice(value, &ValveOverride::ALL, ValveOverride::name)?),
            "gas-table" => control.with_gas_table(GasTable::new(integer(value)?)?),
            "report" => control.with_report(choice(value, &Report::ALL, Report::name)?),
            "switches" => control.with_switches(flags(value, Switches::KNOWN)?),
            _ => {
                command.setpoint = fixed(value)?;
                control
            }
        };
    }
    Ok(named)
}
