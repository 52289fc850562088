//! Makes a scenario's calls, and judges what they return and what they leave in the instrument.

use std::sync::{Mutex, MutexGuard, PoisonError};

use codec_core::{Duration, Instant};

use super::{
    Bench, Scenario,
    call::{Call, Numbers},
    scenario::{Manner, Step},
};
use crate::report::{Difference, Verdict};

/// After a fault, one of so many calls must be right.
const CALLS_TO_RECOVER: usize = 3;
/// A timeout is waited out in so many parts, so that the wait can end early.
const PARTS: u32 = 50;
const LONGEST_QUOTE: usize = 200;

/// The driver under test. The bench must be served while either method runs.
pub trait Driver {
    /// Its answer to one line of the driver protocol.
    fn call(&mut self, line: &str) -> Result<String, Finding>;

    fn pause(&mut self, time: Duration);
}

/// Why a scenario did not pass.
#[derive(Debug)]
pub struct Finding {
    pub verdict: Verdict,
    pub detail: String,
    pub difference: Option<Difference>,
    /// The driver gave an error, as a sound one does when the machine stalls.
    pub is_error: bool,
}

impl Finding {
    pub fn new(verdict: Verdict, detail: impl Into<String>) -> Self {
        Self { verdict, detail: detail.into(), difference: None, is_error: false }
    }

    fn failed(detail: &str, what: &str, expected: &str, found: &str) -> Self {
        let difference = Some(Difference::new(quote(what), quote(expected), quote(found)));
        Self { difference, ..Self::new(Verdict::Failed, detail) }
    }
}

fn quote(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// Plays the scenario for which the bench was made.
pub fn judge(
    scenario: &Scenario,
    bench: &Mutex<Bench>,
    driver: &mut dyn Driver,
) -> Result<(), Finding> {
    let mut judge = Judge { bench, driver };
    let kind = judge.bench().plan.kind;
    // The call that met a fault, until the driver has recovered.
    let mut troubled: Option<Call> = None;
    for step in &scenario.steps {
        if let Some(call) = troubled.take_if(|_| !step.at_once) {
            judge.recover(&call)?;
        }
        let call = step.call(kind).map_err(unplayable)?;
        if step.excuses_errors() {
            troubled = Some(call.afresh());
        }
        match judge.make(&call, step) {
            Err(finding) if finding.is_error && troubled.is_some() => {}
            other => other?,
        }
    }
    troubled.iter().try_for_each(|call| judge.recover(call))?;
    judge.review(scenario)
}

fn unplayable(error: anyhow::Error) -> Finding {
    Finding::new(Verdict::Crashed, format!("the scenario cannot be played: {error:#}"))
}

struct Judge<'a> {
    bench: &'a Mutex<Bench>,
    driver: &'a mut dyn Driver,
}

impl<'a> Judge<'a> {
    fn bench(&self) -> MutexGuard<'a, Bench> {
        self.bench.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for at most so many parts of a timeout, and says whether `is_done` came true.
    fn wait(&mut self, parts: u32, is_done: impl Fn(&mut Bench) -> bool) -> bool {
        let part = Duration::from_micros(self.bench().timeout.as_micros() / PARTS);
        for _ in 0..parts {
            if is_done(&mut self.bench()) {
                return true;
            }
            self.driver.pause(part);
        }
        is_done(&mut self.bench())
    }

    /// Waits until all that the instrument has sent is with the driver.
    fn await_quiet(&mut self) {
        self.wait(25 * PARTS, |bench| bench.next_due() == Instant::NEVER);
        self.wait(PARTS / 5, |_| false);
    }

