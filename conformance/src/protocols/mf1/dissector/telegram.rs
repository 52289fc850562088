//! The telegrams of RS-485 and USB.

use codec_mf1::{Decimal, Direction, Status, ValveOverride};
use codec_mks_ascii::telegram::{
    Reply, Request,
    frame::{self, ErrorSign, Frame, Letter},
    message::{Answer, Number},
};

use crate::{
    dissect::{Meaning, Turns},
    protocols::mf1::image::warn_reserved,
    record::{Datum, Kind, Record},
};

#[derive(Default)]
pub struct Conversation {
    turns: Turns<frame::Request>,
}

impl Meaning for Conversation {
    type Framing = frame::Framing;

    fn describe(&mut self, frame: Frame, record: &mut Record) {
        if self.turns.skip_echo(record, true) {
            return;
        }
        if record.from.is_some_and(|marked| marked != frame.direction()) {
            record.note("it is marked as the other side's, so it may be an echo");
        }
        record.from = Some(frame.direction());
        match frame {
            Frame::Request(request) => {
                describe_request(&request, record);
                self.turns.asked = Some(request);
            }
            Frame::Reply(reply) => describe_reply(&reply, self.turns.asked.take(), record),
        }
    }

    fn interrupt(&mut self, record: &mut Record) {
        if record.kind == Kind::Invalid && self.turns.skip_echo(record, true) {
            return;
        }
        if let Some((request, text, setpoint)) = six_digit_setpoint(record.data()) {
            let data = Datum::latin1(text);
            (record.kind, record.error, record.from) = (Kind::Frame, None, Some(Direction::Host));
            describe_envelope(&request, data, record);
            record.summary = "set".into();
            record.value("setpoint", setpoint, "");
            record.tolerate("six-digit-setpoint");
            self.turns.asked = Some(request);
            return;
        }
        self.turns.interrupt(record, b'\r');
    }
}

fn character(byte: u8) -> Datum {
    Datum::latin1(&[byte])
}

pub fn valve_letter(valve: Option<ValveOverride>) -> u8 {
    valve.map_or(b'-', |valve| Letter::from(valve).0)
}

/// A driver that writes six significant digits overruns the seven characters below 1: `0.500000`.
/// No lost character gives that form. Returns the request without its value, and the value.
pub fn six_digit_setpoint(telegram: &[u8]) -> Option<(frame::Request, &[u8], Decimal)> {
    let [b'@', tens, ones, b'S', text @ .., b'\r'] = telegram else { return None };
    let digits = text.strip_prefix(b"0.")?.iter().skip_while(|&&digit| digit == b'0').count();
    match Frame::decode(&[b'@', *tens, *ones, b'S', b'\r']).complete()? {
        Frame::Request(request) if digits == 6 => Some((request, text, Decimal::parse(text)?)),
        _ => None,
    }
}

fn describe_envelope(frame: &frame::Request, data: Datum, record: &mut Record) {
    record.frame.set("address", frame.address.get()).set("command", character(frame.letter.0));
    record.frame.set("data", data);
    record.node = Some(frame.address.get().into());
}

fn describe_request(frame: &frame::Request, record: &mut Record) {
    describe_envelope(frame, Datum::latin1(frame.data.as_slice().as_flattened()), record);
    record.summary = frame.letter.name().unwrap_or_default().into();
    match Request::decode(frame) {
        Ok(Request::SetSetpoint(setpoint)) => record.value("setpoint", setpoint.get(), ""),
        Ok(Request::SetValve(valve)) => record.value("valve", valve.name(), ""),
        Ok(Request::SetGasTable(table)) => record.value("gas-table", table.get(), ""),
        Ok(Request::Unknown(letter, _)) => {
            record.summary = format!("command {}", char::from(letter.0)).into();
            return record.warn("the manual has no such command");
        }
        Ok(_) => {}
        Err(error) => return record.warn(format!("the device would refuse it: {error}")),
    }
    if !record.values.is_empty() {
        record.summary = "set".into();
    }
    let is_zero = |data| Number::decode(data).is_ok_and(|number| number.get() == 0.into());
    let takes_value = matches!(frame.letter, Letter::SET_SETPOINT | Letter::SET_GAS_TABLE);
    if !takes_value && !frame.data.is_none_or(is_zero) {
        record.warn("the command takes no value, and its filling should be zero");
    }
}

fn describe_reply(frame: &frame::Reply, asked: Option<frame::Request>, record: &mut Record) {
    let reply = match Reply::decode(frame) {
        Ok(reply) => reply,
        Err(error) => return record.reject(error),
    };
    record.frame.set("error", character(frame.error as u8));
    record.frame.set("valve", character(valve_letter(frame.valve)));
    record.frame.set("command", character(frame.letter.0)).set("data", Datum::latin1(&frame.data));
    // A reply says what it holds, so only the sender depends on the request.
    match asked.map(|asked| (asked.address, reply.answers(asked.letter))) {
        Some((address, Ok(()))) => record.node = Some(address.get().into()),
        Some((_, Err(error))) => record.warn(error.to_string()),
        None => {}
    }
    let names = |status: Status| Datum::from_iter(status.names());
    match reply.answer {
        Answer::Flow(flow) => record.value("flow", flow.get(), ""),
        Answer::Temperature(heat) => record.value("temperature", heat.get(), "°C"),
        Answer::ValveDrive(drive) => record.value("valve-drive", drive.get(), "%"),
        Answer::Setpoint(setpoint) => record.value("setpoint", setpoint.get(), ""),
        Answer::GasTable(table) => record.value("gas-table", table.get(), ""),
        Answer::DeviceStatus(status) => record.value("device-status", names(status), ""),
        Answer::ErrorStatus(status) => record.value("error-status", names(status), ""),
        Answer::CommunicationStatus(status) => {
            record.value("communication-status", Datum::from_iter(status.names()), "");
            warn_reserved(record, "status", status.unknown().0.into());
        }
        Answer::Refusal(command, causes) => {
            record.summary = format!("refused {}", char::from(command.0)).into();
            record.value("causes", Datum::from_iter(causes.names()), "");
        }
        _ => {
            record.summary = format!("reply {}", char::from(frame.letter.0)).into();
            record.warn("the manual has no such reply");
        }
    }
    match reply.valve {
        Some(valve) => record.value("valve", valve.name(), ""),
        None => record.note("it does not state the valve override"),
    }
    let errors: &[_] = match reply.error {
        ErrorSign::None => return,
        ErrorSign::Device => &["device"],
        ErrorSign::Communication => &["communication"],
        ErrorSign::Both => &["device", "communication"],
    };
    record.value("errors", Datum::from_iter(errors.iter().copied()), "");
}
