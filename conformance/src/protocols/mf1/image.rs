//! The process image as a record's values and as typed words, the same on every interface.

use std::ops::BitOr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use codec_mf1::{
    Command, Control, Decimal, Fixed, GasTable, Part, Report, Status, Switches, ValveOverride,
};

use crate::{
    dissect::Words,
    print::Table,
    record::{Datum, Record},
};

/// Adds what `part` says to the record's values.
pub fn show(record: &mut Record, part: Part) {
    show_bits(record, part, u16::MAX);
}

/// Like [`show`], where only the `known` bits of a control or status word were on the wire.
pub fn show_bits(record: &mut Record, part: Part, known: u16) {
    let (number, unit) = match part {
        Part::Control(control) => return show_control(record, control, known),
        Part::Status(status) => {
            let status = Status(status.0 & known);
            record.value("status", Datum::from_iter(status.names()), "");
            return warn_reserved(record, "status", status.unknown().0);
        }
        Part::Temperature(number) => (number, "°C"),
        Part::ValveDrive(number) => (number, "%"),
        // The flow unit is a setting of the device.
        Part::Setpoint(number) | Part::Flow(number) | Part::Totalizer(number) => (number, ""),
    };
    record.value(part.name(), Decimal::from(number), unit);
}

fn show_control(record: &mut Record, control: Control, known: u16) {
    // A field is known if no setting of the unknown bits changes it.
    let (low, high) = (Control(control.0 & known), Control(control.0 | !known));
    if (low.0 ^ high.0) & 0x03 == 0 {
        match low.valve() {
            Some(valve) => record.value("valve", valve.name(), ""),
            None => record.warn("valve override 3 is not defined"),
        }
    }
    if (low.0 ^ high.0) & 0x38 == 0 {
        match low.report() {
            Some(Report::Nothing) => {}
            Some(report) => record.value("report", report.name(), ""),
            None => record.warn("report codes 4 to 7 are reserved"),
        }
    }
    if low.gas_table() == high.gas_table() {
        record.value("gas-table", low.gas_table().get(), "");
    }
    if Control(known).switches() != Switches::NONE {
        record.value("switches", Datum::from_iter(low.switches().names()), "");
    }
    warn_reserved(record, "control", low.0 & 0x8000);
}

pub fn warn_reserved(record: &mut Record, word: &str, bits: u16) {
    if bits != 0 {
        record.warn(format!("reserved {word} bits are set: 0x{bits:04X}"));
    }
}

pub fn decimal(word: &str) -> Result<Decimal> {
    Decimal::parse_scientific(word.as_bytes()).ok_or_else(|| anyhow!("{word:?} is not a number"))
}

pub fn fixed(word: &str) -> Result<Fixed> {
    Fixed::try_from(decimal(word)?).with_context(|| format!("{word} in steps of 0.0001"))
}

/// The one of `all` that `word` names.
pub fn choice<T: Copy>(word: &str, all: &[T], name: impl Fn(T) -> &'static str) -> Result<T> {
    all.iter().copied().find(|&choice| Words::names(word, name(choice))).ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name).collect();
        anyhow!("{word:?} is none of {}", names.join(", "))
    })
}

/// The flags that `word` names with commas between, or `none`.
pub fn flags<F: Copy + Default + BitOr<Output = F>>(
    word: &str,
    known: &[(F, &'static str)],
) -> Result<F> {
    let mut names = word.split(',').filter(|&name| name != "none");
    names.try_fold(F::default(), |flags, name| Ok(flags | choice(name, known, |row| row.1)?.0))
}

/// Applies `NAME VALUE` pairs, with the names and values that [`show`] gives, to `command`.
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
            "gas-table" => control.with_gas_table(GasTable::new(Words::integer(value)?)?),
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

/// The bits of the control and the status word.
pub fn tables() -> [Table; 2] {
    let bit = |mask: u16, name: &str| [mask.trailing_zeros().to_string(), name.into()];
    let mut control = vec![
        [
            "0-1".into(),
            format!("valve: {}", ValveOverride::ALL.map(ValveOverride::name).join(", ")),
        ],
        [
            "3-5".into(),
            format!("report, on PROFIBUS only: {}", Report::ALL.map(Report::name).join(", ")),
        ],
        ["10-13".into(), "gas-table: 0 to 14, or 15 for the default".into()],
    ];
    control.extend(
        Switches::KNOWN.iter().map(|(flag, name)| bit(flag.0, &format!("switches: {name}"))),
    );
    let status = Status::KNOWN.iter().map(|(flag, name)| bit(flag.0, name));
    [
        Table::new("Control word", ["Bits", "Name"], control),
        Table::new("Status word", ["Bit", "Name"], status),
    ]
}
