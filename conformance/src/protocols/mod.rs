//! The registry, and one folder for each family of instruments.

mod devicenet;
pub mod entry;
mod g_series;
mod gauge;
mod mf1;
mod modbus;
#[cfg(all(test, feature = "cli"))]
mod testing;
mod uii485;

use anyhow::{Result, anyhow, bail};
pub use entry::Protocol;

use crate::simulate::models::Model;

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

/// The instrument to simulate or probe. `device` is needed where the protocol reads the traffic of
/// its instruments in different ways. Elsewhere the first is the default.
pub fn find_model(name: &str, device: Option<&str>) -> Result<(&'static Protocol, &'static Model)> {
    let spoken = || PROTOCOLS.iter().copied().filter(|protocol| !protocol.models.is_empty());
    let Some(protocol) = spoken().find(|protocol| protocol.name == name) else {
        let names: Vec<_> = spoken().map(|protocol| protocol.name).collect();
        bail!("no instrument is simulated or probed on {name}; they are on {}", names.join(", "))
    };
    let is_meant = |model: &&Model| device.is_none_or(|it| it.eq_ignore_ascii_case(model.device));
    let mut meant: Vec<_> = protocol.models.iter().copied().filter(is_meant).collect();
    if protocol.devices.is_empty() {
        meant.truncate(1);
    }
    let [model] = meant[..] else {
        let names: Vec<_> = protocol.models.iter().map(|model| model.device).collect();
        bail!("on {name}, give --device {}", names.join(" or "))
    };
    Ok((protocol, model))
}
