//! Reads, writes and finds live instruments, through `gaswire-driver`.
//!
//! A request is made from the words of `encode`, and its values are those of `decode`. The dissector
//! is shown only a request and the reply that the driver has accepted for it, and never the line, so
//! a late reply cannot give a value to another name.

pub mod get;
pub mod scan;
pub mod set;
mod talk;
#[cfg(test)]
mod tests;
mod wire;

use std::{fmt, ops::RangeInclusive, thread, time::Duration};

use anyhow::Result;
use gaswire_driver::{Error, Failure, Repeat};
pub use talk::{Dialect, Talk, call};
pub use wire::Wire;

use crate::{
    dissect::{Composed, Device, Dissector, Medium, Words},
    link::{Link, Serial},
    record::{Record, Value},
};

/// What a family tells this engine of a protocol that has a link.
pub struct Remote {
    /// The manual's settings, and then the others that `scan` tries.
    pub serial: &'static [Serial],
    /// The address unless the user gives one. `None` where the protocol has no addresses.
    pub address: Option<u8>,
    /// The words of `encode`, and those that make sense only with a live instrument.
    pub compose: fn(&Words<'_>) -> Result<Composed>,
    /// Sends nothing yet.
    pub open: fn(Wire, &Target) -> Result<Box<dyn Session>>,
    pub search: Option<Search>,
}

/// Where `scan` looks.
pub struct Search {
    /// The address that every instrument answers.
    pub everyone: Option<u8>,
    /// An address that no instrument can have. One that answers it answers all.
    pub nobody: Option<u8>,
    pub addresses: RangeInclusive<u8>,
    /// On a CAN bus, the bit rates in the order in which they are tried.
    pub bitrates: &'static [u32],
    /// Without `-p` it is tried only on TCP.
    pub is_for_tcp: bool,
}

impl Search {
    pub const fn of(everyone: Option<u8>, addresses: RangeInclusive<u8>) -> Self {
        Self { everyone, nobody: None, addresses, bitrates: &[], is_for_tcp: false }
    }
}

/// A protocol, and how it is to be spoken.
#[derive(Clone)]
pub struct Target {
    pub protocol: &'static str,
    pub medium: Medium,
    pub dissector: fn(&[Device]) -> Box<dyn Dissector>,
    pub remote: &'static Remote,
    pub device: Option<String>,
    pub allow_calibration: bool,
    pub serial: Serial,
    /// For one attempt. Without it, the driver's.
    pub timeout: Option<Duration>,
    /// How often a request is tried again, where that is harmless.
    pub retries: u8,
    /// The adapter returns what it sends. Sessions also find that out by themselves.
    pub echo: bool,
    /// On a CAN bus, the command's own MAC ID.
    pub master: u8,
    /// On a CAN bus, the bit rate. Without it, a session searches.
    pub bitrate: Option<u32>,
}

/// Opens the link, or opens it again.
pub type Connect<'a> = &'a dyn Fn(Serial) -> Result<Box<dyn Link>>;
/// Tells the user something that is no result.
pub type Say<'a> = &'a dyn Fn(&str);

impl Target {
    pub fn words<'a>(&'a self, address: u8, words: &[&'a str]) -> Words<'a> {
        let (device, allow_calibration) = (self.device.as_deref(), self.allow_calibration);
        Words { address: Some(address), device, allow_calibration, words: words.into() }
    }

    /// The request for a value. One that changes anything is refused.
    fn compose_read(&self, address: u8, name: &[&str]) -> Result<Composed> {
        let composed = (self.remote.compose)(&self.words(address, &[&["get"], name].concat()))?;
        match composed.care {
            Some(care) => anyhow::bail!("that request {care}, and `get` changes nothing"),
            None => Ok(composed),
        }
    }

    fn open(&self, connect: Connect<'_>) -> Result<Box<dyn Session>> {
        (self.remote.open)(Wire::new(connect(self.serial)?, self.serial.baud), self)
    }
}

/// An open line or bus. It remembers nothing of an instrument, which may be changed at any time.
pub trait Session {
    /// The values of a name, each with the unit that the instrument is set to at this moment.
    fn get(&mut self, address: u8, name: &[&str]) -> Result<Record>;

