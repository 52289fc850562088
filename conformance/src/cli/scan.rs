//! `gaswire scan`

use std::{
    fmt::Write as _,
    io::{self, Write},
    sync::atomic::Ordering,
    time::Duration,
};

use anyhow::{Context, Result, ensure};

use super::{
    Status, complain,
    instrument::{BusOptions, catch_interrupts, timeout},
    protocol_parser,
};
use crate::{
    dissect::Medium,
    link::{Place, SerialOptions},
    operate::{
        Identity, Target,
        scan::{Scan, progress_bar},
    },
    print::{json, printable},
    probe::INTERRUPTED,
    protocols::{PROTOCOLS, Protocol},
    record::Datum,
};

const EXAMPLES: &str = "\
Examples:
  gaswire scan -p mks-g --port /dev/ttyUSB0
  gaswire scan -p modbus-rtu --port COM3 --baud 19200 --parity none --format json
  gaswire scan --can can0
  gaswire scan --port COM3

It only reads. Take any other master off the line first. The exit status is 1 if nothing is found.";

const WARNING: &str = "warning: without -p, every protocol is spoken on this line. Each request is \
                       a read, but a device of another kind may take it for something else";

/// Find the instruments on a line: their speed, addresses and identity
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The protocol; without it, all of them
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: Option<&'static Protocol>,
    #[command(flatten)]
    place: Place,
    /// How to print what is found
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// How long each address has to start its answer
    #[arg(long, value_name = "SECONDS", default_value = "0.04", value_parser = timeout)]
    timeout: Duration,
    #[command(flatten)]
    bus: BusOptions,
    #[command(flatten, next_help_heading = "Serial port (what is given is not searched for)")]
    serial: SerialOptions,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Format {
    /// Each instrument, and the command that reads it
    #[default]
    Text,
    /// One object a line
    Json,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let trials = self.trials()?;
        if self.protocol.is_none() && self.place.can.is_none() {
            complain(WARNING);
        }
        catch_interrupts()?;
        let mut printed = Ok(());
        let mut report = |target: &Target, identity: &Identity| {
            if printed.is_ok() {
                printed = self.print(target, identity);
            }
        };
        let mut scan = Scan {
            connect: &|serial| self.place.open(serial),
            patience: self.timeout,
            progress: progress_bar(),
            report: &mut report,
            found: Vec::new(),
            riddles: Vec::new(),
        };
        scan.run(&trials)?;
        let Scan { found, riddles, .. } = scan;
        printed.context("cannot write the output")?;
        // Once an instrument has shown what the line speaks, the other protocols' troubles are noise.
        let is_of_found = |riddle: &&String| {
            found.is_empty() || found.iter().any(|it| riddle.starts_with(&format!("{} ", it.0)))
        };
        riddles.iter().filter(is_of_found).for_each(|riddle| complain(riddle));
        if INTERRUPTED.load(Ordering::Relaxed) {
            complain("interrupted, so there may be more");
        } else if found.is_empty() {
            complain(
                "nothing was found: check the power and the wiring, or give a longer --timeout",
            );
        }
        Ok(if found.is_empty() { Status::Faulty } else { Status::Fine })
    }

    /// Each protocol at each of its speeds, the likeliest first.
    fn trials(&self) -> Result<Vec<Target>> {
        let mut trials: Vec<(usize, Target)> = Vec::new();
        for protocol in self.protocol.map_or(PROTOCOLS.to_vec(), |protocol| vec![protocol]) {
            let is_can = protocol.medium == Medium::Can;
            let search = protocol.commands.remote.and_then(|remote| remote.search.as_ref());
            let fits = search.is_some_and(|it| !it.is_for_tcp || self.place.tcp.is_some());
            if self.protocol.is_none() && !(fits && (is_can || self.place.can.is_none())) {
                continue;
            }
            let usual = protocol.target()?;
            let search = search.with_context(|| format!("{} has no addresses", protocol.name))?;
            let bitrates = match self.place.bitrate(is_can, self.bus.bitrate)? {
                _ if !is_can => vec![None],
                None => search.bitrates.iter().copied().map(Some).collect(),
                given => vec![given],
            };
            // Only a port has settings to try.
            let serials =
                usual.remote.serial.iter().take(self.place.port.as_ref().map_or(1, |_| usize::MAX));
            let speeds =
                serials.flat_map(|it| bitrates.iter().map(|&rate| (self.serial.or(*it), rate)));
            for (rank, (serial, bitrate)) in speeds.enumerate() {
                let key = |it: &Target| (it.protocol, it.serial, it.bitrate);
                // On a bus the driver itself knocks, so its patience is the scan's.
                let (timeout, retries) =
                    if is_can { (self.timeout, 0) } else { (self.timeout * 8, usual.retries) };
                let target = Target {
                    serial,
                    bitrate,
                    master: self.bus.master,
                    timeout: Some(timeout),
                    retries,
                    ..usual.clone()
                };
                if trials.iter().all(|(_, known)| key(known) != key(&target)) {
                    trials.push((rank, target));
                }
            }
        }
        ensure!(!trials.is_empty(), "no protocol travels there");
        trials.sort_by_key(|(rank, _)| *rank);
        Ok(trials.into_iter().map(|(_, target)| target).collect())
    }

    fn print(&self, target: &Target, identity: &Identity) -> io::Result<()> {
        // A serial server or a CAN interface has a speed of its own, which cannot be seen from here.
        let speed = match target.bitrate {
            Some(bitrate) => self.place.can.is_none().then_some(bitrate),
            None => self.place.port.is_some().then_some(target.serial.baud),
        };
        let command = self.command(target, identity);
        let Identity { address, device, facts, remark, .. } = identity;
        let mut out = io::stdout().lock();
        if self.format == Format::Json {
            #[derive(serde::Serialize)]
            struct Row<'a> {
                protocol: &'a str,
                address: u8,
                baud: Option<u32>,
                #[serde(flatten)]
                others: std::collections::BTreeMap<String, Datum>,
            }
            let mut others = std::collections::BTreeMap::new();
            for fact in facts {
                others.insert(fact.name.to_string(), fact.value.clone());
                others
                    .extend(fact.unit.clone().map(|it| (format!("{}-unit", fact.name), it.into())));
            }
            others.insert("command".into(), command.into());
            others.extend(device.map(|name| ("device".into(), name.into())));
            others.extend(remark.map(|remark| ("note".into(), remark.into())));
            let row = Row { protocol: target.protocol, address: *address, baud: speed, others };
            return json::write(&mut out, &row);
        }
        let mut line = format!("{} at address {address}", target.protocol);
        match (speed, target.bitrate) {
            (Some(bitrate), Some(_)) => _ = write!(line, ", {bitrate} bit/s"),
            (Some(_), None) => _ = write!(line, ", {}", target.serial),
            (None, _) => {}
        }
        let facts = facts.iter().filter(|fact| fact.value.as_text() != Some("")).map(|fact| {
            let unit = fact.unit.as_deref().unwrap_or_default();
            format!("{} {} {unit}", fact.name, fact.value).trim_end().to_owned()
        });
        let facts: Vec<_> = facts.chain(remark.map(String::from)).collect();
        let colon = if facts.is_empty() { "" } else { ": " };
        writeln!(out, "{line}{colon}{}\n  {}", printable(&facts.join(", ")), printable(&command))
    }

    fn command(&self, target: &Target, identity: &Identity) -> String {
        let mut words = vec![format!("gaswire get -p {}", target.protocol)];
        words.extend(identity.device.map(|name| format!("--device {name}")));
        words.push(format!("--address {} {}", identity.address, self.place));
        if self.place.port.is_some() {
            words.extend(SerialOptions::flags(target.serial, target.remote.serial[0]));
        }
        let bitrate = target.bitrate.filter(|_| self.place.can.is_none());
        words.extend(bitrate.map(|bitrate| format!("--bitrate {bitrate}")));
        if target.bitrate.is_some() && target.master != Protocol::MASTER {
            words.push(format!("--master {}", target.master));
        }
        words.push(identity.reading.into());
        words.join(" ")
    }
}
