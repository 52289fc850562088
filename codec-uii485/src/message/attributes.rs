//! Every attribute in the manual (section 6).

use codec_core::Care;

use super::{
    Calibrations, ControlMode, Exceptions, Fixed, FreezeFollow, OverrideMode, Percent, Revision,
    Scaled, Supply, Text, ValveOverride, ValveType, table::catalogue,
};
use crate::Address;

type Fraction = Fixed<u16, 16>;
type Celsius = Scaled<i16, 1, 0, 1>;
type Pascal = Scaled<i16, 100, 25, 0>;

const fn real(limit: f32) -> i32 {
    i32::from_le_bytes(limit.to_le_bytes())
}

const NEWEST: u16 = u16::MAX;

catalogue! {
    class 0x01 {
        /// The maker's number.
        VENDOR: u16, Initialize [1] 1, "vendor" "Vendor";
        /// DeviceNet's type of product; 0 is generic.
        PRODUCT_TYPE: u16, Initialize [1] 2, "product-type" "ProductType";
        /// The maker's number for the product, usually 203.
        PRODUCT_CODE: u16, Initialize [1] 3, "product-code" "ProductCode";
        /// The product's revision.
        REVISION: Revision, Initialize [1] 4, "revision" "Revision";
        /// Usually `UII DCMFC 203`.
        PRODUCT_NAME: Text<25>, Initialize [1] 7, "product-name" "ProductName";
    }
    class 0x03 {
        /// The device's address. If the answer to a write is lost, it may or may not have changed.
        MAC_ID: Address, Write [1] 1, (0x20, 0xEF), "mac-id" "MacID";
    }
    class 0x64 {
        /// `MFC` for a controller, `MFM` for a meter.
        DEVICE_TYPE: Text<10>, Initialize [1] 1, "device-type" "DeviceType";
        /// The revision of the standard that the device follows.
        STANDARD_REVISION: Text<9>, Initialize [1] 2, "standard-revision" "StandardRevLevel";
        /// The maker's name.
        MANUFACTURER: Text<30>, Read [1] 3, "manufacturer" "DeviceManufacturerIdentifier";
        /// The model number.
        MODEL: Text<15>, Initialize [1] 4, "model" "ManufacturerModelNumber";
        /// What [`Firmware::parse`](super::Firmware::parse) reads.
        FIRMWARE_REVISION: Text<5>, Read [1] 5, "firmware-revision" "FirmwareRevisionLevel";
        /// The board's revision letter.
        HARDWARE_REVISION: Text<5>, Initialize [1] 6, "hardware-revision" "HardwareRevisionLevel";
        /// As on the label.
        SERIAL_NUMBER: Text<15>, Initialize [1] 7, "serial-number" "SerialNumber";
        /// How the device is built, in short. Its id is assumed.
        DEVICE_CONFIGURATION: Text<30>, Initialize [1] 8, "device-configuration" "DeviceConfiguration".assumed();
        /// `MFC203`.
        FIRMWARE_ID: Text<15>, Read [1] 0xA0, "firmware-id" "FirmwareID";
        /// Samples a second, also of a monitor stream: about 100.
        SAMPLE_RATE: f32, Read [1] 0xA2, "sample-rate" "SampleRate".of("Hz");
        /// The +15 V supply.
        PLUS_15: Supply, Monitor [1] 0xA4, "plus-15" "Plus15".of("V");
        /// The -15 V supply.
        MINUS_15: Supply, Monitor [1] 0xA5, "minus-15" "Minus15".of("V");
        /// The user's own name for the device.
        PET_NAME: Text<30>, Write [1] 0xA6, "pet-name" "PetName";
    }
    class 0xA0 {
        /// Which set of instances this class has. The constants here are those of set 0.
        EC_VARIABLE_SET: u16, Initialize [0] 1, "ec-variable-set" "ecVariableSet";
        /// The customer's part number.
        CUSTOMER_NUMBER: Text<12>, Initialize [121] 1, "customer-number" "CustomerNumber";
        /// The order under which the device was sold.
        SALES_ORDER_NUMBER: Text<12>, Initialize [122] 1, "sales-order-number" "SalesOrderNumber";
        /// The customer's special requests that are built in: instances 97 to 100.
        CSR_IDENTIFIER: Text<8>, Initialize [97, 100] 1, "csr-identifier" "CsrIdentifier";
        /// What the seals are made of.
        SEAL_MATERIAL: Text<12>, Initialize [123] 1, "seal-material" "SealMaterial";
        /// What the valve seat is made of.
        SEAT_MATERIAL: Text<12>, Initialize [124] 1, "seat-material" "SeatMaterial";
        /// The block's inner finish when new, in microinches. Its format is assumed.
        SURFACE_FINISH: f32, Initialize [9] 1, "surface-finish" "SurfaceFinish".of("µin").assumed();
        /// The board's type and revision.
        ELECTRONICS_TYPE: Text<4>, Initialize [58] 1, "electronics-type" "ElectronicsType";
        /// The valve's jet.
        JET: Text<4>, Initialize [59] 1, "jet" "Jet";
        /// The range of inlet pressure, in words.
        INLET: Text<12>, Initialize [125] 1, "inlet" "Inlet";
        /// The outlet pressure, in words.
        EXHAUST: Text<12>, Initialize [126] 1, "exhaust" "Exhaust";
        /// The position in which the device is meant to be mounted.
        ATTITUDE: Text<4>, Initialize [60] 1, "attitude" "Attitude";
        /// The inlet filter, in wires an inch.
        SCREEN_MESH: f32, Initialize [25] 1, (0, real(f32::MAX)), "screen-mesh" "ScreenMesh".of("wires/in").unsigned();
    }
    class 0xA1 {
        /// Seconds since manufacture: with power in instance 1, controlling a flow in instance 2.
        CUMULATIVE_TIME: u32, Read [1, 2] 1, "cumulative-time" "CumulativeTime".of("s");
        /// What the timer counts.
        TIMER_NAME: Text<30>, Read [1, 2] 2, "timer-name" "TimerName";
    }
    class 0x65 {
        /// What has gone wrong. Writing a flag **clears** it.
        EXCEPTIONS: Exceptions, Write [1] 0xA0, "exceptions" "Exceptions";
        /// The exceptions that put the valve as it is without power.
        ALARM_MASK: Exceptions, Write [1] 0xA1, "alarm-mask" "AlarmMask";
        /// The exceptions that raise the alarm output.
        WARNING_MASK: Exceptions, Write [1] 0xA2, "warning-mask" "WarningMask";
    }
    class 0x66 {
        /// The calibration in use. A device ignores a write that names a missing or empty one.
        CURRENT_CALIBRATION: u16, Write [0] 0x65, (1, 37), "current-calibration" "CurrentCalibration";
        /// How many calibrations there is room for. Its id is assumed.
        PROCESS_GASES: u8, Read [0] 0xA0, (1, 37), "process-gases" "nProcessGasses".assumed();
        /// The process gas's symbol. While it is empty, the instance has no other attribute.
        GAS_IDENTIFIER: Text<15>, Calibrate [1, 37] 1, "gas-identifier" "GasIdentifier";
        /// The flow at 100 %, in [`FLOW_UNITS`].
        FULL_SCALE_RANGE: Scaled<u16, 1, 0, 1>, Calibrate [1, 37] 2, (1, 0xFFFF), "full-scale-range" "FullScaleRange";
        /// Usually `sccm` or `slm`.
        FLOW_UNITS: Text<8>, Calibrate [1, 37] 3, "flow-units" "FlowUnits";
        /// The temperature that the flow units refer to, in °C.
        REFERENCE_TEMPERATURE: Celsius, Calibrate [1, 37] 4, "reference-temperature" "ReferenceTemperature".of("°C");
        /// The pressure that the flow units refer to, in Pa: 25 more than a multiple of 100.
        REFERENCE_PRESSURE: Pascal, Calibrate [1, 37] 5, "reference-pressure" "ReferencePressure".of("Pa");
        /// The user's factor on the flow, from 0.9 to 3.
        USER_CAL_SPAN_MULT: Fixed<u16, 14>, Write [1, 37] 6, (14_746, 49_152), "user-cal-span-mult" "UserCalSpanMult".with(Care::Calibration);
        /// The user's offset on the flow, within ±40 % in steps of 0.025 %. The manual advises 0.
        USER_CAL_ZERO_OFFSET: Scaled<i16, 25, 0, 3>, Write [1, 37] 7, (-1600, 1600), "user-cal-zero-offset" "UserCalZeroOffset".of("%FS").with(Care::Zero);
        /// The surrogate gas's [`SG_GAS_IDENTIFIER`].
        SURROGATE_GAS_ID: Text<15>, Read [1, 37] 8, "surrogate-gas-id" "SurrogateGasID";
        /// The surrogate gas's [`SG_DATE_CALIBRATED`]. Its id is assumed.
        DATE_CALIBRATED: Text<8>, Read [1, 37] 9, "date-calibrated" "DateCalibrated".assumed();
        /// The surrogate gas's [`SG_TIME_CALIBRATED`]. Its name is assumed.
        TIME_CALIBRATED: Text<6>, Read [1, 37] 0x0A, "time-calibrated" "TimeCalibrated".assumed();
        /// The surrogate gas's [`SG_DATE_CALIBRATION_DUE`]. Its id is assumed.
        DATE_CALIBRATION_DUE: Text<8>, Read [1, 37] 0x0B, "date-calibration-due" "DateCalibrationDue".assumed();
        /// The surrogate gas's [`SG_CALIBRATED_BY`].
        CALIBRATED_BY: Text<15>, Read [1, 37] 0x0C, "calibrated-by" "CalibratedBy";
        /// The surrogate gas's [`SG_CALIBRATED_AT`].
        CALIBRATED_AT: Text<15>, Read [1, 37] 0x0D, "calibrated-at" "CalibratedAt";
        /// The surrogate gas from which this calibration was worked out.
        SURROGATE_GAS_INSTANCE: u8, Calibrate [1, 37] 0x16, (1, 9), "surrogate-gas-instance" "SurrogateGasInstance";
        /// The process gas's factor to nitrogen.
        CONVERSION_FACTOR_N2: f32, Calibrate [1, 37] 0x17, (0, real(f32::MAX)), "conversion-factor-n2" "ConversionFactorN2".unsigned();
        /// The process gas's factor to the surrogate gas.
        CONVERSION_FACTOR: f32, Calibrate [1, 37] 0x18, (0, real(f32::MAX)), "conversion-factor" "ConversionFactor".unsigned();
    }
    class 0xA3 {
        /// How many surrogate gases there is room for. Changing it can delete calibrations.
        SURROGATE_GASES: u8, Calibrate [0] 0xA0, (1, 9), "surrogate-gases" "nSurrogateGasses";
        /// The surrogate gas's symbol. While it is empty, the instance has no other attribute.
        SG_GAS_IDENTIFIER: Text<15>, Calibrate [1, 9] 1, "sg-gas-identifier" "sgGasIdentifier";
        /// The range over which the gas was linearised, in sccm.
        SG_LINEARIZATION_RANGE: f32, Calibrate [1, 9] 2, (0, real(f32::MAX)), "sg-linearization-range" "sgLinearizationRange".of("sccm").unsigned();
        /// The temperature that sccm refer to, in °C.
        SG_REFERENCE_TEMPERATURE: Celsius, Calibrate [1, 9] 4, "sg-reference-temperature" "sgReferenceTemperature".of("°C");
        /// The pressure that sccm refer to, in Pa: 25 more than a multiple of 100.
        SG_REFERENCE_PRESSURE: Pascal, Calibrate [1, 9] 5, "sg-reference-pressure" "sgReferencePressure".of("Pa");
        /// `MMDDYYYY`, or before 2000 also `MMDDYY`.
        SG_DATE_CALIBRATED: Text<8>, Calibrate [1, 9] 9, "sg-date-calibrated" "sgDateCalibrated";
        /// `HHMMSS`.
        SG_TIME_CALIBRATED: Text<6>, Calibrate [1, 9] 10, "sg-time-calibrated" "sgTimeCalibrated";
        /// Written like [`SG_DATE_CALIBRATED`].
        SG_DATE_CALIBRATION_DUE: Text<8>, Calibrate [1, 9] 11, "sg-date-calibration-due" "sgDateCalibrationDue";
        /// Who calibrated the device.
        SG_CALIBRATED_BY: Text<15>, Calibrate [1, 9] 12, "sg-calibrated-by" "sgCalibratedBy";
        /// Where it was calibrated.
        SG_CALIBRATED_AT: Text<15>, Calibrate [1, 9] 13, "sg-calibrated-at" "sgCalibratedAt";
        /// The reference against which it was calibrated.
        SG_STANDARD_ID: Text<15>, Calibrate [1, 9] 0x1F, "sg-standard-id" "sgStandardID";
        /// The mean inlet pressure during calibration, in psig.
        SG_INLET_PRESSURE: f32, Calibrate [1, 9] 0x20, "sg-inlet-pressure" "sgInletPressure".of("psig");
        /// The mean outlet pressure during calibration, in psig.
        SG_OUTLET_PRESSURE: f32, Calibrate [1, 9] 0x21, "sg-outlet-pressure" "sgOutletPressure".of("psig");
    }
    class 0x68 {
        /// Whether the sensor is zeroed while the valve is shut.
        AUTO_ZERO_ENABLE: bool, Write [1] 0xA5, "auto-zero-enable" "AutoZeroEnable".with(Care::Zero);
        /// Seconds from shutting the valve to zeroing.
        AUTO_ZERO_DELAY: u8, Write [1] 0xA6, (1, 255), "auto-zero-delay" "AutoZeroDelay".of("s");
        /// 1 / (10 × the time constant in seconds) of automatic zeroing, from 0.00001 to 0.01.
        AUTO_ZERO_RATE: f32, Write [1] 0xA7, (real(1e-5), real(0.01)), "auto-zero-rate" "AutoZeroRate".unsigned();
        /// 1 / ([`SAMPLE_RATE`] × the time constant) of a requested zeroing, from 0.001 to 0.1.
        REQUESTED_ZERO_RATE: f32, Write [1] 0xA8, (real(1e-3), real(0.1)), "requested-zero-rate" "RequestedZeroRate".unsigned();
        /// What is taken off each reading of the sensor.
        SENSOR_CURRENT_ZERO: Fixed<u32, 32>, Read [1] 0xA9, "sensor-current-zero" "SensorCurrentZero";
        /// The sensor's reading at the last requested zeroing.
        SENSOR_REFERENCE_ZERO: Fraction, Write [1] 0xAA, "sensor-reference-zero" "SensorReferenceZero".with(Care::Zero);
        /// The drift of the zero that raises [`Exceptions::AZ_WARNING`].
        AUTO_ZERO_WARNING: Fraction, Write [1] 0xAB, "auto-zero-warning" "AutoZeroWarning";
        /// The drift of the zero that raises [`Exceptions::AZ_LIMIT`].
        AUTO_ZERO_LIMIT: Fraction, Write [1] 0xAC, "auto-zero-limit" "AutoZeroLimit";
        /// The measured flow. It can be a little below zero.
        FLOW: Percent, Monitor [1] 0xB9, "flow" "NormalizedFlow".of("%FS");
        /// The operations that are under way. Writing a flag starts one.
        CALIBRATE: Calibrations, Write [1] 0xBA, (0, 1), "calibrate" "Calibrate".with(Care::Zero);
        /// The operations that the device's own switch starts.
        AUTO_CALIBRATE: Calibrations, Write [1] 0xBB, (0, 1), "auto-calibrate" "AutoCalibrate";
        /// Milliseconds for which the valve shuts when a high flow has cooled the sensor. From 3.17.
        RECOVERY_TIMEOUT: u16, Write [1] 0xC0, (1, 25_549), "recovery-timeout" "RecoveryTimeout".of("ms").only_in(&[317..=NEWEST]);
        /// [`RECOVERY_TIMEOUT`] in firmware 3.15 and 3.16: milliseconds in steps of 100.
        RECOVERY_TIMEOUT_3_15: Scaled<u8, 100, 0, 0>, Write [1] 0xC0, (1, 255), "recovery-timeout-3-15" "RecoveryTimeout".of("ms").only_in(&[315..=316]);
        /// Milliseconds of flow far above the range before the valve shuts to recover. From 3.17.
        OVER_FLOW_TIMEOUT: u16, Write [1] 0xC2, (0, 2554), "over-flow-timeout" "OverFlowTimeout".of("ms").only_in(&[317..=NEWEST]);
    }
    class 0x69 {
        /// Where the setpoint comes from.
        CONTROL_MODE: ControlMode, Write [1] 3, (1, 2), "control-mode" "ControlMode";
        /// Where it comes from after a reset.
        DEFAULT_CONTROL_MODE: ControlMode, Write [1] 4, (1, 2), "default-control-mode" "DefaultControlMode";
        /// When a written setpoint takes effect.
        FREEZE_FOLLOW: FreezeFollow, Write [1] 5, (0, 1), "freeze-follow" "FreezeFollow";
        /// The setpoint at the analog input.
        CALIBRATED_SETPOINT: Percent, Monitor [1] 0xA3, "calibrated-setpoint" "CalibratedSetpoint".of("%FS");
        /// The host's setpoint, from 0 to 120 %. For more, see [`Request::purge`](super::Request::purge).
        SETPOINT: Percent, Write [1] 0xA4, (Percent::ZERO.count() as i32, Percent::MAX_SETPOINT.count() as i32),
            "setpoint" "NewSetpoint".of("%FS");
        /// The setpoint in force, before any ramp.
        CURRENT_SETPOINT: Percent, Read [1] 0xA5, "current-setpoint" "CurrentSetpoint".of("%FS");
        /// Milliseconds that a shut valve waits before it opens. From 3.17, but not in 3.20.
        TURN_ON_DELAY: u16, Write [1] 0xA6, (1, 25_549), "turn-on-delay" "TurnOnDelay".of("ms").only_in(&[317..=319, 321..=NEWEST]);
    }
    class 0x6A {
        /// What the valve is told to do, whatever the setpoint.
        VALVE_OVERRIDE: ValveOverride, Write [1] 1, (0, 3), "valve-override" "ValveOverride";
        /// The valve that is fitted.
        VALVE_TYPE: ValveType, Initialize [1] 0xA0, (0, 2), "valve-type" "ValveType";
        /// How the override pin is read.
        OVERRIDE_MODE: OverrideMode, Write [1] 0xA1, (0, 1), "override-mode" "OverrideMode";
        /// The setpoint below which the valve shuts, from 0 to under 50 %.
        AUTO_SHUT_OFF_THRESHOLD: Percent, Write [1] 0xA2, (0x4000, 0x7FFF), "auto-shut-off-threshold" "AutoShutOffThreshold".of("%FS");
        /// 1 / (2 × [`SAMPLE_RATE`] × the seconds of a ramp to full scale).
        SOFT_START_RATE: Fraction, Write [1] 0xA4, "soft-start-rate" "SoftStartRate";
        /// The setpoint after the ramp.
        FILTERED_SETPOINT: Percent, Monitor [1] 0xA6, "filtered-setpoint" "FilteredSetpoint".of("%FS");
        /// Whether the valve opens faster for a low setpoint.
        LSS_ENABLE: bool, Write [1] 0xA7, "lss-enable" "LssEnable";
        /// 1 / ([`SAMPLE_RATE`] × the time constant) of [`FILTERED_FLOW`].
        FILTER_GAIN: Fraction, Write [1] 0xA8, "filter-gain" "mfcFilterGain";
        /// The flow, smoothed for display.
        FILTERED_FLOW: Percent, Read [1] 0xA9, "filtered-flow" "mfcOut".of("%FS");
        /// The valve's drive, usually below 0.5. The manual gives it no unit.
        VALVE_VOLTAGE: Fraction, Monitor [1] 0xB6, "valve-voltage" "ValveVoltage";
    }
}
