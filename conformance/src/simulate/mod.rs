//! Runs any simulated instrument on a virtual clock, at the far end of a line that can be bad.

mod faults;
pub(crate) mod flow;
pub(crate) mod models;
mod responder;
mod slcan;

use std::{fmt, io};

use anyhow::ensure;
use codec_core::{Duration, Instant};
pub use faults::Fault;
use faults::FaultyLine;
use models::{Build, Instrument, Model, Setup};
pub(crate) use responder::Responder;
use slcan::Adapter;

use crate::link::Link;

/// Which instrument to simulate, and how bad its line is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// As `--device` names it. It is needed where a protocol has several.
    pub device: Option<String>,
    /// Without it, the factory address.
    pub address: Option<u8>,
    /// In sccm, or in Torr for a pressure. Without it, 100.
    pub full_scale: Option<f64>,
    /// Each fault with its chance, from 0 to 1, of striking a transmission.
    pub faults: Vec<(Fault, f64)>,
    /// The same seed and the same requests give the same faults.
    pub seed: u64,
    /// The bit rate of a node on a CAN bus. Without it, the node hears every rate.
    pub bitrate: Option<u32>,
    /// The rate by which a serial instrument times its replies. Without it, the factory's.
    pub baud: Option<u32>,
}

/// An instrument at the far end of a [`Link`]. Time passes only while the host waits.
pub struct Simulator {
    pub(crate) protocol: &'static str,
    pub(crate) model: &'static Model,
    instrument: Box<dyn Instrument>,
    line: FaultyLine,
    now: Instant,
    wake: Instant,
}

impl Simulator {
    pub(crate) fn of(
        protocol: &'static str,
        model: &'static Model,
        settings: &Settings,
    ) -> anyhow::Result<Self> {
        let full_scale = settings.full_scale.unwrap_or(100.0);
        ensure!(
            full_scale > 0.0 && full_scale.is_finite(),
            "the full scale must be above 0, not {full_scale}"
        );
        for &(fault, chance) in &settings.faults {
            ensure!((0.0..=1.0).contains(&chance), "a fault's chance is from 0 to 1, not {chance}");
            ensure!(
                fault != Fault::Checksum || model.spoil_checksum.is_some(),
                "{protocol} has no checksum to spoil"
            );
        }
        let setup = Setup {
            address: settings.address.unwrap_or(model.address),
            full_scale,
            baud: settings.baud.unwrap_or(model.serial.baud),
        };
        let instrument = match model.build {
            Build::Serial(build) => {
                ensure!(
                    settings.bitrate.is_none(),
                    "{protocol} is on no CAN bus, so it has no bit rate"
                );
                build(setup)?
            }
            Build::Can(build) => Adapter::boxed(build(setup)?, settings.bitrate)?,
        };
        let line = FaultyLine::new(
            &settings.faults,
            settings.seed,
            model.spoil_checksum.unwrap_or(|_| ()),
        );
        Ok(Self { protocol, model, instrument, line, now: Instant::ZERO, wake: Instant::ZERO })
    }

    /// Lets time pass. What the instrument sends meanwhile waits to be read.
    pub fn wait(&mut self, duration: Duration) {
        self.advance(self.now + duration);
    }

    pub(crate) fn advance(&mut self, until: Instant) {
        while self.wake <= until && self.wake != Instant::NEVER {
            self.now = self.now.max(self.wake);
            self.poll(&[]);
        }
        self.now = self.now.max(until);
    }

    /// When something next happens without the host's doing.
    pub(crate) fn next_event(&self) -> Instant {
        self.wake.min(self.line.next_due())
    }

    /// The host has gone. The instrument forgets a half-received request, and what it sent is lost.
    pub fn hang_up(&mut self) {
        self.instrument.hang_up();
        self.line.clear();
    }

    fn poll(&mut self, input: &[u8]) {
        let mut sent = Vec::new();
        let wake = self.instrument.poll(self.now, input, &mut sent);
        self.wake = wake.max(self.now + Duration::from_micros(1));
        sent.into_iter().for_each(|reply| self.line.device_sends(self.now, reply));
    }
}

impl Link for Simulator {
    fn now(&self) -> Instant {
        self.now
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.advance(self.now);
        self.line.host_sends(self.now, bytes);
        self.poll(bytes);
        Ok(())
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        loop {
            self.advance(self.now);
            if let Some(bytes) = self.line.arrived(self.now) {
                return Ok(bytes);
            }
            match self.next_event().min(deadline) {
                Instant::NEVER => {
                    return Err(io::Error::new(
                        io::ErrorKind::TimedOut,
                        "the instrument would never send",
                    ));
                }
                _ if self.now >= deadline => return Ok(Vec::new()),
                next => self.advance(next),
            }
        }
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("protocol", &self.protocol)
            .field("device", &self.model.device)
            .field("serial", &format_args!("{}", self.model.serial))
            .field("now", &self.now)
            .finish_non_exhaustive()
    }
}
