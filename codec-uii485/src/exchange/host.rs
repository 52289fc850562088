//! The bus master.
//!
//! It knows what must come next, so it needs no deframer and never searches for an ACK: any byte
//! out of turn fails the attempt.

use codec_core::{Duration, Exchange, Fence, Instant, Outcome, Step, turn};

use super::{Config, GAP, fence::Fences, plus};
use crate::{
    Address, Error, ErrorKind, Reply, Request,
    frame::{Control, HEADER_LEN, PATH_LEN, Packet, Path, STX, Service, TRAILER_LEN, Tolerances},
    message::mismatch,
};

const ACK: u8 = Control::Ack as u8;
const NAK: u8 = Control::Nak as u8;
/// Character times from the end of a request to the end of the first ACK, at most.
const FIRST_ACK: u16 = 5;
/// How often input may put a request off. The longest answer, a byte at a time, stays well below it.
const PATIENCE: u16 = 1000;
/// Whole words, which take less code to clear.
const BUFFER: usize = Packet::MAX_LEN.next_multiple_of(8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Idle,
    /// The request, or a fence before it, goes out once the line has been silent.
    Request,
    FirstAck,
    /// The second ACK, a NAK or the start of a reply is due.
    Answer,
    Packet,
    /// An ACK or NAK counts only once silence has shown that it is not part of something else.
    Confirm,
    /// Samples have come, and the caller chooses between `Enq` and `Ack`.
    Samples,
    Enq,
    Ack,
    /// The closing ACK is out, and its echo may be due.
    Closing,
    Done,
}

impl Phase {
    fn listens(self) -> bool {
        matches!(self, Self::FirstAck | Self::Answer | Self::Packet | Self::Confirm)
    }
}

/// Sends one request at a time, and collects its answer.
///
/// After a failed attempt, the next waits until the first one's time is up and [`Config::settle`] has
/// passed. After input that nobody asked for, it waits until the line has been silent for as long as
/// an answer can take. So a late ACK is not taken for a new one.
#[derive(Clone, Debug)]
#[repr(C)] // Small fields first: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Host {
    phase: Phase,
    /// The service and path of what was last sent, which the answer must repeat.
    service: Service,
    path: Path,
    is_fence: bool,
    /// The control byte that was the answer, or that was last sent.
    control: u8,
    retries: u8,
    tolerated: Tolerances,
    patience: u16,
    config: Config,
    /// How long the bytes of an answer may be apart.
    pause: Duration,
    deadline: Instant,
    /// Until when an answer that has not come is waited out.
    owed_until: Instant,
    /// How many of the bytes last sent the adapter has yet to return.
    echo: usize,
    received: usize,
    /// The service and path of the request.
    asked: (Service, Path),
    request_len: usize,
    /// Why the request failed when it was last sent.
    failure: Option<Error>,
    fence: [u8; Packet::MIN_LEN],
    fences: Fences,
    request: [u8; BUFFER],
    reply: [u8; BUFFER],
}

impl Host {
    /// A host with nothing to do.
    #[inline]
    pub const fn new(config: Config) -> Self {
        let (service, path) = (Service::Read, Path::new(0, 0, 0));
        Self {
            phase: Phase::Idle,
            service,
            path,
            is_fence: false,
            control: 0,
            retries: 0,
            tolerated: Tolerances::NONE,
            patience: 0,
            config,
            pause: config.allowance(GAP, Duration::ZERO),
            deadline: Instant::ZERO,
            owed_until: Instant::ZERO,
            echo: 0,
            received: 0,
            asked: (service, path),
            request_len: 0,
            failure: None,
            fence: [0; Packet::MIN_LEN],
            fences: Fences::NONE,
            request: [0; BUFFER],
            reply: [0; BUFFER],
        }
    }

    /// Begins a request to `address`. [`Host::poll`] sends it. One that is in hand counts as failed.
    ///
    /// After an error nothing is in hand, so an earlier reply cannot be taken for this one's.
    pub fn start(&mut self, address: Address, request: &Request<'_>) -> Result<(), Error> {
        if self.phase.listens() {
            self.put_off(self.deadline);
        }
        self.phase = Phase::Idle;
        if address == Address::HOST {
            return Err(Error::new(ErrorKind::Address).with_found(address.get()));
        }
        self.request_len = request.packet(address).encode(&mut self.request)?;
        self.fences.start(address);
        (self.asked, self.failure) = ((request.service(), request.path()), None);
        (self.retries, self.patience) = (self.config.retries, PATIENCE);
        self.phase = Phase::Request;
        Ok(())
    }

