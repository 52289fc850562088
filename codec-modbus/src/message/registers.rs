//! A borrowed run of 16-bit registers, and 32-bit values across two of them.

use core::ops::Range;

use codec_core::writer::Writer;

use super::{Iter, fields::like_a_list};

/// Where the bytes of a 32-bit value stand on the wire. `A` is the most significant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ByteOrder {
    /// The high word first: big-endian.
    Abcd,
    /// The low word first.
    Cdab,
    /// The high word first, with the bytes of each word swapped.
    Badc,
    /// The low word first, with the bytes of each word swapped: little-endian.
    Dcba,
}

impl ByteOrder {
    /// The value in two registers, given in the order of their addresses.
    #[inline]
    pub const fn join(self, [first, second]: [u16; 2]) -> u32 {
        self.reorder((first as u32) << 16 | second as u32)
    }

    /// The two registers of a value, in the order of their addresses.
    #[inline]
    pub const fn split(self, value: u32) -> [u16; 2] {
        let [a, b, c, d] = self.reorder(value).to_be_bytes();
        [u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])]
    }

    /// A 16-bit value as its register, or the other way round.
    #[inline]
    pub(crate) const fn word(self, word: u16) -> u16 {
        if matches!(self, Self::Badc | Self::Dcba) { word.swap_bytes() } else { word }
    }

    /// Each order is its own inverse.
    #[inline]
    const fn reorder(self, value: u32) -> u32 {
        match self {
            Self::Abcd => value,
            Self::Cdab => value.rotate_left(16),
            Self::Badc => value.swap_bytes().rotate_left(16),
            Self::Dcba => value.swap_bytes(),
        }
    }
}

/// Registers, borrowed from a frame or from the caller: `Registers::from(&[10, 258])`.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Registers<'a>(Source<'a>);

#[derive(Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Source<'a> {
    Wire(&'a [u8]),
    Words(&'a [u16]),
    /// The first so many of these: a typed value, which has no registers to lend.
    Own([u16; 3], u8),
}

impl<'a> Registers<'a> {
    /// An odd last byte is no register.
    #[inline]
    pub(super) const fn of(bytes: &'a [u8]) -> Self {
        Self(Source::Wire(bytes))
    }

    #[inline]
    pub(crate) const fn own(words: [u16; 3], len: u8) -> Self {
        Self(Source::Own(words, len))
    }

    /// How many there are.
    #[inline]
    pub const fn len(&self) -> usize {
        match self.0 {
            Source::Wire(bytes) => bytes.len() / 2,
            Source::Words(words) => words.len(),
            Source::Own(_, len) => len as usize,
        }
    }

    /// Whether there is none.
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The register at `index`, counted from the first of these.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<u16> {
        match self.0 {
            Source::Wire(bytes) => bytes.chunks_exact(2).nth(index).map(word),
            Source::Words(words) => words.get(index).copied(),
            Source::Own(words, len) => words.get(..len.into())?.get(index).copied(),
        }
    }

    /// The value in the registers at `index` and after it, if both are there.
    #[inline(always)]
    pub fn get_u32(&self, index: usize, order: ByteOrder) -> Option<u32> {
        Some(order.join([self.get(index)?, self.get(index.checked_add(1)?)?]))
    }

    /// Like [`Self::get_u32`], in two's complement.
    #[inline(always)]
    pub fn get_i32(&self, index: usize, order: ByteOrder) -> Option<i32> {
        self.get_u32(index, order).map(|value| value as i32)
    }

    /// Like [`Self::get_u32`], as an IEEE 754 float.
    #[inline]
    pub fn get_f32(&self, index: usize, order: ByteOrder) -> Option<f32> {
        self.get_u32(index, order).map(f32::from_bits)
    }

    /// Each register, in the order of their addresses.
    #[inline]
    pub fn iter(&self) -> Iter<Registers<'a>> {
        self.into_iter()
    }

    /// The bytes of a frame get a loop of their own, which the compiler can vectorize.
    #[inline]
    pub(super) fn fold_over<T>(
        self,
        indices: Range<usize>,
        first: T,
        add: impl FnMut(T, u16) -> T,
    ) -> T {
        let Source::Wire(bytes) = self.0 else {
            return indices.filter_map(|index| self.get(index)).fold(first, add);
        };
        let bytes = bytes.get(indices.start.wrapping_mul(2)..indices.end.wrapping_mul(2));
        bytes.unwrap_or_default().chunks_exact(2).map(word).fold(first, add)
    }

    #[inline]
    pub(super) const fn byte_len(&self) -> usize {
        self.len().wrapping_mul(2)
    }

    #[inline]
    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        self.iter().for_each(|register| {
            let [high, low] = register.to_be_bytes();
            writer.byte(high).byte(low);
        });
    }
}

#[inline]
fn word(pair: &[u8]) -> u16 {
    pair.first_chunk().map_or(0, |pair| u16::from_be_bytes(*pair))
}

impl<'a> From<&'a [u16]> for Registers<'a> {
    #[inline]
    fn from(words: &'a [u16]) -> Self {
        Self(Source::Words(words))
    }
}

impl<'a, const N: usize> From<&'a [u16; N]> for Registers<'a> {
    #[inline]
    fn from(words: &'a [u16; N]) -> Self {
        Self(Source::Words(words))
    }
}

like_a_list!([] Registers<'_>);

#[cfg(feature = "serde")]
impl serde::Serialize for Registers<'_> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        super::fields::serialize_list(to, self.len(), self.iter())
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Registers<'a> {
    fn arbitrary(source: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        source.arbitrary().map(Self::of)
    }
}
