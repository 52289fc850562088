//! The predefined master/slave connection set: Allocate, Release, and the packet rate.

use codec_core::{
    code_set, flag_set,
    grammar::{byte, byte_as},
};
use nom::Parser;

use super::{Path, Request, Service};
use crate::{Error, ErrorKind, Mac, error::whole};

// The additional codes of the DeviceNet object.
pub(crate) const OTHER_MASTER: u8 = 1;
pub(crate) const BAD_CHOICE: u8 = 2;
pub(crate) const WRONG_PORT: u8 = 3;

flag_set! {
    /// The connections that an Allocate or a Release is about.
    pub struct Choice(u8) {
        EXPLICIT = 0x01, "explicit";
        POLL = 0x02, "poll";
        STROBE = 0x04, "bit-strobe";
        MULTICAST_POLL = 0x08, "multicast-poll";
        CHANGE_OF_STATE = 0x10, "change-of-state";
        CYCLIC = 0x20, "cyclic";
        /// Only in an Allocate, and only with change-of-state or cyclic.
        SUPPRESS_ACKS = 0x40, "suppress-acks";
    }
}

code_set! {
    /// An instance of the Connection object.
    pub struct Connection(u16) {
        EXPLICIT = 1, "explicit";
        POLL = 2, "poll";
        STROBE = 3, "bit-strobe";
        /// Also cyclic.
        CHANGE_OF_STATE = 4, "change-of-state";
        MULTICAST_POLL = 5, "multicast-poll";
    }
}

impl Connection {
    pub(crate) const CLASS: u16 = 5;
    pub(crate) const EXPECTED_PACKET_RATE: u8 = 9;
}

code_set! {
    /// Attribute 1 of a connection.
    pub struct ConnectionState(u8) {
        NON_EXISTENT = 0, "non-existent";
        CONFIGURING = 1, "configuring";
        WAITING_FOR_ID = 2, "waiting for connection ID";
        ESTABLISHED = 3, "established";
        TIMED_OUT = 4, "timed out";
        DEFERRED_DELETE = 5, "deferred delete";
    }
}

code_set! {
    /// Attribute 12 of a connection: what becomes of it when its watchdog runs out.
    pub struct TimeoutAction(u8) {
        TIME_OUT = 0, "time out";
        DELETE = 1, "delete";
        /// The watchdog starts again.
        RESET = 2, "reset";
        /// An explicit connection stays for as long as an I/O connection is established.
        DEFERRED_DELETE = 3, "deferred delete";
    }
}

/// A request for connections of the predefined set, or one that gives them back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Allocation {
    /// These connections, for this master.
    Allocate(Choice, Mac),
    /// These connections are no longer needed.
    Release(Choice),
}

impl Allocation {
    /// The DeviceNet object.
    pub(crate) const PATH: Path = Path::object(3, 1);

    /// Reads an Allocate or Release. Any other request gives `None`.
    ///
    /// # Errors
    /// The parameters are wrong. The offset counts from the start of the request's data.
    pub fn from_request(request: &Request<&[u8]>) -> Result<Option<Self>, Error> {
        let choice = || byte.map(Choice);
        let master = byte_as(ErrorKind::Mac, |byte| Mac::new(byte).ok());
        let parsed = match (request.service, request.path) {
            (Service::ALLOCATE, Self::PATH) => (choice(), master)
                .map(|(choice, master)| Self::Allocate(choice, master))
                .parse(request.data),
            (Service::RELEASE, Self::PATH) => choice().map(Self::Release).parse(request.data),
            _ => return Ok(None),
        };
        whole(request.data, parsed).map(Some)
    }
}

impl<D> Request<D> {
    /// Whether it is an Allocate or a Release, which a slave takes without a connection.
    #[inline]
    pub fn is_allocation(&self) -> bool {
        matches!(self.service, Service::ALLOCATE | Service::RELEASE)
            && self.path == Allocation::PATH
    }
}

impl Request<[u8; 2]> {
    /// Asks a slave for connections. It answers with its [`BodyFormat`](super::BodyFormat).
    pub const fn allocate(choice: Choice, master: Mac) -> Self {
        Self { service: Service::ALLOCATE, path: Allocation::PATH, data: [choice.0, master.get()] }
    }

    /// Sets a connection's expected packet rate, which also establishes an I/O connection.
    ///
    /// The slave drops a connection that is silent for four times as long; 0 turns that off. It
    /// answers with the rate that it has adopted, which may be rounded up.
    pub const fn expected_packet_rate(connection: Connection, millis: u16) -> Self {
        let rate = Connection::EXPECTED_PACKET_RATE;
        Self::set(Connection::CLASS, connection.0, rate, millis.to_le_bytes())
    }
}

impl Request<[u8; 1]> {
    /// Gives connections back.
    pub const fn release(choice: Choice) -> Self {
        Self { service: Service::RELEASE, path: Allocation::PATH, data: [choice.0] }
    }
}
