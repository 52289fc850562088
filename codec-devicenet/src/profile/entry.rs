//! One line of a catalogue, and the macro that makes both it and its typed constant.

use core::ops::RangeInclusive;

use codec_core::Care;

use super::{Analog, Assembly, Format, Item, Limits, Settings, common::Class};
use crate::{Error, Path, Request, cip::Unit, message::Service};

/// What a master may do with an attribute or service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Access {
    /// Only read it. A service of this kind takes nothing and changes nothing.
    Read,
    /// Also write or call it.
    Write,
    /// Likewise, but that changes the calibration or unlocks it.
    Adjust,
    /// Write it only in calibration mode.
    Calibrate,
    /// Call it only in factory mode.
    Factory,
}

/// An attribute, a service, or the data of an assembly.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    path: Path,
    last_instance: u16,
    alias: Option<u8>,
    service: Option<Service>,
    name: &'static str,
    description: &'static str,
    unit: &'static str,
    format: Format,
    access: Access,
    limits: Limits,
    optional: bool,
    assumed: bool,
    care: Option<Care>,
}

impl Entry {
    /// Its name on the command line and in records, such as `flow`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in a line.
    pub const fn description(&self) -> &'static str {
        self.description
    }

    /// Where its first instance is.
    pub const fn path(&self) -> Path {
        self.path
    }

    /// The instances that have it. Instance 0 is the class itself.
    pub const fn instances(&self) -> RangeInclusive<u16> {
        self.path.instance..=self.last_instance
    }

    /// A second attribute number that the manual gives it. It is recognised, and never sent.
    pub const fn alias(&self) -> Option<u8> {
        self.alias
    }

    /// Its code, if it is a service.
    pub const fn service(&self) -> Option<Service> {
        self.service
    }

    /// The layout of its value, of a service's parameter, or of what a reading service returns.
    pub const fn format(&self) -> Format {
        self.format
    }

    /// Its unit, where that is fixed. Otherwise empty.
    pub const fn unit(&self) -> &'static str {
        self.unit
    }

    /// What a master may do with it.
    pub const fn access(&self) -> Access {
        self.access
    }

    /// Why writing or calling it needs care, if it does.
    pub const fn care(&self) -> Option<Care> {
        match (self.care, self.access) {
            (Some(care), _) => Some(care),
            (None, Access::Read | Access::Write) => None,
            (None, Access::Adjust | Access::Calibrate) => Some(Care::Calibration),
            (None, Access::Factory) => Some(Care::Factory),
        }
    }

    /// What a master may write.
    pub const fn limits(&self) -> Limits {
        self.limits
    }

    /// Whether a service's parameter may be left out.
    pub const fn is_optional(&self) -> bool {
        self.optional
    }

    /// Whether the manual leaves its number or its type open.
    pub const fn is_assumed(&self) -> bool {
        self.assumed
    }

    /// Typed access to it, if its type and unit are settings.
    pub fn analog(&self) -> Option<Item<Analog>> {
        matches!(self.format, Format::Analog | Format::UnsignedAnalog).then(|| Item::new(self))
    }

    /// Whether `data` says no more than leaving the parameter out would. The DMA takes a target of
    /// zero as an INT or as a REAL, whichever type it is set to (Table 62).
    #[doc(hidden)]
    pub fn is_left_out(&self, data: &[u8]) -> bool {
        let is_zero = matches!((self.format, data), (Format::Analog, [0, 0] | [0, 0, 0, 0]));
        self.optional && (data.is_empty() || is_zero)
    }

    /// Checks data that a master writes against the format and the limits.
    pub fn check(&self, data: &[u8], settings: &Settings) -> Result<(), Error> {
        match (self.analog(), self.format) {
            _ if self.is_left_out(data) => Ok(()),
            (Some(item), _) => item.with(settings).check(item.with(settings).decode(data)?),
            (None, Format::Assembly(assembly)) => {
                assembly.check(&assembly.decode(data, settings)?, settings)
            }
            (None, format) => self.limits.check(format.measure(data)?, None),
        }
    }

    /// Whether `request` is for it, in whichever instance.
    #[inline]
    pub(super) fn takes<D>(&self, request: &Request<D>) -> bool {
        let attribute = request.path.attribute;
        (attribute == self.path.attribute || attribute.is_some() && attribute == self.alias)
            && self.service.is_none_or(|service| service == request.service)
    }

    pub(super) const fn read_by(&self) -> Service {
        match (self.service, self.access) {
            (Some(service), Access::Read) => service,
            _ => Service::GET_ATTRIBUTE_SINGLE,
        }
    }

    pub(super) const fn written_by(&self) -> Service {
        match self.service {
            Some(service) => service,
            None => Service::SET_ATTRIBUTE_SINGLE,
        }
    }

    pub(super) const fn is_signed(&self) -> bool {
        !matches!(self.format, Format::UnsignedAnalog)
    }
}

