//! What is peculiar to one tool: a phrase of its log, and what a line with that phrase means.

use anyhow::Result;
use codec_core::Direction::{self, Device, Host};

use super::{judge::NO_TRAFFIC, run::Run, wire::Wire};
use crate::{capture::prefix::Prefix, dissect::Chunk};

#[derive(Clone, Copy, PartialEq)]
pub enum Quirk {
    /// Its bytes are the receive buffer of this part of the tool, some or all of which other lines may have shown.
    Buffer(&'static str),
    /// Its bytes are shown elsewhere, or were thrown away unread.
    Quotes,
    /// It stands for the line above.
    Again,
    /// From here on, `[01][03]` is from this side and `<01><03>` from the other.
    SquareBrackets(Direction),
}

const QUIRKS: [(&str, Quirk); 10] = [
    // pymodbus
    ("Processing:", Quirk::Buffer("framer")),
    ("Handling data:", Quirk::Buffer("server")),
    ("Getting Frame -", Quirk::Quotes),
    ("Cleanup recv buffer", Quirk::Quotes),
    ("local_echo)", Quirk::Quotes),
    ("local echo:", Quirk::Quotes),
    ("handle: [", Quirk::Quotes),
    ("Repeating....", Quirk::Again),
    // libmodbus, and so mbpoll
    ("Waiting for a confirmation", Quirk::SquareBrackets(Host)),
    (" indication...", Quirk::SquareBrackets(Device)),
];

#[derive(Default)]
pub struct Quirks {
    square_brackets: Option<Direction>,
    /// The last buffer that had new bytes: whose it was, its line, and all its bytes.
    buffer: (&'static str, Option<u64>, Vec<u8>),
    /// The last line that stood for the one above it.
    repeat: Option<u64>,
}

impl Quirks {
    pub fn find(&self, number: u64, line: &str) -> Option<Quirk> {
        // After `Repeating....`, pymodbus logs each further repeat of a frame as `None`.
        let is_none = || line.contains("DEBUG") && line.rsplit([' ', ':']).next() == Some("None");
        if self.repeat == Some(number - 1) && is_none() {
            return Some(Quirk::Again);
        }
        QUIRKS.iter().find(|(phrase, _)| line.contains(phrase)).map(|(_, quirk)| *quirk)
    }

    pub fn bracket_mark(&self, bytes: &str) -> Option<Direction> {
        match (self.square_brackets?, bytes.as_bytes()) {
            (from, [b'[', _, _, b']', ..]) => Some(from),
            (from, [b'<', _, _, b'>', ..]) => Some(if from == Host { Device } else { Host }),
            _ => None,
        }
    }

    pub fn apply(
        &mut self,
        quirk: Quirk,
        number: u64,
        text: &str,
        run: Result<Run<'_>>,
        wire: &mut Wire<'_>,
    ) -> Result<()> {
        let (last, place) = wire.last();
        let (data, from) = match quirk {
            Quirk::Buffer(name) if !text.ends_with(':') => {
                let numbers = run?.numbers;
                let bytes = numbers.hex.filter(|_| numbers.decimal.is_none()).unwrap_or_default();
                (self.unseen(name, number, bytes, wire), Some(Device))
            }
            Quirk::Again if place.line == Some(number - 1) => {
                self.repeat = Some(number);
                let is_buffer = self.buffer.1.take_if(|line| *line == number - 1).is_some();
                self.buffer.1 = self.buffer.1.or(is_buffer.then_some(number));
                (if is_buffer { &self.buffer.2 } else { last }.to_vec(), place.from)
            }
            Quirk::SquareBrackets(from) => {
                self.square_brackets = Some(from);
                Default::default()
            }
            _ => Default::default(),
        };
        if data.is_empty() {
            wire.chatter(number, text, NO_TRAFFIC);
        } else {
            let time = Prefix::split(text).0.time;
            let place = wire.place(number, &Prefix::only(time, from), data.len());
            wire.data(Chunk { data: &data, ..place });
        }
        Ok(())
    }

    /// The bytes of a buffer that no line has shown yet.
    fn unseen(
        &mut self,
        name: &'static str,
        number: u64,
        bytes: Vec<u8>,
        wire: &Wire<'_>,
    ) -> Vec<u8> {
        let ((last, place), (last_name, line, before)) = (wire.last(), &self.buffer);
        let is_alone = *last_name == name && place.line == *line;
        let ends_in_last = place.from == Some(Device) && bytes.ends_with(last);
        // Where only such lines show what was received, the same bytes again are another reply.
        let is_sole_source = *last_name == name && place.from != Some(Device);
        if !is_alone && !is_sole_source && (ends_in_last || wire.has_shown(&bytes, Some(Device))) {
            return Vec::new();
        }
        let has_grown = is_alone && bytes.len() > before.len() && bytes.starts_with(before);
        let unseen = bytes[if has_grown { before.len() } else { 0 }..].to_vec();
        self.buffer = (name, Some(number), bytes);
        unseen
    }
}
