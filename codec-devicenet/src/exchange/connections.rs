//! A slave's explicit and poll connections: who owns them, their states and their watchdogs.

use codec_core::{Duration, Instant};

use super::DeviceConfig;
use crate::{
    ErrorKind, Mac,
    message::{
        Allocation, BAD_CHOICE, Choice, Connection, ConnectionState, OTHER_MASTER, Path, Request,
        Response, Service, Status, TimeoutAction, WRONG_PORT,
    },
};

const STATE: u8 = 1;
const PRODUCED_SIZE: u8 = 7;
const CONSUMED_SIZE: u8 = 8;
const TIMEOUT_ACTION: u8 = 12;
const ALLOCATION_INFORMATION: Path = Path::attribute(3, 1, 5);
const NO_MASTER: u8 = 0xFF;

/// The least time that a poll connection waits for its first poll, while its master may still be
/// configuring other slaves. CIP calls it the pre-consumption time.
const FIRST_POLL_WAIT: Duration = Duration::from_millis(10_000);

/// What one of a slave's connections is like when it has just been allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ConnectionConfig {
    /// The bytes that the slave sends: the most on the explicit connection, exactly on the poll one.
    pub produced_size: u16,
    /// The bytes that it takes, likewise. Only a fragmented explicit request is held to it.
    pub consumed_size: u16,
    /// In milliseconds. The watchdog runs for four times as long, and for at least 10 s until the
    /// first poll. 0 turns it off.
    pub expected_packet_rate: u16,
    /// What becomes of the connection when the watchdog runs out.
    pub timeout_action: TimeoutAction,
}

codec_core::setters! {
    ConnectionConfig {
        with_produced_size(produced_size: u16);
        with_consumed_size(consumed_size: u16);
        with_expected_packet_rate(expected_packet_rate: u16);
        with_timeout_action(timeout_action: TimeoutAction);
    }
}

/// What the connections answer: up to two bytes, or a general and an additional code.
#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    Done,
    Byte(u8),
    Bytes([u8; 2]),
    Refused(Status, u8),
}

impl Answer {
    pub const fn refused(general: Status) -> Self {
        Self::Refused(general, Response::NO_ADDITIONAL)
    }

