//! Bytes, CAN frames or a capture to records, as `gaswire decode` gives them.
//!
//! Bad traffic is no error: it gives records whose [`Kind`](crate::record::Kind) is not `Frame`.

#[cfg(feature = "cli")]
pub(crate) mod advice;
#[cfg(feature = "cli")]
pub(crate) mod fit;
#[cfg(feature = "cli")]
mod input;
#[cfg(feature = "cli")]
mod live;
#[cfg(feature = "cli")]
mod tally;

use anyhow::{Result, ensure};
use codec_core::Direction;

#[cfg(feature = "cli")]
pub(crate) use self::{input::Input, tally::Tally};
use crate::{
    SetupError,
    dissect::{Chunk, Device, Medium},
    protocols,
    record::Record,
};

/// What the traffic itself does not say.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The instruments that are there, each as `--device` names it: `NAME` or `NAME@ADDRESS`.
    pub devices: Vec<String>,
    /// Who sent what a capture does not mark.
    pub from: Option<Direction>,
}

/// The records of a stretch of a serial line or a TCP stream, or of one fieldbus payload.
pub fn bytes(protocol: &str, data: &[u8], settings: &Settings) -> Result<Vec<Record>, SetupError> {
    let chunk = Chunk { data, from: settings.from, ..Chunk::default() };
    chunks(protocol, false, [chunk], settings).map_err(SetupError)
}

/// One record for each CAN frame: its identifier, with SocketCAN's flags, and its data.
pub fn can_frames<'a>(
    protocol: &str,
    frames: impl IntoIterator<Item = (u32, &'a [u8])>,
    settings: &Settings,
) -> Result<Vec<Record>, SetupError> {
    let chunk =
        |(id, data)| Chunk { data, can_id: Some(id), from: settings.from, ..Chunk::default() };
    chunks(protocol, true, frames.into_iter().map(chunk), settings).map_err(SetupError)
}

/// Reads a capture in any form that `gaswire decode` knows by its content, and hands over each record
/// as it is found. Returns the remarks on the capture as a whole. It needs the feature `capture`.
#[cfg(feature = "capture")]
pub fn capture(
    protocol: &str,
    mut input: impl std::io::Read,
    settings: &Settings,
    mut each: impl FnMut(Record),
) -> Result<Vec<String>, SetupError> {
    use crate::capture;
    let usual = capture::Settings::new(protocols::find(protocol).map_err(SetupError)?);
    let devices = &Device::parse_all(&settings.devices).map_err(SetupError)?;
    let settings = capture::Settings { devices, from: settings.from, ..usual };
    capture::decode(&mut input, settings, &mut |record| each(std::mem::take(record)))
        .map_err(SetupError)
}

fn chunks<'a>(
    name: &str,
    are_can: bool,
    chunks: impl IntoIterator<Item = Chunk<'a>>,
    settings: &Settings,
) -> Result<Vec<Record>> {
    let protocol = protocols::find(name)?;
    let is_can = protocol.medium == Medium::Can;
    ensure!(are_can || !is_can, "{name} travels in CAN frames: use `can_frames`");
    ensure!(is_can || !are_can, "{name} does not travel in CAN frames: use `bytes`");
    Ok(protocol.decoder(&Device::parse_all(&settings.devices)?)?.records(chunks))
}
