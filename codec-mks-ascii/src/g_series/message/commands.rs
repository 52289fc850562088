//! The catalogue: Tables 5 to 9 of the manual.

use core::marker::PhantomData;

use codec_core::Decimal;

use super::{
    BaudRate, Command, ControlMode, Data, DeviceType, Entry, FlowUnit, FreezeMode, Function,
    GasRecord, OperatingMode, PowerOffState, ReadOnly, ReadWrite, Search, StatusFlags, Trigger,
    ValveOverride, ValveType, Wink,
    data::{Limits, read_any},
    entry::Needs,
};
use crate::g_series::Address;

/// A row is `CONSTANT = "letters", "name", Type, Access, Needs, limits, "unit", "description";`.
/// Where a device reports more than it accepts, the limits are `accepted => reported`.
macro_rules! catalogue {
    ($(
        $constant:ident = $letters:literal, $name:literal, $type:ty, $access:ident, $needs:ident,
        $accepts:expr $(=> $reports:expr)?, $unit:literal, $description:literal;
    )*) => {
        $(
            #[doc = concat!("`", $letters, "`: ", $description, ".")]
            pub const $constant: Command<$type, $access> = Command {
                function: Function::$constant,
                accepts: $accepts,
                reports: [$($reports,)? $accepts][0],
                types: PhantomData,
            };
        )*

        impl Function {
            $(
                #[doc = concat!("`", $letters, "`: see [`", stringify!($constant), "`].")]
                pub const $constant: Self = Self::of($letters.as_bytes());
            )*
        }

        pub(super) static CATALOGUE: &[Entry] = &[$(Entry {
            function: Function::$constant,
            name: $name,
            description: $description,
            unit: $unit,
            access: $access::ACCESS,
            needs: Needs::$needs,
            accepts: $constant.accepts,
            reports: $constant.reports,
            words: <$type as Data>::WORDS,
            read: read_any::<$type>,
        }),*];
    };
}

const ANY: Limits = Limits::ANY;
const POSITIVE: Limits = Limits::POSITIVE;
const PERCENT: Limits = Limits::whole(-20, 140);
const TRIP: Limits = Limits::whole(-140, 140);
const SCALE: Limits = Limits::tenths(1, 5_000_000);

