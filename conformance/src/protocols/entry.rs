//! What a family tells the engines of each of its protocols.

use anyhow::{Result, ensure};

pub use crate::dissect::Medium;
#[cfg(feature = "cli")]
use crate::{
    dissect::{Composed, Words},
    link::Link,
    operate::{Remote, Target},
    probe::{self, Options, Subject},
    record::Table,
    report::Report,
};
use crate::{
    dissect::{Decoder, Device, Dissector, Transcript},
    record::Record,
    simulate::models::Model,
};

/// One line of the registry.
pub struct Protocol {
    /// The name after `-p`, and of the folder of vectors.
    pub name: &'static str,
    pub medium: Medium,
    /// The names after `--device` that say how to read the traffic. Those of `models` are taken too.
    pub devices: &'static [&'static str],
    /// Every code that an invalid record can have. Each must have a vector.
    pub error_codes: fn() -> Vec<&'static str>,
    pub dissector: fn(&[Device]) -> Box<dyn Dissector>,
    /// The bytes of a frame record, made from its `from`, `frame` and `message`.
    pub encode: fn(&Record) -> Result<Vec<u8>>,
    /// The instruments that can be simulated and probed.
    pub models: &'static [&'static Model],
    #[cfg(feature = "capture")]
    pub clues: Clues,
    #[cfg(feature = "cli")]
    pub commands: Commands,
}

/// What only the command line needs.
#[cfg(feature = "cli")]
pub struct Commands {
    pub title: &'static str,
    /// The traffic that `gaswire fuzz` makes up.
    pub fuzz: crate::sample::Plan,
    /// The frames of a request as a person would type it.
    pub compose: fn(&Words<'_>) -> Result<Composed>,
    /// Command lines for `compose`, after `gaswire encode -p NAME`. A test runs each.
    pub examples: &'static [&'static str],
    /// What `gaswire list` prints, for the given device.
    pub catalogue: fn(Option<&str>) -> Vec<Table>,
    /// The instruments that `check --driver` plays.
    pub gate: &'static [crate::gate::Plan],
    /// How `get`, `set` and `scan` reach an instrument, if the protocol has a link of its own.
    pub remote: Option<&'static Remote>,
}

/// How the capture readers find the protocol's traffic, beyond what its medium says.
#[cfg(feature = "capture")]
#[derive(Clone, Copy)]
pub enum Clues {
    None,
    /// How its frames stand out in a terminal's log.
    Text(Syntax),
    /// It is at home on TCP. Other protocols are taken from any connection.
    Tcp(TcpService),
    /// It uses classic CAN frames only, and notes on other frames call it by this name.
    ClassicCan(&'static str),
}

/// How the frames of a protocol stand out from other text.
#[cfg(feature = "capture")]
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// From `@` to two characters after `;`.
    Checksummed,
    /// From `@` to the line end.
    Telegram,
    /// From `:` to the line end, in hex.
    Hex,
    /// Any line.
    Free,
}

#[cfg(feature = "capture")]
#[derive(Clone, Copy)]
pub struct TcpService {
    /// The server's usual port. On another, the protocol is known by its header.
    pub port: u16,
    pub header_len: usize,
    /// The length of the whole frame, if the bytes start with a header.
    pub frame_len: fn(&[u8]) -> Option<usize>,
}

impl Protocol {
    pub fn has_device(&self, name: &str) -> bool {
        self.devices.contains(&name) || self.models.iter().any(|model| model.device == name)
    }

    pub fn check_device(&self, name: &str) -> Result<()> {
        let cause = || match (self.devices, self.models) {
            ([], []) => "takes no --device".into(),
            ([], models) => {
                let names: Vec<_> = models.iter().map(|model| model.device).collect();
                format!("takes no --device but {}", names.join(" or "))
            }
            (known, _) => format!("has no device {name:?}; it has {}", known.join(", ")),
        };
        ensure!(self.has_device(name), "{} {}", self.name, cause());
        Ok(())
    }

    pub fn decoder(&self, devices: &[Device]) -> Result<Decoder> {
        devices.iter().try_for_each(|device| self.check_device(&device.name))?;
        Ok(Decoder::new(self.name, self.medium, (self.dissector)(devices)))
    }

    /// Follows a live line to one of its models.
    pub fn transcript(&self, model: &Model) -> Result<Transcript> {
        let device = Device { name: model.device.into(), address: None };
        Ok(Transcript::new(self.decoder(&[device])?, self.medium))
    }

    /// The MAC ID of a command on a CAN bus, unless the user gives one.
    #[cfg(feature = "cli")]
    pub const MASTER: u8 = 62;

    /// How it is spoken unless the user says otherwise.
    #[cfg(feature = "cli")]
    pub fn target(&self) -> Result<Target> {
        let Self { name: protocol, medium, dissector, .. } = *self;
        let Some(remote) = self.commands.remote else {
            anyhow::bail!(
                "{protocol} needs a fieldbus master, so only `decode` and `encode` take it"
            )
        };
        Ok(Target {
            protocol,
            medium,
            dissector,
            remote,
            device: None,
            allow_calibration: false,
            serial: remote.serial[0],
            timeout: None,
            retries: 2,
            echo: false,
            master: Self::MASTER,
            bitrate: None,
        })
    }

    #[cfg(feature = "cli")]
    pub fn probe(&self, model: &Model, link: &mut dyn Link, options: Options) -> Result<Report> {
        let Self { name: protocol, medium, .. } = *self;
        let subject = Subject { protocol, medium, device: model.device, plan: model.probe };
        probe::run(subject, link, options)
    }
}
