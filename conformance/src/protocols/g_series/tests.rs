use std::collections::BTreeSet;

use codec_mks_ascii::g_series::{
    NakCode,
    message::{Access, Entry, StatusFlags},
};

use super::G_SERIES;
use crate::{dissect::Words, suite::Suite};

/// The text of every valid frame of a vector, with the request before it.
fn conversations() -> BTreeSet<String> {
    let suite = Suite::built_in();
    let valid = suite.vectors().iter().filter(|v| v.protocol == "mks-g" && v.frames().count() > 0);
    let text = |vector: &crate::suite::Vector| {
        let traffic = vector.before.iter().chain([&vector.input]);
        traffic.map(|sent| String::from_utf8_lossy(&sent.bytes)).collect()
    };
    valid.map(text).collect()
}

#[test]
fn every_command_word_flag_and_nak_code_has_a_vector() {
    let conversations = conversations();
    let covered = |parts: &[&str]| {
        let found = conversations.iter().any(|text| parts.iter().all(|part| text.contains(part)));
        assert!(found, "no vector has {parts:?}");
    };
    for entry in Entry::all() {
        let [query, set] = ['?', '!'].map(|action| format!("001{}{action}", entry.function()));
        if entry.access() != Access::Trigger {
            covered(&[&query, "ACK"]);
        }
        if matches!(entry.access(), Access::ReadWrite | Access::Trigger) {
            covered(&[&set]);
        }
        entry.words().iter().for_each(|word| covered(&[&query, &format!("ACK{word};")]));
    }
    StatusFlags::KNOWN.iter().for_each(|row| covered(&["001T?", &format!("ACK{};", row.1)]));
    NakCode::KNOWN.iter().for_each(|code| covered(&[&format!("NAK{:02};", code.0)]));
}

fn composed(address: u8, words: &str, allow_calibration: bool) -> Result<String, String> {
    let words = words.split(' ').collect();
    let words = Words { address: Some(address), allow_calibration, words, ..Words::default() };
    let frames = (G_SERIES.commands.compose)(&words).map_err(|error| error.to_string())?.frames;
    Ok(String::from_utf8_lossy(&frames[0].bytes[..frames[0].bytes.len() - 2]).into())
}

#[test]
fn words_become_requests() {
    for (words, frame) in [
        ("get flow", "@@@001F?;"),
        ("get fx", "@@@001FX?;"),
        ("set Setpoint -20.000", "@@@001S!-20.000;"),
        ("set setpoint .5", "@@@001S!0.5;"),
        ("set setpoint +5.", "@@@001S!5;"),
        ("set softstart 50.0", "@@@001SS!50;"),
        ("set user-tag +5.", "@@@001UT!+5.;"),
        ("set valve-override flow-off", "@@@001VO!FLOW_OFF;"),
        ("set address 7", "@@@001CA!007;"),
        ("set user-tag Line 3", "@@@001UT!Line 3;"),
        ("get gas-table 31", "@@@001GL?31;"),
        ("set auto-zero", "@@@001AZ!;"),
        ("get ZZ", "@@@001ZZ?;"),
    ] {
        assert_eq!(composed(1, words, true).as_deref(), Ok(frame));
    }
}

#[test]
fn words_that_a_device_would_refuse_are_refused_with_the_cause() {
    for (address, words, cause) in [
        (1, "set setpoint 140.01", "setpoint is -20 to 140 %FS"),
        (1, "set setpoint 1e2", "not a value"),
        (1, "set setpoint", "missing"),
        (1, "set wink maybe", "wink is ON or OFF"),
        (1, "set flow 5", "only be queried"),
        (1, "set user-tag a;b", "found ';'"),
        (1, "get gas-table 32", "0 to 31"),
        (1, "set auto-zero", "--allow-calibration"),
        (1, "set SAV", "--allow-calibration"),
        (1, "get flo", "no command is called"),
        (255, "get flow", "no device answers"),
        (0, "get flow", "not 1 to 255"),
    ] {
        let error = composed(address, words, false).unwrap_err();
        assert!(error.contains(cause), "{words}: {error}");
    }
}
