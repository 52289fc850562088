//! Lines of bytes in hex or decimal, among whatever else a tool logs.

use anyhow::{Result, anyhow, bail};
use codec_core::Direction::{self, Device};

use super::{
    dump::{Dumps, Reading},
    judge::{Judge, NO_TRAFFIC, is_damaged},
    quirks::Quirks,
    run::{Run, Shape},
    spelling::Numbers,
    wire::Wire,
};
use crate::{
    capture::{
        Form, lines,
        looks::{has_word, is_hex, resembles_traffic},
        prefix::{Prefix, last_count},
        trial::TELLING,
    },
    dissect::Chunk,
};

const AMBIGUOUS: &str = "its first group could be data, or an offset, count or time; \
                         give --input hex if it is data, and --input dump if it is not";
/// How many marked runs of bytes one line may have.
const MOST_RUNS: usize = 16;

pub struct HexLog {
    form: Form,
    has_payloads: bool,
    dumps: Dumps,
    /// The mark of the last line that had one, and how far that line was indented.
    last_mark: Option<(Direction, usize)>,
    has_colons: bool,
    quirks: Quirks,
}

impl HexLog {
    pub fn new(form: Form, has_payloads: bool) -> Self {
        Self {
            form,
            has_payloads,
            dumps: Dumps::new(has_payloads),
            last_mark: None,
            has_colons: false,
            quirks: Quirks::default(),
        }
    }

