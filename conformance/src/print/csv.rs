//! One value a row, ready to plot, and safe to open in a spreadsheet.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use super::printable;
use crate::record::{Datum, Record};

pub struct Table<W: Write>(csv::Writer<W>);

impl<W: Write> Table<W> {
    pub fn new(out: W) -> Self {
        let mut writer = csv::Writer::from_writer(out);
        // This only fills the buffer, so a failure shows with the first flush.
        _ = writer.write_record(["time", "address", "name", "value", "unit"]);
        Self(writer)
    }

    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        if record.values.is_empty() {
            return Ok(());
        }
        let time = record.time.map(|time| time.to_string()).unwrap_or_default();
        let node = record.node.map(|node| node.to_string()).unwrap_or_default();
        let address = record.channel.iter().fold(node, |node, on| text(&format!("{on}/{node}")));
        for value in &record.values {
            let cell = if record.secret { "****".into() } else { cell(&value.value) };
            let unit = text(value.unit.as_deref().unwrap_or_default());
            let row = [&time, &address, &text(&value.name), &cell, &unit];
            self.0.write_record(row).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn cell(value: &Datum) -> String {
    match value {
        Datum::List(items) => {
            text(&items.iter().map(Datum::to_string).collect::<Vec<_>>().join(" "))
        }
        number if number.as_f64().is_some_and(f64::is_finite) => number.to_string(),
        other => text(&other.to_string()),
    }
}

/// An apostrophe keeps a spreadsheet from running text as a formula.
fn text(text: &str) -> String {
    let guard = |part| match str::trim_start_matches(part, [' ', '"']).chars().next() {
        Some('=' | '+' | '-' | '@') => Cow::Owned(format!("'{part}")),
        _ => Cow::Borrowed(part),
    };
    // Where the decimal mark is a comma, a semicolon starts a cell.
    printable(text).split_inclusive(';').map(guard).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(record: &Record) -> String {
        let mut table = Table::new(Vec::new());
        table.write(record).unwrap();
        let text = String::from_utf8(table.0.into_inner().unwrap()).unwrap();
        text.strip_prefix("time,address,name,value,unit\n").unwrap().to_owned()
    }

    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let mut record = Record { time: Some(1.5), node: Some(7), ..Record::default() };
        record.value("flow", -0.25, "%FS");
        record.value("tag", " =1+1;@A1", "");
        record.value("tag", "a,\"b\"\x1B[2J\r", "");
        record.value("flow", f64::NEG_INFINITY, "");
        record.value("status", Datum::from_iter(["open", "hot"]), "");
        let expected = "1.5,7,flow,-0.25,%FS\n1.5,7,tag,' =1+1;'@A1,\n\
                        1.5,7,tag,\"a,\"\"b\"\"\\x1b[2J\\r\",\n1.5,7,flow,'-inf,\n1.5,7,status,open hot,\n";
        assert_eq!(rows(&record), expected);
    }

    #[test]
    fn a_secret_is_masked() {
        let mut record = Record { secret: true, ..Record::default() };
        record.value("password", 4660, "");
        assert_eq!(rows(&record), ",,password,****,\n");
    }
}
