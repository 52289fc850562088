//! Classes, firmware versions, flags and modes.

use codec_core::{code_set, flag_set};

use super::{
    Format, Width,
    format::exactly,
    types::{Data, Meaning, Type},
};
use crate::{Error, ErrorKind};

code_set! {
    /// The kinds of object in a device (section 6).
    pub struct Class(u8) {
        IDENTITY = 0x01, "Identity";
        NETWORK_MANAGEMENT = 0x03, "NetworkManagement";
        DEVICE_MANAGEMENT = 0x64, "DeviceManagement";
        EXTENDED_CONFIGURATION = 0xA0, "ExtendedConfiguration";
        RELIABILITY_TIMER = 0xA1, "ReliabilityTimer";
        EXCEPTION = 0x65, "Exception";
        CALIBRATION = 0x66, "Calibration";
        SURROGATE_GAS = 0xA3, "SurrogateGas";
        FLOW_METER = 0x68, "FlowMeter";
        FLOW_CONTROLLER = 0x69, "FlowController";
        VALVE_DRIVER = 0x6A, "ValveDriver";
    }
}

code_set! {
    /// A firmware version in hundredths (section 1.2).
    pub struct Firmware(u16) {
        V3_14 = 314, "3.14";
        V3_15 = 315, "3.15";
        V3_16 = 316, "3.16";
        V3_17 = 317, "3.17";
        V3_20 = 320, "3.20";
        V3_21 = 321, "3.21";
    }
}

impl Firmware {
    /// Reads [`FIRMWARE_REVISION`](super::attributes::FIRMWARE_REVISION): `3.20`, or `3x20` for a
    /// development build.
    pub fn parse(text: &str) -> Option<Self> {
        let (major, minor) = text.split_once(['.', 'x'])?;
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if minor.len() != 2 || !is_digits(major) || !is_digits(minor) {
            return None;
        }
        major.parse::<u16>().ok()?.checked_mul(100)?.checked_add(minor.parse().ok()?).map(Self)
    }
}

flag_set! {
    /// The conditions that a device reports (section 6.6.3). The upper 16 outlast a power failure.
    pub struct Exceptions(u32) {
        /// The device has reset itself after an error.
        RESET = 1, "reset";
        /// The sensor's zero has drifted to the warning level.
        AZ_WARNING = 1 << 1, "az-warning";
        /// The sensor's zero has drifted to its limit.
        AZ_LIMIT = 1 << 2, "az-limit";
        /// The chosen calibration's table is invalid, and a default stands in.
        BAD_TABLE = 1 << 3, "bad-table";
        /// The EEPROM was invalid and has been wiped.
        INIT = 1 << 16, "init";
        /// A request timed out inside the device.
        COMM = 1 << 17, "comm";
        /// A configuration block has a wrong CRC.
        BAD_CONFIG = 1 << 21, "bad-config";
        /// A calibration block has a wrong CRC.
        BAD_CAL_PARM = 1 << 22, "bad-cal-parm";
        /// A stored parameter is invalid.
        BAD_PARM = 1 << 23, "bad-parm";
        /// Reading the EEPROM failed.
        EE_READ = 1 << 24, "ee-read";
        /// Writing the EEPROM failed.
        EE_WRITE = 1 << 25, "ee-write";
        /// The EEPROM did not hold what was written.
        EE_VERIFY = 1 << 26, "ee-verify";
        /// A reliability timer's block has a wrong CRC.
        TIMER = 1 << 27, "timer";
    }
}

flag_set! {
    /// The operations by which a device calibrates itself (section 6.9.2).
    pub struct Calibrations(u8) {
        /// Shuts the valve and zeroes the sensor. No gas may flow until the flag clears.
        SENSOR_ZERO = 1, "sensor-zero";
    }
}

/// Defines enums that travel as a UInt8. A row is `Variant = number, "name";`.
macro_rules! choices {
    ($(
        $(#[$meta:meta])* pub enum $name:ident {
            $($(#[$row_meta:meta])* $variant:ident = $number:literal, $word:literal;)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub enum $name {
            $($(#[$row_meta])* $variant = $number,)*
        }

        impl Type for $name {
            type Value<'a> = Self;
            const FORMAT: Format = Format::UInt(Width::Bits8);
            const MEANING: Meaning = Meaning::Choice(&[$(($number, $word)),*]);

            #[inline]
            fn decode(data: Data<'_>) -> Result<Self, Error> {
                match exactly(data.bytes())? {
                    $([$number] => Ok(Self::$variant),)*
                    [found] => Err(Error::new(ErrorKind::Range).with_found(found)),
                }
            }

            #[inline]
            fn encode(value: Self::Value<'_>) -> Result<Data<'_>, Error> {
                u8::encode(value as u8)
            }
        }
    )*};
}

choices! {
    /// Where the setpoint comes from.
    pub enum ControlMode {
        /// The line. Writing a setpoint also selects it.
        Digital = 1, "digital";
        /// The analog input.
        Analog = 2, "analog";
    }

    /// When a written setpoint takes effect, so that several devices can change together.
    pub enum FreezeFollow {
        /// It is stored until [`FreezeFollow::Follow`] is written.
        Freeze = 0, "freeze";
        /// At once.
        Follow = 1, "follow";
    }

    /// What the host tells the valve to do, whatever the setpoint.
    pub enum ValveOverride {
        /// Control the flow.
        Flow = 0, "flow";
        /// Close.
        Off = 1, "off";
        /// Open fully.
        Purge = 2, "purge";
        /// Do as without power. **A normally open valve opens fully.**
        PowerOff = 3, "power-off";
    }

    /// The valve that is fitted.
    pub enum ValveType {
        /// None: the device is a meter.
        None = 0, "none";
        /// It closes without power.
        NormallyClosed = 1, "normally-closed";
        /// It opens without power.
        NormallyOpen = 2, "normally-open";
    }

    /// How the override pin is read.
    pub enum OverrideMode {
        /// Low closes the valve.
        Unit = 0, "unit";
        /// -15 V closes the valve, and +15 V opens it fully.
        Semi = 1, "semi";
    }
}
