//! The words of `gaswire encode`, for each interface.

pub mod image;
pub mod profibus;
pub mod setup;

use anyhow::{Context, Result, bail, ensure};
use codec_mf1::{
    Command, GasTable, Part, ValveOverride, ethercat,
    profinet::{Module, Payload},
};
use codec_mks_ascii::telegram::{
    Address, Request,
    commands::{GAS_TABLE, SETPOINT},
    frame::{self, Frame, Letter},
};
use image::{assign, decimal};

use super::dissector::profinet::module_named;
use crate::dissect::{Composed, Words, choice, encoded, integer};

pub const CYCLIC_EXAMPLES: &[&str] = &[
    "set valve normal setpoint 50",
    "set valve normal setpoint 50 gas-table 2 switches enable-totalizer,wink",
];

pub fn telegram(words: &Words<'_>) -> Result<Composed> {
    let address = Address::new(words.address()?)?;
    let request = match words.words[..] {
        ["set", name, value] => {
            match choice(name, &["setpoint", "valve", "gas-table"], |name| name)? {
                "setpoint" => Request::write(SETPOINT, decimal(value)?)?,
                "valve" => {
                    Request::SetValve(choice(value, &ValveOverride::ALL, ValveOverride::name)?)
                }
                _ => Request::write(GAS_TABLE, GasTable::new(integer(value)?)?)?,
            }
        }
        _ => {
            let commands: Vec<_> = commands().collect();
            let letter =
                choice(&words.words.join(" "), &commands, |it| it.name().unwrap_or_default())?;
            Request::decode(&frame::Request { address, letter, data: None })
                .ok()
                .context("the command needs a value")?
        }
    };
    let bytes = encoded(Frame::MAX_LEN, |buffer| request.frame(address)?.encode(buffer))?;
    Ok(Composed::one(bytes, request.care()))
}

pub fn commands() -> impl Iterator<Item = Letter> {
    Letter::KNOWN.iter().copied().filter(|letter| letter.answer().is_some())
}

pub fn ethercat(words: &Words<'_>) -> Result<Composed> {
    let command = whole_command(words)?;
    let payload = ethercat::Payload::Rx(command.into());
    let bytes = encoded(ethercat::Payload::MAX_LEN, |buffer| payload.encode(buffer))?;
    Ok(Composed::one(bytes, command.control.switches().care()))
}

pub fn profinet(words: &Words<'_>) -> Result<Composed> {
    let (command, named) = settings(words)?;
    let payload = match words.device.and_then(module_named) {
        None => Payload::Command(whole_command(words)?),
        Some(Module::CONTROL) => {
            ensure!(!named.contains(&"setpoint"), "the control module has no setpoint");
            ensure_valve(&named)?;
            Payload::Module(Part::Control(command.control))
        }
        Some(Module::SETPOINT) => {
            ensure!(named == ["setpoint"], "the setpoint module holds only the setpoint");
            Payload::Module(Part::Setpoint(command.setpoint))
        }
        Some(module) => bail!("only the device sends slot {module}"),
    };
    let bytes = encoded(Payload::MAX_LEN, |buffer| payload.encode(buffer))?;
    Ok(Composed::one(bytes, command.control.switches().care()))
}

/// `set NAME VALUE...` over the device's defaults, and the names that were given.
fn settings(words: &Words<'_>) -> Result<(Command, Vec<&'static str>)> {
    let ["set", ref pairs @ ..] = words.words[..] else {
        bail!("cyclic data is `set NAME VALUE...`")
    };
    ensure!(!pairs.is_empty(), "say what to set");
    let mut command = Command::default();
    let named = assign(&mut command, pairs)?;
    Ok((command, named))
}

fn ensure_valve(named: &[&str]) -> Result<()> {
    ensure!(
        named.contains(&"valve"),
        "this data always commands the valve: add `valve normal`, `valve close` or `valve purge`"
    );
    Ok(())
}

/// All of the cyclic data. No default may decide what flows.
fn whole_command(words: &Words<'_>) -> Result<Command> {
    let (command, named) = settings(words)?;
    ensure_valve(&named)?;
    ensure!(
        named.contains(&"setpoint") || command.control.valve() != Some(ValveOverride::Normal),
        "this data always holds a setpoint, which `valve normal` follows: add `setpoint VALUE`"
    );
    Ok(command)
}
