//! The vectors must cover the catalogue.

use std::collections::BTreeSet;

use codec_uii485::message::{Calibrations, Entry, Exceptions};

use super::{CONTROLS, SERVICES};
use crate::{record::Datum, suite::Suite};

#[test]
fn every_attribute_choice_flag_service_and_control_has_a_vector() {
    let suite = Suite::built_in();
    let vectors = suite.vectors().iter().filter(|vector| vector.protocol == "uii485");
    let mut seen = BTreeSet::new();
    for record in vectors.flat_map(|vector| &vector.expect) {
        seen.extend(record.frame.iter().map(|(key, value)| format!("{key} {value}")));
        for value in record.values.iter().flatten() {
            seen.insert(value.name.to_string());
            match &value.value {
                Datum::List(flags) => seen.extend(flags.iter().map(|flag| format!("flag {flag}"))),
                other => _ = seen.insert(format!("{} {other}", value.name)),
            }
        }
    }
    let mut wanted = BTreeSet::new();
    for entry in Entry::all() {
        wanted.insert(entry.name().to_owned());
        wanted
            .extend(entry.choices().iter().map(|(number, _)| format!("{} {number}", entry.name())));
    }
    let flags = Exceptions(u32::MAX).names().chain(Calibrations(u8::MAX).names());
    wanted.extend(flags.map(|name| format!("flag {name}")));
    wanted.extend(SERVICES.map(|(_, name)| format!("service {name}")));
    wanted.extend(CONTROLS.map(|(_, name)| format!("control {name}")));
    assert_eq!(wanted.difference(&seen).collect::<Vec<_>>(), Vec::<&String>::new());
}

#[test]
fn every_attribute_of_a_brooks_gf_has_a_vector() {
    let suite = Suite::built_in();
    for entry in codec_uii485::brooks::entries() {
        let id = format!("uii485/brooks/{}", entry.name());
        assert!(suite.vectors().iter().any(|vector| vector.id == id), "{id} is missing");
    }
}
