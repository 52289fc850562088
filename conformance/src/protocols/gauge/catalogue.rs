//! What `gaswire list -p mks-gauge` prints.

use codec_mks_ascii::gauge::message::{Entry, NakCode};

use super::values::allowed;
use crate::record::Table;

pub fn tables() -> Vec<Table> {
    let commands = Entry::all().iter().map(|entry| {
        let access = match (entry.is_readable(), entry.is_writable()) {
            (true, true) => "get, set",
            (true, false) => "get",
            (false, _) => "set",
        };
        let care = if entry.care().is_some() { "; calibration" } else { "" };
        let assumed = if entry.is_assumed() { " (assumed)" } else { "" };
        [
            entry.function().into(),
            entry.name().into(),
            format!("{access}{care}"),
            allowed(entry),
            format!("{}{assumed}", entry.description()),
        ]
    });
    let codes = NakCode::KNOWN.iter().map(|code| [code.0.to_string(), code.to_string()]);
    let heading = ["Function", "Name", "Access", "Values", "Meaning"];
    vec![
        Table::new("Commands of the 900-series transducers", heading, commands),
        Table::new("NAK codes", ["Code", "Meaning"], codes),
    ]
}
