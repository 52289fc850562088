//! What the instruments have in common to report.

use core::fmt;

use crate::{Error, Text, Unit};

/// A flow or a pressure. It is shown as `100 sccm`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    /// How many.
    pub value: f64,
    /// Of what.
    pub unit: Unit,
}

impl Quantity {
    /// So many of `unit`.
    pub const fn new(value: f64, unit: Unit) -> Self {
        Self { value, unit }
    }

    /// The value in another unit of the same kind.
    pub fn to(self, unit: Unit) -> Result<f64, Error> {
        self.unit.convert(self.value, unit).ok_or(Error::Unit(self.unit, unit))
    }

    /// Refuses what cannot be a full scale.
    pub(super) fn as_full_scale(self) -> Result<Self, Error> {
        let is_sound = self.value.is_finite() && self.value > 0.0;
        is_sound.then_some(self).ok_or(Error::Usage("the full scale is not a number above 0"))
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)?;
        write!(f, " {}", self.unit)
    }
}

/// What an instrument is. It is shown as `MKS G-Series GE50A, serial number 0123456789`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The kind of instrument that the driver is for.
    pub family: &'static str,
    /// The model, if the instrument tells it.
    pub model: Option<Text>,
    /// The serial number, if the instrument tells it.
    pub serial_number: Option<Text>,
}

impl Identity {
    /// An identity with no model and no serial number.
    pub const fn new(family: &'static str) -> Self {
        Self { family, model: None, serial_number: None }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.family)?;
        self.model.iter().try_for_each(|model| write!(f, " {model}"))?;
        self.serial_number.iter().try_for_each(|number| write!(f, ", serial number {number}"))
    }
}

/// Gives the name of the flag with this mask.
type Namer = fn(u32) -> Option<&'static str>;

/// The alarms, warnings and faults that an instrument reports, by its manual's names.
///
/// A valve that is closed on purpose is none. It is shown as a list, or as `none`.
#[derive(Clone, Copy, Default)]
pub struct Alarms([Option<(u32, Namer)>; 5]);

impl Alarms {
    pub(super) fn with(mut self, flags: impl Into<u32>, namer: Namer) -> Self {
        if let Some(free) = self.0.iter_mut().find(|set| set.is_none()) {
            *free = Some((flags.into(), namer));
        }
        self
    }

    /// Whether all is well.
    pub fn is_empty(&self) -> bool {
        self.names().next().is_none()
    }

    /// The name of each. One that the manual does not have is `unknown`.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.0.into_iter().flatten().flat_map(|(flags, namer)| {
            let set = (0..u32::BITS).map(move |bit| flags & 1 << bit).filter(|&mask| mask != 0);
            set.map(move |mask| namer(mask).unwrap_or("unknown"))
        })
    }
}

impl fmt::Display for Alarms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = self.names();
        f.write_str(names.next().unwrap_or("none"))?;
        names.try_for_each(|name| write!(f, ", {name}"))
    }
}

impl fmt::Debug for Alarms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}

/// The [`Namer`] of a codec's set of flags.
macro_rules! names {
    ($set:path) => {
        |mask| $set(mask.try_into().ok()?).names().next()
    };
}

pub(super) use names;
