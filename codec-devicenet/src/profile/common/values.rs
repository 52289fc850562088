//! The codes and flags of the common objects.

use codec_core::{code_set, flag_set};

use crate::profile::format::{codes, flags};

code_set! {
    /// A kind of object.
    pub struct Class(u16) {
        IDENTITY = 0x01, "identity";
        ROUTER = 0x02, "message router";
        DEVICENET = 0x03, "DeviceNet";
        ASSEMBLY = 0x04, "assembly";
        CONNECTION = 0x05, "connection";
        SUPERVISOR = 0x30, "device supervisor";
        SENSOR = 0x31, "analog sensor";
        ACTUATOR = 0x32, "analog actuator";
        CONTROLLER = 0x33, "single-stage controller";
        GAS_CALIBRATION = 0x34, "gas calibration";
        /// The ALTA's own.
        CONTROLLER_CALIBRATION = 0x66, "controller calibration";
        /// The DMA's own.
        CONFIGURATION = 0x6D, "device configuration";
    }
}

code_set! {
    /// The state of a device as its identity object sees it.
    pub struct IdentityState(u8) {
        NON_EXISTENT = 0, "non-existent";
        SELF_TEST = 1, "self-test";
        STANDBY = 2, "standby";
        OPERATING = 3, "operating";
        RECOVERABLE_FAULT = 4, "recoverable-fault";
        UNRECOVERABLE_FAULT = 5, "unrecoverable-fault";
    }
}

code_set! {
    /// The speed of the bus.
    pub struct DataRate(u8) {
        KBIT_125 = 0, "125k";
        KBIT_250 = 1, "250k";
        KBIT_500 = 2, "500k";
        /// Only as a position of the switch.
        SOFTWARE = 3, "software";
    }
}

code_set! {
    /// What a connection carries.
    pub struct ConnectionType(u8) {
        EXPLICIT = 0, "explicit";
        IO = 1, "io";
    }
}

code_set! {
    /// The state of an instrument as its supervisor sees it.
    pub struct DeviceState(u8) {
        UNDEFINED = 0, "undefined";
        SELF_TESTING = 1, "self-testing";
        IDLE = 2, "idle";
        SELF_TEST_EXCEPTION = 3, "self-test-exception";
        EXECUTING = 4, "executing";
        ABORT = 5, "abort";
        CRITICAL_FAULT = 6, "critical-fault";
    }
}

code_set! {
    /// Whether the calibration can be written.
    pub struct Mode(u8) {
        USER = 0, "user";
        CALIBRATION = 1, "calibration";
    }
}

flag_set! {
    /// The status word of the identity object.
    pub struct IdentityStatus(u16) {
        /// A master has allocated it.
        OWNED = 1, "owned";
        CONFIGURED = 1 << 2, "configured";
        MINOR_CONFIGURATION_FAULT = 1 << 8, "minor-configuration-fault";
        MINOR_DEVICE_FAULT = 1 << 9, "minor-device-fault";
        MAJOR_CONFIGURATION_FAULT = 1 << 10, "major-configuration-fault";
        MAJOR_DEVICE_FAULT = 1 << 11, "major-device-fault";
    }
}

flag_set! {
    /// Which parts of the alarm and warning details have a flag set.
    pub struct ExceptionStatus(u8) {
        COMMON_ALARM = 1, "common-alarm";
        DEVICE_ALARM = 1 << 1, "device-alarm";
        MANUFACTURER_ALARM = 1 << 2, "manufacturer-alarm";
        COMMON_WARNING = 1 << 4, "common-warning";
        DEVICE_WARNING = 1 << 5, "device-warning";
        MANUFACTURER_WARNING = 1 << 6, "manufacturer-warning";
        /// No exception: it says that the other bits mean the above. Both instruments always set it.
        EXPANDED = 1 << 7, "expanded";
    }
}

flag_set! {
    /// The alarms or warnings that every SEMI device has.
    pub struct CommonExceptions(u16) {
        INTERNAL_DIAGNOSTIC = 1, "internal-diagnostic";
        MICROPROCESSOR = 1 << 1, "microprocessor";
        /// The DMA manual counts it as a second bit for the EEPROM.
        ROM = 1 << 2, "rom";
        EEPROM = 1 << 3, "eeprom";
        RAM = 1 << 4, "ram";
        REAL_TIME = 1 << 6, "real-time";
        /// Not on the ALTA.
        SUPPLY_OVERCURRENT = 1 << 8, "supply-overcurrent";
        /// Not on the ALTA.
        SUPPLY_OUTPUT_VOLTAGE = 1 << 10, "supply-output-voltage";
        SUPPLY_INPUT_VOLTAGE = 1 << 11, "supply-input-voltage";
        /// Not on the ALTA.
        MAINTENANCE_DUE = 1 << 12, "maintenance-due";
        NOTIFY_MANUFACTURER = 1 << 13, "notify-manufacturer";
        RESET = 1 << 14, "reset";
    }
}

flag_set! {
    /// Which trip points a value has passed.
    pub struct TripStatus(u8) {
        HIGH_ALARM = 1, "high-alarm";
        LOW_ALARM = 1 << 1, "low-alarm";
        HIGH_WARNING = 1 << 2, "high-warning";
        LOW_WARNING = 1 << 3, "low-warning";
    }
}

codes!(IdentityState(u8), DataRate(u8), ConnectionType(u8));
codes!(DeviceState(u8), Mode(u8));
flags!(IdentityStatus(u16), ExceptionStatus(u8), CommonExceptions(u16), TripStatus(u8));
