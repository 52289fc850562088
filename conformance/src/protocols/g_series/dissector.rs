//! What the frames on a G-Series line mean.

use std::collections::HashMap;

use codec_core::{Kind as _, gas::Gas};
use codec_mks_ascii::g_series::{
    Address, ErrorKind, NakCode, Reply, Request,
    commands::FLOW_UNIT,
    frame::{self, Action, Checksum, Frame, Framing, Status, Tolerances},
    message::{Access, Entry, FlowUnit, Function, GasKey, StatusFlags, Value},
};

use super::{envelope, limits::objection};
use crate::{
    dissect::{Meaning, Turns},
    record::{Datum, Record},
};

pub struct Conversation {
    turns: Turns<Asked>,
    /// The active gas's unit, where a device has told it.
    units: HashMap<Address, FlowUnit>,
}

#[derive(Clone, Copy)]
struct Asked {
    address: Address,
    function: Function,
    action: Action,
    checksum: Checksum,
}

impl Meaning for Conversation {
    type Framing = Framing;

    fn describe(&mut self, (frame, used): (Frame<'_>, Tolerances), record: &mut Record) {
        if self.turns.skip_echo(record, matches!(frame, Frame::Request(_))) {
            return;
        }
        record.from = Some(frame.direction());
        used.names().for_each(|name| record.tolerate(name));
        let checksum = match frame {
            Frame::Request(request) => {
                self.request(&request, record);
                request.checksum
            }
            Frame::Reply(reply) => {
                self.reply(&reply, record);
                reply.checksum
            }
        };
        let checksum = if checksum == Checksum::Valid { "valid" } else { "unchecked" };
        record.frame.set("checksum", checksum);
        if used.contains(Tolerances::NAK_SUM_PLUS_NINE) {
            record.frame.set("checksum_offset", 9);
        }
        envelope::describe_starts(record, 3);
    }

    fn interrupt(&mut self, record: &mut Record) {
        // Unless it was a reply, it may have chosen another gas.
        if self.turns.interrupt(record, b';') && !record.data().starts_with(b"@@@000") {
            self.units.clear();
        }
    }
}

impl Conversation {
    pub fn new() -> Self {
        Self { turns: Turns::with_repeatable_start(b'@'), units: HashMap::new() }
    }

    fn request(&mut self, frame: &frame::Request<'_>, record: &mut Record) {
        let frame::Request { address, action, data, checksum, .. } = *frame;
        envelope::describe_request(record, address, frame.function, action, data);
        let Ok(function) = Function::new(frame.function) else { return };
        let asked = Asked { address, function, action, checksum };
        let asked = envelope::is_answered(record, address, action).then_some(asked);
        self.turns.ask(record, asked);
        match (function, action) {
            (Function::GAS, Action::Set) if address < Address::ANY => {
                self.units.retain(|&known, _| known != address && known != Address::ANY);
            }
            (Function::GAS | Function::ADDRESS, Action::Set) => self.units.clear(),
            _ => {}
        }

        let verb = envelope::verb(address, action);
        let Some(entry) = Entry::by_function(function) else {
            let data = String::from_utf8_lossy(data);
            record.summary = format!("{verb} {function} {data}").trim_end().to_owned().into();
            return match frame.function.iter().any(u8::is_ascii_lowercase) {
                true => record.warn("a device answers a function in lower case with NAK 17"),
                false => record.note(ErrorKind::UnknownCommand.description()),
            };
        };
        let value = entry
            .value(data)
            .ok()
            .filter(|_| (entry.access(), action) == (Access::ReadWrite, Action::Set));
        record.summary = match value {
            Some(value) => {
                self.show(address, entry, value, data, record);
                verb.into()
            }
            None => format!("{verb} {}", entry.name()).into(),
        };
        match Request::decode(frame).as_ref().map(Request::gas_key) {
            Ok(Ok(GasKey::Index(index))) => record.value("index", index, ""),
            Ok(Ok(GasKey::Code(code))) => record.value("gas-code", code, ""),
            Ok(Ok(GasKey::Symbol(symbol))) => show_symbol(symbol, record),
            Ok(Err(_)) => {}
            Err(&error) => {
                let code = NakCode::from(error).0;
                record.warn(format!("{}; a device answers NAK {code:02}", objection(entry, error)));
            }
        }
    }

