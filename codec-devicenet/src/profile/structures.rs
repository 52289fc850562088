//! The values that have several parts.

use core::fmt;

use codec_core::{
    grammar::{array, byte, byte_as, fail, le_u16, take},
    writer::Writer,
};
use nom::Parser;

use super::{
    Format,
    common::CommonExceptions,
    format::{Bits, Described},
};
use crate::{
    Choice, Error, ErrorKind, Mac,
    cip::{Number, Quantity, ShortString, Unit, sealed::Wire},
    error::Parsed,
};

/// A little-endian number of `size` bytes.
pub(super) fn bits(input: &[u8], size: usize) -> Parsed<'_, u32> {
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |high, &low| high << 8 | u32::from(low));
    take(size).map(number).parse(input)
}

/// The revision of a device or its firmware.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Revision {
    /// Counts changes of function.
    pub major: u8,
    /// Counts fixes.
    pub minor: u8,
}

/// As in `1.002`, the way the devices spell it themselves.
impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:03}", self.major, self.minor)
    }
}

impl Wire<'_> for Revision {
    type Room = [u8; 2];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        array.map(|[major, minor]| Self { major, minor }).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.byte(self.major).byte(self.minor);
        Ok(())
    }
}

/// Which connections of a slave are allocated, and to whom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ownership {
    /// The connections.
    pub connections: Choice,
    /// Their master, unless the slave is free.
    pub master: Option<Mac>,
}

const NO_MASTER: u8 = 0xFF;

impl Wire<'_> for Ownership {
    type Room = [u8; 2];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let master = byte_as(ErrorKind::Mac, |byte| match byte {
            NO_MASTER => Some(None),
            mac => Mac::new(mac).ok().map(Some),
        });
        (Choice::parse, master)
            .map(|(connections, master)| Self { connections, master })
            .parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        writer.byte(self.connections.0).byte(self.master.map_or(NO_MASTER, Mac::get));
        Ok(())
    }
}

/// A REAL that brings its unit along.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Amount {
    /// How many.
    pub number: f32,
    /// Of what.
    pub unit: Unit,
}

impl From<Amount> for Quantity {
    fn from(amount: Amount) -> Self {
        Self::real(amount.number, amount.unit)
    }
}

impl Wire<'_> for Amount {
    type Room = [u8; 6];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        (f32::parse, Unit::parse).map(|(number, unit)| Self { number, unit }).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.number.write(writer)?;
        self.unit.write(writer)
    }

    fn measure(&self) -> Number {
        self.number.finite_or(self.unit.measure())
    }
}

/// One point of a gas table's curve. The manual gives neither part a unit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CalibrationPoint {
    /// What the sensor reads.
    pub sensor: f32,
    /// The flow that this means.
    pub flow: f32,
}

impl Wire<'_> for CalibrationPoint {
    type Room = [u8; 8];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        (f32::parse, f32::parse).map(|(sensor, flow)| Self { sensor, flow }).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.sensor.write(writer)?;
        self.flow.write(writer)
    }

    fn measure(&self) -> Number {
        self.sensor.finite_or(self.flow.measure())
    }
}

trait Part {
    /// The measure of a structure: this part if it is NaN or infinite, so that it is refused.
    fn finite_or(self, other: Number) -> Number;
}

impl Part for f32 {
    fn finite_or(self, other: Number) -> Number {
        self.measure().finite().map_or(self.measure(), |_| other)
    }
}

/// One gas table that an ALTA holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GasEntry {
    /// The table: an instance of the gas calibration object.
    pub instance: u16,
    /// The SEMI number of its gas.
    pub gas: u16,
    /// The sensor that it is for, always 1.
    pub sensor: u16,
}

const ENTRY_LEN: usize = 6;

fn entry(input: &[u8]) -> Parsed<'_, GasEntry> {
    let entry = |(instance, gas, sensor)| GasEntry { instance, gas, sensor };
    (le_u16, le_u16, le_u16).map(entry).parse(input)
}

/// The gas tables that an ALTA holds.
///
/// The manual gives the count one byte in one place and two in another. Both are read, since the
/// length tells them apart, and two are written.
#[derive(Clone, Copy, Debug)]
pub struct GasList<'a> {
    built: &'a [GasEntry],
    received: &'a [u8],
}

impl<'a> GasList<'a> {
    /// A list for a slave to send.
    pub const fn new(entries: &'a [GasEntry]) -> Self {
        Self { built: entries, received: &[] }
    }

