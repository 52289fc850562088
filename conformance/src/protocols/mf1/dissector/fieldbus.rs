//! What the three fieldbuses share: one payload a record, whose `frame` is its structure's fields.

use anyhow::Result;
use codec_mf1::{Error, ErrorKind};
use serde::Serialize;

use crate::{
    dissect::{Chunk, Dissector, Sink},
    record::{Datum, Fields, Kind, Record},
};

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
