//! The gauge dialect.

mod probe;
pub mod simulator;

use anyhow::{Result, bail};
use codec_mks_ascii::gauge::{
    Address, ErrorKind, Value,
    frame::{Action, Deframer, Frame, Framing, Reply, Request, Status, Tolerances},
};

use crate::{
    dissect::{Meaning, Medium, Protocol, Stream, Words, encoded},
    print::Table,
    protocols::g_series::{envelope, turns::Turns},
    record::{Datum, Fields, Record},
    suite::Traffic,
};

pub static GAUGE: Protocol = Protocol {
    name: "mks-gauge",
    title: "MKS vacuum gauges (925, 937B, 946, 974B and kin)",
    medium: Medium::Text { line_end: b"" },
    devices: &[],
    // What is neither ACK nor NAK is read as a request.
    error_codes: || envelope::error_codes(&[ErrorKind::Start, ErrorKind::Status]),
    dissector: |_| {
        Stream::boxed(Deframer::new(Framing::new(Tolerances::LOST_START)), Line::default())
    },
    encode,
    compose,
    examples: &["--address 253 get PR4", "--address 253 set SP1 1.00E-3"],
    catalogue: |_| {
        let rows = [
            ["get FUNCTION", "Any function of the gauge's manual, such as PR1 for a pressure"],
            ["set FUNCTION DATA", "The data is sent as it is typed"],
        ];
        vec![Table::new("Requests", ["Words", "Meaning"], rows.map(|row| row.map(String::from)))]
    },
};

#[derive(Default)]
struct Line {
    /// Who was asked, and for what.
    turns: Turns<(Address, String)>,
}

impl Meaning for Line {
    type Framing = Framing;

    fn describe(&mut self, (frame, used): (Frame<'_>, Tolerances), record: &mut Record) {
        if self.turns.skip_echo(record) {
            return;
        }
        record.from = Some(frame.direction());
        used.names().for_each(|name| record.tolerate(name));
        match frame {
            Frame::Request(request) => self.request(&request, record),
            Frame::Reply(reply) => self.reply(&reply, record),
        }
        record.frame.set("checksum", "unchecked");
        envelope::describe_starts(record, 1);
    }

    fn interrupt(&mut self, record: &mut Record) {
        self.turns.interrupt(record);
    }
}

impl Line {
    fn request(&mut self, request: &Request<'_>, record: &mut Record) {
        let Request { address, function, action, data } = *request;
        envelope::describe_request(record, address, function, action, data);
        let name = String::from_utf8_lossy(function).to_lowercase();
        let verb = envelope::verb(address, action);
        if action == Action::Set && !data.is_empty() {
            record.summary = verb.into();
            record.value(name.clone(), datum(&name, data), "");
        } else {
            record.summary = format!("{verb} {name}").into();
        }
        let asked = envelope::is_answered(record, address, action).then_some((address, name));
        self.turns.ask(record, asked);
    }

    fn reply(&mut self, &Reply { address, status }: &Reply<'_>, record: &mut Record) {
        record.frame.set("address", address.get());
        record.node = Some(address.get().into());
        let name = match self.turns.answer(record) {
            Some((asked, name)) if asked == address || asked == Address::ANY => name,
            Some((asked, _)) => {
                record.warn(format!("gauge {asked} was asked"));
                "value".into()
            }
            None => "value".into(),
        };
        match status {
            Status::Ack(data) => {
                record.frame.set("status", "ACK").set("data", Datum::latin1(data));
                match data {
                    [] => record.summary = "done".into(),
                    _ => record.value(name.clone(), datum(&name, data), ""),
                }
            }
            Status::Nak(code) => {
                record.frame.set("status", "NAK");
                record.summary = "refused".into();
                if let Some(code) = code {
                    record.frame.set("code", code);
                    record.summary = format!("refused with NAK {code:03}").into();
                }
            }
        }
    }
}

/// A serial number or a user tag stays text, or `12E4` would be 120000. So do digits that start with
/// a zero, which a JSON number would lose.
fn datum(name: &str, data: &[u8]) -> Datum {
    let is_padded = matches!(data, [b'0', _, ..]) && data.iter().all(u8::is_ascii_digit);
    match Value::parse(&String::from_utf8_lossy(data)) {
        Value::Number(number) if !is_padded && !matches!(name, "sn" | "ut") => number.into(),
        _ => Datum::latin1(data),
    }
}

fn encode(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let address = Address::new(fields.integer("address")?)?;
    let data = fields.optional("data", Fields::text)?.unwrap_or_default().as_bytes();
    let reply = |status| Frame::Reply(Reply { address, status });
    let frame = match fields.optional("status", Fields::text)? {
        Some("ACK") => reply(Status::Ack(data)),
        Some("NAK") => reply(Status::Nak(fields.optional("code", Fields::integer)?)),
        Some(other) => bail!("`status` must be ACK or NAK, not {other}"),
        None => {
            let function = fields.text("function")?.as_bytes();
            Frame::Request(Request {
                address,
                function,
                action: envelope::action_of(fields)?,
                data,
            })
        }
    };
    envelope::apply_starts(fields, encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?)
}

fn compose(words: &Words<'_>) -> Result<Vec<Traffic>> {
    let (address, action, function, data) = envelope::request_of(words)?;
    let (function, data) = (function.as_bytes(), data.as_bytes());
    let frame = Frame::Request(Request { address, function, action, data });
    Ok(vec![Traffic::from_host(encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?)])
}