    fn reply(&mut self, frame: &frame::Reply<'_>, record: &mut Record) {
        let asked = self.turns.answer(record);
        record.frame.set("address", 0);
        record.node = asked.map(|asked| asked.address.get().into());
        if asked.is_some_and(|asked| asked.checksum == Checksum::Valid)
            && frame.checksum == Checksum::Unchecked
            && frame.status.sum() != 0xFF
        {
            record.warn("the request had a checksum, but the reply has none");
        }
        let data = match frame.status {
            Status::Ack(data) => data,
            Status::Nak(code) => {
                record.frame.set("status", "NAK").set("code", code.0);
                let cause = code.name().unwrap_or("a code that the manual does not have");
                record.summary = format!("refused with NAK {:02}: {cause}", code.0).into();
                return;
            }
        };
        record.frame.set("status", "ACK").set("data", Datum::latin1(data));
        record.summary = match data {
            [] => "done".into(),
            _ => format!("answer {:?}", String::from_utf8_lossy(data)).into(),
        };
        let Some(Asked { address, function, action, .. }) = asked else { return };
        let Some(entry) = Entry::by_function(function) else { return };
        if action == Action::Set && data.is_empty() {
            return;
        }
        match entry.value(data) {
            Ok(value) => {
                record.summary = if action == Action::Set { "done" } else { "" }.into();
                self.show(address, entry, value, data, record);
            }
            Err(_) if action == Action::Set => return,
            Err(_) => {}
        }
        match Reply::from_text(function, data).map(|reply| reply.value(FLOW_UNIT)) {
            // A late reply would give this device another's unit.
            Ok(Ok(unit)) if !self.turns.was_overdue() => _ = self.units.insert(address, unit),
            Ok(_) => {}
            Err(error) => record.warn(objection(entry, error)),
        }
    }

    fn show(&self, at: Address, entry: &Entry, value: Value<'_>, data: &[u8], record: &mut Record) {
        let name = entry.name();
        match (entry.function(), value) {
            (Function::GAS, Value::Text(symbol)) => show_symbol(symbol, record),
            (Function::GAS_CODE, Value::Number(code)) => {
                record.value(name, code, "");
                let gas = code.to_scaled(0).and_then(|code| Gas::by_code(code.try_into().ok()?));
                gas.into_iter().for_each(|gas| record.note(gas.name()));
            }
            (function, Value::Number(number)) => {
                let unit = self.units.get(&at).copied();
                let unit = match function {
                    Function::FLOW_IN_UNITS
                    | Function::SETPOINT_IN_UNITS
                    | Function::FULL_SCALE => unit.map(unit_name),
                    _ => entry.unit(),
                };
                record.value(name, number, unit.unwrap_or_default());
            }
            (_, Value::Text(text)) => record.value(name, text.to_owned(), ""),
            (_, Value::Status(_)) => {
                let flags = data.split(|&byte| byte == b',');
                record.value(name, flags.clone().map(Datum::latin1).collect::<Datum>(), "");
                record.note(flags.map(meaning_of_flag).collect::<Vec<_>>().join(", "));
            }
            (_, Value::Gas(gas)) => {
                record.value("gas", gas.symbol.to_owned(), "");
                record.value("gas-code", gas.code, "");
                record.value("full-scale", gas.full_scale, unit_name(gas.unit));
                match Gas::by_code(gas.code) {
                    Some(known) if known.symbol() == gas.symbol => record.note(known.name()),
                    Some(known) => record.note(format!("the code is that of {}", known.symbol())),
                    None => {}
                }
            }
            _ => {}
        }
    }
}

fn show_symbol(symbol: &str, record: &mut Record) {
    record.value("gas", symbol.to_owned(), "");
    let names: Vec<_> = Gas::by_symbol(symbol).map(Gas::name).collect();
    let recased = || Gas::all().iter().find(|gas| gas.symbol().eq_ignore_ascii_case(symbol));
    if !names.is_empty() {
        record.note(names.join(" or "));
    } else if let Some(gas) = recased() {
        record.warn(format!("case matters: a device knows {}", gas.symbol()));
    }
}

fn meaning_of_flag(letters: &[u8]) -> &'static str {
    let row = StatusFlags::KNOWN.iter().find(|row| row.1.as_bytes() == letters);
    row.and_then(|row| row.0.meanings().next()).unwrap_or("a flag that the manual does not have")
}

fn unit_name(unit: FlowUnit) -> &'static str {
    match unit {
        FlowUnit::Sccm => "sccm",
        FlowUnit::Slm => "slm",
    }
}
