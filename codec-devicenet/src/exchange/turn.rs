//! One explicit request or poll of a master, from its start to its response.

use codec_core::{Duration, Fence, Instant, Step, turn::settle};

use super::{
    Config, Reassembler,
    reassembler::ack_status,
    sender::Sender,
    slaves::{Slaves, Task},
};
use crate::{
    Error, ErrorKind,
    frame::{CanFrame, Explicit, Fragment, Header, Id, Mac, Part},
    message::{BodyFormat, Request, Response, Service},
};

/// Frames that are queued go in before a request leaves, but a bus that is never quiet must not hold
/// it for ever. It gives way to this many `poll`s with input, which is more than an adapter queues.
const MOST_DEFERRALS: u16 = 1000;

/// What all turns of one master share.
#[derive(Clone, Debug)]
// The table goes last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub(super) struct Master {
    /// What goes out before anything else: an ack or an objection.
    pub urgent: Option<CanFrame>,
    pub config: Config,
    slaves: Slaves,
}

impl Master {
    pub const fn new(config: Config) -> Self {
        Self { urgent: None, config, slaves: Slaves::new() }
    }

    /// Whether `frame` answers a fence, and so no request.
    pub fn takes_for_fence(&mut self, frame: &CanFrame) -> bool {
        let (slave, own) = (frame.id().group_2_mac(), Header { xid: false, mac: self.config.mac });
        frame.id() == Id::explicit_response(slave)
            && frame.data().split_first().is_some_and(|(&header, body)| {
                header == own.byte()
                    && Response::decode(body).is_ok_and(|body| self.slaves.get(slave).takes(&body))
            })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    /// It has ended with a response, and the caller knows.
    Replied,
    Starting,
    /// An older response may come until the deadline.
    Holding,
    Fencing,
    Sending,
    Waiting,
    /// It has ended with a response, and the caller is yet to be told.
    Answered,
    /// It has ended with `fault`, and the caller is yet to be told.
    Failed,
}

#[derive(Clone, Debug)]
// The buffers go last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub(super) struct Turn<const N: usize> {
    state: State,
    slave: Mac,
    task: Task,
    deferrals: u16,
    /// The most that has been held of the response. Only a fragment beyond it earns more time.
    longest: usize,
    /// The error to give if no sound response comes.
    fault: Error,
    deadline: Instant,
    receiver: Reassembler<N>,
    sender: Sender<N>,
}

impl<const N: usize> Turn<N> {
    #[inline]
    pub const fn new(slave: Mac) -> Self {
        Self {
            state: State::Idle,
            slave,
            task: Task::Poll { size: 0 },
            deferrals: 0,
            longest: 0,
            deadline: Instant::ZERO,
            fault: Error::new(ErrorKind::Timeout),
            receiver: Reassembler::new(),
            sender: Sender::new(Id::poll(slave)),
        }
    }

    pub fn start(
        &mut self,
        master: &mut Master,
        slave: Mac,
        request: &Request<&[u8]>,
    ) -> Result<(), Error> {
        self.prepare(master, slave)?;
        let is_allocation = request.is_allocation();
        let (id, format) = if is_allocation {
            (Id::unconnected_request(slave), BodyFormat::CLASS_8_INSTANCE_8)
        } else {
            (Id::explicit_request(slave), master.slaves.get(slave).format)
        };
        self.sender.start(id, None, |buffer| request.encode(format, buffer))?;
        self.task = Task::Explicit { service: request.service, is_allocation, xid: false };
        self.state = State::Starting;
        Ok(())
    }

    pub fn start_poll(
        &mut self,
        master: &mut Master,
        slave: Mac,
        output: &[u8],
        response_size: usize,
    ) -> Result<(), Error> {
        self.prepare(master, slave)?;
        let size = Self::fit(response_size)?;
        self.sender.start_io(Id::poll(slave), output)?;
        (self.task, self.state) = (Task::Poll { size }, State::Starting);
        Ok(())
    }

    /// Refuses an assembly that is longer than the buffers.
    pub fn fit(size: usize) -> Result<u16, Error> {
        let overflow = || Error::new(ErrorKind::Overflow).with_expected(N).with_found(size);
        u16::try_from(size).ok().filter(|_| size <= N).ok_or_else(overflow)
    }

    /// Whether the caller is yet to be told of its end.
    pub fn is_open(&self) -> bool {
        !matches!(self.state, State::Idle | State::Replied)
    }

