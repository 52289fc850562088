//! What each structure says, in physical units.

use codec_mf1::{
    Decimal, Part,
    profibus::{
        CalibrationTable, Diagnosis, FlowUnit, FullDiagnostics, FullSetup, Payload, SetupFlags,
        SmallDiagnostics, Text,
    },
};

use super::{MODES, numbers};
use crate::{
    protocols::mf1::image::{self, warn_reserved},
    record::{Datum, Record},
};

pub fn show(payload: &Payload, unit: &mut Option<FlowUnit>, record: &mut Record) {
    match *payload {
        Payload::Command(command) => command.parts().for_each(|it| part(it, *unit, record)),
        Payload::Reading(reading) => reading.parts().for_each(|it| part(it, *unit, record)),
        Payload::SmallSetup(small) => {
            let reserved = MODES.iter().fold(small.flags, |flags, mode| flags.without(mode.0));
            setup(
                FullSetup { small, ..FullSetup::default() },
                small.flags.without(reserved),
                4,
                record,
            );
            warn_reserved(record, "setup", reserved.0);
            // It may have turned the base unit on or off.
            *unit = None;
        }
        Payload::FullSetup(full) => {
            setup(full, full.small.flags, usize::MAX, record);
            record.value("default-table", full.default_table, "");
            record.value("time-to-cal", full.time_to_cal, "h");
            text("cal-date", &full.cal_date, record);
            text("user-tag", &full.user_tag, record);
            record.note("only a value whose set- flag is on takes effect");
            *unit = None;
        }
        Payload::LoadTable(body) | Payload::ReportTable(body) => table(&body, record),
        Payload::SmallDiagnostics(small) => small_diagnostics(&small, unit, record),
        Payload::FullDiagnostics(full) => {
            small_diagnostics(&full.small, unit, record);
            full_diagnostics(&full, record);
        }
        Payload::Diagnosis(body) => diagnosis(&body, record),
    }
}

fn part(part: Part, unit: Option<FlowUnit>, record: &mut Record) {
    match (part, unit.and_then(FlowUnit::name)) {
        (Part::Setpoint(number) | Part::Flow(number), Some(unit)) => {
            record.value(part.name(), Decimal::from(number), unit);
        }
        (Part::Totalizer(number), Some(name)) => {
            record.value(
                part.name(),
                Decimal::from(number),
                if name == "sccm" { "sl" } else { "sm³" },
            );
        }
        _ => image::show(record, part),
    }
}

fn text<const N: usize>(name: &'static str, text: &Text<N>, record: &mut Record) {
    record.value(name, Datum::latin1(text.get().trim_ascii_end()), "");
}

fn setup(mut setup: FullSetup, flags: SetupFlags, count: usize, record: &mut Record) {
    record.value("flags", Datum::from_iter(flags.names()), "");
    for (name, unit, number) in numbers(&mut setup).into_iter().take(count) {
        record.value(name, Decimal::from(*number), unit);
    }
}

fn table(table: &CalibrationTable, record: &mut Record) {
    record.value("gas-table", table.index, "");
    record.value("gas-code", table.gas_code, "");
    record.value("points", table.points, "");
    text("gas-name", &table.gas_name, record);
    let (sensor, flow): (Vec<_>, Vec<_>) = table.used_points().unzip();
    for (name, values) in [("sensor-values", sensor), ("flow-values", flow)] {
        record.value(name, Datum::from_iter(values.into_iter().map(Decimal::from)), "");
    }
}

fn small_diagnostics(small: &SmallDiagnostics, unit: &mut Option<FlowUnit>, record: &mut Record) {
    *unit = Some(small.flow_unit);
    record.value("alarms", Datum::from_iter(small.alarms.names()), "");
    warn_reserved(record, "alarm", small.alarms.unknown().0.into());
    record.value("product-code", small.product_code, "");
    record.value("revision-code", small.revision_code, "");
    record.value("version-code", small.version_code, "");
    let unit = small.flow_unit.name().unwrap_or_default();
    record.value("full-scale", Decimal::from(small.full_scale), unit);
    record.value("flow-unit", small.flow_unit.to_string(), "");
    image::show(record, Part::Temperature(small.temperature));
    image::show(record, Part::ValveDrive(small.valve_drive));
    record.value("run-hours", small.run_hours, "h");
}

fn full_diagnostics(full: &FullDiagnostics, record: &mut Record) {
    text("manufacturer", &full.manufacturer, record);
    text("model", &full.model, record);
    text("serial-number", &full.serial_number, record);
    text("device-type", &full.device_type, record);
    text("model-type", &full.model_type, record);
    text("firmware-revision", &full.firmware_revision, record);
    text("hardware-revision", &full.hardware_revision, record);
    text("factory-cal-date", &full.factory_cal_date, record);
    record.value("vendor-code", full.vendor_code, "");
    record.value("standard-temperature", Decimal::from(full.standard_temperature), "K");
    record.value("standard-pressure", Decimal::from(full.standard_pressure), "kPa");
    record.value("valve-type", full.valve_type.to_string(), "");
    record.value("valve-power-off-mode", full.valve_power_off_mode.to_string(), "");
    let tables = full.tables;
    record.value("tables", tables.count, "");
    record.value("gas-codes", Datum::from_iter(tables.gas_codes), "");
    record.value("points", Datum::from_iter(tables.points), "");
    let overwritten = (0..15).filter(|table| tables.overwritten >> table & 1 == 1);
    record.value("overwritten-tables", Datum::from_iter(overwritten), "");
    text("gas-name", &full.gas_name, record);
    text("cal-date", &full.cal_date, record);
    text("user-tag", &full.user_tag, record);
    record.value("time-to-cal", full.time_to_cal, "h");
    // It ignores the base unit, so the flow unit does not tell its own.
    image::show(record, Part::Totalizer(full.totalizer));
}

fn diagnosis(it: &Diagnosis, record: &mut Record) {
    let alarms = it.common_alarms.names().chain(it.device_alarms.names());
    let warnings = it.common_warnings.names().chain(it.manufacturer_warnings.names());
    record.value("alarms", Datum::from_iter(alarms), "");
    record.value("warnings", Datum::from_iter(warnings), "");
    let reserved = [
        it.common_alarms.unknown().0,
        it.device_alarms.unknown().0,
        it.manufacturer_alarms,
        it.common_warnings.unknown().0,
        it.device_warnings,
        it.manufacturer_warnings.unknown().0,
    ];
    if reserved != [0; 6] {
        record.warn(format!("reserved bits are set: {}", Datum::hex(&reserved)));
    }
}
