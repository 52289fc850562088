//! The values that a command takes, in words.

use codec_mks_ascii::g_series::{
    Error, ErrorKind,
    message::{Access, Entry, Value},
};

/// Such as `-20 to 140 %FS` or `ON or OFF`. Empty where there is nothing to say.
pub fn allowed_values(entry: &Entry) -> String {
    if !entry.words().is_empty() {
        return entry.words().join(" or ");
    }
    let unit = match entry.value(b"1") {
        Ok(Value::Number(_)) => entry.unit().unwrap_or_default(),
        Ok(Value::Text(_)) => "characters",
        _ => return String::new(),
    };
    let values = match (entry.min(), entry.max()) {
        (Some(min), Some(max)) => format!("{min} to {max} {unit}"),
        (Some(min), None) => format!("{min} or more {unit}"),
        _ if unit == "characters" => "text".into(),
        _ if unit.is_empty() => "a number".into(),
        _ => format!("a number of {unit}"),
    };
    values.trim_end().into()
}

/// The error, and what the command takes if that is the point.
pub fn objection(entry: &Entry, error: Error) -> String {
    let allowed = match entry.access() {
        Access::Search => entry.description().into(),
        _ => allowed_values(entry),
    };
    match error.kind() {
        ErrorKind::Value | ErrorKind::Range | ErrorKind::MissingData if !allowed.is_empty() => {
            format!("{error}: {} is {allowed}", entry.name())
        }
        _ => format!("{}: {error}", entry.name()),
    }
}
