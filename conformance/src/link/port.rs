//! A real serial port or TCP connection as a [`Link`].

use std::{
    io::{self, ErrorKind, Read, Write},
    net::{TcpStream, ToSocketAddrs},
    time::{self, Duration},
};

use anyhow::{Context, Result, anyhow};
use codec_core::Instant;
use serialport::{DataBits, SerialPort, StopBits};

use super::{Link, Parity, Serial};

const PATIENCE: Duration = Duration::from_secs(5);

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

impl SerialOptions {
    pub fn or(&self, manual: Serial) -> Serial {
        Serial {
            baud: self.baud.unwrap_or(manual.baud),
            data_bits: self.data_bits.unwrap_or(manual.data_bits),
            parity: self.parity.unwrap_or(manual.parity),
            stop_bits: self.stop_bits.unwrap_or(manual.stop_bits),
        }
    }
}

impl Serial {
    pub fn open(self, path: &str) -> Result<Box<dyn SerialPort>> {
        // A pseudo-terminal has 8 data bits and no parity, and some kernels refuse to pretend.
        let is_pty = std::fs::canonicalize(path).is_ok_and(|path| path.starts_with("/dev/pts"));
        let parity = match self.parity {
            Parity::Even if !is_pty => serialport::Parity::Even,
            Parity::Odd if !is_pty => serialport::Parity::Odd,
            _ => serialport::Parity::None,
        };
        let data_bits =
            if self.data_bits == 7 && !is_pty { DataBits::Seven } else { DataBits::Eight };
        let stop_bits = if self.stop_bits == 2 { StopBits::Two } else { StopBits::One };
        let port = serialport::new(path, self.baud)
            .data_bits(data_bits)
            .parity(parity)
            .stop_bits(stop_bits)
            .timeout(PATIENCE);
        port.open().with_context(|| format!("cannot open {path} at {self}"))
    }
}

/// The present, on a real clock that started at `start`.
pub fn clock_since(start: time::Instant) -> Instant {
    Instant::from_micros(start.elapsed().as_micros().try_into().unwrap_or(u64::MAX))
}

pub struct Port {
    wire: Wire,
    opened: time::Instant,
}

enum Wire {
    Serial(Box<dyn SerialPort>),
    Tcp(TcpStream),
}

impl Port {
    pub fn serial(path: &str, serial: Serial) -> Result<Self> {
        Ok(Self { wire: Wire::Serial(serial.open(path)?), opened: time::Instant::now() })
    }

    pub fn tcp(address: &str) -> Result<Self> {
        let mut outcome = Err(anyhow!("it names no host"));
        for socket in address
            .to_socket_addrs()
            .with_context(|| format!("{address:?} is not a known HOST:PORT"))?
        {
            outcome = outcome.or_else(|_| Ok(TcpStream::connect_timeout(&socket, PATIENCE)?));
        }
        let stream = outcome.with_context(|| format!("cannot connect to {address}"))?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        Ok(Self { wire: Wire::Tcp(stream), opened: time::Instant::now() })
    }
}

impl Link for Port {
    fn now(&self) -> Instant {
        clock_since(self.opened)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.wire {
            Wire::Serial(port) => {
                port.set_timeout(PATIENCE)?;
                port.write_all(bytes)
            }
            Wire::Tcp(stream) => stream.write_all(bytes),
        }
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        let mut buffer = [0; 1024];
        loop {
            // A socket takes a timeout of zero to mean none.
            let timeout = Duration::from(deadline.since(self.now())).max(Duration::from_micros(1));
            let read = match &mut self.wire {
                Wire::Serial(port) => {
                    port.set_timeout(timeout)?;
                    port.read(&mut buffer)
                }
                Wire::Tcp(stream) => {
                    stream.set_read_timeout(Some(timeout)).and_then(|()| stream.read(&mut buffer))
                }
            };
            match read {
                Ok(0) => {
                    return Err(io::Error::new(ErrorKind::UnexpectedEof, "the other end hung up"));
                }
                Ok(len) => return Ok(buffer[..len].to_vec()),
                Err(error)
                    if !matches!(
                        error.kind(),
                        ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted
                    ) =>
                {
                    return Err(error);
                }
                Err(_) if self.now() >= deadline => return Ok(Vec::new()),
                Err(_) => {}
            }
        }
    }
}