    /// Sends a request in words.
    fn write(&mut self, address: u8, words: &[&str]) -> Result<Written>;

    /// Once a write has been read back: does what else a setpoint needs, and says what the gas does.
    fn follow_up(&mut self, address: u8, words: &[&str], sent: &[Value]) -> Result<Vec<String>>;

    /// Has a controller follow its setpoint for as long as the session lasts, where it needs a
    /// master for that. Says what happens afterwards.
    fn hold(&mut self, _address: u8) -> Result<String> {
        anyhow::bail!("the instrument keeps its setpoint without a master")
    }

    /// Asks once, and says whether anything stirs within `patience`.
    fn knock(&mut self, address: u8, patience: Duration) -> Result<bool>;

    /// What the instrument says of itself.
    fn identify(&mut self, address: u8) -> Result<Identity>;

    fn wait(&mut self, duration: Duration) -> Result<()> {
        thread::sleep(duration);
        Ok(())
    }

    /// The bit rate at which a CAN bus has been heard.
    fn bitrate(&self) -> Option<u32> {
        None
    }
}

pub struct Written {
    /// What the request says, as the instrument will have understood it.
    pub sent: Vec<Value>,
    pub effect: Effect,
}

/// What a request does. The later, the more care it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Read,
    /// Twice does the same as once, and it must read back as it was written.
    Setting,
    /// It is sent once, and may read back otherwise, as a counter does.
    Action,
    /// After it the instrument is at another address or speed, so nothing is read back.
    Parting,
}

impl Effect {
    pub fn repeat(self) -> Repeat {
        if self <= Self::Setting { Repeat::Harmless } else { Repeat::Never }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Identity {
    pub address: u8,
    /// The name after `--device`, where one is needed or known.
    pub device: Option<&'static str>,
    pub facts: Vec<Value>,
    /// The words after `gaswire get` that read it.
    pub reading: &'static str,
    pub remark: Option<&'static str>,
}

/// The words turn out not to suit this instrument, so nothing was written.
#[derive(Debug)]
pub struct Misuse(pub anyhow::Error);

impl fmt::Display for Misuse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.0)
    }
}

impl std::error::Error for Misuse {}

/// How the driver classifies the error, if it is the driver's and the link is sound.
pub fn failure(error: &anyhow::Error) -> Option<Failure> {
    error.downcast_ref().and_then(Error::failure)
}

/// The error and its causes. The driver's words for silence name its own steps, which no user knows.
pub fn explain(error: &anyhow::Error) -> String {
    let part = |cause: &(dyn std::error::Error + 'static)| match cause.downcast_ref::<Error>() {
        Some(cause) if cause.failure() == Some(Failure::Timeout) => {
            "no reply came in time (check the power, wiring, address and speed)".into()
        }
        _ => cause.to_string(),
    };
    Vec::from_iter(error.chain().map(part)).join(": ")
}

pub fn is_link_failure(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|error: &Error| error.failure().is_none())
}

/// Turns a refusal into `None`, for what some models lack.
pub fn if_there<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if failure(&error) == Some(Failure::Refused) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// The values of those of `names` that the instrument has.
pub fn facts(session: &mut dyn Session, address: u8, names: &[&str]) -> Result<Vec<Value>> {
    let mut facts = Vec::new();
    for name in names {
        facts.extend(if_there(session.get(address, &[name]))?.into_iter().flat_map(|it| it.values));
    }
    Ok(facts)
}

/// The setpoint among what was sent.
pub fn setpoint(sent: &[Value]) -> Option<f64> {
    sent.iter().find(|value| value.name.starts_with("setpoint"))?.value.as_f64()
}
