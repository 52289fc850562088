//! The modules of PROFINET IO.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use codec_mf1::{
    Control, Direction, Error, Fixed, Part, Status,
    profinet::{Module, Payload},
};

use super::{
    fieldbus::{self, AMBIGUOUS, body, set_frame},
    image::{self, show},
};
use crate::{
    dissect::{Device, Dissector, Medium, Protocol, Words, encoded},
    print::Table,
    record::Record,
    suite::Traffic,
};

pub static PROFINET: Protocol = Protocol {
    name: "mf1-profinet",
    title: "MKS MF1 PROFINET modules",
    medium: Medium::Payloads,
    // A module's name says that every payload is that module's.
    devices: &[
        "mf1",
        "control",
        "setpoint",
        "status",
        "flow",
        "temperature",
        "valve-drive",
        "totalizer",
    ],
    error_codes: || vec!["length"],
    dissector,
    encode,
    compose,
    examples: fieldbus::EXAMPLES,
    catalogue,
};

const ADVICE: &str =
    "several modules have this length: give --from, or name the module, as in --device flow";

/// Each module's part, with the value 0.
fn modules() -> impl Iterator<Item = Part> {
    let modules = (1..).map_while(|slot| Module::new(slot).ok());
    modules.filter_map(|module| module.decode(&[0; 4][..module.size()]).ok())
}

fn module_named(name: &str) -> Option<Module> {
    modules().find(|part| part.name() == name).map(Module::of)
}

fn dissector(devices: &[Device]) -> Box<dyn Dissector> {
    let module = devices.iter().find_map(|device| module_named(&device.name));
    fieldbus::dissector(ADVICE, move |data, record| describe(module, data, record))
}

fn describe(module: Option<Module>, data: &[u8], record: &mut Record) -> Result<(), Error> {
    let payload = match module {
        Some(module) => Payload::Module(module.decode(data)?),
        None => Payload::decode(data, record.from)?,
    };
    record.from = Some(payload.direction());
    match payload {
        Payload::Command(command) => {
            set_frame(record, "input", &command);
            command.parts().for_each(|part| show(record, part));
        }
        Payload::Reading(reading) => {
            set_frame(record, "output", &reading);
            reading.parts().for_each(|part| show(record, part));
        }
        Payload::Module(part) => {
            let slot = Module::of(part).get();
            set_frame(
                record,
                "module",
                &BTreeMap::from([("slot", slot.into()), ("value", raw(part))]),
            );
            record.summary = format!("slot {slot}").into();
            show(record, part);
        }
    }
    if payload.check().is_err() && !record.suspect {
        record.warn("the report bits are reserved on PROFINET");
    }
    Ok(())
}

fn raw(part: Part) -> i32 {
    match part {
        Part::Control(Control(word)) | Part::Status(Status(word)) => word.into(),
        Part::Setpoint(Fixed(steps))
        | Part::Flow(Fixed(steps))
        | Part::Temperature(Fixed(steps))
        | Part::ValveDrive(Fixed(steps))
        | Part::Totalizer(Fixed(steps)) => steps,
    }
}

fn encode(record: &Record) -> Result<Vec<u8>> {
    let frame = &record.frame;
    let payload = match frame.text("structure")? {
        AMBIGUOUS => return frame.hex("data"),
        "input" => Payload::Command(body(frame)?),
        "output" => Payload::Reading(body(frame)?),
        "module" => Payload::Module(match Module::new(frame.integer("slot")?)? {
            module if module.size() == 2 => {
                module.decode(&frame.integer::<u16>("value")?.to_be_bytes())?
            }
            module => module.decode(&frame.integer::<i32>("value")?.to_be_bytes())?,
        }),
        other => bail!("`structure` must be input, output or module, not {other}"),
    };
    encoded(Payload::MAX_LEN, |buffer| payload.encode_unchecked(buffer))
}

fn compose(words: &Words<'_>) -> Result<Vec<Traffic>> {
    let (command, named) = fieldbus::settings(words)?;
    let payload = match words.device.and_then(module_named) {
        None => Payload::Command(fieldbus::command(words)?),
        Some(Module::CONTROL) => {
            ensure!(!named.contains(&"setpoint"), "the control module has no setpoint");
            fieldbus::ensure_valve(&named)?;
            Payload::Module(Part::Control(command.control))
        }
        Some(Module::SETPOINT) => {
            ensure!(named == ["setpoint"], "the setpoint module holds only the setpoint");
            Payload::Module(Part::Setpoint(command.setpoint))
        }
        Some(module) => bail!("only the device sends slot {module}"),
    };
    Ok(vec![Traffic::from_host(encoded(Payload::MAX_LEN, |buffer| payload.encode(buffer))?)])
}

fn catalogue(_: Option<&str>) -> Vec<Table> {
    let rows = modules().map(|part| {
        let module = Module::of(part);
        let from = if part.direction() == Direction::Host { "host" } else { "device" };
        [module.to_string(), part.name().into(), from.into(), module.size().to_string()]
    });
    [Table::new("Modules", ["Slot", "Name", "From", "Bytes"], rows)]
        .into_iter()
        .chain(image::tables())
        .collect()
}
