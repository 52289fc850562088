//! `gaswire probe`

use std::sync::atomic::Ordering;

use anyhow::Result;
use codec_core::Duration;

use super::{Status, protocol_parser, report::ReportOptions};
use crate::{
    dissect::integer,
    link::{Port, SerialOptions},
    probe::{INTERRUPTED, Options},
    protocols::{self, Protocol},
    serve::socket_address,
};

const EXAMPLES: &str = "\
Examples:
  gaswire probe -p mks-g --address 1 --port /dev/ttyUSB0
  gaswire probe -p devicenet --device alta --address 5 --port /dev/ttyACM0 --format junit

It never changes a setpoint, valve, zero, calibration, address or baud rate.";

/// Check a live device against its manual
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("where").required(true))]
pub struct Arguments {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// The instrument, where the protocol has several
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Its address, unit or MAC; without it, the factory's
    #[arg(long, value_name = "N", value_parser = integer::<u8>)]
    address: Option<u8>,
    /// The serial port, or for DeviceNet the SLCAN adapter
    #[arg(long, value_name = "PATH", group = "where")]
    port: Option<String>,
    /// The device, or a serial server in front of it
    #[arg(long, value_name = "HOST:PORT", group = "where", value_parser = socket_address)]
    tcp: Option<String>,
    /// Also write harmless settings, such as the user tag, and put them back
    #[arg(long)]
    allow_writes: bool,
    /// The adapter returns what it sends
    #[arg(long)]
    echo: bool,
    /// What the adapter and the system may add to the manual's times
    #[arg(long, value_name = "MS", default_value_t = 250)]
    latency: u16,
    /// DeviceNet: the probe's own MAC ID
    #[arg(long, value_name = "MAC", default_value_t = 62, value_parser = clap::value_parser!(u8).range(..64))]
    master: u8,
    /// DeviceNet: the bus's bit rate; without it, 500000, then 125000 and 250000 if nothing answers
    #[arg(long, value_name = "N")]
    bitrate: Option<u32>,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    serial: SerialOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let (protocol, model) = protocols::find_model(self.protocol.name, self.device.as_deref())?;
        let Self { allow_writes, echo, master, bitrate, .. } = self;
        let (address, serial) =
            (self.address.unwrap_or(model.address), self.serial.or(model.serial));
        let latency = Duration::from_millis(self.latency.into());
        let mut port = match (&self.port, &self.tcp) {
            (Some(path), _) => Port::serial(path, serial)?,
            (None, address) => Port::tcp(address.as_deref().unwrap_or_default())?,
        };
        ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))?;
        let options = Options { address, allow_writes, serial, echo, latency, master, bitrate };
        self.report.print(&protocol.probe(model, &mut port, options)?)
    }
}
