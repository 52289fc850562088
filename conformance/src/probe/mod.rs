//! Conformance cases against a live device.
//!
//! These devices meter toxic and flammable gas. Without [`Options::allow_writes`] a plan sends nothing
//! that changes a setting, a status or a valve, not even in a frame that ought to be ignored. With it,
//! a plan writes only harmless settings, and puts them back.

use std::{
    fmt::{Debug, Display},
    io,
    sync::atomic::{AtomicBool, Ordering},
};

use codec_core::{Duration, Instant};

use crate::{
    dissect::Medium,
    link::{Link, RunError, Serial},
    record::hex_text,
    report::{Case, Difference, Provenance, Report, Verdict},
};

/// After so many cases in a row without an answer, the device is taken to be gone.
const MOST_SILENCES: usize = 3;

/// Ends the run before the next case, so that an interrupt never leaves a setting changed.
pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub struct Plan {
    /// The published title of the manual that the cases cite.
    pub source: &'static str,
    /// Calls [`Probe::contact`], then [`Probe::case`] for each clause. Fails on unusable options.
    pub run: fn(&mut Probe<'_>) -> anyhow::Result<()>,
}

/// What is probed.
#[derive(Clone, Copy)]
pub struct Subject {
    pub protocol: &'static str,
    pub medium: Medium,
    pub device: &'static str,
    pub plan: Plan,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub address: u8,
    pub allow_writes: bool,
    pub serial: Serial,
    /// The adapter returns what the host sends.
    pub echo: bool,
    /// What the adapter and the operating system may add to the manual's times.
    pub latency: Duration,
    /// On a CAN bus, the probe's own MAC ID.
    pub master: u8,
    /// On a CAN bus, the bit rate that the SLCAN adapter is set to. Without it, all are tried.
    pub bitrate: Option<u32>,
}

/// What a case found, if it passed.
pub type Checked<T = ()> = Result<T, Miss>;

/// Why a case did not pass.
#[derive(Debug)]
pub enum Miss {
    Differs(Difference),
    /// No answer came in time.
    Silent,
    /// The case does not apply, for this reason.
    Unsupported(String),
    /// Nothing more may or can be sent, for this reason.
    Stop(String),
}

impl Miss {
    pub fn differs(what: &str, expected: impl Display, found: impl Display) -> Self {
        Self::Differs(Difference::new(what, expected.to_string(), found.to_string()))
    }

    pub fn unless(holds: bool, what: &str, expected: impl Display, found: impl Display) -> Checked {
        if holds { Ok(()) } else { Err(Self::differs(what, expected, found)) }
    }

    pub fn unless_equal<T: PartialEq + Debug>(what: &str, expected: T, found: T) -> Checked {
        Self::unless(expected == found, what, format!("{expected:?}"), format!("{found:?}"))
    }
}

impl From<io::Error> for Miss {
    fn from(error: io::Error) -> Self {
        Self::Stop(format!("the link failed: {error}"))
    }
}

impl<K: codec_core::Kind> From<codec_core::Error<K>> for Miss {
    fn from(error: codec_core::Error<K>) -> Self {
        if error.failure() == codec_core::Failure::Timeout {
            Self::Silent
        } else {
            Self::differs("reply", "as documented", error)
        }
    }
}

impl<K: codec_core::Kind> From<RunError<codec_core::Error<K>>> for Miss {
    fn from(error: RunError<codec_core::Error<K>>) -> Self {
        match error {
            RunError::Link(error) => error.into(),
            RunError::Exchange(error) => error.into(),
        }
    }
}

/// A run in progress. It is also the [`Link`] that the cases talk on.
pub struct Probe<'a> {
    pub options: Options,
    link: &'a mut dyn Link,
    subject: Subject,
    pub report: Report,
    silences: usize,
    /// The traffic of the case in hand.
    sent: Vec<u8>,
    heard: Vec<u8>,
}

pub fn run(subject: Subject, link: &mut dyn Link, options: Options) -> anyhow::Result<Report> {
    let report = Report::new(&format!("{}@{}", subject.device, options.address));
    let mut probe =
        Probe { options, link, subject, report, silences: 0, sent: Vec::new(), heard: Vec::new() };
    (subject.plan.run)(&mut probe)?;
    Ok(probe.report)
}

