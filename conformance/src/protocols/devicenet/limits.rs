//! The values that an attribute takes, in words.

use codec_devicenet::{
    Error, ErrorKind,
    profile::{Entry, Format, Limits},
};

/// Why a value cannot be written.
pub fn objection(row: &Entry, error: Error) -> String {
    match error.kind() {
        ErrorKind::Range => format!("out of range: {} takes {}", row.name(), allowed(row)),
        _ => error.to_string(),
    }
}

/// The values that it can have, with its unit.
pub fn allowed(row: &Entry) -> String {
    let listed = |items: Vec<String>| items.join(", ");
    let (values, unit) = match (row.format(), row.limits()) {
        (Format::Code(names), limits) => {
            let last =
                if let Limits::Integers(_, last) = limits { last.unsigned_abs() } else { 0xFF };
            let named = |code| Some(format!("{code} {}", names.name(code)?));
            (listed((0..=last).filter_map(named).collect()), "")
        }
        (Format::DataType, _) => ("0xC3 INT, 0xCA REAL".into(), ""),
        (Format::ShortString, Limits::Integers(_, most)) => (format!("up to {most}"), "characters"),
        (_, Limits::Integers(least, most)) if least == most => (least.to_string(), row.unit()),
        (_, Limits::Integers(least, most)) => (format!("{least} to {most}"), row.unit()),
        (_, Limits::Reals(least, most)) => (format!("{least} to {most}"), row.unit()),
        (_, Limits::Percent(least, most)) => (format!("{least} to {most}"), "%FS"),
        (_, Limits::OneOf(codes)) => {
            (listed(codes.iter().map(|code| format!("0x{code:02X}")).collect()), "")
        }
        (_, Limits::Units(units)) => (listed(units.iter().map(ToString::to_string).collect()), ""),
        _ => (String::new(), row.unit()),
    };
    format!("{values} {unit}").trim().into()
}
