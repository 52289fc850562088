//! What `gaswire list` prints of Modbus, and of the MF1's register map.

use codec_mf1::{Status, Switches};
use codec_modbus::{
    ExceptionCode, Request,
    message::{DeviceObjectId, Diagnostic},
};

use super::{
    mf1::COIL_FIELDS,
    words::{USAGE, mf1::FIELDS},
};
use crate::record::Table;

pub fn tables(device: Option<&str>) -> Vec<Table> {
    if device.is_some() {
        return mf1_tables();
    }
    let functions = USAGE.iter().map(|(function, arguments)| {
        [function.0.to_string(), function.to_string(), (*arguments).into()]
    });
    let exceptions = ExceptionCode::KNOWN.iter().map(|code| [code.0.to_string(), code.to_string()]);
    let diagnostics = Diagnostic::KNOWN.iter().map(|code| [code.0.to_string(), code.to_string()]);
    let objects = DeviceObjectId::KNOWN.iter().map(|id| [id.0.to_string(), id.to_string()]);
    vec![
        Table::new("Functions", ["Code", "Name", "Words after the name"], functions),
        Table::new("Exceptions", ["Code", "Meaning"], exceptions),
        Table::new("Diagnostics", ["Sub-function", "Name"], diagnostics),
        Table::new("Identification objects", ["Id", "Name"], objects),
    ]
}

fn mf1_tables() -> Vec<Table> {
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
