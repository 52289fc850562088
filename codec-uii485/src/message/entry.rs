//! A row of the catalogue, for tools that learn the attribute at run time.

use core::ops::RangeInclusive;

use codec_core::Care;

use super::{
    Calibrations, Exceptions, Firmware, Format, Percent, Type, Value,
    attribute::{Limits, is_purge},
    attributes::CATALOGUE,
    format::{nearest, text, whole},
    types::{Data, Meaning, major_revision},
};
use crate::{Error, ErrorKind, frame::Path};

/// What may be done with an attribute besides reading it (section 5.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Access {
    /// Nothing.
    Read,
    /// Monitoring.
    Monitor,
    /// Writing.
    Write,
    /// Writing, which belongs to calibration.
    Calibrate,
    /// Writing, which takes the factory's password.
    Initialize,
}

/// All that the manual says of one attribute.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    name: &'static str,
    manual_name: &'static str,
    path: Path,
    last_instance: u8,
    access: Access,
    format: Format,
    meaning: Meaning,
    limits: Limits,
    unit: &'static str,
    firmware: &'static [RangeInclusive<u16>],
    is_assumed: bool,
    care: Option<Care>,
}

impl Entry {
    pub(super) const fn new<T: Type>(
        path: Path,
        last_instance: u8,
        access: Access,
        limits: Limits,
        [name, manual_name]: [&'static str; 2],
    ) -> Self {
        let (format, meaning) = (T::FORMAT, T::MEANING);
        let (unit, firmware, is_assumed) = ("", &[0..=u16::MAX], false);
        let care = match access {
            Access::Calibrate => Some(Care::Calibration),
            Access::Initialize => Some(Care::Factory),
            _ => None,
        };
        Self {
            name,
            manual_name,
            path,
            last_instance,
            access,
            format,
            meaning,
            limits,
            unit,
            firmware,
            is_assumed,
            care,
        }
    }

    pub(super) const fn of(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn only_in(self, firmware: &'static [RangeInclusive<u16>]) -> Self {
        Self { firmware, ..self }
    }

    pub(super) const fn unsigned(self) -> Self {
        Self { format: Format::UReal, ..self }
    }

    pub(super) const fn assumed(self) -> Self {
        Self { is_assumed: true, ..self }
    }

    /// For what the manual lets anyone write, though it changes the calibration.
    pub(super) const fn with(self, care: Care) -> Self {
        Self { care: Some(care), ..self }
    }

    /// Every attribute, in the manual's order.
    pub fn all() -> &'static [Self] {
        CATALOGUE
    }

    /// The attribute with this name, or with this name in the manual, in either case.
    pub fn by_name(name: &str) -> Option<&'static Self> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(name);
        CATALOGUE.iter().find(|entry| is_it(entry.name) || is_it(entry.manual_name))
    }

