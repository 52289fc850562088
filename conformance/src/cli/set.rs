//! `gaswire set`

use std::{io, time::Duration};

use anyhow::{Context, Result, ensure};

use super::{
    Status, complain, has_colour,
    instrument::{Instrument, catch_interrupts, seconds},
};
use crate::{
    dissect::{Medium, is_named},
    operate::{Misuse, Target, explain, set::Writer},
    print::{Format, Printer},
};

const EXAMPLES: &str = "\
Examples:
  gaswire set -p mks-g --address 1 --port /dev/ttyUSB0 setpoint 50
  gaswire set -p mks-g --address 1 --port COM3 user-tag \"argon line\"
  gaswire set -p modbus-rtu --device mf1 --address 1 --port COM3 valve close
  gaswire set -p devicenet --address 5 --can can0 setpoint 20 sccm --hold 60
  gaswire set -p mf1-ascii --address 1 --port COM3 autozero --allow-calibration

A setpoint above 0 opens an MF1's closed valve. Gas flows on after the command ends, but for an ALTA,
which needs a master: see --hold.";

/// Write a value to a live instrument, and read it back
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Arguments {
    /// What to write, as `gaswire list` names it; or an action, such as `start` or `autozero`
    name: String,
    /// Its value, as `gaswire encode` takes it
    value: Vec<String>,
    /// Permit a zeroing, or a change of calibration or factory data
    #[arg(long)]
    allow_calibration: bool,
    /// DeviceNet: keep the gas at this setpoint for so long, or until interrupted, and show the flow
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    hold: Option<Duration>,
    #[command(flatten)]
    instrument: Instrument,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let (target, address) = self.instrument.target()?;
        // A write takes several exchanges, and all of them must get through.
        let target = Target { allow_calibration: self.allow_calibration, retries: 4, ..target };
        let can_hold = target.medium == Medium::Can && is_named(&self.name, "setpoint");
        ensure!(self.hold.is_none() || can_hold, "--hold is only for a setpoint on devicenet");
        let words: Vec<_> = [&self.name].into_iter().chain(&self.value).map(|it| &**it).collect();
        let connect = |serial| self.instrument.place.open(serial);
        let writer = Writer::open(&target, address, &words, &connect, &complain)?;
        let mut printer = Printer::new(io::stdout(), Format::Text, target.medium, has_colour());
        let mut show = |record| {
            printer.print_values(&record);
            _ = printer.flush();
        };
        self.hold.map(|_| catch_interrupts()).transpose()?;
        let outcome = writer.run(self.hold, &mut show, &complain);
        match outcome.with_context(|| format!("set {}", self.name)) {
            Ok(()) => printer.finish().context("cannot write the output").map(|()| Status::Fine),
            Err(error) if error.is::<Misuse>() => Err(error),
            Err(error) => {
                complain(&explain(&error));
                Ok(Status::Faulty)
            }
        }
    }
}