const fn row(path: Path, service: Option<Service>) -> Entry {
    Entry {
        path,
        last_instance: path.instance,
        alias: None,
        service,
        name: "",
        description: "",
        unit: "",
        format: Format::Nothing,
        access: Access::Read,
        limits: Limits::None,
        optional: false,
        assumed: false,
        care: None,
    }
}

pub(super) const fn attribute(class: Class, id: u8) -> Entry {
    row(Path::attribute(class.0, 1, id), None)
}

pub(super) const fn service(class: Class, code: u8) -> Entry {
    row(Path::object(class.0, 1), Some(Service(code)))
}

pub(super) const fn assembly(assembly: Assembly, name: &'static str, about: &'static str) -> Entry {
    let access = if assembly.is_output() { Access::Write } else { Access::Read };
    row(assembly.path(), None).called(name, about).holding(Format::Assembly(assembly), access)
}

/// How the tables spell what is not as [`attribute`] and [`service`] leave it.
impl Entry {
    pub(super) const fn called(self, name: &'static str, description: &'static str) -> Self {
        Self { name, description, ..self }
    }

    pub(super) const fn holding(self, format: Format, access: Access) -> Self {
        Self { format, access, ..self }
    }

    pub(super) const fn of_class(self) -> Self {
        Self { path: Path { instance: 0, ..self.path }, last_instance: 0, ..self }
    }

    pub(super) const fn up_to(self, last_instance: u16) -> Self {
        Self { last_instance, ..self }
    }

    pub(super) const fn also(self, alias: u8) -> Self {
        Self { alias: Some(alias), ..self }
    }

    /// An attribute that is set for its effect and holds nothing to read.
    pub(super) const fn write_only(self) -> Self {
        Self { service: Some(Service::SET_ATTRIBUTE_SINGLE), ..self }
    }

    pub(super) const fn counted_in(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn within(self, least: i32, most: i32) -> Self {
        self.limited(Limits::Integers(least, most))
    }

    pub(super) const fn percent(self, least: i8, most: i8) -> Self {
        self.limited(Limits::Percent(least, most))
    }

    pub(super) const fn units(self, units: &'static [Unit]) -> Self {
        self.limited(Limits::Units(units))
    }

    pub(super) const fn limited(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    pub(super) const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    pub(super) const fn with(self, care: Care) -> Self {
        Self { care: Some(care), ..self }
    }

    pub(super) const fn assumed(self) -> Self {
        Self { assumed: true, ..self }
    }
}

/// Defines a table of rows, and a typed constant for each. The rows must be in order of class.
///
/// A row is `CONSTANT: Type, Access = place, "name", "description";`. Without `pub` before the
/// table's name there are no constants.
macro_rules! catalogue {
    (
        pub $table:ident {
            $($constant:ident: $type:ty, $access:ident = $place:expr, $name:literal, $about:literal;)*
        }
    ) => {
        $(
            #[doc = concat!("`", $name, "`: ", $about, ".")]
            pub const $constant: $crate::profile::Item<$type, catalogue!(@mark $access)> =
                $crate::profile::Item::new(&catalogue!(@row $type, $access, $place, "", ""));
        )*
        catalogue!($table { $($type, $access = $place, $name, $about;)* });
    };
    ($table:ident { $($type:ty, $access:ident = $place:expr, $name:literal, $about:literal;)* }) => {
        pub(in crate::profile) static $table: &[$crate::profile::Entry] =
            &[$(catalogue!(@row $type, $access, $place, $name, $about)),*];
    };
    (@row $type:ty, $access:ident, $place:expr, $name:literal, $about:literal) => {
        $place.called($name, $about).holding(
            <$type as $crate::profile::format::Described>::FORMAT,
            $crate::profile::Access::$access,
        )
    };
    (@mark Read) => { $crate::profile::ReadOnly };
    (@mark Write) => { $crate::profile::ReadWrite };
    (@mark $other:ident) => { $crate::profile::Protected };
}

/// Defines assemblies, and the table of the attributes that hold their data.
macro_rules! assemblies {
    (
        $table:ident {
            $($constant:ident = $instance:literal, $from:ident, $type:ident [$($member:ident),+],
                $name:literal, $about:literal;)*
        }
    ) => {
        $(
            #[doc = concat!("`", $name, "`, assembly ", stringify!($instance), ": ", $about, ".")]
            pub const $constant: $crate::profile::Assembly = $crate::profile::Assembly::new(
                $instance,
                codec_core::Direction::$from,
                $crate::cip::DataType::$type,
                &[$($crate::profile::Member::$member),+],
            );
        )*
        static $table: &[$crate::profile::Entry] =
            &[$($crate::profile::entry::assembly($constant, $name, $about)),*];
    };
}

pub(super) use {assemblies, catalogue};
