//! Every row of the catalogues has a vector.

use std::collections::BTreeSet;

use codec_mf1::{
    Report, Status, Switches, ValveOverride,
    object::{Level, Object},
    profibus::*,
};
use codec_mks_ascii::telegram::{
    frame::{ErrorSign, Letter},
    message::{Causes, CommunicationStatus},
};

use crate::{
    record::Datum,
    suite::{Expected, Suite},
};

fn expected(protocol: &str) -> Vec<Expected> {
    let suite = Suite::built_in();
    let vectors = suite.vectors().iter().filter(|vector| vector.protocol == protocol);
    vectors.flat_map(|vector| vector.expect.clone()).collect()
}

/// Fails unless each of `wanted` is the value of `key` in some frame.
fn assert_keys(protocol: &str, key: &str, wanted: impl IntoIterator<Item = impl ToString>) {
    let records = expected(protocol);
    let seen: BTreeSet<_> =
        records.iter().filter_map(|it| it.frame.get(key)).map(Datum::to_string).collect();
    let missing: Vec<_> =
        wanted.into_iter().map(|it| it.to_string()).filter(|it| !seen.contains(it)).collect();
    assert!(missing.is_empty(), "{protocol} has no vector with the {key} {missing:?}");
}

/// Fails unless each of `wanted` is a value, or a flag in one.
fn assert_values(protocol: &str, wanted: impl IntoIterator<Item = &'static str>) {
    let values = expected(protocol).into_iter().filter_map(|record| record.values).flatten();
    let items = values.flat_map(|value| match value.value {
        Datum::List(items) => items,
        single => vec![single],
    });
    let seen: BTreeSet<_> = items.map(|item| item.to_string()).collect();
    let missing: Vec<_> = wanted.into_iter().filter(|&name| !seen.contains(name)).collect();
    assert!(missing.is_empty(), "{protocol} has no vector with {missing:?}");
}

#[test]
fn every_telegram_and_flag_has_a_vector() {
    assert_keys("mf1-ascii", "command", Letter::KNOWN.iter().map(|letter| char::from(letter.0)));
    assert_keys("mf1-ascii", "error", ErrorSign::ALL.map(|sign| char::from(sign as u8)));
    assert_keys("mf1-ascii", "valve", ["N", "C", "P"]);
    let flags = Status(!0).names().chain(Causes(!0).names()).chain(CommunicationStatus(!0).names());
    assert_values("mf1-ascii", flags);
}

#[test]
fn every_parameter_has_a_vector() {
    let suite = Suite::built_in();
    let vectors = suite.vectors().iter().filter(|vector| vector.protocol == "mf1-setup");
    let mut seen = BTreeSet::new();
    for vector in vectors {
        let mut object = String::new();
        for frame in vector.expect.iter().map(|record| &record.frame) {
            object = frame.text("object").map_or(object, String::from);
            let runs = frame.text("command").is_ok_and(|command| command == "*");
            seen.extend(frame.text("parameter").ok().map(|name| (object.clone(), name, runs)));
        }
    }
    for parameter in Object::all().flat_map(Object::parameters) {
        let row = (
            parameter.object().name().into(),
            parameter.name(),
            parameter.level() == Level::Function,
        );
        assert!(seen.contains(&row), "{row:?} has no vector");
    }
}

#[test]
fn every_structure_and_flag_has_a_vector() {
    for protocol in ["mf1-profibus", "mf1-ethercat", "mf1-profinet"] {
        let words = Status(!0).names().chain(Switches(!0).names());
        assert_values(protocol, words.chain(ValveOverride::ALL.map(ValveOverride::name)));
    }
    assert_keys("mf1-ethercat", "structure", ["rx-pdo", "tx-pdo"]);
    assert_keys("mf1-profinet", "slot", 1..=7);
    assert_keys("mf1-profibus", "structure", Structure::ALL.iter().map(|it| it.name()));
    let alarms = Alarms(!0).names().chain(CommonAlarms(!0).names()).chain(DeviceAlarms(!0).names());
    let warnings = CommonWarnings(!0).names().chain(ManufacturerWarnings(!0).names());
    assert_values("mf1-profibus", alarms.chain(warnings).chain(SetupFlags(!0).names()));
    assert_values("mf1-profibus", Report::ALL[1..].iter().map(|it| it.name()));
    assert_values("mf1-profibus", FlowUnit::KNOWN.iter().filter_map(|it| it.name()));
    assert_values("mf1-profibus", ValveType::KNOWN.iter().filter_map(|it| it.name()));
    assert_values("mf1-profibus", PowerOffMode::KNOWN.iter().filter_map(|it| it.name()));
}
