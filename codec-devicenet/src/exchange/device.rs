//! The group-2-only slave.

use codec_core::{Instant, Step};

use super::{
    Config, ConnectionConfig, Exchange, MAX_MESSAGE, Progress, Reassembler,
    claim::Claim,
    connections::{Answer, Connections},
    next_frame,
    reassembler::ack_status,
    sender::Sender,
};
use crate::{
    Error, ErrorKind,
    frame::{CanFrame, Explicit, Header, Id, Mac, Part},
    message::{
        BodyFormat, Choice, Connection, ConnectionState, Request, Response, Service, Status,
        TimeoutAction,
    },
};

/// What a slave is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DeviceConfig {
    /// Who it is, and how long it waits.
    pub node: Config,
    /// The body format of its explicit connection. 8/8.
    pub format: BodyFormat,
    /// Its explicit connection: [`MAX_MESSAGE`] bytes each way, 2500 ms, deleted on timeout.
    pub explicit: ConnectionConfig,
    /// Its poll connection: no bytes either way, no packet rate, timed out on timeout.
    pub poll: ConnectionConfig,
}

codec_core::setters! {
    DeviceConfig {
        with_node(node: Config);
        with_format(format: BodyFormat);
        with_explicit(explicit: ConnectionConfig);
        with_poll(poll: ConnectionConfig);
    }
}

impl DeviceConfig {
    /// The defaults.
    pub const fn new(node: Config) -> Self {
        #[expect(clippy::cast_possible_truncation, reason = "it is 256")]
        const LONGEST: u16 = MAX_MESSAGE as u16;
        Self {
            node,
            format: BodyFormat::CLASS_8_INSTANCE_8,
            explicit: ConnectionConfig {
                produced_size: LONGEST,
                consumed_size: LONGEST,
                expected_packet_rate: 2500,
                timeout_action: TimeoutAction::DELETE,
            },
            poll: ConnectionConfig {
                produced_size: 0,
                consumed_size: 0,
                expected_packet_rate: 0,
                timeout_action: TimeoutAction::TIME_OUT,
            },
        }
    }
}

/// What a [`Device`] has for its application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Incoming<'a> {
    /// A request, for [`Device::respond`] to answer.
    Explicit(Request<&'a [u8]>),
    /// A poll, for [`Device::respond_poll`] to answer. It holds the whole consumed assembly, or
    /// nothing when the master is idle.
    Poll(&'a [u8]),
    /// The established poll connection has timed out or was released. Go to the safe state.
    PollEnded,
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Explicit(Header),
    Poll,
    PollEnded,
}

/// A group-2-only slave with an explicit and a poll connection.
///
/// It claims and defends its MAC ID, stays silent on UCMM, and runs the watchdogs. It also answers
/// Allocate, Release, the allocation information (class 3, attribute 5), and each connection's
/// Reset, state, sizes, expected packet rate and timeout action. For anything else,
/// [`poll`](Exchange::poll) is done and [`Device::request`] says what came.
///
/// ```
/// use codec_devicenet::{Error, Response, exchange::{Device, Incoming}, message::Status};
///
/// fn serve(device: &mut Device, flow: i16) -> Result<(), Error> {
///     match device.request() {
///         Some(Incoming::Poll(_)) => device.respond_poll(&flow.to_le_bytes()),
///         Some(Incoming::Explicit(_)) => {
///             device.respond(&Response::error(Status::SERVICE_NOT_SUPPORTED))
///         }
///         _ => Ok(()),
///     }
/// }
/// ```
#[derive(Clone, Debug)]
// The buffers go last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub struct Device {
    /// What goes out before anything else: an ack, an objection, or the unconnected port's answer.
    urgent: Option<CanFrame>,
    /// What has come, to be reported once `urgent` has gone.
    arrived: Option<Event>,
    /// What the application has been told of, until the next `poll`.
    reported: Option<Event>,
    /// Whether the poll connection was established when it was last looked at.
    polling: bool,
    claim: Claim,
    connections: Connections,
    config: DeviceConfig,
    polls: Reassembler<{ Self::MAX_IO }>,
    poll_responses: Sender<{ Self::MAX_IO }>,
    requests: Reassembler<MAX_MESSAGE>,
    responses: Sender<MAX_MESSAGE>,
}

impl Device {
    /// The longest assembly, in either direction.
    pub const MAX_IO: usize = 64;

