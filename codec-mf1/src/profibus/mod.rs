//! The structures that a PROFIBUS DP stack hands over, in the device's default big-endian order.
//!
//! For acyclic DPV1 access, see [`Parameter::dpv1`](crate::object::Parameter::dpv1).
//!
//! ```
//! use codec_mf1::{Direction, Fixed, profibus::Payload};
//!
//! let data = [0, 0, 0, 0x12, 0xD6, 0x44, 0, 0x04, 0x0B, 0x28, 0, 0x07, 0x53, 0];
//! let Payload::Reading(reading) = Payload::decode(&data, Some(Direction::Device))? else { panic!() };
//! assert_eq!(reading.flow, Fixed(123_4500));
//! # Ok::<(), codec_mf1::Error>(())
//! ```

mod configuration;
mod diagnostics;
mod setup;
mod text;

use codec_core::{Direction, grammar::take, writer::Writer};
pub use configuration::Configuration;
pub use diagnostics::{
    Alarms, CommonAlarms, CommonWarnings, DeviceAlarms, Diagnosis, FlowUnit, FullDiagnostics,
    ManufacturerWarnings, PowerOffMode, SmallDiagnostics, Tables, ValveType,
};
use nom::{Parser, sequence::preceded};
pub use setup::{CalibrationTable, FullSetup, SetupFlags, SmallSetup};
pub use text::Text;

use crate::{
    Command, Error, ErrorKind, Reading,
    layout::{BIG_ENDIAN, Layout, whole},
};

/// The data of one telegram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Payload {
    /// The host's cyclic "send data".
    Command(Command),
    /// The device's cyclic "receive data": full with a totalizer, small without.
    Reading(Reading),
    /// Parameter data for the small function set.
    SmallSetup(SmallSetup),
    /// Parameter data for the full function set.
    FullSetup(FullSetup),
    /// A calibration table for the device to store.
    LoadTable(CalibrationTable),
    /// The answer to [`Report::Small`](crate::Report::Small).
    SmallDiagnostics(SmallDiagnostics),
    /// The answer to [`Report::Full`](crate::Report::Full).
    FullDiagnostics(FullDiagnostics),
    /// The answer to [`Report::Table`](crate::Report::Table).
    ReportTable(CalibrationTable),
    /// The diagnosis of a DPV1 device.
    Diagnosis(Diagnosis),
}

/// Defines [`Structure`]. A row is `Variant = "name", sender, id, length;`.
macro_rules! structures {
    ($($variant:ident = $name:literal, $from:ident, $id:expr, $size:literal;)+) => {
        /// The kind of a [`Payload`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub enum Structure {
            $(#[doc = concat!("`", $name, "`: ", $size, " bytes.")] $variant,)+
        }

        impl Structure {
            /// Every structure.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name, such as `small-setup`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            /// Who sends it.
            pub const fn direction(self) -> Direction {
                match self { $(Self::$variant => Direction::$from,)+ }
            }

            /// Its first byte, if that names it.
            pub const fn id(self) -> Option<u8> {
                match self { $(Self::$variant => $id,)+ }
            }

            /// Its length in bytes.
            pub const fn size(self) -> usize {
                match self { $(Self::$variant => $size,)+ }
            }
        }
    };
}

structures! {
    Send = "send", Host, None, 6;
    SmallReceive = "small-receive", Device, None, 14;
    FullReceive = "full-receive", Device, None, 18;
    SmallSetup = "small-setup", Host, Some(0x10), 19;
    FullSetup = "full-setup", Host, Some(0x11), 80;
    LoadTable = "load-table", Host, Some(0x12), 140;
    SmallDiagnostics = "small-diagnostics", Device, Some(0x20), 22;
    FullDiagnostics = "full-diagnostics", Device, Some(0x21), 217;
    ReportTable = "report-table", Device, Some(0x22), 140;
    Diagnosis = "diagnosis", Device, None, 6;
}

impl Structure {
    /// The name and size of each of its fields, in order.
    pub fn fields(self) -> impl Iterator<Item = (&'static str, usize)> {
        const READING: &[(&str, usize)] =
            &[("status", 2), ("flow", 4), ("temperature", 4), ("valve_drive", 4)];
        // A full structure's first field is the small one.
        let rest = |fields: &'static [_]| fields.get(1..).unwrap_or_default();
        let (first, more): (_, &[_]) = match self {
            Self::Send => (Command::FIELDS, &[]),
            Self::SmallReceive => (READING, &[]),
            Self::FullReceive => (READING, &[("totalizer", 4)]),
            Self::SmallSetup => (SmallSetup::FIELDS, &[]),
            Self::FullSetup => (SmallSetup::FIELDS, rest(FullSetup::FIELDS)),
            Self::LoadTable | Self::ReportTable => (CalibrationTable::FIELDS, &[]),
            Self::SmallDiagnostics => (SmallDiagnostics::FIELDS, &[]),
            Self::FullDiagnostics => (SmallDiagnostics::FIELDS, rest(FullDiagnostics::FIELDS)),
            Self::Diagnosis => (Diagnosis::FIELDS, &[]),
        };
        self.id().map(|_| ("id", 1)).into_iter().chain(first.iter().chain(more).copied())
    }

