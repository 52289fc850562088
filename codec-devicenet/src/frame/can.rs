//! A frame as a CAN controller sends and receives it.

use core::fmt;

use codec_core::{checked_integer, writer::Writer};

use super::{Frame, Id, finish};
use crate::{Error, ErrorKind};

checked_integer! {
    /// How many data bytes a frame has.
    pub struct Len(u8) in 0..=8, else ErrorKind::TooLong;
}

/// An 11-bit identifier and up to 8 data bytes.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
// Word-aligned, so that a Cortex-M0 moves it in registers and not through `memcpy`.
#[repr(align(4))]
pub struct CanFrame {
    data: [u8; Frame::MAX_LEN],
    id: Id,
    len: Len,
}

impl CanFrame {
    /// Refuses an identifier above 0x7EF and more than 8 bytes.
    #[inline]
    pub fn new(id: u16, data: &[u8]) -> Result<Self, Error> {
        Self::build(Id::new(id)?, |buffer| finish(Writer::new(buffer).bytes(data)))
    }

    #[inline]
    pub(crate) fn build(
        id: Id,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, Error>,
    ) -> Result<Self, Error> {
        let mut data = [0; Frame::MAX_LEN];
        let len = Len::new(u8::try_from(encode(&mut data)?).unwrap_or(u8::MAX))?;
        Ok(Self { data, id, len })
    }

    /// The identifier.
    #[inline]
    pub const fn id(&self) -> Id {
        self.id
    }

    /// The data bytes.
    #[inline]
    pub fn data(&self) -> &[u8] {
        self.data.get(..self.len.get().into()).unwrap_or_default()
    }

    /// What the frame says, read strictly.
    #[inline]
    pub fn decode(&self) -> Result<Frame<'_>, Error> {
        Frame::decode(self.id.get(), self.data())
    }
}

#[cfg(feature = "embedded-can")]
impl CanFrame {
    /// Takes a frame of SocketCAN or of a HAL.
    ///
    /// # Errors
    /// [`ErrorKind::Foreign`] for an extended or remote frame, and those of [`CanFrame::new`].
    pub fn from_embedded(frame: &impl embedded_can::Frame) -> Result<Self, Error> {
        match frame.id() {
            embedded_can::Id::Standard(id) if frame.is_data_frame() => {
                Self::new(id.as_raw(), frame.data())
            }
            _ => Err(ErrorKind::Foreign.into()),
        }
    }

    /// Makes a frame of SocketCAN or of a HAL. It is `None` only if that type refuses it.
    pub fn to_embedded<F: embedded_can::Frame>(&self) -> Option<F> {
        F::new(embedded_can::StandardId::new(self.id.get())?, self.data())
    }
}

impl PartialEq for CanFrame {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.data() == other.data()
    }
}

impl Eq for CanFrame {}

/// As the manuals write it: `42C 01 0E 01 01 01`.
impl fmt::Display for CanFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03X}", self.id.get())?;
        self.data().iter().try_for_each(|byte| write!(f, " {byte:02X}"))
    }
}

impl fmt::Debug for CanFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CanFrame({self})")
    }
}
