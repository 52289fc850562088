//! The crate's tests, in one binary so that they link once.

mod cyclic;
mod image;
mod object;
mod profibus;

use codec_mf1::{Error, ErrorKind};
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1179), failure_persistence: None, ..Config::default() }
}

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

/// What an encoder writes into a dirty buffer, having checked that a shorter one is refused.
fn encoded(encode: impl Fn(&mut [u8]) -> Result<usize, Error>) -> Vec<u8> {
    let mut buffer = [0xA5; 256];
    let len = encode(&mut buffer).unwrap();
    assert!(buffer[len..].iter().all(|&byte| byte == 0xA5));
    assert_eq!(encode(&mut vec![0; len - 1]).unwrap_err().kind(), ErrorKind::BufferTooSmall);
    buffer[..len].to_vec()
}

/// An error's kind, offset, expected and found.
type Fault = (ErrorKind, Option<usize>, Option<i32>, Option<i32>);

fn fault<T: std::fmt::Debug>(result: Result<T, Error>) -> Fault {
    let error = result.unwrap_err();
    (error.kind(), error.offset(), error.expected(), error.found())
}
