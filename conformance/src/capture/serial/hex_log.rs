//! Lines of hex, with whatever stands around the bytes.

use anyhow::{Result, anyhow, bail, ensure};
use codec_core::Direction;

use super::{
    dump::{Dump, Link, Reading, Row},
    literal, spelling,
};
use crate::{
    capture::{
        Form, lines,
        log::{Log, is_hex, resembles_traffic},
        prefix::Prefix,
    },
    dissect::Chunk,
};

const AMBIGUOUS: &str = "its first group could be data, or an offset, count or time; \
                         give --input hex if it is data, and --input dump if it is not";

pub struct HexLog {
    form: Form,
    /// Each line is a payload, but the rows of a dump are one together.
    has_payloads: bool,
    /// A log may hold a dump for each direction, with its own offsets.
    dumps: [Dump; 2],
    /// Bytes that wait for the next row: a payload's, or a zero that may be padding.
    held: Vec<u8>,
    held_place: Chunk<'static>,
    /// The mark of the last line that had one, and how far that line was indented.
    last_mark: Option<(Direction, usize)>,
    is_surely_hex: bool,
    has_colons: bool,
}

impl HexLog {
    pub fn new(form: Form, has_payloads: bool) -> Self {
        Self {
            form,
            has_payloads,
            dumps: Default::default(),
            held: Vec::new(),
            held_place: Chunk::default(),
            last_mark: None,
            is_surely_hex: form != Form::Auto,
            has_colons: false,
        }
    }

    pub fn line(
        &mut self,
        number: u64,
        text: &str,
        heading: &mut Prefix,
        log: &mut Log<'_>,
    ) -> Result<()> {
        let text = &*lines::visible(text);
        if lines::is_comment(text) {
            return Ok(());
        }
        let blanks = text.chars().take_while(|c| c.is_whitespace());
        let indent: usize = blanks.map(|blank| if blank == '\t' { 8 } else { 1 }).sum();
        // Three bytes with colons between them look like a time of day.
        let is_bytes = self.has_colons && text.trim().split(':').all(is_hex);
        let (prefix, rest) =
            if is_bytes { (Prefix::default(), text.trim()) } else { Prefix::split_labelled(text) };
        if prefix.from.is_some() || rest.is_empty() && prefix.time.is_some() {
            *heading = if rest.is_empty() { prefix } else { Prefix::default() };
            self.last_mark = prefix.from.map(|from| (from, indent));
        }
        let is_wrapped = |&(_, marked): &(Direction, usize)| indent > marked;
        let wrapped = self.last_mark.filter(is_wrapped).map(|(from, _)| from);
        let (from, time) = (prefix.from.or(heading.from).or(wrapped), prefix.time.or(heading.time));
        let place = Chunk { from, time, line: Some(number), ..Chunk::default() };

        // Wireshark indents what the server sent.
        let side = usize::from(from.map_or(indent >= 4, |from| from == Direction::Device));
        let result = match self.dumps[side].read(rest, self.form) {
            _ if rest == "*" && self.dumps[side].repeat() => return Ok(()),
            _ if rest == "*" && log.has_started() => {
                Err(anyhow!("nothing says how often to repeat"))
            }
            Reading::Row(Ok(row)) if row.starts_ethernet_frame() => {
                bail!("line {number} starts the dump of a whole packet; convert it with text2pcap")
            }
            Reading::Row(row) => row.map(|row| self.row(side, &row, text, place, log)),
            Reading::Ambiguous if !log.has_started() => bail!("line {number}: {AMBIGUOUS}"),
            Reading::Ambiguous => Err(anyhow!(AMBIGUOUS)),
            Reading::Plain => self.plain(rest, &prefix, log.has_started()).map(|data| {
                if !data.is_empty() {
                    self.finish(log);
                    log.data(Chunk { data: &data, ..place });
                }
            }),
        };
        if let Err(cause) = result {
            if self.has_payloads && resembles_traffic(text) {
                self.held.clear();
            }
            self.finish(log);
            if prefix.from.is_some() && log.has_started() {
                log.damaged(number, text, cause);
            } else {
                log.unreadable(number, text, cause);
            }
            if resembles_traffic(text) {
                self.dumps[side].lose_count();
            }
        }
        Ok(())
    }

