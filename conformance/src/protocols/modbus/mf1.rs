//! The MF1's register map, for `--device mf1`.

use anyhow::{Result, bail, ensure};
use codec_mf1::{Command, Control, Fixed, Part, Status, Switches};
use codec_modbus::{
    ByteOrder, Request,
    mf1::{self, Excerpt},
};

use super::compose::pdu;
use crate::{
    dissect::Words,
    print::Table,
    protocols::mf1::image::{assign, choice, fixed, show_bits},
    record::Record,
};

/// The factory's order, then the others that `MemoryMode` might give.
pub const DEVICES: &[&str] = &["mf1", "mf1-abcd", "mf1-badc", "mf1-dcba"];

/// Each name after `get`, its request, and what it holds.
const FIELDS: &[(&str, Request<'static>, &str)] = &[
    ("control", Request::read(mf1::CONTROL), "valve, gas-table and switches"),
    ("setpoint", Request::read(mf1::SETPOINT), "flow unit, in steps of 0.0001"),
    ("command", Request::read(mf1::COMMAND), "control and setpoint"),
    ("status", Request::read(mf1::STATUS), "flags"),
    ("flow", Request::read(mf1::FLOW), "flow unit, in steps of 0.0001"),
    ("temperature", Request::read(mf1::TEMPERATURE), "°C, in steps of 0.0001"),
    ("valve-drive", Request::read(mf1::VALVE_DRIVE), "%, in steps of 0.0001"),
    ("totalizer", Request::read(mf1::TOTALIZER), "with the full output object only"),
    ("reading", Request::read(mf1::READING), "status to valve-drive"),
];

/// The fields of the control word that have several coils: the first, how many, and their values.
const COIL_FIELDS: &[(&str, u16, u16, &str)] = &[
    ("valve", 0, 2, "normal, close, purge"),
    ("gas-table", 10, 4, "0 to 14, or 15 for the default"),
];

pub fn order(device: &str) -> ByteOrder {
    match device {
        "mf1-abcd" => ByteOrder::Abcd,
        "mf1-badc" => ByteOrder::Badc,
        "mf1-dcba" => ByteOrder::Dcba,
        _ => mf1::FACTORY_ORDER,
    }
}

pub fn show(excerpt: &Excerpt, record: &mut Record) {
    let mut cut = Vec::new();
    for (part, known) in excerpt.parts() {
        show_bits(record, part, known);
        let is_cut = |&&(_, first, count, _): &&(_, u16, u16, _)| {
            let all = (1 << count) - 1;
            matches!(part, Part::Control(_)) && (1..all).contains(&(known >> first & all))
        };
        cut.extend(COIL_FIELDS.iter().filter(is_cut).map(|field| field.0));
    }
    for name in cut.into_iter().chain(excerpt.cut()) {
        record.note(format!("only part of {name}, so no value"));
    }
    if excerpt.overruns() {
        record.warn("it goes past the end of the MF1's map");
    }
    if record.values.is_empty() {
        let raw = ["registers", "bits", "value"].into_iter().find_map(|key| record.frame.get(key));
        let address = record.frame.get("address").map(|address| format!(" at {address}"));
        let raw =
            raw.map(|raw| format!("raw {raw}{}", address.unwrap_or_default())).unwrap_or_default();
        record.summary = format!("{} {raw}", record.summary).trim().to_owned().into();
    }
}

/// `get NAME`, or `set` and pairs of `NAME VALUE`: one request a pair.
pub fn compose(words: &Words<'_>, order: ByteOrder) -> Result<Vec<Vec<u8>>> {
    match words.words[..] {
        ["get", name] => {
            let in_control = COIL_FIELDS.iter().any(|field| Words::names(name, field.0));
            let name = if in_control || name == "switches" { "control" } else { name };
            Ok(vec![pdu(choice(name, FIELDS, |field| field.0)?.1)?])
        }
        ["set", ref pairs @ ..] if !pairs.is_empty() && pairs.len() % 2 == 0 => pairs
            .chunks(2)
            .map(|pair| set(pair[0], pair[1], order, words.allow_calibration))
            .collect(),
        _ => bail!("a request is `get NAME` or `set NAME VALUE`"),
    }
}

/// A field of the control word goes out as its own coils, which leaves the other fields alone.
fn set(name: &str, value: &str, order: ByteOrder, allow_calibration: bool) -> Result<Vec<u8>> {
    let check_zeroing = |switches: Switches| {
        let zeroes = switches.contains(Switches::AUTOZERO);
        ensure!(!zeroes || allow_calibration, "autozero needs --allow-calibration");
        Ok(())
    };
    let whole = ["setpoint", "control"].into_iter();
    let names = whole.chain(COIL_FIELDS.iter().map(|field| field.0));
    let names: Vec<_> = names.chain(Switches::KNOWN.iter().map(|switch| switch.1)).collect();
    let name = choice(name, &names, |name| name)?;
    if let Some(&(_, address, quantity, _)) = COIL_FIELDS.iter().find(|field| field.0 == name) {
        let mut command = Command::default();
        assign(&mut command, &[name, value])?;
        let coils = (address..address + quantity).map(|bit| command.control.0 >> bit & 1 == 1);
        return pdu(Request::WriteCoils { address, bits: Vec::from_iter(coils)[..].into() });
    }
    if let Some(&(switch, _)) = Switches::KNOWN.iter().find(|switch| switch.1 == name) {
        let value = choice(value, &["off", "on"], |word| word)? == "on";
        check_zeroing(if value { switch } else { Switches::NONE })?;
        return pdu(Request::WriteCoil { address: switch.0.trailing_zeros().try_into()?, value });
    }
    if name == "control" {
        let control = Control(Words::integer(value)?);
        check_zeroing(control.switches())?;
        return pdu(Request::write(mf1::CONTROL.with_order(order), control)?);
    }
    let setpoint: Fixed = fixed(value)?;
    pdu(Request::write(mf1::SETPOINT.with_order(order), setpoint)?)
}

pub fn catalogue() -> Vec<Table> {
    let range = |first: u16, count: u16| match count {
        1 => first.to_string(),
        _ => format!("{first}-{}", first + count - 1),
    };
    let registers = FIELDS.iter().filter_map(|&(name, request, holds)| {
        let (table, address, quantity) = match request {
            Request::ReadHoldingRegisters { address, quantity } => ("holding", address, quantity),
            Request::ReadInputRegisters { address, quantity } => ("input", address, quantity),
            _ => return None,
        };
        let bits = range(address * 16, quantity * 16);
        Some([name.into(), table.into(), range(address, quantity), bits, holds.into()])
    });
    let bit = |mask: u16| mask.trailing_zeros().to_string();
    let fields = COIL_FIELDS
        .iter()
        .map(|&(name, first, count, values)| [name.into(), range(first, count), values.into()]);
    let switches = Switches::KNOWN
        .iter()
        .map(|&(switch, name)| [name.into(), bit(switch.0), "on, off".into()]);
    let flags = Status::KNOWN.iter().map(|&(flag, name)| [name.into(), bit(flag.0)]);
    vec![
        Table::new(
            "MF1 registers, by their addresses on the wire (the manual's are one more)",
            ["Name", "Table", "Registers", "Coils or discrete inputs", "Holds"],
            registers,
        ),
        Table::new("Control word", ["Name", "Coils", "Values"], fields.chain(switches)),
        Table::new("Status word", ["Name", "Discrete input"], flags),
    ]
}