    pub fn response(&self, service: Service) -> Response<'_> {
        let data = match self {
            Self::Done => &[],
            Self::Byte(byte) => core::slice::from_ref(byte),
            Self::Bytes(bytes) => bytes,
            &Self::Refused(general, additional) => return Response::Error { general, additional },
        };
        Response::Success { service, data }
    }

    fn wrong_length(found: usize, expected: usize) -> Self {
        Self::refused(if found < expected {
            Status::NOT_ENOUGH_DATA
        } else {
            Status::TOO_MUCH_DATA
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub state: ConnectionState,
    pub config: ConnectionConfig,
    /// Whether a message has come since it was established.
    is_fed: bool,
    deadline: Instant,
}

impl Link {
    const fn new(state: ConnectionState, config: ConnectionConfig) -> Self {
        Self { state, config, is_fed: false, deadline: Instant::NEVER }
    }

    pub fn is_established(&self) -> bool {
        self.state == ConnectionState::ESTABLISHED
    }

    /// Notes that a message has come.
    pub fn feed(&mut self, now: Instant) {
        self.is_fed = true;
        self.establish(now);
    }

    /// Establishes the connection, if it is not yet, and starts its watchdog again.
    fn establish(&mut self, now: Instant) {
        self.state = ConnectionState::ESTABLISHED;
        let time =
            Duration::from_micros(u32::from(self.config.expected_packet_rate).wrapping_mul(4000));
        self.deadline = match time {
            Duration::ZERO => Instant::NEVER,
            _ if self.is_fed => now + time,
            _ => now + time.max(FIRST_POLL_WAIT),
        };
    }

    pub fn is_alive(&self) -> bool {
        !matches!(self.state, ConnectionState::NON_EXISTENT | ConnectionState::TIMED_OUT)
    }

    fn exists(&self) -> bool {
        self.state != ConnectionState::NON_EXISTENT
    }

    fn end(&mut self, state: ConnectionState) {
        (self.state, self.is_fed, self.deadline) = (state, false, Instant::NEVER);
    }

    /// Whether the watchdog has just run out.
    fn watch(&mut self, now: Instant) -> bool {
        if now < self.deadline || !self.is_established() {
            return false;
        }
        match self.config.timeout_action {
            TimeoutAction::RESET => self.establish(now),
            TimeoutAction::TIME_OUT => self.end(ConnectionState::TIMED_OUT),
            TimeoutAction::DEFERRED_DELETE => self.end(ConnectionState::DEFERRED_DELETE),
            _ => self.end(ConnectionState::NON_EXISTENT),
        }
        true
    }

    fn serve(&mut self, now: Instant, request: &Request<&[u8]>) -> Option<Answer> {
        if !self.exists() {
            return Some(Answer::refused(Status::OBJECT_DOES_NOT_EXIST));
        }
        let word = |number: u16| Answer::Bytes(number.to_le_bytes());
        let value = match request.path.attribute {
            Some(STATE) => Answer::Byte(self.state.0),
            Some(PRODUCED_SIZE) => word(self.config.produced_size),
            Some(CONSUMED_SIZE) => word(self.config.consumed_size),
            Some(Connection::EXPECTED_PACKET_RATE) => word(self.config.expected_packet_rate),
            Some(TIMEOUT_ACTION) => Answer::Byte(self.config.timeout_action.0),
            None if request.service == Service::RESET => return Some(self.reset(now)),
            _ => return None,
        };
        Some(match request.service {
            Service::SET_ATTRIBUTE_SINGLE => self.set(now, request.path, request.data),
            _ => read_only(request, value),
        })
    }

    fn reset(&mut self, now: Instant) -> Answer {
        if self.state == ConnectionState::CONFIGURING {
            return Answer::refused(Status::OBJECT_STATE_CONFLICT);
        }
        self.establish(now);
        Answer::Done
    }

    fn set(&mut self, now: Instant, path: Path, data: &[u8]) -> Answer {
        match (path.attribute, data) {
            (Some(Connection::EXPECTED_PACKET_RATE), _) if !self.is_alive() => {
                Answer::refused(Status::OBJECT_STATE_CONFLICT)
            }
            (Some(Connection::EXPECTED_PACKET_RATE), &[low, high]) => {
                self.config.expected_packet_rate = u16::from_le_bytes([low, high]);
                self.establish(now);
                Answer::Bytes([low, high])
            }
            (Some(Connection::EXPECTED_PACKET_RATE), _) => Answer::wrong_length(data.len(), 2),
            (Some(TIMEOUT_ACTION), &[action]) => {
                let is_explicit = Connection(path.instance) == Connection::EXPLICIT;
                let last =
                    if is_explicit { TimeoutAction::DEFERRED_DELETE } else { TimeoutAction::RESET };
                if action > last.0 {
                    return Answer::refused(Status::INVALID_ATTRIBUTE_VALUE);
                }
                self.config.timeout_action = TimeoutAction(action);
                Answer::Done
            }
            (Some(TIMEOUT_ACTION), _) => Answer::wrong_length(data.len(), 1),
            _ => Answer::refused(Status::ATTRIBUTE_NOT_SETTABLE),
        }
    }
}

fn read_only(request: &Request<&[u8]>, value: Answer) -> Answer {
    match (request.service, request.data) {
        (Service::GET_ATTRIBUTE_SINGLE, []) => value,
        (Service::GET_ATTRIBUTE_SINGLE, _) => Answer::refused(Status::TOO_MUCH_DATA),
        _ => Answer::refused(Status::ATTRIBUTE_NOT_SETTABLE),
    }
}

#[derive(Clone, Debug)]
pub(super) struct Connections {
    pub explicit: Link,
    pub poll: Link,
    /// The last master to allocate. It is the owner while a connection exists.
    allocator: Mac,
}

impl Connections {
    pub const fn new(config: &DeviceConfig) -> Self {
        Self {
            explicit: Link::new(ConnectionState::NON_EXISTENT, config.explicit),
            poll: Link::new(ConnectionState::NON_EXISTENT, config.poll),
            allocator: config.node.mac,
        }
    }

    pub fn master(&self) -> Option<Mac> {
        (self.choice(Link::exists) != Choice::NONE).then_some(self.allocator)
    }

    pub fn deadline(&self) -> Instant {
        self.explicit.deadline.min(self.poll.deadline)
    }

    /// Runs the watchdogs.
    pub fn watch(&mut self, now: Instant) {
        if self.explicit.watch(now) | self.poll.watch(now) {
            self.release(Choice::NONE);
        }
    }

    /// A master that is left with no established connection loses the others too.
    pub fn release(&mut self, choice: Choice) {
        let is_free = self.choice(Link::is_established).without(choice) == Choice::NONE;
        for (link, own) in [(&mut self.explicit, Choice::EXPLICIT), (&mut self.poll, Choice::POLL)]
        {
            if is_free || choice.contains(own) {
                link.end(ConnectionState::NON_EXISTENT);
            }
        }
    }

    /// Answers a request that came to the unconnected port.
    pub fn serve_unconnected(
        &mut self,
        now: Instant,
        request: &Request<&[u8]>,
        config: &DeviceConfig,
    ) -> Answer {
        let result = match Allocation::from_request(request) {
            Ok(Some(Allocation::Allocate(choice, master))) => {
                self.allocate(now, choice, master, config).map(|()| Answer::Byte(config.format.0))
            }
            Ok(Some(Allocation::Release(choice))) => self.give_back(choice).map(|()| Answer::Done),
            Ok(None) => Err(Answer::Refused(Status::RESOURCE_UNAVAILABLE, WRONG_PORT)),
            Err(error) => Err(Answer::refused(match error.kind() {
                ErrorKind::TooShort => Status::NOT_ENOUGH_DATA,
                ErrorKind::TooLong => Status::TOO_MUCH_DATA,
                _ => Status::INVALID_PARAMETER,
            })),
        };
        result.unwrap_or_else(|refusal| refusal)
    }

    /// Answers a request on the explicit connection, unless it is one for the application.
    pub fn serve(
        &mut self,
        now: Instant,
        request: &Request<&[u8]>,
        config: &DeviceConfig,
    ) -> Option<Answer> {
        match (request.path.class, Connection(request.path.instance)) {
            (Connection::CLASS, Connection::EXPLICIT) => self.explicit.serve(now, request),
            (Connection::CLASS, Connection::POLL) => self.poll.serve(now, request),
            _ if request.is_allocation() => Some(self.serve_unconnected(now, request, config)),
            _ if request.path == ALLOCATION_INFORMATION => {
                let master = self.master().map_or(NO_MASTER, Mac::get);
                Some(read_only(request, Answer::Bytes([self.choice(Link::exists).0, master])))
            }
            _ => None,
        }
    }

    fn choice(&self, test: fn(&Link) -> bool) -> Choice {
        let bit = |link, choice| if test(link) { choice } else { Choice::NONE };
        bit(&self.explicit, Choice::EXPLICIT) | bit(&self.poll, Choice::POLL)
    }

    fn allocate(
        &mut self,
        now: Instant,
        choice: Choice,
        master: Mac,
        config: &DeviceConfig,
    ) -> Result<(), Answer> {
        if self.master().is_some_and(|owner| owner != master) {
            return Err(Answer::Refused(Status::OBJECT_STATE_CONFLICT, OTHER_MASTER));
        }
        let is_periodic =
            choice.contains(Choice::CHANGE_OF_STATE) || choice.contains(Choice::CYCLIC);
        refuse_if(
            choice.contains(Choice::SUPPRESS_ACKS) && !is_periodic,
            Status::INVALID_ATTRIBUTE_VALUE,
        )?;
        check_supported(choice)?;
        // A connection that has timed out may be allocated afresh.
        let held = self.choice(Link::is_alive);
        refuse_if(!(choice | held).contains(Choice::EXPLICIT), Status::INVALID_ATTRIBUTE_VALUE)?;
        refuse_if(choice.without(held) != choice, Status::ALREADY_IN_STATE)?;
        self.allocator = master;
        if choice.contains(Choice::EXPLICIT) {
            self.explicit.config = config.explicit;
            self.explicit.feed(now);
        }
        if choice.contains(Choice::POLL) {
            self.poll = Link::new(ConnectionState::CONFIGURING, config.poll);
        }
        Ok(())
    }

    fn give_back(&mut self, choice: Choice) -> Result<(), Answer> {
        check_supported(choice)?;
        refuse_if(!self.choice(Link::exists).contains(choice), Status::ALREADY_IN_STATE)?;
        self.release(choice);
        Ok(())
    }
}

fn check_supported(choice: Choice) -> Result<(), Answer> {
    refuse_if(choice == Choice::NONE, Status::INVALID_ATTRIBUTE_VALUE)?;
    refuse_if(!(Choice::EXPLICIT | Choice::POLL).contains(choice), Status::RESOURCE_UNAVAILABLE)
}

fn refuse_if(is_wrong: bool, general: Status) -> Result<(), Answer> {
    if is_wrong { Err(Answer::Refused(general, BAD_CHOICE)) } else { Ok(()) }
}
