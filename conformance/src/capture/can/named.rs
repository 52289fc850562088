//! CAN frames whose parts have names: in a table's header, or on each line, as in `ID=42C`.

use anyhow::{Context, Result, bail, ensure};
use base64::{Engine, engine::general_purpose::STANDARD};

use super::{Entry, Frame};
use crate::{
    capture::{
        Form,
        columns::{self, Column, Table},
        looks::{has_word, is_decimal, is_hex},
        prefix::{Prefix, is_one_of},
    },
    slcan::{ERROR, EXTENDED, REMOTE},
};

/// What is peculiar to one tool's lines.
#[derive(Clone, Copy, PartialEq)]
enum Quirk {
    None,
    /// Hex identifiers have `0x` or eight digits, and other lines are all decimal.
    PlainIsDecimal,
    Microseconds,
    Base64,
}

const BUSMASTER: &str = "<Time><Tx/Rx><Channel><CAN ID><Type><DLC><DataBytes>";
const KVASER: &str = "Chn Identifier Flg DLC D0 Time Dir";
/// By a part of the header, or of each line.
const QUIRKS: [(&str, Quirk); 5] = [
    (BUSMASTER, Quirk::PlainIsDecimal),
    ("Chn Identifier Flg", Quirk::PlainIsDecimal),
    // PCAN-Explorer
    (",Type=", Quirk::PlainIsDecimal),
    // SavvyCAN
    ("Time Stamp,ID,Extended", Quirk::Microseconds),
    // python-can
    ("timestamp,arbitration_id,extended,remote,error,dlc,data", Quirk::Base64),
];

pub struct Named {
    table: Option<(Table, Quirk)>,
    /// Tables whose rows are known without their header.
    usual: Vec<Table>,
    /// 16 or 10, once a line or the user has said.
    radix: Option<u32>,
    is_radix_given: bool,
    /// An identifier such as `1068` has shown that they are decimal, whatever the data is.
    has_decimal_ids: bool,
}

type Cells<'a> = Vec<(Column, &'a str)>;

impl Named {
    pub fn new(form: Form) -> Self {
        let radix = match form {
            Form::Hex => Some(16),
            Form::Decimal => Some(10),
            _ => None,
        };
        let usual = [BUSMASTER, KVASER].into_iter().filter_map(Table::of).collect();
        Self { table: None, usual, radix, is_radix_given: radix.is_some(), has_decimal_ids: false }
    }

