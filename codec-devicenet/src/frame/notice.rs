//! What a node says unasked: that it is alive, or that it is going offline.

use codec_core::{
    code_set, flag_set,
    grammar::{byte, fail, le_u16},
    writer::Writer,
};
use nom::Parser;

use crate::{
    Error, ErrorKind,
    error::{Parsed, whole},
};

const HEARTBEAT: u8 = 0xCD;
const SHUTDOWN: u8 = 0xCE;

code_set! {
    /// The state of a node's Identity object.
    pub struct DeviceState(u8) {
        NON_EXISTENT = 0, "non-existent";
        SELF_TESTING = 1, "self-testing";
        STANDBY = 2, "standby";
        OPERATIONAL = 3, "operational";
        RECOVERABLE_FAULT = 4, "recoverable fault";
        UNRECOVERABLE_FAULT = 5, "unrecoverable fault";
    }
}

flag_set! {
    /// The flags of a heartbeat.
    pub struct Faults(u8) {
        DEVICE = 0x01, "device-fault";
        USER = 0x02, "user-fault";
        SYSTEM = 0x04, "system-fault";
        EVENT = 0x08, "event";
    }
}

/// An unsolicited message. It has the form of a response, but answers no request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Notice {
    /// The node is alive.
    Heartbeat {
        /// The instance of the Identity object that speaks.
        instance: u16,
        /// Its state.
        state: DeviceState,
        /// What is wrong.
        faults: Faults,
        /// A number that changes with the node's configuration.
        consistency: u16,
    },
    /// The node is going offline.
    Shutdown {
        /// The class of the object that caused it.
        class: u16,
        /// That object's instance.
        instance: u16,
        /// The cause. 0x200 to 0x2FF are the vendor's.
        code: u16,
    },
}

impl Notice {
    /// Decodes a body, from the service byte on.
    ///
    /// [`Frame::decode`](super::Frame::decode) finds those whose header names the sender. Any other
    /// can be told from a response only by knowing that no such request is open.
    pub fn decode(body: &[u8]) -> Result<Self, Error> {
        whole(body, notice(body))
    }

    #[inline]
    pub(super) fn has_service(code: u8) -> bool {
        matches!(code, HEARTBEAT | SHUTDOWN)
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        let (service, words) = match *self {
            Self::Heartbeat { instance, state, faults, consistency } => {
                (HEARTBEAT, [instance, u16::from_le_bytes([state.0, faults.0]), consistency])
            }
            Self::Shutdown { class, instance, code } => (SHUTDOWN, [class, instance, code]),
        };
        writer.byte(service).bytes(words.map(u16::to_le_bytes).as_flattened());
    }
}

fn notice(body: &[u8]) -> Parsed<'_, Notice> {
    match byte(body)? {
        (input, HEARTBEAT) => (le_u16, byte.map(DeviceState), byte.map(Faults), le_u16)
            .map(|(instance, state, faults, consistency)| Notice::Heartbeat {
                instance,
                state,
                faults,
                consistency,
            })
            .parse(input),
        (input, SHUTDOWN) => (le_u16, le_u16, le_u16)
            .map(|(class, instance, code)| Notice::Shutdown { class, instance, code })
            .parse(input),
        (_, found) => fail(body, Error::new(ErrorKind::Service).with_found(found)),
    }
}
