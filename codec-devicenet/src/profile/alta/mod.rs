//! The ALTA mass flow controller and meter: types 180A, 185A, 1480A and 1485A.
//!
//! It also has all of [`common`]. A meter has no valve. The items of a gas table are those of
//! table 1; for another, add [`of`](super::Item::of).

mod values;

use codec_core::Care;
pub use values::*;

pub use super::common::network::*;
pub use super::structures::{Amount, CalibrationPoint, GasEntry, GasList};
use super::{
    Analog, Entry, Limits, Profile, Settings,
    common::{self, Class, Exceptions, Mode, Revision, TripStatus, class_attributes},
    entry::{assemblies, attribute, catalogue, service},
};
use crate::cip::{Context, DataType, Date, Number, ShortString, Unit};

/// All of its tables.
pub static PROFILE: Profile = Profile {
    name: "alta",
    identities: &[[36, 26, 4]],
    tables: &[ROWS, NETWORK, common::ROWS, common::ALLOCATING, ASSEMBLIES, CLASSES],
    poll: (Some(SETPOINT_INT), Some(STATUS_FLOW_INT)),
};

/// How it is shipped: INT throughout, flow and setpoint in counts of which 24576 are full scale,
/// and the valve in percent. It keeps any other settings through a power cycle.
pub const FACTORY: Settings = Settings {
    valve: Context::new(DataType::Int, Unit::PERCENT),
    ..Settings::new(Context::new(DataType::Int, Unit::COUNTS).with_full_scale(Number::Int(0x6000)))
};

/// How many gas tables it can hold.
pub const GAS_TABLES: u16 = 20;
/// What [`CHANGE_MODE`] takes for calibration mode. 0 returns to user mode.
pub const PASSWORD: u16 = 0x1234;

const SUPERVISOR: Class = Class::SUPERVISOR;
const SENSOR: Class = Class::SENSOR;
const ACTUATOR: Class = Class::ACTUATOR;
const CONTROLLER: Class = Class::CONTROLLER;

const fn trip_point(id: u8) -> Entry {
    attribute(SENSOR, id).percent(-10, 110)
}

const fn gas(id: u8) -> Entry {
    attribute(Class::GAS_CALIBRATION, id).up_to(GAS_TABLES)
}

const fn tuning(id: u8) -> Entry {
    attribute(Class::CONTROLLER_CALIBRATION, id).up_to(GAS_TABLES)
}

assemblies! { ASSEMBLIES {
    FLOW_INT = 0x01, Device, Int [Sensor], "flow-int", "flow";
    STATUS_FLOW_INT = 0x02, Device, Int [Exceptions, Sensor], "status-flow-int", "exceptions and flow";
    STATUS_FLOW_VALVE_INT = 0x03, Device, Int [Exceptions, Sensor, Valve], "status-flow-valve-int", "exceptions, flow and valve";
    ALL_INT = 0x06, Device, Int [Exceptions, Sensor, Setpoint, Override, Valve], "all-int", "exceptions, flow, setpoint, override and valve";
    SETPOINT_INT = 0x07, Host, Int [Setpoint], "setpoint-int", "setpoint";
    OVERRIDE_SETPOINT_INT = 0x08, Host, Int [Override, Setpoint], "override-setpoint-int", "override and setpoint";
    STATUS_FLOW_REAL = 0x0E, Device, Real [Exceptions, Sensor], "status-flow-real", "exceptions and flow";
    ALL_REAL = 0x12, Device, Real [Exceptions, Sensor, Setpoint, Override, Valve], "all-real", "exceptions, flow, setpoint, override and valve";
    SETPOINT_REAL = 0x13, Host, Real [Setpoint], "setpoint-real", "setpoint";
    OVERRIDE_SETPOINT_REAL = 0x14, Host, Real [Override, Setpoint], "override-setpoint-real", "override and setpoint";
}}

