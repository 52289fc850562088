//! The registry: one dissector for each protocol.

pub(crate) mod devicenet;
pub(crate) mod g_series;
pub(crate) mod gauge;
pub(crate) mod mf1;
pub(crate) mod modbus;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
pub(crate) mod uii485;

use anyhow::{Result, anyhow};

use crate::dissect::Protocol;

#[rustfmt::skip]
pub static PROTOCOLS: &[&Protocol] = &[
    &devicenet::DEVICENET,
    &mf1::TELEGRAM,
    &mf1::SETUP,
    &mf1::PROFIBUS,
    &mf1::ETHERCAT,
    &mf1::PROFINET,
    &g_series::G_SERIES,
    &gauge::GAUGE,
    &modbus::RTU,
    &modbus::ASCII,
    &modbus::TCP,
    &uii485::PROTOCOL,
];

pub fn find(name: &str) -> Result<&'static Protocol> {
    PROTOCOLS.iter().copied().find(|protocol| protocol.name == name).ok_or_else(|| {
        let names: Vec<_> = PROTOCOLS.iter().map(|protocol| protocol.name).collect();
        anyhow!("no protocol is called {name:?}; there are {}", names.join(", "))
    })
}
