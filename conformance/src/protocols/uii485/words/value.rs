//! A value as a person types it.

use anyhow::{Result, anyhow, bail, ensure};
use codec_uii485::{
    ErrorKind,
    attributes::{SETPOINT, VALVE_OVERRIDE},
    message::{Calibrations, Entry, Exceptions, Format, Value, ValveOverride},
};

use super::PURGE;
use crate::{
    dissect::{integer, is_named},
    protocols::uii485::values::explain,
};

/// The data for `entry`, which the user has called `name`.
pub fn value(entry: &Entry, name: &str, words: &[&str]) -> Result<Vec<u8>> {
    ensure!(!words.is_empty(), "the value is missing");
    match (entry.members(), words) {
        ([], [number, unit]) if manual_unit(entry) == Some(*unit) => {
            as_in_the_manual(entry, number)
        }
        ([], [number]) if is_manuals_name(entry, name) => unmistakable(entry, number),
        ([], _) => in_its_unit(entry, words),
        (members, _) => {
            let names: Vec<_> = members.iter().map(Entry::name).collect();
            ensure!(members.len() == words.len(), "give {}", names.join(", "));
            let data = members.iter().zip(words).map(|(member, word)| in_its_unit(member, &[word]));
            Ok(data.collect::<Result<Vec<_>>>()?.concat())
        }
    }
}

/// Some names differ from ours only in their capitals and hyphens.
fn is_manuals_name(entry: &Entry, name: &str) -> bool {
    is_named(name, entry.manual_name())
        && !name.replace('_', "-").eq_ignore_ascii_case(entry.name())
}

/// What the manual writes an attribute in, where that is not the unit that gaswire shows.
fn manual_unit(entry: &Entry) -> Option<&'static str> {
    let is_scaled = matches!(entry.decode(&vec![0; entry.format().size()]), Ok(Value::Number(_)));
    match entry.format() {
        Format::UFract(_) if entry.unit() == "%FS" => Some("fraction"),
        Format::Int(_) | Format::UInt(_) if is_scaled => Some("counts"),
        _ => None,
    }
}

fn as_in_the_manual(entry: &Entry, text: &str) -> Result<Vec<u8>> {
    let mut data = vec![0; entry.format().size()];
    let number = Value::Number(plain_number(text)?);
    let unfit = |_| anyhow!("{text} does not fit its {}", entry.format());
    entry.format().encode(number, &mut data).map_err(unfit)?;
    Ok(data)
}

/// Refuses a bare number that the manual would take for another value than gaswire does.
fn unmistakable(entry: &Entry, text: &str) -> Result<Vec<u8>> {
    let ours = in_its_unit(entry, &[text]);
    let theirs = as_in_the_manual(entry, text).ok().filter(|data| entry.check(data).is_ok());
    let Some((unit, theirs)) = manual_unit(entry).zip(theirs) else { return ours };
    if ours.as_ref().is_ok_and(|ours| *ours == theirs) {
        return ours;
    }
    let meant = entry.decode(&theirs)?.to_f64().unwrap_or_default();
    let meant = format!("{} {}", (meant * 100.0).round() / 100.0, entry.unit());
    let own = match entry.unit() {
        "" => format!("call it {}", entry.name()),
        "%FS" => format!("write `{text}%`"),
        unit => format!("write `{text} {unit}`"),
    };
    bail!(
        "in the manual, {text} means {}. Write `{text} {unit}` for that, or {own} for {}",
        meant.trim_end(),
        format!("{text} {}", entry.unit()).trim_end()
    )
}

fn in_its_unit(entry: &Entry, words: &[&str]) -> Result<Vec<u8>> {
    let text = words.join(" ");
    let zeros = vec![0; entry.format().size()];
    let value = match (entry.format(), entry.decode(&zeros)) {
        (Format::Text(_), _) => Value::Text(&text),
        (_, Ok(Value::Exceptions(_))) => {
            Value::Integer(bits(Exceptions::KNOWN, |f| f.0, words)?.into())
        }
        (_, Ok(Value::Calibrations(_))) => {
            Value::Integer(bits(Calibrations::KNOWN, |f| f.0.into(), words)?.into())
        }
        _ if !entry.choices().is_empty() => Value::Integer(choice(entry, &text)?.into()),
        _ => Value::Number(number(entry, &text)?),
    };
    let mut data = zeros;
    let len = entry.encode(value, &mut data).map_err(|error| match entry.range() {
        // The codec's error would give the count on the wire, which nobody typed.
        None if error.kind() == ErrorKind::Range => {
            anyhow!("{text} does not fit its {}", entry.format())
        }
        _ => anyhow!(explain(entry, error)),
    })?;
    data.truncate(len);
    Ok(data)
}

fn number(entry: &Entry, text: &str) -> Result<f64> {
    ensure!(entry.path() != SETPOINT.path() || text != "purge", PURGE);
    let percent = text.strip_suffix('%').filter(|_| entry.unit() == "%FS");
    let digits = percent.or(text.strip_suffix(entry.unit())).unwrap_or(text).trim();
    plain_number(digits)
}

fn plain_number(text: &str) -> Result<f64> {
    let whole = || integer::<u32>(text).map(f64::from);
    text.parse().or_else(|_| whole()).map_err(|_| anyhow!("{text:?} is not a number"))
}

fn choice(entry: &Entry, word: &str) -> Result<u8> {
    // What can open the valve fully must be spelt out.
    let may_be_number =
        |number: u8| entry.path() != VALVE_OVERRIDE.path() || number < ValveOverride::Purge as u8;
    let is_it = |&&(number, name): &&(u8, &str)| {
        is_named(word, name) || may_be_number(number) && word == number.to_string()
    };
    let names: Vec<_> = entry.choices().iter().map(|choice| choice.1).collect();
    let found = entry.choices().iter().find(is_it);
    found.map(|choice| choice.0).ok_or_else(|| anyhow!("give one of {}", names.join(", ")))
}

/// Flags by name, as `bit-N` or as a number, or `all` or `none`.
pub fn bits<F>(known: &[(F, &str)], mask: fn(&F) -> u32, words: &[&str]) -> Result<u32> {
    let names: Vec<_> = known.iter().map(|flag| flag.1).collect();
    let hint = || anyhow!("give a number, all, none, or some of {}", names.join(", "));
    ensure!(!words.is_empty(), hint());
    let flags = words.iter().flat_map(|word| word.split(',')).filter(|word| !word.is_empty());
    flags.into_iter().try_fold(0, |bits, word| {
        let mut chosen = known.iter().filter(|flag| word == "all" || is_named(word, flag.1));
        let more = match chosen.next() {
            Some(first) => chosen.fold(mask(&first.0), |bits, flag| bits | mask(&flag.0)),
            None if word == "none" => 0,
            None => match word.strip_prefix("bit-") {
                Some(bit) => bit.parse().ok().and_then(|bit| 1_u32.checked_shl(bit)),
                None => integer(word).ok(),
            }
            .ok_or_else(hint)?,
        };
        Ok(bits | more)
    })
}
