//! The answer to `T`: flags as letters between commas.

use codec_core::{flag_set, writer::Writer};

use super::{
    Data, Value,
    data::{Limits, malformed},
};
use crate::g_series::{Error, ErrorKind};

macro_rules! status_flags {
    ($($constant:ident = $bit:literal, $letters:literal, $meaning:literal;)*) => {
        flag_set! {
            /// The conditions of a device (Table 9). A flag's name is its letters on the wire; the bits
            /// are this crate's. Letters that the manual lacks set a bit of [`StatusFlags::unknown`].
            pub struct StatusFlags(u16) {
                $(#[doc = $meaning] $constant = 1 << $bit, $letters;)*
            }
        }

        impl StatusFlags {
            /// What the flags that are set mean, in the order of [`StatusFlags::names`].
            pub fn meanings(self) -> impl Iterator<Item = &'static str> {
                let rows = Self::KNOWN.iter().zip([$($meaning),*]);
                rows.filter(move |(row, _)| self.contains(row.0)).map(|(_, meaning)| meaning)
            }
        }
    };
}

status_flags! {
    VALVE_CLOSED = 0, "C", "valve closed";
    CALIBRATION_RECOMMENDED = 1, "CR", "calibration recommended";
    SYSTEM_ERROR = 2, "E", "system error";
    HIGH = 3, "H", "high alarm";
    HIGH_HIGH = 4, "HH", "high-high alarm";
    INLET_PRESSURE = 5, "IP", "insufficient inlet pressure";
    LOW = 6, "L", "low alarm";
    LOW_LOW = 7, "LL", "low-low alarm";
    MEMORY_FAILURE = 8, "M", "EEPROM failure";
    OK = 9, "O", "nothing to report";
    CONDITIONS_CHANGED = 10, "OC", "unexpected change in operating conditions";
    PURGE = 11, "P", "purge";
    OVER_TEMPERATURE = 12, "T", "over temperature";
    UNCALIBRATED = 13, "U", "uncalibrated";
    VALVE_DRIVE = 14, "V", "valve drive alarm";
}

const OTHER: StatusFlags = StatusFlags(0x8000);

impl Data for StatusFlags {
    type Value<'a> = Self;

    fn read(data: &[u8], _: Limits) -> Result<Self, Error> {
        data.split(|&byte| byte == b',').try_fold(Self::NONE, |flags, letters| {
            if !matches!(letters, [b'A'..=b'Z'] | [b'A'..=b'Z', b'A'..=b'Z']) {
                return Err(malformed(data));
            }
            let known = Self::KNOWN.iter().find(|row| row.1.as_bytes() == letters);
            Ok(flags | known.map_or(OTHER, |row| row.0))
        })
    }

    /// No flag is written as `O`.
    fn write(flags: Self, writer: &mut Writer<'_>) -> Result<(), Error> {
        if flags.unknown() != Self::NONE {
            return Err(ErrorKind::Value.into());
        }
        let mut separator = &b""[..];
        for letters in if flags == Self::NONE { Self::OK } else { flags }.names() {
            writer.bytes(core::mem::replace(&mut separator, b",")).bytes(letters.as_bytes());
        }
        Ok(())
    }

    fn loosen(value: Self::Value<'_>) -> Value<'_> {
        Value::Status(value)
    }
}
