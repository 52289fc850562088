//! The byte writer under every encoder. Shared by the codecs; not public API.

use crate::{Error, Kind, SMALL_CODE};

/// Appends to the caller's buffer. It counts on past the end, so that an encoder needs no check
/// until [`Writer::finish`], which can then say how much room was needed.
#[derive(Debug)]
pub struct Writer<'a> {
    buffer: &'a mut [u8],
    len: usize,
}

impl<'a> Writer<'a> {
    #[inline]
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    #[inline]
    pub fn byte(&mut self, byte: u8) -> &mut Self {
        if let Some(slot) = self.buffer.get_mut(self.len) {
            *slot = byte;
        }
        self.len = self.len.wrapping_add(1);
        self
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        let end = self.len.wrapping_add(bytes.len());
        if let Some(slots) = self.buffer.get_mut(self.len..end) {
            copy(slots, bytes);
        }
        self.len = end;
        self
    }

    /// Two upper-case hex digits.
    #[inline]
    pub fn hex(&mut self, byte: u8) -> &mut Self {
        let digit = |nibble: u8| nibble.wrapping_add(if nibble < 10 { b'0' } else { b'A' - 10 });
        self.bytes(&[digit(byte >> 4), digit(byte & 0xF)])
    }

    /// How many bytes have been appended, whether or not they fitted.
    #[inline]
    pub fn position(&self) -> usize {
        self.len
    }

    /// What has been appended, for a checksum. Empty once the buffer has run out.
    #[inline]
    pub fn written(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    /// The length written, or the error that says how much room it takes.
    #[inline]
    pub fn finish<K: Kind>(&self) -> Result<usize, Error<K>> {
        if self.len <= self.buffer.len() {
            return Ok(self.len);
        }
        Err(Error::new(K::BUFFER_TOO_SMALL).with_expected(self.len).with_found(self.buffer.len()))
    }
}

/// Copies as much as fits, and returns how much that was.
#[inline]
pub fn copy(to: &mut [u8], from: &[u8]) -> usize {
    if SMALL_CODE {
        return copy_bytewise(to, from);
    }
    to.iter_mut().zip(from).for_each(|(to, &from)| *to = from);
    to.len().min(from.len())
}

/// The optimizer makes a plain loop a call of `memcpy`, which takes 700 bytes of a small core's flash.
#[inline(never)]
fn copy_bytewise(to: &mut [u8], from: &[u8]) -> usize {
    for (to, &from) in to.iter_mut().zip(from) {
        *to = core::hint::black_box(from);
    }
    to.len().min(from.len())
}