    /// Reads a row, if there has been a header.
    pub fn row<'a>(&mut self, line: &'a str) -> Option<Result<Entry<'a>>> {
        let (table, quirk) = self.table.as_ref()?;
        if table.is_comment(line) {
            return None;
        }
        let cells = match table.separator {
            Some(_) => table.row(line)?,
            None => spaced(table, line)?,
        };
        if cells.iter().all(|(_, cell)| cell.is_empty()) || line.trim() == table.header {
            return Some(Ok(Entry::Other));
        }
        let is_prose = cells.iter().any(|&(column, cell)| column == Column::Id && has_word(cell));
        let quirk = *quirk;
        (!is_prose).then(|| self.frame(&cells, quirk))
    }

    /// Reads a line that is in none of the other forms.
    pub fn other<'a>(&mut self, line: &'a str) -> Option<Result<Entry<'a>>> {
        if let Some(cells) = keyed(line) {
            return Some(self.frame(&cells, quirk_of(line)));
        }
        if let Some(table) = Table::of(line).filter(|table| table.columns.contains(&Column::Id)) {
            // A spreadsheet may have changed the separators.
            let quirk = quirk_of(&line.replace('"', "").replace([';', '\t'], ","));
            self.table = Some((table, quirk));
            return Some(Ok(Entry::Other));
        }
        // The settings that BusMaster writes around its rows.
        if line.starts_with("***") && line.ends_with("***") {
            return Some(Ok(Entry::Other));
        }
        let has_direction =
            |cells: &Cells<'_>| cells.iter().any(|(it, _)| *it == Column::Direction);
        let cells =
            self.usual.iter().filter_map(|table| spaced(table, line)).find(has_direction)?;
        Some(self.frame(&cells, Quirk::PlainIsDecimal))
    }

    fn frame<'a>(&mut self, cells: &Cells<'a>, quirk: Quirk) -> Result<Entry<'a>> {
        let all = |wanted| cells.iter().filter(move |(it, _)| *it == wanted).map(|(_, cell)| *cell);
        let is_set = |column, names: &[&str]| {
            let mut flags = all(Column::Flags).flat_map(|cell| cell.split([' ', ',', '|']));
            all(column).any(columns::is_true) || flags.any(|flag| is_one_of(flag, names))
        };
        let time = cells.iter().find_map(|&(column, cell)| match column {
            Column::Time(_) if quirk == Quirk::Microseconds && is_decimal(cell) => {
                columns::seconds(cell, 1e6)
            }
            Column::Time(unit) => columns::seconds(cell, unit),
            _ => None,
        });
        let bus = all(Column::Bus).next().unwrap_or_default();
        if is_set(Column::Error, &["e", "err", "error", "errorframe"]) {
            return Ok(Entry::Frame(Frame { bus, time, id: ERROR, data: Vec::new() }));
        }
        if is_set(Column::Flexible, &["f", "fb", "xf", "xfb", "fd", "fdf", "canfd"]) {
            return Ok(Entry::Flexible(time));
        }
        let id = all(Column::Id).next().context("it has no CAN identifier")?;
        let is_remote = is_set(Column::Remote, &["r", "sr", "xr", "rtr", "remote"]);
        let is_extended = is_set(Column::Extended, &["x", "xr", "ext", "extended"]);
        let (id, is_extended) = id.strip_suffix('x').map_or((id, is_extended), |id| (id, true));
        let words = all(Column::Data).flat_map(|cell| cell.split([' ', ',', '[', ']', '(', ')']));
        let mut words: Vec<_> = words.filter(|word| !word.is_empty() && !is_remote).collect();
        let length = all(Column::Length).next_back().map(|cell| number(cell, 10));
        let length =
            length.map(|it| it.context("it has no length where one belongs")).transpose()?;
        // A table with a column for each byte may fill those beyond the length with zeros.
        let is_padding = |words: &[&str]| words.iter().all(|word| number(word, 16) == Some(0));
        if let Some(len) =
            length.map(|it| it as usize).filter(|_| words.len() == 8 && self.table.is_some())
        {
            words.truncate(if words.get(len..).is_some_and(is_padding) { len } else { 8 });
        }

        let radix = self.radix(id, if quirk == Quirk::Base64 { &[] } else { &words }, quirk)?;
        let data = match words[..] {
            [text] if quirk == Quirk::Base64 => STANDARD.decode(text).ok(),
            [run] if run.len() > 3 && is_hex(run) => hex::decode(run).ok(),
            _ => words.iter().map(|word| u8::try_from(number(word, radix)?).ok()).collect(),
        };
        let data: Vec<u8> = data.context("its data is not bytes")?;
        let len = data.len();
        ensure!(len <= 8, "it has {len} bytes, and a CAN frame at most 8");
        if let Some(length) = length.filter(|&length| length as usize != len && !is_remote) {
            bail!("its length is {length}, but it has {len} bytes");
        }
        let is_hex_id = !is_decimal(id) || id.len() == 8 && id.starts_with('0');
        self.has_decimal_ids |=
            is_standard_only_in_decimal(id) && !is_extended && !self.is_radix_given;
        let radix = if self.has_decimal_ids { 10 } else { radix };
        let value = number(id, if is_hex_id { 16 } else { radix }).filter(|&id| id < ERROR);
        let value = value.context("it has no CAN identifier where one belongs")?;
        ensure!(
            value < 0x800 || is_extended || id.len() > 4 || !is_decimal(id),
            "its identifier has more than 11 bits, or is in another base than its data"
        );
        let extended = if is_extended || value >= 0x800 { EXTENDED } else { 0 };
        let id = value | extended | if is_remote { REMOTE } else { 0 };
        Ok(Entry::Frame(Frame { bus, time, id, data }))
    }

    /// The base of the numbers that have no `0x`, by their spelling here or on earlier lines.
    fn radix(&mut self, id: &str, data: &[&str], quirk: Quirk) -> Result<u32> {
        let is_plain_id =
            is_decimal(id.trim_end_matches('x')) && (id.len() != 8 || !id.starts_with('0'));
        let is_hex_only = |word: &&str| {
            !is_decimal(word) || word.len() != 3 && word.len() > 1 && word.starts_with('0')
        };
        let shown = match self.radix {
            Some(radix) if self.is_radix_given => radix,
            _ if quirk == Quirk::PlainIsDecimal => {
                if is_plain_id {
                    10
                } else {
                    16
                }
            }
            _ if data.iter().any(is_hex_only) => 16,
            _ if data.iter().any(|word| word.len() == 3) => 10,
            Some(radix) => radix,
            None if is_standard_only_in_decimal(id) => 10,
            None if !data.is_empty() && data.iter().all(|word| word.len() == 2) => return Ok(16),
            None if !is_plain_id && data.iter().all(|word| word.len() == 1) => return Ok(16),
            None if data.is_empty() => return Ok(16),
            None => {
                bail!("its numbers could be hex or decimal; give --input hex or --input decimal")
            }
        };
        self.radix = Some(shown);
        Ok(shown)
    }
}

