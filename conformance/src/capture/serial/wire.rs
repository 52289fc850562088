//! What the lines so far say about the next: who sends it, in which base, and what it may repeat.
//!
//! Every reader of a serial log hands its findings to this.

use std::fmt::Display;

use codec_core::Direction;

use super::{
    base::{Base, Line, Released, UNSETTLED},
    spelling::Numbers,
};
use crate::{
    capture::{Form, log::Log, prefix::Prefix, trial},
    dissect::Chunk,
    protocols::Protocol,
};

/// How many of the last marked bytes a line can be known to quote.
const REMEMBERED: usize = 1024;

pub struct Wire<'s> {
    log: Log<'s>,
    protocol: &'static Protocol,
    pub base: Base,
    /// A line with a time or a direction and no data speaks for the lines under it.
    header: Prefix,
    /// The header's line, and how many of the bytes that it counts have come.
    counted: (u64, usize),
    /// The last bytes that were marked as the host's, and as the device's.
    marked: [Vec<u8>; 2],
    /// The last bytes of all, and their place.
    last: (Vec<u8>, Chunk<'static>),
    /// The logger's words on the last line of traffic of each side, and of neither.
    wordings: [Option<Wording>; 3],
}

/// Tells one message of a logger from another, whatever their numbers.
#[derive(Clone, Copy, PartialEq)]
struct Wording(u64);

impl Wording {
    fn of(words: &str) -> Self {
        let letters = words.bytes().filter(u8::is_ascii_alphabetic);
        Self(letters.fold(0, |sum: u64, letter| sum.wrapping_mul(131).wrapping_add(letter.into())))
    }
}

impl<'s> Wire<'s> {
    pub fn new(form: Form, protocol: &'static Protocol, log: Log<'s>) -> Self {
        let (header, counted, marked, last, wordings) = Default::default();
        Self { log, protocol, base: Base::new(form), header, counted, marked, last, wordings }
    }

