//! What every host does with the default `Config`.

use codec_core::{Duration, Failure, Instant};
use gaswire_conformance::link::Link;

use super::{
    Item::{Flow, Temperature},
    Row, Rule, Settings,
    line::{Fate, Line},
    table::ROWS,
};

/// How a read ends when every reply to it meets `fate`.
fn outcome(row: &Row, fate: Fate) -> Result<(), Failure> {
    Line::new(row, [fate; 9]).ask(&mut *(row.host)(Settings::default()), Flow)
}

#[test]
fn the_same_fault_has_the_same_outcome() {
    let table = [
        (Fate::Prompt, Ok(()), None),
        (Fate::Bytewise, Ok(()), None),
        (Fate::Twice(Duration::ZERO), Ok(()), None),
        (Fate::AfterEcho, Ok(()), Some(Rule::PassesOverEcho)),
        (Fate::AfterNoise, Ok(()), Some(Rule::PassesOverNoise)),
        (Fate::AfterDamagedCopy, Ok(()), Some(Rule::PassesOverDamage)),
        (Fate::Lost, Err(Failure::Timeout), None),
        (Fate::Damaged, Err(Failure::Damaged), Some(Rule::SeesDamage)),
        (Fate::CutOff, Err(Failure::CutOff), Some(Rule::SeesDamage)),
    ];
    for row in ROWS {
        for (fate, expected, rule) in table {
            let expected = match rule.filter(|&rule| !row.keeps(rule)) {
                None => expected,
                Some(Rule::SeesDamage) => Err(Failure::Timeout),
                Some(_) => Err(Failure::Damaged),
            };
            assert_eq!(outcome(row, fate), expected, "{}: {fate:?}", row.name);
        }
    }
}

#[test]
fn a_poll_or_a_reply_with_no_request_in_hand_is_out_of_turn() {
    for row in ROWS.iter().filter(|row| row.keeps(Rule::RefusesIdlePoll)) {
        let mut host = (row.host)(Settings::default());
        assert_eq!(host.run(&mut Line::new(row, [])), Err(Failure::OutOfTurn), "{}", row.name);
        assert_eq!(host.value(Flow), Err(Failure::OutOfTurn), "{}", row.name);
    }
}

#[test]
fn a_reply_up_to_a_whole_timeout_late_is_not_taken_for_another() {
    for row in ROWS {
        for percent in [50, 100, 101, 110, 150, 199, 200] {
            let delay = Duration::from_micros(row.timeout.as_micros() / 100 * percent);
            let one_in_ten =
                (0..100).map(|n| if n % 10 == 3 { Fate::Late(delay) } else { Fate::Prompt });
            let (mut line, mut host) =
                (Line::new(row, one_in_ten), (row.host)(Settings::default()));
            let reads = [Flow, Temperature].repeat(50).into_iter();
            let good = reads.filter(|&item| line.ask(&mut *host, item).is_ok()).count();
            // A request that leaves at once queues behind the late reply, and may time out too.
            let least = if row.keeps(Rule::Settles) { 90 } else { 80 };
            assert!(
                good >= least,
                "{}: {good} good reads after {percent} % of the timeout",
                row.name
            );
        }
    }
}

#[test]
fn the_reply_to_a_request_that_was_given_up_is_not_taken_for_the_next() {
    /// A link that fails once the request is out, as when a future is dropped.
    struct Dropped<'a>(&'a mut Line);

    impl Link for Dropped<'_> {
        fn now(&self) -> Instant {
            self.0.now()
        }

        fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
            self.0.write(bytes).and(Err(std::io::ErrorKind::Interrupted.into()))
        }

        fn read(&mut self, deadline: Instant) -> std::io::Result<Vec<u8>> {
            self.0.read(deadline)
        }
    }

    for row in ROWS {
        for delay in [Duration::from_millis(1), row.timeout, row.timeout.times(2)] {
            let (mut line, mut host) = (Line::new(row, []), (row.host)(Settings::default()));
            line.ask(&mut *host, Flow).unwrap();
            line.fates.push_back(Fate::Late(delay));
            assert!(host.read(Flow, &mut Dropped(&mut line)).is_err());
            let next = [(); 3].map(|()| line.ask(&mut *host, Flow));
            let first_good = if row.keeps(Rule::Settles) { 0 } else { 2 };
            assert_eq!(next[first_good], Ok(()), "{} after {delay:?}", row.name);
        }
    }
}

#[test]
fn a_healthy_line_costs_no_time_and_no_traffic() {
    for row in ROWS {
        let (mut line, mut host) =
            (Line::new(row, [Fate::Lost; 9]), (row.host)(Settings::default()));
        line.ask(&mut *host, Flow).unwrap_err();
        line.fates.clear();
        line.ask(&mut *host, Flow).unwrap();
        let (start, asked) = (line.now(), line.asked.len());
        (0..10).for_each(|_| line.ask(&mut *host, Temperature).unwrap());
        // Some protocols keep a gap of a few characters between frames.
        assert!(line.now().since(start) <= Duration::from_millis(5).times(10), "{}", row.name);
        assert_eq!(line.asked[asked..], [Some(Temperature); 10], "{}", row.name);
    }
}

#[test]
fn a_settle_that_is_set_is_the_wait_after_a_failure() {
    for row in ROWS {
        for settle in [50, 500, 7000].map(Duration::from_millis) {
            let mut host = (row.host)(Settings { settle: Some(settle), ..Settings::default() });
            let mut line = Line::new(row, [Fate::Lost; 9]);
            line.ask(&mut *host, Flow).unwrap_err();
            line.fates.clear();
            line.ask(&mut *host, Flow).unwrap();
            let [(first, _), (second, _), ..] = line.host_end.written[..] else { unreachable!() };
            let wait = row.timeout + if row.keeps(Rule::Settles) { settle } else { Duration::ZERO };
            let (gap, about) = (second.since(first), wait..wait + Duration::from_millis(1));
            assert!(about.contains(&gap), "{}: {gap:?} with {settle:?}", row.name);
        }
    }
}

#[test]
fn old_replies_are_discarded_however_many_reads_they_fill() {
    for row in ROWS {
        let (mut line, mut host) = (Line::new(row, []), (row.host)(Settings::default()));
        line.ask(&mut *host, Flow).unwrap();
        line.host_end.push(Duration::ZERO, &line.last_reply.repeat(40));
        line.pause(row.timeout.times(5));
        assert_eq!(line.ask(&mut *host, Flow), Ok(()), "{}", row.name);
    }
}
