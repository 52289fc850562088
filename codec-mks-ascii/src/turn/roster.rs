//! What each device on a line may still send.

use codec_core::turn::{Shape, Standing};

/// Whom a request is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peer {
    /// The device at this address.
    One(u8),
    /// The only device on the line, under an address that every device answers.
    Any(u8),
    /// Every device, none of which answers.
    All,
}

/// The [`Standing`] of each of `N` addresses.
#[derive(Clone, Debug)]
#[repr(C)] // The table last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Roster<const N: usize> {
    /// Of the device that is being asked. Its place in `others` is out of date.
    pub current: Standing,
    address: u8,
    /// Something was sent since a request was last answered.
    in_doubt: bool,
    /// [`Peer::Any`] was asked since then.
    asked_any: bool,
    others: [Standing; N],
}

impl<const N: usize> Roster<N> {
    pub const IN_STEP: Self = Self {
        current: Standing::IN_STEP,
        address: 0,
        in_doubt: false,
        asked_any: false,
        others: [Standing::IN_STEP; N],
    };

    /// Makes `peer` the current device, to which something is about to be sent.
    #[inline]
    pub fn turn_to(&mut self, peer: Peer) {
        let (Peer::One(address) | Peer::Any(address)) = peer else { return };
        if let Some(place) = self.others.get_mut(usize::from(self.address)) {
            *place = self.current;
        }
        self.asked_any |= matches!(peer, Peer::Any(_));
        // What a device owes under one of its two addresses, it owes under the other.
        let may_be_same_device = self.in_doubt && self.asked_any;
        if !may_be_same_device {
            self.current = self.others.get(usize::from(address)).copied().unwrap_or_default();
        }
        (self.address, self.in_doubt) = (address, true);
    }

    /// The current device has answered its request.
    #[inline]
    pub fn take_reply(&mut self, shape: Shape) {
        self.current.take_reply(shape);
        (self.in_doubt, self.asked_any) = (false, false);
    }
}
