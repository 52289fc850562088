//! Settles whether a log's numbers are hex or decimal, by which reading makes frames.

use super::spelling::Numbers;
use crate::{
    capture::{
        Form,
        trial::{TELLING, explained},
    },
    dissect::Chunk,
    protocols::Protocol,
};

/// How many lines and bytes may wait for one that settles the base.
const MOST_LINES: usize = 64;
const MOST_BYTES: usize = 600;

pub const UNSETTLED: &str =
    "its numbers could be hex or decimal; give --input hex or --input decimal";

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    /// There was hex with two digits a byte, which says nothing of `1 3 0 10`.
    PaddedHex,
    Hex,
    Decimal,
}

pub struct Base {
    known: Known,
    waiting: Vec<Line>,
}

pub struct Line {
    pub numbers: Numbers,
    pub place: Chunk<'static>,
    pub text: String,
}

/// Lines that have waited, each with its bytes unless they are still in doubt.
pub type Released = Vec<(Option<Vec<u8>>, Line)>;

impl Base {
    pub fn new(form: Form) -> Self {
        let known = match form {
            Form::Hex | Form::Dump => Known::Hex,
            Form::Decimal => Known::Decimal,
            _ => Known::Nothing,
        };
        Self { known, waiting: Vec::new() }
    }

    pub fn is_hex(&self) -> bool {
        matches!(self.known, Known::PaddedHex | Known::Hex)
    }

    /// Whether a line of one or two short numbers goes on from those before it.
    pub fn expects_decimal(&self) -> bool {
        self.known == Known::Decimal || !self.waiting.is_empty()
    }

    /// The bytes, if what is known leaves no doubt. Hex letters add to what is known.
    pub fn read<'n>(&mut self, numbers: &'n Numbers) -> Option<&'n [u8]> {
        let (hex, decimal) = (numbers.hex.as_deref(), numbers.decimal.as_deref());
        match (self.known, decimal, numbers.is_unpadded) {
            (Known::Decimal, _, true) | (Known::Decimal, Some(_), _) => return decimal,
            (Known::Nothing, Some(_), _) | (Known::PaddedHex, Some(_), true) => return None,
            (_, None, true) => self.known = Known::Hex,
            // Single bytes have waited for this one, the first with a letter.
            (Known::Nothing, None, false) if numbers.len() == 1 && self.waiting.len() > 2 => {
                self.known = Known::Hex
            }
            (Known::Nothing, None, false) => self.known = Known::PaddedHex,
            _ => {}
        }
        hex
    }

    /// Holds a line that is in doubt. Returns all that are held once they need wait no longer.
    pub fn hold(&mut self, line: Line, protocol: &Protocol, is_piece: bool) -> Released {
        let is_like_hex = line.numbers.hex.is_some() && !line.numbers.is_unpadded;
        self.waiting.push(line);
        let numbers = || self.waiting.iter().map(|line| &line.numbers);
        let as_hex = explained(protocol, numbers().filter_map(|it| it.hex.as_deref()));
        let as_decimal = explained(protocol, numbers().filter_map(|it| it.decimal.as_deref()));
        let len: usize = numbers().map(Numbers::len).sum();
        let is_same = numbers().all(|it| it.hex == it.decimal) && as_hex == len && len >= TELLING;
        let is_full = self.waiting.len() == MOST_LINES || len > MOST_BYTES;
        let before = self.known;
        if before != Known::Decimal && as_hex.abs_diff(as_decimal) >= TELLING {
            self.known = if as_hex > as_decimal { Known::Hex } else { Known::Decimal };
        } else if !(is_same || is_full || is_like_hex && self.waiting.len() == 1 && !is_piece) {
            return Vec::new();
        }
        let lines = if is_same { self.release_as(Known::Decimal) } else { self.release() };
        // One line in decimal does not turn a log in hex.
        if before != Known::Nothing && self.known == Known::Decimal {
            self.known = before;
        }
        lines
    }

    /// Gives up waiting.
    pub fn release(&mut self) -> Released {
        self.release_as(self.known)
    }

    fn release_as(&mut self, known: Known) -> Released {
        let bytes = |Line { numbers, place, .. }: &Line| match (known, &numbers.hex) {
            (Known::Decimal, _) => numbers.decimal.clone(),
            (Known::Hex, hex) => hex.clone(),
            (Known::Nothing, None) if place.from.is_some() && numbers.len() >= TELLING => {
                numbers.decimal.clone()
            }
            (_, hex) => hex.clone().filter(|_| !numbers.is_unpadded),
        };
        self.waiting.drain(..).map(|line| (bytes(&line), line)).collect()
    }
}
