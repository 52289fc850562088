//! The 11-bit identifier: a group, a message ID, and usually a MAC ID.

use codec_core::{Direction, checked_integer};

use super::field;
use crate::{Error, ErrorKind};

checked_integer! {
    /// A node's address.
    pub struct Mac(u8) in 0..=63, else ErrorKind::Mac;
}

impl Mac {
    /// The low six bits of `byte`.
    #[inline]
    pub(crate) const fn low_bits(byte: u8) -> Self {
        Self(byte & 0x3F)
    }
}

checked_integer! {
    /// A CAN identifier that belongs to one of the four message groups.
    pub struct Id(u16) in 0..=0x7EF, else ErrorKind::Identifier;
}

/// What an identifier is assigned to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Role {
    /// Group 1, message 0xC.
    MulticastPollResponse,
    /// Group 1, message 0xD: a slave's change-of-state or cyclic data.
    ChangeOfState,
    /// Group 1, message 0xE.
    StrobeResponse,
    /// Group 1, message 0xF. It also acknowledges a master's change-of-state or cyclic data.
    PollResponse,
    /// Group 2, message 0. The identifier holds the master's MAC ID.
    Strobe,
    /// Group 2, message 1. The identifier holds a multicast address.
    MulticastPoll,
    /// Group 2, message 2: the master acknowledges change-of-state or cyclic data.
    ChangeOfStateAck,
    /// Group 2, message 3. It also carries a group-2-only slave's heartbeat and shutdown.
    ExplicitResponse,
    /// Group 2, message 4.
    ExplicitRequest,
    /// Group 2, message 5. It also carries a master's change-of-state or cyclic data.
    Poll,
    /// Group 2, message 6: Allocate or Release for a group-2-only slave.
    UnconnectedRequest,
    /// Group 2, message 7.
    DuplicateMac,
    /// Group 3, message 5. It also carries heartbeat and shutdown.
    UcmmResponse,
    /// Group 3, message 6.
    UcmmRequest,
    /// Group 4, message 0x2C: from a node in communication fault.
    FaultedResponse,
    /// Group 4, message 0x2D: to nodes in communication fault.
    FaultedRequest,
    /// Group 4, message 0x2E.
    OwnershipResponse,
    /// Group 4, message 0x2F.
    OwnershipRequest,
    /// Free for connections that nodes open themselves; in group 4, reserved.
    Unassigned,
}

impl Role {
    /// Which end sends it, if only one does.
    #[inline]
    pub const fn direction(self) -> Option<Direction> {
        match self {
            Self::Strobe
            | Self::MulticastPoll
            | Self::ChangeOfStateAck
            | Self::ExplicitRequest
            | Self::Poll
            | Self::UnconnectedRequest
            | Self::UcmmRequest
            | Self::FaultedRequest
            | Self::OwnershipRequest
            | Self::OwnershipResponse => Some(Direction::Host),
            Self::MulticastPollResponse
            | Self::ChangeOfState
            | Self::StrobeResponse
            | Self::PollResponse
            | Self::ExplicitResponse
            | Self::UcmmResponse
            | Self::FaultedResponse => Some(Direction::Device),
            Self::DuplicateMac | Self::Unassigned => None,
        }
    }
}

impl Id {
    /// The identifier of a message ID in a group. Group 4 has no place for `mac`.
    pub fn from_parts(group: u8, message_id: u8, mac: Mac) -> Result<Self, Error> {
        let (id, last) = match group {
            1 => (Self::group_1(message_id, mac), 0xF),
            2 => (Self::group_2(message_id, mac), 7),
            3 => (Self(Self::group_1(message_id, mac).0.wrapping_add(0x600)), 6),
            4 => (Self(u16::from(message_id).wrapping_add(0x7C0)), 0x2F),
            _ => return Err(Error::new(ErrorKind::Field).with_expected(4).with_found(group)),
        };
        field(message_id, last).map(|_| id)
    }

    #[inline]
    const fn group_1(message_id: u8, mac: Mac) -> Self {
        Self(((message_id as u16) << 6).wrapping_add(mac.0 as u16))
    }

    #[inline]
    const fn group_2(message_id: u8, mac: Mac) -> Self {
        Self(((mac.0 as u16) << 3).wrapping_add(message_id as u16).wrapping_add(0x400))
    }

    /// Where a master sends explicit requests to `slave`.
    #[inline]
    pub const fn explicit_request(slave: Mac) -> Self {
        Self::group_2(4, slave)
    }

    /// Where `slave` sends explicit responses.
    #[inline]
    pub const fn explicit_response(slave: Mac) -> Self {
        Self::group_2(3, slave)
    }

    /// Where a master sends Allocate and Release to `slave`.
    #[inline]
    pub const fn unconnected_request(slave: Mac) -> Self {
        Self::group_2(6, slave)
    }

    /// Where a master polls `slave`.
    #[inline]
    pub const fn poll(slave: Mac) -> Self {
        Self::group_2(5, slave)
    }

    /// Where `slave` answers a poll.
    #[inline]
    pub const fn poll_response(slave: Mac) -> Self {
        Self::group_1(0xF, slave)
    }

    /// Where nodes claim and defend `mac`.
    #[inline]
    pub const fn duplicate_mac(mac: Mac) -> Self {
        Self::group_2(7, mac)
    }

    /// The message group, 1 to 4.
    #[inline]
    pub const fn group(self) -> u8 {
        match self.0 {
            ..0x400 => 1,
            0x400..0x600 => 2,
            0x600..0x7C0 => 3,
            0x7C0.. => 4,
        }
    }

    /// The message ID within the group.
    #[inline]
    pub const fn message_id(self) -> u8 {
        match self.group() {
            1 => self.byte_from(6),
            2 => self.byte_from(0) & 7,
            3 => self.byte_from(6) & 7,
            _ => self.byte_from(0) & 0x3F,
        }
    }

    /// The MAC ID: the sender's in groups 1 and 3, usually the slave's in group 2.
    #[inline]
    pub const fn mac(self) -> Option<Mac> {
        match self.group() {
            2 => Some(self.group_2_mac()),
            4 => None,
            _ => Some(Mac::low_bits(self.byte_from(0))),
        }
    }

    #[inline]
    pub(crate) const fn group_2_mac(self) -> Mac {
        Mac::low_bits(self.byte_from(3))
    }

    /// What the identifier is assigned to.
    #[inline]
    pub const fn role(self) -> Role {
        match (self.group(), self.message_id()) {
            (1, 0xC) => Role::MulticastPollResponse,
            (1, 0xD) => Role::ChangeOfState,
            (1, 0xE) => Role::StrobeResponse,
            (1, 0xF) => Role::PollResponse,
            (2, 0) => Role::Strobe,
            (2, 1) => Role::MulticastPoll,
            (2, 2) => Role::ChangeOfStateAck,
            (2, 3) => Role::ExplicitResponse,
            (2, 4) => Role::ExplicitRequest,
            (2, 5) => Role::Poll,
            (2, 6) => Role::UnconnectedRequest,
            (2, _) => Role::DuplicateMac,
            (3, 5) => Role::UcmmResponse,
            (3, 6) => Role::UcmmRequest,
            (4, 0x2C) => Role::FaultedResponse,
            (4, 0x2D) => Role::FaultedRequest,
            (4, 0x2E) => Role::OwnershipResponse,
            (4, 0x2F) => Role::OwnershipRequest,
            _ => Role::Unassigned,
        }
    }

    #[inline]
    const fn byte_from(self, bit: u32) -> u8 {
        self.0.wrapping_shr(bit).to_le_bytes()[0]
    }
}
