//! The attributes of Brooks GF controllers, whose L-protocol has the same packets.
//!
//! The setpoint, the modes and the address are as on a DCMFC. **Other paths are not**: what is a soft
//! start rate there is a [`RAMP_TIME`] here. There is no monitor service, and no purge by setpoint.
//!
//! The sources are a few pages of the *RS485 L-Protocol Supplemental Manual for GF100 Series Mass
//! Flow Controllers and Meters* (541B183AAG), and public drivers. Where only a driver gives a path or
//! a layout, the row [`is_assumed`](Entry::is_assumed).
//!
//! ```
//! use codec_uii485::{Percent, Request, brooks::*, message::FreezeFollow};
//!
//! assert_eq!(Request::write(RAMP_TIME, 1000)?.data(), [0xE8, 0x03]);
//!
//! let mut bytes = [0; 5];
//! let ramp = Ramp::new(FreezeFollow::Follow, Percent::FULL_SCALE, 1000, &mut bytes)?;
//! assert_eq!(Request::write(SETPOINT_WITH_RAMP, ramp)?.data(), [1, 0x00, 0xC0, 0xE8, 0x03]);
//! # Ok::<(), codec_uii485::Error>(())
//! ```

use codec_core::Care;

use super::{
    Calibrations, ControlMode, Entry, Fixed, FreezeFollow, Percent, Scaled, Text,
    table::{catalogue, structures},
};
use crate::Address;

type Hundredths = Scaled<i16, 1, 0, 2>;

const LEAST: i32 = Percent::ZERO.count() as i32;
const MOST: i32 = Percent::FULL_SCALE.count() as i32;

/// Every attribute.
pub fn entries() -> &'static [Entry] {
    CATALOGUE
}

structures! {
    /// What a device is built for.
    pub struct Details(16) {
        /// The flow at 100 %.
        full_scale: Scaled<i32, 1, 0, 1>, "full-scale";
        /// The number of the gas.
        gas: u32, "gas-code";
        /// A calibration value of which no more is known.
        first_calibration: u32, "calibration-1";
        /// Another.
        second_calibration: u32, "calibration-2";
    }

    /// The sensor's zero.
    pub struct Zero(4) {
        /// What is taken off each reading.
        zero: Percent, "sensor-current-zero".of("%FS");
        /// The manual gives it no meaning.
        reserved: u16, "reserved";
    }

    /// A setpoint, and how it is reached.
    pub struct Ramp(5) {
        /// Whether it takes effect at once, or is only stored.
        when: FreezeFollow, (0, 1), "freeze-follow";
        /// From 0 to 100 %.
        setpoint: Percent, (LEAST, MOST), "setpoint".of("%FS");
        /// The milliseconds that the ramp takes.
        millis: u16, "ramp-time".of("ms");
    }

    /// The flow, and what goes with it.
    pub struct Readings(8) {
        /// The indicated flow.
        flow: Percent, "flow".of("%FS");
        /// In psi.
        inlet_pressure: Hundredths, "inlet-pressure".of("psi");
        /// 1 is 100 %.
        valve_drive: Fixed<i16, 15>, "valve-drive".of("%");
        /// In °C.
        temperature: Hundredths, "temperature".of("°C");
    }

    /// What the host has last told the controller.
    pub struct LastCommand(7) {
        /// The freeze flag as it travels. Which value means frozen is not known.
        freeze_flag: u8, "freeze-flag";
        /// The setpoint that it is going to.
        target: Percent, "target-setpoint".of("%FS");
        /// The setpoint that is stored.
        next: Percent, "next-setpoint".of("%FS");
        /// The milliseconds that the ramp takes.
        millis: u16, "ramp-time".of("ms");
    }
}

