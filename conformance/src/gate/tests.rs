//! Every scenario on a virtual clock, with `gaswire-driver` as it is and with mistakes put in.

#[path = "../../examples/shim/calls.rs"]
mod calls;
#[path = "../../examples/shim/instruments.rs"]
mod instruments;

use std::{cell::RefCell, sync::Mutex};

use codec_core::{Duration, Instant};
use gaswire_driver::{Blocking, Error, link::Link};

use super::*;
use crate::{
    link::read_into,
    report::Verdict,
    suite::driver::{Scenarios, case_name, subjects},
};

const TIMEOUT: Duration = Duration::from_millis(500);

struct Wire {
    bench: Mutex<Bench>,
    /// The time, and what has arrived.
    end: RefCell<(Instant, Vec<u8>)>,
}

impl Wire {
    /// Sends `bytes`, then lets time pass until something is due, or until `deadline`.
    fn step(&self, bytes: &[u8], deadline: Instant) {
        let (mut bench, (now, arrived)) = (self.bench.lock().unwrap(), &mut *self.end.borrow_mut());
        *now = bench.next_due().min(deadline).max(*now);
        arrived.extend(bench.poll(*now, bytes));
    }
}

impl Blocking for &Wire {}

impl Link for &Wire {
    fn now(&self) -> Instant {
        self.end.borrow().0
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        while self.end.borrow().1.is_empty() && self.now() < deadline {
            self.step(&[], deadline);
        }
        Ok(read_into(buffer, &mut self.end.borrow_mut().1))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.step(bytes, self.now());
        Ok(bytes.len())
    }
}

/// Given a call and the sound driver, it answers. It can keep one text between calls.
type Mistake = fn(&str, &mut dyn FnMut(&str) -> String, &mut String) -> String;

struct Virtual<'a> {
    wire: &'a Wire,
    calls: calls::Calls<'a>,
    mistake: Mistake,
    kept: String,
}

impl Driver for Virtual<'_> {
    fn call(&mut self, line: &str) -> Result<String, Finding> {
        Ok((self.mistake)(line, &mut |line| calls::answer(&mut self.calls, line), &mut self.kept))
    }

    fn pause(&mut self, time: Duration) {
        let end = self.wire.now() + time;
        while self.wire.now() < end {
            self.wire.step(&[], end);
        }
    }
}

fn play(subject: Subject, scenario: &Scenario, mistake: Mistake) -> Result<(), Finding> {
    let bench = Bench::new(subject, scenario, TIMEOUT).unwrap();
    let address = bench.address();
    let wire = Wire { bench: Mutex::new(bench), end: RefCell::default() };
    let names = Vec::from_iter([subject.protocol].into_iter().chain(subject.plan.device));
    let calls = instruments::open(&names, &wire, address, TIMEOUT.into()).unwrap();
    judge(scenario, &wire.bench, &mut Virtual { wire: &wire, calls, mistake, kept: String::new() })
}

/// How the scenarios whose ids start like this end, on every instrument to which they apply.
fn outcomes(start: &str, mistake: Mistake) -> Vec<(String, Result<(), Finding>)> {
    let (Scenarios(scenarios), mut outcomes) = (Scenarios::built_in().unwrap(), Vec::new());
    for scenario in scenarios.iter().filter(|scenario| scenario.id.starts_with(start)) {
        for subject in subjects().filter(|&subject| scenario.applies_to(subject)) {
            outcomes.push((case_name(subject, scenario), play(subject, scenario, mistake)));
        }
    }
    assert!(!outcomes.is_empty(), "no scenario starts with {start}");
    outcomes
}

#[track_caller]
fn assert_fails(start: &str, cause: &str, mistake: Mistake) {
    for (name, outcome) in outcomes(start, mistake) {
        let is_caught = |it: &Finding| it.verdict == Verdict::Failed && it.detail.contains(cause);
        assert!(outcome.as_ref().is_err_and(is_caught), "{name}: {outcome:?}");
    }
}

#[test]
fn our_driver_passes_every_scenario_on_every_instrument() {
    let mut outcomes = outcomes("", |line, sound, _| sound(line));
    assert!(outcomes.len() > 400, "{}", outcomes.len());
    outcomes.retain(|(_, outcome)| outcome.is_err());
    assert!(outcomes.is_empty(), "{outcomes:#?}");
}

#[test]
fn a_driver_that_hides_errors_fails_under_every_fault_that_leaves_no_reply() {
    let repeats_last_answer: Mistake = |line, sound, last| {
        let answer = sound(line);
        if answer.starts_with("ok") {
            *last = answer;
        }
        if last.is_empty() { "ok".into() } else { last.clone() }
    };
    for fault in
        ["silence/read", "cut-off/read-always", "digit", "checksum", "too-little", "status"]
    {
        assert_fails(&format!("fault/{fault}"), "a wrong value", repeats_last_answer);
    }
    for fault in ["refusal", "other-unit", "other-function"] {
        assert_fails(&format!("fault/{fault}/read"), "a wrong value", repeats_last_answer);
        assert_fails(&format!("fault/{fault}/write"), "reported as done", repeats_last_answer);
    }
    for fault in ["lost-request", "other-write", "old-reply/write", "late/write"] {
        assert_fails(&format!("fault/{fault}"), "reported as done", repeats_last_answer);
    }
}

#[test]
fn a_cached_value_and_a_lost_sign_show() {
    assert_fails("clean/read", "", |line, sound, first| {
        if first.is_empty() {
            *first = sound(line);
        }
        first.clone()
    });
    for start in ["clean/flow/negative", "clean/pressure"] {
        assert_fails(start, "a wrong value", |line, sound, _| sound(line).replace('-', ""));
    }
}

#[test]
fn a_setpoint_that_loses_a_decimal_shows() {
    assert_fails("clean/setpoint/write", "done", |line, sound, _| {
        sound(&line.replace(".25", ".2"))
    });
}

#[test]
fn a_write_beyond_what_was_asked_shows() {
    assert_fails("clean/registers/write-one", "not asked", |line, sound, _| {
        sound(&format!("{line} 0"))
    });
}

#[test]
fn a_driver_has_three_calls_to_be_right_again() {
    /// After an error, it gives so many more.
    fn sulks<const N: usize>(
        line: &str,
        sound: &mut dyn FnMut(&str) -> String,
        left: &mut String,
    ) -> String {
        if left.pop().is_some() {
            return "error not yet".into();
        }
        let answer = sound(line);
        *left = "x".repeat(if answer.starts_with("ok") { 0 } else { N });
        answer
    }
    assert!(outcomes("fault/refusal/read", sulks::<2>).iter().all(|(_, outcome)| outcome.is_ok()));
    assert_fails("fault/refusal/read", "within three calls", sulks::<3>);
}
