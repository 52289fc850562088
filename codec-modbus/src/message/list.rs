//! The groups inside file and identification messages.

use codec_core::{
    grammar::{be_u16, byte, fail, literal, take},
    writer::Writer,
};
use nom::Parser;

use super::{
    DeviceObjectId, Registers,
    fields::{check_quantity, checked, count, counted, like_a_list, write_words},
};
use crate::{Error, ErrorKind, Parsed};

const REFERENCE_TYPE: u8 = 6;
const LAST_RECORD: u16 = 9999;
/// What fills a reply.
const MAX_FILE_REGISTERS: u16 = 124;

/// One stretch of a file to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FileRead {
    /// From 1.
    pub file: u16,
    /// The first record, 0 to 9999. A record is one register.
    pub record: u16,
    /// How many records.
    pub quantity: u16,
}

/// One stretch of a file to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FileWrite<'a> {
    /// From 1.
    pub file: u16,
    /// The first record, 0 to 9999.
    pub record: u16,
    /// One for each record.
    pub registers: Registers<'a>,
}

/// One item of a device's identification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DeviceObject<'a> {
    /// What it is.
    pub id: DeviceObjectId,
    /// ASCII text, for the objects that have a name.
    pub value: &'a [u8],
}

/// Groups of one kind, borrowed from a frame or from the caller: `List::from(&[first, second])`.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct List<'a, T> {
    // One of the two is empty.
    wire: &'a [u8],
    items: &'a [T],
}

pub trait Item<'a>: Copy + Eq + core::fmt::Debug + 'a {
    fn parse(input: &'a [u8]) -> Parsed<'a, Self>;
    fn write(&self, writer: &mut Writer<'_>);
}

impl<'a, T: Item<'a>> List<'a, T> {
    /// Each group, in order.
    pub fn iter(&self) -> impl Iterator<Item = T> + Clone + use<'a, T> {
        let mut rest = self.wire;
        let parsed = core::iter::from_fn(move || {
            let item;
            (rest, item) = T::parse(rest).ok()?;
            Some(item)
        });
        parsed.chain(self.items.iter().copied())
    }

    /// Groups, for as long as `more` says so, given how many have come and how many bytes.
    fn parse_while(input: &'a [u8], more: impl Fn(usize, usize) -> bool) -> Parsed<'a, Self> {
        let (mut rest, mut groups) = (input, 0_usize);
        let used = |rest: &[u8]| input.len().wrapping_sub(rest.len());
        while more(groups, used(rest)) {
            (rest, groups) = (T::parse(rest)?.0, groups.wrapping_add(1));
        }
        take(used(rest)).map(|wire| Self { wire, items: &[] }).parse(input)
    }

    /// A number of groups, and so many.
    pub(super) fn parse_numbered(input: &'a [u8]) -> Parsed<'a, Self> {
        let (rest, number) = byte(input)?;
        Self::parse_while(rest, |groups, _| groups < number.into())
    }

    /// A byte count, and the groups that fill it.
    pub(super) fn parse_counted(input: &'a [u8]) -> Parsed<'a, Self> {
        let (body, count) = byte(input)?;
        let wrong = Error::new(ErrorKind::ByteCount).with_found(count);
        match Self::parse_while(body, |_, used| used < count.into()) {
            Ok((_, list)) if count == 0 || list.wire.len() != count.into() => fail(input, wrong),
            Err(cause) if cause.is_incomplete() && body.len() >= count.into() => fail(input, wrong),
            parsed => parsed,
        }
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>) {
        self.iter().for_each(|item| item.write(writer));
    }

    pub(super) fn write_counted(&self, writer: &mut Writer<'_>) {
        let mut counter = Writer::new(&mut []);
        self.write(&mut counter);
        self.write(writer.byte(count(counter.position())));
    }
}

impl<'a> Item<'a> for FileRead {
    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let (at_file, ()) = literal(REFERENCE_TYPE, ErrorKind::ReferenceType)(input)?;
        let (at_record, file) = be_u16(at_file)?;
        if file == 0 {
            return fail(at_file, Error::new(ErrorKind::FileNumber).with_expected(1).with_found(0));
        }
        let (at_quantity, record) = be_u16(at_record)?;
        let (rest, quantity) = be_u16(at_quantity)?;
        checked(at_quantity, check_quantity(quantity.into(), MAX_FILE_REGISTERS))?;
        let last = u32::from(record).wrapping_add(quantity.into()).wrapping_sub(1);
        if last > LAST_RECORD.into() {
            let error = Error::new(ErrorKind::RecordNumber).with_expected(LAST_RECORD);
            return fail(at_record, error.with_found(last));
        }
        Ok((rest, Self { file, record, quantity }))
    }

    fn write(&self, writer: &mut Writer<'_>) {
        write_words(writer.byte(REFERENCE_TYPE), &[self.file, self.record, self.quantity]);
    }
}

impl<'a> Item<'a> for FileWrite<'a> {
    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let (rest, FileRead { file, record, quantity }) = FileRead::parse(input)?;
        let (rest, bytes) = take(usize::from(quantity).wrapping_mul(2))(rest)?;
        Ok((rest, Self { file, record, registers: Registers::of(bytes) }))
    }

    fn write(&self, writer: &mut Writer<'_>) {
        let quantity = count(self.registers.len()).into();
        FileRead { file: self.file, record: self.record, quantity }.write(writer);
        self.registers.write(writer);
    }
}

/// What one [`FileRead`] gave.
impl<'a> Item<'a> for Registers<'a> {
    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let (rest, group) = counted(|count| count >= 3 && count & 1 == 1)(input)?;
        literal(REFERENCE_TYPE, ErrorKind::ReferenceType)(byte(input)?.0)?;
        Ok((rest, Self::of(byte(group)?.0)))
    }

    fn write(&self, writer: &mut Writer<'_>) {
        Self::write(self, writer.bytes(&[count(self.byte_len()) | 1, REFERENCE_TYPE]));
    }
}

impl<'a> Item<'a> for DeviceObject<'a> {
    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let object = |(id, value)| Self { id: DeviceObjectId(id), value };
        (byte, counted(|_| true)).map(object).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) {
        writer.bytes(&[self.id.0, count(self.value.len())]).bytes(self.value);
    }
}

impl<'a, T> From<&'a [T]> for List<'a, T> {
    fn from(items: &'a [T]) -> Self {
        Self { wire: &[], items }
    }
}

impl<'a, T, const N: usize> From<&'a [T; N]> for List<'a, T> {
    fn from(items: &'a [T; N]) -> Self {
        Self { wire: &[], items }
    }
}

like_a_list!(['a, T: Item<'a>] List<'a, T>);

#[cfg(feature = "serde")]
impl<'a, T: Item<'a> + serde::Serialize> serde::Serialize for List<'a, T> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        super::fields::serialize_list(to, self.iter().count(), self.iter())
    }
}

/// The groups at the front of the bytes, as a borrowed list has nowhere to keep others.
#[cfg(feature = "arbitrary")]
impl<'a, T: Item<'a>> arbitrary::Arbitrary<'a> for List<'a, T> {
    fn arbitrary(source: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        source.arbitrary().map(|wire| Self { wire, items: &[] })
    }
}
