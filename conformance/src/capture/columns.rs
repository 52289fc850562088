//! Tables, which are read by the names of their columns.

use super::{lines, prefix::Prefix};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    /// In so many parts of a second.
    Time(f64),
    Id,
    Length,
    /// All the bytes or, where there are several such columns, one.
    Data,
    Direction,
    Bus,
    /// Words or letters such as `X` or `Remote`.
    Flags,
    /// Each of these four is true or false.
    Extended,
    Remote,
    Error,
    Flexible,
    Other,
}

/// In lower case, without blanks, signs and units.
#[rustfmt::skip]
const NAMES: [(Column, &[&str]); 11] = [
    (Column::Time(1.0), &["time", "timestamp", "timestampepoch", "starttime", "datetime", "abstime"]),
    (Column::Id, &["id", "identifier", "canid", "arbitrationid", "arbid", "frameid", "msgid"]),
    (Column::Length, &["dlc", "dl", "len", "length", "datalength", "control"]),
    (Column::Data, &["data", "databytes", "value", "byte", "bytes", "hex", "payload",
                     "decodedprotocolresult"]),
    (Column::Direction, &["dir", "direction", "txrx", "rxtx", "name", "analyzername"]),
    (Column::Bus, &["bus", "chn", "channel", "buschannel"]),
    (Column::Flags, &["type", "flg", "flags", "format", "frametype"]),
    (Column::Extended, &["extended", "ext", "ide", "isextendedid"]),
    (Column::Remote, &["remote", "rtr", "isremoteframe"]),
    (Column::Error, &["error", "parityerror", "framingerror", "iserrorframe"]),
    (Column::Flexible, &["fd", "edl", "fdf", "isfd"]),
];

impl Column {
    pub fn named(name: &str) -> Self {
        let (name, unit) = name.split_once(['[', '(']).unwrap_or((name, ""));
        let plain = name.chars().filter(char::is_ascii_alphanumeric);
        let plain: String = plain.map(|c| c.to_ascii_lowercase()).collect();
        // `D0`, `Byte 1`, and the `0:UART: RX/TX` of a logic analyser.
        let stem = plain.find(|c: char| c.is_ascii_digit()).map(|at| &plain[..at]);
        if matches!(stem, Some("d" | "b" | "byte" | "data")) || plain.contains("uart") {
            return Self::Data;
        }
        let known = NAMES.iter().find(|(_, names)| names.contains(&&*plain));
        match (known.map_or(Self::Other, |(column, _)| *column), unit.trim_end_matches([']', ')']))
        {
            (Self::Time(_), "ms") => Self::Time(1e3),
            (Self::Time(_), "us" | "µs") => Self::Time(1e6),
            (Self::Time(_), "ns") => Self::Time(1e9),
            (column, _) => column,
        }
    }
}

#[derive(Clone)]
pub struct Table {
    pub header: String,
    pub columns: Vec<Column>,
    /// The number in each column's name, by which the bytes are put in order.
    numbers: Vec<usize>,
    /// Without one, blanks set the cells apart.
    pub separator: Option<char>,
}

impl Table {
    /// Reads a line that names a column of data and one more that we know.
    pub fn of(line: &str) -> Option<Self> {
        const LONGEST: usize = 1000;
        let line = Some(line.trim()).filter(|line| line.len() <= LONGEST)?;
        let separator = ['\t', ';', ','].into_iter().find(|&separator| line.contains(separator));
        let names: Vec<_> = match separator {
            Some(separator) => cells(line, separator).collect(),
            // BusMaster writes `<Time><Tx/Rx>`.
            None if line.contains("><") => line.split("><").collect(),
            None => line.split_whitespace().collect(),
        };
        let columns: Vec<_> = names.iter().map(|name| Column::named(name)).collect();
        let is_known = |column: &Column| !matches!(column, Column::Data | Column::Other);
        let has_values = names.iter().any(|name| name.contains('=') || name.parse::<f64>().is_ok());
        let is_header = columns.contains(&Column::Data) && columns.iter().any(is_known);
        let number =
            |name: &&str| name.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0);
        let numbers = names.iter().map(number).collect();
        (is_header && !has_values).then(|| Self {
            header: line.into(),
            columns,
            numbers,
            separator,
        })
    }

    /// Neither an empty first cell nor a spreadsheet's `#VALUE!` starts a comment.
    pub fn is_comment(&self, line: &str) -> bool {
        let is_cell = matches!(line.as_bytes(), [b'#', b'A'..=b'Z', ..])
            || line.chars().next() == self.separator;
        lines::is_comment(line) && !is_cell
    }

    /// The cells of a row that has separators. Those beyond the header belong to its last column.
    pub fn row<'a>(&self, line: &'a str) -> Option<Vec<(Column, &'a str)>> {
        let separator = self.separator.filter(|&separator| line.contains(separator))?;
        let beyond = self.columns.last().copied().filter(|&last| last == Column::Data);
        let beyond = std::iter::repeat(beyond.unwrap_or(Column::Other));
        let mut row: Vec<_> = self
            .columns
            .iter()
            .copied()
            .chain(beyond)
            .zip(cells(line, separator))
            .enumerate()
            .collect();
        row.sort_by_key(|(index, _)| self.numbers.get(*index).unwrap_or(&usize::MAX));
        Some(row.into_iter().map(|(_, cell)| cell).collect())
    }
}

/// A quote that is never closed is a character like any other, as logic analysers write it.
fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let text = rest?.trim_start_matches(' ');
        let quoted = text.strip_prefix('"').and_then(|inside| {
            let ends_cell =
                |&at: &usize| inside[at + 1..].chars().next().is_none_or(|c| c == separator);
            let end = inside.match_indices('"').map(|(at, _)| at).take(8).find(ends_cell)?;
            Some((&inside[..end], inside.get(end + 2..)))
        });
        let (cell, after) = quoted.unwrap_or_else(|| match text.split_once(separator) {
            Some((cell, after)) => (cell.trim(), Some(after)),
            None => (text.trim(), None),
        });
        rest = after;
        Some(cell)
    })
}

/// A cell's time in seconds: a number with a decimal point or comma, or a time of day.
pub fn seconds(cell: &str, per_second: f64) -> Option<f64> {
    match cell.replace(',', ".").parse::<f64>() {
        Ok(number) => Some(number / per_second).filter(|time| time.abs() < 1e18),
        Err(_) => Prefix::split(cell).0.time,
    }
}

pub fn is_true(cell: &str) -> bool {
    !["", "0", "false", "no", "-"].iter().any(|no| no.eq_ignore_ascii_case(cell))
}
