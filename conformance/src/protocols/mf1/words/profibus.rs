//! The host's structures from words.

use anyhow::{Context, Result, bail, ensure};
use codec_mf1::{
    Care, Fixed,
    profibus::{CalibrationTable, Configuration, FullSetup, Payload, SetupFlags, Text},
};

use super::image::{fixed, flags};
use crate::{
    dissect::{Composed, Words, choice, encoded, integer},
    protocols::mf1::dissector::profibus::{MODES, numbers},
};

pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let (payload, care) = match words.words[..] {
        ["configuration", module] => {
            let bytes = choice(module, &Configuration::ALL, Configuration::name)?.bytes();
            return Ok(Composed::one(bytes.into(), None));
        }
        ["small-setup", ref pairs @ ..] => {
            let mut small = setup(pairs, 4)?.small;
            let applies = !small.flags.contains(SetupFlags::FROM_ROM);
            let all = SetupFlags::SET_USER_SPAN
                | SetupFlags::SET_USER_ZERO
                | SetupFlags::SET_HIGH_TRIP_POINT
                | SetupFlags::SET_LOW_TRIP_POINT;
            ensure!(
                !applies || small.flags.contains(all),
                "a small setup overwrites user-span, user-zero, high-trip-point and \
                 low-trip-point: give all four, or use full-setup"
            );
            small.flags = small.flags.without(all);
            let care = applies.then_some(Care::Calibration);
            words.permit(care)?;
            (Payload::SmallSetup(small), care)
        }
        ["full-setup", ref pairs @ ..] => {
            let full = setup(pairs, usize::MAX)?;
            let span_or_zero = SetupFlags::SET_USER_SPAN | SetupFlags::SET_USER_ZERO;
            words.permit(SetupFlags(full.small.flags.0 & span_or_zero.0).care())?;
            (Payload::FullSetup(full), full.small.flags.care())
        }
        ["load-table", index, gas_code, gas_name, ref points @ ..] => {
            let table = CalibrationTable {
                index: integer(index)?,
                gas_code: integer(gas_code)?,
                gas_name: Text::new(gas_name.as_bytes())?,
                ..table(points)?
            };
            words.permit(Some(Care::Calibration))?;
            (Payload::LoadTable(table), Some(Care::Calibration))
        }
        ["set", ..] => {
            let command = super::whole_command(words)?;
            (Payload::Command(command), command.control.switches().care())
        }
        _ => bail!(
            "a request is `set`, `small-setup` or `full-setup` with NAME VALUE pairs, \
             `configuration small|full`, or `load-table INDEX GAS-CODE GAS-NAME` with SENSOR FLOW pairs"
        ),
    };
    let bytes = encoded(Payload::MAX_LEN, |buffer| payload.encode(buffer))?;
    Ok(Composed::one(bytes, care))
}

/// A setup in which the first `count` names may be given, and each that is given applies.
fn setup(pairs: &[&str], count: usize) -> Result<FullSetup> {
    let mut setup = FullSetup { gas_correction: Fixed(10_000), ..FullSetup::default() };
    setup.small.user_span = Fixed(1_000_000);
    let others = ["default-table", "time-to-cal", "cal-date", "user-tag"];
    let names = numbers(&mut setup).map(|row| row.0).into_iter().chain(others);
    let names: Vec<_> = names.take(count).chain(["flags"]).collect();
    let (mut modes, mut applied) = (SetupFlags::DIGITAL, SetupFlags::NONE);
    for pair in pairs.chunks(2) {
        let name = choice(pair[0], &names, |name| name)?;
        let value = *pair.get(1).with_context(|| format!("{name} needs a value"))?;
        match name {
            "flags" => modes = flags(value, MODES)?,
            "default-table" => setup.default_table = integer(value)?,
            "time-to-cal" => setup.time_to_cal = integer(value)?,
            "cal-date" => setup.cal_date = Text::new(value.as_bytes())?,
            "user-tag" => setup.user_tag = Text::new(value.as_bytes())?,
            _ => {
                for (.., number) in numbers(&mut setup).into_iter().filter(|row| row.0 == name) {
                    *number = fixed(value)?;
                }
            }
        }
        applied |= flags(&format!("set-{name}"), SetupFlags::KNOWN).unwrap_or_default();
    }
    setup.small.flags = modes | applied;
    Ok(setup)
}

fn table(pairs: &[&str]) -> Result<CalibrationTable> {
    let count = pairs.len() / 2;
    ensure!(
        pairs.len() % 2 == 0 && count != 1 && count <= 15,
        "a table has no points, or 2 to 15 pairs"
    );
    let mut table = CalibrationTable { points: count.try_into()?, ..CalibrationTable::default() };
    for (index, pair) in pairs.chunks(2).enumerate() {
        (table.sensor_values[index], table.flow_values[index]) = (fixed(pair[0])?, fixed(pair[1])?);
    }
    Ok(table)
}
