//! The unconnected message manager, through which nodes open explicit connections of their own.

use codec_core::{
    grammar::{byte, fail, le_u16},
    writer::Writer,
};
use nom::Parser;

use super::{Id, Mac, field};
use crate::{
    Error, ErrorKind,
    error::{Parsed, whole},
    message::BodyFormat,
};

const OPEN: u8 = 0x4B;
const OPENED: u8 = 0xCB;
const CLOSE: u8 = 0x4C;
const CLOSED: u8 = 0xCC;

/// A message of group 3, message ID 5 or 6. Formats, groups and message IDs have four bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Ucmm {
    /// A client asks for a connection.
    Open {
        /// The body format that it would like.
        format: BodyFormat,
        /// 0 for group 1, 1 for group 2, 3 for group 3; 0xF only asks whether the node is there.
        group_select: u8,
        /// The message ID that it will send with, in group 1 or 3.
        source_id: u8,
    },
    /// The server has opened it.
    Opened {
        /// The body format that the client must use.
        format: BodyFormat,
        /// The message ID that the client must send with, in group 2.
        destination_id: u8,
        /// The message ID that the server will send with.
        source_id: u8,
        /// The new instance of the Connection object.
        instance: u16,
    },
    /// A client gives a connection up.
    Close {
        /// Its instance of the Connection object.
        instance: u16,
    },
    /// The server has closed it.
    Closed,
}

impl Ucmm {
    /// The identifiers of the requests and of the responses on the connection that this
    /// [`Ucmm::Open`] and the server's [`Ucmm::Opened`] agree on, if they agree on one.
    pub fn connection(&self, opened: &Self, client: Mac, server: Mac) -> Option<(Id, Id)> {
        let (
            &Self::Open { group_select, source_id: client_id, .. },
            &Self::Opened { destination_id, source_id: server_id, .. },
        ) = (self, opened)
        else {
            return None;
        };
        let (group, requests) = match group_select {
            0 => (1, Id::from_parts(1, client_id, client)),
            1 => (2, Id::from_parts(2, destination_id, server)),
            3 => (3, Id::from_parts(3, client_id, client)),
            _ => return None,
        };
        requests.ok().zip(Id::from_parts(group, server_id, server).ok())
    }

    #[inline]
    pub(super) fn has_service(code: u8) -> bool {
        matches!(code, OPEN | OPENED | CLOSE | CLOSED)
    }

    pub(super) fn decode(body: &[u8]) -> Result<Self, Error> {
        whole(body, ucmm(body))
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let nibbles =
            |high, low| Ok::<_, Error>((field(high, 0xF)? << 4).wrapping_add(field(low, 0xF)?));
        match *self {
            Self::Open { format, group_select, source_id } => {
                writer.bytes(&[OPEN, nibbles(0, format.0)?, nibbles(group_select, source_id)?])
            }
            Self::Opened { format, destination_id, source_id, instance } => writer
                .bytes(&[OPENED, nibbles(0, format.0)?, nibbles(destination_id, source_id)?])
                .bytes(&instance.to_le_bytes()),
            Self::Close { instance } => writer.byte(CLOSE).bytes(&instance.to_le_bytes()),
            Self::Closed => writer.byte(CLOSED),
        };
        Ok(())
    }
}

fn ucmm(body: &[u8]) -> Parsed<'_, Ucmm> {
    let format = byte.map(BodyFormat::from_byte);
    let nibbles = byte.map(|byte| (byte >> 4, byte & 0xF));
    match byte(body)? {
        (input, OPEN) => (format, nibbles)
            .map(|(format, (group_select, source_id))| Ucmm::Open {
                format,
                group_select,
                source_id,
            })
            .parse(input),
        (input, OPENED) => (format, nibbles, le_u16)
            .map(|(format, (destination_id, source_id), instance)| Ucmm::Opened {
                format,
                destination_id,
                source_id,
                instance,
            })
            .parse(input),
        (input, CLOSE) => le_u16.map(|instance| Ucmm::Close { instance }).parse(input),
        (input, CLOSED) => Ok((input, Ucmm::Closed)),
        (_, found) => fail(body, Error::new(ErrorKind::Service).with_found(found)),
    }
}
