//! What the records of the two dialects share.

use anyhow::{Result, bail, ensure};
use codec_core::Kind as _;
use codec_mks_ascii::g_series::{
    ErrorKind,
    frame::{Action, Address},
};

use crate::record::{Datum, Fields, Record};

pub fn describe_request(
    record: &mut Record,
    address: Address,
    function: &[u8],
    action: Action,
    data: &[u8],
) {
    let action = if action == Action::Query { "query" } else { "set" };
    record.frame.set("address", address.get()).set("function", Datum::latin1(function));
    record.frame.set("action", action).set("data", Datum::latin1(data));
    record.node = Some(address.get().into());
}

pub fn verb(address: Address, action: Action) -> &'static str {
    match action {
        Action::Query => "get",
        Action::Set if address == Address::BROADCAST => "set on all devices",
        Action::Set => "set",
    }
}

/// Whether a reply is due to this request.
pub fn is_answered(record: &mut Record, address: Address, action: Action) -> bool {
    if address == Address::BROADCAST && action == Action::Query {
        record.warn(ErrorKind::Broadcast.description());
    }
    address != Address::BROADCAST
}

/// Adds the key `starts` where the frame has another number of `@`s than the encoder writes.
pub fn describe_starts(record: &mut Record, usual: u8) {
    let starts = record.data().iter().take_while(|&&byte| byte == b'@').fold(0_u8, |n, _| n + 1);
    if starts != usual {
        record.frame.set("starts", starts);
    }
}

/// Gives an encoded frame as many `@`s as the key `starts` says.
pub fn apply_starts(fields: &Fields, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if let Some(starts) = fields.optional("starts", Fields::integer::<usize>)? {
        let legal = if fields.get("status").is_some() { 0..=3 } else { 1..=16 };
        ensure!(legal.contains(&starts), "`starts` must be {} to {}", legal.start(), legal.end());
        let written = bytes.iter().take_while(|&&byte| byte == b'@').count();
        bytes.splice(..written, vec![b'@'; starts]);
    }
    Ok(bytes)
}

pub fn action_of(fields: &Fields) -> Result<Action> {
    match fields.text("action")? {
        "query" => Ok(Action::Query),
        "set" => Ok(Action::Set),
        other => bail!("`action` must be query or set, not {other}"),
    }
}

/// A reply loses its first `@`.
pub const LOST_START: crate::simulate::models::Quirk = crate::simulate::models::Quirk {
    name: "lost-start",
    distort: |answer| {
        _ = answer.first_mut().filter(|it| it.starts_with(b"@")).map(|it| it.remove(0))
    },
};
