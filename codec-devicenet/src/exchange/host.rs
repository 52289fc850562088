//! The master.

use codec_core::{Instant, Step};

use super::{
    Config, Exchange, MAX_MESSAGE, Progress, Reassembler,
    claim::Claim,
    next_frame,
    reassembler::ack_status,
    sender::{Sender, explicit_frame},
};
use crate::{
    Error, ErrorKind,
    frame::{CanFrame, Explicit, Fragment, Frame, Header, Id, Mac, Part},
    message::{BodyFormat, Request, Response, Service},
};

/// A master of the predefined connection set, with one request or poll open at a time.
///
/// The first [`poll`](Exchange::poll)s claim its MAC ID, which takes two seconds; a request that
/// is started before then waits. With nothing started, `poll` objects to other nodes' claims to the
/// MAC ID and is done.
///
/// A slave drops a connection that stays silent for four times its expected packet rate, which for
/// the explicit one is 10 s at first. Keep it busy, or set [`Request::expected_packet_rate`].
#[derive(Clone, Debug)]
// The buffers go last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub struct Host {
    state: State,
    slave: Mac,
    task: Task,
    /// The most that has been held of the response. Only a fragment beyond it earns more time.
    longest: usize,
    deadline: Instant,
    /// What goes out before anything else: an ack or an objection.
    urgent: Option<CanFrame>,
    /// Reported once `urgent` has gone.
    failure: Option<Error>,
    config: Config,
    claim: Claim,
    receiver: Reassembler<MAX_MESSAGE>,
    sender: Sender<MAX_MESSAGE>,
    slaves: [Slave; 64],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Sending,
    Waiting,
    Replied,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Explicit { header: Header, service: Service, allocates: bool },
    Poll { size: usize },
}

#[derive(Clone, Copy, Debug)]
struct Slave {
    format: BodyFormat,
    next_xid: bool,
}

impl Slave {
    const NEW: Self = Self { format: BodyFormat::CLASS_8_INSTANCE_8, next_xid: false };
}

impl Host {
    /// A master that has yet to claim its MAC ID.
    #[inline]
    pub const fn new(config: Config) -> Self {
        Self {
            state: State::Idle,
            slave: config.mac,
            task: Task::Poll { size: 0 },
            longest: 0,
            deadline: Instant::ZERO,
            urgent: None,
            failure: None,
            config,
            claim: Claim::new(),
            receiver: Reassembler::new(),
            sender: Sender::new(Id::poll(config.mac)),
            slaves: [Slave::NEW; 64],
        }
    }

    /// Starts an explicit request, and gives up whatever was open.
    ///
    /// Allocate and Release go to the slave's unconnected port. Other requests use the body format
    /// that the slave named in its answer to Allocate.
    #[inline]
    pub fn start(&mut self, slave: Mac, request: &Request<impl AsRef<[u8]>>) -> Result<(), Error> {
        self.start_explicit(slave, &request.borrowed())
    }

    /// Starts a poll, and gives up whatever was open.
    ///
    /// `output` is the whole assembly that the slave consumes, and `response_size` the size of the
    /// one that it produces. Either travels in fragments if it is above 8 bytes.
    ///
    /// A poll response has no XID, so one that comes after its timeout and after the next poll has
    /// gone out is taken for the answer to that poll.
    pub fn start_poll(
        &mut self,
        slave: Mac,
        output: &[u8],
        response_size: usize,
    ) -> Result<(), Error> {
        self.prepare(slave)?;
        if response_size > MAX_MESSAGE {
            let error = Error::new(ErrorKind::Overflow);
            return Err(error.with_expected(MAX_MESSAGE).with_found(response_size));
        }
        self.sender.start_io(Id::poll(slave), output)?;
        (self.task, self.state) = (Task::Poll { size: response_size }, State::Sending);
        Ok(())
    }

