//! The grammar of a frame.

use codec_core::{
    Outcome,
    grammar::{self, array, byte_as, literal, outcome, take},
};
use nom::{
    Parser,
    branch::alt,
    sequence::{preceded, terminated},
};

use super::{Address, Control, Frame, PAD, PATH_LEN, Packet, Path, STX, Service};
use crate::ErrorKind;

type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

impl<'a> Frame<'a> {
    /// Decodes the frame at the front of `input`, which must be where a frame begins.
    ///
    /// To go on after an error, use a [`Deframer`](super::Deframer): stepping a byte at a time
    /// would take the data of a damaged packet for ACKs.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        outcome(input, frame(input))
    }
}

impl<'a> Packet<'a> {
    /// Decodes the packet at the front of `input`.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        outcome(input, packet(input))
    }
}

/// The length of the packet that `input` begins, if it has a whole and sound header.
#[inline]
pub(crate) fn packet_len(input: &[u8]) -> Option<usize> {
    header(input).ok().map(|(_, (_, _, count))| Packet::len_for(count))
}

#[inline]
fn frame(input: &[u8]) -> Parsed<'_, Frame<'_>> {
    let control = byte_as(ErrorKind::Address, Control::from_byte);
    alt((control.map(Frame::Control), packet.map(Frame::Packet))).parse(input)
}

#[inline]
fn packet(input: &[u8]) -> Parsed<'_, Packet<'_>> {
    let (rest, (address, service, count)) = header(input)?;
    let path = array.map(|[class, instance, attribute]| Path { class, instance, attribute });
    let data = take(usize::from(count).wrapping_sub(PATH_LEN));
    let (rest, (path, data)) =
        terminated((path, data), literal(PAD, ErrorKind::Pad)).parse(rest)?;
    let packet = Packet { address, service, path, data };
    literal(packet.checksum(count), ErrorKind::Checksum).map(|()| packet).parse(rest)
}

#[inline]
fn header(input: &[u8]) -> Parsed<'_, (Address, Service, u8)> {
    let address = byte_as(ErrorKind::Address, |byte| Address::new(byte).ok());
    let service = byte_as(ErrorKind::Service, Service::from_byte);
    let count =
        byte_as(ErrorKind::Count, |count| (usize::from(count) >= PATH_LEN).then_some(count));
    (address, preceded(literal(STX, ErrorKind::Stx), service), count).parse(input)
}
