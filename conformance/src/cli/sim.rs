//! `gaswire sim`

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::{Status, has_colour, protocol_parser};
use crate::{
    dissect::integer,
    link::SerialOptions,
    protocols::Protocol,
    serve::{Server, socket_address},
    simulate::{Fault, Settings, Simulator},
};

const EXAMPLES: &str = "\
Examples:
  gaswire sim -p mks-g --address 1 --pty /tmp/mfc
  gaswire sim -p modbus-tcp --device mf1 --address 1 --tcp 5020
  gaswire sim -p uii485 --pty /tmp/mfc --fault noise=0.2 --fault echo --seed 7";

/// Stand in for an instrument, until interrupted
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
    /// In sccm, or in Torr for a gauge [default: 100]
    #[arg(long, value_name = "N")]
    full_scale: Option<f64>,
    /// Make a pseudo-terminal, and this symbolic link to it (Unix)
    #[arg(long, value_name = "LINK", group = "where")]
    pty: Option<PathBuf>,
    /// Answer on this serial port
    #[arg(long, value_name = "PATH", group = "where")]
    port: Option<String>,
    /// Listen here; without a host, on loopback
    #[arg(long, value_name = "[HOST:]PORT", group = "where", value_parser = socket_address)]
    tcp: Option<String>,
    /// noise, echo, split, late, checksum or silence, with its chance from 0 to 1 (else 1)
    #[arg(long, value_name = "KIND[=CHANCE]", value_delimiter = ',', value_parser = fault)]
    fault: Vec<(Fault, f64)>,
    /// The same seed and the same requests give the same faults
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// DeviceNet: the node's bit rate; without it, the node hears every rate
    #[arg(long, value_name = "N")]
    bitrate: Option<u32>,
    #[command(flatten)]
    serial: SerialOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let Self { device, address, full_scale, fault: faults, seed, bitrate, .. } = self;
        let simulator = Simulator::new(
            self.protocol.name,
            &Settings {
                device,
                address,
                full_scale,
                faults,
                seed,
                bitrate,
                baud: self.serial.baud,
            },
        )?;
        let model = simulator.model;
        let mut server = Server::new(simulator, self.protocol, has_colour())?;
        let place = match (self.pty, self.port, self.tcp) {
            (Some(link), ..) => server.on_pty(link)?,
            (_, Some(path), _) => server.on_port(path, self.serial.or(model.serial))?,
            (.., address) => server.on_tcp(&address.unwrap_or_default())?,
        };
        let address = address.unwrap_or(model.address);
        server.run(format!(
            "{}@{address} speaks {} and is ready on {place}\n",
            model.device, self.protocol.name
        ))?;
        Ok(Status::Fine)
    }
}

fn fault(text: &str) -> Result<(Fault, f64)> {
    let (kind, chance) = text.split_once('=').unwrap_or((text, "1"));
    let kind = match kind {
        "noise" => Fault::Noise,
        "echo" => Fault::Echo,
        "split" => Fault::Split,
        "late" => Fault::Late,
        "checksum" => Fault::Checksum,
        "silence" => Fault::Silence,
        _ => bail!("the faults are noise, echo, split, late, checksum and silence"),
    };
    Ok((kind, chance.parse().with_context(|| format!("the chance {chance:?} is not a number"))?))
}
