//! `gaswire get`

use std::{io, path::PathBuf, time::Duration};

use anyhow::{Context, Result};

use super::{
    Status, complain, has_colour,
    instrument::{Instrument, catch_interrupts, seconds},
    is_closed_pipe,
};
use crate::{
    operate::get::{self, Log, Logger, Schedule},
    print::{Format, Plot, Printer},
    record::Record,
};

const EXAMPLES: &str = "\
Examples:
  gaswire get -p mks-g --address 1 --port /dev/ttyUSB0 flow setpoint
  gaswire get -p mks-gauge --port COM3 pressure --every 1 --format csv > pressure.csv
  gaswire get -p devicenet --address 5 --can can0 flow setpoint --every 0.1 --count 600 --plot flow.svg
  gaswire get -p uii485 --address 0x21 --port COM3 flow gas-identifier 2
  gaswire get -p modbus-tcp --address 1 --tcp 127.0.0.1:5020 read-holding-registers 0 3

It changes nothing. A reading that fails gives a message and no row, and the exit status is then 1.";

/// Read values from a live instrument, once or as a log
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// What to read, as `gaswire list` names it
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    /// Read them all at this interval, until interrupted
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    every: Option<Duration>,
    /// Stop after so many rounds
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// CSV and JSON have one value a row: time, address, name, value, unit
    #[arg(
        long,
        value_enum,
        default_value_t,
        hide_possible_values = true,
        value_name = "text|json|csv"
    )]
    format: Format,
    /// At the end, draw the values over time
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    instrument: Instrument,
}

struct Output {
    printer: Printer<io::Stdout>,
    plot: Option<Plot>,
    shows_time: bool,
}

impl Log for Output {
    fn reading(&mut self, index: usize, record: &mut Record) -> io::Result<()> {
        self.plot.iter_mut().for_each(|plot| plot.add(index, record));
        record.time.take_if(|_| !self.shows_time);
        self.printer.print_values(record);
        self.printer.flush()
    }

    fn miss(&mut self, index: usize) {
        self.plot.iter_mut().for_each(|plot| plot.miss(index));
    }
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let (target, address) = self.instrument.target()?;
        let mut names = get::names(&target, address, &self.names)?;
        let rounds = self.count.or(self.every.is_none().then_some(1));
        let plot = self.plot.map(Plot::new).transpose()?;
        let printer = Printer::new(io::stdout(), self.format, target.medium, has_colour());
        let connect = |serial| self.instrument.place.open(serial);
        catch_interrupts()?;
        let mut logger = Logger::open(target, address, &connect, &complain)?;

        let shows_time = self.format != Format::Text || rounds != Some(1);
        let mut output = Output { printer, plot, shows_time };
        let schedule = Schedule { every: self.every.unwrap_or_default(), rounds };
        let printed = output.printer.flush();
        let printed = printed.and_then(|()| logger.run(&mut names, schedule, &mut output));
        output.plot.map(Plot::finish).transpose()?.flatten().inspect(|remark| complain(remark));
        if !printed.as_ref().is_err_and(is_closed_pipe) {
            printed.context("cannot write the output")?;
        }
        Ok(if logger.failures == 0 { Status::Fine } else { Status::Faulty })
    }
}