impl Probe<'_> {
    /// The first, harmless request. If it fails, the run ends with the likely causes.
    pub fn contact<T>(
        &mut self,
        clause: &str,
        greet: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Option<T> {
        let cause = match greet(self) {
            Ok(greeting) => return self.case("answers", clause, |_| Ok(greeting)),
            Err(Miss::Stop(cause) | Miss::Unsupported(cause)) => cause,
            Err(Miss::Silent) => self.likely_causes(None),
            Err(Miss::Differs(difference)) => self.likely_causes(Some(difference.found)),
        };
        self.report.aborted = Some(cause);
        None
    }

    /// Runs one case, unless the run has ended, and gives what it found if it passed.
    pub fn case<T>(
        &mut self,
        name: &str,
        clause: &str,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Option<T> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            self.report.aborted.get_or_insert("interrupted".into());
        }
        if self.report.aborted.is_some() {
            return None;
        }
        self.sent.clear();
        self.heard.clear();
        let outcome = check(self);
        let Subject { protocol, plan, .. } = self.subject;
        let mut case = Case::new(format!("{protocol}/probe/{name}"), protocol, plan.source, clause);
        self.silences = if matches!(outcome, Err(Miss::Silent)) { self.silences + 1 } else { 0 };
        let found = outcome.map_err(|miss| self.record(miss, &mut case)).ok();
        self.report.cases.push(case);
        found
    }

    /// A case on which the manual is silent: a difference is reported, but fails nobody.
    pub fn assumed(&mut self, name: &str, clause: &str, check: impl FnOnce(&mut Self) -> Checked) {
        let before = self.report.cases.len();
        self.case(name, clause, check);
        if let Some(case) = self.report.cases.get_mut(before) {
            case.provenance = Some(Provenance::Assumed);
            case.verdict = if case.verdict.fails() { Verdict::Differs } else { case.verdict };
        }
    }

    /// A case that writes a harmless setting, and puts it back whatever it finds.
    pub fn writing(&mut self, name: &str, clause: &str, check: impl FnOnce(&mut Self) -> Checked) {
        self.case(name, clause, |probe| match probe.options.allow_writes {
            true => check(probe),
            false => Err(Miss::Unsupported("it needs --allow-writes".into())),
        });
    }

    /// Sends `bytes`, and fails if anything but their echo comes back within `time` and the latency.
    pub fn expect_silence(&mut self, bytes: &[u8], time: Duration) -> Checked {
        let heard = self.listen_after(bytes, time)?;
        Miss::unless(heard.is_empty(), "reply", "none", hex_text::format(&heard))
    }

    /// Sends `bytes`, and returns all but their echo that comes back within `time` and the latency.
    pub fn listen_after(&mut self, bytes: &[u8], time: Duration) -> io::Result<Vec<u8>> {
        self.read(self.now())?;
        self.write(bytes)?;
        let deadline = self.now() + time + self.options.latency;
        let mut heard = Vec::new();
        while self.now() < deadline {
            heard.extend(self.read(deadline)?);
        }
        Ok(heard.strip_prefix(bytes).filter(|_| self.options.echo).unwrap_or(&heard).to_vec())
    }

    fn record(&mut self, miss: Miss, case: &mut Case) {
        case.input = (!self.sent.is_empty()).then(|| excerpt(&self.sent));
        (case.verdict, case.detail) = match miss {
            Miss::Differs(difference) => {
                case.differences.push(difference);
                (Verdict::Failed, format!("the device sent {}", excerpt(&self.heard)))
            }
            Miss::Silent => (Verdict::TimedOut, "no answer came in time".into()),
            Miss::Unsupported(reason) => (Verdict::Unsupported, reason),
            Miss::Stop(cause) => (Verdict::Failed, self.report.aborted.insert(cause).clone()),
        };
        if self.silences >= MOST_SILENCES {
            self.report.aborted = Some("the device has stopped answering".into());
        }
    }

    fn likely_causes(&self, error: Option<String>) -> String {
        let Options { address, serial, echo, .. } = self.options;
        let echoed = self.heard.len() > 1
            && self.sent.len() > 1
            && self.heard.iter().zip(&self.sent).take(6).all(|(a, b)| a == b);
        let symptom = match error {
            _ if echoed && !echo => {
                "the request came back, so the adapter has echo: give --echo".into()
            }
            _ if self.heard.is_empty() => "nothing came back".into(),
            None if self.subject.medium == Medium::Can && !self.heard.contains(&b't') => {
                "the adapter answers, but the bus is silent".into()
            }
            Some(error) => format!("{} came back ({error})", excerpt(&self.heard)),
            None => format!("only {} came back", excerpt(&self.heard)),
        };
        let can = match (self.subject.medium, self.options.bitrate) {
            (Medium::Can, Some(rate)) => format!("\n  CAN bit rate: {rate} was tried (--bitrate)"),
            (Medium::Can, None) => "\n  CAN bit rate: 125000, 250000 and 500000 were tried".into(),
            _ => String::new(),
        };
        format!(
            "no answer from address {address}: {symptom}\nLikely causes:{can}
  baud rate or parity: {serial} was tried (--baud, --data-bits, --parity, --stop-bits)
  address: the device may have another (--address)
  echo: a two-wire adapter may return what it sends (--echo), or be slow (--latency)
  wiring: power, a swapped pair, a missing ground or termination"
        )
    }
}

impl Link for Probe<'_> {
    fn now(&self) -> Instant {
        self.link.now()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sent.extend(bytes);
        self.link.write(bytes)
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        self.link.read(deadline).inspect(|bytes| self.heard.extend(bytes))
    }
}

fn excerpt(bytes: &[u8]) -> String {
    let (shown, rest) = bytes.split_at(bytes.len().min(48));
    let more = if rest.is_empty() { "" } else { ".." };
    match shown {
        [] => "nothing".into(),
        _ if shown.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\r' | b'\n')) => {
            format!("{}{more}", shown.escape_ascii())
        }
        _ => format!("{}{more}", hex_text::format(shown)),
    }
}
