//! The DMA Baratron capacitance manometer, as of firmware 3.03.
//!
//! It also has all of [`common`]. Its poll command is empty.

mod values;

use codec_core::Care;
pub use values::*;

pub use super::common::inhibit::*;
pub use super::structures::Restore;
use super::{
    Analog, Limits, Profile, Settings,
    common::{self, Class, Exceptions, Mode, class_attributes},
    entry::{assemblies, attribute, catalogue, service},
};
use crate::cip::{CalendarDate, Context, DataType, ShortString, Unit};

/// All of its tables.
pub static PROFILE: Profile = Profile {
    name: "dma",
    // The manual gives both.
    identities: &[[36, 28, 3], [36, 0, 27]],
    tables: &[ROWS, INHIBIT, common::ROWS, common::ALLOCATING, ASSEMBLIES, CLASSES],
    poll: (None, Some(STATUS_PRESSURE_INT)),
};

/// How it is shipped: INT, in counts. It keeps any other settings through a power cycle.
///
/// The manual gives three different numbers of counts for full scale, so none is assumed: read
/// [`common::FULL_SCALE`].
pub const FACTORY: Settings = Settings::new(Context::new(DataType::Int, Unit::COUNTS));

/// What [`UNLOCK`] takes.
pub const PASSWORD: u16 = 0x1234;

/// The units in which it can report.
pub const UNITS: &[Unit] = &[
    Unit::COUNTS,
    Unit::PERCENT,
    Unit::PSI,
    Unit::TORR,
    Unit::MILLITORR,
    Unit::INCH_OF_MERCURY,
    Unit::CENTIMETRE_OF_WATER,
    Unit::INCH_OF_WATER,
    Unit::BAR,
    Unit::MILLIBAR,
    Unit::PASCAL,
    Unit::KILOPASCAL,
    Unit::ATMOSPHERE,
    Unit::GRAM_FORCE_PER_SQUARE_CENTIMETRE,
];

const SUPERVISOR: Class = Class::SUPERVISOR;
const SENSOR: Class = Class::SENSOR;
const CONFIGURATION: Class = Class::CONFIGURATION;

assemblies! { ASSEMBLIES {
    STATUS_PRESSURE_INT = 0x02, Device, Int [Exceptions, Sensor], "status-pressure-int", "exceptions and pressure";
    STATUS_PRESSURE_REAL = 0x05, Device, Real [Exceptions, Sensor], "status-pressure-real", "exceptions and pressure";
}}

class_attributes! { CLASSES {
    DEVICENET "devicenet" [1];
}}

