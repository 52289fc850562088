mod exchange;
mod frame;
mod message;

use codec_core::{Deframer, Event, Framing, Kind};
use codec_mks_ascii::g_series::{Address, Error, ErrorKind, Exchange, Instant, Step};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(485), failure_persistence: None, ..Config::default() }
}

pub fn address(number: u8) -> Address {
    Address::new(number).unwrap()
}

pub fn kind<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

/// `text` with the sum of all of it.
pub fn summed(text: &str) -> String {
    format!("{text}{:02X}", text.bytes().fold(0, u8::wrapping_add))
}

/// The events of `input` as `what:bytes`, with runs of noise joined.
pub fn events<F: Framing, const N: usize>(
    mut deframer: Deframer<F, N>,
    input: &[u8],
    piece: usize,
) -> Vec<String> {
    let mut events: Vec<String> = Vec::new();
    let mut keep = |event: Event<'_, F::Frame<'_>, F::Kind>| {
        let bytes: String = event.bytes().iter().copied().map(char::from).collect();
        match (event, events.last_mut().filter(|last| last.starts_with("skipped:"))) {
            (Event::Skipped(_), Some(noise)) => noise.push_str(&bytes),
            (Event::Skipped(_), None) => events.push(format!("skipped:{bytes}")),
            (Event::Frame(..), _) => events.push(format!("frame:{bytes}")),
            (Event::Invalid(error, _), _) => {
                events.push(format!("{}:{bytes}", error.kind().code()))
            }
            (Event::Incomplete(_), _) => events.push(format!("incomplete:{bytes}")),
        }
    };
    for mut piece in input.chunks(piece) {
        while let Some(event) = deframer.next(&mut piece) {
            keep(event);
        }
    }
    while let Some(event) = deframer.flush() {
        keep(event);
    }
    events
}

/// One poll at `millis`, as `send BYTES`, `wait MILLIS`, `done`, or the error's kind.
pub fn step(exchange: &mut impl Exchange<Error = Error>, millis: u64, input: &str) -> String {
    match exchange.poll(Instant::from_millis(millis), &mut input.as_bytes()) {
        Ok(Step::Send(bytes)) => format!("send {}", bytes.escape_ascii()),
        Ok(Step::Wait(Instant::NEVER)) => "wait".into(),
        Ok(Step::Wait(deadline)) => format!("wait {}", deadline.as_micros() / 1000),
        Ok(Step::Done) => "done".into(),
        Err(error) => format!("{:?}", error.kind()),
    }
}
