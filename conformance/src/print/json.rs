//! One record a line, safe to show on a terminal.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Serializer, ser::Formatter};

use super::is_unsafe;
use crate::record::{Datum, Record};

pub fn write(out: &mut impl Write, record: &impl Serialize) -> io::Result<()> {
    record.serialize(&mut Serializer::with_formatter(&mut *out, Escaping))?;
    out.write_all(b"\n")
}

/// One object for each value, with the columns of the CSV form.
pub fn write_values(out: &mut impl Write, record: &Record) -> io::Result<()> {
    #[derive(Serialize)]
    struct Row<'a> {
        time: Option<f64>,
        address: Option<u32>,
        name: &'a str,
        value: &'a Datum,
        #[serde(skip_serializing_if = "Option::is_none")]
        unit: Option<&'a str>,
    }
    let mask = Datum::from("****");
    record.values.iter().try_for_each(|it| {
        let (time, address, unit) = (record.time, record.node, it.unit.as_deref());
        let value = if record.secret { &mask } else { &it.value };
        write(out, &Row { time, address, name: &it.name, value, unit })
    })
}

/// JSON itself escapes only the first 32 characters.
struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7F) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|character| {
            if is_unsafe(character) {
                write!(out, "\\u{:04x}", u32::from(character))
            } else {
                write!(out, "{character}")
            }
        })
    }
}
