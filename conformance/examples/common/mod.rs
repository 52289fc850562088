//! What the drivers share: their arguments, a serial port with a clock, and the loop around `poll`.

use std::{env, io, time};

use anyhow::{Context, Result, bail};
use codec_core::{Exchange, Instant, Step};
use serialport::{Parity, SerialPort};

/// `PORT ADDRESS [SETPOINT]`
pub fn arguments() -> Result<(String, u8, Option<String>)> {
    let mut words = env::args().skip(1);
    let (Some(path), Some(address), setpoint, None) =
        (words.next(), words.next(), words.next(), words.next())
    else {
        bail!("the arguments are PORT ADDRESS [SETPOINT]");
    };
    let number = match address.strip_prefix("0x") {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => address.parse(),
    };
    Ok((path, number.with_context(|| format!("{address:?} is no address"))?, setpoint))
}

pub struct Port {
    serial: Box<dyn SerialPort>,
    opened: time::Instant,
}

impl Port {
    pub fn open(path: &str, baud: u32, parity: Parity) -> Result<Self> {
        // A simulator's pseudo-terminal has no parity, and some kernels refuse to pretend.
        let is_pty = std::fs::canonicalize(path).is_ok_and(|path| path.starts_with("/dev/pts"));
        let settings =
            serialport::new(path, baud).parity(if is_pty { Parity::None } else { parity });
        let serial = settings.open().with_context(|| format!("cannot open {path}"))?;
        Ok(Self { serial, opened: time::Instant::now() })
    }

    pub fn now(&self) -> Instant {
        Instant::from_micros(self.opened.elapsed().as_micros().try_into().unwrap_or(u64::MAX))
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.serial.set_timeout(time::Duration::from_secs(1))?;
        self.serial.write_all(bytes)
    }

    /// The next bytes to arrive, or none if `deadline` comes first.
    pub fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        self.serial.set_timeout(deadline.since(self.now()).into())?;
        let mut buffer = [0; 4096];
        match self.serial.read(&mut buffer) {
            Ok(len) => Ok(buffer[..len].to_vec()),
            Err(error) if error.kind() == io::ErrorKind::TimedOut => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }

    /// Polls `exchange` until it is done.
    #[allow(dead_code, reason = "a CAN driver has a loop of its own")]
    pub fn run<E: Exchange>(&mut self, exchange: &mut E) -> Result<()>
    where
        anyhow::Error: From<E::Error>,
    {
        // What is already on the line goes in first, so that it is not taken for the reply.
        let mut received = self.read(self.now())?;
        let mut input = &received[..];
        loop {
            match exchange.poll(self.now(), &mut input)? {
                Step::Send(bytes) => self.write(bytes)?,
                Step::Wait(deadline) => {
                    received = self.read(deadline)?;
                    input = &received;
                }
                Step::Done => return Ok(()),
            }
        }
    }
}
