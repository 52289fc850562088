//! A row of the catalogue, and the codes with which a gauge refuses.

use codec_core::{Care, Decimal, code_set};

use super::{Request, Value, catalogue::CATALOGUE};
use crate::gauge::{Error, ErrorKind, frame::Action};

code_set! {
    /// Why a gauge refused. Only 160 and 180 are from a manual; the others are from public drivers.
    pub struct NakCode(u16) {
        TOO_HIGH_TO_ZERO = 8, "the pressure is too high to zero";
        TOO_LOW_TO_SPAN = 9, "the pressure is too low to span";
        UNRECOGNIZED = 160, "unrecognized message";
        INVALID_ARGUMENT = 169, "invalid argument";
        OUT_OF_RANGE = 172, "value out of range";
        INVALID_ACTION = 175, "the command does not take this '?' or '!'";
        LOCKED = 180, "the settings are locked";
        CONTROL_SETPOINT = 195, "the control setpoint is enabled";
    }
}

/// For a device: the answer to what [`Entry::check`] or the decoder found wrong.
impl From<Error> for NakCode {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::QueryOnly | ErrorKind::SetOnly => Self::INVALID_ACTION,
            ErrorKind::Range => Self::OUT_OF_RANGE,
            ErrorKind::MissingData | ErrorKind::UnexpectedData | ErrorKind::Value => {
                Self::INVALID_ARGUMENT
            }
            _ => Self::UNRECOGNIZED,
        }
    }
}

/// The kind of a command's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Format {
    /// It has none.
    Nothing,
    /// A number in the unit that `U` gives. A reading can be a status word instead.
    Pressure,
    /// Any other number with an exponent.
    Number,
    /// Plain digits, from the first number to the second.
    Count(i32, i32),
    /// One of these, in either case.
    Word(&'static [&'static str]),
    /// Any text, even if it looks like a number.
    Text,
}

/// What is known of one command of the 900-series transducers.
///
/// The 937B and 946 controllers use some of the same letters for other things: there, `PR4` is the
/// fourth channel.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    function: &'static str,
    name: &'static str,
    description: &'static str,
    format: Format,
    unit: Option<&'static str>,
    care: Option<Care>,
    is_readable: bool,
    is_writable: bool,
    is_optional: bool,
    is_assumed: bool,
}

impl Entry {
    /// Every command.
    pub fn all() -> &'static [Self] {
        CATALOGUE
    }

    /// The command with these letters, in either case.
    pub fn by_function(function: &str) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.function.eq_ignore_ascii_case(function))
    }

    /// The command with this [`Entry::name`].
    pub fn by_name(name: &str) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.name == name)
    }

    /// Its name on the wire, for [`Request::read`] and [`Request::write`].
    pub const fn function(&self) -> &'static str {
        self.function
    }

    /// Its name for people, such as `pressure`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in a line.
    pub const fn description(&self) -> &'static str {
        self.description
    }

    /// The kind of its value.
    pub const fn format(&self) -> Format {
        self.format
    }

    /// Its value's unit, if that is fixed.
    pub const fn unit(&self) -> Option<&'static str> {
        self.unit
    }

    /// Why setting it needs care, if it does.
    pub const fn care(&self) -> Option<Care> {
        self.care
    }

    /// Whether it takes `?`.
    pub const fn is_readable(&self) -> bool {
        self.is_readable
    }

    /// Whether it takes `!`.
    pub const fn is_writable(&self) -> bool {
        self.is_writable
    }

    /// Whether only public drivers tell of it, and no manual that we could read.
    pub const fn is_assumed(&self) -> bool {
        self.is_assumed
    }

    /// Whether `request` uses the command as the catalogue has it. The limits of a pressure differ
    /// by model, and are not checked.
    pub fn check(&self, request: &Request) -> Result<(), Error> {
        let data = request.data();
        let fault = match (request.action(), self.format) {
            (Action::Query, _) if !self.is_readable => ErrorKind::SetOnly,
            (Action::Set, _) if !self.is_writable => ErrorKind::QueryOnly,
            (Action::Query, _) | (_, Format::Nothing) if data.is_empty() => return Ok(()),
            (Action::Query, _) | (_, Format::Nothing) => ErrorKind::UnexpectedData,
            _ if data.is_empty() && self.is_optional => return Ok(()),
            _ if data.is_empty() => ErrorKind::MissingData,
            (_, Format::Text) => return Ok(()),
            (_, Format::Word(words)) => {
                let is_known = words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(data));
                return if is_known { Ok(()) } else { Err(ErrorKind::Value.into()) };
            }
            (_, Format::Count(least, most)) => match Decimal::parse(data) {
                _ if !data.iter().all(u8::is_ascii_digit) => ErrorKind::Value,
                Some(count) if count >= least.into() && count <= most.into() => return Ok(()),
                _ => ErrorKind::Range,
            },
            (_, Format::Pressure | Format::Number) => match request.value() {
                Value::Number(_) => return Ok(()),
                Value::Text(_) => ErrorKind::Value,
            },
        };
        Err(fault.into())
    }
}

/// A command that takes `?` and `!`.
pub(super) const fn setting(
    function: &'static str,
    name: &'static str,
    format: Format,
    description: &'static str,
) -> Entry {
    Entry {
        function,
        name,
        description,
        format,
        unit: None,
        care: None,
        is_readable: true,
        is_writable: true,
        is_optional: false,
        is_assumed: false,
    }
}

/// A command that takes only `?`.
pub(super) const fn reading(
    function: &'static str,
    name: &'static str,
    format: Format,
    description: &'static str,
) -> Entry {
    Entry { is_writable: false, ..setting(function, name, format, description) }
}

/// A command that takes only `!`.
pub(super) const fn action(
    function: &'static str,
    name: &'static str,
    format: Format,
    description: &'static str,
) -> Entry {
    Entry { is_readable: false, ..setting(function, name, format, description) }
}

impl Entry {
    pub(super) const fn counted_in(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(super) const fn with(self, care: Care) -> Self {
        Self { care: Some(care), ..self }
    }

    /// Its value may be left out.
    pub(super) const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub(super) const fn assumed(self) -> Self {
        Self { is_assumed: true, ..self }
    }
}
