//! What `gaswire list -p mks-g` prints.

use codec_core::gas::{Correction, Gas};
use codec_mks_ascii::g_series::{
    NakCode,
    message::{Access, Entry, StatusFlags},
};

use super::limits::allowed_values;
use crate::record::Table;

pub fn tables() -> Vec<Table> {
    let commands = Entry::all().iter().map(|entry| {
        let (function, name) = (entry.function().to_string(), entry.name().into());
        [function, name, access(entry), allowed_values(entry), entry.description().into()]
    });
    let flags = StatusFlags::KNOWN.iter().map(|row| [row.1.into(), row.0.meanings().collect()]);
    let codes = NakCode::KNOWN.iter().map(|code| [format!("{:02}", code.0), code.to_string()]);
    let gases = Gas::all().iter();
    let gases = gases.map(|gas| [gas.code().to_string(), gas.symbol().into(), gas.name().into()]);
    let factors = Correction::all().iter().map(|row| {
        let mf1 = row.mf1_factor().map_or("ask MKS".into(), |factor| factor.to_string());
        let [alta, density, heat] =
            [row.alta_factor(), row.density(), row.specific_heat()].map(|n| n.to_string());
        [row.symbol().into(), row.name().into(), alta, mf1, density, heat]
    });
    vec![
        Table::new("Commands", ["Function", "Name", "Access", "Values", "Meaning"], commands),
        Table::new("Status flags", ["Flag", "Meaning"], flags),
        Table::new("NAK codes", ["Code", "Meaning"], codes),
        Table::new("Gases", ["Code", "Symbol", "Name"], gases),
        Table::new(
            "Gas correction factors",
            ["Symbol", "Name", "ALTA", "MF1", "Density (g/l)", "Specific heat (cal/g/°C)"],
            factors,
        ),
    ]
}

fn access(entry: &Entry) -> String {
    let verbs = match entry.access() {
        Access::ReadWrite => "get, set",
        Access::Trigger => "set",
        _ => "get",
    };
    let controller = if entry.is_controller_only() { "; controllers" } else { "" };
    let calibrate = if entry.is_calibrate_only() { "; Calibrate mode" } else { "" };
    format!("{verbs}{controller}{calibrate}")
}
