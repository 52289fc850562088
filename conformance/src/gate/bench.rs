//! The line between the driver and the instrument, where the faults are made.

use std::collections::VecDeque;

use anyhow::Result;
use codec_core::{Direction, Duration, Instant};

use super::{
    Carrier, Fault, Plan, Request, Scenario, Subject, instrument::Instrument, scenario::Step,
};
use crate::{
    dissect::{Medium, Transcript},
    print::TextPrinter,
    record::Record,
};

const NOISE: &[u8] = &[0x00, 0xFF, 0x00];
/// A character's time at 9600 baud.
const TRICKLE: Duration = Duration::from_millis(1);
/// An SLCAN adapter's word that it has sent a frame. No fault of the bus touches it.
const RECEIPT: &[u8] = b"z\r";
/// Limits, so that a driver that floods the line costs no memory.
const LONGEST_REQUEST: usize = 1024;
const MOST_KEPT: usize = 4096;
/// How much of the end of its traffic a failure shows.
const LINES_SHOWN: usize = 40;

enum Entry {
    Traffic(Instant, Direction, Vec<u8>),
    Remark(String),
}

/// The call in hand.
#[derive(Default)]
struct Turn {
    writes: bool,
    fault: Option<Fault>,
    once: bool,
    has_sent: bool,
}

/// An instrument on a line that a scenario controls. Its owner brings the bytes and the time.
pub struct Bench {
    pub(super) plan: &'static Plan,
    pub(super) instrument: Instrument,
    /// The reply timeout that the driver was told.
    pub(super) timeout: Duration,
    /// How often a fault has struck.
    pub(super) strikes: usize,
    pub(super) saw_no_checksum: bool,
    /// The shortest silence between a reply and the next request.
    pub(super) least_spacing: Duration,
    now: Instant,
    turn: Turn,
    /// The start of a request.
    heard: Vec<u8>,
    /// What is on its way to the driver, in order, and when it is due.
    waiting: VecDeque<(Instant, Vec<u8>)>,
    /// How many receipts the adapter owes. They overtake what waits, but never break into a line.
    receipts: usize,
    is_mid_line: bool,
    last_sent: Option<Instant>,
    /// The last true reply to a request that a call turned on.
    last_reply: Vec<u8>,
    log: VecDeque<Entry>,
}

impl Bench {
    pub fn new(subject: Subject, scenario: &Scenario, timeout: Duration) -> Result<Self> {
        Ok(Self {
            plan: subject.plan,
            instrument: Instrument::new(subject, scenario)?,
            timeout,
            strikes: 0,
            saw_no_checksum: false,
            least_spacing: Duration::MAX,
            now: Instant::ZERO,
            turn: Turn::default(),
            heard: Vec::new(),
            waiting: VecDeque::new(),
            receipts: 0,
            is_mid_line: false,
            last_sent: None,
            last_reply: Vec::new(),
            log: VecDeque::new(),
        })
    }

    pub fn address(&self) -> u8 {
        self.instrument.address
    }

    /// Takes what the driver has sent, which may be nothing, and gives what reaches it by `now`.
    pub fn poll(&mut self, now: Instant, input: &[u8]) -> Vec<u8> {
        let unasked = self.instrument.wait(now.since(self.now));
        self.now = now;
        self.send(now, unasked);
        if !input.is_empty() {
            self.hear(input);
        }
        let mut output = Vec::new();
        loop {
            if !self.is_mid_line {
                output.extend(RECEIPT.repeat(std::mem::take(&mut self.receipts)));
            }
            let is_due = self.next_due() <= now;
            let Some((_, bytes)) = is_due.then(|| self.waiting.pop_front()).flatten() else {
                break;
            };
            self.is_mid_line = bytes.last() != RECEIPT.last();
            output.extend(bytes);
        }
        if !output.is_empty() {
            self.last_sent = Some(now);
            self.record(Entry::Traffic(now, Direction::Device, output.clone()));
        }
        output
    }

    /// When to poll again without input.
    pub fn next_due(&self) -> Instant {
        self.waiting.front().map_or(Instant::NEVER, |(due, _)| *due)
    }

    /// The driver speaks on a new connection, which nothing of the old one reaches.
    pub fn reconnect(&mut self) {
        self.heard.clear();
        self.waiting.clear();
        self.is_mid_line = false;
    }

    /// Aims the step's fault at the requests that a call turns on.
    pub(super) fn begin(&mut self, writes: bool, step: &Step) {
        self.turn = Turn { writes, fault: step.fault, once: step.once, has_sent: false };
    }

    pub(super) fn repeat_last_reply(&mut self) {
        self.strikes += usize::from(!self.last_reply.is_empty());
        self.remark("fault: an old reply".into());
        self.send(self.now, self.last_reply.clone());
    }

