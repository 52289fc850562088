//! What `gaswire list -p devicenet` prints.

use codec_core::Direction;
use codec_devicenet::{
    message::Status,
    profile::{Access, Entry, Format, Names, Profile, common},
};

use super::{MAKES, limits::allowed, make::Make, named};
use crate::record::Table;

/// A longer list goes into a table of its own, so that it does not widen every line.
const WIDEST_VALUES: usize = 24;

/// The tables of one device. Without one, those of all, and what is named for other makes.
pub fn tables(device: Option<&str>) -> Vec<Table> {
    let mut all = match named(device) {
        Some(make) => tables_of(make),
        None => MAKES.iter().copied().chain([&Make::UNKNOWN]).flat_map(tables_of).collect(),
    };
    let line = |status: &Status| [format!("0x{:02X}", status.0), status.to_string()];
    all.push(Table::new(
        "General status codes",
        ["Code", "Meaning"],
        Status::KNOWN.iter().map(line),
    ));
    all
}

fn tables_of(&Make { profile, label: make, .. }: &Make) -> Vec<Table> {
    let is_common = std::ptr::eq(profile, &common::PROFILE);
    let mut rows: Vec<_> = profile.entries().collect();
    rows.sort_by_key(|row| {
        (row.path().class, row.path().instance, row.path().attribute, row.service())
    });

    let (mut attributes, mut services, mut assemblies) = (Vec::new(), Vec::new(), Vec::new());
    let mut choices = Vec::new();
    for row in rows {
        let about =
            format!("{}{}", row.description(), if row.is_assumed() { " (assumed)" } else { "" });
        let (name, place, access) = (row.name().to_owned(), place(row), access(row).to_owned());
        match (row.format(), row.service()) {
            (Format::Assembly(assembly), _) => {
                let (is_command, instance) =
                    (assembly.direction() == Direction::Host, assembly.instance());
                let is_factory = profile.factory_assembly(assembly.direction()) == Some(assembly);
                assemblies.push([
                    name,
                    format!("0x{instance:02X}"),
                    if is_command { "command" } else { "response" }.into(),
                    assembly.data_type().name().into(),
                    assembly.size().to_string(),
                    about + if is_factory { " (as shipped)" } else { "" },
                ]);
            }
            (_, Some(service)) => {
                let code = format!("0x{:02X}", service.0);
                services.push([name, code, place, type_name(row), access, allowed(row), about]);
            }
            _ => {
                let mut values = allowed(row);
                if values.len() > WIDEST_VALUES {
                    choices
                        .push([name.clone(), std::mem::replace(&mut values, "see below".into())]);
                }
                attributes.push([name, place, type_name(row), access, values, about]);
            }
        }
    }
    let mut tables = vec![
        Table::new(
            format!("{make}: attributes"),
            ["Name", "Path", "Type", "Access", "Values", "Meaning"],
            attributes,
        ),
        Table::new(format!("{make}: codes and units"), ["Attribute", "Values"], choices),
        Table::new(
            format!("{make}: services"),
            ["Name", "Code", "Path", "Data", "Access", "Values", "Meaning"],
            services,
        ),
    ];
    if !is_common {
        let heading = ["Name", "Instance", "Poll", "Type", "Bytes", "Members"];
        tables.push(Table::new(format!("{make}: assemblies"), heading, assemblies));
        tables.push(Table::new(
            format!("{make}: flags"),
            ["Attribute", "Bit", "Name"],
            flags(profile),
        ));
    }
    tables
}

fn place(row: &Entry) -> String {
    let (first, last) = row.instances().into_inner();
    let instances = if first == last { first.to_string() } else { format!("{first}-{last}") };
    let attribute = row.path().attribute.map(|id| format!("/0x{id:02X}")).unwrap_or_default();
    format!("0x{:02X}/{instances}{attribute}", row.path().class)
}

fn access(row: &Entry) -> &'static str {
    match (row.access(), row.service()) {
        (Access::Read, _) => "get",
        (Access::Write, None) => "get, set",
        (Access::Write, Some(_)) => "call",
        (Access::Adjust, None) => "get, adjust",
        (Access::Adjust, Some(_)) => "adjust",
        (Access::Calibrate, _) => "get, calibration mode",
        _ => "factory mode",
    }
}

fn type_name(row: &Entry) -> String {
    let name = match row.format() {
        Format::Nothing => "",
        Format::Bool => "BOOL",
        Format::Usint | Format::DataType | Format::Code(_) => "USINT",
        Format::Int => "INT",
        Format::Uint => "UINT",
        Format::Udint => "UDINT",
        Format::Ulint => "ULINT",
        Format::Real => "REAL",
        Format::ShortString => "SHORT_STRING",
        Format::Date => "DATE",
        Format::CalendarDate => "year, month, day",
        Format::Path => "EPATH",
        Format::Unit => "ENGUNIT",
        Format::Analog => "INT or REAL",
        Format::UnsignedAnalog => "UINT or REAL",
        Format::Flags(names) if names.size() == 1 => "BYTE",
        Format::Flags(_) => "WORD",
        Format::Amount => "REAL, ENGUNIT",
        Format::CalibrationPoint => "REAL, REAL",
        Format::Revision => "USINT, USINT",
        Format::Ownership => "BYTE, USINT",
        _ => "STRUCT",
    };
    format!("{name}{}", if row.is_optional() { " or none" } else { "" })
}

fn flags(profile: &Profile) -> Vec<[String; 3]> {
    let mut lines = Vec::new();
    for row in profile.entries().filter(|row| row.service().is_none()) {
        let parts: Vec<(&str, Names)> = match row.format() {
            Format::Flags(names) => vec![("", names)],
            Format::Exceptions(names) => {
                ["common ", "device ", "manufacturer "].into_iter().zip(*names).collect()
            }
            _ => continue,
        };
        for (part, names) in parts {
            let line = |bit: u32| {
                Some([row.name().into(), format!("{part}{bit}"), names.name(1 << bit)?.into()])
            };
            lines.extend((0..u32::BITS).filter_map(line));
        }
    }
    lines
}
