//! What must hold for any capture. The property tests and the fuzz target share it.

use std::io::{self, Read};

use super::{Form, Settings, decode};
use crate::{
    dissect::Medium,
    print::TextPrinter,
    protocols::PROTOCOLS,
    record::{Kind, Record},
};

const FORMS: [Form; 13] = {
    use Form::*;
    [Auto, Auto, Auto, Auto, Raw, Hex, Dump, Candump, Asc, Trc, Slcan, Pcap, Decimal]
};

/// Input that arrives in pieces.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// Reads `input` as a capture, with the protocol and the form that the two numbers pick.
///
/// Panics if raw input loses a byte, a record is malformed or prints a control character, or, where
/// the form is given, input that comes in pieces of `piece` bytes decodes differently. The text must
/// also be the same with and without the records' keys.
pub fn check_capture(protocol: usize, form: usize, piece: usize, input: &[u8]) {
    let (protocol, form) = (PROTOCOLS[protocol % PROTOCOLS.len()], FORMS[form % FORMS.len()]);
    let records_of = |piece: usize| {
        let mut records = Vec::new();
        let settings = Settings { form, ..Settings::new(protocol) };
        let result = decode(&mut Trickle(input, piece), settings, &mut |record| {
            records.push(std::mem::take(record))
        });
        (records, result.is_ok())
    };
    let (whole, is_read) = records_of(usize::MAX);
    let (pieces, _) = records_of(piece.max(1));
    if form == Form::Raw && is_read {
        let joined: Vec<_> = whole.iter().flat_map(Record::data).copied().collect();
        assert_eq!(joined, input, "bytes lost or invented");
    }
    // Telling UTF-16 from noise uses what has arrived.
    let may_be_utf16 = input.iter().take(2).any(|byte| matches!(byte, 0 | 0xFE | 0xFF));
    if form == Form::Raw || !may_be_utf16 && (form != Form::Auto || protocol.medium == Medium::Can)
    {
        let json = |records| serde_json::to_string(records).unwrap();
        assert_eq!(json(&whole), json(&pieces), "pieces of {piece} decode differently");
    }
    let text = |has_keys| {
        let (mut text, mut printer) = (String::new(), TextPrinter::new(protocol.medium, false));
        let settings = Settings { form, has_keys, ..Settings::new(protocol) };
        _ = decode(&mut &*input, settings, &mut |record| text += printer.format(record));
        text
    };
    assert_eq!(text(true), text(false), "the keys change the text");
    let mut printer = TextPrinter::new(protocol.medium, false);
    for record in whole.iter().chain(&pieces) {
        assert_eq!(record.kind == Kind::Invalid, record.error.is_some(), "{record:?}");
        assert!(record.kind == Kind::Frame || record.values.is_empty(), "{record:?}");
        assert!(record.line.is_none_or(|line| (1..=input.len() as u64).contains(&line)));
        assert!(record.time.is_none_or(f64::is_finite), "{record:?}");
        let text = printer.format(record);
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
}