    /// A slave that has yet to claim its MAC ID. To reset one, make a new one.
    pub const fn new(config: DeviceConfig) -> Self {
        Self {
            config,
            claim: Claim::new(),
            connections: Connections::new(&config),
            urgent: None,
            arrived: None,
            reported: None,
            polling: false,
            requests: Reassembler::new(),
            responses: Sender::new(Id::explicit_response(config.node.mac)),
            polls: Reassembler::new(),
            poll_responses: Sender::new(Id::poll_response(config.node.mac)),
        }
    }

    /// What has come, once `poll` is done. The next `poll` forgets it, answered or not.
    pub fn request(&self) -> Option<Incoming<'_>> {
        match self.reported? {
            Event::Explicit(_) => {
                let request = Request::decode(self.requests.message()?, self.config.format);
                request.ok().map(Incoming::Explicit)
            }
            Event::Poll => self.polls.message().map(Incoming::Poll),
            Event::PollEnded => Some(Incoming::PollEnded),
        }
    }

    /// Answers the explicit request. The next `poll` sends the answer.
    ///
    /// # Errors
    /// No request is open, the response is another service's, or it is above the produced size.
    /// The request can still be answered.
    pub fn respond(&mut self, response: &Response<'_>) -> Result<(), Error> {
        let (Some(Event::Explicit(header)), Some(Incoming::Explicit(request))) =
            (self.reported, self.request())
        else {
            return Err(ErrorKind::OutOfTurn.into());
        };
        if !response.answers(request.service) {
            return Err(Error::new(ErrorKind::Service).with_expected(request.service.0));
        }
        self.send(header, response)?;
        self.reported = None;
        Ok(())
    }

    /// Answers the poll with the whole produced assembly. The next `poll` sends the answer.
    pub fn respond_poll(&mut self, data: &[u8]) -> Result<(), Error> {
        let Some(Event::Poll) = self.reported else { return Err(ErrorKind::OutOfTurn.into()) };
        let size = self.config.poll.produced_size;
        if data.len() != usize::from(size) {
            return Err(Error::new(ErrorKind::IoSize).with_expected(size).with_found(data.len()));
        }
        self.poll_responses.start_io(Id::poll_response(self.config.node.mac), data)?;
        self.reported = None;
        Ok(())
    }

    /// Gives the poll connection the sizes of other assemblies, each at most [`Device::MAX_IO`].
    pub fn set_io_sizes(&mut self, consumed: u16, produced: u16) -> Result<(), Error> {
        let larger = consumed.max(produced);
        if usize::from(larger) > Self::MAX_IO {
            let error = Error::new(ErrorKind::Overflow);
            return Err(error.with_expected(Self::MAX_IO).with_found(larger));
        }
        for poll in [&mut self.config.poll, &mut self.connections.poll.config] {
            (poll.consumed_size, poll.produced_size) = (consumed, produced);
        }
        Ok(())
    }

    /// The state of a connection.
    pub fn state(&self, connection: Connection) -> ConnectionState {
        match connection {
            Connection::EXPLICIT => self.connections.explicit.state,
            Connection::POLL => self.connections.poll.state,
            _ => ConnectionState::NON_EXISTENT,
        }
    }

    /// The master that owns the slave, if one does.
    pub fn master(&self) -> Option<Mac> {
        self.connections.master()
    }

    /// Deletes connections, as a Release would. A response in hand is still sent.
    pub fn release(&mut self, choice: Choice) {
        self.connections.release(choice);
    }

    fn send(&mut self, header: Header, response: &Response<'_>) -> Result<(), Error> {
        let limit = usize::from(self.config.explicit.produced_size).min(MAX_MESSAGE);
        self.responses.start(Id::explicit_response(self.config.node.mac), Some(header), |buffer| {
            response.encode(buffer.get_mut(..limit).unwrap_or_default())
        })
    }

    /// A frame that breaks the protocol is dropped: the bus has no way to say so.
    fn receive(&mut self, now: Instant, frame: &CanFrame) -> Option<()> {
        let (mac, data) = (self.config.node.mac, frame.data());
        let explicit = || Explicit::decode_with(data, self.config.node.tolerances).ok();
        match frame.id() {
            id if id == Id::unconnected_request(mac) => self.receive_unconnected(now, explicit()?),
            id if id == Id::explicit_request(mac) => self.receive_explicit(now, explicit()?),
            id if id == Id::poll(mac) => self.receive_poll(now, data),
            _ => None,
        }
    }

    fn receive_unconnected(&mut self, now: Instant, explicit: Explicit<'_>) -> Option<()> {
        let Explicit { header, part: Part::Whole(body) } = explicit else { return None };
        let (service, answer) = match Request::decode(body, BodyFormat::CLASS_8_INSTANCE_8) {
            Ok(request) => {
                (request.service, self.connections.serve_unconnected(now, &request, &self.config))
            }
            Err(error) => (Service::ERROR, refusal(error)?),
        };
        let mut body = [0; Part::MAX_WHOLE];
        let len = answer.response(service).encode(&mut body).ok()?;
        self.send_urgently(header, Part::Whole(body.get(..len)?));
        Some(())
    }

    fn receive_explicit(&mut self, now: Instant, explicit: Explicit<'_>) -> Option<()> {
        let Explicit { header, part } = explicit;
        if !self.connections.explicit.is_alive() || self.master() != Some(header.mac) {
            return None;
        }
        self.connections.explicit.feed(now);
        let progress = match part {
            Part::Ack(count, status) => return self.responses.ack(header, count, status).ok(),
            Part::Whole(body) => self.requests.store(body),
            Part::Fragment(fragment) => {
                let limit = self.config.explicit.consumed_size.into();
                let result = self.requests.push(Some(header), &fragment, limit);
                self.send_urgently(
                    header,
                    Part::Ack(fragment.count, ack_status(&fragment, &result)?),
                );
                result
            }
        };
        // The master has moved on from the response in hand.
        self.responses.stop();
        progress.ok().filter(|&progress| progress == Progress::Complete)?;
        let (service, answer) = match Request::decode(self.requests.message()?, self.config.format)
        {
            Ok(request) => (request.service, self.connections.serve(now, &request, &self.config)),
            Err(error) => (Service::ERROR, Some(refusal(error)?)),
        };
        match answer {
            Some(answer) => self.send(header, &answer.response(service)).ok()?,
            None => self.arrived = Some(Event::Explicit(header)),
        }
        Some(())
    }

    fn receive_poll(&mut self, now: Instant, data: &[u8]) -> Option<()> {
        if !self.connections.poll.is_established() {
            return None;
        }
        let size = usize::from(self.config.poll.consumed_size);
        self.polls.io_frame(data, size).ok()?;
        self.polls.message().filter(|message| data.is_empty() || message.len() == size)?;
        self.connections.poll.feed(now);
        self.arrived = Some(Event::Poll);
        Some(())
    }

    fn send_urgently(&mut self, header: Header, part: Part<'_>) {
        self.urgent = Explicit { header, part }.to_can(Id::explicit_response(self.config.node.mac));
    }

    /// Drops what belongs to a connection that has ended, and says if that is the poll connection.
    fn tidy(&mut self) -> Option<Event> {
        if !self.connections.explicit.is_alive() {
            self.requests.clear();
        }
        let is_polling = self.connections.poll.is_established();
        let was_polling = core::mem::replace(&mut self.polling, is_polling);
        (was_polling && !is_polling).then(|| {
            self.polls.clear();
            Event::PollEnded
        })
    }

    fn next_to_send(&mut self, now: Instant) -> Option<CanFrame> {
        if self.urgent.is_none() && self.poll_responses.is_idle() && self.responses.is_idle() {
            return None;
        }
        let ack_wait = self.config.node.ack_wait;
        // A response that is never acknowledged is the master's loss, not the application's error.
        (self.urgent.take())
            .or_else(|| self.poll_responses.poll(now, ack_wait).ok()?)
            .or_else(|| self.responses.poll(now, ack_wait).ok()?)
    }
}

