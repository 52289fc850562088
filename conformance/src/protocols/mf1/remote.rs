//! A live MF1 on its two text protocols, for `get`, `set` and `scan`.

use anyhow::{Context, Result, bail};
use codec_mks_ascii::{setup, telegram};
use gaswire_driver::{
    Line,
    protocol::{Mf1Ascii, Mf1Setup},
};

use super::words;
use crate::{
    dissect::{Words, encoded},
    link::Serial,
    operate::*,
    record::{Value, traffic::Traffic},
};

pub static TELEGRAM: Remote = Remote {
    serial: &[
        Serial::new(115_200),
        Serial::new(9600),
        Serial::new(19_200),
        Serial::new(38_400),
        Serial::new(57_600),
    ],
    address: Some(1),
    // Every reply states the valve override, which has no request of its own.
    compose: |given| match given.words[..] {
        ["get", "valve"] => words::telegram(&Words { words: vec!["get", "flow"], ..*given }),
        _ => words::telegram(given),
    },
    open: Talk::<Mf1Ascii>::open,
    search: Some(Search::of(None, 0..=99)),
};

pub static SETUP: Remote = Remote {
    serial: &[Serial::new(115_200)],
    address: None,
    // The driver selects a function's object itself, so the lines travel together.
    compose: |given| {
        let mut composed = words::setup::compose(given)?;
        let lines = composed.frames.iter().flat_map(|line| line.bytes.clone());
        composed.frames = vec![Traffic::from_host(lines.collect())];
        Ok(composed)
    },
    open: Talk::<Mf1Setup>::open,
    search: None,
};

/// An MF1 powers up with its valve closed, so a setpoint above zero opens it.
pub fn open_valve<P: Dialect>(
    talk: &mut Talk<P>,
    address: u8,
    words: &[&str],
    sent: &[Value],
) -> Result<Vec<String>> {
    // Words that name the valve have said what it is to do.
    let (["set", _, _], Some(setpoint)) = (words, setpoint(sent)) else { return Ok(Vec::new()) };
    if setpoint > 0.0 && talk.text(address, "valve")?.as_deref() == Some("close") {
        talk.write(address, &["set", "valve", "normal"])?;
        // After a failsafe timeout, the manual wants the override first and a setpoint then.
        talk.write(address, words)?;
        let mut remarks = talk.holds(address, &[("valve", "normal")])?;
        if remarks.is_empty() {
            remarks
                .push("the valve was closed, and now controls; `set valve close` shuts it".into());
        }
        return Ok(remarks);
    }
    talk.holds(address, &[("valve", "normal")])
}

pub fn effect(name: &str) -> Effect {
    match name {
        "setpoint" | "valve" | "gas-table" => Effect::Setting,
        _ => Effect::Action,
    }
}

impl Dialect for Mf1Ascii {
    const PROTOCOL: Self = Self;
    const GREETING: &[&str] = &["flow"];

    fn carry(line: &mut Line<Self, Wire>, frame: &[u8], effect: Effect) -> Result<Vec<u8>> {
        use telegram::{Request, frame::Frame};
        let Some(Frame::Request(frame)) = Frame::decode(frame).complete() else {
            bail!("the words make no request")
        };
        match call(line, frame.address.get(), &Request::decode(&frame)?, effect)? {
            Some(reply) => encoded(Frame::MAX_LEN, |buffer| reply.frame().encode(buffer)),
            None => Ok(Vec::new()),
        }
    }

    fn effect(name: &str) -> Effect {
        effect(name)
    }

    fn follow_up(
        talk: &mut Talk<Self>,
        address: u8,
        words: &[&str],
        sent: &[Value],
    ) -> Result<Vec<String>> {
        open_valve(talk, address, words, sent)
    }

    fn identify(talk: &mut Talk<Self>, address: u8) -> Result<Identity> {
        let facts = facts(talk, address, &["gas-table", "valve"])?;
        Ok(Identity { address, facts, device: Some("mf1"), reading: "flow", remark: None })
    }
}

impl Dialect for Mf1Setup {
    const PROTOCOL: Self = Self;
    const GREETING: &[&str] = &["Identity", "ObjName"];

    fn carry(line: &mut Line<Self, Wire>, lines: &[u8], effect: Effect) -> Result<Vec<u8>> {
        use setup::{Direction, frame::Frame, message::Session};
        let (mut session, mut last) = (Session::default(), None);
        for text in lines.split_inclusive(|&byte| byte == b'\r') {
            if let Some(Frame::Request(it)) = Frame::decode(text, Some(Direction::Host)).complete()
            {
                last = Some(session.follow(&it.statement)?);
            }
        }
        let request = last.context("the words make no request")?;
        match call(line, session.instance().try_into()?, &request, effect)? {
            Some(reply) => encoded(Frame::MAX_LEN, |buffer| reply.frame.encode(buffer)),
            None => Ok(Vec::new()),
        }
    }

    /// Some parameters start a zeroing or change the interface.
    fn effect(_: &str) -> Effect {
        Effect::Action
    }

    fn identify(_: &mut Talk<Self>, _: u8) -> Result<Identity> {
        bail!("the setup language has no addresses to scan")
    }
}
