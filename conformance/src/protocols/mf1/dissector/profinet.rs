//! The modules of PROFINET IO.

use std::collections::BTreeMap;

use anyhow::Result;
use codec_mf1::{
    Control, Error, Fixed, Part, Status,
    profinet::{Module, Payload},
};

use super::fieldbus::{self, set_frame};
use crate::{
    dissect::{Device, Dissector},
    protocols::mf1::image::show,
    record::Record,
};

const ADVICE: &str =
    "several modules have this length: give --from, or name the module, as in --device flow";

/// Each module's part, with the value 0.
pub fn modules() -> impl Iterator<Item = Part> {
    let modules = (1..).map_while(|slot| Module::new(slot).ok());
    modules.filter_map(|module| module.decode(&[0; 4][..module.size()]).ok())
}

pub fn module_named(name: &str) -> Option<Module> {
    modules().find(|part| part.name() == name).map(Module::of)
}

pub fn dissector(devices: &[Device]) -> Box<dyn Dissector> {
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
