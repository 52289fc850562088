//! Asks the protocol whether bytes make frames, where the capture leaves a doubt.

use crate::{
    dissect::Chunk,
    protocols::Protocol,
    record::{Kind, Record},
};

/// Fewer bytes than these make a frame by accident.
pub const TELLING: usize = 4;

/// How many bytes of these pieces of a line are in frames.
pub fn explained<'a>(protocol: &Protocol, pieces: impl IntoIterator<Item = &'a [u8]>) -> usize {
    let Ok(mut decoder) = protocol.decoder(&[]) else { return 0 };
    decoder.omit_keys();
    let mut count = 0;
    let mut sink = |record: &mut Record| {
        count += if record.kind == Kind::Frame { record.data().len() } else { 0 };
    };
    pieces
        .into_iter()
        .for_each(|data| decoder.feed(&Chunk { data, ..Chunk::default() }, &mut sink));
    decoder.flush(&mut sink);
    count
}

/// Whether the bytes are whole frames and nothing else.
pub fn fits(protocol: &Protocol, bytes: &[u8]) -> bool {
    bytes.len() >= TELLING && explained(protocol, [bytes]) == bytes.len()
}
