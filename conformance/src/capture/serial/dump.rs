//! Hex with a column in front: the offsets of xxd, hexdump, od and Wireshark, or a count or a time.

use anyhow::{Result, bail, ensure};
use codec_core::Direction;

use super::{
    spelling::{self, Group},
    wire::Wire,
};
use crate::{
    capture::{
        Form, lines,
        looks::{is_decimal, is_hex},
    },
    dissect::Chunk,
};

/// The most bytes that one `*` may stand for.
const LONGEST_REPEAT: usize = 64 << 10;

pub struct Row<'a> {
    column: &'a str,
    pub bytes: Vec<u8>,
    /// The groups were 16-bit words, low byte first, so the last one may be padded.
    has_words: bool,
    has_text: bool,
}

pub enum Reading<'a> {
    Row(Result<Row<'a>>),
    /// The first group could be a column or data.
    Ambiguous,
    /// A `*`, which the next row's offset will explain.
    Repeat,
    Plain,
}

/// A log may hold a dump for each direction, with its own offsets.
#[derive(Default)]
pub struct Dumps {
    sides: [Dump; 2],
    /// Each line is a payload, but the rows of a dump are one together.
    has_payloads: bool,
    /// Bytes that wait for the next row: a payload's, or a zero that may be padding.
    held: Vec<u8>,
    held_place: Chunk<'static>,
}

/// One side's dump so far.
#[derive(Default)]
struct Dump {
    /// Of the column, or 0 before the first row.
    width: usize,
    /// Each radix that the column can be in, with the offset that is then due.
    due: Vec<(u32, u64)>,
    /// The column has shown itself to be an offset.
    is_offset: bool,
    last_row: Vec<u8>,
    is_repeating: bool,
}

/// How a row follows on those before it.
enum Link {
    /// It starts afresh.
    Start,
    /// It goes on after these bytes, which a `*` stood for.
    After(Vec<u8>),
    /// It gives the length, by which the last byte was only padding.
    Unpadded,
    Broken,
}

impl Dumps {
    pub fn new(has_payloads: bool) -> Self {
        Self { has_payloads, ..Self::default() }
    }

    pub fn read<'a>(&mut self, side: usize, text: &'a str, form: Form) -> Reading<'a> {
        let dump = &mut self.sides[side];
        if text == "*" && !dump.last_row.is_empty() {
            dump.is_repeating = true;
            return Reading::Repeat;
        }
        if form == Form::Decimal { Reading::Plain } else { dump.read(text, form) }
    }

    /// Passes on a row. If it goes on from the one before, `mark` still holds for it.
    pub fn row(
        &mut self,
        side: usize,
        row: &Row<'_>,
        text: &str,
        mut place: Chunk<'static>,
        mark: Option<Direction>,
        wire: &mut Wire<'_>,
    ) {
        let link = self.sides[side].link(row);
        if !matches!(link, Link::Start) {
            place.from = place.from.or(mark);
        }
        match link {
            Link::Start => self.finish(wire),
            Link::After(repeated) => self.held.extend(repeated),
            Link::Unpadded => _ = self.held.pop(),
            Link::Broken => {
                self.finish(wire);
                let cause =
                    "its offset does not follow from the rows before it, so bytes are missing";
                wire.damaged(place.line.unwrap_or_default(), text, cause);
            }
        }
        if row.has_words {
            wire.log().remark("the dump has 16-bit words, which were read low byte first");
        }
        if !self.has_payloads || self.held.len() > lines::LONGEST {
            self.finish(wire);
        }
        if self.held.is_empty() {
            self.held_place = place;
        }
        self.held.extend(&row.bytes);
        if !self.has_payloads {
            let may_be_padded = row.has_words && row.bytes.last() == Some(&0);
            let padding = self.held.split_off(self.held.len() - usize::from(may_be_padded));
            self.finish(wire);
            self.held = padding;
        }
    }

    /// Sees a line that cannot be read. If it may have been a row, any offset is right after it.
    pub fn interrupt(&mut self, side: usize, may_be_row: bool, wire: &mut Wire<'_>) {
        if may_be_row {
            self.sides[side] = Dump { width: self.sides[side].width, ..Dump::default() };
            self.held.retain(|_| !self.has_payloads);
        }
        self.finish(wire);
    }

    /// Passes on what is held.
    pub fn finish(&mut self, wire: &mut Wire<'_>) {
        if !self.held.is_empty() {
            wire.data(Chunk { data: &self.held, ..self.held_place });
            self.held.clear();
        }
    }
}

