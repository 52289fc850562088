//! G-Series frames from records and from words.

use anyhow::{Result, anyhow, bail, ensure};
use codec_mks_ascii::g_series::{
    Address, NakCode, Request,
    frame::{self, Action, Checksum, Frame, Status},
    message::{Entry, Function, Value},
};

use super::{dissector::objection, envelope};
use crate::{
    dissect::{Words, encoded},
    record::{Fields, Record},
    suite::Traffic,
};

pub fn record(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let data = fields.optional("data", Fields::text)?.unwrap_or_default().as_bytes();
    let checksum = match fields.optional("checksum", Fields::text)? {
        None | Some("valid") => Checksum::Valid,
        Some("unchecked") => Checksum::Unchecked,
        Some(other) => bail!("`checksum` must be valid or unchecked, not {other}"),
    };
    let reply = |status| Frame::Reply(frame::Reply { status, checksum });
    let frame = match fields.optional("status", Fields::text)? {
        Some("ACK") => reply(Status::Ack(data)),
        Some("NAK") => reply(Status::Nak(NakCode(fields.integer("code")?))),
        Some(other) => bail!("`status` must be ACK or NAK, not {other}"),
        None => Frame::Request(frame::Request {
            address: Address::new(fields.integer("address")?)?,
            function: fields.text("function")?.as_bytes(),
            action: envelope::action_of(fields)?,
            data,
            checksum,
        }),
    };
    let mut bytes = encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?;
    if let Some(offset) = fields.optional("checksum_offset", Fields::integer::<u8>)? {
        let Frame::Reply(frame::Reply { status, checksum: Checksum::Valid }) = frame else {
            bail!("only a reply with a checksum can have a `checksum_offset`");
        };
        let digits = format!("{:02X}", status.sum().wrapping_add(offset));
        bytes.splice(bytes.len() - 2.., digits.bytes());
    }
    envelope::apply_starts(fields, bytes)
}

pub fn words(words: &Words<'_>) -> Result<Vec<Traffic>> {
    let (address, action, name, data) = envelope::request_of(words)?;
    let function = function_of(name)?;
    let is_calibration = function == Function::AUTO_ZERO || function.letters() == b"SAV";
    ensure!(
        words.allow_calibration || !(is_calibration && action == Action::Set),
        "{name} changes the calibration, so it needs --allow-calibration"
    );
    let entry = Entry::by_function(function);
    let keyword =
        entry.and_then(|entry| entry.words().iter().find(|word| Words::names(&data, word)));
    // A number goes out in the manual's form: `.5` as `0.5`, and a count of `50.0` as `50`.
    let data = match (keyword, entry.map(|entry| entry.value(data.as_bytes()))) {
        (Some(word), _) => word.to_string(),
        (None, Some(Ok(Value::Number(number)))) => {
            let width = if function == Function::ADDRESS { 3 } else { 0 };
            format!("{:0>width$}", number.to_string())
        }
        _ => data.clone(),
    };
    let request = Request::from_text(function, action, data.as_bytes())
        .map_err(|error| entry.map_or(error.into(), |entry| anyhow!(objection(entry, error))))?;
    let frame = request.frame(address, Checksum::Valid);
    Ok(vec![Traffic::from_host(encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?)])
}

/// A name or the letters from the catalogue, in any case; or other letters, in upper case.
fn function_of(name: &str) -> Result<Function> {
    let is_meant = |entry: &&Entry| {
        Words::names(name, entry.name())
            || name.as_bytes().eq_ignore_ascii_case(entry.function().letters())
    };
    let unknown = Function::new(name.as_bytes()).ok().filter(|_| name == name.to_uppercase());
    let function = Entry::all().iter().find(is_meant).map(Entry::function).or(unknown);
    function.ok_or_else(|| anyhow!("no command is called {name:?}; see `gaswire list -p mks-g`"))
}
