//! Records back to CAN frames.

use anyhow::{Result, anyhow, bail};
use codec_core::Direction;
use codec_devicenet::{
    Identity, Mac, Path, Request, Response,
    frame::{
        AckStatus, Count, DuplicateMac, Explicit, Fragment, Frame, Header, Id, Part, Payload, Role,
        Tolerances,
    },
    message::{BodyFormat, Service, Status},
};

use super::{LONGEST_MESSAGE, dissector::describe::POSITIONS};
use crate::{
    dissect::encoded,
    record::{Fields, Record},
};

pub fn record(record: &Record) -> Result<Vec<u8>> {
    let keys = &record.frame;
    let id = identifier(keys)?;
    let data = hex_or_empty(keys)?;
    let is_explicit = keys.get("peer").is_some()
        || !record.message.is_empty()
        || matches!(id.role(), Role::ExplicitRequest | Role::ExplicitResponse);
    if is_explicit {
        return explicit(id, record, &data);
    }
    if keys.get("fragment").is_some() {
        let fragment = fragment(keys, &data)?;
        return encoded(Frame::MAX_LEN, |buffer| fragment.encode(buffer));
    }
    if id.role() == Role::DuplicateMac {
        let payload = Payload::DuplicateMac(DuplicateMac {
            response: keys.optional("response", Fields::boolean)?.unwrap_or(false),
            port: keys.optional("port", Fields::integer)?.unwrap_or(0),
            identity: Identity { vendor: keys.integer("vendor")?, serial: keys.integer("serial")? },
        });
        return encoded(Frame::MAX_LEN, |buffer| Frame { id, payload }.encode(buffer));
    }
    Frame::decode(id.get(), &data)?;
    Ok(data)
}

fn identifier(keys: &Fields) -> Result<Id> {
    if keys.get("id").is_some() || keys.get("group").is_none() {
        return Ok(Id::new(keys.integer("id")?)?);
    }
    let group = keys.integer("group")?;
    let mac = Mac::new(if group == 4 { 0 } else { keys.integer("mac")? })?;
    Ok(Id::from_parts(group, keys.integer("message_id")?, mac)?)
}

fn hex_or_empty(keys: &Fields) -> Result<Vec<u8>> {
    Ok(keys.optional("data", Fields::hex)?.unwrap_or_default())
}

fn fragment<'a>(keys: &Fields, data: &'a [u8]) -> Result<Fragment<'a>> {
    let name = keys.text("fragment")?;
    let Some(&(position, _)) = POSITIONS.iter().find(|row| row.1 == name) else {
        bail!("`fragment` must be first, middle, last or, on an explicit connection, ack");
    };
    Ok(Fragment { position, count: Count::new(keys.integer("count")?)?, data })
}

fn explicit(id: Id, record: &Record, data: &[u8]) -> Result<Vec<u8>> {
    let keys = &record.frame;
    let xid = match keys.optional("xid", Fields::integer::<u8>)? {
        None | Some(0) => false,
        Some(1) => true,
        Some(other) => bail!("`xid` must be 0 or 1, not {other}"),
    };
    let mac = Mac::new(keys.optional("peer", Fields::integer)?.unwrap_or(0))?;
    let whole;
    let part = match keys.optional("fragment", Fields::text)? {
        Some("ack") => {
            let status = AckStatus(keys.optional("status", Fields::integer)?.unwrap_or(0));
            Part::Ack(Count::new(keys.integer("count")?)?, status)
        }
        Some(_) => Part::Fragment(fragment(keys, data)?),
        None => {
            whole = body(&record.message, record.from.or(id.role().direction()))?;
            Part::Whole(&whole)
        }
    };
    let explicit = Explicit { header: Header { xid, mac }, part };
    let bytes = encoded(Frame::MAX_LEN, |buffer| explicit.encode(buffer))?;
    // A connection that was opened through the UCMM may use the other identifiers either way round.
    if id.group() > 2 || matches!(id.role(), Role::UnconnectedRequest | Role::DuplicateMac) {
        Frame::decode_with(id.get(), &bytes, Tolerances::SINGLE_FRAGMENT)?;
    }
    Ok(bytes)
}

fn body(message: &Fields, from: Option<Direction>) -> Result<Vec<u8>> {
    let (service, data) = (Service(message.integer("service")?), hex_or_empty(message)?);
    let is_response = message.optional("response", Fields::boolean)?;
    if is_response.unwrap_or(from == Some(Direction::Device)) {
        let response = match service {
            Service::ERROR => Response::Error {
                general: Status(message.integer("general")?),
                additional: (message.optional("additional", Fields::integer)?)
                    .unwrap_or(Response::NO_ADDITIONAL),
            },
            _ => Response::Success { service, data: &data },
        };
        return encoded(LONGEST_MESSAGE, |buffer| response.encode(buffer));
    }
    let Some(class) = message.optional("class", Fields::integer)? else {
        anyhow::ensure!(service.0 < 0x80, "`service` is given without the response bit");
        return Ok([&[service.0], &data[..]].concat());
    };
    let format = match message.optional("format", Fields::text)? {
        None => BodyFormat::CLASS_8_INSTANCE_8,
        Some(name) => *(BodyFormat::KNOWN.iter().find(|format| format.name() == Some(name)))
            .ok_or_else(|| {
                anyhow!("`format` must be 8/8, 8/16, 16/16, 16/8 or path, not {name}")
            })?,
    };
    let path = Path {
        class,
        instance: message.integer("instance")?,
        attribute: message.optional("attribute", Fields::integer)?,
    };
    encoded(LONGEST_MESSAGE, |buffer| Request { service, path, data }.encode(format, buffer))
}
