//! What `gaswire list` prints.

use codec_uii485::message::{Access, Calibrations, Class, Entry, Exceptions, Firmware};

use super::{make::Make, values::range};
use crate::record::Table;

pub fn tables(make: Make) -> Vec<Table> {
    let heading =
        ["Name", "In the manual", "Instance", "Id", "Access", "Format", "Range", "Unit", "Remarks"];
    if make == Make::Brooks {
        let rows = make.entries().iter().map(|entry| {
            let [name, _, instance, id, access, format, range, unit, remarks] = row(entry);
            let path = format!("0x{:02X}/{instance}/{id}", entry.path().class);
            [name, path, access, format, range, unit, remarks]
        });
        let heading = ["Name", "Path", "Access", "Format", "Range", "Unit", "Remarks"];
        return vec![Table::new("Brooks GF", heading, rows)];
    }
    let class = |class: &Class| {
        let entries = Entry::all().iter().filter(|entry| entry.path().class == class.0);
        Table::new(format!("{class} (class 0x{:02X})", class.0), heading, entries.map(row))
    };
    let flag = |mask: u32, name: &str| [name.into(), mask.trailing_zeros().to_string()];
    let exceptions = Exceptions::KNOWN.iter().map(|(mask, name)| flag(mask.0, name));
    let calibrations = Calibrations::KNOWN.iter().map(|(mask, name)| flag(mask.0.into(), name));
    let flags = [
        Table::new("Flags of exceptions, alarm-mask and warning-mask", ["Name", "Bit"], exceptions),
        Table::new("Flags of calibrate and auto-calibrate", ["Name", "Bit"], calibrations),
    ];
    Class::KNOWN.iter().map(class).chain(flags).collect()
}

fn row(entry: &Entry) -> [String; 9] {
    let instances = match entry.instances().into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first} to {last}"),
    };
    let access = match entry.access() {
        Access::Monitor => "read, monitor",
        Access::Write if entry.care().is_some() => "read, calibration",
        Access::Write => "read, write",
        Access::Calibrate => "read, calibration",
        Access::Initialize => "read, factory",
        _ => "read",
    };
    let choices: Vec<_> =
        entry.choices().iter().map(|(number, name)| format!("{number} {name}")).collect();
    let range = range(entry).filter(|_| choices.is_empty()).unwrap_or_else(|| choices.join(", "));
    let members: Vec<_> = entry.members().iter().map(Entry::name).collect();
    let range = if members.is_empty() { range } else { members.join(", ") };
    let lacking = Firmware::KNOWN.iter().filter(|&&firmware| !entry.exists_in(firmware));
    let lacking: Vec<_> = lacking.map(Firmware::to_string).collect();
    let remark = match entry.is_assumed() {
        true => "assumed".into(),
        false if lacking.is_empty() => String::new(),
        false => format!("not in {}", lacking.join(", ")),
    };
    [
        entry.name().into(),
        entry.manual_name().into(),
        instances,
        format!("0x{:02X}", entry.path().attribute),
        access.into(),
        entry.format().to_string(),
        range,
        entry.unit().into(),
        remark,
    ]
}
