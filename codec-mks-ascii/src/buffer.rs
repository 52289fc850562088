//! Text of a bounded length, owned.

use core::fmt;

use codec_core::writer::{Writer, copy};

use crate::{
    envelope::{MAX_DATA, encode},
    g_series::Error,
};

/// The data of an `@` message. It holds only what a frame can carry.
pub type Text = Buffer<MAX_DATA>;

#[derive(Clone, Copy)]
#[repr(C)] // The length first: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Buffer<const N: usize> {
    len: usize,
    bytes: [u8; N],
}

impl<const N: usize> Buffer<N> {
    pub const EMPTY: Self = Self { len: 0, bytes: [0; N] };

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        self.bytes.get(..self.len).unwrap_or_default()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Appends a byte if there is room, and says whether the buffer is then full.
    #[inline]
    pub fn push(&mut self, byte: u8) -> bool {
        if let Some(slot) = self.bytes.get_mut(self.len) {
            (*slot, self.len) = (byte, self.len.wrapping_add(1));
        }
        self.len == N
    }

    pub fn as_str(&self) -> &str {
        core::str::from_utf8(self.bytes()).unwrap_or_default()
    }

    /// Replaces the contents by what an encoder writes, or by nothing if it fails.
    #[inline]
    pub fn fill<E>(&mut self, encode: impl FnOnce(&mut [u8]) -> Result<usize, E>) -> Result<(), E> {
        self.len = 0;
        self.len = encode(&mut self.bytes)?;
        Ok(())
    }

    /// Replaces the contents by what `write` writes, if an `@` frame can carry that.
    #[inline]
    pub fn write(
        &mut self,
        write: impl FnOnce(&mut Writer<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.fill(|bytes| {
            let mut writer = Writer::new(bytes);
            write(&mut writer)?;
            match writer.position() {
                len if len > N => Err(encode::too_long(N, len)),
                len => encode::check_data(writer.written()).map(|()| len),
            }
        })
    }

    /// Replaces the contents by data that is known to fit a frame.
    #[inline]
    pub fn set(&mut self, data: &[u8]) {
        self.len = copy(&mut self.bytes, data);
    }

    /// Of data that is known to fit a frame.
    pub fn checked(data: &[u8]) -> Self {
        let mut buffer = Self::EMPTY;
        buffer.set(data);
        buffer
    }

    pub fn of(data: &[u8]) -> Result<Self, Error> {
        let mut buffer = Self::EMPTY;
        buffer.write(|writer| {
            writer.bytes(data);
            Ok(())
        })?;
        Ok(buffer)
    }
}

impl<const N: usize> PartialEq for Buffer<N> {
    fn eq(&self, other: &Self) -> bool {
        self.bytes() == other.bytes()
    }
}

impl<const N: usize> Eq for Buffer<N> {}

impl<const N: usize> fmt::Debug for Buffer<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl<const N: usize> defmt::Format for Buffer<N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.as_str().format(f);
    }
}

#[cfg(feature = "serde")]
impl<const N: usize> serde::Serialize for Buffer<N> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(self.as_str())
    }
}
