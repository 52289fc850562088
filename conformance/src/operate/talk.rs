//! The session of every protocol that is a stream of bytes.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use codec_core::Direction;
use gaswire_driver::{Error, Line, protocol::Protocol};

use super::{Effect, Identity, Session, Target, Wire, Written, if_there};
use crate::{
    dissect::{Chunk, Decoder, Device, is_named},
    record::{Datum, Kind, Record, Value},
};

/// What a family adds to one of the driver's protocols.
pub trait Dialect: Protocol {
    const PROTOCOL: Self;
    /// The name of something that is harmless to read, and that every instrument answers or refuses.
    const GREETING: &'static [&'static str];

    /// Makes the request of a frame with [`call`]. For a read, gives the reply as the device sent it.
    fn carry(line: &mut Line<Self, Wire>, frame: &[u8], effect: Effect) -> Result<Vec<u8>>;

    /// What it does to write a value, by the name that `decode` gives it.
    fn effect(name: &str) -> Effect;

    /// [`Session::get`]. The dissector remembers what is read during one call of it, such as a unit.
    fn get(talk: &mut Talk<Self>, address: u8, name: &[&str]) -> Result<Record> {
        talk.read(address, name)
    }

    /// [`Session::follow_up`].
    fn follow_up(_: &mut Talk<Self>, _: u8, _: &[&str], _: &[Value]) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// [`Session::identify`].
    fn identify(talk: &mut Talk<Self>, address: u8) -> Result<Identity>;
}

/// Makes a request, and gives the reply if it is a read.
pub fn call<'a, P: Protocol>(
    line: &'a mut Line<P, Wire>,
    address: u8,
    request: &P::Request<'_>,
    effect: Effect,
) -> Result<Option<P::Reply<'a>>, Error> {
    match effect {
        Effect::Read => line.call(address, request, effect.repeat()).map(Some),
        _ => line.send(address, request, effect.repeat()).map(|()| None),
    }
}

pub struct Talk<P: Protocol> {
    pub target: Target,
    line: Line<P, Wire>,
    decoder: Decoder,
}

impl<P: Dialect> Talk<P> {
    pub fn open(wire: Wire, target: &Target) -> Result<Box<dyn Session>> {
        let (line, decoder) = (line(wire, target), decoder(target));
        Ok(Box::new(Self { target: target.clone(), line, decoder }))
    }

    /// One request, and the record of its reply.
    pub fn read(&mut self, address: u8, name: &[&str]) -> Result<Record> {
        let composed = self.target.compose_read(address, name)?;
        let frame = &composed.frames.first().context("the words make no request")?.bytes;
        let reply = match P::carry(&mut self.line, frame, Effect::Read) {
            Err(error) if matches!(error.downcast_ref(), Some(Error::Echo)) => {
                self.target.echo = true;
                self.line = line(self.line.link().clone(), &self.target);
                P::carry(&mut self.line, frame, Effect::Read)
            }
            reply => reply,
        }?;
        self.dissect(Direction::Host, frame);
        let mut record = self.dissect(Direction::Device, &reply);
        if record.values.is_empty() {
            match (&record.error, record.frame.get("data").cloned()) {
                (Some(fault), _) => bail!("the reply is invalid: {}", fault.message),
                // The catalogue does not know the command, so its answer is given as it came.
                (None, Some(data)) if !record.suspect => record.value(name.join(" "), data, ""),
                _ => bail!("the reply holds no value: {}", record.notes.join("; ")),
            }
        }
        // A reply may tell of more than was asked.
        let is_asked = |value: &Value| is_named(name[0], &value.name);
        if record.values.iter().any(is_asked) {
            let alarm = record.values.iter().find(|value| value.name == "errors");
            if let Some(alarm) = alarm.map(|it| format!("the device reports errors: {}", it.value))
            {
                record.warn(alarm);
            }
            record.values.retain(is_asked);
        }
        Ok(record)
    }

    /// The value of `name` as text, or `None` if the instrument has no such thing.
    pub fn text(&mut self, address: u8, name: &str) -> Result<Option<String>> {
        let record = if_there(self.read(address, &[name]))?;
        Ok(record.and_then(|record| Some(record.values.first()?.value.to_string())))
    }

