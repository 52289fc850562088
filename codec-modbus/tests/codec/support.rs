//! Frames built without the codec, and ways to look at what it makes of them.

use codec_core::{Deframer, Event, Framing};
use codec_modbus::{Error, ErrorKind, Exchange, Instant, Step};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(502), failure_persistence: None, ..Config::default() }
}

pub fn hex(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

/// `text`, then `count` times `byte`.
pub fn padded(text: &str, byte: u8, count: usize) -> Vec<u8> {
    [hex(text), vec![byte; count]].concat()
}

/// Appends the CRC.
pub fn sealed(mut body: Vec<u8>) -> Vec<u8> {
    let crc = body.iter().fold(0xFFFF_u16, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| (crc >> 1) ^ ((crc & 1) * 0xA001))
    });
    body.extend(crc.to_le_bytes());
    body
}

/// The RTU frame of a unit and a PDU.
pub fn rtu(body: &str) -> Vec<u8> {
    sealed(hex(body))
}

pub fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

/// The cause, the offset, and the expected and found values.
pub type Parts = (ErrorKind, Option<usize>, Option<i32>, Option<i32>);

pub fn parts(error: Error) -> Parts {
    (error.kind(), error.offset(), error.expected(), error.found())
}

/// An event without its borrows. A run of noise is one.
#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Frame(Vec<u8>),
    Noise(Vec<u8>),
    Bad(ErrorKind, Vec<u8>),
    Tail(Vec<u8>),
}

impl Piece {
    pub fn bytes(&self) -> &[u8] {
        let (Self::Frame(bytes) | Self::Noise(bytes) | Self::Bad(_, bytes) | Self::Tail(bytes)) =
            self;
        bytes
    }
}

/// What `input` gives in chunks of `size`, with or without a pause after it.
pub fn deframe<F: Framing<Kind = ErrorKind>, const N: usize>(
    deframer: &mut Deframer<F, N>,
    input: &[u8],
    size: usize,
    pause: bool,
) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut keep = |event: Event<'_, F::Frame<'_>, ErrorKind>| match (event, pieces.last_mut()) {
        (Event::Skipped(bytes), Some(Piece::Noise(noise))) => noise.extend(bytes),
        (Event::Skipped(bytes), _) => pieces.push(Piece::Noise(bytes.into())),
        (Event::Frame(_, bytes), _) => pieces.push(Piece::Frame(bytes.into())),
        (Event::Invalid(error, bytes), _) => pieces.push(Piece::Bad(error.kind(), bytes.into())),
        (Event::Incomplete(bytes), _) => pieces.push(Piece::Tail(bytes.into())),
    };
    for mut chunk in input.chunks(size) {
        while let Some(event) = deframer.next(&mut chunk) {
            keep(event);
        }
    }
    while let Some(event) = pause.then(|| deframer.flush()).flatten() {
        keep(event);
    }
    pieces
}

/// The bytes of `expected`, joined, give it back however they are cut.
#[track_caller]
pub fn assert_stream<F: Framing<Kind = ErrorKind> + Clone, const N: usize>(
    deframer: &Deframer<F, N>,
    expected: &[Piece],
) {
    let input: Vec<u8> = expected.iter().flat_map(Piece::bytes).copied().collect();
    for size in [usize::MAX, 1, 5] {
        assert_eq!(
            deframe(&mut deframer.clone(), &input, size, true),
            expected,
            "chunks of {size}"
        );
    }
}

/// A step without its borrow, and with times in microseconds.
#[derive(Debug, PartialEq)]
pub enum Did {
    Send(Vec<u8>),
    Wait(u64),
    Done,
    Fail(ErrorKind),
}

pub const NEVER: u64 = u64::MAX;

pub fn poll_on(exchange: &mut impl Exchange<Error = Error>, micros: u64, input: &mut &[u8]) -> Did {
    match exchange.poll(Instant::from_micros(micros), input) {
        Ok(Step::Send(bytes)) => Did::Send(bytes.into()),
        Ok(Step::Wait(until)) => {
            assert!(input.is_empty());
            Did::Wait(until.as_micros())
        }
        Ok(Step::Done) => Did::Done,
        Err(error) => Did::Fail(error.kind()),
    }
}

pub fn poll(exchange: &mut impl Exchange<Error = Error>, micros: u64, mut input: &[u8]) -> Did {
    poll_on(exchange, micros, &mut input)
}
