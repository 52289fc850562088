//! Packets and control characters from records.

use anyhow::{Result, bail};
use codec_uii485::{
    Address,
    frame::{Frame, Packet, Path},
};

use super::{CONTROLS, SERVICES};
use crate::{
    dissect::encoded,
    record::{Fields, Record},
};

fn named<T>(names: [(T, &str); 3], fields: &Fields, key: &str) -> Result<T> {
    let (word, [first, second, third]) = (fields.text(key)?, names.each_ref().map(|row| row.1));
    match names.into_iter().find(|row| row.1 == word) {
        Some((code, _)) => Ok(code),
        None => bail!("`{key}` must be {first}, {second} or {third}, not {word}"),
    }
}

pub fn record(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let data = fields.optional("data", Fields::hex)?.unwrap_or_default();
    let frame = match fields.get("control") {
        Some(_) => Frame::Control(named(CONTROLS, fields, "control")?),
        None => Frame::Packet(Packet {
            address: Address::new(fields.integer("address")?)?,
            service: named(SERVICES, fields, "service")?,
            path: Path {
                class: fields.integer("class")?,
                instance: fields.integer("instance")?,
                attribute: fields.integer("attribute")?,
            },
            data: &data,
        }),
    };
    encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))
}
