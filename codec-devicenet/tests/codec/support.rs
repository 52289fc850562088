//! Frames in the manuals' notation, and a way to step an exchange.

use codec_devicenet::{
    CanFrame, Config, Duration, Error, ErrorKind, Exchange, Identity, Instant, Mac, Step,
};
use proptest::test_runner::{self, RngSeed};

pub const IDENTITY: Identity = Identity { vendor: 36, serial: 0x0A0B_0C0D };

pub fn seeded(cases: u32) -> test_runner::Config {
    let rng_seed = RngSeed::Fixed(62026);
    test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

pub fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

pub fn can(text: &str) -> CanFrame {
    let (id, data) = text.split_at(3);
    CanFrame::new(u16::from_str_radix(id, 16).unwrap(), &bytes(data)).unwrap()
}

pub fn mac(number: u8) -> Mac {
    Mac::new(number).unwrap()
}

/// A node that is online at once, among slaves that echo the XID.
pub fn hasty(number: u8) -> Config {
    let mut config = Config::new(mac(number), IDENTITY);
    (config.claim_wait, config.alternate_xid) = (Duration::ZERO, true);
    config
}

pub fn kind<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

/// The kind, offset, expected and found values.
pub fn details<T: std::fmt::Debug>(
    result: Result<T, Error>,
) -> (ErrorKind, Option<usize>, Option<i32>, Option<i32>) {
    let error = result.unwrap_err();
    (error.kind(), error.offset(), error.expected(), error.found())
}

/// Gives an exchange the frames of `input` at a time in milliseconds, and tells what it does until
/// it stops sending: `42C 01 05 01 01, wait 2000`. Commas part the frames.
pub fn step(exchange: &mut impl Exchange, millis: u64, input: &str) -> String {
    let frames: Vec<_> = input.split(", ").filter(|text| !text.is_empty()).map(can).collect();
    let (mut input, mut steps) = (&frames[..], Vec::new());
    while steps.len() < 100 {
        let last = match exchange.poll(Instant::from_millis(millis), &mut input) {
            Ok(Step::Send(frame)) => {
                steps.push(frame.to_string());
                continue;
            }
            Ok(Step::Wait(Instant::NEVER)) => "wait".into(),
            Ok(Step::Wait(deadline)) => format!("wait {}", deadline.as_micros() as f64 / 1e3),
            Ok(Step::Done) => "done".into(),
            Err(error) => format!("{:?}", error.kind()),
        };
        steps.push(last);
        return steps.join(", ");
    }
    panic!("it sends for ever: {steps:?}");
}
