//! What a family tells the gate of each instrument.

use codec_core::Duration;

use super::{Fault, Tables};
use crate::simulate::models::Model;

/// One instrument on one protocol.
pub struct Plan {
    /// The simulated instrument. Plain tables have none.
    pub device: Option<&'static str>,
    pub kind: Kind,
    pub carrier: Carrier,
    /// The manual, and its section on requests and replies.
    pub source: &'static str,
    pub section: &'static str,
    /// The usual address and another. Neither is the factory's, so that a fixed one shows.
    /// They are the same where the protocol has no addresses.
    pub addresses: [u8; 2],
    /// How far a right answer can be from this value, given the resolution of the wire.
    pub tolerance: fn(f64) -> f64,
    /// A driver needs no setting to work with a full scale other than 100.
    pub takes_any_full_scale: bool,
    /// The longest pause within a reply that every driver must bear.
    pub pause: Duration,
    /// The least silence before a request, where the protocol has such a rule.
    pub spacing: Option<Duration>,
    /// The first whole request of the input, or stretch that is none. `None` if more must come.
    pub request: fn(&[u8]) -> Option<Request>,
    /// The faults that `forge` makes. A careful driver can tell each from a true reply.
    pub forgeries: &'static [Fault],
    pub forge: Forge,
}

/// What is sent in place of the true reply to a request, or `None` if that request cannot have the
/// fault. The true reply is empty where the fault keeps the request from the instrument.
pub type Forge = fn(Fault, request: &[u8], reply: &[u8]) -> Option<Vec<u8>>;

/// Decides which calls a driver is given.
#[derive(Clone, Copy)]
pub enum Kind {
    /// With the request by which another master changes the setpoint at an address, if one can.
    Controller(Option<fn(u8, f64) -> Vec<u8>>),
    Meter,
    PressureSensor,
    /// With the function that answers a request, for the device at an address.
    Tables(fn(&mut Tables, u8, &[u8]) -> Vec<u8>),
}

/// Decides what can go wrong on the way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carrier {
    Serial,
    Tcp,
    /// Through an SLCAN adapter.
    Can,
}

/// What the gate must know of a request.
#[derive(Clone, Copy, Default)]
pub struct Request {
    pub len: usize,
    /// It asks for a value that a call can return. Faults spare all else, such as identity reads.
    pub reads: bool,
    /// It carries a value that a call can write.
    pub writes: bool,
    /// It turns the checksum off.
    pub is_unchecked: bool,
}

impl Request {
    /// Bytes that no fault is aimed at.
    pub fn other(len: usize) -> Self {
        Self { len, ..Self::default() }
    }
}

/// A plan, with what the registry knows of it.
#[derive(Clone, Copy)]
pub struct Subject {
    pub protocol: &'static str,
    pub plan: &'static Plan,
    pub model: Option<&'static Model>,
}
