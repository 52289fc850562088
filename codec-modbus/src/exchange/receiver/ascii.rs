//! What a host and a device listen for on an ASCII line.

use codec_core::{Outcome, grammar::outcome};

use super::{Envelope, Pause, Receiver, Take};
use crate::{
    Error, ErrorKind, Unit,
    frame::{
        MAX_PDU_LEN, Tolerances,
        ascii::{HEADER_DIGITS, HEADER_LEN, Piece, START, checked_pdu, piece, too_long},
    },
};

/// Reads a frame two characters at a time, and keeps only the bytes that they stand for.
#[derive(Clone, Debug)]
#[repr(C)] // The buffer last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Characters {
    allowed: Tolerances,
    /// The first of two characters.
    first: Option<u8>,
    /// How many of those at the start are hex digits, which tells a frame from a colon in noise.
    header_digits: usize,
    /// How many characters the frame has so far, or 0 between frames.
    position: usize,
    len: usize,
    fault: Option<Error>,
    /// The unit, the PDU and the LRC.
    bytes: [u8; MAX_PDU_LEN + 2],
}

impl Characters {
    /// Returns whether `character` ends a frame that `take` wants.
    #[inline]
    fn push(&mut self, character: u8, take: &mut impl Take) -> bool {
        let mut is_wanted = false;
        if self.position > 0 {
            if self.position < HEADER_LEN && character.is_ascii_hexdigit() {
                self.header_digits = self.header_digits.wrapping_add(1);
            }
            self.position = self.position.saturating_add(1);
            if self.fault.is_none() {
                is_wanted = self.read(character, take);
            }
        }
        if matches!(character, START | b'\n') {
            self.close(take);
            if character == START {
                (self.position, self.header_digits, self.len) = (1, 0, 0);
            }
        }
        is_wanted
    }

    #[inline]
    fn read(&mut self, character: u8, take: &mut impl Take) -> bool {
        let pair;
        let text: &[u8] = match self.first.take() {
            Some(first) => {
                pair = [first, character];
                &pair
            }
            None if matches!(character, START | b'\n') => &[character],
            None => {
                self.first = Some(character);
                return false;
            }
        };
        let at = self.position.wrapping_sub(text.len());
        match (outcome(text, piece(text, self.allowed)), self.bytes.get_mut(self.len)) {
            (Outcome::Complete(Piece::Byte(byte), _), Some(slot)) => {
                (*slot, self.len) = (byte, self.len.wrapping_add(1));
            }
            (Outcome::Complete(Piece::Byte(_), _), None) => self.fault = Some(too_long().at(at)),
            (Outcome::Complete(Piece::End(_), _), _) => {
                let [unit, ref rest @ ..] = self.bytes;
                let rest = rest.get(..self.len.saturating_sub(1)).unwrap_or_default();
                match checked_pdu(unit, rest) {
                    Ok(pdu) => {
                        self.position = 0;
                        return take(Ok(Envelope { transaction: 0, unit: Unit(unit), pdu }));
                    }
                    Err(error) => self.fault = Some(error),
                }
            }
            (Outcome::Invalid(error), _) => self.fault = Some(error.within(at)),
            (Outcome::NeedMore, _) => {}
        }
        false
    }

    /// Reports the frame in hand, which did not end well.
    fn close(&mut self, take: &mut impl Take) {
        let fault = self.fault.unwrap_or(ErrorKind::TooShort.into());
        if self.abandon() {
            take(Err(fault));
        }
    }
}

impl Receiver for Characters {
    fn new(_: Unit, allowed: Tolerances) -> Self {
        let bytes = [0; MAX_PDU_LEN + 2];
        Self { allowed, first: None, header_digits: 0, position: 0, len: 0, fault: None, bytes }
    }

    fn await_reply(&mut self, _: Envelope<'_>) {
        self.abandon();
    }

    #[inline]
    fn receive(&mut self, input: &mut &[u8], pause: Pause, take: &mut impl Take) -> bool {
        while let [character, rest @ ..] = *input {
            *input = rest;
            if self.push(*character, take) {
                return true;
            }
        }
        if pause == Pause::End {
            self.close(take);
        }
        false
    }

    fn abandon(&mut self) -> bool {
        let was_frame = self.position > 0 && self.header_digits >= HEADER_DIGITS;
        (self.position, self.first, self.fault) = (0, None, None);
        was_frame
    }

    #[inline]
    fn awaits_silence(&self) -> bool {
        false
    }

    fn pdu(&self) -> &[u8] {
        self.bytes.get(1..self.len.wrapping_sub(1)).unwrap_or_default()
    }
}
