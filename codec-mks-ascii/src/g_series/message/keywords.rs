//! Values that are one of a few words.

use core::fmt;

use codec_core::{Decimal, writer::Writer};

use super::{
    Data, Value,
    data::{Limits, malformed},
};
use crate::g_series::Error;

/// A row is `Variant = "WORD"`, with `| "OTHER"` for a spelling that is read but never sent.
macro_rules! keywords {
    ($(
        $(#[$meta:meta])* $name:ident {
            $($(#[$row_meta:meta])* $variant:ident = $word:literal $(| $other:literal)?,)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] #[doc = ""] $(#[$row_meta])* $variant,)*
        }

        impl $name {
            /// The word on the wire.
            pub const fn word(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.word())
            }
        }

        impl Data for $name {
            type Value<'a> = Self;

            const WORDS: &'static [&'static str] = &[$($word),*];

            fn read(data: &[u8], _: Limits) -> Result<Self, Error> {
                $(if data == $word.as_bytes() $(|| data == $other.as_bytes())? {
                    return Ok(Self::$variant);
                })*
                Err(malformed(data))
            }

            fn write(value: Self, writer: &mut Writer<'_>) -> Result<(), Error> {
                str::write(value.word(), writer)
            }

            fn loosen(value: Self::Value<'_>) -> Value<'_> {
                let word = value.word();
                Decimal::parse(word.as_bytes()).map_or(Value::Text(word), Value::Number)
            }
        }
    )*};
}

keywords! {
    /// The speed of the line.
    BaudRate {
        B9600 = "9600",
        B19200 = "19200",
        B38400 = "38400",
    }

    /// Which commands a device takes.
    OperatingMode {
        /// The mode after power-up.
        Run = "RUN_MODE" | "RUN MODE",
        /// Adds `PG` and `AZ`.
        Calibrate = "CAL_MODE" | "CAL MODE",
    }

    /// The unit of a gas's full scale, and of `FX` and `SX`.
    FlowUnit {
        /// Standard cubic centimetres a minute.
        Sccm = "SCCM",
        /// Standard litres a minute.
        Slm = "SLM",
    }

    /// Whether the power LED blinks.
    Wink {
        On = "ON",
        Off = "OFF",
    }

    /// Where the setpoint comes from.
    ControlMode {
        Digital = "DIGITAL",
        Analog = "ANALOG",
    }

    /// Whether a new setpoint takes effect.
    FreezeMode {
        /// It does, and so does one that was stored.
        Follow = "FOLLOW",
        /// It is only stored.
        Freeze = "FREEZE",
    }

    /// What drives the valve.
    ValveOverride {
        /// The setpoint.
        Normal = "NORMAL",
        /// It is closed.
        FlowOff = "FLOW_OFF",
        /// It is fully open.
        Purge = "PURGE",
    }

    /// Whether a device has a valve.
    DeviceType {
        Controller = "MFC",
        Meter = "MFM",
    }

    /// How the valve is built.
    ValveType {
        Solenoid = "SOLENOID",
        VoiceCoil = "VOICE_COIL",
        PiezoElectric = "PIEZO_ELECTRIC",
    }

    /// Where the valve rests without power.
    PowerOffState {
        Open = "OPEN",
        Closed = "CLOSED",
        LastPosition = "LAST_POSITION",
    }
}