    /// The tables, in order.
    pub fn entries(&self) -> impl Iterator<Item = GasEntry> + use<'a> {
        let received = self.received.chunks(ENTRY_LEN).filter_map(|bytes| entry(bytes).ok());
        self.built.iter().copied().chain(received.map(|(_, entry)| entry))
    }
}

impl PartialEq for GasList<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.entries().eq(other.entries())
    }
}

impl Eq for GasList<'_> {}

#[cfg(feature = "defmt")]
impl defmt::Format for GasList<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.entries().for_each(|entry| defmt::write!(f, "{} ", entry));
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for GasList<'_> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        let mut list = to.serialize_seq(Some(self.entries().count()))?;
        self.entries().try_for_each(|entry| list.serialize_element(&entry))?;
        list.end()
    }
}

impl<'a> Wire<'a> for GasList<'a> {
    type Room = [u8; 0];

    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        // Entries have an even length, so an odd one means a count of one byte.
        let (rest, count) = match input.len() & 1 {
            1 => byte.map(u16::from).parse(input)?,
            _ => le_u16(input)?,
        };
        let entries = take(usize::from(count).saturating_mul(ENTRY_LEN));
        entries.map(|received| Self { built: &[], received }).parse(rest)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        u16::try_from(self.entries().count()).map_err(|_| ErrorKind::Range)?.write(writer)?;
        let mut numbers = self.entries().flat_map(|each| [each.instance, each.gas, each.sensor]);
        numbers.try_for_each(|number| number.write(writer))
    }
}

/// What a DMA is to put back to its factory default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Restore {
    /// This attribute of the object.
    Attribute(u8),
    /// Every attribute of the object.
    Object,
    /// The sensor and the configuration.
    All,
}

impl Wire<'_> for Restore {
    type Room = [u8; 2];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        match byte(input)? {
            (rest, 0) => byte.map(Self::Attribute).parse(rest),
            (rest, 1) => Ok((rest, Self::Object)),
            (rest, 2) => Ok((rest, Self::All)),
            (_, other) => fail(input, Error::new(ErrorKind::Value).with_found(other)),
        }
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        match *self {
            Self::Attribute(attribute) => writer.byte(0).byte(attribute),
            Self::Object => writer.byte(1),
            Self::All => writer.byte(2),
        };
        Ok(())
    }
}

/// The common, device and manufacturer parts of any device's alarm or warning detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ExceptionBytes<'a>(pub [&'a [u8]; 3]);

impl<'a> Wire<'a> for ExceptionBytes<'a> {
    type Room = [u8; 0];

    fn parse(input: &'a [u8]) -> Parsed<'a, Self> {
        let part = || ShortString::parse.map(|sized| sized.0);
        (part(), part(), part()).map(|parts| Self(parts.into())).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        self.0.iter().try_for_each(|part| ShortString(part).write(writer))
    }
}

/// Which alarms, or which warnings, are active.
///
/// A part that is shorter than the manual's is read as far as it goes. A longer one is refused,
/// since its flags would be lost: read that as [`ExceptionBytes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Exceptions<D, M> {
    /// Those that every SEMI device has.
    pub common: CommonExceptions,
    /// Those of its kind of device.
    pub device: D,
    /// Those of MKS.
    pub manufacturer: M,
}

fn part<T: Bits>(input: &[u8]) -> Parsed<'_, T> {
    let (rest, size) = byte.map(usize::from).parse(input)?;
    if size > T::NAMES.size {
        let error = Error::new(ErrorKind::TooLong).with_expected(T::NAMES.size).with_found(size);
        return fail(input, error);
    }
    bits(rest, size).map(|(rest, bits)| (rest, T::from_bits(bits)))
}

fn write_part<T: Bits>(flags: T, writer: &mut Writer<'_>) -> Result<(), Error> {
    match flags.bits().to_le_bytes().split_at_checked(T::NAMES.size) {
        Some((sent, beyond)) if beyond.iter().all(|&byte| byte == 0) => {
            ShortString(sent).write(writer)
        }
        _ => Err(Error::new(ErrorKind::Range).with_found(flags.bits())),
    }
}

impl<D: Bits, M: Bits> Wire<'_> for Exceptions<D, M> {
    type Room = [u8; 0];

    fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let whole = |(common, device, manufacturer)| Self { common, device, manufacturer };
        (part, part, part).map(whole).parse(input)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        write_part(self.common, writer)?;
        write_part(self.device, writer)?;
        write_part(self.manufacturer, writer)
    }
}

impl<D: Bits, M: Bits> Described for Exceptions<D, M> {
    const FORMAT: Format = Format::Exceptions(&[CommonExceptions::NAMES, D::NAMES, M::NAMES]);
}
