//! An instrument on the line.

use codec_core::{Duration, Exchange, Instant, Step};

use super::{Config, GAP, receiver::Receiver};
use crate::{
    Address, Error, ErrorKind, Reply, Request,
    frame::{Control, Packet, Service},
    message::mismatch,
};

/// Character times for which the host's answer to samples is awaited.
const HOST_ANSWER: u16 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Listen,
    /// A request has come, and its ACK goes out if a gap follows.
    Acknowledge,
    /// The caller has yet to hear of the request.
    Announce,
    /// The caller's answer is due.
    Work,
    /// The answer is ready: a control byte, or else the packet in the buffer.
    Answer(Option<Control>),
    /// Samples are out, and an ENQ asks for more.
    Stream,
}

/// Receives the requests for one address and the broadcast address, and sends their answers.
///
/// It sends the first ACK by itself, and ignores damaged packets. Each ENQ of a monitor stream comes
/// as the same request once more. A request counts only if silence follows it, so `poll` takes all
/// input, and of two requests with no gap between them only the second is answered.
#[derive(Clone, Debug)]
#[repr(C)] // Small fields first: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Device {
    phase: Phase,
    address: Address,
    control: u8,
    config: Config,
    /// How long the bytes of a packet may be apart.
    pause: Duration,
    deadline: Instant,
    /// When the line counts as silent.
    silence: Instant,
    /// How many of the bytes sent the adapter has yet to return.
    echo: usize,
    len: usize,
    receiver: Receiver,
    /// The request, and then the reply.
    packet: [u8; Packet::MAX_LEN],
}

impl Device {
    /// A device that listens at `address`.
    pub const fn new(address: Address, config: Config) -> Self {
        Self {
            phase: Phase::Listen,
            address,
            config,
            pause: config.allowance(GAP, Duration::ZERO),
            deadline: Instant::NEVER,
            silence: Instant::NEVER,
            echo: 0,
            control: 0,
            len: 0,
            packet: [0; Packet::MAX_LEN],
            receiver: Receiver::EMPTY,
        }
    }

    /// Listens at another address from now on. The request in hand is still answered.
    pub fn set_address(&mut self, address: Address) {
        self.address = address;
    }

    /// The request, from when [`Device::poll`] says [`Step::Done`] until it is answered.
    pub fn request(&self) -> Result<Request<'_>, Error> {
        let packet = self.held().filter(|_| self.phase == Phase::Work).ok_or(ErrorKind::State)?;
        // An ENQ repeats the request of which the buffer now holds the reply.
        let data = if packet.address == Address::HOST { &[] } else { packet.data };
        Ok(Request::from_packet(&Packet { data, ..packet }))
    }

    /// Answers the request. The next [`Device::poll`] sends it, unless the host has given up by then.
    ///
    /// A reply that does not suit the request is refused, and the request stays in hand.
    pub fn respond(&mut self, reply: &Reply<'_>) -> Result<(), Error> {
        let (service, asked) = self.request().map(|request| (request.service(), request.path()))?;
        self.phase = Phase::Answer(match (reply.data(), reply.path(), service) {
            (Err(_), ..) => Some(Control::Nak),
            (Ok(_), None, Service::Write) => Some(Control::Ack),
            (Ok(data), Some(path), Service::Read | Service::Monitor) => {
                if path != asked {
                    return Err(mismatch(asked, path));
                }
                let packet = Packet { address: Address::HOST, service, path, data };
                self.len = packet.encode(&mut self.packet)?;
                None
            }
            _ => return Err(ErrorKind::Mismatch.into()),
        });
        Ok(())
    }

    fn held(&self) -> Option<Packet<'_>> {
        Packet::decode(&self.packet).complete()
    }

    fn receive(&mut self, now: Instant, byte: u8) {
        self.silence = now + self.pause;
        if let Some(less) = self.echo.checked_sub(1) {
            self.echo = less;
            return;
        }
        match self.phase {
            _ if self.config.ignores(byte) => {}
            Phase::Stream if byte == Control::Enq as u8 => {
                (self.phase, self.deadline) = (Phase::Announce, now + self.config.samples());
            }
            // A packet must end in a gap. Any answer but ENQ ends a stream, and may be an address.
            Phase::Acknowledge | Phase::Stream => self.phase = Phase::Listen,
            _ => {}
        }
        if self.receiver.push(byte, &mut self.packet).is_none() {
            return;
        }
        // Whoever it is for, the host has left the request in hand.
        self.phase = Phase::Listen;
        let [to, ..] = self.packet;
        let is_ours = to == self.address.get() || to == Address::BROADCAST.get();
        if is_ours && to != Address::HOST.get() {
            (self.phase, self.deadline) = (Phase::Acknowledge, now + self.config.characters(GAP));
        }
    }

    /// Sends `control`, or else the packet in the buffer.
    fn send(&mut self, now: Instant, control: Option<Control>) -> &[u8] {
        let len = control.map_or(self.len, |_| 1);
        if self.config.echo {
            self.echo = self.echo.saturating_add(len);
            self.silence = now + self.config.allowance(GAP, self.config.sending(len));
        }
        let Some(control) = control else { return self.packet.get(..len).unwrap_or_default() };
        self.control = control as u8;
        core::slice::from_ref(&self.control)
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, now: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        for &byte in core::mem::take(input) {
            self.receive(now, byte);
        }
        if now >= self.silence {
            (self.silence, self.echo) = (Instant::NEVER, 0);
            self.receiver.clear();
        }
        let is_due = now >= self.deadline;
        match self.phase {
            Phase::Acknowledge if is_due => {
                self.receiver.clear();
                self.phase = Phase::Announce;
                self.deadline = now + self.config.answer;
                return Ok(Step::Send(self.send(now, Some(Control::Ack))));
            }
            Phase::Announce => {
                self.phase = Phase::Work;
                return Ok(Step::Done);
            }
            // So late an answer could be taken for that of the host's next request.
            Phase::Work | Phase::Answer(_) if is_due => {
                self.phase = Phase::Listen;
                return Err(ErrorKind::Unfinished.into());
            }
            Phase::Answer(control) => {
                let is_monitor = self.held().is_some_and(|held| held.service == Service::Monitor);
                self.phase =
                    if is_monitor && control.is_none() { Phase::Stream } else { Phase::Listen };
                self.deadline =
                    now + self.config.allowance(HOST_ANSWER, self.config.sending(self.len));
                return Ok(Step::Send(self.send(now, control)));
            }
            Phase::Stream if is_due => self.phase = Phase::Listen,
            _ => {}
        }
        let deadline = if self.phase == Phase::Listen { Instant::NEVER } else { self.deadline };
        Ok(Step::Wait(deadline.min(self.silence)))
    }
}
