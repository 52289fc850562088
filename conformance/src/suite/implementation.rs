//! What the suite asks of the code under test. The adapter protocol is this trait in JSON.

use codec_core::Direction;
use serde::{Deserialize, Serialize};

use crate::record::{Record, traffic::Traffic};

/// A decoder and encoder under test. It is never shown the expected answer.
pub trait Implementation {
    /// What it can do. Every other case is reported as unsupported.
    fn capabilities(&self) -> Capabilities;

    /// The records of `request.input`, starting afresh and having seen `request.before`.
    ///
    /// To reject the input, return no record of kind `frame`.
    fn decode(&mut self, request: &DecodeRequest<'_>) -> Result<Vec<Record>, NoAnswer>;

    /// The bytes of a frame. On a CAN bus, its data.
    fn encode(&mut self, record: &Record) -> Result<Vec<u8>, NoAnswer>;

    /// Why nothing more can be asked of it, if that is so. The run then ends, and fails.
    fn broken(&self) -> Option<&str> {
        None
    }
}

/// Bytes to decode.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct DecodeRequest<'a> {
    /// The protocol's name on the command line.
    pub protocol: &'a str,
    /// The instruments that are known to be there, as `--device` names them.
    pub devices: &'a [String],
    /// The earlier traffic that gives the input its meaning.
    pub before: &'a [Traffic],
    /// The bytes under test. Nothing follows them.
    pub input: &'a Traffic,
}

/// A part of the work that an implementation may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Layer {
    /// Which bytes are frames, with their `frame` and `message`.
    #[default]
    Frame,
    /// The checks of a payload: its limits, and whether a reply fits its request.
    Message,
    /// A frame's `values`, under gaswire's names and in its units.
    Values,
    /// The records that are not frames, and gaswire's own error codes, tolerances and notes.
    Diagnostics,
}

/// What an implementation declares that it can do.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Capabilities {
    /// Its name in reports.
    pub name: String,
    /// The protocols' names on the command line.
    pub protocols: Vec<String>,
    /// Whose frames it decodes. A driver decodes the device's.
    pub decode: Vec<Direction>,
    /// Whose frames it encodes. A driver encodes the host's.
    pub encode: Vec<Direction>,
    /// Which vectors apply, and how much of each record is compared.
    pub layers: Vec<Layer>,
}

impl Capabilities {
    /// The frame layer of these protocols, in both directions. Change the fields to say otherwise.
    pub fn new(name: &str, protocols: &[&str]) -> Self {
        let both = vec![Direction::Host, Direction::Device];
        Self {
            name: name.into(),
            protocols: protocols.iter().map(|&protocol| protocol.into()).collect(),
            decode: both.clone(),
            encode: both,
            layers: vec![Layer::Frame],
        }
    }
}

/// Why an implementation gave no records or bytes. None of these counts as rejecting bad input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoAnswer {
    /// It does not implement what this case needs.
    Unsupported(String),
    /// It will not encode the record.
    Refused(String),
    /// It panicked, threw or died.
    Crashed(String),
    /// It did not answer in time.
    TimedOut(String),
}
