//! The frame-level golden vectors, a table for each protocol, and what checks a codec against them.

use core::fmt::{self, Display, Write};

use codec_core::{Deframer, Direction, Error, Event, Framing, Kind};

use crate::hprintln;

include!(concat!(env!("OUT_DIR"), "/vectors.rs"));

pub struct Vector {
    pub id: &'static str,
    pub can_id: u32,
    pub input: &'static [u8],
    canonical: &'static [u8],
    /// Its frames and invalid frames.
    expect: &'static [Expected],
}

struct Expected {
    is_frame: bool,
    from: Option<Direction>,
    /// A frame's `key=value` lines, or an error's code.
    text: &'static str,
}

/// Walks through one vector. Its methods panic, naming the vector, where the codec differs from it.
pub struct Check {
    pub vector: &'static Vector,
    expect: &'static [Expected],
    /// The keys of the frame in hand.
    keys: &'static str,
    /// What has not been encoded yet.
    canonical: &'static [u8],
}

/// Runs `test` on each vector, and prints how many there were.
pub fn check_all(protocol: &str, vectors: &'static [Vector], mut test: impl FnMut(&mut Check)) {
    assert!(!vectors.is_empty());
    for vector in vectors {
        let mut check =
            Check { vector, expect: vector.expect, keys: "", canonical: vector.canonical };
        test(&mut check);
        assert!(check.expect.is_empty(), "{}: a record is missing", vector.id);
        let has_frames = vector.expect.iter().any(|record| record.is_frame);
        assert!(!has_frames || check.canonical.is_empty(), "{}: not all was encoded", vector.id);
    }
    hprintln!("{}: {} vectors passed", protocol, vectors.len());
}

impl Check {
    /// Who sent the next record, if the vector says.
    pub fn sender(&self) -> Option<Direction> {
        self.expect.first()?.from
    }

    /// Feeds the input to `deframer` a byte at a time. `on_frame` calls `frame`, `key` and `encoded`,
    /// or `invalid` if the payload turns out to be.
    pub fn deframe<F: Framing, const N: usize>(
        &mut self,
        mut deframer: Deframer<F, N>,
        mut on_frame: impl FnMut(&mut Self, F::Frame<'_>),
    ) {
        let pieces = self.vector.input.chunks(1);
        let mut handle = |event: Event<'_, F::Frame<'_>, F::Kind>| match event {
            Event::Frame(frame, _) => on_frame(self, frame),
            Event::Invalid(error, _) => self.invalid(error),
            Event::Skipped(_) | Event::Incomplete(_) => {}
        };
        for mut piece in pieces {
            while let Some(event) = deframer.next(&mut piece) {
                handle(event);
            }
        }
        while let Some(event) = deframer.flush() {
            handle(event);
        }
    }

    /// The next record is a frame.
    pub fn frame(&mut self) -> &mut Self {
        let expected = self.next();
        assert!(
            expected.is_frame,
            "{}: accepted, though {} was due",
            self.vector.id, expected.text
        );
        self.keys = expected.text;
        self
    }

    /// The frame has this value, if the vector names the key.
    pub fn key(&mut self, key: &str, value: impl Display) -> &mut Self {
        let mut lines = self.keys.split('\n').filter_map(|line| line.split_once('='));
        if let Some((_, expected)) = lines.find(|(name, _)| *name == key) {
            let mut rest = Remainder(expected);
            let same = write!(rest, "{value}").is_ok() && rest.0.is_empty();
            assert!(same, "{}: {key} is {value}, not {expected}", self.vector.id);
        }
        self
    }

    /// The frame encodes to the next of the vector's bytes.
    pub fn encoded<K: Kind>(&mut self, encode: impl FnOnce(&mut [u8]) -> Result<usize, Error<K>>) {
        let (id, mut buffer) = (self.vector.id, [0xA5; 600]);
        let len = encode(&mut buffer).unwrap_or_else(|error| panic!("{id}: {error}"));
        let bytes = &buffer[..len];
        self.canonical = self
            .canonical
            .strip_prefix(bytes)
            .unwrap_or_else(|| panic!("{id}: encoded as {bytes:02X?}"));
    }

    /// The next record is invalid for this cause.
    pub fn invalid<K: Kind>(&mut self, error: Error<K>) {
        assert!(self.next().text == error.kind().code(), "{}: {error}", self.vector.id);
    }

    fn next(&mut self) -> &'static Expected {
        let (next, rest) = self
            .expect
            .split_first()
            .unwrap_or_else(|| panic!("{}: a record too many", self.vector.id));
        self.expect = rest;
        next
    }
}

/// Fails when something other than its text is written to it.
struct Remainder(&'static str);

impl Write for Remainder {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 = self.0.strip_prefix(text).ok_or(fmt::Error)?;
        Ok(())
    }
}

/// Shows bytes as the text of a record, one character each.
pub struct Text<'a>(pub &'a [u8]);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| f.write_char(byte.into()))
    }
}

/// Shows bytes as the hex of a record.
pub struct Hex<'a>(pub &'a [u8]);

impl Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separators = [""].into_iter().chain(core::iter::repeat(" "));
        separators.zip(self.0).try_for_each(|(separator, byte)| write!(f, "{separator}{byte:02X}"))
    }
}
