//! Reads names in rounds, for as long as it is told to, whatever happens to the link.

use std::{
    io, thread,
    time::{Duration, Instant, SystemTime},
};

use anyhow::{Context, Result};

use super::{Connect, Say, Session, Target, explain, is_link_failure, wire::is_interrupted};
use crate::record::Record;

/// How long an interrupt may go unnoticed between rounds.
const GLANCE: Duration = Duration::from_millis(50);
/// The least time between two rounds while the link cannot be opened.
const REOPEN_PAUSE: Duration = Duration::from_millis(100);

/// One thing to read.
pub struct Name<'a> {
    pub words: Vec<&'a str>,
    /// What follows the names of its values, to tell them from those of another instance.
    pub suffix: String,
    /// A warning is given when it appears, not in every round.
    warning: String,
}

/// Cuts a command line's words into names. Some have several words, such as an instance.
pub fn names<'a>(target: &Target, address: u8, given: &'a [String]) -> Result<Vec<Name<'a>>> {
    let words: Vec<_> = given.iter().flat_map(|word| word.split_whitespace()).collect();
    let is_number =
        |word: &str| word.starts_with(|c: char| c.is_ascii_digit()) && !word.contains('/');
    let (mut names, mut rest) = (Vec::new(), &words[..]);
    while !rest.is_empty() {
        let mut ends =
            (1..=rest.len()).filter(|&end| !rest.get(end).is_some_and(|it| is_number(it)));
        let shortest = ends.clone().next().unwrap_or(rest.len());
        let end = ends.find(|&end| target.compose_read(address, &rest[..end]).is_ok());
        let name;
        (name, rest) = rest.split_at(end.unwrap_or(shortest));
        if end.is_none() {
            // Where every name has several words, the first alone says little of the mistake.
            let is_whole = target.remote.address.is_none();
            let meant = if is_whole { &[name, rest].concat() } else { name };
            let mistake = target.compose_read(address, meant);
            mistake.with_context(|| format!("cannot get {}", meant.join(" ")))?;
        }
        names.push(name);
    }
    anyhow::ensure!(!names.is_empty(), "say what to get");
    // An instance is a number or follows an `@`, and `decode` leaves it out of a value's name.
    let parts = |name: &[&'a str]| -> (Vec<&str>, Vec<&str>) {
        let (first, after) = name[0].split_once('@').map_or((name[0], None), |(a, b)| (a, Some(b)));
        let (numbers, others): (Vec<_>, Vec<_>) = name[1..].iter().partition(|it| is_number(it));
        ([vec![first], others].concat(), after.into_iter().chain(numbers).collect())
    };
    let name = |words: &&[&'a str]| {
        let (stem, instance) = parts(words);
        let has_kin = names.iter().any(|other| other != words && parts(other).0 == stem);
        let suffix = match instance[..] {
            [instance] if has_kin => format!("@{instance}"),
            _ => String::new(),
        };
        Name { words: words.to_vec(), suffix, warning: String::new() }
    };
    Ok(names.iter().map(name).collect())
}

pub struct Schedule {
    pub every: Duration,
    /// Without it, until an interrupt.
    pub rounds: Option<u64>,
}

/// Where the readings go. Each name has its index.
pub trait Log {
    fn reading(&mut self, index: usize, record: &mut Record) -> io::Result<()>;
    fn miss(&mut self, index: usize);
}

pub struct Logger<'a> {
    target: Target,
    address: u8,
    connect: Connect<'a>,
    say: Say<'a>,
    session: Option<Box<dyn Session>>,
    pub failures: u64,
}

impl<'a> Logger<'a> {
    /// Fails if the link cannot be opened. Later failures of the link are outlasted.
    pub fn open(target: Target, address: u8, connect: Connect<'a>, say: Say<'a>) -> Result<Self> {
        let session = Some(target.open(connect)?);
        Ok(Self { target, address, connect, say, session, failures: 0 })
    }

    /// Fails only if `log` does.
    pub fn run(
        &mut self,
        names: &mut [Name<'_>],
        Schedule { every, rounds }: Schedule,
        log: &mut dyn Log,
    ) -> io::Result<()> {
        let mut due = Instant::now();
        for round in 0..rounds.unwrap_or(u64::MAX) {
            self.wait_until(due);
            for (index, name) in names.iter_mut().enumerate() {
                let outcome = self.read(&name.words);
                match outcome {
                    Ok(record) => log.reading(index, &mut self.label(name, record))?,
                    Err(_) if is_interrupted() => return Ok(()),
                    Err(error) => {
                        self.failures += 1;
                        let (what, why) = (name.words.join(" "), explain(&error));
                        (self.say)(&format!("cannot get {what}: {why}"));
                        log.miss(index);
                    }
                }
                // The first contact may take long, so the beat starts with the first reading.
                if (round, index) == (0, 0) {
                    due = Instant::now();
                }
            }
            let pause = if self.session.is_none() { REOPEN_PAUSE } else { Duration::ZERO };
            due = next_round(due, every, Instant::now()).max(due + pause);
        }
        Ok(())
    }

    fn read(&mut self, name: &[&str]) -> Result<Record> {
        anyhow::ensure!(!is_interrupted(), "interrupted");
        // A link that has broken since the last round gets one more chance in this one.
        let mut is_new = false;
        loop {
            let session = match &mut self.session {
                Some(session) => session,
                none => {
                    is_new = true;
                    none.insert(self.target.open(self.connect)?)
                }
            };
            let outcome = session.get(self.address, name);
            self.target.bitrate = self.target.bitrate.or(session.bitrate());
            if !outcome.as_ref().is_err_and(is_link_failure) {
                return outcome;
            }
            self.session = None;
            if is_new || is_interrupted() {
                return outcome.context("the link failed");
            }
        }
    }

    fn label(&self, name: &mut Name<'_>, record: Record) -> Record {
        let mut record = row(&self.target, self.address, record);
        for value in record.values.iter_mut().filter(|_| !name.suffix.is_empty()) {
            // A register's name has its number already.
            if !value.name.ends_with(|last: char| last.is_ascii_digit()) {
                value.name.to_mut().push_str(&name.suffix);
            }
        }
        let notes = if record.suspect { std::mem::take(&mut record.notes) } else { Vec::new() };
        let warning = notes.join("; ");
        if !warning.is_empty() && warning != name.warning {
            (self.say)(&format!("warning: {}: {warning}", name.words.join(" ")));
        }
        name.warning = warning;
        record
    }

    fn wait_until(&mut self, due: Instant) {
        while let Some(left) = due.checked_duration_since(Instant::now()) {
            match &mut self.session {
                _ if is_interrupted() => return,
                Some(session) => {
                    if session.wait(left.min(GLANCE)).is_err() {
                        self.session = None;
                    }
                }
                None => thread::sleep(left.min(GLANCE)),
            }
        }
    }
}

/// A reply's record as it is printed: with the present time, and the address that was asked.
pub(super) fn row(target: &Target, address: u8, mut record: Record) -> Record {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    record.time = Some(now.as_millis() as f64 / 1e3);
    record.node = target.remote.address.map(|_| address.into());
    record.summary = "".into();
    record
}

/// Rounds keep to the beat. One that is over half a period late is left out, not made up for.
pub(super) fn next_round(due: Instant, every: Duration, now: Instant) -> Instant {
    let next = due + every;
    let late = now.saturating_duration_since(next);
    if every.is_zero() {
        return now;
    }
    next + every.mul_f64(late.div_duration_f64(every).round())
}
