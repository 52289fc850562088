//! The traffic of a live line as records, as `decode` would show it.

use codec_core::{Direction, Instant};

use super::{Chunk, Decoder, Medium, Sink};
use crate::slcan;

pub struct Transcript {
    decoder: Decoder,
    /// On a CAN bus, one for the host's lines and one for the device's.
    slcan: Option<[slcan::Reader; 2]>,
}

impl Transcript {
    pub fn new(decoder: Decoder, medium: Medium) -> Self {
        Self { decoder, slcan: (medium == Medium::Can).then(Default::default) }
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

    #[cfg(feature = "cli")]
    pub fn flush(&mut self, sink: Sink<'_>) {
        self.decoder.flush(sink);
    }
}
