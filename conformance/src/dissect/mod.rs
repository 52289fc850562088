//! Runs any protocol's dissector, and holds what the dissectors and encoders share.

mod decoder;
mod stream;
mod transcript;
mod turns;
mod words;

use std::str::FromStr;

use anyhow::{Context, Result};
use codec_core::{Direction, Kind};
pub use decoder::Decoder;
pub use stream::{Meaning, Stream};
pub use transcript::Transcript;
pub use turns::Turns;
#[cfg(feature = "cli")]
pub use words::{Composed, Words};
pub use words::{choice, integer, is_named};

use crate::record::{Record, traffic::Traffic};

/// How a protocol's traffic is cut, and so how a capture of it is read and shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// A stream of bytes.
    Binary,
    /// A stream of characters whose frames end in `line_end`, if that is not empty.
    Text { line_end: &'static [u8] },
    /// CAN frames: one a chunk.
    Can,
    /// Payloads that a fieldbus stack hands over: one a chunk.
    Payloads,
}

impl Medium {
    pub fn is_stream(self) -> bool {
        matches!(self, Self::Binary | Self::Text { .. })
    }
}

/// A piece of a capture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Chunk<'a> {
    pub data: &'a [u8],
    /// With SocketCAN's flags for extended, remote and error frames in the top three bits.
    pub can_id: Option<u32>,
    /// Who sent it, if the capture or the user says so.
    pub from: Option<Direction>,
    pub time: Option<f64>,
    pub line: Option<u64>,
}

impl Traffic {
    pub(crate) fn chunk(&self) -> Chunk<'_> {
        Chunk { data: &self.bytes, can_id: self.can_id, from: self.from, ..Chunk::default() }
    }
}

/// Records are lent, so that a long capture neither moves nor allocates one for each frame.
/// A sink that keeps one takes it.
pub type Sink<'a> = &'a mut dyn FnMut(&mut Record);

/// Follows one line or bus. Every byte that it is fed goes into exactly one record, in order.
///
/// The [`Decoder`] fills in `protocol`, `offset`, `time` and `line`, and joins runs of noise.
pub trait Dissector {
    fn feed(&mut self, chunk: &Chunk<'_>, sink: Sink<'_>);

    /// No more bytes will join those held: the input has ended, or the other side speaks.
    fn flush(&mut self, _sink: Sink<'_>) {}

    /// The input has stalled, perhaps inside a frame. Reports what is held if that is whole frames.
    #[cfg(feature = "capture")]
    fn idle(&mut self, _sink: Sink<'_>) {}

    /// Nobody will read `frame` or `message`, so they may be [`Fields::UNWANTED`](crate::record::Fields).
    #[cfg(feature = "capture")]
    fn omit_keys(&mut self) {}

    /// The capture lost something here, so nothing before it may join or pair with what follows.
    #[cfg(feature = "capture")]
    fn gap(&mut self, sink: Sink<'_>) {
        self.flush(sink);
    }
}

/// An instrument that is known to be there: `NAME` for every address, or `NAME@ADDRESS`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Device {
    pub name: String,
    pub address: Option<u8>,
}

impl Device {
    pub fn parse_all(names: &[String]) -> Result<Vec<Self>> {
        names.iter().map(|name| name.parse()).collect()
    }
}

impl FromStr for Device {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, address) = text.split_once('@').map_or((text, None), |(n, a)| (n, Some(a)));
        let address = address.map(integer).transpose().context("in the device's address")?;
        Ok(Self { name: name.to_ascii_lowercase(), address })
    }
}

/// The codes of the errors that a decoder can give, less those that it `never` gives here.
pub fn wire_codes<K: Kind>(never: &[K]) -> Vec<&'static str> {
    K::WIRE.iter().filter(|kind| !never.contains(kind)).map(|kind| kind.code()).collect()
}

/// Runs a codec's encoder on a buffer of `max_len`.
pub fn encoded<K: Kind + Send + Sync>(
    max_len: usize,
    encode: impl FnOnce(&mut [u8]) -> Result<usize, codec_core::Error<K>>,
) -> Result<Vec<u8>> {
    let mut buffer = vec![0; max_len];
    let len = encode(&mut buffer)?;
    buffer.truncate(len);
    Ok(buffer)
}
