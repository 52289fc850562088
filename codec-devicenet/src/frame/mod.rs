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
    #[inline(always)]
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

/// Nearly all frames are I/O or whole explicit messages. Those take a short cut past the grammar,
/// whose result a compiler does not keep in registers.
#[inline(always)]
fn payload(id: Id, data: &[u8], allowed: Tolerances) -> Result<Payload<'_>, Error> {
    fits(data.len())?;
    const WITHOUT_GROUP_2_MAC: u16 = 0x607;
    let whole = |header, body| {
        Ok(Payload::Explicit(Explicit {
            header: Header::from_byte(header),
            part: Part::Whole(body),
        }))
    };
    match (id.get() & WITHOUT_GROUP_2_MAC, data) {
        (..0x400 | 0x405, _) => Ok(Payload::Data(data)),
        (0x404, &[header @ ..0x80, ref body @ ..]) if matches!(body, [..RESPONSE, ..]) => {
            whole(header, body)
        }
        (0x403, &[header @ ..0x80, ref body @ ..]) if matches!(body, [RESPONSE..0xCD, ..]) => {
            whole(header, body)
        }
        _ => any_payload(id, data, allowed),
    }
}

#[inline(never)]
fn any_payload(id: Id, data: &[u8], allowed: Tolerances) -> Result<Payload<'_>, Error> {
    match id.role() {
        Role::ExplicitRequest => connected(id, data, allowed, Direction::Host),
        Role::ExplicitResponse => connected(id, data, allowed, Direction::Device),
        role @ (Role::UnconnectedRequest | Role::UcmmRequest | Role::UcmmResponse) => {
            unconnected(role, data)
        }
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

fn connected(
    id: Id,
    data: &[u8],
    allowed: Tolerances,
    from: Direction,
) -> Result<Payload<'_>, Error> {
    let explicit = Explicit::decode_with(data, allowed)?;
    if let Part::Whole(body) = explicit.part {
        check_direction(body, from)?;
        // The same codes answer services of other classes, but then the header names the master.
        if Some(explicit.header.mac) == id.mac() && Notice::starts(body) {
            return notice(explicit.header, body);
        }
    }
    Ok(Payload::Explicit(explicit))
}

fn unconnected(role: Role, data: &[u8]) -> Result<Payload<'_>, Error> {
    let explicit @ Explicit { header, part } = Explicit::decode(data)?;
    let Part::Whole(body) = part else {
        return Err(Error::new(ErrorKind::FragmentType).at(0));
    };
    check_direction(body, role.direction().unwrap_or(Direction::Host))?;
    if Notice::starts(body) {
        return notice(header, body);
    }
    let ucmm = match role {
        Role::UnconnectedRequest => None,
        _ => Ucmm::decode(body).map_err(|error| error.within(1))?,
    };
    Ok(ucmm.map_or(Payload::Explicit(explicit), |ucmm| Payload::Ucmm(header, ucmm)))
}

fn notice(header: Header, body: &[u8]) -> Result<Payload<'_>, Error> {
    Ok(Payload::Notice(header, Notice::decode(body).map_err(|error| error.within(1))?))
}

#[inline]
fn check_direction(body: &[u8], from: Direction) -> Result<(), Error> {
    match body.first() {
        Some(&code) if (code & RESPONSE != 0) != (from == Direction::Device) => {
            Err(Error::new(ErrorKind::ResponseBit).at(1).with_found(code))
        }
        _ => Ok(()),
    }
}
