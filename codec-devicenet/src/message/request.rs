//! An explicit request, in each body format.

use codec_core::{
    grammar::{byte, fail, le_u16, take},
    writer::Writer,
};
use nom::Parser;

use super::{BodyFormat, RESPONSE, Service};
use crate::{
    Error, ErrorKind,
    error::{Parsed, rest, whole},
};

const CLASS_SEGMENT: u8 = 0x20;
const INSTANCE_SEGMENT: u8 = 0x24;
const ATTRIBUTE_SEGMENT: u8 = 0x30;

/// What a request is addressed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Path {
    /// The kind of object.
    pub class: u16,
    /// Which one of its kind; 0 is the class itself.
    pub instance: u16,
    /// Present for `Get_Attribute_Single` and `Set_Attribute_Single`, and for no other service.
    pub attribute: Option<u8>,
}

impl Path {
    /// An object as a whole.
    pub const fn object(class: u16, instance: u16) -> Self {
        Self { class, instance, attribute: None }
    }

    /// One attribute of an object.
    pub const fn attribute(class: u16, instance: u16, attribute: u8) -> Self {
        Self { class, instance, attribute: Some(attribute) }
    }
}

/// What a client asks of a server.
///
/// A decoded request borrows its data, as `Request<&[u8]>`. One that is built may own it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Request<D> {
    /// What is to be done.
    pub service: Service,
    /// To what.
    pub path: Path,
    /// The bytes after the path.
    pub data: D,
}

impl Request<[u8; 0]> {
    /// `Get_Attribute_Single`, by number.
    pub const fn get(class: u16, instance: u16, attribute: u8) -> Self {
        let path = Path::attribute(class, instance, attribute);
        Self { service: Service::GET_ATTRIBUTE_SINGLE, path, data: [] }
    }
}

impl<D: AsRef<[u8]>> Request<D> {
    /// `Set_Attribute_Single`, by number.
    pub const fn set(class: u16, instance: u16, attribute: u8, data: D) -> Self {
        let path = Path::attribute(class, instance, attribute);
        Self { service: Service::SET_ATTRIBUTE_SINGLE, path, data }
    }

    /// The same request, with its data borrowed.
    #[inline]
    pub fn borrowed(&self) -> Request<&[u8]> {
        Request { service: self.service, path: self.path, data: self.data.as_ref() }
    }

    /// Writes the body, from the service byte on, and returns its length.
    ///
    /// # Errors
    /// A class or instance that does not fit `format` is refused, never truncated.
    #[inline]
    pub fn encode(&self, format: BodyFormat, buffer: &mut [u8]) -> Result<usize, Error> {
        encode(&self.borrowed(), format, buffer)
    }
}

impl<'a> Request<&'a [u8]> {
    /// Decodes a whole body, from the service byte on.
    #[inline]
    pub fn decode(body: &'a [u8], format: BodyFormat) -> Result<Self, Error> {
        whole(body, request(body, format))
    }
}

/// Whether the class and the instance take 16 bits.
#[inline]
fn widths(format: BodyFormat) -> Option<(bool, bool)> {
    match format {
        BodyFormat::CLASS_8_INSTANCE_8 => Some((false, false)),
        BodyFormat::CLASS_8_INSTANCE_16 => Some((false, true)),
        BodyFormat::CLASS_16_INSTANCE_16 => Some((true, true)),
        BodyFormat::CLASS_16_INSTANCE_8 => Some((true, false)),
        _ => None,
    }
}

#[inline]
fn unusable(format: BodyFormat) -> Error {
    Error::new(ErrorKind::BodyFormat).with_found(format.0)
}

#[inline]
fn request(body: &[u8], format: BodyFormat) -> Parsed<'_, Request<&[u8]>> {
    let (input, code) = byte(body)?;
    if code & RESPONSE != 0 {
        return fail(body, Error::new(ErrorKind::ResponseBit).with_found(code));
    }
    let service = Service(code);
    let (input, path) = match widths(format) {
        Some(widths) => numbers(input, widths, service)?,
        None if format == BodyFormat::PATH => segments(input, service)?,
        None => return fail(input, unusable(format)),
    };
    rest.map(|data| Request { service, path, data }).parse(input)
}

#[inline]
fn numbers(input: &[u8], widths: (bool, bool), service: Service) -> Parsed<'_, Path> {
    let number = |input, wide| if wide { le_u16(input) } else { byte.map(u16::from).parse(input) };
    let (input, class) = number(input, widths.0)?;
    let (input, instance) = number(input, widths.1)?;
    if !service.has_attribute() {
        return Ok((input, Path::object(class, instance)));
    }
    byte.map(|attribute| Path::attribute(class, instance, attribute)).parse(input)
}

fn segments(input: &[u8], service: Service) -> Parsed<'_, Path> {
    let (path, words) = byte(input)?;
    let (after, segments) = take(usize::from(words) << 1)(path)?;
    match (segments, service.has_attribute()) {
        (&[CLASS_SEGMENT, class, INSTANCE_SEGMENT, instance], false) => {
            Ok((after, Path::object(class.into(), instance.into())))
        }
        (&[CLASS_SEGMENT, class, INSTANCE_SEGMENT, instance, ATTRIBUTE_SEGMENT, id], true) => {
            Ok((after, Path::attribute(class.into(), instance.into(), id)))
        }
        _ => fail(path, unusable(BodyFormat::PATH)),
    }
}

fn encode(request: &Request<&[u8]>, format: BodyFormat, buffer: &mut [u8]) -> Result<usize, Error> {
    let Request { service, path, data } = *request;
    if service.0 & RESPONSE != 0 {
        return Err(Error::new(ErrorKind::Service).with_found(service.0));
    }
    if service.has_attribute() != path.attribute.is_some() {
        return Err(Error::new(ErrorKind::Attribute).with_found(service.0));
    }
    let segmented = format == BodyFormat::PATH;
    let (wide_class, wide_instance) =
        widths(format).or(segmented.then_some((false, false))).ok_or(unusable(format))?;
    let mut writer = Writer::new(buffer);
    writer.byte(service.0);
    if segmented {
        writer.byte(if path.attribute.is_some() { 3 } else { 2 });
    }
    let mut field = |segment, number: u16, wide| {
        if segmented {
            writer.byte(segment);
        }
        match number.to_le_bytes() {
            [low, high] if wide => writer.byte(low).byte(high),
            [low, 0] => writer.byte(low),
            _ => {
                return Err(Error::new(ErrorKind::Address).with_expected(0xFF).with_found(number));
            }
        };
        Ok(())
    };
    field(CLASS_SEGMENT, path.class, wide_class)?;
    field(INSTANCE_SEGMENT, path.instance, wide_instance)?;
    if let Some(attribute) = path.attribute {
        field(ATTRIBUTE_SEGMENT, attribute.into(), false)?;
    }
    writer.bytes(data).finish()
}