    /// Passes on what is held.
    pub fn finish(&mut self, log: &mut Log<'_>) {
        if !self.held.is_empty() {
            log.data(Chunk { data: &self.held, ..self.held_place });
            self.held.clear();
        }
    }

    fn plain(&mut self, text: &str, prefix: &Prefix, has_started: bool) -> Result<Vec<u8>> {
        if let Some(bytes) = literal::strings(text) {
            return bytes;
        }
        let text = spelling::before_text_column(text)
            .unwrap_or_else(|| without_remark(literal::elements(lines::before_comment(text))));
        // A rule between lines, or the end of an array.
        if text.chars().all(|c| c.is_whitespace() || "{}[]();,-=_~+*".contains(c)) {
            return Ok(Vec::new());
        }
        let groups = spelling::groups(text).or_else(|error| {
            // A label of the logger's own, if what follows is too long for a title's number.
            let (label, rest) = text.split_once(": ").unwrap_or_default();
            let groups = spelling::groups(rest).ok().filter(|_| !resembles_traffic(label));
            groups
                .filter(|groups| groups.len() >= 4 || has_started && label.len() == 1)
                .ok_or(error)
        })?;
        let is_title = !has_started && !self.is_surely_hex && spelling::is_heading(&groups);
        ensure!(!is_title, "it looks like a title; if it is data, give --input hex");
        let bytes = spelling::bytes(&groups, self.is_surely_hex)?;
        if let Some(length) = prefix.length.filter(|&length| length != bytes.len()) {
            let is_wrapped = length > bytes.len() && bytes.len() % 8 == 0 && !self.has_payloads;
            ensure!(is_wrapped, "its length is {length}, but it has {} bytes", bytes.len());
        }
        self.is_surely_hex |= spelling::is_unpadded(&groups);
        self.has_colons = groups.get(1).map_or(self.has_colons, |second| second.gap == ":");
        Ok(bytes)
    }

    fn row(
        &mut self,
        side: usize,
        row: &Row<'_>,
        text: &str,
        mut place: Chunk<'static>,
        log: &mut Log<'_>,
    ) {
        let link = self.dumps[side].link(row);
        if !matches!(link, Link::Start) {
            place.from = place.from.or(self.last_mark.map(|(from, _)| from));
        }
        match link {
            Link::Start => self.finish(log),
            Link::After(repeated) => self.held.extend(repeated),
            Link::Unpadded => _ = self.held.pop(),
            Link::Broken => {
                self.finish(log);
                let cause =
                    "its offset does not follow from the rows before it, so bytes are missing";
                log.damaged(place.line.unwrap_or_default(), text, cause);
            }
        }
        if row.has_words {
            log.remark("the dump has 16-bit words, which were read low byte first");
        }
        if !self.has_payloads || self.held.len() > lines::LONGEST {
            self.finish(log);
        }
        if self.held.is_empty() {
            self.held_place = place;
        }
        self.held.extend(&row.bytes);
        if !self.has_payloads {
            let may_be_padded = row.has_words && row.bytes.last() == Some(&0);
            let padding = self.held.split_off(self.held.len() - usize::from(may_be_padded));
            self.finish(log);
            self.held = padding;
        }
    }
}

/// The line without a last remark in parentheses, such as `(8 bytes)`.
fn without_remark(text: &str) -> &str {
    match text.strip_suffix(')').and_then(|text| text.rsplit_once(" (")) {
        Some((data, remark)) if spelling::groups(remark).is_err() => data,
        _ => text,
    }
}
