//! `gaswire sim`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::{Status, has_colour, protocol_parser};
use crate::{
    dissect::{Device, Medium, integer},
    link::{Place, SerialOptions, socket_address},
    protocols::Protocol,
    serve::Server,
    simulate::{Fault, Settings, Simulator},
};

const EXAMPLES: &str = "\
Examples:
  gaswire sim -p mks-g --address 1 --pty /tmp/mfc
  gaswire sim -p modbus-tcp --device mf1 --address 1 --tcp 5020
  gaswire sim -p uii485 --pty /tmp/mfc --fault noise=0.2 --fault echo --seed 7
  gaswire sim -p devicenet --device alta@5 --device dma@6 --tcp 5021
  gaswire sim -p devicenet --device alta --address 5 --can vcan0

With --stdin, each line on standard input changes the world; `@ADDRESS` before it picks one instrument:
  pressure TORR            what a gauge sees
  supply on|off|PERCENT    the most gas that can flow
  zero PERCENT             how far the sensor's zero has drifted
  flow PERCENT|free        the flow that is reported, whatever the gas does
  power-cycle
  setup LINE               a line of the MF1's setup language";

/// Stand in for an instrument or several, until interrupted
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = clap::ArgGroup::new("where").required(true))]
pub struct Arguments {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// The instrument, where the protocol has several kinds; repeat NAME@ADDRESS for more
    #[arg(long, value_name = "NAME[@ADDRESS]")]
    device: Vec<Device>,
    /// Its address, unit or MAC; without it, the factory's. Repeat it for more instruments
    #[arg(long, value_name = "N", value_parser = integer::<u8>)]
    address: Vec<u8>,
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
    /// MF1: offer its setup interface too, on a pseudo-terminal with this link
    #[arg(long, value_name = "LINK")]
    setup_pty: Option<PathBuf>,
    /// MF1: offer its setup interface too, listening here
    #[arg(long, value_name = "[HOST:]PORT", value_parser = socket_address, conflicts_with = "setup_pty")]
    setup_tcp: Option<String>,
    /// DeviceNet: answer on this CAN interface of Linux
    #[arg(long, value_name = "INTERFACE", group = "where")]
    can: Option<String>,
    /// noise, echo, split, late, checksum, silence or the name of a tolerance, with its chance
    /// from 0 to 1 (else 1)
    #[arg(long, value_name = "KIND[=CHANCE]", value_delimiter = ',', value_parser = fault)]
    fault: Vec<(String, f64)>,
    /// Take changes to the world from standard input, as listed below
    // Not by default, since a simulator that a script starts would eat the script's own input.
    #[arg(long)]
    stdin: bool,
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
        let place = Place { can: self.can.clone(), ..Place::default() };
        place.bitrate(self.protocol.medium == Medium::Can, self.bitrate)?;
        let mut instruments = self.instruments()?.into_iter();
        let first = instruments.next().context("there is no instrument")?;
        let mut simulator = Simulator::new(self.protocol.name, &first)?;
        instruments.try_for_each(|settings| simulator.add(&settings))?;
        let names: Vec<_> = simulator.members.iter().map(ToString::to_string).collect();
        let model = simulator.model;
        let mut server = Server::new(simulator, self.protocol, has_colour())?;
        let place = match (self.pty, self.port, self.can, self.tcp) {
            (Some(link), ..) => server.on_pty(link)?,
            (_, Some(path), ..) => server.on_port(path, self.serial.or(model.serial))?,
            (_, _, Some(interface), _) => server.on_can(interface)?,
            (.., address) => server.on_tcp(&address.unwrap_or_default())?,
        };
        let setup = match (self.setup_pty, self.setup_tcp) {
            (Some(link), _) => Some(server.for_setup()?.on_pty(link)?),
            (_, Some(address)) => Some(server.for_setup()?.on_tcp(&address)?),
            _ => None,
        };
        let setup = setup.map_or(String::new(), |place| format!("# its setup is on {place}\n"));
        let (speak, are) = if names.len() == 1 { ("speaks", "is") } else { ("speak", "are") };
        let (names, protocol) = (names.join(", "), self.protocol.name);
        if self.stdin {
            server.read_changes();
        }
        server.run(format!("{names} {speak} {protocol} and {are} ready on {place}\n{setup}"))?;
        Ok(Status::Fine)
    }

    /// One for each `--address`, and one for each `--device` that has its own.
    fn instruments(&self) -> Result<Vec<Settings>> {
        let (placed, kinds): (Vec<_>, Vec<_>) =
            self.device.iter().partition(|device| device.address.is_some());
        ensure!(kinds.len() <= 1, "give each of several devices its address, as NAME@ADDRESS");
        let kind = kinds.first().map(|device| &device.name);
        let mut all: Vec<_> = self.address.iter().map(|&address| (kind, Some(address))).collect();
        if all.is_empty() && (kind.is_some() || placed.is_empty()) {
            all.push((kind, None));
        }
        all.extend(placed.iter().map(|device| (Some(&device.name), device.address)));

        let Self { full_scale, seed, bitrate, .. } = *self;
        let mut line =
            Settings { full_scale, seed, bitrate, baud: self.serial.baud, ..Settings::default() };
        for (name, chance) in &self.fault {
            match Fault::NAMES.iter().find(|known| known.0 == name) {
                Some(&(_, fault)) => line.faults.push((fault, *chance)),
                None => line.quirks.push((name.clone(), *chance)),
            }
        }
        let settings = |(device, address): (Option<&String>, _)| Settings {
            device: device.cloned(),
            address,
            ..line.clone()
        };
        Ok(all.into_iter().map(settings).collect())
    }
}

fn fault(text: &str) -> Result<(String, f64)> {
    let (kind, chance) = text.split_once('=').unwrap_or((text, "1"));
    let number =
        chance.parse().with_context(|| format!("the chance {chance:?} is not a number"))?;
    Ok((kind.into(), number))
}
