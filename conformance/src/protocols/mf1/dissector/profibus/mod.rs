//! The structures of PROFIBUS DP.

mod values;

use anyhow::Result;
use codec_mf1::{
    Direction, Error, Fixed,
    profibus::{Configuration, FlowUnit, FullSetup, Payload, SetupFlags, Structure},
};

use super::fieldbus::{self, set_frame};
use crate::{dissect::Dissector, record::Record};

/// The `structure` of the bytes that choose a module.
pub const CONFIGURATION: &str = "configuration";

const ADVICE: &str =
    "six bytes are the host's send data or the device's DPV1 diagnosis: give --from";

pub fn dissector() -> Box<dyn Dissector> {
    let mut unit = None;
    fieldbus::dissector(ADVICE, move |data, record| describe(&mut unit, data, record))
}

/// `unit` is the flow unit of the last diagnostics.
fn describe(unit: &mut Option<FlowUnit>, data: &[u8], record: &mut Record) -> Result<(), Error> {
    if let Some(module) = Configuration::decode(data) {
        configuration(module, record);
        return Ok(());
    }
    let payload = Payload::decode(data, record.from)?;
    let structure = payload.structure();
    record.from = Some(structure.direction());
    let name = structure.name();
    match &payload {
        Payload::Command(body) => set_frame(record, name, body),
        Payload::Reading(body) => set_frame(record, name, body),
        Payload::SmallSetup(body) => set_frame(record, name, body),
        Payload::FullSetup(body) => set_frame(record, name, body),
        Payload::LoadTable(body) | Payload::ReportTable(body) => set_frame(record, name, body),
        Payload::SmallDiagnostics(body) => set_frame(record, name, body),
        Payload::FullDiagnostics(body) => set_frame(record, name, body),
        Payload::Diagnosis(body) => set_frame(record, name, body),
    }
    values::show(&payload, unit, record);
    // A bad control word has been remarked on already.
    if let (Err(error), false) = (payload.check(), structure == Structure::Send) {
        let field = fields(structure).find(|&(offset, ..)| Some(offset) == error.offset());
        record.warn(format!("{}: {error}", field.map(|(_, name, _)| name).unwrap_or_default()));
    }
    Ok(())
}

fn configuration(module: Configuration, record: &mut Record) {
    // A device sends the same bytes when it is asked for them.
    record.from.get_or_insert(Direction::Host);
    record.frame.set("structure", CONFIGURATION).set("module", module.name());
    record.summary = CONFIGURATION.into();
    record.value("module", module.name(), "");
    for structure in [Structure::Send, module.receive_data()] {
        record.value(structure.name(), i64::try_from(structure.size()).unwrap_or(0), "bytes");
    }
}

/// Each field's offset, name and size.
pub fn fields(structure: Structure) -> impl Iterator<Item = (usize, String, usize)> {
    structure.fields().scan(0, |next, (name, size)| {
        Some((std::mem::replace(next, *next + size), name.replace('_', "-"), size))
    })
}

/// The numbers of a setup, with their names and units. The first four are those of a small one.
pub fn numbers(setup: &mut FullSetup) -> [(&'static str, &'static str, &mut Fixed); 9] {
    let small = &mut setup.small;
    [
        ("user-span", "%", &mut small.user_span),
        ("user-zero", "%FS", &mut small.user_zero),
        ("high-trip-point", "%FS", &mut small.high_trip_point),
        ("low-trip-point", "%FS", &mut small.low_trip_point),
        ("gas-correction", "", &mut setup.gas_correction),
        ("high2-trip-point", "%FS", &mut setup.high2_trip_point),
        ("low2-trip-point", "%FS", &mut setup.low2_trip_point),
        ("filter-settling", "s", &mut setup.filter_settling),
        ("soft-start-rate", "s", &mut setup.soft_start_rate),
    ]
}

/// The flags that a small setup has.
pub const MODES: &[(SetupFlags, &str)] = SetupFlags::KNOWN.split_at(3).0;