    /// The answer, once [`Host::poll`] has said [`Step::Done`].
    #[inline]
    pub fn reply(&self) -> Result<Reply<'_>, Error> {
        let data = self.reply.get(HEADER_LEN + PATH_LEN..self.received.saturating_sub(TRAILER_LEN));
        match (self.phase, data) {
            (Phase::Done | Phase::Samples, Some(data)) => Ok(Reply::raw(self.path, data)),
            (Phase::Done, None) if self.control == ACK => Ok(Reply::ACCEPTED),
            (Phase::Done, None) => Ok(Reply::REFUSED),
            _ => Err(ErrorKind::State.into()),
        }
    }

    /// The tolerances that the answer needed.
    pub const fn tolerated(&self) -> Tolerances {
        self.tolerated
    }

    /// After samples, asks for the next ones. Poll within 18 character times, or the device stops.
    ///
    /// This is never retried, so a stream has no gap that goes unreported.
    pub fn more_samples(&mut self) -> Result<(), Error> {
        self.answer_samples(Phase::Enq)
    }

    /// After samples, ends the stream.
    pub fn stop_samples(&mut self) -> Result<(), Error> {
        self.answer_samples(Phase::Ack)
    }

    fn answer_samples(&mut self, next: Phase) -> Result<(), Error> {
        if self.phase != Phase::Samples {
            return Err(ErrorKind::State.into());
        }
        (self.phase, self.retries) = (next, 0);
        Ok(())
    }

    #[inline(never)] // One copy of the 64-bit sum.
    fn enter(&mut self, phase: Phase, now: Instant, allowance: Duration) {
        (self.phase, self.deadline) = (phase, now + allowance);
    }

    /// The last thing sent, in a phase that follows it.
    fn outgoing(&self) -> &[u8] {
        match self.phase {
            Phase::FirstAck if self.is_fence => &self.fence,
            Phase::FirstAck => self.request.get(..self.request_len).unwrap_or_default(),
            _ => core::slice::from_ref(&self.control),
        }
    }

    fn receive(&mut self, now: Instant, byte: u8) -> Result<(), Error> {
        if self.echo > 0 {
            let outgoing = self.outgoing();
            if outgoing.get(outgoing.len().wrapping_sub(self.echo)) == Some(&byte) {
                self.echo = self.echo.wrapping_sub(1);
                return Ok(());
            }
            return self.stray(byte, ErrorKind::Echo);
        }
        // A zero is a reply's address only if STX follows it.
        if self.phase == Phase::Answer && self.received > 0 {
            if byte == STX {
                self.phase = Phase::Packet;
            } else {
                self.received = 0;
                self.stray(Address::HOST.get(), ErrorKind::Unexpected)?;
            }
        }
        let is_write = self.service == Service::Write;
        match (self.phase, byte) {
            (Phase::FirstAck, ACK) => self.enter(Phase::Answer, now, self.answer_time()),
            (Phase::FirstAck, NAK) if self.config.tolerances.contains(Tolerances::LONE_NAK) => {
                self.tolerated |= Tolerances::LONE_NAK;
                self.confirm(now, byte);
            }
            (Phase::Answer, NAK) => self.confirm(now, byte),
            (Phase::Answer, ACK) if is_write => self.confirm(now, byte),
            (Phase::Answer, 0) if !is_write => self.push(byte),
            (Phase::Packet, _) => {
                self.push(byte);
                self.enter(Phase::Packet, now, self.pause);
                return self.check_packet();
            }
            _ => return self.stray(byte, ErrorKind::Unexpected),
        }
        Ok(())
    }

    fn confirm(&mut self, now: Instant, control: u8) {
        self.control = control;
        self.enter(Phase::Confirm, now, self.pause);
    }

    fn push(&mut self, byte: u8) {
        if let Some(slot) = self.reply.get_mut(self.received) {
            *slot = byte;
            self.received = self.received.wrapping_add(1);
        }
    }

    fn stray(&mut self, byte: u8, kind: ErrorKind) -> Result<(), Error> {
        if !self.config.ignores(byte) {
            return Err(Error::new(kind).with_found(byte));
        }
        self.tolerated |= Tolerances::TURNAROUND_NOISE;
        Ok(())
    }

    fn check_packet(&mut self) -> Result<(), Error> {
        match Packet::decode(self.reply.get(..self.received).unwrap_or_default()) {
            Outcome::NeedMore => {}
            Outcome::Invalid(error) => return Err(error),
            Outcome::Complete(packet, _) => {
                if packet.path != self.path {
                    return Err(mismatch(self.path, packet.path));
                }
                if packet.service != self.service {
                    return Err(ErrorKind::Mismatch.into());
                }
                self.finish(if self.service == Service::Read {
                    Phase::Ack
                } else {
                    Phase::Samples
                });
            }
        }
        Ok(())
    }

    /// Takes all of `input` while an answer is due, and says whether that went wrong.
    fn listen(&mut self, now: Instant, input: &[u8]) -> Result<(), Error> {
        for &byte in input {
            if self.phase.listens() {
                self.receive(now, byte)?;
            }
        }
        Err(Error::new(match self.phase {
            _ if !self.phase.listens() || now < self.deadline => return Ok(()),
            _ if self.echo > 0 => ErrorKind::Echo,
            Phase::FirstAck => ErrorKind::Timeout,
            Phase::Answer => ErrorKind::Unfinished,
            Phase::Packet => ErrorKind::Truncated,
            _ if self.is_fence => {
                self.fences.refused(self.path);
                ErrorKind::Refused
            }
            _ => {
                self.finish(Phase::Done);
                return Ok(());
            }
        }))
    }

    /// The answer has come, so nothing is owed.
    fn finish(&mut self, phase: Phase) {
        (self.phase, self.owed_until) = (phase, Instant::ZERO);
        self.fences.answered(self.service, self.path);
    }

    /// Waits out whatever answer may still be on its way.
    fn put_off(&mut self, now: Instant) {
        self.enter(self.phase, now, plus(self.pause, self.config.answer));
        self.deadline = self.deadline.max(self.owed_until);
    }

    /// Ends the request. The error says that it was not sent only if no attempt has left.
    fn give_up(&mut self, unsent: ErrorKind) -> Error {
        self.phase = Phase::Idle;
        self.failure.unwrap_or(unsent.into())
    }

    /// How long after the first ACK the answer is overdue.
    fn answer_time(&self) -> Duration {
        plus(plus(self.config.character, self.config.answer), self.config.latency)
    }

    /// Makes the request, or a fence in its place, the next thing to be sent.
    fn choose_packet(&mut self) -> Result<(), Error> {
        (self.service, self.path) = self.asked;
        let fence = self.fences.before(self.config.fence, self.service, self.path);
        self.is_fence = fence.is_some();
        if let Some(path) = fence {
            (self.service, self.path) = (Service::Read, path);
            Request::read_raw(path).packet(self.fences.address).encode(&mut self.fence)?;
        }
        Ok(())
    }

    /// Sends what belongs before `phase`, which is overdue `count` characters and `wait` after it.
    fn send(&mut self, phase: Phase, now: Instant, count: u16, wait: Duration) -> Step<&[u8]> {
        self.phase = phase;
        let len = self.outgoing().len();
        self.echo = if self.config.echo { len } else { 0 };
        let allowance = self.config.allowance(count, plus(self.config.sending(len), wait));
        self.enter(phase, now, allowance);
        if phase.listens() {
            (self.received, self.tolerated) = (0, Tolerances::NONE);
            let whole = plus(allowance, self.answer_time());
            self.owed_until = now + plus(whole, turn::settle(self.config.settle, whole));
        }
        Step::Send(self.outgoing())
    }
}

