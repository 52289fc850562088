//! What a simulated instrument must provide.

use anyhow::Result;
use codec_core::Instant;

use super::{Log, World};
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
    /// One for each tolerance that the protocol's decoder has for replies.
    pub quirks: &'static [Quirk],
    /// The writes and services whose effect is simulated. [`Log::wrote`] tells of any other.
    /// A test wants a procedure for each, in `tests/procedures`.
    pub modelled: &'static [&'static str],
    /// Every write and service of its catalogue that it can accept.
    #[cfg(all(test, feature = "cli"))]
    pub writable: fn() -> Vec<String>,
    pub build: Build,
    #[cfg(feature = "cli")]
    pub probe: crate::probe::Plan,
}

/// A way in which real instruments depart from the manual.
#[derive(Clone, Copy, Debug)]
pub struct Quirk {
    /// The name of the tolerance that lets it through.
    pub name: &'static str,
    /// Changes the transmissions of one answer. Those of a CAN node are SLCAN lines.
    pub distort: fn(&mut Vec<Vec<u8>>),
}

/// Switches one on. Fails on an address or a full scale that the instrument cannot have.
pub enum Build {
    Serial(fn(Setup) -> Result<Box<dyn Instrument>>),
    Can(fn(Setup) -> Result<Box<dyn Node>>),
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub address: u8,
    /// In sccm, or in Torr for a pressure. Positive and finite.
    pub full_scale: f64,
    pub baud: u32,
    /// How many instruments were on the line before it, so that serial numbers can differ.
    pub place: u32,
    pub log: Log,
}

/// The side of an instrument that faces the gas. Each call first lets time pass until `now`.
pub trait Body {
    /// From now on it senses this. The first call comes before any request.
    fn enter(&mut self, now: Instant, world: World);

    /// Forgets what the instrument does not keep without power.
    fn power_cycle(&mut self, now: Instant);

    /// `None` where it measures a pressure.
    fn gas(&mut self, _now: Instant) -> Option<GasState> {
        None
    }

    /// Takes what arrives on a second port for settings, and gives the answer. `None` without one.
    fn setup(&mut self, _now: Instant, _input: &[u8]) -> Option<Vec<u8>> {
        None
    }
}

/// In fractions of full scale.
#[derive(Clone, Copy, Debug)]
pub struct GasState {
    /// What truly flows, whatever the sensor says.
    pub flow: f64,
    /// The last that was accepted, whether or not the valve follows it. A meter has none.
    pub setpoint: Option<f64>,
}

/// What is at the far end of a serial line: a [`Responder`](super::Responder).
pub trait Instrument: Send {
    /// Takes all of `input`, which may be empty, and appends what the instrument sends now, one
    /// transmission an item. Returns when it must next be called without input: later than `now`.
    fn poll(&mut self, now: Instant, input: &[u8], sent: &mut Vec<Vec<u8>>) -> Instant;

    /// The client has gone: forgets any half-received request, and keeps the instrument's state.
    fn hang_up(&mut self);

    fn body(&mut self) -> &mut dyn Body;
}

/// An identifier with SocketCAN's flags, and the data.
pub type RawFrame = (u32, Vec<u8>);

/// [`Instrument`] for a node on a CAN bus.
pub trait Node: Send {
    fn poll(&mut self, now: Instant, input: Option<RawFrame>, sent: &mut Vec<RawFrame>) -> Instant;

    /// Tells it the bit rate of its bus, so that it can report it.
    fn set_bitrate(&mut self, bitrate: u32);

    fn body(&mut self) -> &mut dyn Body;
}
