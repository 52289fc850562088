//! One run of a scenario: the driver's process at one end of a real port, the bench at the other.

use std::{
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{Receiver, SyncSender, sync_channel},
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};

use super::Options;
use crate::{
    gate::{Bench, Carrier, Driver, Finding, Scenario, Subject, judge},
    link::clock_since,
    report::Verdict,
    serve::PrivatePort,
    suite::process::{Lost, Process},
};

/// The longest that the bench sleeps. A much longer sleep shows that the machine has stalled.
const TICK: Duration = Duration::from_millis(10);
/// A call that takes so many reply timeouts, beyond the patience, hangs.
const MOST_TIMEOUTS: u32 = 10;
/// Starting may take so many times the patience, since several commands start at once.
const START_PATIENCE: u32 = 3;

/// What a command must pass to start, and what to do once it has said `ready`.
pub type Start<'a> = (&'a Turnstile, &'a dyn Fn());

pub struct Run {
    pub outcome: Result<(), Finding>,
    pub bench: Bench,
    pub was_ready: bool,
    /// The bench was held up for long enough to spoil the scenario's times.
    pub has_stalled: bool,
}

/// Lets only a few commands start at a time. An interpreter's start can take seconds of CPU, and too
/// many at once would starve each other and the scenarios that are running.
pub struct Turnstile(SyncSender<()>, Mutex<Receiver<()>>);

impl Turnstile {
    pub fn new() -> Self {
        // Some commands only wait while they start, so there are more places than cores.
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let (enter, leave) = sync_channel(3 * cores);
        Self(enter, Mutex::new(leave))
    }

    fn pass<T>(&self, start: impl FnOnce() -> T) -> T {
        _ = self.0.send(());
        let started = start();
        _ = self.1.lock().map(|leave| leave.recv());
        started
    }
}

pub fn run(
    options: &Options<'_>,
    subject: Subject,
    scenario: &Scenario,
    timeout: codec_core::Duration,
    (turnstile, on_ready): Start<'_>,
) -> Result<Run> {
    let on_tcp = options.tcp || subject.plan.carrier == Carrier::Tcp;
    let port = if on_tcp { PrivatePort::tcp() } else { PrivatePort::terminal() }?;
    let (bench, timeout) = (Bench::new(subject, scenario, timeout)?, Duration::from(timeout));
    let variables = [
        ("GASWIRE_PORT", port.place.clone()),
        ("GASWIRE_ADDRESS", bench.address().to_string()),
        ("GASWIRE_TIMEOUT", timeout.as_secs_f64().to_string()),
    ];
    let (bench, is_over, mut was_ready) = (Mutex::new(bench), AtomicBool::new(false), false);
    let (outcome, longest_stall) = thread::scope(|scope| {
        let server = scope.spawn(|| serve(port, &bench, &is_over));
        let started = turnstile.pass(|| {
            let process = Process::start(options.command, &variables)?;
            let mut shim = Shim { process, patience: options.patience + timeout * MOST_TIMEOUTS };
            anyhow::Ok(shim.await_ready(options.patience * START_PATIENCE).map(|()| shim))
        });
        // The bench is served until the process has gone, since it may say goodbye to the instrument.
        let outcome = started.map(|shim| {
            let mut shim = shim?;
            was_ready = true;
            on_ready();
            judge(scenario, &bench, &mut shim)
        });
        is_over.store(true, Ordering::Relaxed);
        (outcome, server.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let outcome = outcome.with_context(|| format!("cannot start {:?}", options.command))?;
    let bench = bench.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(Run { outcome, bench, was_ready, has_stalled: longest_stall > timeout / 10 })
}

/// Returns the most by which it has overslept.
fn serve(mut port: PrivatePort, bench: &Mutex<Bench>, is_over: &AtomicBool) -> Duration {
    let (started, mut sleep, mut longest_stall) = (Instant::now(), TICK, Duration::ZERO);
    while !is_over.load(Ordering::Relaxed) {
        let before = Instant::now();
        let input = port.receive(sleep);
        let mut bench = bench.lock().unwrap_or_else(PoisonError::into_inner);
        if input.as_ref().is_some_and(|input| input.is_reconnected) {
            bench.reconnect();
        }
        let output = bench.poll(clock_since(started), input.as_ref().map_or(&[], |it| &it.bytes));
        if !output.is_empty() {
            port.send(output);
        }
        longest_stall = longest_stall.max(before.elapsed().saturating_sub(sleep));
        sleep = TICK.min(bench.next_due().since(clock_since(started)).into());
    }
    longest_stall
}

struct Shim {
    process: Process,
    /// How long a call may take.
    patience: Duration,
}

impl Shim {
    /// Other lines before it, such as a library's banner, are passed over.
    fn await_ready(&mut self, patience: Duration) -> Result<(), Finding> {
        let deadline = Instant::now() + patience;
        loop {
            match self.process.receive(deadline.saturating_duration_since(Instant::now())) {
                Ok(line) if line == "ready" => return Ok(()),
                Ok(_) => {}
                Err(lost) => return Err(explain(lost, patience, "`ready`")),
            }
        }
    }
}

impl Driver for Shim {
    fn call(&mut self, line: &str) -> Result<String, Finding> {
        self.process.send(line.into());
        self.process
            .receive(self.patience)
            .map_err(|lost| explain(lost, self.patience, "an answer"))
    }

    fn pause(&mut self, time: codec_core::Duration) {
        thread::sleep(time.into());
    }
}

fn explain(lost: Lost, patience: Duration, due: &str) -> Finding {
    let (verdict, what_it_did) = match lost {
        Lost::Died(cause) => (Verdict::Crashed, format!("died when {due} was due: {cause}")),
        Lost::Flooded => (Verdict::Crashed, "printed a line of more than 1 MiB".into()),
        Lost::Mute => (
            Verdict::TimedOut,
            format!("stayed mute for {patience:?} when {due} was due: it hangs, or does not flush"),
        ),
    };
    Finding::new(verdict, format!("the driver {what_it_did}"))
}
