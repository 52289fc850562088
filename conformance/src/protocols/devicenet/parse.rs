//! A value as a person types it.

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use codec_devicenet::{
    Choice, Mac,
    cip::{
        CalendarDate, Context, DataType, Date, EPath, Number, Quantity, ShortString, Unit, Value,
    },
    profile::{
        Assembly, Entry, Format, Io, Limits, Member, Names, Settings,
        alta::{Amount, CalibrationPoint, Override},
        common::{Class, Ownership, Revision},
        dma::Restore,
    },
};

use crate::dissect::{encoded, integer, is_named};

/// The bytes of a value of `row`, whatever its limits, and the settings that they are for:
/// `settings`, but for a type or unit that the words name.
pub fn value_bytes(
    row: &Entry,
    words: &[&str],
    settings: &Settings,
) -> Result<(Vec<u8>, Settings)> {
    if let Some(item) = row.analog() {
        let (value, context) = quantity(words, settings.of(Class(row.path().class)))?;
        let (value, settings) = (at_its_limit(row, value, words, context), Settings::new(context));
        return Ok((encoded(4, |buffer| item.with(&settings).encode(value, buffer))?, settings));
    }
    let words = match words {
        [number, unit] if *unit == row.unit() => std::slice::from_ref(number),
        words => words,
    };
    let data = match (row.format(), words) {
        (Format::Assembly(assembly), _) => return poll_bytes(assembly, words, settings),
        (Format::Nothing, []) => Ok(Vec::new()),
        (Format::Bool, [word]) => bytes(boolean(word)?),
        (Format::Usint, [word]) => bytes(integer::<u8>(word)?),
        (Format::Int, [word]) => bytes(integer::<i16>(word)?),
        (Format::Uint, [word]) => bytes(integer::<u16>(word)?),
        (Format::Udint, [word]) => bytes(integer::<u32>(word)?),
        (Format::Ulint, [word]) => bytes(integer::<u64>(word)?),
        (Format::Real, [word]) => bytes(number::<f32>(word)?),
        (Format::ShortString, [_, ..]) => {
            let text = words.join(" ");
            ensure!(text.is_ascii(), "{text:?} is not ASCII");
            bytes(ShortString(text.as_bytes()))
        }
        (Format::Date, [word]) => bytes(Date::try_from(date(word)?)?),
        (Format::CalendarDate, [word]) => bytes(date(word)?),
        (Format::Path, ["none"]) => bytes(EPath::EMPTY),
        (Format::Path, [word]) => bytes(EPath::of_assembly(integer(word)?)),
        (Format::DataType, [word]) => bytes(data_type(word).context("the types are INT and REAL")?),
        (Format::Unit, [word]) => bytes(unit(word)?),
        (Format::Revision, [word]) => {
            let (major, minor) = word.split_once('.').context("a revision is like 1.002")?;
            bytes(Revision { major: integer(major)?, minor: integer(minor)? })
        }
        (Format::Ownership, [choice, master]) => {
            let connections = connections(choice)?;
            bytes(Ownership { connections, master: Some(Mac::new(integer(master)?)?) })
        }
        (Format::Amount, [amount, symbol]) => {
            bytes(Amount { number: number(amount)?, unit: unit(symbol)? })
        }
        (Format::CalibrationPoint, [sensor, flow]) => {
            bytes(CalibrationPoint { sensor: number(sensor)?, flow: number(flow)? })
        }
        (Format::Restore, ["object"]) => bytes(Restore::Object),
        (Format::Restore, ["all"]) => bytes(Restore::All),
        (Format::Restore, [word] | ["attribute" | "0", word]) => {
            bytes(Restore::Attribute(integer(word)?))
        }
        (Format::Code(names), [word]) => Ok(sized(names, code(word, |code| names.name(code))?)),
        (Format::Flags(names), [list]) => Ok(sized(names, mask(list, |bit| names.name(bit))?)),
        (format, _) => bail!("{} takes {}", row.name(), wanted(format)),
    };
    Ok((data?, *settings))
}

/// The highest count is rounded down, so the nearest one to a limit in percent can lie beyond it.
fn at_its_limit(row: &Entry, value: Quantity, words: &[&str], context: Context) -> Quantity {
    let is_percent = words.iter().skip(1).all(|word| data_type(word).is_some());
    let percent = words.first().and_then(|word| number::<f64>(word).ok()).filter(|_| is_percent);
    match (row.limits(), value.number, percent.zip(context.full_scale())) {
        (Limits::Percent(_, most), Number::Int(count), Some((percent, whole)))
            if percent <= most.into()
                && f64::from(count) * 100.0 > f64::from(most) * whole.number.to_f64() =>
        {
            Quantity::int(count - 1, value.unit)
        }
        _ => value,
    }
}

fn wanted(format: Format) -> &'static str {
    match format {
        Format::Nothing => "no value",
        Format::Amount => "a number and its unit",
        Format::CalibrationPoint => "two numbers: the sensor's value and the flow",
        Format::Path => "the name or number of an assembly, or `none`",
        Format::Restore => "`object`, `all`, or `attribute NUMBER`",
        _ => "one value",
    }
}

/// `[OVERRIDE] SETPOINT [UNIT]`, as the assembly has them.
pub fn poll_bytes(
    assembly: Assembly,
    mut words: &[&str],
    settings: &Settings,
) -> Result<(Vec<u8>, Settings)> {
    let mut io = Io::default();
    if assembly.members().contains(&Member::Override) {
        let (word, rest) = words.split_first().context("give the override, then the setpoint")?;
        let name = |code| Override(u8::try_from(code).ok()?).name();
        (io.valve_override, words) = (Some(Override(code(word, name)?.try_into()?)), rest);
    }
    let words = [words, &[assembly.data_type().name()]].concat();
    let (setpoint, context) = quantity(&words, settings.setpoint)?;
    io.setpoint = Some(setpoint);
    let settings = Settings::new(context);
    Ok((encoded(Assembly::MAX_LEN, |buffer| assembly.encode(&io, &settings, buffer))?, settings))
}