    /// The log, once the lines that wait for their base have gone before.
    pub fn log(&mut self) -> &mut Log<'s> {
        let lines = self.base.release();
        self.settled(lines);
        &mut self.log
    }

    pub fn has_started(&self) -> bool {
        self.log.has_started()
    }

    pub fn has_marks(&self) -> bool {
        self.marked.iter().any(|bytes| !bytes.is_empty())
    }

    pub fn fits(&self, numbers: &Numbers) -> bool {
        numbers.readings().any(|bytes| trial::fits(self.protocol, bytes))
    }

    /// Starts a header, and ends the one before. `Prefix::default()` only ends it.
    pub fn head(&mut self, number: u64, header: Prefix) {
        let (length, (line, taken)) = (self.header.length.unwrap_or(0), self.counted);
        (self.header, self.counted) = (header, (number, 0));
        if (1..length).contains(&taken) {
            let cause = "fewer bytes stand under it than it counts";
            self.log().damaged(line, &format!("{length} bytes"), cause);
        }
    }

    /// How many bytes the header counts, if none of them has come yet.
    pub fn announced(&self) -> Option<usize> {
        self.header.length.filter(|_| self.counted.1 == 0)
    }

    /// Lets the header hold for all lines under it, as their length cannot be told.
    pub fn lose_count(&mut self) {
        self.header.length = None;
    }

    /// Where the `len` bytes of a line belong, by its own prefix or else by the header.
    pub fn place(&mut self, number: u64, prefix: &Prefix, len: usize) -> Chunk<'static> {
        self.counted.1 += if prefix.from.is_none() && prefix.length.is_none() { len } else { 0 };
        if prefix.from.is_some() || self.header.length.is_some_and(|it| self.counted.1 > it) {
            self.head(number, Prefix::default());
        }
        let (from, time) = (prefix.from.or(self.header.from), prefix.time.or(self.header.time));
        Chunk { from, time, line: Some(number), ..Chunk::default() }
    }

    pub fn header_mark(&self) -> Option<Direction> {
        self.header.from
    }

    pub fn data(&mut self, chunk: Chunk<'_>) {
        self.log();
        self.send(chunk);
    }

    /// Passes on numbers that may be hex or decimal. A piece, such as one byte, waits for more.
    pub fn numbers(&mut self, numbers: Numbers, place: Chunk<'static>, text: &str, is_piece: bool) {
        if let Some(data) = self.base.read(&numbers) {
            return self.data(Chunk { data, ..place });
        }
        let line = Line { numbers, place, text: text.into() };
        let lines = self.base.hold(line, self.protocol, is_piece);
        self.settled(lines);
    }

    fn settled(&mut self, lines: Released) {
        for (bytes, Line { place, text, .. }) in lines {
            let number = place.line.unwrap_or_default();
            match bytes {
                Some(bytes) => self.send(Chunk { data: &bytes, ..place }),
                None if place.from.is_some() => self.log.damaged(number, &text, UNSETTLED),
                None => self.log.unreadable(number, &text, UNSETTLED),
            }
        }
    }

    fn send(&mut self, chunk: Chunk<'_>) {
        let Chunk { data, from, time, line, .. } = chunk;
        if let Some(marked) = self.marked.get_mut(side(from)) {
            if marked.len() > 2 * REMEMBERED {
                marked.drain(..marked.len() - REMEMBERED);
            }
            marked.extend(data);
        }
        data.clone_into(&mut self.last.0);
        self.last.1 = Chunk { from, time, line, ..Chunk::default() };
        self.log.data(chunk);
    }

    /// Passes over a line that is no traffic. No header reaches across it.
    pub fn chatter(&mut self, number: u64, text: &str, cause: impl Display) {
        self.head(number, Prefix::default());
        self.log.chatter(number, text, cause);
    }

    pub fn pass_over(&mut self, number: u64) {
        self.log.pass_over(number);
    }

    pub fn damaged(&mut self, number: u64, text: &str, cause: impl Display) {
        self.lose_count();
        self.log().damaged(number, text, cause);
    }

    pub fn last(&self) -> (&[u8], &Chunk<'static>) {
        (&self.last.0, &self.last.1)
    }

    /// Whether lines with this mark, or with any, have lately shown these bytes.
    pub fn has_shown(&self, bytes: &[u8], from: Option<Direction>) -> bool {
        let sides = from.map_or(&self.marked[..], |_| &self.marked[side(from)..][..1]);
        let shows =
            |marked: &Vec<u8>| marked.windows(bytes.len()).rev().any(|shown| shown == bytes);
        (1..=REMEMBERED).contains(&bytes.len()) && sides.iter().any(shows)
    }

    /// Whether these are the bytes that the header counted, once more in another spelling.
    pub fn respells(&self, bytes: &[u8]) -> bool {
        self.header.length == Some(self.counted.1) && self.last.0 == bytes
    }

    /// Whether another layer of the same program has just logged these bytes.
    pub fn is_relogged(&self, bytes: &[u8], from: Option<Direction>, words: &str) -> bool {
        let is_retry = || {
            let words = words.to_ascii_lowercase();
            ["retr", "resen", "again", "attempt"].iter().any(|word| words.contains(word))
        };
        self.last.0 == bytes
            && self.last.1.from == from
            && !self.is_usual(from, words)
            && !is_retry()
    }

    /// Whether the last traffic of this side came with the same words.
    pub fn is_usual(&self, from: Option<Direction>, words: &str) -> bool {
        self.wordings[side(from)] == Some(Wording::of(words))
    }

    pub fn note_wording(&mut self, from: Option<Direction>, words: &str) {
        self.wordings[side(from)] = Some(Wording::of(words));
    }

    pub fn finish(&mut self) {
        self.head(0, Prefix::default());
        self.log().finish();
    }
}

fn side(from: Option<Direction>) -> usize {
    match from {
        Some(Direction::Host) => 0,
        Some(Direction::Device) => 1,
        None => 2,
    }
}
