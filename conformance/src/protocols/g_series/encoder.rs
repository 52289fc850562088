//! G-Series frames from records.

use anyhow::{Result, bail};
use codec_mks_ascii::g_series::{
    Address, NakCode,
    frame::{self, Checksum, Frame, Status},
};

use super::envelope;
use crate::{
    dissect::encoded,
    record::{Fields, Record},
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
