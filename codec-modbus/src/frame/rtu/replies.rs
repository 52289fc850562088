//! Finds the reply to one request. A host knows how that starts, so it needs none of the guesswork
//! of a listener, and its firmware links none.

use codec_core::{Direction, Framing, Scan};

use super::{Frame, OVERHEAD, check_crc, crc, is_filler};
use crate::{
    ErrorKind, Unit,
    frame::length::{Length, length},
    message::reply_byte_count,
};

#[derive(Clone, Copy, Debug, Default)]
pub struct Replies {
    unit: u8,
    function: u8,
    /// 0 unless the request settles it.
    byte_count: u16,
    /// A diagnostic comes back as long as it went out.
    request_len: usize,
}

impl Replies {
    #[inline]
    pub fn to(unit: Unit, request: &[u8]) -> Self {
        let function = *request.first().unwrap_or(&0);
        let byte_count = reply_byte_count(request).unwrap_or(0);
        Self { unit: unit.0, function, byte_count, request_len: request.len() }
    }

    /// Whether `held` can only be the reply, whose length will show when it has all come.
    #[inline]
    pub fn starts_reply(&self, held: &[u8]) -> bool {
        match *held {
            [unit, ..] if unit != self.unit => false,
            [_, function, ..] if function & 0x7F != self.function => false,
            [_, 0..0x80, count, ..] if self.byte_count != 0 && self.byte_count != count.into() => {
                false
            }
            [_, ref body @ ..] => length(body, Direction::Device) != Length::Unknown,
            [] => false,
        }
    }
}

impl Framing for Replies {
    type Frame<'a> = Frame<&'a [u8]>;
    type Kind = ErrorKind;

    // A fault covers one byte only: the true reply may start inside a false one.
    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<Self::Frame<'a>, ErrorKind> {
        let [unit, body @ ..] = window else { return Scan::NeedMore };
        let Some(&function) = body.first() else { return Scan::NeedMore };
        let same_function = function & 0x7F == self.function;
        if *unit != self.unit && (!same_function || is_filler(unit)) {
            return Scan::Skip(1);
        }
        let len = match length(body, Direction::Device) {
            Length::Known(_) if function == 8 => Some(self.request_len.wrapping_add(OVERHEAD)),
            Length::Known(len) => Some(len.wrapping_add(OVERHEAD)),
            Length::Unknown if !same_function => return Scan::Skip(1),
            Length::Unknown if last => {
                crc::ends(window).find(|&len| window.iter().skip(len).all(is_filler))
            }
            _ => None,
        };
        match len.and_then(|len| window.get(..len)) {
            Some(bytes) => match check_crc(bytes) {
                Ok(()) => Scan::Frame(Frame::of(bytes), bytes.len()),
                Err(error) => Scan::Invalid(error, 1),
            },
            None if last => Scan::Invalid(ErrorKind::TooShort.into(), 1),
            None => Scan::NeedMore,
        }
    }
}
