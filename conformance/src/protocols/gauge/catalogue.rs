//! What `gaswire list -p mks-gauge` prints.

use crate::record::Table;

pub fn tables() -> Vec<Table> {
    let rows = [
        ["get FUNCTION", "Any function of the gauge's manual, such as PR1 for a pressure"],
        ["set FUNCTION DATA", "The data is sent as it is typed"],
    ];
    vec![Table::new("Requests", ["Words", "Meaning"], rows.map(|row| row.map(String::from)))]
}
