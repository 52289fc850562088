//! Who has which MAC ID: the duplicate check, and the group 4 messages that mend a clash.

use codec_core::{
    grammar::{byte, le_u16, le_u32},
    writer::Writer,
};
use nom::{Parser, combinator::cond};

use super::{Mac, Role, field};
use crate::{
    Error,
    error::{Parsed, rest, whole},
    message::RESPONSE,
};

const OWN: u8 = 0x4B;
const OWNED: u8 = 0xCB;
const WHO: u8 = 0x4B;
const IDENTIFY: u8 = 0x4C;
const IDENTIFIED: u8 = 0xCC;
const CHANGE_MAC: u8 = 0x4D;

/// What tells one node from every other in the world.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Identity {
    /// The vendor ID. That of MKS is 36.
    pub vendor: u16,
    /// The serial number.
    pub serial: u32,
}

impl Identity {
    #[inline]
    fn write(self, writer: &mut Writer<'_>) {
        writer.bytes(&self.vendor.to_le_bytes()).bytes(&self.serial.to_le_bytes());
    }
}

#[inline]
fn identity(input: &[u8]) -> Parsed<'_, Identity> {
    (le_u16, le_u32).map(|(vendor, serial)| Identity { vendor, serial }).parse(input)
}

/// The duplicate MAC ID check. The MAC ID in question is the one in the identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DuplicateMac {
    /// Clear in a claim. Set in the objection of a node that has the MAC ID already.
    pub response: bool,
    /// Which of the node's physical ports speaks, 0 to 127.
    pub port: u8,
    /// Who speaks.
    pub identity: Identity,
}

impl DuplicateMac {
    #[inline]
    pub(crate) fn decode(data: &[u8]) -> Result<Self, Error> {
        let check = |(first, identity): (u8, _)| Self {
            response: first & RESPONSE != 0,
            port: first & !RESPONSE,
            identity,
        };
        whole(data, (byte, identity).map(check).parse(data))
    }

    #[inline]
    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let response = if self.response { RESPONSE } else { 0 };
        self.identity.write(writer.byte(field(self.port, !RESPONSE)?.wrapping_add(response)));
        Ok(())
    }
}

/// The offline connection set, by which a tool finds nodes in communication fault and gives them
/// another MAC ID.
///
/// In a `selector`, bits 5 to 0 are a MAC ID if bit 6 is set, and otherwise a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Offline {
    /// A tool asks for the sole use of these messages.
    Own {
        /// The tool's MAC ID.
        client: Mac,
        /// The tool.
        identity: Identity,
    },
    /// Another tool has it.
    Owned {
        /// That tool's MAC ID.
        client: Mac,
        /// That tool.
        identity: Identity,
    },
    /// Faulted nodes are to name themselves.
    Who {
        /// Which of them.
        selector: u8,
        /// The byte of its identity by which each delays its answer, 0 to 6.
        offset: u8,
    },
    /// A faulted node names itself.
    Found {
        /// Its physical port.
        port: u8,
        /// The node.
        identity: Identity,
    },
    /// Faulted nodes are to show that they are there.
    Identify {
        /// Which of them.
        selector: u8,
        /// The one node that is meant, if only one is.
        identity: Option<Identity>,
    },
    /// A faulted node is there.
    Identified {
        /// The request's selector.
        selector: u8,
    },
    /// A faulted node is to take another MAC ID.
    ChangeMac {
        /// The new MAC ID.
        mac: Mac,
        /// The node.
        identity: Identity,
    },
}

impl Offline {
    /// `None` for a service that is not known.
    pub(super) fn decode(role: Role, data: &[u8]) -> Result<Option<Self>, Error> {
        whole(data, offline(data, role))
    }

    /// The role of the identifier that it goes on.
    pub(super) fn role(&self) -> Role {
        match self {
            Self::Own { .. } => Role::OwnershipRequest,
            Self::Owned { .. } => Role::OwnershipResponse,
            Self::Found { .. } | Self::Identified { .. } => Role::FaultedResponse,
            _ => Role::FaultedRequest,
        }
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        let (start, identity): (&[u8], _) = match *self {
            Self::Own { client, identity } => (&[client.get(), OWN], Some(identity)),
            Self::Owned { client, identity } => (&[client.get(), OWNED], Some(identity)),
            Self::Who { selector, offset } => (&[selector, WHO, offset], None),
            Self::Found { port, identity } => (&[port], Some(identity)),
            Self::Identify { selector, identity } => (&[selector, IDENTIFY], identity),
            Self::Identified { selector } => (&[selector, IDENTIFIED], None),
            Self::ChangeMac { mac, identity } => (&[mac.get(), CHANGE_MAC], Some(identity)),
        };
        writer.bytes(start);
        if let Some(identity) = identity {
            identity.write(writer);
        }
    }
}

fn offline(data: &[u8], role: Role) -> Parsed<'_, Option<Offline>> {
    let (input, (selector, service)) = (byte, byte).parse(data)?;
    let (mac, ends_here) = (Mac::low_bits(selector), input.is_empty());
    let (input, offline) = match (role, service) {
        (Role::OwnershipRequest, OWN) => {
            identity.map(|identity| Offline::Own { client: mac, identity }).parse(input)
        }
        (Role::OwnershipResponse, OWNED) => {
            identity.map(|identity| Offline::Owned { client: mac, identity }).parse(input)
        }
        (Role::FaultedRequest, WHO) => {
            byte.map(|offset| Offline::Who { selector, offset }).parse(input)
        }
        (Role::FaultedRequest, IDENTIFY) => cond(!ends_here, identity)
            .map(|identity| Offline::Identify { selector, identity })
            .parse(input),
        (Role::FaultedRequest, CHANGE_MAC) => {
            identity.map(|identity| Offline::ChangeMac { mac, identity }).parse(input)
        }
        (Role::FaultedResponse, IDENTIFIED) if ends_here => {
            Ok((input, Offline::Identified { selector }))
        }
        // The answer to Who has no service byte.
        (Role::FaultedResponse, _) => {
            (byte, identity).map(|(port, identity)| Offline::Found { port, identity }).parse(data)
        }
        _ => return rest.map(|_| None).parse(input),
    }?;
    Ok((input, Some(offline)))
}
