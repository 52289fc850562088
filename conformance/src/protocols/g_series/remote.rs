//! A live G-Series, for `get`, `set` and `scan`.

use anyhow::{Result, bail};
use codec_mks_ascii::g_series::{
    Address, Request,
    frame::{Checksum, Frame},
    message::Function,
};
use gaswire_driver::{Line, protocol::MksG};

use super::words::{compose, function_of};
use crate::{
    dissect::encoded,
    link::Serial,
    operate::*,
    record::{Record, Value},
};

pub static REMOTE: Remote = Remote {
    serial: &[Serial::new(9600), Serial::new(19_200), Serial::new(38_400)],
    address: Some(Address::ANY.get()),
    compose,
    open: Talk::<MksG>::open,
    search: Some(Search::of(Some(Address::ANY.get()), 1..=253)),
};

/// The settings that keep the valve from following the setpoint, each with the value that does not.
const HOLDS: [(&str, &str); 3] =
    [("control-mode", "digital"), ("freeze-mode", "follow"), ("valve-override", "normal")];

impl Dialect for MksG {
    const PROTOCOL: Self = Self;
    const GREETING: &[&str] = &["address"];

    fn carry(line: &mut Line<Self, Wire>, frame: &[u8], effect: Effect) -> Result<Vec<u8>> {
        let Some(Frame::Request(frame)) = Frame::decode(frame).complete() else {
            bail!("the words make no request")
        };
        match call(line, frame.address.get(), &Request::decode(&frame)?, effect)? {
            Some(reply) => encoded(Frame::MAX_LEN, |to| reply.frame(Checksum::Valid).encode(to)),
            None => Ok(Vec::new()),
        }
    }

    fn effect(name: &str) -> Effect {
        match name {
            "address" | "baud-rate" => Effect::Parting,
            "totalizer" => Effect::Action,
            _ => Effect::Setting,
        }
    }

    fn get(talk: &mut Talk<Self>, address: u8, name: &[&str]) -> Result<Record> {
        let in_units = [Function::FLOW_IN_UNITS, Function::SETPOINT_IN_UNITS, Function::FULL_SCALE];
        if in_units.contains(&function_of(name[0])?) {
            talk.read(address, &["flow-unit"])?;
        }
        talk.read(address, name)
    }

    fn follow_up(talk: &mut Talk<Self>, at: u8, _: &[&str], sent: &[Value]) -> Result<Vec<String>> {
        if setpoint(sent).is_some() { talk.holds(at, &HOLDS) } else { Ok(Vec::new()) }
    }

    fn identify(talk: &mut Talk<Self>, address: u8) -> Result<Identity> {
        let address = talk.own_address(address)?;
        let names = ["device-type", "model", "serial-number", "full-scale", "user-tag"];
        let facts = facts(talk, address, &names)?;
        Ok(Identity { address, facts, reading: "flow", ..Identity::default() })
    }
}