impl Exchange for Host {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        let input = core::mem::take(input);
        if matches!(self.phase, Phase::Idle | Phase::Request | Phase::Done) && !input.is_empty() {
            self.patience = self.patience.saturating_sub(1);
            if !input.iter().all(|&byte| self.config.ignores(byte)) {
                self.put_off(now);
            }
        }
        if let Err(error) = self.listen(now, input) {
            if !self.is_fence {
                self.failure = Some(error);
            }
            self.put_off(now);
            let Some(retries) = self.retries.checked_sub(1) else {
                return Err(self.give_up(ErrorKind::Fence));
            };
            (self.phase, self.retries) = (Phase::Request, retries);
        }
        // The value has come, so a lost echo is no reason to fail.
        if self.phase == Phase::Closing
            && (self.echo == 0 || input.contains(&ACK) || now >= self.deadline)
        {
            let next = if self.is_fence { Phase::Request } else { Phase::Done };
            self.enter(next, now, self.config.characters(1 + GAP));
        }
        Ok(match self.phase {
            Phase::Idle => return Err(ErrorKind::State.into()),
            Phase::Request if self.patience == 0 => return Err(self.give_up(ErrorKind::Busy)),
            Phase::Request if input.is_empty() && now >= self.deadline => {
                self.choose_packet()?;
                self.send(Phase::FirstAck, now, FIRST_ACK, Duration::ZERO)
            }
            Phase::Enq => {
                // Samples are owed again. The last ones came, so this policy asks for no fence.
                self.fences.before(Fence::AfterFailure, self.service, self.path);
                self.control = Control::Enq as u8;
                self.send(Phase::Answer, now, 1, self.config.samples())
            }
            Phase::Ack => {
                self.control = ACK;
                self.send(Phase::Closing, now, GAP, Duration::ZERO)
            }
            Phase::Samples | Phase::Done => Step::Done,
            _ => Step::Wait(self.deadline),
        })
    }
}