    fn make(&mut self, call: &Call, step: &Step) -> Result<(), Finding> {
        if step.old_reply {
            self.bench().repeat_last_reply();
            self.await_quiet();
        }
        let values = self.bench().instrument.prepare(call).map_err(unplayable)?;
        let line = call.line(&values);
        self.bench().remark(format!("call: {}", quote(&line)));
        self.bench().begin(call.writes, step);
        let answer = self.driver.call(&line)?;
        self.bench().remark(format!("answer: {}", quote(&answer)));

        let mut words = answer.split_whitespace();
        match words.next().unwrap_or_default() {
            "ok" if call.writes => self.check_write(call, &line, &values)?,
            "ok" => {
                let expected = self.bench().instrument.holds(call).unwrap_or(values);
                let found: Vec<_> = words.map(|word| word.parse().unwrap_or(f64::NAN)).collect();
                if !agree(&self.bench(), &expected, &found) {
                    let expected = format!("ok {}", Numbers(&expected));
                    return Err(Finding::failed("a wrong value", &line, &expected, &answer));
                }
            }
            "unsupported" if !step.excuses_errors() => {
                let detail = format!("the driver does not support `{}`", quote(&line));
                return Err(Finding::new(Verdict::Unsupported, detail));
            }
            word if word.starts_with("error") || word == "unsupported" => {
                let finding = Finding::failed("an error on a clean line", &line, "ok", &answer);
                return Err(Finding { is_error: true, ..finding });
            }
            _ => {
                let detail = format!("{:?} is not ok, error or unsupported", quote(&answer));
                return Err(Finding::new(Verdict::Crashed, detail));
            }
        }
        let stray = self.bench().instrument.stray_write(call);
        stray.map_or(Ok(()), |place| {
            let found = format!("a write to {place}");
            Err(Finding::failed("it wrote what was not asked", &line, "no other write", &found))
        })
    }

    /// The answer can overtake the request, so the write is given time. Its fault lasts meanwhile.
    fn check_write(&mut self, call: &Call, line: &str, values: &[f64]) -> Result<(), Finding> {
        let held = |bench: &mut Bench| bench.instrument.holds(call).unwrap_or_default();
        let has_arrived = |bench: &mut Bench| {
            // A setpoint below zero is one way to ask for no flow.
            let held: Vec<_> = held(bench).iter().map(|value| value.max(0.0)).collect();
            agree(bench, values, &held)
        };
        if self.wait(PARTS, has_arrived) {
            return Ok(());
        }
        let holds = |values: &[f64]| format!("the instrument holds {}", Numbers(values));
        let (expected, found) = (holds(values), holds(&held(&mut self.bench())));
        Err(Finding::failed("a write that failed is reported as done", line, &expected, &found))
    }

    fn recover(&mut self, call: &Call) -> Result<(), Finding> {
        let clean = Step::default();
        let mut outcome = Ok(());
        for calls in 1..=CALLS_TO_RECOVER {
            // A driver may fail at once for as long as it distrusts the line.
            if calls == CALLS_TO_RECOVER {
                self.await_quiet();
                self.wait(PARTS, |_| false);
            }
            outcome = self.make(call, &clean);
            if !outcome.as_ref().is_err_and(|finding| finding.is_error) {
                break;
            }
        }
        outcome.map_err(|finding| match finding.is_error {
            true => {
                Finding { detail: "it is not right again within three calls".into(), ..finding }
            }
            false => finding,
        })
    }

    /// Judges the traffic of the whole scenario.
    fn review(&self, scenario: &Scenario) -> Result<(), Finding> {
        let bench = self.bench();
        let has_faults = scenario.steps.iter().any(|step| step.fault.is_some() || step.old_reply);
        let was_spared = has_faults && bench.strikes == 0;
        let millis = |time: Duration| format!("{} ms", f64::from(time.as_micros()) / 1000.0);
        match (scenario.keeps, bench.plan.spacing) {
            (Some(Manner::Spacing), Some(least)) if bench.least_spacing < least => {
                let (expected, found) = (millis(least), millis(bench.least_spacing));
                let detail = "a request follows a reply too closely for any baud rate";
                Err(Finding::failed(detail, "the least silence", &expected, &found))
            }
            (Some(Manner::Checksum), _) if bench.saw_no_checksum => {
                let detail = "without a checksum, a damaged digit goes unseen";
                Err(Finding::failed(detail, "the checksum", "on", "off"))
            }
            _ if was_spared && bench.saw_no_checksum => {
                Err(Finding::new(Verdict::Differs, "the driver turns the checksum off"))
            }
            _ if was_spared => Err(Finding::new(
                Verdict::Unsupported,
                "the driver sent no request that can have this fault",
            )),
            _ => Ok(()),
        }
    }
}

fn agree(bench: &Bench, expected: &[f64], found: &[f64]) -> bool {
    let is_near = |(expected, found): (&f64, &f64)| {
        (expected - found).abs() <= (bench.plan.tolerance)(*expected)
    };
    expected.len() == found.len() && expected.iter().zip(found).all(is_near)
}
