//! What `gaswire list` prints for each interface.

use codec_mf1::{
    Direction, Report, Status, Switches, ValveOverride,
    ethercat::entries,
    object::{Lock, Object, Parameter, Value},
    profibus::{Configuration, Structure},
    profinet::Module,
};
use codec_mks_ascii::telegram::{
    Reply,
    frame::{ErrorSign, Letter},
    message::{Answer, Causes, CommunicationStatus},
};

use super::{
    dictionary::{range, type_name, type_of},
    dissector::{profibus::fields, profinet::modules},
    words::commands,
};
use crate::record::{Table, hex_text};

pub fn telegrams() -> Vec<Table> {
    let text = |letter: Letter| char::from(letter.0).to_string();
    let commands = commands().map(|letter| {
        [text(letter), letter.to_string(), letter.answer().map(text).unwrap_or_default()]
    });
    let mut flags = Vec::new();
    let mut add = |answer: Answer, name: &str| {
        let frame = Reply { error: ErrorSign::None, valve: None, answer }.frame();
        if let Some(place) = frame.data.iter().position(|&digit| digit == b'1') {
            flags.push([text(frame.letter), (place + 1).to_string(), name.into()]);
        }
    };
    for answer in [Answer::DeviceStatus, Answer::ErrorStatus] {
        Status::KNOWN.iter().for_each(|&(flag, name)| add(answer(flag), name));
    }
    for &(flag, name) in CommunicationStatus::KNOWN {
        add(Answer::CommunicationStatus(flag), name);
    }
    for &(flag, name) in Causes::KNOWN {
        add(Answer::Refusal(Letter::FLOW, flag), name);
    }
    vec![
        Table::new("Commands", ["Letter", "Words", "Reply"], commands),
        Table::new("Flags", ["Reply", "Place", "Name"], flags),
    ]
}

pub fn dictionary() -> Vec<Table> {
    let heading =
        ["Slot", "Number", "Name", "Access", "Type", "Default", "Range", "Unit or codes", "Stored"];
    let table = |object: &Object| {
        let instances = match object.instances() {
            1 => "instance 1".into(),
            last => format!("instances 1 to {last}"),
        };
        let title = format!("{}: object {}, {instances}", object.name(), object.id());
        Table::new(title, heading, object.parameters().map(row))
    };
    Object::all().map(table).collect()
}

fn row(parameter: &Parameter) -> [String; 9] {
    let when = |condition, text| if condition { text } else { "" };
    let lock = match parameter.lock() {
        Some(Lock::Device) => "PD",
        Some(Lock::Factory) => "PF",
        None => "",
    };
    let care = when(lock.is_empty() && parameter.care().is_some(), ", calibration");
    let default = match parameter.default() {
        Some(Value::Number(number)) => number.to_string(),
        Some(Value::Text(text)) => text.escape_ascii().to_string(),
        _ => String::new(),
    };
    let codes = parameter.choices().iter().enumerate().map(|(code, name)| format!("{code} {name}"));
    let (slot, number) = parameter.dpv1();
    [
        slot.to_string(),
        number.to_string(),
        parameter.name().into(),
        [when(parameter.is_readable(), "R"), when(parameter.is_writable(), "W"), lock, care]
            .concat(),
        type_of(parameter),
        default,
        range(parameter),
        parameter.unit().map_or_else(|| codes.collect::<Vec<_>>().join(", "), String::from),
        when(parameter.is_stored(), "yes").into(),
    ]
}

pub fn profibus() -> Vec<Table> {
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
    let modules = Configuration::ALL.map(|module| {
        [
            module.name().into(),
            hex_text::format(&module.bytes()),
            module.receive_data().name().into(),
        ]
    });
    let modules = Table::new("configuration", ["Module", "Bytes", "The device sends"], modules);
    layouts.chain([modules]).chain(image()).chain([addresses]).collect()
}

pub fn ethercat() -> Vec<Table> {
    let rows = entries().map(|entry| {
        let sub_indices = match entry.sub_indices().into_inner() {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        let pdo = match entry.parameter().map(|parameter| parameter.object().name()) {
            Some("SmallRecv") => "rx-pdo",
            Some("SmallSend") => "tx-pdo",
            _ => "",
        };
        let access = if entry.is_writable() { "RW" } else { "R" };
        let index = format!("0x{:04X}", entry.index());
        [
            index,
            sub_indices,
            entry.name().into(),
            type_name(entry.data_type()),
            access.into(),
            pdo.into(),
        ]
    });
    vec![Table::new("CoE objects", ["Index", "Sub-index", "Name", "Type", "Access", "PDO"], rows)]
}

pub fn profinet() -> Vec<Table> {
    let rows = modules().map(|part| {
        let module = Module::of(part);
        let from = if part.direction() == Direction::Host { "host" } else { "device" };
        [module.to_string(), part.name().into(), from.into(), module.size().to_string()]
    });
    [Table::new("Modules", ["Slot", "Name", "From", "Bytes"], rows)]
        .into_iter()
        .chain(image())
        .collect()
}

/// The bits of the control and the status word.
fn image() -> [Table; 2] {
    let bit = |mask: u16, name: &str| [mask.trailing_zeros().to_string(), name.into()];
    let mut control = vec![
        [
            "0-1".into(),
            format!("valve: {}", ValveOverride::ALL.map(ValveOverride::name).join(", ")),
        ],
        [
            "3-5".into(),
            format!("report, on PROFIBUS only: {}", Report::ALL.map(Report::name).join(", ")),
        ],
        ["10-13".into(), "gas-table: 0 to 14, or 15 for the default".into()],
    ];
    control.extend(
        Switches::KNOWN.iter().map(|(flag, name)| bit(flag.0, &format!("switches: {name}"))),
    );
    let status = Status::KNOWN.iter().map(|(flag, name)| bit(flag.0, name));
    [
        Table::new("Control word", ["Bits", "Name"], control),
        Table::new("Status word", ["Bit", "Name"], status),
    ]
}
