//! `gaswire probe`

use anyhow::Result;
use codec_core::Duration;

use super::{
    Status,
    instrument::{BusOptions, catch_interrupts},
    protocol_parser,
    report::ReportOptions,
};
use crate::{
    dissect::{Medium, integer},
    link::{Place, SerialOptions},
    probe::Options,
    protocols::{self, Protocol},
};

const EXAMPLES: &str = "\
Examples:
  gaswire probe -p mks-g --address 1 --port /dev/ttyUSB0
  gaswire probe -p devicenet --device alta --address 5 --port /dev/ttyACM0 --format junit
  gaswire probe -p devicenet --device dma --address 6 --can can0

It never changes a setpoint, valve, zero, calibration, address or baud rate.";

/// Check a live device against its manual
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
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
    #[command(flatten)]
    place: Place,
    /// Also write harmless settings, such as the user tag, and put them back
    #[arg(long)]
    allow_writes: bool,
    /// The adapter returns what it sends
    #[arg(long)]
    echo: bool,
    /// What the adapter and the system may add to the manual's times
    #[arg(long, value_name = "MS", default_value_t = 250)]
    latency: u16,
    #[command(flatten)]
    bus: BusOptions,
    #[command(flatten)]
    report: ReportOptions,
    #[command(flatten)]
    serial: SerialOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let (protocol, model) = protocols::find_model(self.protocol.name, self.device.as_deref())?;
        let Self { allow_writes, echo, bus: BusOptions { master, bitrate }, .. } = self;
        let (address, serial) =
            (self.address.unwrap_or(model.address), self.serial.or(model.serial));
        let latency = Duration::from_millis(self.latency.into());
        let bitrate = self.place.bitrate(protocol.medium == Medium::Can, bitrate)?;
        let mut link = self.place.open(serial)?;
        catch_interrupts()?;
        let options = Options { address, allow_writes, serial, echo, latency, master, bitrate };
        let mut report = protocol.probe(model, &mut *link, options)?;
        if let Some(cause) = report.aborted.as_mut().filter(|it| it.starts_with("no answer")) {
            let (name, place) = (protocol.name, &self.place);
            *cause += &format!("\nTo search for it: gaswire scan -p {name} {place}");
        }
        self.report.print(&report)
    }
}
