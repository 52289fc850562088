//! What one node's requests, responses and polls mean.

use anyhow::{Result, bail};
use codec_core::Direction;
use codec_devicenet::{Mac, Request, Response, message::Status};

use super::{describe, poll_frames, request_frames};
use crate::{
    dissect::Words,
    print::Table,
    record::{Datum, Record},
    suite::Traffic,
};

pub const DEVICES: &[&str] = &[];
pub const EXAMPLES: &[&str] = &["--address 5 get 1 1 1", "--address 5 poll"];

pub struct Node;

impl Node {
    pub fn new(_: Option<&str>) -> Self {
        Self
    }

    pub fn request(&mut self, request: &Request<&[u8]>, record: &mut Record) {
        record.summary = format!("{} {:?}", request.service, request.path).into();
    }

    pub fn response(&mut self, _: &Request<&[u8]>, response: &Response<'_>, record: &mut Record) {
        if response.accepted().is_ok() {
            describe::raw_response(response, record);
        }
    }

    pub fn io(&mut self, _: Direction, data: &[u8], record: &mut Record) {
        record.value("data", Datum::hex(data), "");
    }

    pub fn io_size(&self, _: Direction) -> Option<usize> {
        None
    }

    pub fn reconnected(&mut self) {}

    pub fn announced(&mut self, _: u16, _: u32) {}
}

pub fn catalogue(_: Option<&str>) -> Vec<Table> {
    let rows = Status::KNOWN.iter().map(|status| [format!("{:02X}", status.0), status.to_string()]);
    vec![Table::new("General status codes", ["Code", "Meaning"], rows)]
}

pub fn compose(words: &Words<'_>) -> Result<Vec<Traffic>> {
    let slave = Mac::new(words.address()?)?;
    match words.words[..] {
        ["get", class, instance, attribute] => {
            let (class, instance) = (Words::integer(class)?, Words::integer(instance)?);
            let request = Request::get(class, instance, Words::integer(attribute)?);
            request_frames(slave, Mac::new(0)?, &request.borrowed())
        }
        ["poll"] => poll_frames(slave, &[]),
        _ => bail!("a request is `get CLASS INSTANCE ATTRIBUTE` or `poll`"),
    }
}
