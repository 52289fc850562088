//! The values that a command takes, in words and as a gauge writes them.

use codec_core::Error;
use codec_mks_ascii::gauge::{
    ErrorKind,
    message::{Entry, Format},
};

pub fn allowed(entry: &Entry) -> String {
    let values = match entry.format() {
        Format::Pressure => "a pressure".into(),
        Format::Number | Format::Count(_, i32::MAX) => "a number".into(),
        Format::Count(least, most) => format!("{least} to {most}"),
        Format::Word(words) => words.join(", "),
        Format::Text => "text".into(),
        _ => String::new(),
    };
    entry.unit().map_or_else(|| values.clone(), |unit| format!("{values} ({unit})"))
}

/// Why a 900-series transducer would refuse a request.
pub fn objection(entry: &Entry, error: Error<ErrorKind>) -> String {
    match error.kind() {
        ErrorKind::Value | ErrorKind::Range | ErrorKind::MissingData => {
            format!("{} takes {}", entry.name(), allowed(entry))
        }
        _ => format!("{}: {error}", entry.name()),
    }
}