impl Dump {
    fn read<'a>(&self, text: &'a str, form: Form) -> Reading<'a> {
        let (first, body) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        let unmarked = first.strip_suffix([':', ')', '.']);
        let column = unmarked.unwrap_or(first).trim_start_matches("0x").trim_end_matches('h');
        if !is_hex(column) {
            return Reading::Plain;
        }
        let is_set_off = body.starts_with('\t') || body.starts_with("  ");
        let (width, body) = (column.len(), body.trim_start());
        let hex = spelling::before_text_column(body);
        let groups = spelling::groups(hex.unwrap_or(body));
        // The width of the groups, if only the last one is narrower, and how many there are.
        let shape = groups.as_ref().ok().and_then(|groups| {
            let (widest, (last, others)) = (groups[0].digits.len(), groups.split_last()?);
            let is_even = others.iter().all(|group| group.digits.len() == widest);
            (is_even && last.digits.len() <= widest).then_some((widest, groups.len()))
        });
        let is_zero = column.bytes().all(|digit| digit == b'0');
        let is_epoch = matches!(width, 10 | 13) && is_decimal(column) && column.starts_with('1');
        let is_row = match shape {
            _ if body.is_empty() => width == self.width && (width > 4 || unmarked.is_some()),
            _ if form == Form::Dump || unmarked.is_some() => true,
            _ if width >= 4 && (width == self.width || hex.is_some()) => true,
            Some((2, count @ 2..)) if width <= 2 => {
                let is_tabbed = text.matches('\t').count() == 1 && text[width..].starts_with('\t');
                is_decimal(column) && is_tabbed || width == 1 && column.parse() == Ok(count)
            }
            Some((2, 2..)) if is_epoch || width > 4 && width % 2 == 1 => true,
            Some((group, _)) if group < width && width <= 8 && (is_zero || is_set_off) => width > 2,
            Some((2, 3..)) if form == Form::Auto && matches!(width, 4 | 6 | 8) => {
                return Reading::Ambiguous;
            }
            None => is_set_off && (4..=8).contains(&width) && body.find(' ') == Some(2),
            _ => false,
        };
        if !is_row {
            return Reading::Plain;
        }
        let mut row = Row { column, bytes: Vec::new(), has_words: false, has_text: hex.is_some() };
        if body.is_empty() {
            return Reading::Row(Ok(row));
        }
        let is_od = unmarked.is_none() && matches!(width, 6 | 7);
        Reading::Row(groups.and_then(|groups| row.fill(&groups, is_od)).map(|()| row))
    }

    fn link(&mut self, row: &Row<'_>) -> Link {
        let offset = |radix| u64::from_str_radix(row.column, radix).ok();
        // How far beyond its due offset the row starts, in each radix.
        let jumps: Vec<_> = (self.due.iter())
            .filter_map(|&(radix, due)| Some((radix, i128::from(offset(radix)?) - i128::from(due))))
            .collect();
        let (is_repeating, step) = (self.is_repeating, self.last_row.len() as i128);
        let fits = |&(_, jump): &(u32, i128)| match jump {
            -1 => row.bytes.is_empty(),
            0 => true,
            _ => is_repeating && jump > 0 && jump % step == 0,
        };
        let mut fitting: Vec<_> = jumps.iter().copied().filter(fits).collect();
        if is_repeating && fitting.len() > 1 {
            // Of seven digits before single bytes od's are octal, but before words hexdump's are hex.
            let usual = if row.column.len() == 7 { 8 } else { 16 };
            fitting.retain(|&(radix, _)| radix == usual && !row.has_words);
        }
        let link = match fitting.first() {
            Some((_, -1)) => Link::Unpadded,
            Some(&(_, jump)) => match usize::try_from(jump) {
                Ok(len @ ..=LONGEST_REPEAT) => {
                    Link::After(self.last_row.iter().copied().cycle().take(len).collect())
                }
                _ => Link::Broken,
            },
            None if is_repeating => Link::Broken,
            None if offset(16) == Some(0) || self.due.is_empty() => Link::Start,
            None if !self.is_offset && !row.bytes.is_empty() => Link::Start,
            None => Link::Broken,
        };
        let is_full_first_row = offset(16) == Some(0) && row.bytes.len() == 16;
        self.is_offset = row.has_text || is_full_first_row || !matches!(link, Link::Start);
        let radixes = match fitting[..] {
            [] => vec![16, 8, 10],
            _ => fitting.iter().map(|&(radix, _)| radix).collect(),
        };
        let due = |radix| Some((radix, offset(radix)?.checked_add(row.bytes.len() as u64)?));
        self.due = radixes.into_iter().filter_map(due).collect();
        (self.width, self.is_repeating) = (row.column.len(), false);
        self.last_row.clone_from(&row.bytes);
        link
    }
}

impl Row<'_> {
    fn fill(&mut self, groups: &[Group<'_>], is_od: bool) -> Result<()> {
        let width = groups[0].digits.len();
        // A text column that disagrees with the bytes may still be good hex.
        let is_apart = |group: &Group<'_>| group.gap.len() > 2 && group.gap != groups[1].gap;
        let is_wider = |group: &Group<'_>| group.digits.len() > width.max(2);
        ensure!(
            self.has_text || !groups.iter().skip(1).any(|group| is_apart(group) || is_wider(group)),
            "its text column disagrees with its bytes"
        );
        match width {
            4 | 6 if is_od => {
                for group in groups {
                    let word = u16::from_str_radix(group.digits, if width == 4 { 16 } else { 8 });
                    let Some(word) = word.ok().filter(|_| group.digits.len() == width) else {
                        bail!("its groups are not 16-bit words")
                    };
                    self.bytes.extend(word.to_le_bytes());
                }
                self.has_words = true;
            }
            8 if groups.len() > 1 || self.has_text => {
                bail!("the byte order of its groups is unknown; dump single bytes, as xxd -g1 does")
            }
            _ if spelling::is_unpadded(groups)
                && (is_od || groups.iter().all(|group| is_decimal(group.digits))) =>
            {
                bail!("its bytes are not hex")
            }
            _ => self.bytes = spelling::bytes(groups)?,
        }
        Ok(())
    }

    /// A dump of a whole packet has headers that would be taken for traffic.
    pub fn starts_packet(&self) -> bool {
        let is_ethernet =
            matches!(self.bytes.get(12..), Some([8, 0, 0x45, _] | [0x86, 0xDD, 0x60, _]));
        // tcpdump -X starts at the IP header, which says that TCP or UDP follows.
        let is_ip = matches!(self.bytes[..], [0x45, 0, 0..=5, _, _, _, 0 | 0x40, 0, _, 6 | 17, ..]);
        self.column == "0000" && (is_ethernet || is_ip)
    }
}
