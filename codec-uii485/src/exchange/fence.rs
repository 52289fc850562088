//! The harmless reads by which a host learns that a device owes it nothing.
//!
//! Only a packet can answer a fence, since a bare ACK or NAK may be anyone's. For the same reason no
//! request can tell its own ACKs from those of a fence that was sent twice. So a request leaves only
//! after a fence whose reply can have had no other cause.

use codec_core::{
    Fence,
    turn::{Shape, Standing},
};

use crate::{
    Address,
    attributes::{FILTERED_FLOW, MAC_ID, SENSOR_CURRENT_ZERO},
    frame::{Path, Service},
};

/// Unit, Brooks, Fujikin and MKS devices all have these two.
const FENCES: [Path; 2] = [MAC_ID.path(), FILTERED_FLOW.path()];
/// Stands in for the second fence, which a meter may lack. The two count as one shape.
const SPARE: Path = SENSOR_CURRENT_ZERO.path();

#[derive(Clone, Debug)]
#[repr(C, align(8))] // Whole words, which take less code to clear.
pub(super) struct Fences {
    /// The device that the request in hand is for.
    pub address: Address,
    /// Whether no older reply could pass for that of the last fence sent.
    is_conclusive: bool,
    uses_spare: bool,
    standings: [Standing; 256],
}

impl Fences {
    pub const NONE: Self = Self {
        address: Address::HOST,
        is_conclusive: false,
        uses_spare: false,
        standings: [Standing::IN_STEP; 256],
    };

    /// Turns to a new request.
    pub fn start(&mut self, address: Address) {
        (self.address, self.is_conclusive) = (address, false);
    }

    /// The attribute to read in place of this request. With `None`, the request leaves.
    pub fn before(&mut self, policy: Fence, service: Service, path: Path) -> Option<Path> {
        let earlier = *self.standing()?;
        // A request that resembles the fence just answered gets another fence.
        let in_doubt = earlier.last_fence().filter(|_| !self.is_conclusive);
        let next = in_doubt.unwrap_or(shape(service, path));
        let index = self.standing()?.send(policy, FENCES.len(), next)?;
        self.is_conclusive = !earlier.owes(Shape::of_fence(index));
        if index == 1 && self.uses_spare { Some(SPARE) } else { FENCES.get(index).copied() }
    }

    /// Notes that what was last sent, be it fence or request, has its answer.
    pub fn answered(&mut self, service: Service, path: Path) {
        let shape = shape(service, path);
        if let Some(standing) = self.standing() {
            if !standing.take_fence_reply(shape) {
                standing.take_reply(shape);
            }
        }
    }

    /// Notes that a NAK followed the fence that reads `path`.
    pub fn refused(&mut self, path: Path) {
        self.uses_spare ^= path != MAC_ID.path();
    }

    fn standing(&mut self) -> Option<&mut Standing> {
        self.standings.get_mut(usize::from(self.address.get()))
    }
}

fn shape(service: Service, path: Path) -> Shape {
    let [first, second] = FENCES;
    match service {
        Service::Read if path == first => Shape::of_fence(0),
        Service::Read if path == second || path == SPARE => Shape::of_fence(1),
        _ => Shape::OTHER,
    }
}
