//! The G-Series `@` protocol.

use anyhow::{Result, bail};
use codec_mks_ascii::g_series::{
    ErrorKind,
    frame::{
        Action, Address, Checksum, Deframer, Frame, Framing, NakCode, Reply, Request, Status,
        Tolerances,
    },
};

use crate::{
    dissect::{Meaning, Medium, Protocol, Stream, Words, encoded, wire_codes},
    print::Table,
    record::{Datum, Fields, Record},
    suite::Traffic,
};

pub static G_SERIES: Protocol = Protocol {
    name: "mks-g",
    title: "MKS G-Series RS-485",
    medium: Medium::Text { line_end: b"" },
    devices: &[],
    // In a stream, what does not start with `@` is noise.
    error_codes: || wire_codes::<ErrorKind>().into_iter().filter(|&code| code != "start").collect(),
    dissector: |_| {
        let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
        Stream::boxed(Deframer::new(Framing::new(allowed)), Line::default())
    },
    encode,
    compose,
    examples: &["--address 1 get F", "--address 1 set S 50"],
    catalogue: |_| {
        let rows = NakCode::KNOWN.iter().map(|code| [format!("{:02}", code.0), code.to_string()]);
        vec![Table::new("NAK codes", ["Code", "Meaning"], rows)]
    },
};

#[derive(Default)]
struct Line {
    /// The device whose reply is due.
    asked: Option<Address>,
}

impl Meaning for Line {
    type Framing = Framing;

    fn describe(&mut self, (frame, used): (Frame<'_>, Tolerances), record: &mut Record) {
        record.from = Some(frame.direction());
        used.names().for_each(|name| record.tolerate(name));
        let checksum = match frame {
            Frame::Request(request) => {
                let action = if request.action == Action::Query { "query" } else { "set" };
                record
                    .frame
                    .set("address", request.address.get())
                    .set("function", Datum::latin1(request.function));
                record.frame.set("action", action).set("data", Datum::latin1(request.data));
                record.summary = format!("{action} {}", request.function.escape_ascii()).into();
                record.node = Some(request.address.get().into());
                self.asked = Some(request.address);
                request.checksum
            }
            Frame::Reply(reply) => {
                record.frame.set("address", 0);
                record.node = self.asked.take().map(|address| address.get().into());
                match reply.status {
                    Status::Ack(data) => {
                        record.frame.set("status", "ACK").set("data", Datum::latin1(data));
                        record.summary = "ACK".into();
                    }
                    Status::Nak(code) => {
                        record.frame.set("status", "NAK").set("code", code.0);
                        record.summary = format!("NAK {:02}, {code}", code.0).into();
                    }
                }
                reply.checksum
            }
        };
        record
            .frame
            .set("checksum", if checksum == Checksum::Valid { "valid" } else { "unchecked" });
    }

    fn interrupt(&mut self, record: &mut Record) {
        if record.error.is_some() {
            self.asked = None;
        }
    }
}

fn encode(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let data = fields.optional("data", Fields::text)?.unwrap_or_default().as_bytes();
    let checksum = match fields.optional("checksum", Fields::text)? {
        None | Some("valid") => Checksum::Valid,
        Some("unchecked") => Checksum::Unchecked,
        Some(other) => bail!("`checksum` must be valid or unchecked, not {other}"),
    };
    let frame = match fields.optional("status", Fields::text)? {
        Some("ACK") => Frame::Reply(Reply { status: Status::Ack(data), checksum }),
        Some("NAK") => {
            Frame::Reply(Reply { status: Status::Nak(NakCode(fields.integer("code")?)), checksum })
        }
        Some(other) => bail!("`status` must be ACK or NAK, not {other}"),
        None => {
            let action = match fields.text("action")? {
                "query" => Action::Query,
                "set" => Action::Set,
                other => bail!("`action` must be query or set, not {other}"),
            };
            let (address, function) =
                (Address::new(fields.integer("address")?)?, fields.text("function")?.as_bytes());
            Frame::Request(Request { address, function, action, data, checksum })
        }
    };
    encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))
}

fn compose(words: &Words<'_>) -> Result<Vec<Traffic>> {
    let (action, function, data) = match words.words[..] {
        ["get", function, ref data @ ..] => (Action::Query, function, data.join(" ")),
        ["set", function, ref data @ ..] => (Action::Set, function, data.join(" ")),
        _ => bail!("a request is `get NAME` or `set NAME VALUE`"),
    };
    let address = Address::new(words.address()?)?;
    let request = Request {
        address,
        function: function.as_bytes(),
        action,
        data: data.as_bytes(),
        checksum: Checksum::Valid,
    };
    Ok(vec![Traffic::from_host(encoded(Frame::MAX_LEN, |buffer| request.encode(buffer))?)])
}
