//! A live gauge, for `get`, `set` and `scan`.

use anyhow::{Result, bail};
use codec_mks_ascii::gauge::{
    Address, Request,
    frame::Frame,
    message::{Entry, Format},
};
use gaswire_driver::{Line, protocol::MksGauge};

use super::words::compose;
use crate::{
    dissect::{encoded, is_named},
    link::Serial,
    operate::*,
    record::Record,
};

pub static REMOTE: Remote = Remote {
    serial: &[
        Serial::new(9600),
        Serial::new(19_200),
        Serial::new(38_400),
        Serial::new(57_600),
        Serial::new(115_200),
        Serial::new(230_400),
        Serial::new(4800),
    ],
    address: Some(253),
    compose,
    open: Talk::<MksGauge>::open,
    search: Some(Search::of(Some(Address::ANY.get()), 1..=253)),
};

impl Dialect for MksGauge {
    const PROTOCOL: Self = Self;
    const GREETING: &[&str] = &["address"];

    fn carry(line: &mut Line<Self, Wire>, frame: &[u8], effect: Effect) -> Result<Vec<u8>> {
        let Some(Frame::Request(frame)) = Frame::decode(frame).complete() else {
            bail!("the words make no request")
        };
        // The driver has checked the sender, whose own address a reply to 254 does not keep.
        let sender = frame.address.min(Address::new(253)?);
        match call(line, frame.address.get(), &Request::decode(&frame)?, effect)? {
            Some(reply) => {
                encoded(Frame::MAX_LEN, |to| Frame::Reply(reply.frame(sender)).encode(to))
            }
            None => Ok(Vec::new()),
        }
    }

    /// Each model has commands of its own, and rounds and rewords as it likes.
    fn effect(letters: &str) -> Effect {
        if matches!(letters, "ad" | "br") { Effect::Parting } else { Effect::Action }
    }

    /// `decode` calls a value by its letters. Here it keeps the name that it was asked by.
    fn get(talk: &mut Talk<Self>, address: u8, name: &[&str]) -> Result<Record> {
        let named = Entry::all().iter().find(|entry| is_named(name[0], entry.name()));
        let entry = named.or(Entry::by_function(name[0]));
        if entry.is_some_and(|entry| matches!(entry.format(), Format::Pressure)) {
            if_there(talk.read(address, &["unit"]))?;
        }
        let mut record = talk.read(address, name)?;
        if let Some(entry) = named {
            record.values.iter_mut().for_each(|value| value.name = entry.name().into());
        }
        Ok(record)
    }

    fn identify(talk: &mut Talk<Self>, address: u8) -> Result<Identity> {
        let address = talk.own_address(address)?;
        let facts = facts(talk, address, &["device-type", "model", "serial-number", "user-tag"])?;
        let has_sum = talk.text(address, "pressure")?.is_some();
        let reading = if has_sum { "pressure" } else { "pressure-1" };
        Ok(Identity { address, facts, reading, ..Identity::default() })
    }
}
