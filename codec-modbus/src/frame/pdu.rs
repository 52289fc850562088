//! What a frame carries.

use core::fmt;

use codec_core::writer::Writer;

use crate::{Error, ErrorKind};

/// The longest PDU: a function code and 252 bytes.
pub const MAX_PDU_LEN: usize = 253;

/// What a frame can carry: a [`Request`](crate::Request), a [`Reply`](crate::Reply), or bytes that
/// start with the function code. Bytes are sent as they are.
pub trait Pdu: Encode {}

impl<T: Encode + ?Sized> Pdu for T {}

pub trait Encode {
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error>;
}

impl Encode for [u8] {
    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        check_len(self.len())?;
        writer.bytes(self);
        Ok(())
    }
}

impl<const N: usize> Encode for [u8; N] {
    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.as_slice().write(writer)
    }
}

impl<T: Encode + ?Sized> Encode for &T {
    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        T::write(self, writer)
    }
}

#[inline]
pub(crate) fn check_len(len: usize) -> Result<(), Error> {
    match len {
        0 => Err(ErrorKind::TooShort.into()),
        1..=MAX_PDU_LEN => Ok(()),
        _ => Err(Error::new(ErrorKind::TooLong).with_expected(MAX_PDU_LEN).with_found(len)),
    }
}

/// The bytes of a PDU, owned. An ASCII frame has one, as its text cannot be borrowed as bytes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct PduBuffer {
    pub(super) len: usize,
    /// One more than a PDU, for the LRC behind it.
    pub(super) bytes: [u8; MAX_PDU_LEN + 1],
}

impl PduBuffer {
    pub(crate) const EMPTY: Self = Self { len: 0, bytes: [0; MAX_PDU_LEN + 1] };

    #[inline(always)]
    pub(crate) fn set(&mut self, pdu: impl Pdu) -> Result<(), Error> {
        let mut writer = Writer::new(&mut self.bytes);
        pdu.write(&mut writer)?;
        self.len = writer.position();
        Ok(())
    }
}

impl core::ops::Deref for PduBuffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.bytes.get(..self.len).unwrap_or_default()
    }
}

impl Encode for PduBuffer {
    #[inline]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        (**self).write(writer)
    }
}

impl PartialEq for PduBuffer {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for PduBuffer {}

impl fmt::Debug for PduBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for PduBuffer {
    fn format(&self, f: defmt::Formatter<'_>) {
        (**self).format(f);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for PduBuffer {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(to)
    }
}
