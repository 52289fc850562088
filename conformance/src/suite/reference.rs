//! gaswire's own codecs, behind the same trait as anyone's.

use anyhow::Result;

use super::{Capabilities, DecodeRequest, Implementation, Layer, NoAnswer};
use crate::{
    dissect::{Decoder, Device},
    protocols::{self, PROTOCOLS},
    record::Record,
};

/// The gaswire codecs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reference;

impl Implementation for Reference {
    fn capabilities(&self) -> Capabilities {
        let protocols: Vec<_> = PROTOCOLS.iter().map(|protocol| protocol.name).collect();
        let layers = vec![Layer::Frame, Layer::Message, Layer::Values, Layer::Diagnostics];
        Capabilities { layers, ..Capabilities::new("gaswire", &protocols) }
    }

    fn decode(&mut self, request: &DecodeRequest<'_>) -> Result<Vec<Record>, NoAnswer> {
        let decoder =
            primed(request).map_err(|error| NoAnswer::Unsupported(format!("{error:#}")))?;
        Ok(decoder.records([request.input.chunk()]))
    }

    fn encode(&mut self, record: &Record) -> Result<Vec<u8>, NoAnswer> {
        let protocol = protocols::find(&record.protocol)
            .map_err(|error| NoAnswer::Unsupported(error.to_string()))?;
        (protocol.encode)(record).map_err(|error| NoAnswer::Refused(format!("{error:#}")))
    }
}

/// A decoder that has seen the earlier traffic.
pub(crate) fn primed(request: &DecodeRequest<'_>) -> Result<Decoder> {
    let devices = Device::parse_all(request.devices);
    let mut decoder = protocols::find(request.protocol)?.decoder(&devices?)?;
    for traffic in request.before {
        decoder.feed(&traffic.chunk(), &mut |_| ());
        decoder.flush(&mut |_| ());
    }
    Ok(decoder)
}