    /// The response to the request, once `poll` is done.
    pub fn reply(&self) -> Result<Response<'_>, Error> {
        match (self.state, self.task, self.receiver.message()) {
            (State::Replied, Task::Explicit { .. }, Some(body)) => Response::decode(body),
            _ => Err(ErrorKind::OutOfTurn.into()),
        }
    }

    /// The assembly that answered the poll, once `poll` is done.
    pub fn poll_reply(&self) -> Result<&[u8], Error> {
        match (self.state, self.task, self.receiver.message()) {
            (State::Replied, Task::Poll { .. }, Some(data)) => Ok(data),
            _ => Err(ErrorKind::OutOfTurn.into()),
        }
    }

    fn prepare(&mut self, slave: Mac) -> Result<(), Error> {
        (self.state, self.slave, self.longest, self.failure) = (State::Idle, slave, 0, None);
        self.receiver.clear();
        if slave == self.config.mac {
            return Err(Error::new(ErrorKind::DuplicateMac).with_found(slave.get()));
        }
        Ok(())
    }

    fn start_explicit(&mut self, slave: Mac, request: &Request<&[u8]>) -> Result<(), Error> {
        self.prepare(slave)?;
        let known = self.slaves.get_mut(usize::from(slave.get())).ok_or(ErrorKind::Mac)?;
        let (id, format) = if request.is_allocation() {
            (Id::unconnected_request(slave), BodyFormat::CLASS_8_INSTANCE_8)
        } else {
            (Id::explicit_request(slave), known.format)
        };
        // An allocation whose answer is ignored cannot be repeated, so it takes no chances.
        let may_flip = self.config.alternate_xid || !request.is_allocation();
        let header = Header { xid: known.next_xid && may_flip, mac: self.config.mac };
        self.sender.start(id, Some(header), |buffer| request.encode(format, buffer))?;
        known.next_xid = !header.xid;
        let service = request.service;
        let allocates = request.is_allocation() && service == Service::ALLOCATE;
        (self.task, self.state) = (Task::Explicit { header, service, allocates }, State::Sending);
        Ok(())
    }

    fn is_open(&self) -> bool {
        matches!(self.state, State::Sending | State::Waiting)
    }

    fn fail(&mut self, error: Error) {
        (self.state, self.failure) = (State::Idle, Some(error));
    }

    fn receive(&mut self, now: Instant, frame: &CanFrame) -> Result<(), Error> {
        match (self.task, frame.data()) {
            (Task::Explicit { header, service, allocates }, data @ &[first, ..])
                if frame.id() == Id::explicit_response(self.slave)
                    && Header::from_byte(first) == header =>
            {
                self.receive_explicit(now, data, service)?;
                if self.state == State::Replied {
                    self.learn(allocates)?;
                }
                Ok(())
            }
            (Task::Poll { size }, data)
                if frame.id() == Id::poll_response(self.slave) && self.sender.is_idle() =>
            {
                self.receive_io(data, size)
            }
            _ => Ok(()),
        }
    }

    fn receive_explicit(&mut self, now: Instant, data: &[u8], asked: Service) -> Result<(), Error> {
        // The response also stands in for a lost ack of the last fragment.
        let is_due = self.sender.has_sent_all();
        let Explicit { header, part } = match Explicit::decode_with(data, self.config.tolerances) {
            Ok(explicit) => explicit,
            Err(error) => return if is_due { Err(error) } else { Ok(()) },
        };
        match part {
            Part::Ack(count, status) => return self.sender.ack(header, count, status),
            // A heartbeat, say. It must not disturb the fragments of the response.
            Part::Whole(body) if !is_due || !Response::decode(body)?.answers(asked) => {
                return Ok(());
            }
            Part::Whole(body) => _ = self.receiver.store(body)?,
            Part::Fragment(fragment) if is_due => self.receive_fragment(now, header, &fragment)?,
            Part::Fragment(_) => return Ok(()),
        }
        if let Some(body) = self.receiver.message() {
            if Response::decode(body)?.answers(asked) {
                self.state = State::Replied;
            }
        }
        Ok(())
    }

    fn receive_fragment(
        &mut self,
        now: Instant,
        header: Header,
        fragment: &Fragment<'_>,
    ) -> Result<(), Error> {
        let result = self.receiver.explicit(header, fragment);
        self.urgent = ack_status(fragment, &result).and_then(|status| {
            let ack = Part::Ack(fragment.count, status);
            explicit_frame(Id::explicit_request(self.slave), header, ack)
        });
        if unless_stray(result)?.is_some() && self.receiver.len() > self.longest {
            self.longest = self.receiver.len();
            self.wait(now);
        }
        Ok(())
    }

    fn receive_io(&mut self, data: &[u8], size: usize) -> Result<(), Error> {
        // An empty frame is no fragment on any connection: the slave is idle.
        unless_stray(if size > Frame::MAX_LEN && !data.is_empty() {
            self.receiver.io(&Fragment::decode(data)?)
        } else {
            self.receiver.store(data)
        })?;
        match self.receiver.message().map(<[u8]>::len) {
            None => {}
            Some(len) if len == size => self.state = State::Replied,
            Some(len) => {
                return Err(Error::new(ErrorKind::IoSize).with_expected(size).with_found(len));
            }
        }
        Ok(())
    }

    /// Notes what the response means for the next request to this slave.
    fn learn(&mut self, allocates: bool) -> Result<(), Error> {
        let slave = self.slaves.get_mut(usize::from(self.slave.get())).ok_or(ErrorKind::Mac)?;
        slave.next_xid &= self.config.alternate_xid;
        if let Some(body) = self.receiver.message().filter(|_| allocates) {
            if let Response::Success { data, .. } = Response::decode(body)? {
                slave.format = BodyFormat::from_byte(*data.first().ok_or(ErrorKind::TooShort)?);
            }
        }
        Ok(())
    }

    fn wait(&mut self, now: Instant) {
        let timeout = match self.task {
            Task::Explicit { .. } => self.config.response_timeout,
            Task::Poll { .. } => self.config.poll_timeout,
        };
        self.sender.stop();
        (self.state, self.deadline) = (State::Waiting, now + timeout);
    }

    /// The next step of the open request, now that all input is used.
    fn proceed(&mut self, now: Instant) -> Result<Step<CanFrame>, Error> {
        if self.state == State::Sending {
            let frame = self.sender.poll(now, self.config.ack_wait)?;
            self.deadline = self.sender.deadline();
            if self.sender.is_idle() {
                self.wait(now);
            }
            if let Some(frame) = frame {
                return Ok(Step::Send(frame));
            }
        }
        if now < self.deadline {
            Ok(Step::Wait(self.deadline))
        } else {
            Err(ErrorKind::Timeout.into())
        }
    }
}

/// The tail of an earlier message is no fault of the one that is awaited.
fn unless_stray(result: Result<Progress, Error>) -> Result<Option<Progress>, Error> {
    match result {
        Err(error) if error.kind() == ErrorKind::NoFirst => Ok(None),
        other => other.map(Some),
    }
}

impl Exchange for Host {
    fn poll(&mut self, now: Instant, input: &mut &[CanFrame]) -> Result<Step<CanFrame>, Error> {
        loop {
            if let Some(frame) = self.claim.poll(now, &self.config)?.or_else(|| self.urgent.take())
            {
                return Ok(Step::Send(frame));
            }
            if let Some(error) = self.failure.take() {
                return Err(error);
            }
            let Some(frame) = next_frame(input) else { break };
            self.urgent = self.claim.receive(frame, &self.config);
            if self.is_open() {
                self.receive(now, frame).unwrap_or_else(|error| self.fail(error));
            }
        }
        match self.claim.deadline() {
            Some(deadline) => Ok(Step::Wait(deadline)),
            None if self.is_open() => self.proceed(now).inspect_err(|_| self.state = State::Idle),
            None => Ok(Step::Done),
        }
    }
}
