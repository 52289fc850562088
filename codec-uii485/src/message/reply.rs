//! What a device answers after its first ACK.

use codec_core::writer::Writer;

use super::{Attribute, Monitored, Type, format::wrong_length, types::Data};
use crate::{Error, ErrorKind, frame::Path};

/// A device's answer: a second ACK, a NAK, or a packet with data.
///
/// Values in it are not held to the range of a write: a flow can be below zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use = "a reply may be a refusal"]
pub struct Reply<'a> {
    form: Form,
    path: Path,
    data: Data<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[repr(u32)] // A whole word, or a Cortex-M0 moves a reply through `memcpy`.
enum Form {
    Ack,
    Nak,
    Packet,
}

impl<'a> Reply<'a> {
    /// The write is done.
    pub const ACCEPTED: Self = Self { form: Form::Ack, ..Self::raw(Path::new(0, 0, 0), &[]) };
    /// The device has no such attribute, does not take the value, or could not store it.
    pub const REFUSED: Self = Self { form: Form::Nak, ..Self::ACCEPTED };

    /// For a device: the answer to a read, or one sample.
    #[inline]
    pub fn of<T: Type, A>(attribute: Attribute<T, A>, value: T::Value<'a>) -> Result<Self, Error> {
        Ok(Self { data: T::encode(value)?, ..Self::raw(attribute.path(), &[]) })
    }

    /// For a device: one to 15 samples, oldest first, laid out in `buffer`.
    pub fn of_samples<T: Type>(
        attribute: Attribute<T, Monitored>,
        samples: &[T::Value<'_>],
        buffer: &'a mut [u8],
    ) -> Result<Self, Error> {
        if !matches!(samples.len(), 1..=15) {
            return Err(Error::new(ErrorKind::Length).with_found(samples.len()));
        }
        let mut writer = Writer::new(buffer);
        for &sample in samples {
            writer.bytes(T::encode(sample)?.bytes());
        }
        let len = writer.finish()?;
        Ok(Self::raw(attribute.path(), buffer.get(..len).unwrap_or_default()))
    }

    /// The data of any attribute.
    #[inline]
    pub const fn raw(path: Path, data: &'a [u8]) -> Self {
        Self { form: Form::Packet, path, data: Data::Bytes(data) }
    }

    /// Turns a NAK into an error of the kind `Refused`.
    #[inline]
    pub fn accepted(&self) -> Result<(), Error> {
        if self.form == Form::Nak { Err(ErrorKind::Refused.into()) } else { Ok(()) }
    }

    /// The attribute that the data is of. An ACK or NAK has none.
    pub const fn path(&self) -> Option<Path> {
        if let Form::Packet = self.form { Some(self.path) } else { None }
    }

    /// The bytes as they came, also where a device sends more than the manual says.
    #[inline]
    pub fn data(&self) -> Result<&[u8], Error> {
        self.accepted().map(|()| self.data.bytes())
    }

    /// The value of `attribute`. A reply for another attribute is an error.
    #[inline(always)] // Out of line, its result costs a Cortex-M0 `memcpy`.
    pub fn value<T: Type, A>(&self, attribute: Attribute<T, A>) -> Result<T::Value<'a>, Error> {
        self.is_of(attribute)?;
        T::decode(self.data)
    }

    /// The samples in a reply to [`Request::monitor`](super::Request::monitor), oldest first.
    pub fn samples<T: Type>(
        &self,
        attribute: Attribute<T, Monitored>,
    ) -> Result<impl Iterator<Item = T::Value<'a>> + use<'a, T>, Error> {
        self.is_of(attribute)?;
        let (data, size) = (self.data.bytes(), const { T::FORMAT.size() });
        if data.is_empty() || data.len().checked_rem(size) != Some(0) {
            return Err(wrong_length(data, size));
        }
        let (one, many) = match self.data {
            Data::Number(..) => (Some(self.data), &[][..]),
            Data::Bytes(bytes) => (None, bytes),
        };
        let samples = one.into_iter().chain(many.chunks_exact(size).map(Data::Bytes));
        // Every count is a value of the types that can be monitored, so none is left out.
        Ok(samples.filter_map(|sample| T::decode(sample).ok()))
    }

    #[inline]
    fn is_of<T: Type, A>(&self, attribute: Attribute<T, A>) -> Result<(), Error> {
        self.accepted()?;
        attribute.expect(self.path().ok_or(ErrorKind::Mismatch)?)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Reply<'a> {
    fn arbitrary(source: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let raw = Self::raw(source.arbitrary()?, source.arbitrary()?);
        source.choose(&[Self::ACCEPTED, Self::REFUSED, raw]).copied()
    }
}
