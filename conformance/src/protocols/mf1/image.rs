//! The process image as a record's values, the same on every interface.

use codec_mf1::{Control, Decimal, Part, Report, Status, Switches};

use crate::record::{Datum, Record};

/// Adds what `part` says to the record's values.
pub fn show(record: &mut Record, part: Part) {
    show_bits(record, part, u16::MAX);
}

/// Like [`show`], where only the `known` bits of a control or status word were on the wire.
pub fn show_bits(record: &mut Record, part: Part, known: u16) {
    let (number, unit) = match part {
        Part::Control(control) => return show_control(record, control, known),
        Part::Status(status) => {
            let status = Status(status.0 & known);
            record.value("status", Datum::from_iter(status.names()), "");
            return warn_reserved(record, "status", status.unknown().0);
        }
        Part::Temperature(number) => (number, "°C"),
        Part::ValveDrive(number) => (number, "%"),
        // The flow unit is a setting of the device.
        Part::Setpoint(number) | Part::Flow(number) | Part::Totalizer(number) => (number, ""),
    };
    record.value(part.name(), Decimal::from(number), unit);
}

fn show_control(record: &mut Record, control: Control, known: u16) {
    // A field is known if no setting of the unknown bits changes it.
    let (low, high) = (Control(control.0 & known), Control(control.0 | !known));
    if (low.0 ^ high.0) & 0x03 == 0 {
        match low.valve() {
            Some(valve) => record.value("valve", valve.name(), ""),
            None => record.warn("valve override 3 is not defined"),
        }
    }
    if (low.0 ^ high.0) & 0x38 == 0 {
        match low.report() {
            Some(Report::Nothing) => {}
            Some(report) => record.value("report", report.name(), ""),
            None => record.warn("report codes 4 to 7 are reserved"),
        }
    }
    if low.gas_table() == high.gas_table() {
        record.value("gas-table", low.gas_table().get(), "");
    }
    if Control(known).switches() != Switches::NONE {
        record.value("switches", Datum::from_iter(low.switches().names()), "");
    }
    warn_reserved(record, "control", low.0 & 0x8000);
}

pub fn warn_reserved(record: &mut Record, word: &str, bits: u16) {
    if bits != 0 {
        record.warn(format!("reserved {word} bits are set: 0x{bits:04X}"));
    }
}