    fn hear(&mut self, input: &[u8]) {
        self.record(Entry::Traffic(self.now, Direction::Host, input.into()));
        if let Some(sent) = self.last_sent.take() {
            self.least_spacing = self.least_spacing.min(self.now.since(sent));
        }
        self.heard.extend(input);
        while !self.heard.is_empty() {
            let flood = (self.heard.len() > LONGEST_REQUEST).then_some(self.heard.len());
            let request = (self.plan.request)(&self.heard).or(flood.map(Request::other));
            let Some(request) = request else { break };
            let bytes: Vec<_> = self.heard.drain(..request.len).collect();
            if self.plan.carrier == Carrier::Can && bytes.trim_ascii_start().starts_with(b"t") {
                self.receipts += 1;
            }
            self.serve(request, &bytes);
        }
    }

    fn serve(&mut self, request: Request, bytes: &[u8]) {
        self.saw_no_checksum |= request.is_unchecked;
        if !std::mem::replace(&mut self.turn.has_sent, true) {
            let overdue = self.waiting.iter_mut().filter(|(due, _)| *due == Instant::NEVER);
            overdue.for_each(|(due, _)| *due = self.now);
        }
        let matters = if self.turn.writes { request.writes } else { request.reads };
        let fault = self.turn.fault.filter(|fault| matters || fault.is_in_pieces());
        // A write that gets a false reply must not take effect, or "done" would be true.
        let stops_request = |fault: &Fault| match fault {
            Fault::LostRequest | Fault::Refusal | Fault::OtherAddress | Fault::OtherValue => true,
            Fault::OtherUnit | Fault::OtherFunction => self.turn.writes,
            _ => false,
        };
        if fault.filter(stops_request).is_some_and(|fault| self.strike(fault, bytes, &[])) {
            return;
        }
        let mut reply = self.instrument.answer(bytes);
        if self.plan.carrier == Carrier::Can && reply.starts_with(RECEIPT) {
            reply.drain(..RECEIPT.len());
        }
        if reply.is_empty() {
            return;
        }
        if matters {
            self.last_reply.clone_from(&reply);
        }
        if !fault.is_some_and(|fault| self.strike(fault, bytes, &reply)) {
            self.send(self.now, reply);
        }
    }

    /// Sends what the fault makes of a reply. Returns false if this request cannot have the fault.
    fn strike(&mut self, fault: Fault, request: &[u8], reply: &[u8]) -> bool {
        let now = self.now;
        let without = |last: usize| reply.split_at(reply.len().saturating_sub(last).max(1));
        match fault {
            Fault::Silence | Fault::LostRequest => {}
            Fault::Split(last) => {
                self.send(now, without(last).0.into());
                self.send(now + self.plan.pause, without(last).1.into());
            }
            Fault::Trickle => (0..)
                .zip(reply)
                .for_each(|(at, byte)| self.send(now + TRICKLE.times(at), vec![*byte])),
            Fault::Slow => {
                self.send(now + Duration::from_micros(self.timeout.as_micros() / 3), reply.into())
            }
            Fault::CutOff(last) => self.send(now, without(last).0.into()),
            Fault::Noise => self.send(now, [NOISE, reply].concat()),
            Fault::NoiseAfter => self.send(now, [reply, NOISE].concat()),
            Fault::Echo => self.send(now, [request, reply].concat()),
            Fault::Late(timeouts) => {
                let delay = std::time::Duration::from(self.timeout).mul_f64(1.0 + timeouts);
                let delay = Duration::from_micros(delay.as_micros().try_into().unwrap_or(u32::MAX));
                self.send(now + delay, reply.into());
            }
            Fault::Overdue => self.send(Instant::NEVER, reply.into()),
            forgery => match (self.plan.forge)(forgery, request, reply) {
                Some(forged) => self.send(now, forged),
                None => return false,
            },
        }
        self.strikes += 1;
        if !fault.is_harmless() {
            self.remark(format!("fault: {}", heck::AsKebabCase(format!("{fault:?}"))));
        }
        self.turn.fault.take_if(|_| self.turn.once);
        true
    }

    /// An instrument says one thing after another, so it also waits for all that is before it.
    fn send(&mut self, due: Instant, bytes: Vec<u8>) {
        if !bytes.is_empty() && self.waiting.len() < MOST_KEPT {
            self.waiting.push_back((due, bytes));
        }
    }

    pub(super) fn remark(&mut self, remark: String) {
        self.record(Entry::Remark(remark));
    }

    fn record(&mut self, entry: Entry) {
        if self.log.len() == MOST_KEPT {
            self.log.pop_front();
        }
        self.log.push_back(entry);
    }

    /// The last calls and their traffic, as `decode` would show it.
    pub fn history(&self, mut transcript: Transcript, medium: Medium) -> Vec<String> {
        let (mut printer, mut text) = (TextPrinter::new(medium, false), String::new());
        for entry in &self.log {
            let mut show = |record: &mut Record| text.push_str(printer.format(record));
            match entry {
                Entry::Traffic(time, from, bytes) => {
                    transcript.hear(*time, *from, bytes, &mut show)
                }
                Entry::Remark(remark) => {
                    transcript.flush(&mut show);
                    text += &format!("# {remark}\n");
                }
            }
        }
        transcript.flush(&mut |record| text.push_str(printer.format(record)));
        let lines: Vec<_> = text.lines().map(String::from).collect();
        lines[lines.len().saturating_sub(LINES_SHOWN)..].into()
    }
}