catalogue! { pub ROWS {
    CONFIGURATION_CODE: ShortString<'static>, Read = attribute(SUPERVISOR, 10), "configuration-code", "the full model code";
    ALARMS: Exceptions<SensorAlarms, MakerAlarms>, Read = attribute(SUPERVISOR, 13), "alarms", "the active alarms";
    WARNINGS: Exceptions<GaugeWarnings, MakerWarnings>, Read = attribute(SUPERVISOR, 14), "warnings", "the active warnings";
    LAST_MAINTENANCE: CalendarDate, Calibrate = attribute(SUPERVISOR, 19).within(1997, 2100), "last-maintenance", "when the user last calibrated it";
    NEXT_MAINTENANCE: CalendarDate, Calibrate = attribute(SUPERVISOR, 20).within(1997, 2100), "next-maintenance", "when it is next to be calibrated";
    MAINTENANCE_TIMER: i16, Calibrate = attribute(SUPERVISOR, 21).within(-32767, 32767).counted_in("h"), "maintenance-timer", "the time left until then";
    MAINTENANCE_WARNING: bool, Write = attribute(SUPERVISOR, 22), "maintenance-warning", "whether the timer raises a warning";
    RUN_HOURS: u16, Read = attribute(SUPERVISOR, 23).counted_in("h"), "run-hours", "how long it has been powered";
    WINK: bool, Write = attribute(SUPERVISOR, 64).assumed(), "wink", "whether the module LED flashes";
    USER_TAG: ShortString<'static>, Write = attribute(SUPERVISOR, 65).also(0x65).within(0, 30).assumed(), "user-tag", "a label of the user's";
    MODE: Mode, Read = attribute(SUPERVISOR, 66).also(0x66).assumed(), "mode", "user or calibration";
    FACTORY_CALIBRATION: CalendarDate, Read = attribute(SUPERVISOR, 100), "factory-calibration", "when the factory last calibrated it";
    RESET_SUPERVISOR: u8, Write = service(SUPERVISOR, 0x05).within(0, 0).optional(), "reset-supervisor", "test itself again, and go idle";
    RECOVER: (), Write = service(SUPERVISOR, 0x06), "recover", "start, or leave the abort state";
    ABORT: (), Write = service(SUPERVISOR, 0x07), "abort", "stop, in the abort state";
    LOCK: (), Write = service(SUPERVISOR, 0x4D), "lock", "enter user mode";
    UNLOCK: u16, Adjust = service(SUPERVISOR, 0x4E).limited(Limits::OneOf(&[PASSWORD])).with(Care::Unlock), "unlock", "enter calibration mode, by its password";

    PRESSURE_TYPE: DataType, Write = attribute(SENSOR, 3), "pressure-type", "the type of the sensor's values; settable while idle";
    PRESSURE_UNIT: Unit, Write = attribute(SENSOR, 4).units(UNITS), "pressure-unit", "the unit of the sensor's values; settable while idle";
    PRESSURE: Analog, Read = attribute(SENSOR, 6), "pressure", "the pressure, with gain and offset";
    GAIN: f32, Adjust = attribute(SENSOR, 14).limited(Limits::Reals(0.98, 1.02)), "gain", "what the sensor's reading is multiplied by";
    OFFSET: Analog, Adjust = attribute(SENSOR, 16).percent(-2, 2).with(Care::Zero), "offset", "what is then added";
    ALARM_HIGH: Analog, Write = attribute(SENSOR, 17), "alarm-high", "the pressure above which there is an alarm";
    ALARM_LOW: Analog, Write = attribute(SENSOR, 18), "alarm-low", "the pressure below which there is an alarm";
    ALARM_HYSTERESIS: Analog<u16>, Write = attribute(SENSOR, 19).percent(0, 20), "alarm-hysteresis", "how far the pressure must come back to clear an alarm";
    ALARM_SETTLING: u16, Write = attribute(SENSOR, 20).within(0, 10000).counted_in("ms"), "alarm-settling", "how long a trip point must be passed for an alarm";
    WARNING_HIGH: Analog, Write = attribute(SENSOR, 21), "warning-high", "the pressure above which there is a warning";
    WARNING_LOW: Analog, Write = attribute(SENSOR, 22), "warning-low", "the pressure below which there is a warning";
    WARNING_HYSTERESIS: Analog<u16>, Write = attribute(SENSOR, 23).percent(0, 20), "warning-hysteresis", "how far the pressure must come back to clear a warning";
    WARNING_SETTLING: u16, Write = attribute(SENSOR, 24).within(0, 10000).counted_in("ms"), "warning-settling", "how long a trip point must be passed for a warning";
    AVERAGING: u16, Write = attribute(SENSOR, 31).within(0, 2500).counted_in("ms"), "averaging", "the time over which samples are averaged; below 10 is off";
    OVERRANGE: Analog, Read = attribute(SENSOR, 32), "overrange", "the highest valid pressure, 110 % of full scale";
    UNDERRANGE: Analog, Read = attribute(SENSOR, 33), "underrange", "the lowest valid pressure, -5 % of full scale";
    SENSOR_WARNINGS: SensorWarnings, Read = attribute(SENSOR, 94), "sensor-warnings", "the warnings about the sensor";
    SENSOR_ALARMS: SensorAlarms, Read = attribute(SENSOR, 95), "sensor-alarms", "the alarms about the sensor";
    READING_WARNINGS: ReadingWarnings, Read = attribute(SENSOR, 96), "reading-warnings", "the warnings about the reading";
    PRESSURE_FRACTION: f32, Read = attribute(SENSOR, 119), "pressure-fraction", "the pressure before gain and offset, where 1 is full scale";
    RESTORE_SENSOR: Restore, Adjust = service(SENSOR, 0x15).assumed().with(Care::Factory), "restore-sensor", "put factory defaults back";
    COARSE_ZERO: Analog, Adjust = service(SENSOR, 0x32).optional().with(Care::Zero), "coarse-zero", "move the zero by -4 to 20 %, so that it reads the target, or 0";
    FINE_ZERO: Analog, Adjust = service(SENSOR, 0x4B).optional().with(Care::Zero), "fine-zero", "move the offset within 2 %, so that it reads the target, or 0";
    ADJUST_GAIN: Analog, Adjust = service(SENSOR, 0x4C), "adjust-gain", "move the gain, so that it reads the target";

    PRODUCED_ASSEMBLY: u8, Write = attribute(CONFIGURATION, 1).limited(Limits::OneOf(&[2, 5])), "produced-assembly", "the assembly of the poll response; not settable while polling";
    CONSUMED_ASSEMBLY: u8, Write = attribute(CONFIGURATION, 2).within(0, 0), "consumed-assembly", "always 0: the poll command is empty";
    POLL_AUTO_DELETE: bool, Write = attribute(CONFIGURATION, 3), "poll-auto-delete", "whether a poll connection that times out is deleted";
    RESTORE_CONFIGURATION: Restore, Adjust = service(CONFIGURATION, 0x15).with(Care::Factory), "restore-configuration", "put factory defaults back";
}}
