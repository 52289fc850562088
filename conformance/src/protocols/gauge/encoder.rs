//! Gauge frames from records.

use anyhow::{Result, bail};
use codec_mks_ascii::gauge::{
    Address,
    frame::{Frame, Reply, Request, Status},
};

use crate::{
    dissect::encoded,
    protocols::g_series::envelope,
    record::{Fields, Record},
};

pub fn record(record: &Record) -> Result<Vec<u8>> {
    let fields = &record.frame;
    let address = Address::new(fields.integer("address")?)?;
    let data = fields.optional("data", Fields::text)?.unwrap_or_default().as_bytes();
    let reply = |status| Frame::Reply(Reply { address, status });
    let frame = match fields.optional("status", Fields::text)? {
        Some("ACK") => reply(Status::Ack(data)),
        Some("NAK") => reply(Status::Nak(fields.optional("code", Fields::integer)?)),
        Some(other) => bail!("`status` must be ACK or NAK, not {other}"),
        None => {
            let function = fields.text("function")?.as_bytes();
            Frame::Request(Request {
                address,
                function,
                action: envelope::action_of(fields)?,
                data,
            })
        }
    };
    let mut bytes = encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?;
    if let Frame::Reply(Reply { status: Status::Nak(Some(8 | 9)), .. }) = frame {
        let after_nak = "@253NAK".len();
        match fields.optional("digits", Fields::integer::<u8>)? {
            None | Some(1) => {}
            Some(3) => drop(bytes.splice(after_nak..after_nak, *b"00")),
            Some(other) => bail!("`digits` must be 1 or 3, not {other}"),
        }
    }
    envelope::apply_starts(fields, bytes)
}