    /// Gives it up, unless some of it has left.
    pub fn withdraw(&mut self) {
        if matches!(self.state, State::Starting | State::Holding | State::Fencing) {
            self.state = State::Idle;
        }
    }

    /// The response, if there is one and it is of the kind that the caller expects.
    pub fn reply(&self, to_poll: bool) -> Result<&[u8], Error> {
        let has_reply = matches!(self.state, State::Answered | State::Replied)
            && to_poll == matches!(self.task, Task::Poll { .. });
        self.receiver.message().filter(|_| has_reply).ok_or(ErrorKind::OutOfTurn.into())
    }

    /// Takes any frame of the bus.
    pub fn receive(&mut self, master: &mut Master, now: Instant, frame: &CanFrame) {
        let result = match self.task {
            _ if !self.is_on_the_bus() => return,
            Task::Explicit { service, is_allocation, xid }
                if frame.id() == Id::explicit_response(self.slave) =>
            {
                let header = Header { xid, mac: master.config.mac };
                if frame.data().first().map(|&byte| Header::from_byte(byte)) != Some(header) {
                    return;
                }
                self.receive_explicit(master, now, frame.data())
                    .and_then(|()| self.accept(master, service, is_allocation))
            }
            Task::Poll { size }
                if frame.id() == Id::poll_response(self.slave) && self.sender.is_idle() =>
            {
                self.receive_io(master, frame.data(), size.into())
            }
            _ => return,
        };
        let Err(error) = result else { return };
        match error.kind() {
            // The tail of an earlier message is no fault of the one that is awaited.
            ErrorKind::NoFirst => {}
            ErrorKind::FragmentRefused | ErrorKind::Overflow => self.fail(master, error),
            // The true response may follow a damaged one.
            _ if self.sender.has_sent_all() => self.fault = error,
            _ => {}
        }
    }

    /// The next step, now that all input is used. If there `was_input`, more may be queued behind it.
    pub fn proceed(
        &mut self,
        master: &mut Master,
        now: Instant,
        was_input: bool,
    ) -> Result<Step<CanFrame>, Error> {
        if self.state == State::Starting {
            self.deadline = master.slaves.admit(now, self.slave, self.task, &master.config);
            (self.state, self.deferrals) = (State::Holding, 0);
        }
        if matches!(self.state, State::Holding | State::Fencing) {
            if let Some(step) = self.get_in_step(master, now, was_input) {
                return Ok(step);
            }
        }
        if self.state == State::Sending {
            match self.sender.poll(now, master.config.ack_wait) {
                Ok(Some(frame)) => {
                    master.slaves.get(self.slave).asked(self.task);
                    self.allow_time(now, &master.config);
                    return Ok(Step::Send(frame));
                }
                Ok(None) if self.sender.is_idle() => self.allow_time(now, &master.config),
                Ok(None) => return Ok(Step::Wait(self.sender.deadline())),
                Err(error) => self.fail(master, error),
            }
        }
        match self.state {
            State::Waiting | State::Fencing if now < self.deadline => Ok(Step::Wait(self.deadline)),
            State::Waiting | State::Fencing | State::Failed => {
                let is_cut_off = self.state == State::Waiting && self.receiver.is_partial();
                self.give_up(master);
                let cut_off = Error::new(ErrorKind::TooShort).with_found(self.receiver.len());
                Err(if is_cut_off { cut_off } else { self.fault })
            }
            State::Answered => {
                self.state = State::Replied;
                Ok(Step::Done)
            }
            _ => Ok(Step::Done),
        }
    }

    fn prepare(&mut self, master: &mut Master, slave: Mac) -> Result<(), Error> {
        self.give_up(master);
        (self.slave, self.longest, self.fault) = (slave, 0, ErrorKind::Timeout.into());
        self.receiver.clear();
        if slave == master.config.mac {
            return Err(Error::new(ErrorKind::DuplicateMac).with_found(slave.get()));
        }
        Ok(())
    }

    fn is_on_the_bus(&self) -> bool {
        matches!(self.state, State::Sending | State::Waiting)
    }

    fn timeout(&self, config: &Config) -> Duration {
        match self.task {
            Task::Explicit { .. } => config.response_timeout,
            Task::Poll { .. } => config.poll_timeout,
        }
    }

    /// Starts the time for the response again.
    fn allow_time(&mut self, now: Instant, config: &Config) {
        self.deadline = now + self.timeout(config);
        if self.sender.is_idle() {
            self.state = State::Waiting;
        }
    }

