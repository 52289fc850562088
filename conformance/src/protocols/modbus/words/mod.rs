//! A request as a person types it: a function's name, then its fields in the order of the wire.

pub mod mf1;

use anyhow::{Result, anyhow, bail, ensure};
use codec_modbus::{
    Request, Unit,
    message::{Diagnostic, Function},
};

use super::{Wire, encoder, mf1::order};
use crate::{
    dissect::{Composed, Words, encoded, integer, is_named},
    record::{Datum, Fields, hex_text, traffic::Traffic},
};

pub const EXAMPLES: &[&str] = &[
    "--address 1 read-holding-registers 107 3",
    "--address 1 write-registers 1 10 258",
    "--address 1 --device mf1 get flow",
    "--address 1 --device mf1 set setpoint 50 valve normal",
];

const SPAN: &str = "ADDRESS [QUANTITY]";

/// The words after each function's name. Each is the record's key for that field, in upper case:
/// `[KEY]` may be left out, and `KEY...` takes all the words that remain.
pub const USAGE: &[(Function, &str)] = &[
    (Function::READ_COILS, SPAN),
    (Function::READ_DISCRETE_INPUTS, SPAN),
    (Function::READ_HOLDING_REGISTERS, SPAN),
    (Function::READ_INPUT_REGISTERS, SPAN),
    (Function::WRITE_COIL, "ADDRESS VALUE"),
    (Function::WRITE_REGISTER, "ADDRESS VALUE"),
    (Function::READ_EXCEPTION_STATUS, ""),
    (Function::DIAGNOSTICS, "SUB_FUNCTION REGISTERS..."),
    (Function::GET_EVENT_COUNTER, ""),
    (Function::GET_EVENT_LOG, ""),
    (Function::WRITE_COILS, "ADDRESS BITS..."),
    (Function::WRITE_REGISTERS, "ADDRESS REGISTERS..."),
    (Function::REPORT_SERVER_ID, ""),
    (Function::READ_FILE_RECORDS, "FILE RECORD [QUANTITY]"),
    (Function::WRITE_FILE_RECORDS, "FILE RECORD REGISTERS..."),
    (Function::MASK_WRITE_REGISTER, "ADDRESS AND_MASK OR_MASK"),
    (Function::READ_WRITE_REGISTERS, "ADDRESS QUANTITY WRITE_ADDRESS REGISTERS..."),
    (Function::READ_FIFO_QUEUE, "ADDRESS"),
    (Function::READ_DEVICE_ID, "[READ_CODE] [OBJECT_ID]"),
];

pub fn frames(wire: Wire, words: &Words<'_>) -> Result<Composed> {
    let unit = Unit(words.address()?);
    let pdus = match (words.words[0], words.device) {
        ("get" | "set", Some(device)) => mf1::compose(words, order(device))?,
        ("get" | "set", None) => bail!("names such as `flow` need --device mf1"),
        (name, _) => vec![by_function(name, &words.words[1..])?],
    };
    let care =
        words.device.and_then(|device| pdus.iter().find_map(|it| mf1::care(it, order(device))));
    if words.words[0] == "set" {
        words.permit(care)?;
    }
    let frame = |(pdu, transaction): (Vec<u8>, u16)| {
        let is_heard = !wire.is_broadcast(unit) || Function(pdu[0]).can_broadcast();
        ensure!(is_heard, "unit 0 is the broadcast, which takes only writes");
        wire.frame(transaction, unit, &pdu).map(Traffic::from_host)
    };
    let frames: Result<Vec<_>> = pdus.into_iter().zip(1..).map(frame).collect();
    Ok(Composed::new(frames?, care))
}

pub fn pdu(request: Request<'_>) -> Result<Vec<u8>> {
    encoded(Request::MAX_LEN, |buffer| request.encode(buffer))
}

fn by_function(name: &str, arguments: &[&str]) -> Result<Vec<u8>> {
    if let ("raw", [function, data @ ..]) = (name, arguments) {
        let (function, data) = (Function(integer(function)?), hex_text::parse(&data.join(" "))?);
        return pdu(Request::Other { function, data: &data });
    }
    let row = USAGE.iter().find(|(function, _)| is_named(name, &function.to_string()));
    let &(function, usage) = row.ok_or_else(|| {
        anyhow!(
            "{name:?} is neither `raw FUNCTION HEX...` nor a function that `gaswire list` names"
        )
    })?;
    let misuse = || anyhow!("the words are `{}`", format!("{function} {usage}").trim_end());
    let (mut keys, mut rest) = (Fields::default(), arguments.iter().copied());
    for field in usage.split_whitespace() {
        let key = field.trim_matches(['[', ']', '.']).to_lowercase();
        let value = if field.ends_with("...") {
            ensure!(rest.len() > 0, misuse());
            rest.by_ref().map(number).collect::<Result<Datum>>()?
        } else {
            match rest.next() {
                Some(word) => number(word)?.into(),
                None if field.starts_with('[') => u8::from(key != "object_id").into(),
                None => return Err(misuse()),
            }
        };
        keys.set(key, value);
    }
    ensure!(rest.len() == 0, misuse());
    if keys.get("file").is_some() {
        keys.set("records", Datum::from_iter([keys.clone()]));
    }
    encoder::request(function, &keys)
}

/// A number, `on` or `off`, or the name of a diagnostic.
fn number(word: &str) -> Result<u16> {
    let diagnostic = Diagnostic::KNOWN.iter().find(|code| is_named(word, &code.to_string()));
    match (word, diagnostic) {
        ("on", _) => Ok(1),
        ("off", _) => Ok(0),
        (_, Some(code)) => Ok(code.0),
        _ => integer(word),
    }
}
