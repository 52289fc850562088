//! The driver's serial ports and TCP connections as a [`Link`], and their flags.

use std::{io, time};

use codec_core::Instant;
use gaswire_driver::{finish, link::Link as _};

use super::{Link, Serial, lent::io_error};

#[derive(clap::Args)]
#[command(next_help_heading = "Serial port (the defaults are the manual's)")]
pub struct SerialOptions {
    /// Bits a second
    #[arg(long, value_parser = clap::value_parser!(u32).range(50..))]
    pub baud: Option<u32>,
    /// 8, or 7 as Modbus ASCII often has it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(7..=8))]
    data_bits: Option<u8>,
    /// The parity bit
    #[arg(long, value_enum)]
    parity: Option<Parity>,
    /// 1 or 2
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=2))]
    stop_bits: Option<u8>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Parity {
    None,
    Even,
    Odd,
}

impl SerialOptions {
    /// The flags that turn the `manual`'s settings into `serial`.
    pub fn flags(serial: Serial, manual: Serial) -> Vec<String> {
        let all = |it: Serial| {
            [
                format!("--baud {}", it.baud),
                format!("--data-bits {}", it.data_bits),
                format!("--parity {:?}", it.parity).to_lowercase(),
                format!("--stop-bits {}", it.stop_bits),
            ]
        };
        all(serial).into_iter().filter(|flag| !all(manual).contains(flag)).collect()
    }

    pub fn or(&self, manual: Serial) -> Serial {
        let parity = match self.parity {
            None => manual.parity,
            Some(Parity::None) => super::Parity::None,
            Some(Parity::Even) => super::Parity::Even,
            Some(Parity::Odd) => super::Parity::Odd,
        };
        manual
            .with_baud(self.baud.unwrap_or(manual.baud))
            .with_data_bits(self.data_bits.unwrap_or(manual.data_bits))
            .with_parity(parity)
            .with_stop_bits(self.stop_bits.unwrap_or(manual.stop_bits))
    }
}

/// The present, on a real clock that started at `start`.
pub fn clock_since(start: time::Instant) -> Instant {
    Instant::from_micros(start.elapsed().as_micros().try_into().unwrap_or(u64::MAX))
}

pub struct Port {
    port: gaswire_driver::link::Port,
    /// The probe's transcript counts from here.
    opened: Instant,
}

impl Port {
    pub fn new(port: gaswire_driver::link::Port) -> Self {
        Self { opened: port.now(), port }
    }
}

impl Link for Port {
    fn now(&self) -> Instant {
        Instant::from_micros(self.port.now().as_micros() - self.opened.as_micros())
    }

    fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            bytes = &bytes[finish(self.port.write(bytes)).map_err(io_error)?..];
        }
        Ok(())
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        let deadline =
            Instant::from_micros(deadline.as_micros().saturating_add(self.opened.as_micros()));
        let mut buffer = [0; 1024];
        let len = finish(self.port.read(&mut buffer, deadline)).map_err(io_error)?;
        Ok(buffer[..len].to_vec())
    }
}
