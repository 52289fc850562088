//! Finds the packet that ends with the latest byte, whatever came before it.
//!
//! A [`Deframer`](crate::frame::Deframer) would hold a request back while an earlier, cut-off packet
//! could still claim it. A device need not wait: it acts only if silence follows. So every header is
//! noted with the place where its packet would end, and one running sum serves all their checksums.

use codec_core::writer::Writer;

use crate::frame::{HEADER_LEN, PAD, Packet, packet_len, sum};

const RING: usize = Packet::MAX_LEN;
/// Headers are at least three bytes apart, as the count of one can be the address of the next.
const MOST_OPEN: usize = RING / 3;
/// What stands before the first byte. No header has a 1 in it.
const NO_HEADER: [u8; HEADER_LEN] = [1; HEADER_LEN];

/// A packet of which the header has come.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))] // So that a Cortex-M0 moves it in a register.
struct Open {
    /// The place of its checksum in the ring.
    end: u16,
    /// The header's count, which is greater the longer the packet is.
    count: u8,
    /// The running sum before its STX.
    sum_before: u8,
}

#[derive(Clone, Debug)]
#[repr(C)] // Small fields first: a Cortex-M0 reaches only small offsets in one instruction.
pub(super) struct Receiver {
    latest: [u8; HEADER_LEN],
    sum: u8,
    /// The place of the next byte in the ring.
    next: usize,
    open_len: usize,
    open: [Open; MOST_OPEN],
    ring: [u8; RING],
}

impl Receiver {
    pub const EMPTY: Self = Self {
        latest: NO_HEADER,
        sum: 0,
        next: 0,
        open_len: 0,
        open: [Open { end: 0, count: 0, sum_before: 0 }; MOST_OPEN],
        ring: [0; RING],
    };

    pub fn clear(&mut self) {
        (self.latest, self.open_len) = (NO_HEADER, 0);
    }

    /// Copies the longest packet that `byte` completes to `packet`, and gives its length.
    pub fn push(&mut self, byte: u8, packet: &mut [u8]) -> Option<usize> {
        let place = self.next;
        *self.ring.get_mut(place)? = byte;
        self.next = ahead(place, 1);
        let count = self.close(place, byte);

        let [_, address, stx, service] = self.latest;
        self.latest = [address, stx, service, byte];
        self.sum = self.sum.wrapping_add(byte);
        if let Some(len) = packet_len(&self.latest) {
            let end = ahead(place, len.wrapping_sub(HEADER_LEN)).try_into().ok()?;
            let sum_before = self.sum.wrapping_sub(sum(&[stx, service, byte]));
            *self.open.get_mut(self.open_len)? = Open { end, count: byte, sum_before };
            self.open_len = self.open_len.wrapping_add(1);
        }
        self.copy_latest(Packet::len_for(count?), packet)
    }

    /// Drops the packets that end at `place`, and gives the count of the longest that is sound.
    fn close(&mut self, place: usize, checksum: u8) -> Option<u8> {
        let [.., pad] = self.latest;
        let mut open = self.open.get_mut(..self.open_len)?;
        let mut longest = None;
        // The last packet fills each hole, and is looked at next.
        while let Some(index) = open.iter().position(|open| usize::from(open.end) == place) {
            let (&mut last, rest) = open.get_mut(index..)?.split_last_mut()?;
            let ended = rest.first_mut().map_or(last, |hole| core::mem::replace(hole, last));
            if pad == PAD && self.sum.wrapping_sub(ended.sum_before) == checksum {
                longest = longest.max(Some(ended.count));
            }
            (open, self.open_len) = (rest, self.open_len.wrapping_sub(1));
        }
        longest
    }

    fn copy_latest(&self, len: usize, to: &mut [u8]) -> Option<usize> {
        let (newer, older) = self.ring.split_at_checked(self.next)?;
        let newer = newer.get(newer.len().saturating_sub(len)..)?;
        let older = older.get(older.len().wrapping_sub(len.wrapping_sub(newer.len()))..)?;
        Writer::new(to).bytes(older).bytes(newer).finish::<crate::ErrorKind>().ok()
    }
}

/// The place in the ring that is `distance` after `place`.
fn ahead(place: usize, distance: usize) -> usize {
    let sum = place.wrapping_add(distance);
    sum.checked_sub(RING).unwrap_or(sum)
}
