//! The MF1's two languages.

mod setup;
mod setup_exchange;
mod telegram;
mod telegram_exchange;

use codec_core::{Deframer, Error, Event, Exchange, Framing, Instant, Kind, Step};
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1179), failure_persistence: None, ..Config::default() }
}

/// What an encoder writes into a dirty buffer, having checked that a shorter one is refused.
fn encoded<K: Kind>(encode: impl Fn(&mut [u8]) -> Result<usize, Error<K>>) -> Result<String, K> {
    let mut buffer = [0xA5; 600];
    let len = encode(&mut buffer).map_err(|error| error.kind())?;
    assert!(buffer[len..].iter().all(|&byte| byte == 0xA5));
    assert_eq!(encode(&mut vec![0; len - 1]).unwrap_err().kind().code(), "buffer-too-small");
    Ok(String::from_utf8_lossy(&buffer[..len]).into())
}

/// Each event as `frame`, `skip`, `tail` or its error's code, with its text. Noise is joined.
fn events<F: Framing, const N: usize>(
    mut deframer: Deframer<F, N>,
    input: &[u8],
    piece: usize,
) -> Vec<(&'static str, String)> {
    let mut events: Vec<(_, String)> = Vec::new();
    let mut note = |event: Event<'_, F::Frame<'_>, F::Kind>| {
        let text = event.bytes().iter().copied().map(char::from).collect::<String>();
        match (event, events.last_mut()) {
            (Event::Skipped(_), Some(("skip", noise))) => *noise += &text,
            (Event::Skipped(_), _) => events.push(("skip", text)),
            (Event::Frame(..), _) => events.push(("frame", text)),
            (Event::Incomplete(_), _) => events.push(("tail", text)),
            (Event::Invalid(error, _), _) => events.push((error.kind().code(), text)),
        }
    };
    for mut piece in input.chunks(piece) {
        while let Some(event) = deframer.next(&mut piece) {
            note(event);
        }
    }
    while let Some(event) = deframer.flush() {
        note(event);
    }
    events
}

/// Checks that the pieces, joined, come back as they are in every chunking.
fn assert_events<F: Framing + Clone, const N: usize>(
    deframer: &Deframer<F, N>,
    expected: &[(&str, &str)],
) {
    let input: String = expected.iter().map(|event| event.1).collect();
    for piece in [1, 2, 3, 5, 13, usize::MAX] {
        let found = events(deframer.clone(), input.as_bytes(), piece);
        assert_eq!(found.iter().map(|(kind, text)| (*kind, &**text)).collect::<Vec<_>>(), expected);
    }
}

/// One poll at so many milliseconds, as `send TEXT`, `wait MILLISECONDS`, `done` or an error's code.
fn poll<K: Kind>(end: &mut impl Exchange<Error = Error<K>>, millis: u64, input: &str) -> String {
    match end.poll(Instant::from_millis(millis), &mut input.as_bytes()) {
        Ok(Step::Send(bytes)) => format!("send {}", String::from_utf8_lossy(bytes)),
        Ok(Step::Wait(Instant::NEVER)) => "wait".into(),
        Ok(Step::Wait(deadline)) => format!("wait {}", deadline.as_micros() / 1000),
        Ok(Step::Done) => "done".into(),
        Err(error) => error.kind().code().into(),
    }
}

#[track_caller]
pub fn assert_polls<K: Kind>(
    end: &mut impl Exchange<Error = Error<K>>,
    script: &[(u64, &str, &str)],
) {
    for &(millis, input, expected) in script {
        assert_eq!(poll(end, millis, input), expected, "at {millis} ms, given {input:?}");
    }
}
