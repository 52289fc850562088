//! The commands that the 900-series transducers share. No model has them all.
//!
//! The sources are the manuals of the 902B, 905, 910 and 971. A row that is `assumed` is known only
//! from public drivers.

use codec_core::Care;

use super::{Entry, Format, Format::*, entry::*};

const SWITCH: Format = Word(&["ON", "OFF"]);
const BAUD_RATES: Format = Word(&["4800", "9600", "19200", "38400", "57600", "115200", "230400"]);
const UNITS: Format = Word(&["TORR", "MBAR", "PASCAL"]);
const DIRECTIONS: Format = Word(&["BELOW", "ABOVE"]);
/// Each model takes `OFF`, and those of the others that name its sensors.
const SOURCES: Format = Word(&["OFF", "ON", "ABS", "DIFF", "PIR", "PZ", "CC", "CMB"]);
const RELAY_STATES: Format = Word(&["SET", "CLEAR"]);
const STATES: Format = Word(&["O", "M", "Z", "C", "G", "R"]);
const LOCKS: Format = Word(&["LOCK", "UNLOCK"]);
const GASES: Format =
    Word(&["NITROGEN", "AIR", "ARGON", "HELIUM", "HYDROGEN", "H2O", "NEON", "CO2", "XENON"]);

#[rustfmt::skip]
pub(super) static CATALOGUE: &[Entry] = &[
    reading("PR4", "pressure", Pressure, "the pressure from all sensors together, in four digits"),
    reading("PR1", "pressure-1", Pressure, "the Pirani sensor's pressure; on a 902B, the piezo sensor's"),
    reading("PR2", "pressure-2", Pressure, "the second sensor's pressure; on a 901P or 974B, against the air outside"),
    reading("PR3", "pressure-3", Pressure, "the pressure from all sensors together, in three digits"),
    reading("PR5", "pressure-5", Pressure, "the cold cathode's pressure; on a 910, the piezo's against the Pirani's"),
    setting("U", "unit", UNITS, "the unit of every pressure"),
    reading("TEM", "temperature", Number, "the sensor's temperature").counted_in("°C"),
    reading("T", "status", STATES, "O is good; M, Z or C a failed Pirani, piezo or cold cathode; G a lit cold cathode; R its dose passed"),

    setting("SP1", "relay-1-setpoint", Pressure, "where relay 1 pulls in; setting it moves the reset point"),
    setting("SD1", "relay-1-direction", DIRECTIONS, "on which side of the setpoint it is in; setting it moves the reset point"),
    setting("SH1", "relay-1-reset-point", Pressure, "where relay 1 drops out"),
    setting("EN1", "relay-1-enable", SOURCES, "whether relay 1 acts, and on which sensor"),
    reading("SS1", "relay-1-status", RELAY_STATES, "whether relay 1 is in"),
    setting("SP2", "relay-2-setpoint", Pressure, "where relay 2 pulls in; setting it moves the reset point"),
    setting("SD2", "relay-2-direction", DIRECTIONS, "on which side of the setpoint it is in; setting it moves the reset point"),
    setting("SH2", "relay-2-reset-point", Pressure, "where relay 2 drops out"),
    setting("EN2", "relay-2-enable", SOURCES, "whether relay 2 acts, and on which sensor"),
    reading("SS2", "relay-2-status", RELAY_STATES, "whether relay 2 is in"),
    setting("SP3", "relay-3-setpoint", Pressure, "where relay 3 pulls in; setting it moves the reset point"),
    setting("SD3", "relay-3-direction", DIRECTIONS, "on which side of the setpoint it is in; setting it moves the reset point"),
    setting("SH3", "relay-3-reset-point", Pressure, "where relay 3 drops out"),
    setting("EN3", "relay-3-enable", SOURCES, "whether relay 3 acts, and on which sensor"),
    reading("SS3", "relay-3-status", RELAY_STATES, "whether relay 3 is in"),
    setting("SPD", "relay-delay", SWITCH, "whether a relay waits for several readings in a row"),

    setting("AD", "address", Count(1, 253), "the address, which changes after the reply"),
    setting("BR", "baud-rate", BAUD_RATES, "the speed of the line, which changes after the reply").counted_in("baud"),
    setting("RSD", "reply-delay", SWITCH, "whether a reply waits for an RS-485 host to turn round"),
    setting("AO1", "analog-output-1", Count(10, 999), "a digit for the reading that the output shows, then the number of its curve"),
    setting("AO2", "analog-output-2", Count(10, 999), "a digit for the reading that the output shows, then the number of its curve"),
    setting("UT", "user-tag", Text, "a label of the user's").optional(),
    setting("SW", "user-switch", SWITCH, "whether the push button acts"),
    setting("TST", "wink", SWITCH, "whether the LED blinks"),

    reading("MD", "model", Text, "the model, such as 974B"),
    reading("DT", "device-type", Text, "the model's name, such as DUALTRANS"),
    reading("MF", "manufacturer", Text, "the maker"),
    reading("HV", "hardware-version", Text, "the version of the hardware"),
    reading("FV", "firmware-version", Text, "the version of the firmware"),
    reading("SN", "serial-number", Text, "the serial number"),
    reading("PN", "part-number", Text, "the part number").assumed(),
    reading("TIM", "run-hours", HOURS, "how long it has had power").counted_in("h"),
    reading("TIM2", "cold-cathode-hours", HOURS, "how long the cold cathode has been lit").counted_in("h"),
    reading("TIM3", "cold-cathode-dose", Number, "the pressure that the cold cathode has borne over time").assumed(),

    setting("GT", "gas", GASES, "the gas for which the Pirani sensor reads true").assumed(),
    setting("VAC", "zero-pirani", Pressure, "takes the present pressure as zero, or as the value; a read gives the offset").optional().with(Care::Zero).assumed(),
    setting("ATM", "span-pirani", Pressure, "takes the present pressure as the value; a read gives the offset").with(Care::Calibration).assumed(),
    action("ATZ", "zero-differential", Nothing, "takes the present difference from the air outside as zero").with(Care::Zero).assumed(),
    action("ATD", "span-differential", Pressure, "gives the pressure at which there is no difference").with(Care::Calibration).assumed(),
    action("ZER", "zero", Nothing, "zeroes a 902B").with(Care::Zero),
    action("SPN", "span", Nothing, "spans a 902B").with(Care::Calibration),
    action("FD", "lock", LOCKS, "refuses every other setting, or takes them again").with(Care::Unlock),
];

const HOURS: Format = Count(0, i32::MAX);
