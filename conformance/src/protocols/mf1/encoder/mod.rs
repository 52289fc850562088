//! Telegrams and fieldbus payloads from records.

pub mod setup;

use anyhow::{Context, Result, bail, ensure};
use codec_mf1::ValveOverride;
use codec_mks_ascii::telegram::{
    Address,
    frame::{self, Data, ErrorSign, Frame, Letter},
};
use serde::de::DeserializeOwned;

use super::dissector::{
    fieldbus::AMBIGUOUS,
    profibus::CONFIGURATION,
    telegram::{six_digit_setpoint, valve_letter},
};
use crate::{
    dissect::{choice, encoded},
    record::{Datum, Fields, Record},
};

pub fn telegram(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let byte =
        |value: &Datum| value.as_text()?.as_bytes().try_into().ok().map(|[byte]: [u8; 1]| byte);
    let letter = Letter(fields.read("command", "one letter", byte)?);
    let text = fields.optional("data", Fields::text)?.unwrap_or_default();
    let address: Option<u8> = fields.optional("address", Fields::integer)?;
    let spelt = address.map(|address| format!("@{address:02}{}{text}\r", char::from(letter.0)));
    if let Some(spelt) = spelt.filter(|spelt| six_digit_setpoint(spelt.as_bytes()).is_some()) {
        return Ok(spelt.into_bytes());
    }
    let data = match text {
        "" => None,
        text => {
            Some(Data::try_from(text.as_bytes()).ok().context("`data` must be seven characters")?)
        }
    };
    let frame = match address {
        Some(address) => {
            Frame::Request(frame::Request { address: Address::new(address)?, letter, data })
        }
        None if fields.get("valve").is_none() => {
            bail!("`address` or, for a reply, `valve` is missing")
        }
        None => Frame::Reply(frame::Reply {
            error: fields.read("error", "one of - E U B", |value| {
                ErrorSign::ALL.into_iter().find(|&sign| Some(sign as u8) == byte(value))
            })?,
            valve: fields.read("valve", "one of N C P -", |value| {
                let mut valves = ValveOverride::ALL.map(Some).into_iter().chain([None]);
                valves.find(|&valve| Some(valve_letter(valve)) == byte(value))
            })?,
            letter,
            data: data.context("`data` is missing")?,
        }),
    };
    encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))
}

pub fn profibus(record: &Record) -> Result<Vec<u8>> {
    use codec_mf1::profibus::{Configuration, Payload, Structure};
    let frame = &record.frame;
    let structure = match frame.text("structure")? {
        AMBIGUOUS => return frame.hex("data"),
        CONFIGURATION => {
            return Ok(choice(frame.text("module")?, &Configuration::ALL, Configuration::name)?
                .bytes()
                .into());
        }
        name => choice(name, Structure::ALL, Structure::name)?,
    };
    let payload = match structure {
        Structure::Send => Payload::Command(body(frame)?),
        Structure::SmallReceive | Structure::FullReceive => Payload::Reading(body(frame)?),
        Structure::SmallSetup => Payload::SmallSetup(body(frame)?),
        Structure::FullSetup => Payload::FullSetup(body(frame)?),
        Structure::LoadTable => Payload::LoadTable(body(frame)?),
        Structure::SmallDiagnostics => Payload::SmallDiagnostics(body(frame)?),
        Structure::FullDiagnostics => Payload::FullDiagnostics(body(frame)?),
        Structure::ReportTable => Payload::ReportTable(body(frame)?),
        Structure::Diagnosis => Payload::Diagnosis(body(frame)?),
    };
    ensure!(
        payload.structure() == structure,
        "`totalizer` goes with full-receive, and only with it"
    );
    encoded(Payload::MAX_LEN, |buffer| payload.encode_unchecked(buffer))
}

pub fn ethercat(record: &Record) -> Result<Vec<u8>> {
    use codec_mf1::ethercat::Payload;
    let payload = match record.frame.text("structure")? {
        "rx-pdo" => Payload::Rx(body(&record.frame)?),
        "tx-pdo" => Payload::Tx(body(&record.frame)?),
        other => bail!("`structure` must be rx-pdo or tx-pdo, not {other}"),
    };
    encoded(Payload::MAX_LEN, |buffer| payload.encode_unchecked(buffer))
}

pub fn profinet(record: &Record) -> Result<Vec<u8>> {
    use codec_mf1::profinet::{Module, Payload};
    let frame = &record.frame;
    let payload = match frame.text("structure")? {
        AMBIGUOUS => return frame.hex("data"),
        "input" => Payload::Command(body(frame)?),
        "output" => Payload::Reading(body(frame)?),
        "module" => Payload::Module(match Module::new(frame.integer("slot")?)? {
            module if module.size() == 2 => {
                module.decode(&frame.integer::<u16>("value")?.to_be_bytes())?
            }
            module => module.decode(&frame.integer::<i32>("value")?.to_be_bytes())?,
        }),
        other => bail!("`structure` must be input, output or module, not {other}"),
    };
    encoded(Payload::MAX_LEN, |buffer| payload.encode_unchecked(buffer))
}

/// The structure that the dissector wrote.
fn body<T: DeserializeOwned>(frame: &Fields) -> Result<T> {
    serde_json::from_value(serde_json::to_value(frame)?).context("in `frame`")
}
