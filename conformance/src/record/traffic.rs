//! Bytes on the wire, as vectors and adapter requests hold them.

use anyhow::{Result, bail};
use codec_core::Direction;
use serde::{Deserialize, Serialize};

use super::hex_text;

/// What one side sent: a stretch of a stream, one CAN frame, or one fieldbus payload.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Spelling", into = "Spelling")]
#[non_exhaustive]
pub struct Traffic {
    /// Who sent it. Absent where the decoder must work that out.
    pub from: Option<Direction>,
    /// The CAN identifier, with SocketCAN's flags in the top three bits.
    pub can_id: Option<u32>,
    /// The bytes.
    pub bytes: Vec<u8>,
}

impl Traffic {
    #[cfg(feature = "cli")]
    pub(crate) fn from_host(bytes: Vec<u8>) -> Self {
        Self { from: Some(Direction::Host), can_id: None, bytes }
    }
}

/// As the manuals write it: hex, after the identifier if there is one.
impl std::fmt::Display for Traffic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let id = self.can_id.map(|id| format!("{id:03X} ")).unwrap_or_default();
        f.write_str(format!("{id}{}", hex_text::format(&self.bytes)).trim_end())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Spelling {
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<Direction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    can_id: Option<String>,
    bytes: Option<String>,
    #[serde(skip_serializing)]
    text: Option<String>,
}

impl TryFrom<Spelling> for Traffic {
    type Error = anyhow::Error;

    fn try_from(spelling: Spelling) -> Result<Self> {
        let bytes = match (spelling.bytes, spelling.text) {
            (Some(hex), None) => hex_text::parse(&hex)?,
            (None, Some(text)) => match text.chars().map(u8::try_from).collect() {
                Ok(bytes) => bytes,
                Err(_) => bail!("{text:?} has a character above U+00FF, which is no byte"),
            },
            _ => bail!("give either `bytes` or `text`"),
        };
        let can_id = match spelling.can_id.as_deref().map(|id| (id, u32::from_str_radix(id, 16))) {
            Some((id, Err(_))) => bail!("the `can_id` {id:?} is not hex"),
            other => other.and_then(|(_, id)| id.ok()),
        };
        Ok(Self { from: spelling.from, can_id, bytes })
    }
}

impl From<Traffic> for Spelling {
    fn from(Traffic { from, can_id, bytes }: Traffic) -> Self {
        let can_id = can_id.map(|id| format!("{id:03X}"));
        Self { from, can_id, bytes: Some(hex_text::format(&bytes)), text: None }
    }
}
