//! A frame of an explicit connection: a header, then a body, a fragment or an acknowledgement.

use codec_core::{
    code_set,
    grammar::{array, byte},
    writer::Writer,
};
use nom::{Parser, combinator::peek};

use super::{
    CanFrame, Count, Fragment, Id, Mac, Position, Tolerances, finish, fits, fragment::fragment,
};
use crate::{
    Error, ErrorKind,
    error::{Parsed, rest, whole},
};

const FRAGMENTED: u8 = 0x80;
const XID: u8 = 0x40;
const ACK: u8 = 0xC0;

/// The first byte of an explicit frame, less the bit that marks a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Header {
    /// The transaction ID. A response and an acknowledgement repeat it.
    pub xid: bool,
    /// The party that the identifier does not name: in the predefined set, always the master.
    pub mac: Mac,
}

impl Header {
    #[inline]
    pub(crate) const fn from_byte(byte: u8) -> Self {
        Self { xid: byte & XID != 0, mac: Mac::low_bits(byte) }
    }

    #[inline]
    pub(crate) const fn byte(self) -> u8 {
        self.mac.get().wrapping_add(if self.xid { XID } else { 0 })
    }
}

code_set! {
    /// What the receiver of a fragment says of it.
    pub struct AckStatus(u8) {
        SUCCESS = 0, "success";
        TOO_MUCH_DATA = 1, "too much data";
    }
}

/// What follows the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Part<'a> {
    /// A whole body of 1 to 7 bytes, for [`Request`](crate::Request) or
    /// [`Response`](crate::Response) to decode.
    Whole(&'a [u8]),
    /// A piece of a longer body.
    Fragment(Fragment<'a>),
    /// The receiver's answer to the fragment with this count.
    Ack(Count, AckStatus),
}

impl<'a> Part<'a> {
    pub(crate) const MAX_WHOLE: usize = 7;

    /// The parts that carry `body`: itself if it fits one frame, or else its fragments.
    pub fn split(body: &'a [u8]) -> impl Iterator<Item = Self> {
        let whole = (body.len() <= Self::MAX_WHOLE).then_some(Self::Whole(body));
        let fragments = Fragment::pieces(body, Fragment::EXPLICIT_DATA).map(Self::Fragment);
        whole.into_iter().chain(fragments.take_while(move |_| whole.is_none()))
    }
}

/// The data bytes of a frame on an explicit connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Explicit<'a> {
    /// Whom it concerns.
    pub header: Header,
    /// What it carries.
    pub part: Part<'a>,
}

impl<'a> Explicit<'a> {
    /// Decodes the data bytes of a frame, strictly.
    #[inline]
    pub fn decode(data: &'a [u8]) -> Result<Self, Error> {
        Self::decode_with(data, Tolerances::NONE)
    }

    /// Decodes with `allowed` turned on. [`Explicit::tolerances`] reports those that were needed.
    #[inline]
    pub fn decode_with(data: &'a [u8], allowed: Tolerances) -> Result<Self, Error> {
        fits(data.len())?;
        whole(data, explicit(data, allowed))
    }

    /// The tolerances without which it does not decode.
    #[inline]
    pub fn tolerances(&self) -> Tolerances {
        match self.part {
            Part::Fragment(Fragment { position: Position::First, count: Count::ONLY, .. }) => {
                Tolerances::SINGLE_FRAGMENT
            }
            _ => Tolerances::NONE,
        }
    }

    /// Writes the data bytes to the front of `buffer`, and returns their number.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer)?;
        finish(&writer)
    }

    /// `None` if it does not fit a frame.
    pub(crate) fn to_can(self, id: Id) -> Option<CanFrame> {
        CanFrame::build(id, |buffer| self.encode(buffer)).ok()
    }

    #[inline]
    pub(super) fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let header = self.header.byte();
        let fragmented = header.wrapping_add(FRAGMENTED);
        match self.part {
            Part::Whole([]) => return Err(ErrorKind::TooShort.into()),
            Part::Whole(body) => writer.byte(header).bytes(body),
            Part::Fragment(fragment) => return fragment.write(writer.byte(fragmented)),
            Part::Ack(count, status) => {
                writer.bytes(&[fragmented, ACK.wrapping_add(count.get()), status.0])
            }
        };
        Ok(())
    }
}

#[inline]
fn explicit(input: &[u8], allowed: Tolerances) -> Parsed<'_, Explicit<'_>> {
    let (input, (first, second)) = (byte, peek(byte)).parse(input)?;
    let (input, part) = match (first, second) {
        (..FRAGMENTED, _) => rest.map(Part::Whole).parse(input)?,
        (_, ACK..) => array
            .map(|[count, status]| Part::Ack(Count::low_bits(count), AckStatus(status)))
            .parse(input)?,
        _ => {
            let (input, fragment) = fragment(input, allowed.contains(Tolerances::SINGLE_FRAGMENT))?;
            (input, Part::Fragment(fragment))
        }
    };
    Ok((input, Explicit { header: Header::from_byte(first), part }))
}
