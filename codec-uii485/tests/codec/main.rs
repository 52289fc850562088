//! The crate's tests, in one binary so that they link once.

mod brooks;
mod catalogue;
mod conversation;
mod deframer;
mod device;
mod fence;
mod frame;
mod host;
mod messages;
mod values;

use codec_uii485::{Error, ErrorKind};
use proptest::test_runner::{Config, RngSeed};

const READ_FLOW: &str = "21 02 80 03 68 01 B9 00 A7";
/// Its data is an ACK and a NAK.
const FLOW_REPLY: &str = "00 02 80 05 68 01 B9 06 16 00 C5";
const WRITE_HALF: &str = "21 02 81 05 69 01 A4 00 80 00 16";
const MONITOR_FLOW: &str = "21 02 82 03 68 01 B9 00 A9";
const SAMPLES: &str = "00 02 82 07 68 01 B9 00 60 00 80 00 8D";

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(485), failure_persistence: None, ..Config::default() }
}

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

/// A packet of `body`, which is path and data, put together without the codec.
fn packet(address: u8, service: u8, body: &[u8]) -> Vec<u8> {
    let summed = [&[2, service, body.len().try_into().unwrap()], body, &[0]].concat();
    [&[address], &summed[..], &[summed.iter().fold(0, |sum, &byte| byte.wrapping_add(sum))]]
        .concat()
}

fn error(kind: ErrorKind, expected: i32, found: i32) -> Error {
    Error::new(kind).with_expected(expected).with_found(found)
}

#[track_caller]
fn kind<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}
