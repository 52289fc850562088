//! CRC-16/MODBUS, over the tables of the `crc` crate.
//!
//! Its own loop looks the algorithm's parameters up on each call, and cannot stop after each byte
//! as the search for a frame of unknown length must.

use codec_core::SMALL_CODE;
use crc::{CRC_16_MODBUS, Crc, Table};

use super::{Frame, MIN_LEN};

const SLICES: usize = if cfg!(feature = "large-crc-table") { 16 } else { 1 };
static TABLES: [[u16; 256]; SLICES] = *Crc::<u16, Table<SLICES>>::new(&CRC_16_MODBUS).table();
/// Where flash is scarce, half a byte at a time needs only every sixteenth entry.
const IS_SMALL: bool = SMALL_CODE && SLICES == 1;
#[expect(clippy::indexing_slicing, reason = "checked while compiling")]
static NIBBLES: [u16; 16] = {
    let (mut nibbles, mut at) = ([0; 16], 0);
    while at < 16 {
        nibbles[at] = TABLES[0][at << 4];
        at += 1;
    }
    nibbles
};
pub(crate) const INITIAL: u16 = CRC_16_MODBUS.init;

/// The CRC of `bytes`. That of a whole frame is 0.
#[inline(always)]
pub(crate) fn of(bytes: &[u8]) -> u16 {
    after(INITIAL, bytes)
}

/// The CRC of `bytes` and of those before them, which gave `crc`.
#[inline(always)]
pub(crate) fn after(crc: u16, bytes: &[u8]) -> u16 {
    #[inline(never)]
    fn out_of_line(crc: u16, bytes: &[u8]) -> u16 {
        update(crc, bytes)
    }
    if SMALL_CODE { out_of_line(crc, bytes) } else { update(crc, bytes) }
}

#[inline(always)]
fn update(mut crc: u16, mut bytes: &[u8]) -> u16 {
    if cfg!(feature = "large-crc-table") {
        (crc, bytes) = blocks::<16>(crc, bytes);
        (crc, bytes) = blocks::<4>(crc, bytes);
    }
    while let (false, Some((eight, rest))) = (IS_SMALL, bytes.split_first_chunk()) {
        // The bytes wait above the CRC, and each shift brings the next one down.
        let mut wide = u64::from(crc) ^ u64::from_le_bytes(*eight);
        for _ in 0..8 {
            wide = wide >> 8 ^ u64::from(entry(0, wide.to_le_bytes()[0]));
        }
        let [low, high, ..] = wide.to_le_bytes();
        (crc, bytes) = (u16::from_le_bytes([low, high]), rest);
    }
    bytes.iter().fold(crc, |crc, &byte| shift(crc ^ u16::from(byte)))
}

/// Where a frame at the front of `bytes` could end, going by its CRC alone.
///
/// A CRC that ends in 00 holds one byte early too, so a 00 after a match counts as the frame's,
/// unless that would leave diagnostics with half a register.
pub(super) fn ends(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let mut crc = INITIAL;
    bytes.iter().zip(1..=Frame::MAX_LEN).filter_map(move |(&byte, len)| {
        crc = shift(crc ^ u16::from(byte));
        let whole = || len == Frame::MAX_LEN || bytes.get(1) == Some(&8) && len & 1 == 0;
        (crc == 0 && len >= MIN_LEN)
            .then(|| len.wrapping_add(usize::from(bytes.get(len) == Some(&0) && !whole())))
    })
}

/// Takes `N` bytes at a time, each through a table of its own, so that no look-up waits for another.
#[inline(always)]
fn blocks<const N: usize>(mut crc: u16, mut bytes: &[u8]) -> (u16, &[u8]) {
    while let Some((block, rest)) = bytes.split_first_chunk::<N>() {
        let carried = core::mem::take(&mut crc).to_le_bytes();
        for slice in 0..N {
            let at = N.wrapping_sub(1).wrapping_sub(slice);
            crc ^= entry(slice, block.get(at).unwrap_or(&0) ^ carried.get(at).unwrap_or(&0));
        }
        bytes = rest;
    }
    (crc, bytes)
}

#[inline(always)]
fn shift(crc: u16) -> u16 {
    if IS_SMALL {
        let half = |crc: u16| crc >> 4 ^ NIBBLES.get(usize::from(crc & 0xF)).unwrap_or(&0);
        return half(half(crc));
    }
    crc >> 8 ^ entry(0, crc.to_le_bytes()[0])
}

#[inline(always)]
fn entry(slice: usize, byte: u8) -> u16 {
    *TABLES.get(slice).and_then(|table| table.get(usize::from(byte))).unwrap_or(&0)
}

/// What only bare metal or the large table uses, against the CRC worked out a bit at a time.
#[cfg(test)]
mod tests {
    use super::{NIBBLES, blocks};

    fn shifted(crc: u16, bits: u8) -> u16 {
        (0..bits).fold(crc, |crc, _| if crc & 1 == 0 { crc >> 1 } else { crc >> 1 ^ 0xA001 })
    }

    #[test]
    fn the_small_table_shifts_out_four_bits() {
        for (nibble, entry) in (0..).zip(NIBBLES) {
            assert_eq!(entry, shifted(nibble, 4));
        }
    }

    #[test]
    fn a_block_takes_in_the_crc_so_far_and_leaves_the_rest() {
        for high in 0..=u8::MAX {
            // The first byte cancels the CRC's, so that one table is enough.
            let expected = shifted(0xC35A ^ u16::from_le_bytes([0x5A, high]), 16);
            assert_eq!(blocks::<2>(0xC35A, &[0x5A, high, 7]), (expected, &[7][..]));
        }
    }
}