catalogue! {
    class 0x03 {
        /// The device's address.
        MAC_ID: Address, Write [1] 1, (0x20, 0xEF), "mac-id";
        /// The speed of the line. One driver lists 9600, 19200, 38400 and 115200.
        BAUD_RATE: u32, Write [1] 0x65, (9600, 115_200), "baud-rate".of("baud").assumed();
        /// The maker's name.
        MANUFACTURER: Text<32>, Read [1] 0xC5, "manufacturer".assumed();
        /// The firmware's version.
        FIRMWARE_REVISION: Text<16>, Read [1] 0xC6, "firmware-revision".assumed();
        /// The full scale and the gas.
        DETAILS: Details<'static>, Read [1] 0xC7, "details".assumed();
        /// As on the label.
        SERIAL_NUMBER: Text<16>, Read [1] 0xC8, "serial-number".assumed();
    }
    class 0x66 {
        /// The calibration in use.
        CURRENT_CALIBRATION: u16, Write [0] 0x65, "current-calibration".assumed();
        /// How many calibrations there are.
        PROCESS_GASES: u8, Read [0] 0xA0, "process-gases".assumed();
    }
    class 0x68 {
        /// Whether the sensor is zeroed while the valve is shut. No driver reads it.
        AUTO_ZERO_ENABLE: bool, Write [1] 0xA5, "auto-zero-enable".with(Care::Zero).assumed();
        /// What is taken off each reading of the sensor.
        SENSOR_CURRENT_ZERO: Zero<'static>, Read [1] 0xA9, "sensor-current-zero";
        /// The sensor's reading at the last requested zeroing.
        SENSOR_REFERENCE_ZERO: Percent, Write [1] 0xAA, "sensor-reference-zero".of("%FS").with(Care::Zero).assumed();
        /// Writing the flag zeroes the sensor, and a read says whether that is under way.
        CALIBRATE: Calibrations, Write [1] 0xBA, (0, 1), "calibrate".with(Care::Zero).assumed();
    }
    class 0x69 {
        /// Where the setpoint comes from.
        CONTROL_MODE: ControlMode, Write [1] 3, (1, 2), "control-mode".assumed();
        /// Where it comes from after a reset.
        DEFAULT_CONTROL_MODE: ControlMode, Write [1] 4, (1, 2), "default-control-mode".assumed();
        /// When a written setpoint takes effect. No driver reads it.
        FREEZE_FOLLOW: FreezeFollow, Write [1] 5, (0, 1), "freeze-follow".assumed();
        /// From 0 to 100 %. Drivers read it back as [`FILTERED_SETPOINT`].
        SETPOINT: Percent, Write [1] 0xA4, (LEAST, MOST), "setpoint".of("%FS").assumed();
        /// A setpoint with a ramp of its own. No driver reads it.
        SETPOINT_WITH_RAMP: Ramp<'static>, Write [1] 0xA6, "setpoint-with-ramp".assumed();
    }
    class 0x6A {
        /// The milliseconds in which a new setpoint is reached. No driver reads it.
        RAMP_TIME: u16, Write [1] 0xA4, "ramp-time".of("ms").assumed();
        /// The setpoint after the ramp.
        FILTERED_SETPOINT: Percent, Read [1] 0xA6, "filtered-setpoint".of("%FS").assumed();
        /// The indicated flow.
        FLOW: Percent, Read [1] 0xA9, "flow".of("%FS").assumed();
        /// The flow, inlet pressure, valve drive and temperature.
        READINGS: Readings<'static>, Read [1] 0xAA, "readings".assumed();
        /// The last setpoint and ramp.
        LAST_COMMAND: LastCommand<'static>, Read [1] 0xAB, "last-command".assumed();
        /// The valve's drive, where 1 is 100 %.
        VALVE_DRIVE: Fixed<i16, 15>, Read [1] 0xB6, "valve-drive".of("%").assumed();
    }
    class 0xB1 {
        /// On a GF135, the mean "ROD" error at setpoints of 85 to 90 %.
        ROD_ERROR_85: f32, Read [1] 0x6B, "rod-error-85";
        /// The same at 90 to 95 %.
        ROD_ERROR_90: f32, Read [1] 0x6C, "rod-error-90";
        /// The same at 95 to 100 %.
        ROD_ERROR_95: f32, Read [1] 0x6D, "rod-error-95";
    }
}
