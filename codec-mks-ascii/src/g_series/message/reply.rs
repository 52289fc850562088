//! What a device answers.

use super::{
    Command, Data, Entry, Function,
    data::{Limits, spell},
};
use crate::{
    buffer::Text,
    envelope::{MAX_DATA, encode::check_data},
    g_series::{
        Error, ErrorKind, NakCode,
        frame::{self, Checksum, Status},
    },
};

/// A reply, together with the command that it answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[repr(C)] // The buffer last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Reply {
    pub(in crate::g_series) function: Option<Function>,
    refusal: Option<NakCode>,
    data: Text,
}

impl Reply {
    /// The ACK without data that answers a `!`.
    pub const DONE: Self = Self { function: None, refusal: None, data: Text::EMPTY };

    /// An ACK with a value.
    ///
    /// # Errors
    /// It is out of range, or no frame can carry it.
    pub fn new<T: Data + ?Sized, A>(
        command: Command<T, A>,
        value: T::Value<'_>,
    ) -> Result<Self, Error> {
        let mut reply = Self { function: Some(command.function), ..Self::DONE };
        spell::<T, MAX_DATA>(&mut reply.data, value, command.reports)?;
        Ok(reply)
    }

    /// An ACK with its data as text, checked against the catalogue. An unknown function passes.
    ///
    /// # Errors
    /// The data is not of the command's type, or is out of its range.
    pub fn from_text(function: Function, data: &[u8]) -> Result<Self, Error> {
        if let Some(entry) = Entry::by_function(function) {
            (entry.read)(data, entry.reports)?;
        }
        Ok(Self { function: Some(function), refusal: None, data: Text::of(data)? })
    }

    /// A NAK.
    pub const fn refused(code: NakCode) -> Self {
        Self { refusal: Some(code), ..Self::DONE }
    }

    /// The reply in a frame that answers `function`. Its data is not looked at before [`Reply::value`].
    pub fn decode(function: Function, frame: &frame::Reply<'_>) -> Result<Self, Error> {
        if let Status::Ack(data) = frame.status {
            check_data(data)?;
        }
        let mut reply = Self { function: Some(function), ..Self::DONE };
        reply.set_status(frame.status);
        Ok(reply)
    }

    /// `status` is from a frame that has been decoded or checked.
    #[inline]
    pub(in crate::g_series) fn set_status(&mut self, status: Status<'_>) {
        let data;
        (self.refusal, data) = match status {
            Status::Ack(data) => (None, data),
            Status::Nak(code) => (Some(code), &[][..]),
        };
        self.data.set(data);
    }

    /// The frame that takes it to the host.
    pub fn frame(&self, checksum: Checksum) -> frame::Reply<'_> {
        frame::Reply { status: self.status(), checksum }
    }

    /// The data as it travels, or the NAK code.
    pub fn status(&self) -> Status<'_> {
        self.refusal.map_or(Status::Ack(self.data.bytes()), Status::Nak)
    }

    /// Turns a NAK into [`ErrorKind::Refused`], whose `found` is the code.
    #[inline]
    pub fn accepted(&self) -> Result<(), Error> {
        self.refusal.map_or(Ok(()), |code| Err(Error::new(ErrorKind::Refused).with_found(code.0)))
    }

    /// The value, as the device gave it, even if that is outside the manual's range.
    ///
    /// # Errors
    /// The reply is a NAK, answers another command, or holds no value of this one's type.
    #[inline]
    pub fn value<T: Data + ?Sized, A>(
        &self,
        command: Command<T, A>,
    ) -> Result<T::Value<'_>, Error> {
        self.accepted()?;
        if self.function != Some(command.function) {
            return Err(ErrorKind::WrongCommand.into());
        }
        T::read(self.data.bytes(), Limits::ANY)
    }
}
