//! With a fence, no lateness gives a wrong value.

use codec_core::{Duration, Failure, Fence};
use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    Item::{self, Flow, Temperature},
    Row, Rule, Settings,
    line::{Fate, Line},
    table::ROWS,
};

/// A fate whose time is in percent of a host's timeout.
type Mishap = fn(Duration) -> Fate;

fn mishaps(copies_lag: bool) -> impl Strategy<Value = Vec<(Mishap, u32)>> {
    let twice: Mishap = if copies_lag { Fate::Twice } else { |_| Fate::Twice(Duration::ZERO) };
    let mishap = prop_oneof![
        4 => Just::<Mishap>(|_| Fate::Prompt),
        4 => Just::<Mishap>(Fate::Late),
        2 => Just::<Mishap>(|_| Fate::Lost),
        2 => Just(twice),
        1 => Just::<Mishap>(|_| Fate::Damaged),
        1 => Just::<Mishap>(|_| Fate::CutOff),
    ];
    prop::collection::vec((mishap, 0..900_u32), 0..24)
}

fn survives(row: &Row, fence: Fence, mishaps: &[(Mishap, u32)], items: &[Item]) {
    let time = |percent| Duration::from_micros(row.timeout.as_micros() / 100 * percent);
    let mut line = Line::new(row, mishaps.iter().map(|&(fate, percent)| fate(time(percent))));
    let mut host = (row.host)(Settings { fence, ..Settings::default() });
    let mut items = items.iter().copied().cycle();
    while !line.fates.is_empty() {
        // `ask` panics at a wrong value, and an error is allowed.
        _ = line.ask(&mut *host, items.next().unwrap());
    }
    line.pause(time(900));
    let last: Vec<_> = items.take(5).map(|item| line.ask(&mut *host, item)).collect();
    assert_eq!(last[2..], [Ok(()); 3], "{}: good readings do not resume", row.name);
}

fn items() -> impl Strategy<Value = Vec<Item>> {
    prop::collection::vec(prop_oneof![Just(Flow), Just(Temperature)], 1..6)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_fence_after_each_failure_survives_any_lateness(mishaps in mishaps(false), items in items()) {
        ROWS.iter().for_each(|row| survives(row, Fence::AfterFailure, &mishaps, &items));
    }

    #[test]
    fn a_fence_before_each_request_survives_late_copies_too(mishaps in mishaps(true), items in items()) {
        ROWS.iter().for_each(|row| survives(row, Fence::Always, &mishaps, &items));
    }
}

#[test]
fn a_fence_is_sent_only_after_a_failure_and_holds_the_request_back() {
    for row in ROWS.iter().filter(|row| row.keeps(Rule::Fences)) {
        let mut host = (row.host)(Settings { fence: Fence::AfterFailure, ..Settings::default() });
        let mut line = Line::new(row, []);
        line.ask(&mut *host, Flow).unwrap();
        line.fates.extend([Fate::Lost; 20]);
        for item in [Flow, Temperature] {
            assert_eq!(line.ask(&mut *host, item), Err(Failure::Timeout), "{}", row.name);
        }
        line.fates.clear();
        (0..2).for_each(|_| line.ask(&mut *host, Temperature).unwrap());
        line.asked.dedup_by(|a, b| a.is_none() && b.is_none());
        let expected = [Some(Flow), Some(Flow), None, Some(Temperature), Some(Temperature)];
        assert_eq!(line.asked, expected, "{}", row.name);
    }
}
