//! What the frames on a line of gauges mean.

use codec_mks_ascii::gauge::{
    Address, Value,
    frame::{Action, Frame, Framing, Reply, Request, Status, Tolerances},
    message::NakCode,
};

use crate::{
    dissect::{Meaning, Turns},
    protocols::g_series::envelope,
    record::{Datum, Record},
};

pub struct Conversation {
    /// Who was asked, and for what.
    turns: Turns<(Address, String)>,
}

impl Meaning for Conversation {
    type Framing = Framing;

    fn describe(&mut self, (frame, used): (Frame<'_>, Tolerances), record: &mut Record) {
        if self.turns.skip_echo(record, matches!(frame, Frame::Request(_))) {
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
        self.turns.interrupt(record, b';');
    }
}

impl Conversation {
    pub fn new() -> Self {
        Self { turns: Turns::with_repeatable_start(b'@') }
    }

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
                    describe_nak(NakCode(code), record);
                }
            }
        }
    }
}

fn describe_nak(code: NakCode, record: &mut Record) {
    // The encoder writes 8 and 9 as the gauges do, in one digit.
    if matches!(code.0, 8 | 9) && record.data().windows(4).any(|bytes| bytes == b"NAK0") {
        record.frame.set("digits", 3_u8);
    }
    let cause = code.name().map(|name| format!(": {name}")).unwrap_or_default();
    record.summary = format!("refused with NAK {}{cause}", code.0).into();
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
