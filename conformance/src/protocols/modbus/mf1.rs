//! The MF1's register map, for `--device mf1`.

use codec_mf1::Part;
use codec_modbus::{
    ByteOrder,
    mf1::{self, Excerpt},
};

use crate::{protocols::mf1::image::show_bits, record::Record};

/// The factory's order, then the others that `MemoryMode` might give.
pub const DEVICES: &[&str] = &["mf1", "mf1-abcd", "mf1-badc", "mf1-dcba"];

/// The fields of the control word that have several coils: the first, how many, and their values.
pub const COIL_FIELDS: &[(&str, u16, u16, &str)] = &[
    ("valve", 0, 2, "normal, close, purge"),
    ("gas-table", 10, 4, "0 to 14, or 15 for the default"),
];

pub fn order(device: &str) -> ByteOrder {
    match device {
        "mf1-abcd" => ByteOrder::Abcd,
        "mf1-badc" => ByteOrder::Badc,
        "mf1-dcba" => ByteOrder::Dcba,
        _ => mf1::FACTORY_ORDER,
    }
}

pub fn show(excerpt: &Excerpt, record: &mut Record) {
    let mut cut = Vec::new();
    for (part, known) in excerpt.parts() {
        show_bits(record, part, known);
        let is_cut = |&&(_, first, count, _): &&(_, u16, u16, _)| {
            let all = (1 << count) - 1;
            matches!(part, Part::Control(_)) && (1..all).contains(&(known >> first & all))
        };
        cut.extend(COIL_FIELDS.iter().filter(is_cut).map(|field| field.0));
    }
    for name in cut.into_iter().chain(excerpt.cut()) {
        record.note(format!("only part of {name}, so no value"));
    }
    if excerpt.overruns() {
        record.warn("it goes past the end of the MF1's map");
    }
    if record.values.is_empty() {
        let raw = ["registers", "bits", "value"].into_iter().find_map(|key| record.frame.get(key));
        let address = record.frame.get("address").map(|address| format!(" at {address}"));
        let raw =
            raw.map(|raw| format!("raw {raw}{}", address.unwrap_or_default())).unwrap_or_default();
        record.summary = format!("{} {raw}", record.summary).trim().to_owned().into();
    }
}
