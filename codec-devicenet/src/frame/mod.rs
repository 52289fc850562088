//! CAN frames to envelopes and back: `42C 01 0E 01 01 01` and `3C5 80 FF 3F`.
//!
//! A CAN controller delivers whole frames and checks them, so there is no deframer and no checksum,
//! and decoding gives a `Result`.

mod can;
mod explicit;
mod fragment;
mod id;
mod network;
mod notice;
mod ucmm;

pub use can::CanFrame;
use codec_core::{Direction, flag_set, writer::Writer};
pub use explicit::{AckStatus, Explicit, Header, Part};
pub use fragment::{Count, Fragment, Position};
pub use id::{Id, Mac, Role};
pub use network::{DuplicateMac, Identity, Offline};
pub use notice::{DeviceState, Faults, Notice};
pub use ucmm::Ucmm;

use crate::{Error, ErrorKind, message::RESPONSE};

flag_set! {
    /// Quirks of real buses that a decoder lets through on request.
    pub struct Tolerances(u8) {
        /// Some stacks send a short explicit message as one first fragment with the count 0x3F.
        SINGLE_FRAGMENT = 1, "single-fragment";
    }
}

/// Anything on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Frame<'a> {
    /// The identifier, whose [`Role`] decides what the payload can be.
    pub id: Id,
    /// What the data bytes say.
    pub payload: Payload<'a>,
}

/// What the data bytes of a frame say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Payload<'a> {
    /// I/O data, or bytes whose form only the two ends know. On an I/O connection of more than 8
    /// bytes read them with [`Fragment::decode`]; on an opened one, with [`Explicit::decode`].
    Data(&'a [u8]),
    /// An explicit message, a fragment of one, or an acknowledgement.
    Explicit(Explicit<'a>),
    /// The opening or closing of an explicit connection. A refusal is [`Payload::Explicit`].
    Ucmm(Header, Ucmm),
    /// A heartbeat or shutdown message, whose header names the sender.
    Notice(Header, Notice),
    /// The claim to a MAC ID, or the objection to it.
    DuplicateMac(DuplicateMac),
    /// A message of group 4.
    Offline(Offline),
}

impl<'a> Frame<'a> {
    /// The most data bytes in a frame.
    pub const MAX_LEN: usize = 8;

    /// Decodes a CAN data frame with an 11-bit identifier, strictly.
    #[inline]
    pub fn decode(id: u16, data: &'a [u8]) -> Result<Self, Error> {
        let id = Id::new(id)?;
        Ok(Self { id, payload: payload(id, data, Tolerances::NONE)? })
    }

    /// Decodes with `allowed` turned on, and reports those that were needed.
    #[inline]
    pub fn decode_with(
        id: u16,
        data: &'a [u8],
        allowed: Tolerances,
    ) -> Result<(Self, Tolerances), Error> {
        let id = Id::new(id)?;
        let payload = payload(id, data, allowed)?;
        let used = match payload {
            Payload::Explicit(explicit) => explicit.tolerances(),
            _ => Tolerances::NONE,
        };
        Ok((Self { id, payload }, used))
    }

    /// Writes the data bytes to the front of `buffer`, and returns their number.
    ///
    /// # Errors
    /// A frame that a receiver would refuse, or read as something else, is refused.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        match self.payload {
            Payload::Data(data) => _ = writer.bytes(data),
            Payload::Explicit(explicit) => explicit.write(&mut writer)?,
            Payload::Ucmm(header, ucmm) => ucmm.write(writer.byte(header.byte()))?,
            Payload::Notice(header, notice) => notice.write(writer.byte(header.byte())),
            Payload::DuplicateMac(check) => check.write(&mut writer)?,
            Payload::Offline(offline) => offline.write(&mut writer),
        }
        let len = finish(&writer)?;
        if self.suits(writer.written())? {
            Ok(len)
        } else {
            Err(Error::new(ErrorKind::Role).with_found(self.id.get()))
        }
    }

    /// The frame as a CAN controller takes it.
    #[inline]
    pub fn to_can(&self) -> Result<CanFrame, Error> {
        CanFrame::build(self.id, |buffer| self.encode(buffer))
    }

    /// Whether `data`, the payload's bytes, read as the same kind of payload on this identifier.
    #[inline]
    fn suits(&self, data: &[u8]) -> Result<bool, Error> {
        let read = payload(self.id, data, Tolerances::SINGLE_FRAGMENT)?;
        Ok(match self.payload {
            Payload::Offline(offline) => offline.role() == self.id.role(),
            _ => core::mem::discriminant(&read) == core::mem::discriminant(&self.payload),
        })
    }
}

