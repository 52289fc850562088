//! The registry of simulated instruments, and what each must provide.

use anyhow::{Result, bail};
use codec_core::Instant;

use crate::link::Serial;

#[rustfmt::skip]
pub static MODELS: &[&Model] = &[
    &crate::protocols::devicenet::alta::simulator::MODEL,
    &crate::protocols::devicenet::dma::simulator::MODEL,
    &crate::protocols::g_series::simulator::MODEL,
    &crate::protocols::gauge::simulator::MODEL,
    &crate::protocols::mf1::simulator::telegram::MODEL,
    &crate::protocols::uii485::simulator::MODEL,
    &crate::protocols::modbus::simulator::RTU,
    &crate::protocols::modbus::simulator::ASCII,
    &crate::protocols::modbus::simulator::TCP,
];

/// One kind of instrument on one protocol.
pub struct Model {
    pub protocol: &'static str,
    /// What `--device` calls it.
    pub device: &'static str,
    /// Its address unless the user gives one: the factory's, where the manual has one.
    pub address: u8,
    pub serial: Serial,
    /// Makes a reply's checksum wrong. `None` where the protocol has none.
    pub spoil_checksum: Option<fn(&mut [u8])>,
    /// Fails on an address or a full scale that the instrument cannot have.
    pub build: fn(Setup) -> Result<Box<dyn Instrument>>,
    pub probe: crate::probe::Plan,
}

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub address: u8,
    /// In sccm, or in Torr for a gauge. Positive and finite.
    pub full_scale: f64,
}

/// A simulated instrument: a codec's `Device`, and the state behind it.
pub trait Instrument: Send {
    /// Takes all of `input`, which may be empty, and appends what the instrument sends now, one
    /// transmission an item. Returns when it must next be called without input: later than `now`.
    fn poll(&mut self, now: Instant, input: &[u8], sent: &mut Vec<Vec<u8>>) -> Instant;

    /// The client has gone: forgets any half-received request, and keeps the instrument's state.
    fn hang_up(&mut self);
}

pub fn find(protocol: &str, device: Option<&str>) -> Result<&'static Model> {
    let speakers: Vec<_> =
        MODELS.iter().copied().filter(|model| model.protocol == protocol).collect();
    let chosen: Vec<_> = speakers
        .iter()
        .filter(|model| device.is_none_or(|name| name.eq_ignore_ascii_case(model.device)))
        .collect();
    let names: Vec<_> = speakers.iter().map(|model| model.device).collect();
    match chosen[..] {
        [model] => Ok(model),
        _ if speakers.is_empty() => {
            let mut protocols: Vec<_> = MODELS.iter().map(|model| model.protocol).collect();
            protocols.dedup();
            bail!(
                "no instrument is simulated or probed on {protocol}; they are on {}",
                protocols.join(", ")
            )
        }
        _ => bail!("on {protocol}, give --device {}", names.join(" or ")),
    }
}