    pub fn line(&mut self, number: u64, text: &str, wire: &mut Wire<'_>) -> Result<()> {
        let mut text = &*lines::visible(text);
        if lines::is_comment(text) {
            return Ok(());
        }
        // As in `TX: 01 03 RX: 01 83`.
        for _ in 0..MOST_RUNS {
            text = self.part(number, text, wire)?;
            if !resembles_traffic(text) || Prefix::split_labelled(text).0.from.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// Passes on what is held.
    pub fn finish(&mut self, wire: &mut Wire<'_>) {
        self.dumps.finish(wire);
    }

    /// Reads up to the end of the first run of bytes, and returns what follows it.
    fn part<'t>(&mut self, number: u64, text: &'t str, wire: &mut Wire<'_>) -> Result<&'t str> {
        let blanks = text.chars().take_while(|c| c.is_whitespace());
        let indent: usize = blanks.map(|blank| if blank == '\t' { 8 } else { 1 }).sum();
        // Three bytes with colons between them look like a time of day.
        let is_bytes = self.has_colons && text.trim().split(':').all(is_hex);
        let (prefix, rest) =
            if is_bytes { (Prefix::default(), text.trim()) } else { Prefix::split_labelled(text) };
        let is_header = rest.is_empty() || last_count(text).is_some();
        if is_header && self.header(number, text, indent, wire) {
            return Ok("");
        }
        // Wireshark indents what the server sent.
        let from = prefix.from.or(wire.header_mark()).or(self.wrapped(indent));
        let side = usize::from(from.map_or(indent >= 4, |from| from == Device));
        let result = match self.dumps.read(side, rest, self.form) {
            Reading::Repeat => return Ok(""),
            Reading::Row(Ok(row)) if row.starts_packet() => {
                bail!("line {number} starts the dump of a whole packet; convert it with text2pcap")
            }
            Reading::Row(Ok(row)) => {
                let uncounted = Prefix::only(prefix.time, prefix.from);
                let place = self.place(number, &uncounted, row.bytes.len(), indent, wire);
                let mark = self.last_mark.map(|(from, _)| from);
                self.dumps.row(side, &row, text, place, mark, wire);
                Ok("")
            }
            Reading::Row(Err(cause))
                if !has_word(rest) || prefix.from.is_none() && resembles_traffic(rest) =>
            {
                Err(cause)
            }
            Reading::Ambiguous if !wire.has_started() => bail!("line {number}: {AMBIGUOUS}"),
            Reading::Ambiguous => Err(anyhow!(AMBIGUOUS)),
            _ if rest == "*" && wire.has_started() => {
                Err(anyhow!("nothing says how often to repeat"))
            }
            // A rule between lines, or the end of an array.
            _ if rest.chars().all(|c| c.is_whitespace() || "{}[]();,-=_~+*".contains(c)) => Ok(""),
            _ => self.plain(number, text, (prefix, rest), indent, wire),
        };
        Ok(result.unwrap_or_else(|cause| {
            let is_traffic = resembles_traffic(text);
            self.dumps.interrupt(side, is_traffic, wire);
            if is_traffic || wire.has_started() && is_damaged(&prefix, rest, wire.has_marks()) {
                wire.damaged(number, text, cause);
            } else if !self.header(number, text, indent, wire) {
                self.last_mark = None;
                wire.chatter(number, text, cause);
            }
            ""
        }))
    }

    fn header(&mut self, number: u64, text: &str, indent: usize, wire: &mut Wire<'_>) -> bool {
        let Some(header) = Prefix::header(text) else { return false };
        self.last_mark = header.from.map(|from| (from, indent));
        wire.head(number, header);
        true
    }

    /// A mark holds for the lines that are indented under it.
    fn wrapped(&self, indent: usize) -> Option<Direction> {
        self.last_mark.filter(|&(_, marked)| indent > marked).map(|(from, _)| from)
    }

    fn place(
        &mut self,
        number: u64,
        prefix: &Prefix,
        len: usize,
        indent: usize,
        wire: &mut Wire<'_>,
    ) -> Chunk<'static> {
        self.last_mark = prefix.from.map(|from| (from, indent)).or(self.last_mark);
        let place = wire.place(number, prefix, len);
        Chunk { from: place.from.or(self.wrapped(indent)), ..place }
    }

    /// Reads a line that is no row of a dump.
    fn plain<'t>(
        &mut self,
        number: u64,
        text: &'t str,
        (prefix, rest): (Prefix, &'t str),
        indent: usize,
        wire: &mut Wire<'_>,
    ) -> Result<&'t str> {
        let run = Run::find(text, prefix, rest);
        let is_bare = run.as_ref().is_ok_and(|run| run.is_bare);
        if let Some(quirk) = if is_bare { None } else { self.quirks.find(number, text) } {
            return self.quirks.apply(quirk, number, text, run, wire).map(|()| "");
        }
        let mut run = run?;
        let judge = Judge { run: &run, wire, may_wrap: !self.has_payloads };
        let is_traffic = judge.is_traffic(self.form)?;
        self.finish(wire);
        if !is_traffic {
            self.last_mark = None;
            wire.chatter(number, text, NO_TRAFFIC);
            return Ok("");
        }
        run.prefix.from = run.prefix.from.or(self.quirks.bracket_mark(run.text));
        let place = self.place(number, &run.prefix, run.numbers.len(), indent, wire);
        self.has_colons = run.text.get(2..3).map_or(self.has_colons, |gap| gap == ":");
        wire.note_wording(run.prefix.from, run.head);
        // Python's `hexlify` gives a string of hex digits.
        let unhexed =
            run.numbers.unhexed().filter(|it| run.shape == Shape::String && wire.fits(it));
        wire.numbers(unhexed.unwrap_or(run.numbers), place, text, false);
        Ok(run.tail)
    }
}

/// The bytes that the line seems to spell, whatever stands before it in the log.
pub fn bytes_of(text: &str) -> Option<Numbers> {
    let text = &*lines::visible(text);
    let (prefix, rest) = Prefix::split_labelled(text);
    if lines::is_comment(text) || last_count(text).is_some() {
        return None;
    }
    if let Reading::Row(row) = Dumps::new(false).read(0, rest, Form::Hex) {
        return row.ok().map(|row| Numbers::string(row.bytes));
    }
    let run = Run::find(text, prefix, rest).ok()?;
    let is_telling = run.numbers.len() >= TELLING || run.shape == Shape::String;
    (run.is_bare || is_telling || run.prefix.ends_in_mark && run.prefix.is_strong())
        .then_some(run.numbers)
}
