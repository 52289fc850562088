//! What a device says of itself in its diagnosis.

use codec_core::{code_set, flag_set};

use super::Text;
use crate::{
    Fixed,
    layout::{Layout, newtypes, structure},
};

flag_set! {
    /// The exception status of the DPV0 diagnostics.
    pub struct Alarms(u8) {
        /// Of the network, such as a power failure.
        DEVICE_COMMON = 1 << 0, "device-common";
        /// Of a flow device, such as a memory fault.
        DEVICE_SPECIFIC = 1 << 1, "device-specific";
        MKS_SPECIFIC = 1 << 2, "mks-specific";
        /// A calibration table was refused.
        TABLE_ERROR = 1 << 3, "table-error";
    }
}

code_set! {
    /// The unit of flow and setpoint.
    pub struct FlowUnit(u8) {
        SCCM = 0, "sccm";
        SLM = 1, "slm";
    }
}

code_set! {
    /// How the valve is moved.
    pub struct ValveType(u8) {
        SOLENOID = 0, "solenoid";
        VOICE_COIL = 1, "voice-coil";
        PIEZOELECTRIC = 2, "piezoelectric";
    }
}

code_set! {
    /// Where the valve goes without power.
    pub struct PowerOffMode(u8) {
        CLOSED = 0, "closed";
        OPEN = 1, "open";
        LAST_POSITION = 2, "last-position";
    }
}

flag_set! {
    /// `CommonExceptionDetailAlarm`
    pub struct CommonAlarms(u8) {
        HIGH2_LIMIT = 1 << 1, "high2-limit-alarm";
        LOW2_LIMIT = 1 << 2, "low2-limit-alarm";
    }
}

flag_set! {
    /// `DeviceExceptionDetailAlarm`
    pub struct DeviceAlarms(u8) {
        USB_ERROR = 1 << 0, "usb-error";
    }
}

flag_set! {
    /// `CommonExceptionDetailWarn`
    pub struct CommonWarnings(u8) {
        CALIBRATION_RECOMMENDED = 1 << 0, "calibration-recommended";
        HIGH_LIMIT = 1 << 1, "high-limit-alarm";
        LOW_LIMIT = 1 << 2, "low-limit-alarm";
        CONTROLLER_ERROR = 1 << 3, "controller-error";
    }
}

flag_set! {
    /// `ManufacturerExceptionDetailWarn`
    pub struct ManufacturerWarnings(u8) {
        POWER_FAILURE = 1 << 0, "power-failure";
        SETPOINT_OVERFLOW = 1 << 1, "setpoint-overflow";
        FLOW_OVERFLOW = 1 << 2, "flow-overflow";
    }
}

newtypes!(Alarms(u8), FlowUnit(u8), ValveType(u8), PowerOffMode(u8));
newtypes!(CommonAlarms(u8), DeviceAlarms(u8), CommonWarnings(u8), ManufacturerWarnings(u8));

impl Default for FlowUnit {
    fn default() -> Self {
        Self::SCCM
    }
}

impl Default for ValveType {
    fn default() -> Self {
        Self::SOLENOID
    }
}

impl Default for PowerOffMode {
    fn default() -> Self {
        Self::CLOSED
    }
}

structure! {
    /// The DPV0 diagnostics of the small function set.
    pub struct SmallDiagnostics {
        /// The exception status.
        pub alarms: Alarms,
        /// 1179.
        pub product_code: u16,
        /// 1.
        pub revision_code: u8,
        /// 0x0100.
        pub version_code: u16,
        /// In the flow unit.
        pub full_scale: Fixed,
        /// The unit of flow, setpoint and full scale.
        pub flow_unit: FlowUnit,
        /// In °C.
        pub temperature: Fixed,
        /// In percent.
        pub valve_drive: Fixed,
        /// Hours under power.
        pub run_hours: u16,
    }
}

structure! {
    /// The DPV0 diagnostics of the full function set.
    pub struct FullDiagnostics {
        /// The fields that both diagnostics have.
        pub small: SmallDiagnostics,
        /// `MKS INSTRUMENTS`.
        pub manufacturer: Text<20>,
        /// The model code.
        pub model: Text<20>,
        /// The serial number.
        pub serial_number: Text<20>,
        /// `MFC` or `MFM`.
        pub device_type: Text<6>,
        /// `MF1`.
        pub model_type: Text<6>,
        /// Such as `1.01`.
        pub firmware_revision: Text<6>,
        /// Such as `A`.
        pub hardware_revision: Text<6>,
        /// `MMDDYY`.
        pub factory_cal_date: Text<6>,
        /// 0.
        pub vendor_code: u16,
        /// In K.
        pub standard_temperature: Fixed,
        /// In kPa.
        pub standard_pressure: Fixed,
        /// How the valve is moved.
        pub valve_type: ValveType,
        /// Where the valve goes without power.
        pub valve_power_off_mode: PowerOffMode,
        /// The gas tables, which the manual gives as four fields.
        pub tables: Tables,
        /// The gas in use.
        pub gas_name: Text<16>,
        /// `MMDDYY`.
        pub cal_date: Text<6>,
        /// Any text.
        pub user_tag: Text<32>,
        /// Hours left until calibration is recommended.
        pub time_to_cal: u16,
        /// As in a [`Reading`](crate::Reading), but never in the base unit.
        pub totalizer: Fixed,
    }
}

structure! {
    /// What the 15 gas tables hold.
    pub struct Tables {
        /// How many are programmed.
        pub count: u8,
        /// Each one's gas code, or 0 for none.
        pub gas_codes: [u8; 15],
        /// Each one's number of points.
        pub points: [u8; 15],
        /// Bit `n` is set if a user has overwritten table `n`.
        pub overwritten: u16,
    }
}

structure! {
    /// The DPV1 diagnosis: the exception details of the object `Status`.
    pub struct Diagnosis {
        /// `CommonExceptionDetailAlarm`
        pub common_alarms: CommonAlarms,
        /// `DeviceExceptionDetailAlarm`
        pub device_alarms: DeviceAlarms,
        /// Reserved.
        pub manufacturer_alarms: u8,
        /// `CommonExceptionDetailWarn`
        pub common_warnings: CommonWarnings,
        /// Reserved.
        pub device_warnings: u8,
        /// `ManufacturerExceptionDetailWarn`
        pub manufacturer_warnings: ManufacturerWarnings,
    }
}