    /// The attribute at `path`, as the newest firmware has it.
    pub fn at(path: Path) -> Option<&'static Self> {
        Self::versions(path).next()
    }

    /// Like [`Entry::at`], but where firmware versions differ, the one whose format suits `data`.
    pub fn for_data(path: Path, data: &[u8]) -> Option<&'static Self> {
        Self::versions(path).find(|entry| entry.format.size() == data.len()).or(Self::at(path))
    }

    fn versions(path: Path) -> impl Iterator<Item = &'static Self> {
        CATALOGUE.iter().filter(move |entry| {
            Path { instance: path.instance, ..entry.path } == path
                && entry.instances().contains(&path.instance)
        })
    }

    /// Its name in gaswire, such as `flow`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its name in the manual, such as `NormalizedFlow`.
    pub const fn manual_name(&self) -> &'static str {
        self.manual_name
    }

    /// Where it is in the first instance that has it.
    pub const fn path(&self) -> Path {
        self.path
    }

    /// The instances that can have it. A device may have fewer.
    pub const fn instances(&self) -> RangeInclusive<u8> {
        self.path.instance..=self.last_instance
    }

    /// What may be done with it.
    pub const fn access(&self) -> Access {
        self.access
    }

    /// Why writing it needs care, if it does.
    pub const fn care(&self) -> Option<Care> {
        self.care
    }

    /// Its layout in a packet.
    pub const fn format(&self) -> Format {
        self.format
    }

    /// The unit of its decoded value, or nothing.
    pub const fn unit(&self) -> &'static str {
        self.unit
    }

    /// The numbers that have names, if it is a choice.
    pub const fn choices(&self) -> &'static [(u8, &'static str)] {
        if let Meaning::Choice(choices) = self.meaning { choices } else { &[] }
    }

    /// The values that lie in a row in its data, if it has several. They have no paths of their own.
    pub const fn members(&self) -> &'static [Self] {
        if let Meaning::Members(members) = self.meaning { members } else { &[] }
    }

    /// The least and the most that may be written, where the format alone does not say.
    pub fn range(&self) -> Option<(Value<'static>, Value<'static>)> {
        let value = |count: i32| match self.format {
            Format::Real | Format::UReal => {
                Some(Value::Real(f32::from_le_bytes(count.to_le_bytes())))
            }
            _ => match self.decode(count.to_le_bytes().get(..self.format.size())?).ok()? {
                Value::Number(number) => Some(Value::Number(number)),
                _ => Some(Value::Integer(count.into())),
            },
        };
        let Limits { least, most } = Some(self.limits).filter(|&limits| limits != Limits::NONE)?;
        value(least).zip(value(most))
    }

    /// Whether this firmware has it, in this format.
    pub fn exists_in(&self, firmware: Firmware) -> bool {
        self.firmware.iter().any(|versions| versions.contains(&firmware.0))
    }

    /// Whether its number or format is garbled in the manual, and so is our reading.
    pub const fn is_assumed(&self) -> bool {
        self.is_assumed
    }

    /// The value that is all of `data`, in its unit. Only the format is checked.
    pub fn decode<'a>(&self, data: &'a [u8]) -> Result<Value<'a>, Error> {
        match self.meaning {
            Meaning::Linear { step, offset, divisor } => {
                let count = self.format.count(data)? as f64;
                Ok(Value::Number(
                    (count * f64::from(step) + f64::from(offset)) / f64::from(divisor),
                ))
            }
            Meaning::Exceptions => Exceptions::decode(Data::Bytes(data)).map(Value::Exceptions),
            Meaning::Calibrations => {
                Calibrations::decode(Data::Bytes(data)).map(Value::Calibrations)
            }
            Meaning::Plain | Meaning::Choice(_) | Meaning::Revision | Meaning::Members(_) => {
                self.format.decode(data)
            }
        }
    }

    /// Writes `value`, given in its unit, to the front of `buffer`, and returns its length. Only
    /// the format is checked.
    pub fn encode(&self, value: Value<'_>, buffer: &mut [u8]) -> Result<usize, Error> {
        let count = match (self.meaning, value) {
            (Meaning::Linear { step, offset, divisor }, _) => {
                let number = value.to_f64().ok_or(ErrorKind::Type)?;
                let count = (number * f64::from(divisor) - f64::from(offset)) / f64::from(step);
                // Few decimal numbers are a whole count of binary steps.
                if let Format::UFract(_) = self.format { nearest(count)? } else { whole(count)? }
            }
            (Meaning::Exceptions, Value::Exceptions(flags)) => flags.0.into(),
            (Meaning::Calibrations, Value::Calibrations(flags)) => flags.0.into(),
            _ => return self.format.encode(value, buffer),
        };
        self.format.write_count(count, buffer)
    }

    /// Whether a device takes `data` as the attribute's new value. It does take a purge setpoint.
    pub fn check(&self, data: &[u8]) -> Result<(), Error> {
        if let Format::Text(most) = self.format {
            return text(data, most).map(drop);
        }
        if let Meaning::Members(members) = self.meaning {
            return self.format.decode(data).and_then(|_| Self::check_members(members, data));
        }
        let [b0, b1, b2, b3, ..] = self.format.count(data)?.to_le_bytes();
        match (self.format, self.meaning) {
            (Format::Real, _) => _ = f32::encode(f32::from_le_bytes([b0, b1, b2, b3]))?,
            (_, Meaning::Revision) => _ = major_revision(b0)?,
            _ if self.is_purged_by(data) => return Ok(()),
            _ => {}
        }
        self.limits.check(i32::from_le_bytes([b0, b1, b2, b3]), self.format, self.path)
    }

    /// Only a setpoint that goes on past full scale comes to a purge.
    fn is_purged_by(&self, data: &[u8]) -> bool {
        is_purge(self.path, data) && self.limits.most > Percent::FULL_SCALE.count().into()
    }

    pub(super) fn check_members(members: &[Self], mut data: &[u8]) -> Result<(), Error> {
        members.iter().try_for_each(|member| {
            let own;
            (own, data) = data.split_at_checked(member.format.size()).ok_or(ErrorKind::Length)?;
            member.check(own)
        })
    }
}