    /// The one structure that has this sender, length and id.
    #[inline]
    fn of(input: &[u8], from: Option<Direction>) -> Result<Self, Error> {
        let possible = Self::ALL.iter().filter(|it| from.is_none_or(|from| from == it.direction()));
        let sized = possible.clone().filter(|it| it.size() == input.len());
        let first = input.first().copied();
        let mut fitting = sized.clone().filter(|it| it.id().is_none() || it.id() == first);
        match (fitting.next(), fitting.next()) {
            (Some(&only), None) => return Ok(only),
            (Some(_), Some(_)) => {
                return Err(Error::new(ErrorKind::Ambiguous).with_found(input.len()));
            }
            (None, _) => {}
        }
        if let Some((expected, found)) = sized.filter_map(|it| it.id()).next().zip(first) {
            return Err(Error::new(ErrorKind::StructureId)
                .at(0)
                .with_expected(expected)
                .with_found(found));
        }
        let error = Error::new(ErrorKind::Length).with_found(input.len());
        let mut named = possible.filter(|it| it.id().is_some() && it.id() == first);
        Err(named.next().map_or(error, |it| error.with_expected(it.size())))
    }
}

impl Payload {
    /// The longest structure.
    pub const MAX_LEN: usize = Structure::FullDiagnostics.size();

    /// Decodes all of `input` as the structure that its sender, length and id name.
    ///
    /// Without the sender, six bytes are [`ErrorKind::Ambiguous`]. Values out of range come through:
    /// see [`Payload::check`].
    #[inline]
    pub fn decode(input: &[u8], from: Option<Direction>) -> Result<Self, Error> {
        fn body<T: Layout>(
            input: &[u8],
            skip: usize,
            wrap: fn(T) -> Payload,
        ) -> Result<Payload, Error> {
            whole(input, preceded(take(skip), T::parse::<BIG_ENDIAN>).parse(input)).map(wrap)
        }

        match Structure::of(input, from)? {
            Structure::Send => body(input, 0, Self::Command),
            Structure::SmallReceive | Structure::FullReceive => body(input, 0, Self::Reading),
            Structure::SmallSetup => body(input, 1, Self::SmallSetup),
            Structure::FullSetup => body(input, 1, Self::FullSetup),
            Structure::LoadTable => body(input, 1, Self::LoadTable),
            Structure::SmallDiagnostics => body(input, 1, Self::SmallDiagnostics),
            Structure::FullDiagnostics => body(input, 1, Self::FullDiagnostics),
            Structure::ReportTable => body(input, 1, Self::ReportTable),
            Structure::Diagnosis => body(input, 0, Self::Diagnosis),
        }
    }

    /// Which structure it is.
    pub const fn structure(&self) -> Structure {
        match self {
            Self::Command(_) => Structure::Send,
            Self::Reading(Reading { totalizer: None, .. }) => Structure::SmallReceive,
            Self::Reading(_) => Structure::FullReceive,
            Self::SmallSetup(_) => Structure::SmallSetup,
            Self::FullSetup(_) => Structure::FullSetup,
            Self::LoadTable(_) => Structure::LoadTable,
            Self::SmallDiagnostics(_) => Structure::SmallDiagnostics,
            Self::FullDiagnostics(_) => Structure::FullDiagnostics,
            Self::ReportTable(_) => Structure::ReportTable,
            Self::Diagnosis(_) => Structure::Diagnosis,
        }
    }

    /// Refuses what a host should not send. The error's offset is that of the field.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        match self {
            Self::Command(command) => command.control.check().map_err(|error| error.at(0)),
            Self::SmallSetup(setup) => setup.check(),
            Self::FullSetup(setup) => setup.check(),
            Self::LoadTable(table) => table.check(),
            _ => Ok(()),
        }
    }

    /// Checks the payload, writes it to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.check()?;
        self.encode_unchecked(buffer)
    }

    /// Writes even what [`Payload::check`] refuses, to test a device or to replay a capture.
    #[inline]
    pub fn encode_unchecked(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let writer = &mut Writer::new(buffer);
        writer.bytes(self.structure().id().as_slice());
        match self {
            Self::Command(body) => body.write::<BIG_ENDIAN>(writer),
            Self::Reading(body) => body.write::<BIG_ENDIAN>(writer),
            Self::SmallSetup(body) => body.write::<BIG_ENDIAN>(writer),
            Self::FullSetup(body) => body.write::<BIG_ENDIAN>(writer),
            Self::LoadTable(body) | Self::ReportTable(body) => body.write::<BIG_ENDIAN>(writer),
            Self::SmallDiagnostics(body) => body.write::<BIG_ENDIAN>(writer),
            Self::FullDiagnostics(body) => body.write::<BIG_ENDIAN>(writer),
            Self::Diagnosis(body) => body.write::<BIG_ENDIAN>(writer),
        }
        writer.finish()
    }
}