    fn give_up(&mut self, master: &mut Master) {
        if self.is_on_the_bus() {
            let settle = settle(master.config.settle, self.timeout(&master.config));
            master.slaves.unanswered(self.slave, self.task, self.deadline + settle);
        }
        self.state = State::Idle;
    }

    fn fail(&mut self, master: &mut Master, error: Error) {
        self.give_up(master);
        (self.state, self.fault) = (State::Failed, error);
    }

    /// Goes on to `Sending` once no older response can pass for this one's.
    fn get_in_step(
        &mut self,
        Master { slaves, config, .. }: &mut Master,
        now: Instant,
        was_input: bool,
    ) -> Option<Step<CanFrame>> {
        if self.state == State::Holding {
            if now < self.deadline {
                return Some(Step::Wait(self.deadline));
            }
            if was_input && self.deferrals < MOST_DEFERRALS {
                self.deferrals = self.deferrals.wrapping_add(1);
                return Some(Step::Wait(now));
            }
        }
        if config.fence == Fence::Off {
            slaves.waited(now, self.slave, self.task, config);
        }
        let slave = slaves.get(self.slave);
        if config.fence != Fence::Off && slave.needs_fence(self.task) {
            if self.state == State::Holding {
                (self.state, self.deadline) = (State::Fencing, now + self.timeout(config));
            } else if slave.is_fencing() {
                return None;
            }
            return slave.fence(self.slave, config.mac).map(Step::Send);
        }
        if let Task::Explicit { is_allocation, xid, .. } = &mut self.task {
            *xid = slave.xid(*is_allocation, config);
            self.sender.set_header(Header { xid: *xid, mac: config.mac });
        }
        self.state = State::Sending;
        None
    }

    fn receive_explicit(
        &mut self,
        master: &mut Master,
        now: Instant,
        data: &[u8],
    ) -> Result<(), Error> {
        let Explicit { header, part } = Explicit::decode_with(data, master.config.tolerances)?;
        match (part, self.task) {
            (Part::Ack(count, status), _) => self.sender.ack(header, count, status),
            // Once all is sent, the response also stands in for a lost ack of the last fragment.
            _ if !self.sender.has_sent_all() => Ok(()),
            (Part::Fragment(fragment), _) => self.receive_fragment(master, now, header, &fragment),
            (Part::Whole(body), Task::Explicit { service, .. })
                if Response::decode(body)?.answers(service) =>
            {
                self.receiver.store(body).map(drop)
            }
            // A heartbeat, say. It must not disturb the fragments of the response.
            (Part::Whole(_), _) => Ok(()),
        }
    }

    fn receive_fragment(
        &mut self,
        master: &mut Master,
        now: Instant,
        header: Header,
        fragment: &Fragment<'_>,
    ) -> Result<(), Error> {
        let result = self.receiver.explicit(header, fragment);
        master.urgent = ack_status(fragment, &result).and_then(|status| {
            let part = Part::Ack(fragment.count, status);
            Explicit { header, part }.to_can(Id::explicit_request(self.slave))
        });
        result?;
        if self.receiver.len() > self.longest {
            self.longest = self.receiver.len();
            self.sender.stop();
            self.allow_time(now, &master.config);
        }
        Ok(())
    }

    /// Ends the turn if the message that is held is the response.
    fn accept(
        &mut self,
        master: &mut Master,
        asked: Service,
        is_allocation: bool,
    ) -> Result<(), Error> {
        let Some(body) = self.receiver.message() else { return Ok(()) };
        match Response::decode(body)? {
            response if !response.answers(asked) => return Ok(()),
            Response::Success { service: Service::ALLOCATE, data } if is_allocation => {
                let format = *data.first().ok_or(ErrorKind::TooShort)?;
                master.slaves.get(self.slave).format = BodyFormat::from_byte(format);
            }
            _ => {}
        }
        self.answered(master);
        Ok(())
    }

    fn receive_io(&mut self, master: &mut Master, data: &[u8], size: usize) -> Result<(), Error> {
        self.receiver.io_frame(data, size)?;
        let Some(len) = self.receiver.message().map(<[u8]>::len) else { return Ok(()) };
        let wrong_size = || Error::new(ErrorKind::IoSize).with_expected(size).with_found(len);
        if len != size && !data.is_empty() {
            return Err(wrong_size());
        }
        self.answered(master);
        // An idle slave answers with an empty frame. It has no value, and owes none.
        if len != size {
            self.fail(master, wrong_size());
        }
        Ok(())
    }

    fn answered(&mut self, master: &mut Master) {
        master.slaves.get(self.slave).answered(self.task, &master.config);
        self.state = State::Answered;
    }
}
