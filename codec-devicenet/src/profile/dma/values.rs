//! The DMA's own flags.

use codec_core::flag_set;

use crate::profile::format::flags;

flag_set! {
    /// The alarms of a capacitance manometer.
    pub struct SensorAlarms(u16) {
        DIAPHRAGM_FAILURE = 1, "diaphragm-failure";
        ELECTRONICS_FAILURE = 1 << 9, "electronics-failure";
        ELECTRONICS_TOO_HOT = 1 << 10, "electronics-too-hot";
    }
}

flag_set! {
    /// The warnings about a capacitance manometer's reading.
    pub struct ReadingWarnings(u8) {
        READING_INVALID = 1, "reading-invalid";
        OVERRANGE = 1 << 1, "overrange";
        UNDERRANGE = 1 << 2, "underrange";
    }
}

flag_set! {
    /// The warnings about its sensor.
    pub struct SensorWarnings(u16) {
        NOT_AT_TEMPERATURE = 1, "not-at-temperature";
    }
}

flag_set! {
    /// The three bytes of [`ReadingWarnings`] and [`SensorWarnings`], as the warning detail has them.
    pub struct GaugeWarnings(u32) {
        READING_INVALID = 1, "reading-invalid";
        OVERRANGE = 1 << 1, "overrange";
        UNDERRANGE = 1 << 2, "underrange";
        NOT_AT_TEMPERATURE = 1 << 8, "not-at-temperature";
    }
}

flag_set! {
    /// The alarms that MKS has added.
    pub struct MakerAlarms(u8) {
        ADC_HIGH_RAIL = 1, "adc-high-rail";
        ADC_LOW_RAIL = 1 << 1, "adc-low-rail";
        NOT_CONFIGURED = 1 << 4, "not-configured";
    }
}

flag_set! {
    /// The warnings that MKS has added.
    pub struct MakerWarnings(u8) {
        /// The manual does not say what it means.
        STATUS_824 = 1 << 1, "status-824";
        ANALOG_OUTPUT_INVALID = 1 << 2, "analog-output-invalid";
        ELECTRONICS_TEMPERATURE = 1 << 3, "electronics-temperature";
        BELOW_ZERO = 1 << 6, "below-zero";
        ABOVE_FULL_SCALE = 1 << 7, "above-full-scale";
    }
}

flags!(SensorAlarms(u16), ReadingWarnings(u8), SensorWarnings(u16));
flags!(GaugeWarnings(u32) in 3);
flags!(MakerAlarms(u8), MakerWarnings(u8));
