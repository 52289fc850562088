//! Lines of the setup language from records.

use anyhow::{Result, bail};
use codec_mks_ascii::setup::{
    Outcome,
    frame::{Frame, Reply, Request, Statement},
};

use crate::{
    dissect::encoded,
    record::{Datum, Fields, Record},
};

pub fn record(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let latin1 = |value: &Datum| value.as_text()?.chars().map(|it| u8::try_from(it).ok()).collect();
    let bytes = |key| -> Result<Option<Vec<u8>>> {
        fields.optional(key, |fields, key| fields.read(key, "Latin-1 text", latin1))
    };
    let (object, parameter) =
        (bytes("object")?.unwrap_or_default(), bytes("parameter")?.unwrap_or_default());
    let (value, code, comment) = (bytes("value")?, bytes("code")?, bytes("comment")?);
    let request = |statement| Frame::Request(Request { statement, comment: comment.as_deref() });
    let (object, parameter) = (&object[..], &parameter[..]);
    let frame = match (fields.optional("command", Fields::text)?, value.as_deref(), &code) {
        (Some("$"), value, None) => {
            let (instance, value) = (fields.integer("instance")?, value.unwrap_or_default());
            request(Statement::Select { object, instance, parameter, value })
        }
        (Some("!"), Some(value), None) => request(Statement::Set { parameter, value }),
        (Some("?"), None, None) => request(Statement::Query(parameter)),
        (Some("*"), None, None) => request(Statement::Run(parameter)),
        (None, Some(value), None) => Frame::Reply(Reply::Value(value)),
        (None, None, Some(code)) => Frame::Reply(Reply::Error(code)),
        _ => {
            bail!("a line has `command` $, ! (with `value`), ? or *, and a reply `value` or `code`")
        }
    };
    // The other keys decide, so that a value edited in the record is the one that is sent.
    let says_the_same = |line: &Vec<u8>| {
        Frame::decode(line, Some(frame.direction())) == Outcome::Complete(frame, line.len())
    };
    match bytes("written")?.filter(says_the_same) {
        Some(line) => Ok(line),
        None => encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer)),
    }
}
