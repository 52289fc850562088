//! One golden vector. `vectors/schema.json` describes the same form.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use codec_core::Direction;
use serde::{Deserialize, Serialize};

use super::Layer;
use crate::{
    record::{Fault, Fields, Kind, Record, Value, traffic::Traffic},
    report::Provenance,
};

/// Bytes, what they must decode to, and the clause that says so.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vector {
    pub(crate) id: String,
    #[serde(skip)]
    pub(crate) protocol: &'static str,
    /// Where it differs from the file's.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) source: String,
    pub(crate) clause: String,
    pub(crate) provenance: Provenance,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) why: String,
    /// The misprint of a corrected vector.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) printed: String,
    /// The layer that an implementation needs for the vector to apply to it at all.
    #[serde(default)]
    pub(crate) layer: Layer,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) devices: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) before: Vec<Traffic>,
    pub(crate) input: Traffic,
    pub(crate) expect: Vec<Expected>,
    /// What the expected frames encode to, where that is not the input.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) canonical: Option<Traffic>,
}

/// The parts of a record that a vector pins down.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Expected {
    pub kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Direction>,
    #[serde(skip_serializing_if = "Fields::is_empty")]
    pub frame: Fields,
    /// An empty one says that the frame completes no message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<Fields>,
    /// All of them, in order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Fault>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tolerances: Vec<Cow<'static, str>>,
    /// Each must be part of some note.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Vector {
    /// Its permanent name, which starts with the protocol's in the built-in vectors.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The protocol's name on the command line.
    pub fn protocol(&self) -> &str {
        self.protocol
    }

    /// Where its bytes come from.
    pub fn provenance(&self) -> Provenance {
        self.provenance
    }

    /// The bytes under test.
    pub fn input(&self) -> &Traffic {
        &self.input
    }

    /// The records that an encoder is given: the expected frames, without their bytes.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Record> {
        self.expect.iter().filter(|expected| expected.kind == Kind::Frame).map(|expected| Record {
            protocol: self.protocol.into(),
            from: expected.from.or(self.input.from),
            frame: expected.frame.clone(),
            message: expected.message.clone().unwrap_or_default(),
            ..Record::default()
        })
    }

    pub(crate) fn may_have_in_id(character: char) -> bool {
        character.is_ascii_alphanumeric() || "/-_.".contains(character)
    }

    /// The rules that the JSON's shape does not enforce.
    pub(super) fn validate(&self) -> Result<()> {
        ensure!(
            !self.id.is_empty() && self.id.chars().all(Self::may_have_in_id),
            "an id has only letters, digits and / - _ ."
        );
        ensure!(!self.clause.is_empty(), "`clause` is empty");
        ensure!(!self.expect.is_empty(), "`expect` is empty, so nothing would be checked");
        let explained = !self.why.is_empty();
        match self.provenance {
            Provenance::Corrected => ensure!(
                explained && !self.printed.is_empty(),
                "a corrected vector needs `printed` and `why`"
            ),
            Provenance::Assumed => ensure!(explained, "an assumed vector needs `why`"),
            _ => {}
        }
        for expected in &self.expect {
            let has_code = expected.error.as_ref().is_some_and(|fault| !fault.code.is_empty());
            ensure!(
                has_code == (expected.kind == Kind::Invalid),
                "an `error` with a `code` goes with the kind `invalid`"
            );
            ensure!(
                expected.kind != Kind::Frame || !expected.frame.is_empty(),
                "an expected frame needs `frame`"
            );
        }
        Ok(())
    }
}
