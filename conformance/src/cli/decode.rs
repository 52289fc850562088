//! `gaswire decode`

use std::{cell::RefCell, io, path::PathBuf};

use anyhow::{Context, Result};

use super::{Sender, Status, complain, has_colour, plot::LivePlot, protocol_parser};
use crate::{
    capture::{self, Form, Settings},
    decode::{Input, Tally, advice, fit},
    dissect::Device,
    print::{Format, Printer},
    protocols::{PROTOCOLS, Protocol},
};

const EXAMPLES: &str = "\
Examples:
  gaswire decode bench.pcapng
  candump -L can0 | gaswire decode -p devicenet --device alta@5
  gaswire decode -p mks-g --input raw /dev/ttyUSB0
  gaswire decode -p modbus-rtu --device mf1 --format csv log.txt > flow.csv
  gaswire decode -p devicenet --device alta bench.log --plot flow.svg";

/// Explain a capture, frame by frame
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The protocol; without it, the one that fits the start of the capture
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: Option<&'static Protocol>,
    /// The capture; without it, or as -, standard input
    file: Option<PathBuf>,
    /// The capture's form
    #[arg(long, value_enum, default_value_t, value_name = "FORM")]
    input: Form,
    /// How to print the records
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// An instrument that is there, with its factory defaults
    #[arg(long, value_name = "NAME[@ADDRESS]")]
    device: Vec<Device>,
    /// Who sent the traffic, where the capture does not say
    #[arg(long, value_enum)]
    from: Option<Sender>,
    /// The capture was made at the device, so TX and > mark what the device sent
    #[arg(long)]
    swap_directions: bool,
    /// Fail on anything but clean frames
    #[arg(long)]
    strict: bool,
    /// At the end or on an interrupt, draw the values over time
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let mut settings = Settings {
            protocol: self.protocol.unwrap_or(PROTOCOLS[0]),
            form: self.input,
            devices: &self.device,
            from: self.from.map(Into::into),
            is_swapped: self.swap_directions,
            has_keys: self.format == Format::Json,
        };
        if let Some(protocol) = self.protocol {
            self.device.iter().try_for_each(|device| protocol.check_device(&device.name))?;
        }
        let path = self.file.as_deref().filter(|path| path.as_os_str() != "-");
        let name = path.map_or("standard input".into(), |path| path.to_string_lossy());
        let plot = self.plot.clone().map(LivePlot::start).transpose()?;
        let printer = RefCell::new(None);
        // What has been decoded is shown before any wait for more.
        let flush = || printer.borrow_mut().as_mut().map_or(Ok(()), Printer::flush);
        let mut input = Input::open(path, flush)?;
        if self.protocol.is_none() {
            let found = fit::protocol(&mut input, settings);
            settings.protocol = found.with_context(|| format!("cannot read {name}"))?;
            complain(&format!("decoding as -p {}", settings.protocol.name));
        }
        let (out, medium) = (io::stdout().lock(), settings.protocol.medium);
        printer.replace(Some(Printer::new(out, self.format, medium, has_colour())));
        let mut tally = Tally::default();
        let remarks = capture::decode(&mut input, settings, &mut |record| {
            tally.count(record);
            plot.iter().for_each(|plot| plot.add(record));
            printer.borrow_mut().iter_mut().for_each(|printer| printer.print(record));
        });
        let head = input.close();
        plot.map(|plot| plot.finish()).transpose()?;
        printer.take().map_or(Ok(()), Printer::finish).context("cannot write the output")?;
        let remarks = remarks.with_context(|| format!("cannot read {name}"))?;

        let advice = advice::on(&tally, &head, settings);
        remarks.iter().for_each(|remark| complain(remark));
        complain(&tally.to_string());
        advice.iter().for_each(|advice| complain(&advice.text));
        let is_faulty = tally.has_invalid()
            || tally.frames == 0 && !head.is_empty()
            || self.strict && !tally.is_clean()
            || advice.is_some_and(|advice| advice.is_decisive);
        Ok(if is_faulty { Status::Faulty } else { Status::Fine })
    }
}
