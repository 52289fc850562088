//! Bytes to envelopes and back: the packet `21 02 80 03 68 01 B9 00 A7`, and ACK, NAK and ENQ.

mod damage;
mod framing;
mod parse;

use codec_core::{Direction, checked_integer, flag_set, writer::Writer};
pub use framing::{Deframer, Framing};
pub(crate) use parse::packet_len;

use crate::{Error, ErrorKind};

checked_integer! {
    /// Whom a packet is for: its MacID. The checksum does not cover it.
    pub struct Address(u8) in 0 | 0x20..=0xEF | 0xFF, else ErrorKind::Address;
}

impl Address {
    /// The bus master, to which every reply goes.
    pub const HOST: Self = Self(0);
    /// The address of a new device.
    pub const FACTORY: Self = Self(0x3F);
    /// Every device acts and answers, so it is of use only with one device on the line.
    pub const BROADCAST: Self = Self(0xFF);
}

flag_set! {
    /// Quirks of real devices and lines that a host lets through on request.
    pub struct Tolerances(u8) {
        /// A device refuses with a NAK alone, with no ACK before it.
        LONE_NAK = 1, "lone-nak";
        /// Line turnaround puts `00` or `FF` around the parts of an answer.
        TURNAROUND_NOISE = 2, "turnaround-noise";
    }
}

/// What a request asks for. A reply repeats it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[repr(u8)]
pub enum Service {
    /// One value.
    Read = 0x80,
    /// A new value.
    Write = 0x81,
    /// A stream of samples.
    Monitor = 0x82,
}

impl Service {
    #[inline]
    fn from_byte(byte: u8) -> Option<Self> {
        match byte {
            0x80 => Some(Self::Read),
            0x81 => Some(Self::Write),
            0x82 => Some(Self::Monitor),
            _ => None,
        }
    }
}

/// A frame of one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[repr(u8)]
pub enum Control {
    /// The host wants more samples.
    Enq = 0x05,
    /// A packet has arrived. A device's second ACK says that a write is done.
    Ack = 0x06,
    /// The device refuses. This is not ASCII's NAK, which is 0x15.
    Nak = 0x16,
}

impl Control {
    #[inline]
    fn from_byte(byte: u8) -> Option<Self> {
        match byte {
            0x05 => Some(Self::Enq),
            0x06 => Some(Self::Ack),
            0x16 => Some(Self::Nak),
            _ => None,
        }
    }
}

/// Where an attribute is in a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
// Word-aligned, so that a Cortex-M0 moves it in a register and not through `memcpy`.
#[repr(align(4))]
pub struct Path {
    /// The kind of object.
    pub class: u8,
    /// Which object of the class; 0 is the class itself.
    pub instance: u8,
    /// Which of the object's values.
    pub attribute: u8,
}

impl Path {
    /// The path with these numbers.
    pub const fn new(class: u8, instance: u8, attribute: u8) -> Self {
        Self { class, instance, attribute }
    }
}

/// A request, or with [`Address::HOST`] a reply.
///
/// This layer sends whatever it is given. The guards on purge and calibration are those of
/// [`Request`](crate::Request).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Packet<'a> {
    /// Whom it is for.
    pub address: Address,
    /// What is asked for.
    pub service: Service,
    /// The attribute concerned.
    pub path: Path,
    /// The value, least significant byte first.
    pub data: &'a [u8],
}

impl Packet<'_> {
    /// The most data in a packet. Firmware up to 3.21 uses 30 bytes at most.
    pub const MAX_DATA: usize = u8::MAX as usize - PATH_LEN;
    /// The longest packet.
    pub const MAX_LEN: usize = Self::len_for(u8::MAX);
    /// A packet with no data.
    pub(crate) const MIN_LEN: usize = HEADER_LEN + PATH_LEN + TRAILER_LEN;

    /// The length of a packet whose header has this count.
    #[inline]
    pub(crate) const fn len_for(count: u8) -> usize {
        (count as usize).wrapping_add(HEADER_LEN + TRAILER_LEN)
    }

    /// Who sent it.
    pub fn direction(&self) -> Direction {
        if self.address == Address::HOST { Direction::Device } else { Direction::Host }
    }

    /// Writes the packet to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let Ok(count) = u8::try_from(self.data.len().wrapping_add(PATH_LEN)) else {
            let error = Error::new(ErrorKind::TooLong).with_expected(Self::MAX_DATA);
            return Err(error.with_found(self.data.len()));
        };
        let Path { class, instance, attribute } = self.path;
        Writer::new(buffer)
            .bytes(&[self.address.0, STX, self.service as u8, count, class, instance, attribute])
            .bytes(self.data)
            .bytes(&[PAD, self.checksum(count)])
            .finish()
    }

    #[inline]
    fn checksum(&self, count: u8) -> u8 {
        let Path { class, instance, attribute } = self.path;
        sum(&[STX, self.service as u8, count, class, instance, attribute, sum(self.data)])
    }
}

/// Anything on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Frame<'a> {
    /// A request or reply.
    Packet(Packet<'a>),
    /// ACK, NAK or ENQ.
    Control(Control),
}

impl Frame<'_> {
    /// The longest frame.
    pub const MAX_LEN: usize = Packet::MAX_LEN;

    /// Writes the frame to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        match self {
            Self::Packet(packet) => packet.encode(buffer),
            Self::Control(control) => Writer::new(buffer).byte(*control as u8).finish(),
        }
    }
}

pub(crate) const STX: u8 = 0x02;
pub(crate) const PAD: u8 = 0x00;
/// Address, STX, service and count.
pub(crate) const HEADER_LEN: usize = 4;
pub(crate) const PATH_LEN: usize = 3;
/// Pad and checksum.
pub(crate) const TRAILER_LEN: usize = 2;

#[inline]
pub(crate) fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// What a line makes of a driver that is switched on or off.
#[inline]
pub(crate) fn is_turnaround_noise(byte: u8) -> bool {
    matches!(byte, 0x00 | 0xFF)
}