#[inline]
fn fits(len: usize) -> Result<(), Error> {
    if len <= Frame::MAX_LEN {
        return Ok(());
    }
    let error = Error::new(ErrorKind::TooLong).at(Frame::MAX_LEN);
    Err(error.with_expected(Frame::MAX_LEN).with_found(len))
}

#[inline]
fn finish(writer: &Writer<'_>) -> Result<usize, Error> {
    fits(writer.position())?;
    writer.finish()
}

/// Refuses a number that is too large for its bits.
#[inline]
fn field(number: u8, limit: u8) -> Result<u8, Error> {
    if number <= limit {
        return Ok(number);
    }
    Err(Error::new(ErrorKind::Field).with_expected(limit).with_found(number))
}

/// The identifier says which grammar the data bytes have.
#[inline]
fn payload(id: Id, data: &[u8], allowed: Tolerances) -> Result<Payload<'_>, Error> {
    fits(data.len())?;
    match id.role() {
        role @ (Role::ExplicitRequest
        | Role::ExplicitResponse
        | Role::UnconnectedRequest
        | Role::UcmmRequest
        | Role::UcmmResponse) => message(id, role, data, allowed),
        Role::DuplicateMac => DuplicateMac::decode(data).map(Payload::DuplicateMac),
        role @ (Role::FaultedRequest
        | Role::FaultedResponse
        | Role::OwnershipRequest
        | Role::OwnershipResponse) => {
            Ok(Offline::decode(role, data)?.map_or(Payload::Data(data), Payload::Offline))
        }
        _ => Ok(Payload::Data(data)),
    }
}

/// A header, and then a body whose service says what kind of message it is.
#[inline]
fn message(id: Id, role: Role, data: &[u8], allowed: Tolerances) -> Result<Payload<'_>, Error> {
    let is_connected = matches!(role, Role::ExplicitRequest | Role::ExplicitResponse);
    let is_ucmm = matches!(role, Role::UcmmRequest | Role::UcmmResponse);
    let allowed = if is_connected { allowed } else { Tolerances::NONE };
    let explicit @ Explicit { header, part } = Explicit::decode_with(data, allowed)?;
    let (body, service) = match part {
        Part::Whole(body @ &[service, ..]) => (body, service),
        _ if is_connected => return Ok(Payload::Explicit(explicit)),
        _ => return Err(Error::new(ErrorKind::FragmentType).at(0)),
    };
    let is_response = service & RESPONSE != 0;
    // A notice's codes also answer services of some classes, but then the header names the master.
    let may_be_notice = !is_connected || Some(header.mac) == id.mac();
    let payload = if is_response != (role.direction() == Some(Direction::Device)) {
        Err(Error::new(ErrorKind::ResponseBit).at(0).with_found(service))
    } else if Notice::has_service(service) && may_be_notice {
        Notice::decode(body).map(|notice| Payload::Notice(header, notice))
    } else if is_ucmm && Ucmm::has_service(service) {
        Ucmm::decode(body).map(|ucmm| Payload::Ucmm(header, ucmm))
    } else {
        Ok(Payload::Explicit(explicit))
    };
    payload.map_err(|error| error.within(1))
}
