//! A live DCMFC, for `get`, `set` and `scan`.

use anyhow::{Result, bail};
use codec_uii485::{
    Address, Request,
    frame::{Frame, Packet},
};
use gaswire_driver::{Line, protocol::Uii485};

use super::words::compose;
use crate::{
    dissect::{encoded, is_named},
    link::Serial,
    operate::*,
    record::{Record, Value},
};

pub static REMOTE: Remote = Remote {
    // Other makes share the framing, and have other speeds.
    serial: &[
        Serial::new(9600),
        Serial::new(38_400),
        Serial::new(19_200),
        Serial::new(115_200),
        Serial::new(57_600),
    ],
    address: Some(Address::FACTORY.get()),
    compose,
    open: Talk::<Uii485>::open,
    search: Some(Search::of(Some(Address::BROADCAST.get()), 0x20..=0xEF)),
};

/// The settings that keep the valve from following the setpoint, each with the value that does not.
const HOLDS: [(&str, &str); 2] = [("freeze-follow", "follow"), ("valve-override", "flow")];

impl Dialect for Uii485 {
    const PROTOCOL: Self = Self;
    const GREETING: &[&str] = &["mac-id"];

    fn carry(line: &mut Line<Self, Wire>, frame: &[u8], effect: Effect) -> Result<Vec<u8>> {
        let Some(Frame::Packet(packet)) = Frame::decode(frame).complete() else {
            bail!("the words make no request")
        };
        let reply = call(line, packet.address.get(), &Request::from_packet(&packet), effect)?;
        let Some(reply) = reply else { return Ok(Vec::new()) };
        let packet = Packet { address: Address::HOST, data: reply.data()?, ..packet };
        encoded(Packet::MAX_LEN, |buffer| packet.encode(buffer))
    }

    fn effect(name: &str) -> Effect {
        match name {
            "mac-id" => Effect::Parting,
            "exceptions" => Effect::Action,
            _ => Effect::Setting,
        }
    }

    fn get(talk: &mut Talk<Self>, address: u8, name: &[&str]) -> Result<Record> {
        if is_named(name[0], "full-scale-range") {
            if_there(talk.read(address, &[&["flow-units"], &name[1..]].concat()))?;
        }
        talk.read(address, name)
    }

    fn follow_up(talk: &mut Talk<Self>, at: u8, _: &[&str], sent: &[Value]) -> Result<Vec<String>> {
        if setpoint(sent).is_some() { talk.holds(at, &HOLDS) } else { Ok(Vec::new()) }
    }

    fn identify(talk: &mut Talk<Self>, address: u8) -> Result<Identity> {
        let address = talk.own_address(address)?;
        let facts = facts(talk, address, &["manufacturer", "model", "serial-number"])?;
        // The two makes give the same paths other meanings.
        let is_brooks = |fact: &Value| fact.value.to_string().to_lowercase().contains("brooks");
        let device = facts.iter().any(is_brooks).then_some("brooks-gf");
        Ok(Identity { address, device, facts, reading: "flow", remark: None })
    }
}
