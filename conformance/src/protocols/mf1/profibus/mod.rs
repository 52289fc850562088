//! The structures of PROFIBUS DP.

mod compose;
mod values;

use anyhow::{Result, ensure};
use codec_mf1::{
    Direction, Error, Fixed,
    object::Object,
    profibus::{FlowUnit, FullSetup, Payload, SetupFlags, Structure},
};

use super::{
    fieldbus::{self, AMBIGUOUS, body, set_frame},
    image::{self, choice},
};
use crate::{
    dissect::{Medium, Protocol, encoded},
    print::Table,
    record::Record,
};

pub static PROFIBUS: Protocol = Protocol {
    name: "mf1-profibus",
    title: "MKS MF1 PROFIBUS DP structures",
    medium: Medium::Payloads,
    devices: &["mf1"],
    error_codes: || vec!["length", "structure-id"],
    dissector: |_| {
        let mut unit = None;
        fieldbus::dissector(ADVICE, move |data, record| describe(&mut unit, data, record))
    },
    encode,
    compose: compose::compose,
    examples: &[
        fieldbus::EXAMPLES[0],
        "set valve close report full",
        "full-setup high-trip-point 90 soft-start-rate 2.5 user-tag argon",
        "--allow-calibration full-setup user-span 101.5 flags digital,base-unit",
        "--allow-calibration load-table 3 4 Ar 0 0 50 69.5 100 139",
    ],
    catalogue,
};

const ADVICE: &str =
    "six bytes are the host's send data or the device's DPV1 diagnosis: give --from";

/// `unit` is the flow unit of the last diagnostics.
fn describe(unit: &mut Option<FlowUnit>, data: &[u8], record: &mut Record) -> Result<(), Error> {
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

/// Each field's offset, name and size.
fn fields(structure: Structure) -> impl Iterator<Item = (usize, String, usize)> {
    structure.fields().scan(0, |next, (name, size)| {
        Some((std::mem::replace(next, *next + size), name.replace('_', "-"), size))
    })
}

/// The numbers of a setup, with their names and units. The first four are those of a small one.
fn numbers(setup: &mut FullSetup) -> [(&'static str, &'static str, &mut Fixed); 9] {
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
const MODES: &[(SetupFlags, &str)] = SetupFlags::KNOWN.split_at(3).0;

fn encode(record: &Record) -> Result<Vec<u8>> {
    let frame = &record.frame;
    let structure = match frame.text("structure")? {
        AMBIGUOUS => return frame.hex("data"),
        name => choice(name, Structure::ALL, Structure::name)?,
    };
    let payload = match structure {
        Structure::Send => Payload::Command(body(frame)?),
        Structure::SmallReceive | Structure::FullReceive => Payload::Reading(body(frame)?),
        Structure::SmallSetup => Payload::SmallSetup(body(frame)?),
        Structure::FullSetup => Payload::FullSetup(body(frame)?),
        Structure::LoadTable => Payload::LoadTable(body(frame)?),
        Structure::SmallDiagnostics => Payload::SmallDiagnostics(body(frame)?),
        Structure::FullDiagnostics => Payload::FullDiagnostics(body(frame)?),
        Structure::ReportTable => Payload::ReportTable(body(frame)?),
        Structure::Diagnosis => Payload::Diagnosis(body(frame)?),
    };
    ensure!(
        payload.structure() == structure,
        "`totalizer` goes with full-receive, and only with it"
    );
    encoded(Payload::MAX_LEN, |buffer| payload.encode_unchecked(buffer))
}

fn catalogue(_: Option<&str>) -> Vec<Table> {
    let layouts = Structure::ALL.iter().map(|&structure| {
        let from = if structure.direction() == Direction::Host { "host" } else { "device" };
        let id = structure.id().map(|id| format!(", id 0x{id:02X}")).unwrap_or_default();
        let title = format!("{}: {} bytes from the {from}{id}", structure.name(), structure.size());
        let rows = fields(structure)
            .map(|(offset, name, size)| [offset.to_string(), size.to_string(), name]);
        Table::new(title, ["Offset", "Bytes", "Name"], rows)
    });
    let addresses = Object::all().flat_map(Object::parameters).map(|parameter| {
        let (slot, index) = parameter.dpv1();
        [
            slot.to_string(),
            index.to_string(),
            parameter.object().name().into(),
            parameter.name().into(),
        ]
    });
    let addresses =
        Table::new("DPV1 addresses", ["Slot", "Index", "Object", "Parameter"], addresses);
    layouts.chain(image::tables()).chain([addresses]).collect()
}
