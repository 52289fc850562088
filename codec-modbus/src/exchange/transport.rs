//! The three framings, as the exchanges see them.

use core::fmt::Debug;

use codec_core::{Deframer, Direction, Event, Framing};

use crate::{
    Error, ErrorKind, Unit,
    frame::{Tolerances, ascii, rtu, tcp},
};

/// [`Rtu`], [`Ascii`] or [`Tcp`].
pub trait Transport: Link {}

/// Modbus RTU.
#[derive(Clone, Copy, Debug)]
pub enum Rtu {}

/// Modbus ASCII.
#[derive(Clone, Copy, Debug)]
pub enum Ascii {}

/// Modbus TCP.
#[derive(Clone, Copy, Debug)]
pub enum Tcp {}

impl Transport for Rtu {}
impl Transport for Ascii {}
impl Transport for Tcp {}

/// A frame of any transport. On a serial line, the transaction is 0.
pub(super) type Envelope<'a> = tcp::Frame<&'a [u8]>;

pub trait Link: Copy + Debug + 'static {
    /// It has broadcasts, and no transactions.
    const SERIAL: bool;
    /// Silence separates its frames.
    const TIMED: bool;
    const EMPTY: Self::Buffer;
    type Buffer: AsRef<[u8]> + AsMut<[u8]> + Clone + Debug + Send + Sync;
    type Replies: Receiver;
    type Requests: Receiver;

    fn encode(frame: Envelope<'_>, buffer: &mut [u8]) -> Result<usize, Error>;
}

impl Link for Rtu {
    const SERIAL: bool = true;
    const TIMED: bool = true;
    const EMPTY: Self::Buffer = [0; rtu::Frame::MAX_LEN];
    type Buffer = [u8; rtu::Frame::MAX_LEN];
    type Replies = Deframer<rtu::Replies, { rtu::Frame::MAX_LEN }>;
    type Requests = rtu::Deframer;

    #[inline]
    fn encode(frame: Envelope<'_>, buffer: &mut [u8]) -> Result<usize, Error> {
        rtu::Frame { unit: frame.unit, pdu: frame.pdu }.encode(buffer)
    }
}

impl Link for Ascii {
    const SERIAL: bool = true;
    const TIMED: bool = false;
    const EMPTY: Self::Buffer = [0; ascii::Frame::MAX_LEN];
    type Buffer = [u8; ascii::Frame::MAX_LEN];
    type Replies = ascii::Deframer;
    type Requests = ascii::Deframer;

    fn encode(frame: Envelope<'_>, buffer: &mut [u8]) -> Result<usize, Error> {
        ascii::Frame { unit: frame.unit, pdu: frame.pdu }.encode(buffer)
    }
}

impl Link for Tcp {
    const SERIAL: bool = false;
    const TIMED: bool = false;
    const EMPTY: Self::Buffer = [0; tcp::Frame::MAX_LEN];
    type Buffer = [u8; tcp::Frame::MAX_LEN];
    type Replies = tcp::Deframer;
    type Requests = tcp::Deframer;

    fn encode(frame: Envelope<'_>, buffer: &mut [u8]) -> Result<usize, Error> {
        frame.encode(buffer)
    }
}

/// A framing that an exchange can listen with.
pub trait Listener: Framing<Kind = ErrorKind> + Clone + Debug + Send + Sync {
    fn new(allowed: Tolerances) -> Self;
    fn await_reply(&mut self, _unit: Unit, _request: &[u8]) {}
    fn open<'a>(frame: &'a Self::Frame<'_>) -> Envelope<'a>;

    /// Whether a flush would bring out a frame, good or bad, and not just cut off a slow one.
    fn gains_by_flush<const N: usize>(deframer: &Deframer<Self, N>) -> bool {
        let (mut trial, mut damaged) = (deframer.clone(), false);
        while let Some(event) = trial.flush() {
            match event {
                Event::Frame(..) => return true,
                Event::Invalid(..) => damaged = true,
                Event::Incomplete(_) => return false,
                Event::Skipped(_) => {}
            }
        }
        damaged
    }
}

impl Listener for rtu::Replies {
    #[inline]
    fn new(_: Tolerances) -> Self {
        Self::default()
    }

    #[inline]
    fn await_reply(&mut self, unit: Unit, request: &[u8]) {
        *self = Self::to(unit, request);
    }

    #[inline]
    fn gains_by_flush<const N: usize>(deframer: &Deframer<Self, N>) -> bool {
        !deframer.framing().starts_reply(deframer.held())
    }

    #[inline]
    fn open<'a>(frame: &'a rtu::Frame<&[u8]>) -> Envelope<'a> {
        Envelope { transaction: 0, unit: frame.unit, pdu: frame.pdu }
    }
}

impl Listener for rtu::Framing {
    fn new(_: Tolerances) -> Self {
        let mut framing = Self::default();
        framing.set_sender(Some(Direction::Host));
        framing
    }

    fn open<'a>(frame: &'a rtu::Frame<&[u8]>) -> Envelope<'a> {
        rtu::Replies::open(frame)
    }
}

impl Listener for ascii::Framing {
    fn new(allowed: Tolerances) -> Self {
        Self::new(allowed)
    }

    fn open<'a>((frame, _): &'a Self::Frame<'_>) -> Envelope<'a> {
        Envelope { transaction: 0, unit: frame.unit, pdu: &frame.pdu }
    }
}

impl Listener for tcp::Framing {
    fn new(_: Tolerances) -> Self {
        Self::default()
    }

    fn open<'a>(frame: &'a Envelope<'_>) -> Envelope<'a> {
        *frame
    }
}

/// A deframer of any capacity.
pub trait Receiver: Clone + Debug + Send + Sync {
    fn new(allowed: Tolerances) -> Self;
    fn await_reply(&mut self, unit: Unit, request: &[u8]);
    fn is_empty(&self) -> bool;
    fn gains_by_flush(&self) -> bool;

    /// Gives the next event to `take`, unless it is noise. Without input, it flushes.
    /// Returns whether there was an event.
    fn next(
        &mut self,
        input: Option<&mut &[u8]>,
        take: impl FnOnce(Result<Envelope<'_>, Error>),
    ) -> bool;
}

impl<F: Listener, const N: usize> Receiver for Deframer<F, N> {
    #[inline]
    fn new(allowed: Tolerances) -> Self {
        Self::new(F::new(allowed))
    }

    #[inline]
    fn await_reply(&mut self, unit: Unit, request: &[u8]) {
        self.clear();
        self.framing_mut().await_reply(unit, request);
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.held().is_empty()
    }

    #[inline]
    fn gains_by_flush(&self) -> bool {
        F::gains_by_flush(self)
    }

    #[inline]
    fn next(
        &mut self,
        input: Option<&mut &[u8]>,
        take: impl FnOnce(Result<Envelope<'_>, Error>),
    ) -> bool {
        let event = match input {
            Some(input) => self.next(input),
            None => self.flush(),
        };
        take(match &event {
            Some(Event::Frame(frame, _)) => Ok(F::open(frame)),
            Some(Event::Invalid(error, _)) => Err(*error),
            // A lone byte is line noise more often than the start of a frame.
            Some(Event::Incomplete([_, _, ..])) => Err(ErrorKind::TooShort.into()),
            other => return other.is_some(),
        });
        true
    }
}