    /// The address that the instrument gives as its own, which is what the greeting asks.
    pub fn own_address(&mut self, asked: u8) -> Result<u8> {
        let Some(own) = self.text(asked, P::GREETING[0])? else { return Ok(asked) };
        own.parse().with_context(|| format!("the device gives {own:?} as its address"))
    }

    /// Says which settings keep the valve from following the setpoint. `holds` has the name of each,
    /// and its value that does not.
    pub fn holds(&mut self, address: u8, holds: &[(&str, &str)]) -> Result<Vec<String>> {
        let mut remarks = Vec::new();
        for (name, free) in holds {
            if self.target.compose_read(address, &[name]).is_err() {
                continue;
            }
            let Some(record) = if_there(self.read(address, &[name]))? else { continue };
            // A code's name may be in a note.
            let found =
                match (&record.values[0].value, record.notes.iter().find(|it| !it.contains(' '))) {
                    (Datum::Integer(_), Some(note)) => note.to_string(),
                    (value, _) => value.to_string(),
                };
            if !is_named(&found, free) {
                remarks.push(format!(
                    "the setpoint is stored, but the gas will not follow it yet: {name} is {found}. \
                     `set {name} {free}` ends that"
                ));
            }
        }
        Ok(remarks)
    }

    /// The record of the last frame in `data`.
    fn dissect(&mut self, from: Direction, data: &[u8]) -> Record {
        let mut last = Record::default();
        let mut keep = |record: &mut Record| {
            if record.kind != Kind::Skipped {
                last = std::mem::take(record);
            }
        };
        self.decoder.feed(&Chunk { data, from: Some(from), ..Chunk::default() }, &mut keep);
        self.decoder.flush(&mut keep);
        last
    }
}

impl<P: Dialect> Session for Talk<P> {
    fn get(&mut self, address: u8, name: &[&str]) -> Result<Record> {
        self.decoder = decoder(&self.target);
        P::get(self, address, name)
    }

    fn write(&mut self, address: u8, words: &[&str]) -> Result<Written> {
        let composed = (self.target.remote.compose)(&self.target.words(address, words))?;
        // A read shows an absent instrument, or an adapter's echo, before anything is at stake.
        let is_broadcast = self.target.compose_read(address, P::GREETING).is_err();
        if !is_broadcast {
            if_there(self.read(address, P::GREETING)).context("nothing was written")?;
        }
        let mut written = Written { sent: Vec::new(), effect: Effect::Setting };
        for frame in &composed.frames {
            self.decoder = decoder(&self.target);
            let sent = self.dissect(Direction::Host, &frame.bytes).values;
            let effects = sent.iter().map(|value| P::effect(&value.name));
            let effect = effects.chain(composed.care.map(|_| Effect::Action)).max();
            let effect = effect.unwrap_or(Effect::Action);
            P::carry(&mut self.line, &frame.bytes, effect)?;
            written.sent.extend(sent);
            written.effect =
                if is_broadcast { Effect::Parting } else { written.effect.max(effect) };
        }
        Ok(written)
    }

    fn follow_up(&mut self, address: u8, words: &[&str], sent: &[Value]) -> Result<Vec<String>> {
        P::follow_up(self, address, words, sent)
    }

    fn knock(&mut self, address: u8, patience: Duration) -> Result<bool> {
        let composed = self.target.compose_read(address, P::GREETING)?;
        let frame = composed.frames.first().context("the words make no request")?;
        Ok(self.line.link().knock(&frame.bytes, patience)?)
    }

    fn identify(&mut self, address: u8) -> Result<Identity> {
        // The driver knows nothing of the knocks. A new line starts with a fence.
        self.line = line(self.line.link().clone(), &self.target);
        P::identify(self, address)
    }
}

fn line<P: Dialect>(wire: Wire, target: &Target) -> Line<P, Wire> {
    let line = Line::new(P::PROTOCOL, wire).with_echo(target.echo).with_retries(target.retries);
    match target.timeout {
        Some(timeout) => line.with_timeout(timeout),
        None => line,
    }
}

fn decoder(target: &Target) -> Decoder {
    let device = target.device.clone().map(|name| Device { name, address: None });
    Decoder::new(target.protocol, target.medium, (target.dissector)(device.as_slice()))
}
