//! A borrowed run of coils or discrete inputs.

use codec_core::writer::Writer;

use super::fields::like_a_list;

/// Bits, borrowed from a frame or from the caller: `Bits::from(&[true, false])`.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Bits<'a>(Source<'a>);

#[derive(Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Source<'a> {
    Packed { bytes: &'a [u8], len: usize },
    Bools(&'a [bool]),
}

impl<'a> Bits<'a> {
    /// The first `len` bits of `bytes`, lowest bit first, if there are so many.
    #[inline]
    pub fn packed(bytes: &'a [u8], len: usize) -> Option<Self> {
        Some(Self::of(bytes, len)).filter(|bits| bits.len() == len)
    }

    #[inline]
    pub(super) fn of(bytes: &'a [u8], most: usize) -> Self {
        Self(Source::Packed { bytes, len: most.min(bytes.len().saturating_mul(8)) })
    }

    /// How many there are.
    #[inline]
    pub const fn len(&self) -> usize {
        match self.0 {
            Source::Packed { len, .. } => len,
            Source::Bools(bools) => bools.len(),
        }
    }

    /// Whether there is none.
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bit at `index`, counted from the first of these.
    #[inline]
    pub fn get(&self, index: usize) -> Option<bool> {
        match self.0 {
            Source::Packed { len, .. } if index >= len => None,
            Source::Packed { bytes, .. } => Some(bytes.get(index / 8)? >> (index % 8) & 1 == 1),
            Source::Bools(bools) => bools.get(index).copied(),
        }
    }

    /// Each bit, in the order of their addresses.
    #[inline]
    pub fn iter(&self) -> super::Iter<Bits<'a>> {
        self.into_iter()
    }

    #[inline]
    pub(super) const fn byte_len(&self) -> usize {
        self.len().div_ceil(8)
    }

    /// Pads the last byte with zeros.
    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        let mut bits = self.iter();
        for _ in 0..self.byte_len() {
            writer.byte(
                (0..8)
                    .zip(&mut bits)
                    .map(|(place, bit)| u8::from(bit) << place)
                    .fold(0, u8::wrapping_add),
            );
        }
    }
}

impl<'a> From<&'a [bool]> for Bits<'a> {
    #[inline]
    fn from(bools: &'a [bool]) -> Self {
        Self(Source::Bools(bools))
    }
}

impl<'a, const N: usize> From<&'a [bool; N]> for Bits<'a> {
    #[inline]
    fn from(bools: &'a [bool; N]) -> Self {
        Self(Source::Bools(bools))
    }
}

like_a_list!([] Bits<'_>);

#[cfg(feature = "serde")]
impl serde::Serialize for Bits<'_> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        super::fields::serialize_list(to, self.len(), self.iter())
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Bits<'a> {
    fn arbitrary(source: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let (bytes, most): (_, u16) = source.arbitrary()?;
        Ok(Self::of(bytes, most.into()))
    }
}