fn is_standard_only_in_decimal(id: &str) -> bool {
    id.len() == 4 && id.parse().is_ok_and(|id: u32| (1000..0x800).contains(&id))
}

fn quirk_of(line: &str) -> Quirk {
    QUIRKS.iter().find(|(part, _)| line.contains(part)).map_or(Quirk::None, |(_, quirk)| *quirk)
}

fn number(word: &str, radix: u32) -> Option<u32> {
    let marked = word.strip_prefix("0x").or(word.strip_prefix("0X")).or(word.strip_suffix('h'));
    let (digits, radix) = marked.map_or((word, radix), |digits| (digits, 16));
    u32::from_str_radix(digits, radix).ok().filter(|_| is_hex(digits))
}

/// A row whose cells have only blanks between them, and whose flags and data may be missing.
fn spaced<'a>(table: &Table, line: &'a str) -> Option<Cells<'a>> {
    let (mut cells, mut words) = (Cells::new(), line.split_whitespace().peekable());
    for &column in &table.columns {
        let is_of_column = |word: &&str| match column {
            Column::Time(_) => {
                word.contains([':', '.', ',']) && word.starts_with(|c: char| c.is_ascii_digit())
            }
            Column::Direction => is_one_of(word, &["r", "t", "rx", "tx"]),
            Column::Flags => word.chars().all(char::is_alphabetic),
            Column::Bus | Column::Length => is_decimal(word),
            Column::Id => number(word, 16).is_some(),
            Column::Data => {
                !word.contains(['.', ',', ':']) && !is_one_of(word, &["r", "t", "rx", "tx"])
            }
            _ => true,
        };
        let most = match column {
            Column::Data => usize::MAX,
            Column::Flags => 4,
            _ => 1,
        };
        let before = cells.len();
        cells.extend(
            std::iter::from_fn(|| words.next_if(is_of_column))
                .take(most)
                .map(|word| (column, word)),
        );
        if cells.len() == before && matches!(column, Column::Id | Column::Time(_) | Column::Bus) {
            return None;
        }
    }
    words.next().is_none().then_some(cells)
}

/// `ID: 42c S Rx DL: 2 01 0e` or `ID=1068,DLC=2,Data=1 14`. Data need not have a name.
fn keyed(line: &str) -> Option<Cells<'_>> {
    let (mut cells, mut column) = (Cells::new(), Column::Other);
    let rest = Prefix::split(line).1;
    let words = rest
        .split([' ', '\t', ',', '(', ')', '{', '}'])
        .flat_map(|it| it.split_inclusive([':', '=']));
    for word in words.filter(|word| !word.is_empty()).take(200) {
        if let Some(key) = word.strip_suffix([':', '=']) {
            column = Column::named(key);
            continue;
        }
        // python-can shows the data as text too.
        let is_text = word.starts_with('\'') && column == Column::Data;
        column = if is_text { Column::Other } else { column };
        let is_flag = column == Column::Other && is_one_of(word, &["extended", "ext"]);
        cells.push((if is_flag { Column::Flags } else { column }, word.trim_matches('\'')));
        column = match column {
            Column::Id | Column::Flags => Column::Flags,
            Column::Length | Column::Data => Column::Data,
            _ => Column::Other,
        };
    }
    let cell = |wanted| cells.iter().find(|(column, _)| *column == wanted).map(|(_, cell)| *cell);
    let id = cell(Column::Id).filter(|id| number(id.trim_end_matches('x'), 16).is_some())?;
    // `id: 5 value: 3` and `id: 5 len: 3` are chatter.
    let is_frame = match (cell(Column::Length), cell(Column::Data)) {
        (Some(_), data) => data.is_some() || id.len() > 2,
        (None, data) => data.is_some() && rest.to_ascii_lowercase().contains("data"),
    };
    if !is_frame {
        return None;
    }
    let prefix = &line[..line.len() - rest.len()];
    cells.push((Column::Time(1.0), prefix));
    Some(cells)
}
