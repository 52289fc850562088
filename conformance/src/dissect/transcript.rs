//! The traffic of a live line as records, as `decode` would show it.

use anyhow::Result;
use codec_core::{Direction, Instant};

use super::{Chunk, Decoder, Device, Medium, Sink};
use crate::{protocols, simulate::models::Model, slcan};

pub struct Transcript {
    decoder: Decoder,
    /// For DeviceNet, one for the host's lines and one for the device's.
    slcan: Option<[slcan::Reader; 2]>,
}

impl Transcript {
    pub fn new(model: &Model) -> Result<Self> {
        let protocol = protocols::find(model.protocol)?;
        let device = protocol
            .devices
            .contains(&model.device)
            .then(|| Device { name: model.device.into(), address: None });
        let slcan = (protocol.medium == Medium::Can).then(Default::default);
        Ok(Self { decoder: Decoder::new(protocol, device.as_slice())?, slcan })
    }

    pub fn hear(&mut self, now: Instant, from: Direction, bytes: &[u8], sink: Sink<'_>) {
        let time = Some(now.as_micros() as f64 / 1e6);
        let Some(readers) = &mut self.slcan else {
            return self
                .decoder
                .feed(&Chunk { data: bytes, from: Some(from), time, ..Chunk::default() }, sink);
        };
        let reader = &mut readers[usize::from(from == Direction::Device)];
        for line in bytes.iter().filter_map(|&byte| reader.push(byte)) {
            if let Ok(slcan::Line::Frame { can_id, data, .. }) = line {
                self.decoder.feed(
                    &Chunk { data: &data, can_id: Some(can_id), time, ..Chunk::default() },
                    sink,
                );
            }
        }
    }

    pub fn flush(&mut self, sink: Sink<'_>) {
        self.decoder.flush(sink);
    }
}
