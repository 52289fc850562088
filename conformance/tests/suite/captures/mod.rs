//! `gaswire decode` on every form of capture.

mod can;
mod command;
mod packets;
mod properties;
mod serial;
mod terminal;
mod tools;

use serde_json::Value;

use crate::command::{Output, gaswire};

const ALTA: &str = include_str!("../../../samples/alta.log");

fn decode(arguments: &str, input: impl AsRef<[u8]>) -> Output {
    gaswire(&format!("decode --format json {arguments}"), input)
}

/// The value at `pointer` of each record, as text. `-` where there is none.
fn column(output: &Output, pointer: &str) -> Vec<String> {
    let text = |record: &Value| match record.pointer(pointer) {
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
        None => "-".to_owned(),
    };
    output.records().iter().map(text).collect()
}

/// The same text as other editors and systems save it.
fn saved_otherwise(text: &str) -> Vec<Vec<u8>> {
    let titled = format!("Prüfstand 3 – 20 °C\n\n# a comment\n{text}\n").replace('\n', "\r\n");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        text.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \r\r\n\n").into(),
        text.trim_end().into(),
        format!("\u{FEFF}{text}").into(),
        format!("\u{FEFF}{titled}").into(),
        encoding_rs::WINDOWS_1252.encode(&titled).0.into(),
        utf16(&format!("\u{FEFF}{titled}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        utf16(&titled, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

/// Checks that the input is clean, and holds just these frames.
#[track_caller]
fn assert_frames(arguments: &str, input: impl AsRef<[u8]>, frames: &[&str]) -> Output {
    let output = decode(&format!("--strict {arguments}"), &input);
    let shown = format!("{}\n{}{}", input.as_ref().escape_ascii(), output.stdout, output.stderr);
    assert_eq!(column(&output, "/bytes"), frames, "{shown}");
    assert_eq!(output.status, 0, "{shown}");
    output
}

fn spaced(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}
