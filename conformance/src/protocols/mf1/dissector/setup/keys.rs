//! A line as the keys of a record's `frame`.

use codec_mks_ascii::setup::frame::{Frame, Reply, Request, Statement};

use crate::{
    dissect::encoded,
    record::{Datum, Fields},
};

/// The keys of `frame`, which came as `line`.
pub fn of(frame: &Frame<'_>, line: &[u8]) -> Fields {
    let mut fields = words(frame);
    if encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer)).is_ok_and(|usual| usual != line) {
        fields.set("written", Datum::latin1(line));
    }
    fields
}

fn words(frame: &Frame<'_>) -> Fields {
    let mut fields = Fields::default();
    let Request { statement, comment } = match *frame {
        Frame::Request(request) => request,
        Frame::Reply(Reply::Value(text) | Reply::Error(text)) => {
            let key = if matches!(frame, Frame::Reply(Reply::Error(_))) { "code" } else { "value" };
            fields.set(key, Datum::latin1(text));
            return fields;
        }
    };
    let (command, parameter, value): (_, _, &[u8]) = match statement {
        Statement::Select { parameter, value, .. } => ("$", parameter, value),
        Statement::Set { parameter, value } => ("!", parameter, value),
        Statement::Query(parameter) => ("?", parameter, &[]),
        Statement::Run(function) => ("*", function, &[]),
    };
    fields.set("command", command);
    if let Statement::Select { object, instance, .. } = statement {
        fields.set("object", Datum::latin1(object)).set("instance", instance);
    }
    let given =
        [("parameter", parameter), ("value", value)].into_iter().filter(|key| !key.1.is_empty());
    for (key, text) in given.chain(comment.map(|comment| ("comment", comment))) {
        fields.set(key, Datum::latin1(text));
    }
    fields
}
