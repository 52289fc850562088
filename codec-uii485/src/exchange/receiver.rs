//! Finds the packet that ends with the latest byte, whatever came before it.
//!
//! A [`Deframer`](crate::frame::Deframer) would hold a request back while an earlier, cut-off packet
//! could still claim it. A device need not wait: it acts only if silence follows.

use codec_core::Outcome;

use crate::frame::Packet;

#[derive(Clone, Debug)]
pub(super) struct Receiver {
    len: usize,
    /// All since the first byte that may yet begin a packet.
    bytes: [u8; Packet::MAX_LEN],
}

impl Receiver {
    pub const EMPTY: Self = Self { len: 0, bytes: [0; Packet::MAX_LEN] };

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The longest packet that `byte` completes.
    pub fn push(&mut self, byte: u8) -> Option<Packet<'_>> {
        let stale = self.tails().take_while(|&tail| Packet::decode(tail) != Outcome::NeedMore);
        let stale = stale.count();
        self.len = self.len.wrapping_sub(stale);
        for to in 0..self.len {
            *self.bytes.get_mut(to)? = *self.bytes.get(to.wrapping_add(stale))?;
        }
        *self.bytes.get_mut(self.len)? = byte;
        self.len = self.len.wrapping_add(1);
        self.tails().find_map(|tail| match Packet::decode(tail) {
            Outcome::Complete(packet, len) if len == tail.len() => Some(packet),
            _ => None,
        })
    }

    fn tails(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len).filter_map(|start| self.bytes.get(start..self.len))
    }
}
