//! Packed EPATH: logical segments with no pad byte, unlike EtherNet/IP's.

use core::fmt;

use codec_core::{
    grammar::{byte, fail, le_u16, le_u32},
    writer::Writer,
};
use nom::Parser;

use super::sealed::Wire;
use crate::{Error, ErrorKind, error::Parsed};

const CLASS: u8 = 0x20;
const INSTANCE: u8 = 0x24;
const MEMBER: u8 = 0x28;
const CONNECTION_POINT: u8 = 0x2C;
const ATTRIBUTE: u8 = 0x30;
/// The bits of a segment's first byte that say whether 8, 16 or 32 bits follow.
const WIDTH: u8 = 0x03;

const ASSEMBLY_CLASS: Segment = Segment::Class(4);
const ASSEMBLY_DATA: Segment = Segment::Attribute(3);

/// One step of an [`EPath`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Segment {
    /// A kind of object.
    Class(u16),
    /// One object of that kind.
    Instance(u32),
    /// An element of an attribute.
    Member(u32),
    /// A connection point.
    ConnectionPoint(u32),
    /// An attribute.
    Attribute(u16),
}

impl Segment {
    fn parts(self) -> (u8, u32) {
        match self {
            Self::Class(number) => (CLASS, number.into()),
            Self::Instance(number) => (INSTANCE, number),
            Self::Member(number) => (MEMBER, number),
            Self::ConnectionPoint(number) => (CONNECTION_POINT, number),
            Self::Attribute(number) => (ATTRIBUTE, number.into()),
        }
    }
}

fn segment(input: &[u8]) -> Parsed<'_, Segment> {
    let (rest, first) = byte(input)?;
    let unknown = Error::new(ErrorKind::Segment).with_found(first);
    let short = |rest| match first & WIDTH {
        0 => byte.map(u16::from).parse(rest),
        1 => le_u16(rest),
        _ => fail(input, unknown),
    };
    let long = |rest| match first & WIDTH {
        2 => le_u32(rest),
        _ => short.map(u32::from).parse(rest),
    };
    match first & !WIDTH {
        CLASS => short.map(Segment::Class).parse(rest),
        INSTANCE => long.map(Segment::Instance).parse(rest),
        MEMBER => long.map(Segment::Member).parse(rest),
        CONNECTION_POINT => long.map(Segment::ConnectionPoint).parse(rest),
        ATTRIBUTE => short.map(Segment::Attribute).parse(rest),
        _ => fail(input, unknown),
    }
}

/// A path of up to four logical segments. Each is read in any width, and written in the narrowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct EPath([Option<Segment>; 4]);

impl EPath {
    /// The path of a connection that carries nothing.
    pub const EMPTY: Self = Self([None; 4]);

    /// The path of an assembly's data, such as `20 04 24 05 30 03`.
    pub const fn of_assembly(instance: u16) -> Self {
        let instance = Segment::Instance(instance as u32);
        Self([Some(ASSEMBLY_CLASS), Some(instance), Some(ASSEMBLY_DATA), None])
    }

    /// The assembly whose data it leads to, if it does.
    pub fn assembly(&self) -> Option<u16> {
        match self.0 {
            [Some(ASSEMBLY_CLASS), Some(Segment::Instance(number)), Some(ASSEMBLY_DATA), None] => {
                number.try_into().ok()
            }
            _ => None,
        }
    }

    /// The path with one more segment. A fifth is refused.
    pub fn then(mut self, segment: Segment) -> Result<Self, Error> {
        let free = self.0.iter_mut().find(|slot| slot.is_none());
        *free.ok_or(ErrorKind::Segment)? = Some(segment);
        Ok(self)
    }

    /// The segments, in order.
    pub fn segments(&self) -> impl Iterator<Item = Segment> + use<> {
        self.0.into_iter().flatten()
    }
}

/// As in `class 0x04 instance 0x05 attribute 0x03`.
impl fmt::Display for EPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for segment in self.segments() {
            let name = match segment {
                Segment::Class(_) => "class",
                Segment::Instance(_) => "instance",
                Segment::Member(_) => "member",
                Segment::ConnectionPoint(_) => "point",
                Segment::Attribute(_) => "attribute",
            };
            write!(f, "{separator}{name} 0x{:02X}", segment.parts().1)?;
            separator = " ";
        }
        Ok(())
    }
}

impl Wire<'_> for EPath {
    type Room = [u8; 20];

    fn parse(mut input: &[u8]) -> Parsed<'_, Self> {
        let mut path = Self::EMPTY;
        while !input.is_empty() {
            let (rest, segment) = segment(input)?;
            path = path.then(segment).or_else(|error| fail(input, error))?;
            input = rest;
        }
        Ok((input, path))
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        for (kind, number) in self.segments().map(Segment::parts) {
            match number.to_le_bytes() {
                [low, 0, 0, 0] => writer.byte(kind).byte(low),
                [low, high, 0, 0] => writer.byte(kind.wrapping_add(1)).bytes(&[low, high]),
                all => writer.byte(kind.wrapping_add(2)).bytes(&all),
            };
        }
        Ok(())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for EPath {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut segments = <[Option<Segment>; 4]>::deserialize(from)?.into_iter().flatten();
        segments.try_fold(Self::EMPTY, Self::then).map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for EPath {
    fn arbitrary(source: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let mut segments = source.arbitrary::<[Option<Segment>; 4]>()?.into_iter().flatten();
        segments.try_fold(Self::EMPTY, Self::then).map_err(|_| arbitrary::Error::IncorrectFormat)
    }
}
