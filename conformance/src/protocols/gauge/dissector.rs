//! What the frames on a line of gauges mean.

use std::collections::HashMap;

use codec_mks_ascii::gauge::{
    Address, Direction, Value,
    frame::{Action, Frame, Framing, Reply, Request, Status, Tolerances},
    message::{Entry, Format, NakCode},
};

use crate::{
    dissect::{Meaning, Turns},
    protocols::g_series::envelope,
    record::{Datum, Record},
};

pub struct Conversation {
    /// Who was asked, and for what.
    turns: Turns<(Address, String)>,
    /// The unit of pressure that each gauge was last heard to have.
    units: HashMap<Address, &'static str>,
}

/// The answers to `U`. Only the controllers have microns.
const UNITS: [(&str, &str); 4] =
    [("TORR", "Torr"), ("MBAR", "mbar"), ("PASCAL", "Pa"), ("MICRON", "mTorr")];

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
        // What was lost may have set another unit.
        if self.turns.interrupt(record, b';') && record.from != Some(Direction::Device) {
            self.units.clear();
        }
    }
}

impl Conversation {
    pub fn new() -> Self {
        Self { turns: Turns::with_repeatable_start(b'@'), units: HashMap::new() }
    }

    fn request(&mut self, request: &Request<'_>, record: &mut Record) {
        let Request { address, function, action, data } = *request;
        envelope::describe_request(record, address, function, action, data);
        let name = String::from_utf8_lossy(function).to_lowercase();
        let verb = envelope::verb(address, action);
        if action == Action::Set && !data.is_empty() {
            record.summary = verb.into();
            self.show(address, &name, data, record);
        } else {
            record.summary = format!("{verb} {name}").into();
        }
        if action == Action::Set {
            self.doubt_unit(address, &name);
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
                    _ => self.show(address, &name, data, record),
                }
                let unit = UNITS.iter().find(|unit| unit.0.as_bytes().eq_ignore_ascii_case(data));
                // A late reply may tell of the unit before a change.
                if name == "u" && !self.turns.was_overdue() {
                    self.units.extend(unit.map(|unit| (address, unit.1)));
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

    fn show(&self, address: Address, name: &str, data: &[u8], record: &mut Record) {
        let value = datum(name, data);
        let entry = Entry::by_function(name).filter(|_| value.as_f64().is_some());
        let unit = entry.and_then(|entry| match entry.format() {
            Format::Pressure => self.units.get(&address).copied(),
            _ => entry.unit(),
        });
        record.value(name.to_owned(), value, unit.unwrap_or_default());
    }

    /// Forgets a unit that setting `name` may change, or that may belong to another gauge from now on.
    fn doubt_unit(&mut self, address: Address, name: &str) {
        let is_to_all = address == Address::ANY || address == Address::BROADCAST;
        match name {
            "u" | "fd" if !is_to_all => _ = self.units.remove(&address),
            "u" | "fd" | "ad" => self.units.clear(),
            _ => {}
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