/// `NUMBER [UNIT] [TYPE]`. Without a unit it is percent of full scale, sent in the context's unit.
fn quantity(words: &[&str], context: Context) -> Result<(Quantity, Context)> {
    let named_type = words.last().and_then(|word| data_type(word));
    let words = &words[..words.len() - usize::from(named_type.is_some())];
    let typed = context.with_data_type(named_type.unwrap_or(context.data_type()));
    let (value, given) = match *words {
        [value] => (number(value)?, Unit::PERCENT),
        [value, symbol] => (number(value)?, unit(symbol)?),
        _ => {
            bail!("give a number, then its unit and `int` or `real` unless they are the factory's")
        }
    };
    let is_scaled = given == Unit::PERCENT && words.len() == 1;
    if is_scaled {
        let scale =
            "the counts of full scale are not known: give the unit that the device is set to";
        ensure!(
            typed.full_scale().is_some(),
            "{scale}, as in `{value} counts` or `{value} Torr real`"
        );
        return Ok((typed.nearest(value, given)?, typed));
    }
    let context = match named_type {
        _ if given == typed.unit() => typed,
        Some(data_type) => Context::new(data_type, given),
        None => bail!("say whether the device is set to `int` or `real`, after the unit"),
    };
    let is_whole = context.data_type() == DataType::Real || f64::fract(value) == 0.0;
    ensure!(is_whole, "{value} is not a whole number, so it is no INT");
    Ok((context.nearest(value, given)?, context))
}

/// `NUMBER [UNIT] [TYPE]` for a live node, which tells its own type. Without a unit it is percent.
#[cfg(feature = "cli")]
pub fn amount(words: &[&str]) -> Result<(f64, Unit)> {
    let has_type = words.last().is_some_and(|word| data_type(word).is_some());
    let (value, unit): (f64, _) = match words[..words.len() - usize::from(has_type)] {
        [value] => (number(value)?, Unit::PERCENT),
        [value, symbol] => (number(value)?, unit(symbol)?),
        _ => bail!("give a number, and then its unit unless that is percent of full scale"),
    };
    ensure!(value.is_finite(), "{value} is not a number");
    Ok((value, unit))
}

fn bytes<'a>(value: impl Value<'a>) -> Result<Vec<u8>> {
    encoded(256, |buffer| value.encode(buffer))
}

fn sized(names: Names, number: u32) -> Vec<u8> {
    number.to_le_bytes()[..names.size()].to_vec()
}

fn number<T: std::str::FromStr>(word: &str) -> Result<T> {
    word.parse().map_err(|_| anyhow!("{word:?} is not a number"))
}

fn boolean(word: &str) -> Result<bool> {
    match word.to_ascii_lowercase().as_str() {
        "0" | "off" | "false" => Ok(false),
        "1" | "on" | "true" => Ok(true),
        _ => bail!("{word:?} is neither `on` nor `off`"),
    }
}

fn date(word: &str) -> Result<CalendarDate> {
    let [year, month, day] = word.split('-').collect::<Vec<_>>()[..] else {
        bail!("{word:?} is not a date like 2009-06-30")
    };
    Ok(CalendarDate { year: number(year)?, month: number(month)?, day: number(day)? })
}

fn data_type(word: &str) -> Option<DataType> {
    [DataType::Int, DataType::Real].into_iter().find(|known| is_named(word, known.name()))
}

fn unit(word: &str) -> Result<Unit> {
    // The case of a symbol matters: MPa is not mPa. Only a lower-case spelling is also taken.
    let symbol = if word == "%FS" { "%" } else { word };
    let is_named = |name: &str| name == symbol || name.to_lowercase() == symbol;
    let known = Unit::KNOWN.iter().copied().find(|unit| unit.name().is_some_and(is_named));
    known.ok_or_else(|| {
        let symbols: Vec<_> = Unit::KNOWN.iter().filter_map(|unit| unit.name()).collect();
        anyhow!("{word:?} is no unit; there are {}", symbols.join(", "))
    })
}

/// The code among `codes` that `word` names or is.
fn among(
    word: &str,
    codes: impl Iterator<Item = u32>,
    name: impl Fn(u32) -> Option<&'static str>,
) -> Result<u32> {
    let named: Vec<_> = codes.filter_map(|code| Some((code, name(code)?))).collect();
    let number = integer(word).ok();
    let found = named.iter().find(|(code, name)| is_named(word, name) || number == Some(*code));
    found.map(|(code, _)| *code).ok_or_else(|| {
        let names: Vec<_> = named.iter().map(|(_, name)| *name).collect();
        anyhow!("{word:?} is not one of {}", names.join(", "))
    })
}

fn code(word: &str, name: impl Fn(u32) -> Option<&'static str>) -> Result<u32> {
    among(word, 0..=u8::MAX.into(), name)
}

/// Names of flags with commas between them.
fn mask(list: &str, name: impl Fn(u32) -> Option<&'static str>) -> Result<u32> {
    let bits = || (0..u32::BITS).map(|bit| 1 << bit);
    list.split(',').try_fold(0, |mask, word| Ok(mask | among(word, bits(), &name)?))
}

fn connections(list: &str) -> Result<Choice> {
    let name = |bit| Choice::KNOWN.iter().find(|row| u32::from(row.0.0) == bit).map(|row| row.1);
    Ok(Choice(mask(list, name)?.try_into()?))
}
