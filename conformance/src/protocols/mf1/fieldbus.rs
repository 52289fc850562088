//! What the three fieldbuses share: one payload a record, whose `frame` is its structure's fields.

use anyhow::{Context, Result, bail, ensure};
use codec_mf1::{Command, Error, ErrorKind, ValveOverride};
use serde::{Serialize, de::DeserializeOwned};

use super::image::assign;
use crate::{
    dissect::{Chunk, Dissector, Sink, Words},
    record::{Datum, Fields, Kind, Record},
};

pub const EXAMPLES: &[&str] = &[
    "set valve normal setpoint 50",
    "set valve normal setpoint 50 gas-table 2 switches enable-totalizer,wink",
];

/// The `structure` of a payload that stays raw.
pub const AMBIGUOUS: &str = "ambiguous";

struct Payloads<F> {
    describe: F,
    /// What an ambiguous payload may be, and what settles it.
    advice: &'static str,
}

/// `describe` fills in the record of a payload. Its `from` starts as what the capture says.
pub fn dissector(
    advice: &'static str,
    describe: impl FnMut(&[u8], &mut Record) -> Result<(), Error> + 'static,
) -> Box<dyn Dissector> {
    Box::new(Payloads { describe, advice })
}

impl<F: FnMut(&[u8], &mut Record) -> Result<(), Error>> Dissector for Payloads<F> {
    fn feed(&mut self, chunk: &Chunk<'_>, sink: Sink<'_>) {
        let mut record = Record { from: chunk.from, ..Record::new(Kind::Frame, chunk.data) };
        match (self.describe)(chunk.data, &mut record) {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::Ambiguous => {
                record.frame.set("structure", AMBIGUOUS).set("data", Datum::hex(chunk.data));
                record.summary = AMBIGUOUS.into();
                record.warn(self.advice);
            }
            Err(error) => record.reject(error),
        }
        sink(&mut record);
    }
}

/// Names the structure, and gives the frame its fields as they are on the wire.
pub fn set_frame(record: &mut Record, structure: &'static str, body: &impl Serialize) {
    // Through text, since serde_json's own map would sort the keys.
    let json = serde_json::to_string(body).expect("a structure is plain data");
    let fields: Fields = serde_json::from_str(&json).expect("a structure is an object");
    record.frame.set("structure", structure);
    for (key, value) in fields.iter() {
        record.frame.set(key.to_owned(), value.clone());
    }
    record.summary = structure.into();
}

/// The structure that [`set_frame`] wrote.
pub fn body<T: DeserializeOwned>(frame: &Fields) -> Result<T> {
    serde_json::from_value(serde_json::to_value(frame)?).context("in `frame`")
}

/// `set NAME VALUE...` over the device's defaults, and the names that were given.
pub fn settings(words: &Words<'_>) -> Result<(Command, Vec<&'static str>)> {
    let ["set", ref pairs @ ..] = words.words[..] else {
        bail!("cyclic data is `set NAME VALUE...`")
    };
    ensure!(!pairs.is_empty(), "say what to set");
    let mut command = Command::default();
    let named = assign(&mut command, pairs)?;
    Ok((command, named))
}

pub fn ensure_valve(named: &[&str]) -> Result<()> {
    ensure!(
        named.contains(&"valve"),
        "this data always commands the valve: add `valve normal`, `valve close` or `valve purge`"
    );
    Ok(())
}

/// All of the cyclic data. No default may decide what flows.
pub fn command(words: &Words<'_>) -> Result<Command> {
    let (command, named) = settings(words)?;
    ensure_valve(&named)?;
    ensure!(
        named.contains(&"setpoint") || command.control.valve() != Some(ValveOverride::Normal),
        "this data always holds a setpoint, which `valve normal` follows: add `setpoint VALUE`"
    );
    Ok(command)
}
