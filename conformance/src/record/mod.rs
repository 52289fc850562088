//! The one form that `decode`, `encode --json`, the vectors and the adapters share.

mod datum;
mod fields;
pub(crate) mod hex_text;
#[cfg(feature = "cli")]
mod table;
pub(crate) mod traffic;

use std::borrow::Cow;

use codec_core::{Direction, Error, Event};
pub use datum::Datum;
pub use fields::Fields;
use serde::{Deserialize, Serialize};
#[cfg(feature = "cli")]
pub(crate) use table::Table;

/// What a piece of the input turned out to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A frame that follows the protocol.
    #[default]
    Frame,
    /// Noise or echo.
    Skipped,
    /// A frame that breaks the protocol.
    Invalid,
    /// The beginning of a frame whose end never came.
    Incomplete,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Frame => "frame",
            Self::Skipped => "skipped",
            Self::Invalid => "invalid",
            Self::Incomplete => "incomplete",
        }
    }
}

/// One frame, or one stretch of input that is not a frame.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Record {
    /// What it is.
    pub kind: Kind,
    /// The protocol's name on the command line.
    #[serde(skip_serializing_if = "str::is_empty")]
    pub protocol: Cow<'static, str>,
    /// Who sent it, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Direction>,
    /// Its CAN interface or TCP server, unless that is the capture's first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
    /// Seconds, as the capture gives them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<f64>,
    /// The line of a text capture on which it starts, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// How many bytes of traffic came before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u64>,
    /// Its bytes. On a CAN bus, the frame's data.
    #[serde(with = "hex_text", skip_serializing_if = "Option::is_none")]
    pub bytes: Option<Vec<u8>>,
    /// The envelope: enough to encode the frame again.
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub frame: Fields,
    /// On a CAN bus, the explicit message that this frame completes.
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub message: Fields,
    /// What the frame means, given the traffic before it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Value>,
    /// Why it is invalid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Fault>,
    /// The names of the tolerances without which it would not have decoded.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tolerances: Vec<Cow<'static, str>>,
    /// Remarks for people.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Cow<'static, str>>,

    /// What the frame does, in a few words. The text output puts the values after it.
    #[serde(skip)]
    pub(crate) summary: Cow<'static, str>,
    /// The CAN identifier, with SocketCAN's flags.
    #[serde(skip)]
    pub(crate) can_id: Option<u32>,
    /// The address of the instrument concerned, which a reply does not always carry.
    #[serde(skip)]
    pub(crate) node: Option<u32>,
    /// Something is off that `--strict` does not let pass.
    #[serde(skip)]
    pub(crate) suspect: bool,
    /// It is skipped, but is a comment or a title, and so no noise.
    #[serde(skip)]
    pub(crate) harmless: bool,
    /// It holds a password, so text and CSV show neither its bytes nor its values.
    #[serde(skip)]
    pub(crate) secret: bool,
}

/// One thing that a frame says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Value {
    /// Its name in the protocol's catalogue.
    pub name: Cow<'static, str>,
    /// A number, a text, or a list of flag names.
    pub value: Datum,
    /// Its unit, if it has one that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<Cow<'static, str>>,
}

impl Value {
    /// A value. An empty `unit` means none.
    pub fn new(
        name: impl Into<Cow<'static, str>>,
        value: impl Into<Datum>,
        unit: impl Into<Cow<'static, str>>,
    ) -> Self {
        let unit = Some(unit.into()).filter(|unit| !unit.is_empty());
        Self { name: name.into(), value: value.into(), unit }
    }
}

/// Why a record is invalid.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Fault {
    /// A name that never changes.
    pub code: Cow<'static, str>,
    /// The cause, with what was expected and found.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub message: String,
    /// The byte at fault, counted from the start of the record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<usize>,
}

impl<K: codec_core::Kind> From<Error<K>> for Fault {
    fn from(error: Error<K>) -> Self {
        Self {
            code: error.kind().code().into(),
            message: error.to_string(),
            offset: error.offset(),
        }
    }
}

impl Record {
    /// The version of this form. A record without a `version` key is of version 1.
    pub const VERSION: u32 = 1;

    /// A record of `bytes` that says nothing else yet.
    pub fn new(kind: Kind, bytes: &[u8]) -> Self {
        Self { kind, bytes: Some(bytes.to_vec()), ..Self::default() }
    }

    /// The record of a deframer's event. For a frame, the caller fills in the rest.
    pub(crate) fn of_event<T, K: codec_core::Kind>(event: &Event<'_, T, K>) -> Self {
        let mut record = Self::new(Kind::Frame, event.bytes());
        match event {
            Event::Frame(..) => {}
            Event::Skipped(_) => record.kind = Kind::Skipped,
            Event::Invalid(error, _) => record.reject(*error),
            Event::Incomplete(_) => record.kind = Kind::Incomplete,
        }
        record
    }

    pub(crate) fn data(&self) -> &[u8] {
        self.bytes.as_deref().unwrap_or_default()
    }

    /// Adds a value. An empty `unit` means none.
    pub(crate) fn value(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        value: impl Into<Datum>,
        unit: impl Into<Cow<'static, str>>,
    ) {
        self.values.push(Value::new(name, value, unit));
    }

    /// Remarks on something that is nobody's fault, such as a scale that is not known yet.
    pub(crate) fn note(&mut self, note: impl Into<Cow<'static, str>>) {
        self.notes.push(note.into());
    }

    /// Remarks on something that a device would refuse or should not have sent.
    pub(crate) fn warn(&mut self, note: impl Into<Cow<'static, str>>) {
        self.suspect = true;
        self.note(note);
    }

    /// Reports that only the named tolerance let the frame through.
    pub(crate) fn tolerate(&mut self, name: &'static str) {
        self.tolerances.push(name.into());
        self.warn(format!("tolerated: {name}"));
    }

    /// Makes the record invalid, and drops the values that must no longer be believed.
    pub(crate) fn reject(&mut self, fault: impl Into<Fault>) {
        self.kind = Kind::Invalid;
        self.values.clear();
        self.error = Some(fault.into());
    }
}

/// The memory of one record, kept for the next.
#[derive(Default)]
pub(crate) struct Spare {
    bytes: Vec<u8>,
    values: Vec<Value>,
}

impl Spare {
    /// A frame record of `bytes` that says nothing else yet.
    #[inline]
    pub fn record(&mut self, bytes: &[u8]) -> Record {
        let mut spare = std::mem::take(self);
        spare.bytes.clear();
        spare.bytes.extend(bytes);
        spare.values.clear();
        Record { bytes: Some(spare.bytes), values: spare.values, ..Record::default() }
    }

    #[inline]
    pub fn keep(&mut self, record: &mut Record) {
        self.bytes = record.bytes.take().unwrap_or_default();
        self.values = std::mem::take(&mut record.values);
    }
}