/// The answer to a body that is no request, unless it is a stray response.
fn refusal(error: Error) -> Option<Answer> {
    match error.kind() {
        ErrorKind::ResponseBit => None,
        ErrorKind::TooShort => Some(Answer::refused(Status::NOT_ENOUGH_DATA)),
        _ => Some(Answer::refused(Status::PATH_SEGMENT_ERROR)),
    }
}

impl Exchange for Device {
    fn poll(&mut self, now: Instant, input: &mut &[CanFrame]) -> Result<Step<CanFrame>, Error> {
        self.reported = None;
        self.connections.watch(now);
        loop {
            let claim = self.claim.poll(now, &self.config.node)?;
            if let Some(frame) = claim.or_else(|| self.next_to_send(now)) {
                return Ok(Step::Send(frame));
            }
            self.reported = self.arrived.take().or_else(|| self.tidy());
            if self.reported.is_some() {
                return Ok(Step::Done);
            }
            let Some(frame) = next_frame(input) else { break };
            self.urgent = self.claim.receive(frame, &self.config.node);
            if self.claim.deadline().is_none() {
                self.receive(now, frame);
            }
        }
        let deadline = self.connections.deadline().min(self.responses.deadline());
        Ok(Step::Wait(self.claim.deadline().unwrap_or(deadline)))
    }
}
