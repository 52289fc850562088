//! What the hosts and devices of both dialects share.

use codec_core::Duration;

use super::{END, START, after_starts, framing::CAPACITY, is_data, parse::addressee};
use crate::{
    buffer::Buffer,
    g_series::{Address, Error, ErrorKind},
    turn::{self, Peer},
};

pub const TIMEOUT: Duration = Duration::from_millis(500);

pub type Asker = turn::Asker<ErrorKind, Receiver, CAPACITY, 256>;
pub type Answerer<R> = turn::Answerer<Receiver, Asked<R>, CAPACITY>;

#[inline]
pub fn peer(address: Address) -> Peer {
    match address {
        Address::BROADCAST => Peer::All,
        Address::ANY => Peer::Any(address.get()),
        _ => Peer::One(address.get()),
    }
}

#[inline]
pub fn check_replied(asker: &Asker) -> Result<(), Error> {
    if asker.finished()? == Peer::All { Err(ErrorKind::Broadcast.into()) } else { Ok(()) }
}

/// Line turnaround may cost an echo its first `@`s.
#[inline]
pub fn is_echo(message: &[u8], sent: &[u8]) -> bool {
    after_starts(message).iter().eq(after_starts(sent))
}

/// A request that a device has heard. `R` is the dialect's typed request.
#[derive(Clone, Copy, Debug)]
pub struct Asked<R> {
    is_broadcast: bool,
    /// It ended in `FF`.
    pub is_unchecked: bool,
    pub request: Result<R, Error>,
}

impl<R> Asked<R> {
    /// Decodes `message` only if it is a request that the device at `own` must act on.
    #[inline]
    pub fn of(
        message: &[u8],
        own: Address,
        decode: impl FnOnce(&[u8]) -> Option<Result<R, Error>>,
    ) -> Option<Self> {
        let to = addressee(message)?;
        let is_broadcast = to == Address::BROADCAST;
        if !(to == own || to == Address::ANY || is_broadcast) {
            return None;
        }
        let is_unchecked = matches!(message, [.., b'F', b'F']);
        Some(Self { is_broadcast, is_unchecked, request: decode(message)? })
    }

    /// How much to send of a reply of `len` bytes: a broadcast gets none.
    pub fn reply_len(&self, len: usize) -> usize {
        if self.is_broadcast { 0 } else { len }
    }
}

/// More `@`s than this add nothing to a frame.
const KEPT_STARTS: usize = 3;

/// The part of a frame that the next byte belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
enum Place {
    Outside,
    Starts,
    /// Digits without an `@` before them, which may be the address of a reply.
    BareAddress,
    Body,
    FirstCheck,
    SecondCheck,
}

/// Whether a frame must begin with an `@`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)] // With `Place` it fills a word. Padding would make firmware link `memcpy`.
enum Start {
    Required,
    MayBeLost,
}

/// Collects from an `@` to the second character after a semicolon.
#[derive(Clone, Debug)]
#[repr(C)] // The buffer last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Receiver {
    place: Place,
    start: Start,
    held: Buffer<CAPACITY>,
}

impl Receiver {
    pub const fn new(may_lose_start: bool) -> Self {
        let start = if may_lose_start { Start::MayBeLost } else { Start::Required };
        Self { place: Place::Outside, start, held: Buffer::EMPTY }
    }

    /// Looks for a reply that has lost every `@`: three digits, then the start of `ACK` or `NAK`.
    fn seek_bare_reply(&mut self, byte: u8) -> Place {
        match (self.held.bytes(), byte) {
            (&[_, second, third], b'0'..=b'9') => {
                self.held.set(&[second, third]);
                Place::BareAddress
            }
            (_, b'0'..=b'9') => Place::BareAddress,
            ([_, _, _], b'A' | b'N') => Place::Body,
            _ => Place::Outside,
        }
    }

    fn has_start(&self) -> bool {
        self.held.bytes().first() == Some(&START)
    }
}

impl turn::Receiver for Receiver {
    #[inline]
    fn push(&mut self, byte: u8) -> bool {
        let starts_anew = byte == START && self.place != Place::Starts;
        if starts_anew || self.place == Place::Outside {
            self.held.clear();
        }
        let ends = byte != START && self.place == Place::SecondCheck;
        self.place = match (self.place, byte) {
            (_, START) if self.held.bytes().len() == KEPT_STARTS => return false,
            (_, START) => Place::Starts,
            (Place::Starts | Place::Body, END) => Place::FirstCheck,
            // Without an `@`, only a sound frame is more than noise.
            (Place::Body, _) if !self.has_start() && !is_data(byte) => Place::Outside,
            (Place::Starts | Place::Body, _) => Place::Body,
            (Place::FirstCheck, _) => Place::SecondCheck,
            (Place::SecondCheck, _) => Place::Outside,
            _ if self.start == Start::MayBeLost => self.seek_bare_reply(byte),
            _ => return false,
        };
        let is_full = self.held.push(byte);
        if is_full {
            self.place = Place::Outside;
        }
        ends || is_full
    }

    #[inline]
    fn message(&self) -> &[u8] {
        self.held.bytes()
    }

    #[inline]
    fn unfinished(&self) -> usize {
        if self.place == Place::Outside { 0 } else { self.held.bytes().len() }
    }

    #[inline]
    fn abandon(&mut self) {
        self.place = Place::Outside;
    }
}