class_attributes! { CLASSES {
    IDENTITY "identity" [1 2 6 7];
    ROUTER "router" [1 6 7];
    DEVICENET "devicenet" [1];
    ASSEMBLY "assembly" [1 2];
    CONNECTION "connection" [1];
    SUPERVISOR "supervisor" [1 2 6 7];
    SENSOR "sensor" [1 2 6 7];
    ACTUATOR "actuator" [1 2 6 7];
    CONTROLLER "controller" [1 2 6 7];
    GAS_CALIBRATION "gas" [1 2 6 7];
    CONTROLLER_CALIBRATION "tuning" [1];
}}

catalogue! { pub ROWS {
    CONTROLLER_REVISION: Revision, Read = attribute(Class::IDENTITY, 100), "controller-revision", "the revision of the control firmware";
    CALIBRATION_KEY: u16, Adjust = attribute(Class::IDENTITY, 0).write_only().limited(Limits::OneOf(&[0x9D02])).assumed().with(Care::Unlock), "calibration-key", "the manual's second way into calibration mode";

    RESET_CONNECTIONS: u8, Write = service(Class::CONNECTION, 0x05).of_class().within(0, 0).optional(), "reset-connections", "reset every connection";

    ALARMS: Exceptions<FlowExceptions, MakerExceptions>, Read = attribute(SUPERVISOR, 13), "alarms", "the active alarms";
    WARNINGS: Exceptions<FlowExceptions, MakerExceptions>, Read = attribute(SUPERVISOR, 14), "warnings", "the active warnings";
    MODE: Mode, Read = attribute(SUPERVISOR, 100), "mode", "user or calibration";
    WINK: bool, Write = attribute(SUPERVISOR, 101), "wink", "whether the module LED flashes";
    RESET_SUPERVISOR: (), Write = service(SUPERVISOR, 0x05), "reset-supervisor", "test itself again, and go idle";
    START: (), Write = service(SUPERVISOR, 0x06), "start", "go from idle to executing";
    STOP: (), Write = service(SUPERVISOR, 0x07), "stop", "go from executing to idle";
    CHANGE_MODE: u16, Adjust = service(SUPERVISOR, 0x32).limited(Limits::OneOf(&[0, PASSWORD])).with(Care::Unlock), "change-mode", "enter user or calibration mode, by its password";
    ABORT: (), Write = service(SUPERVISOR, 0x4B), "abort", "put the valve in its safe state until `recover`";
    RECOVER: (), Write = service(SUPERVISOR, 0x4C), "recover", "leave the abort state";
    DIAGNOSE: u8, Write = service(SUPERVISOR, 0x4E).within(0, 0), "diagnose", "run a self-test; 0 is the standard one";

    FLOW_TYPE: DataType, Write = attribute(SENSOR, 3), "flow-type", "the type of the sensor's values";
    FLOW_UNIT: Unit, Write = attribute(SENSOR, 4).units(&[Unit::COUNTS, Unit::SCCM]), "flow-unit", "the unit of the sensor's values";
    FLOW: Analog, Read = attribute(SENSOR, 6), "flow", "the indicated flow";
    ZERO_TYPE: DataType, Read = attribute(SENSOR, 11).assumed(), "zero-type", "the type of the zero offset, which follows the flow's";
    ZERO_OFFSET: Analog, Adjust = attribute(SENSOR, 12).percent(-5, 5).with(Care::Zero), "zero-offset", "what is added to the sensor's reading";
    ALARM_HIGH: Analog, Write = trip_point(17), "alarm-high", "the flow above which there is an alarm";
    ALARM_LOW: Analog, Write = trip_point(18), "alarm-low", "the flow below which there is an alarm";
    WARNING_HIGH: Analog, Write = trip_point(21), "warning-high", "the flow above which there is a warning";
    WARNING_LOW: Analog, Write = trip_point(22), "warning-low", "the flow below which there is a warning";
    ZEROING: bool, Read = attribute(SENSOR, 28), "zeroing", "whether an autozero is under way";
    OVERRANGE: Analog, Write = trip_point(32), "overrange", "the highest valid flow";
    UNDERRANGE: Analog, Write = trip_point(33), "underrange", "the lowest valid flow";
    ACTIVE_GAS: u16, Write = attribute(SENSOR, 35).within(1, GAS_TABLES as i32), "active-gas", "the gas table in use";
    TOTALIZER: u64, Write = attribute(SENSOR, 95).also(0xC9).within(0, 0).counted_in("scc"), "totalizer", "the gas that has flowed; only 0 can be written";
    FLOW_HOURS: u32, Write = attribute(SENSOR, 96).also(0xC8).counted_in("h"), "flow-hours", "how long gas has flowed";
    ZERO: (), Adjust = service(SENSOR, 0x4B).with(Care::Zero), "zero", "take the present flow as zero";

    VALVE_TYPE: DataType, Write = attribute(ACTUATOR, 3), "valve-type", "the type of the valve drive";
    VALVE_UNIT: Unit, Write = attribute(ACTUATOR, 4).units(&[Unit::COUNTS, Unit::PERCENT, Unit::VOLT, Unit::MILLIVOLT]), "valve-unit", "the unit of the valve drive";
    OVERRIDE: Override, Write = attribute(ACTUATOR, 5).limited(Override::LIMITS), "override", "what moves the valve";
    VALVE: Analog, Write = attribute(ACTUATOR, 6).limited(Limits::SPAN), "valve", "the valve drive; settable while the override is `hold`";
    VALVE_STATUS: TripStatus, Read = attribute(ACTUATOR, 7), "valve-status", "the valve's trip points, which the ALTA never sets";
    SAFE_STATE: SafeState, Write = attribute(ACTUATOR, 21).within(0, 2), "safe-state", "where the valve goes when communication is lost";

    SETPOINT_TYPE: DataType, Write = attribute(CONTROLLER, 3), "setpoint-type", "the type of the setpoint";
    SETPOINT_UNIT: Unit, Write = attribute(CONTROLLER, 4).units(&[Unit::COUNTS, Unit::SCCM, Unit::SLM]), "setpoint-unit", "the unit of the setpoint";
    SETPOINT: Analog, Write = attribute(CONTROLLER, 6).limited(Limits::SPAN), "setpoint", "the flow that is wanted";
    CONTROLLER_STATUS: ControllerStatus, Read = attribute(CONTROLLER, 10), "controller-status", "whether it fails to hold the setpoint";
    RAMP_TIME: u32, Write = attribute(CONTROLLER, 19).within(0, 12000).counted_in("ms"), "ramp-time", "how long it takes to reach a new setpoint; 0 is no ramp";

    GAS_NUMBER: u16, Calibrate = gas(3), "gas-number", "the SEMI number of the table's gas; 0 is none";
    GAS_SENSOR: u16, Read = gas(4), "gas-sensor", "the sensor that the table is for, always 1";
    GAS_SYMBOL: ShortString<'static>, Calibrate = gas(5).within(0, 12), "gas-symbol", "the symbol of the table's gas";
    GAS_FULL_SCALE: Amount, Calibrate = gas(6).units(&[Unit::COUNTS, Unit::PERCENT, Unit::SCCM, Unit::SLM]), "gas-full-scale", "the flow that is 100 % with this table";
    GAS_SCALER: f32, Adjust = gas(7), "gas-scaler", "the correction for another gas or range";
    CALIBRATION_DATE: Date, Calibrate = gas(8), "calibration-date", "when the table was calibrated";
    CALIBRATION_GAS: u16, Calibrate = gas(9), "calibration-gas", "the SEMI number of the gas that it was calibrated with";
    CALIBRATION_PRESSURE: f32, Calibrate = gas(95).counted_in("kPa"), "calibration-pressure", "the standard pressure of the calibration";
    CALIBRATION_TEMPERATURE: f32, Calibrate = gas(96).counted_in("K").assumed(), "calibration-temperature", "the standard temperature of the calibration";
    GAS_SUBCLASS: u16, Read = gas(99), "gas-subclass", "1 is standard temperature and pressure";
    GAS_LIST: GasList<'static>, Read = service(Class::GAS_CALIBRATION, 0x4B).of_class(), "gas-list", "the tables that it holds, with their gases";

    PROPORTIONAL: f32, Calibrate = tuning(1), "proportional", "the controller's P term";
    INTEGRAL: f32, Calibrate = tuning(2), "integral", "the controller's I term";
    DERIVATIVE: f32, Calibrate = tuning(3), "derivative", "the controller's D term";
    SPEEDUP_TAU: f32, Calibrate = tuning(10), "speedup-tau", "the time constant of the sensor's speed-up";
    FACTORY_TAG: u8, Calibrate = tuning(17).assumed(), "factory-tag", "not 0 in a factory table, which cannot be changed";
    POINT_COUNT: u8, Calibrate = tuning(25).within(0, 21), "point-count", "how many points the table has";
    POINT_0: CalibrationPoint, Calibrate = tuning(26), "point-0", "a point of the table's curve";
    POINT_1: CalibrationPoint, Calibrate = tuning(27), "point-1", "a point of the table's curve";
    POINT_2: CalibrationPoint, Calibrate = tuning(28), "point-2", "a point of the table's curve";
    POINT_3: CalibrationPoint, Calibrate = tuning(29), "point-3", "a point of the table's curve";
    POINT_4: CalibrationPoint, Calibrate = tuning(30), "point-4", "a point of the table's curve";
    POINT_5: CalibrationPoint, Calibrate = tuning(31), "point-5", "a point of the table's curve";
    POINT_6: CalibrationPoint, Calibrate = tuning(32), "point-6", "a point of the table's curve";
    POINT_7: CalibrationPoint, Calibrate = tuning(33), "point-7", "a point of the table's curve";
    POINT_8: CalibrationPoint, Calibrate = tuning(34), "point-8", "a point of the table's curve";
    POINT_9: CalibrationPoint, Calibrate = tuning(35), "point-9", "a point of the table's curve";
    POINT_10: CalibrationPoint, Calibrate = tuning(36), "point-10", "a point of the table's curve";
    POINT_11: CalibrationPoint, Calibrate = tuning(37), "point-11", "a point of the table's curve";
    POINT_12: CalibrationPoint, Calibrate = tuning(38), "point-12", "a point of the table's curve";
    POINT_13: CalibrationPoint, Calibrate = tuning(39), "point-13", "a point of the table's curve";
    POINT_14: CalibrationPoint, Calibrate = tuning(40), "point-14", "a point of the table's curve";
    POINT_15: CalibrationPoint, Calibrate = tuning(41), "point-15", "a point of the table's curve";
    POINT_16: CalibrationPoint, Calibrate = tuning(42), "point-16", "a point of the table's curve";
    POINT_17: CalibrationPoint, Calibrate = tuning(43), "point-17", "a point of the table's curve";
    POINT_18: CalibrationPoint, Calibrate = tuning(44), "point-18", "a point of the table's curve";
    POINT_19: CalibrationPoint, Calibrate = tuning(45), "point-19", "a point of the table's curve";
    POINT_20: CalibrationPoint, Calibrate = tuning(46), "point-20", "a point of the table's curve";
    FULL_SCALE_COUNTS: u16, Calibrate = tuning(101).counted_in("counts"), "full-scale-counts", "how many counts are 100 %";
    RAW_ZERO: (), Factory = service(Class::CONTROLLER_CALIBRATION, 0x32).of_class().with(Care::Zero), "raw-zero", "zero the raw sensor";
}}
