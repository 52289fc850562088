//! What a simulated instrument must provide.

use anyhow::Result;
use codec_core::Instant;

use crate::link::Serial;

/// One kind of instrument on one protocol.
pub struct Model {
    /// What `--device` calls it.
    pub device: &'static str,
    /// Its address unless the user gives one: the factory's, where the manual has one.
    pub address: u8,
    pub serial: Serial,
    /// Makes a reply's checksum wrong. `None` where the protocol has none.
    pub spoil_checksum: Option<fn(&mut [u8])>,
    pub build: Build,
    #[cfg(feature = "cli")]
    pub probe: crate::probe::Plan,
}

/// Switches one on. Fails on an address or a full scale that the instrument cannot have.
pub enum Build {
    Serial(fn(Setup) -> Result<Box<dyn Instrument>>),
    Can(fn(Setup) -> Result<Box<dyn Node>>),
}

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub address: u8,
    /// In sccm, or in Torr for a pressure. Positive and finite.
    pub full_scale: f64,
    pub baud: u32,
}

/// What is at the far end of the line: a [`Responder`](super::Responder), or a CAN adapter.
pub trait Instrument: Send {
    /// Takes all of `input`, which may be empty, and appends what the instrument sends now, one
    /// transmission an item. Returns when it must next be called without input: later than `now`.
    fn poll(&mut self, now: Instant, input: &[u8], sent: &mut Vec<Vec<u8>>) -> Instant;

    /// The client has gone: forgets any half-received request, and keeps the instrument's state.
    fn hang_up(&mut self);
}

/// An identifier with SocketCAN's flags, and the data.
pub type RawFrame = (u32, Vec<u8>);

/// [`Instrument`] for a node on a CAN bus.
pub trait Node: Send {
    fn poll(&mut self, now: Instant, input: Option<RawFrame>, sent: &mut Vec<RawFrame>) -> Instant;

    /// Tells it the bit rate of its bus, so that it can report it.
    fn set_bitrate(&mut self, bitrate: u32);
}
