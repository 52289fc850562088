//! The grammar of a frame.

use codec_core::{
    Outcome,
    grammar::{self, array, byte, byte_as, fail, literal, outcome, take},
};

use super::{Address, Control, Frame, PAD, PATH_LEN, Packet, Path, STX, Service};
use crate::{Error, ErrorKind};

type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

impl<'a> Frame<'a> {
    /// Decodes the frame at the front of `input`, which must be where a frame begins.
    ///
    /// To go on after an error, use a [`Deframer`](super::Deframer): stepping a byte at a time
    /// would take the data of a damaged packet for ACKs.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        match input.first().copied().and_then(Control::from_byte) {
            Some(control) => Outcome::Complete(Self::Control(control), 1),
            None => Packet::decode(input).map(Self::Packet),
        }
    }
}

impl<'a> Packet<'a> {
    /// Decodes the packet at the front of `input`.
    #[inline]
    pub fn decode(input: &'a [u8]) -> Outcome<Self, ErrorKind> {
        outcome(input, packet(input))
    }
}

#[inline]
fn packet(input: &[u8]) -> Parsed<'_, Packet<'_>> {
    let (rest, address) = byte_as(ErrorKind::Address, |byte| Address::new(byte).ok())(input)?;
    let (rest, ()) = literal(STX, ErrorKind::Stx)(rest)?;
    let (rest, service) = byte_as(ErrorKind::Service, Service::from_byte)(rest)?;
    let (rest, (count, data_len)) = byte_as(ErrorKind::Count, |count| {
        usize::from(count).checked_sub(PATH_LEN).map(|data_len| (count, data_len))
    })(rest)?;
    let (rest, [class, instance, attribute]) = array(rest)?;
    let (rest, data) = take(data_len)(rest)?;
    let (tail, ()) = literal(PAD, ErrorKind::Pad)(rest)?;
    let (rest, found) = byte(tail)?;

    let packet = Packet { address, service, path: Path { class, instance, attribute }, data };
    match packet.checksum(count) {
        expected if expected == found => Ok((rest, packet)),
        expected => {
            fail(tail, Error::new(ErrorKind::Checksum).with_expected(expected).with_found(found))
        }
    }
}
