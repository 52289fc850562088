//! A row of the catalogue, for code that takes commands by name.

use core::fmt;

use codec_core::Decimal;

use super::{Function, Value, commands::CATALOGUE, data::Limits};
use crate::g_series::Error;

/// What may be done with a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Access {
    /// Only `?`.
    ReadOnly,
    /// `?`, and `!` with a value.
    ReadWrite,
    /// Only `!`, without a value.
    Trigger,
    /// Only `?`, with a [`GasKey`](super::GasKey).
    Search,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Needs {
    Nothing,
    Controller,
    Calibrate,
}

/// What the manual says of one command.
pub struct Entry {
    pub(super) function: Function,
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    pub(super) unit: &'static str,
    pub(super) access: Access,
    pub(super) needs: Needs,
    pub(super) accepts: Limits,
    pub(super) reports: Limits,
    pub(super) words: &'static [&'static str],
    pub(super) read: fn(&[u8], Limits) -> Result<Value<'_>, Error>,
}

impl Entry {
    /// Every command, in the manual's order.
    pub fn all() -> &'static [Self] {
        CATALOGUE
    }

    /// The command with these letters.
    pub fn by_function(function: Function) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.function == function)
    }

    /// The command with this [`Entry::name`].
    pub fn by_name(name: &str) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.name == name)
    }

    /// Its name on the wire.
    pub const fn function(&self) -> Function {
        self.function
    }

    /// Its name for people, such as `valve-override`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in a line.
    pub const fn description(&self) -> &'static str {
        self.description
    }

    /// Its value's unit, if it has one that does not depend on the active gas.
    pub fn unit(&self) -> Option<&'static str> {
        Some(self.unit).filter(|unit| !unit.is_empty())
    }

    /// What may be done with it.
    pub const fn access(&self) -> Access {
        self.access
    }

    /// Whether a meter lacks it.
    pub fn is_controller_only(&self) -> bool {
        self.needs == Needs::Controller
    }

    /// Whether a device refuses it in the Run mode.
    pub fn is_calibrate_only(&self) -> bool {
        self.needs == Needs::Calibrate
    }

    /// The least number, length of a text, or full scale of a gas.
    pub fn min(&self) -> Option<Decimal> {
        self.accepts.min.map(shortest)
    }

    /// The greatest number, length of a text, or full scale of a gas.
    pub fn max(&self) -> Option<Decimal> {
        self.accepts.max.map(shortest)
    }

    /// The words that its value can be. Empty for any other kind of value.
    pub const fn words(&self) -> &'static [&'static str] {
        self.words
    }

    /// The value that `data` stands for, even if it is out of range.
    pub fn value<'a>(&self, data: &'a [u8]) -> Result<Value<'a>, Error> {
        (self.read)(data, Limits::ANY)
    }
}

fn shortest(tenths: i32) -> Decimal {
    let exact = Decimal::new(tenths.into(), 1);
    exact.to_scaled(0).map_or(exact, |whole| Decimal::new(whole, 0))
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.function)
    }
}