catalogue! {
    BAUD_RATE = "CC", "baud-rate", BaudRate, ReadWrite, Nothing,
        ANY, "baud", "the speed of the line, which changes after the reply";
    ADDRESS = "CA", "address", Address, ReadWrite, Nothing,
        Limits::whole(1, 253) => Limits::whole(1, 254), "", "the address, which changes after the reply";
    USER_TAG = "UT", "user-tag", str, ReadWrite, Nothing,
        Limits::whole(0, 30), "", "a label of up to 30 characters";
    OPERATING_MODE = "OM", "operating-mode", OperatingMode, ReadWrite, Nothing,
        ANY, "", "Run or Calibrate";
    GAS_TABLE_SIZE = "GTS", "gas-table-size", u16, ReadOnly, Nothing,
        Limits::whole(0, 31), "", "how many gas tables the device holds";
    GAS_TABLE = "GL", "gas-table", GasRecord<'static>, Search, Nothing,
        SCALE, "", "the gas table at an index from 0 to 31";
    GAS = "PG", "gas", str, ReadWrite, Calibrate,
        Limits::whole(1, 30), "", "the symbol of the active gas";
    FLOW_UNIT = "U", "flow-unit", FlowUnit, ReadOnly, Nothing,
        ANY, "", "the active gas's unit of flow";
    FULL_SCALE = "FS", "full-scale", Decimal, ReadOnly, Nothing,
        SCALE, "", "the active gas's full scale, in its unit";
    WINK = "WK", "wink", Wink, ReadWrite, Nothing,
        ANY, "", "whether the power LED blinks";
    RUN_HOURS = "RH", "run-hours", u16, ReadOnly, Nothing,
        Limits::whole(0, 65535), "h", "how long the device has been on";

    CONTROL_MODE = "CM", "control-mode", ControlMode, ReadWrite, Controller,
        ANY, "", "where the setpoint comes from";
    SETPOINT = "S", "setpoint", Decimal, ReadWrite, Controller,
        PERCENT, "%FS", "the setpoint, from -20 to 140 % of full scale";
    SETPOINT_IN_UNITS = "SX", "setpoint-in-units", Decimal, ReadWrite, Controller,
        POSITIVE => ANY, "", "the setpoint in the active gas's unit, up to its full scale";
    FREEZE_MODE = "FM", "freeze-mode", FreezeMode, ReadWrite, Controller,
        ANY, "", "whether a new setpoint takes effect or is only stored";
    SOFTSTART = "SS", "softstart", u16, ReadWrite, Controller,
        Limits::whole(1, 200), "steps", "in how many steps of 32 ms a new setpoint is reached";
    VALVE_OVERRIDE = "VO", "valve-override", ValveOverride, ReadWrite, Controller,
        ANY, "", "whether the valve controls, is closed or is fully open";
    VALVE_DRIVE = "VD", "valve-drive", Decimal, ReadOnly, Controller,
        Limits::whole(0, 100), "%", "the valve's current";

    AUTO_ZERO = "AZ", "auto-zero", (), Trigger, Calibrate,
        ANY, "", "takes the present flow, which must be within 5 %, as zero";
    HIGH_TRIP = "H", "high-trip", Decimal, ReadWrite, Nothing,
        TRIP, "%FS", "the flow less the setpoint above which the flag H is set";
    HIGH_HIGH_TRIP = "HH", "high-high-trip", Decimal, ReadWrite, Nothing,
        TRIP, "%FS", "the flow less the setpoint above which the flag HH is set";
    LOW_TRIP = "L", "low-trip", Decimal, ReadWrite, Nothing,
        TRIP, "%FS", "the flow less the setpoint below which the flag L is set";
    LOW_LOW_TRIP = "LL", "low-low-trip", Decimal, ReadWrite, Nothing,
        TRIP, "%FS", "the flow less the setpoint below which the flag LL is set";
    FLOW = "F", "flow", Decimal, ReadOnly, Nothing,
        PERCENT, "%FS", "the flow, in percent of full scale";
    FLOW_IN_UNITS = "FX", "flow-in-units", Decimal, ReadOnly, Nothing,
        ANY, "", "the flow in the active gas's unit";
    TOTALIZER = "FT", "totalizer", Decimal, ReadWrite, Nothing,
        POSITIVE => ANY, "", "the volume that has flowed since it was last set";

    CALIBRATION_POINTS = "NGC", "calibration-points", u16, ReadOnly, Nothing,
        Limits::whole(0, 15), "", "how many points the active gas's table has";

    STATUS = "T", "status", StatusFlags, ReadOnly, Nothing,
        ANY, "", "the status flags";
    STATUS_RESET = "SR", "status-reset", (), Trigger, Nothing,
        ANY, "", "clears the status flags";
    GAS_SEARCH = "GN", "gas-search", GasRecord<'static>, Search, Nothing,
        SCALE, "", "the gas table with a symbol or a SEMI code";
    GAS_CODE = "SGN", "gas-code", u16, ReadOnly, Nothing,
        ANY, "", "the SEMI code of the active gas";
    DEVICE_TYPE = "DT", "device-type", DeviceType, ReadOnly, Nothing,
        ANY, "", "controller or meter";
    VALVE_TYPE = "VT", "valve-type", ValveType, ReadOnly, Controller,
        ANY, "", "how the valve is built";
    VALVE_POWER_OFF = "VPO", "valve-power-off", PowerOffState, ReadOnly, Controller,
        ANY, "", "where the valve rests without power";
    MANUFACTURER = "MF", "manufacturer", str, ReadOnly, Nothing,
        ANY, "", "the maker, always MKS";
    MODEL = "MD", "model", str, ReadOnly, Nothing,
        ANY, "", "the model and its revision";
    SERIAL_NUMBER = "SN", "serial-number", str, ReadOnly, Nothing,
        ANY, "", "the serial number";
    TEMPERATURE = "TA", "temperature", Decimal, ReadOnly, Nothing,
        ANY, "°C", "the temperature inside the device";
    STANDARD_TEMPERATURE = "ST", "standard-temperature", Decimal, ReadOnly, Nothing,
        ANY, "K", "the temperature that standard volumes refer to";
    STANDARD_PRESSURE = "SP", "standard-pressure", Decimal, ReadOnly, Nothing,
        ANY, "kPa", "the pressure that standard volumes refer to";
}
