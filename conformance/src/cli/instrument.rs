//! The flags by which `get` and `set` find their instrument.

use std::{sync::atomic::Ordering, time::Duration};

use anyhow::{Context, Result, ensure};

use super::protocol_parser;
use crate::{
    dissect::{Medium, integer},
    link::{Place, SerialOptions},
    operate::Target,
    probe::INTERRUPTED,
    protocols::Protocol,
};

#[derive(clap::Args)]
pub struct Instrument {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// The instrument whose names are used; on Modbus, names need it
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Its address, unit or MAC; without it, the factory's
    #[arg(long, value_name = "N", value_parser = integer::<u8>)]
    address: Option<u8>,
    #[command(flatten)]
    pub place: Place,
    /// How long one attempt waits for its reply
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    timeout: Option<Duration>,
    /// The adapter returns what it sends; without this, that is found out
    #[arg(long)]
    echo: bool,
    #[command(flatten)]
    bus: BusOptions,
    #[command(flatten)]
    serial: SerialOptions,
}

#[derive(clap::Args)]
pub struct BusOptions {
    /// DeviceNet: the command's own MAC ID
    #[arg(long, value_name = "MAC", default_value_t = Protocol::MASTER, value_parser = clap::value_parser!(u8).range(..64))]
    pub master: u8,
    /// DeviceNet: the bus's bit rate; without it, 500000, then 125000 and 250000 if nothing answers
    #[arg(long, value_name = "N")]
    pub bitrate: Option<u32>,
}

impl Instrument {
    /// What to speak, and to which address.
    pub fn target(&self) -> Result<(Target, u8)> {
        let (protocol, is_can) = (self.protocol, self.protocol.medium == Medium::Can);
        let usual = protocol.target()?;
        let device = self.device.as_deref().map(str::to_ascii_lowercase);
        device.as_deref().map_or(Ok(()), |device| protocol.check_device(device))?;
        let has_addresses = usual.remote.address.is_some();
        ensure!(has_addresses || self.address.is_none(), "{} has no addresses", protocol.name);
        let address = self.address.or(usual.remote.address).unwrap_or_default();
        let master = self.bus.master;
        ensure!(!is_can || address != master, "the command is MAC ID {master} too: give --master");
        let target = Target {
            device,
            serial: self.serial.or(usual.serial),
            timeout: self.timeout,
            echo: self.echo,
            master,
            bitrate: self.place.bitrate(is_can, self.bus.bitrate)?,
            ..usual
        };
        Ok((target, address))
    }
}

pub fn seconds(text: &str) -> Result<Duration> {
    const YEAR: f64 = 365.0 * 86_400.0;
    let number = text.parse().ok().filter(|number| (0.0..=YEAR).contains(number));
    Ok(Duration::from_secs_f64(number.context("it is a number of seconds, up to a year")?))
}

pub fn timeout(text: &str) -> Result<Duration> {
    let range = Duration::from_millis(1)..=Duration::from_secs(60);
    seconds(text).ok().filter(|it| range.contains(it)).context("it is from 0.001 to 60 seconds")
}

/// From here on, an interrupt lets the command finish what must not be left half done.
pub fn catch_interrupts() -> Result<()> {
    Ok(ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))?)
}
