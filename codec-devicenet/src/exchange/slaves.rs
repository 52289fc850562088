//! What a master knows of each slave: its body format, and the responses that it may still send.
//!
//! A slave answers in order, so once a fence is answered, all older responses have come or are lost.
//! Fences are repeated, and the answer to an old one must not pass for the answer to a new one. So
//! there are two, and each is repeated until it is answered and then gives way to the other.
//!
//! `codec_core::turn::Standing` does this for a device with one request open. A slave has two: an
//! explicit request and a poll.

use codec_core::{Fence, Instant};

use super::Config;
use crate::{
    frame::{CanFrame, Explicit, Header, Id, Mac, Part},
    message::{BAD_CHOICE, BodyFormat, OTHER_MASTER, Response, Service, WRONG_PORT},
};

/// Both fences go to the unconnected port, which answers even a master that has no connection.
/// This one reads the vendor ID, and is refused as being on the wrong port.
const READ_VENDOR: &[u8] = &[Service::GET_ATTRIBUTE_SINGLE.0, 1, 1, 1];

/// The other fence allocates no connection, and is refused as a bad choice or another master's.
const fn allocate_nothing(master: Mac) -> [u8; 5] {
    [Service::ALLOCATE.0, 3, 1, 0, master.get()]
}

// A response of this kind may still come.
const OWES_XID_0: u8 = 0x01;
const OWES_XID_1: u8 = 0x02;
const OWES_POLL: u8 = 0x04;
const OWES_EXPLICIT: u8 = OWES_XID_0 | OWES_XID_1;
/// The next explicit request is to have the XID 1.
const NEXT_XID: u8 = 0x08;
/// A fence has been sent, and not answered.
const FENCING: u8 = 0x10;
/// The answer to that fence will also show that no poll response is owed.
const FENCING_POLLS: u8 = 0x20;
// This fence was the last to be answered, and more answers to it may follow.
const PASSED_READ: u8 = 0x40;
const PASSED_ALLOCATE: u8 = 0x80;

/// What is asked of a slave.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Explicit { service: Service, is_allocation: bool, xid: bool },
    Poll { size: u16 },
}

impl Task {
    /// All responses that come on the same identifier as this one's.
    fn rivals(self) -> u8 {
        match self {
            Self::Explicit { .. } => OWES_EXPLICIT,
            Self::Poll { .. } => OWES_POLL,
        }
    }

    fn response(self) -> u8 {
        match self {
            Self::Explicit { xid: false, .. } => OWES_XID_0,
            Self::Explicit { xid: true, .. } => OWES_XID_1,
            Self::Poll { .. } => OWES_POLL,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slave {
    pub format: BodyFormat,
    flags: u8,
}

impl Slave {
    fn has(self, any: u8) -> bool {
        self.flags & any != 0
    }

    fn change(&mut self, clear: u8, set: u8) {
        self.flags = self.flags & !clear | set;
    }

    /// The XID for a request that is about to leave.
    pub fn xid(self, is_allocation: bool, config: &Config) -> bool {
        // An allocation whose answer is ignored cannot be repeated, so it takes no chances.
        if config.alternate_xid {
            self.has(NEXT_XID)
        } else {
            !is_allocation && self.has(NEXT_XID | OWES_XID_0) && !self.has(OWES_XID_1)
        }
    }

    /// Whether a response that is owed would pass for that of `task`.
    fn could_mislead(self, task: Task, config: &Config) -> bool {
        let Task::Explicit { is_allocation, .. } = task else { return self.has(OWES_POLL) };
        self.has(match self.xid(is_allocation, config) {
            true => OWES_XID_1,
            false if config.alternate_xid => OWES_XID_0,
            // A slave that does not echo the XID answers everything with 0.
            false => OWES_EXPLICIT,
        })
    }

    /// Notes that a frame of `task` has left.
    pub fn asked(&mut self, task: Task) {
        match task {
            Task::Explicit { xid: false, .. } => self.change(0, OWES_XID_0 | NEXT_XID),
            Task::Explicit { xid: true, .. } => self.change(NEXT_XID, OWES_XID_1),
            Task::Poll { .. } => self.change(FENCING_POLLS, OWES_POLL),
        }
    }

    /// Notes that `task` has its response.
    pub fn answered(&mut self, task: Task, config: &Config) {
        if matches!(task, Task::Explicit { .. }) {
            let follows_all_fences = self.has(task.response()) && !self.has(FENCING);
            if follows_all_fences {
                self.change(PASSED_READ | PASSED_ALLOCATE, 0);
            }
            if !config.alternate_xid {
                self.change(NEXT_XID, 0);
            }
        }
        self.change(task.response(), 0);
    }

    pub fn needs_fence(self, task: Task) -> bool {
        self.has(match task {
            // The refusal of an allocation looks like the answer to the second fence.
            Task::Explicit { is_allocation: true, .. } => OWES_EXPLICIT | FENCING | PASSED_ALLOCATE,
            Task::Explicit { .. } => OWES_EXPLICIT | FENCING,
            Task::Poll { .. } => OWES_POLL,
        })
    }

    pub fn is_fencing(self) -> bool {
        self.has(FENCING)
    }

    /// The fence to send to this slave, which is `mac`.
    pub fn fence(&mut self, mac: Mac, master: Mac) -> Option<CanFrame> {
        // An owed refusal may pass for the fence's answer, and it can be older than the last poll.
        let covers_polls = !self.has(FENCING | OWES_EXPLICIT);
        self.change(0, if covers_polls { FENCING | FENCING_POLLS } else { FENCING });
        let allocate = allocate_nothing(master);
        let body = if self.has(PASSED_READ) { &allocate } else { READ_VENDOR };
        let header = Header { xid: false, mac: master };
        Explicit { header, part: Part::Whole(body) }.to_can(Id::unconnected_request(mac))
    }

    /// Whether `response` answers a fence, and so no request.
    pub fn takes(&mut self, response: &Response<'_>) -> bool {
        let passed = match response {
            Response::Error { additional: WRONG_PORT, .. } => PASSED_READ,
            Response::Error { additional: OTHER_MASTER | BAD_CHOICE, .. } => PASSED_ALLOCATE,
            _ => return false,
        };
        let awaited = if self.has(PASSED_READ) { PASSED_ALLOCATE } else { PASSED_READ };
        if self.is_fencing() && passed == awaited {
            let polls = if self.has(FENCING_POLLS) { OWES_POLL } else { 0 };
            self.flags = self.flags & (NEXT_XID | OWES_POLL) & !polls | passed;
        }
        self.has(passed)
    }
}

#[derive(Clone, Debug)]
// The table goes last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub(super) struct Slaves {
    /// When no failed explicit request can be answered any more, by any slave.
    requests_settle: Instant,
    /// The same for polls.
    polls_settle: Instant,
    slaves: [Slave; 64],
}

impl Slaves {
    pub const fn new() -> Self {
        let slave = Slave { format: BodyFormat::CLASS_8_INSTANCE_8, flags: 0 };
        Self { requests_settle: Instant::ZERO, polls_settle: Instant::ZERO, slaves: [slave; 64] }
    }

    #[expect(clippy::indexing_slicing, reason = "the index has six bits")]
    pub fn get(&mut self, mac: Mac) -> &mut Slave {
        &mut self.slaves[usize::from(mac.get() & 0x3F)]
    }

    /// Notes that the response to `task` may come until `settled`.
    pub fn unanswered(&mut self, mac: Mac, task: Task, settled: Instant) {
        self.get(mac).asked(task);
        let latest = self.settles(task);
        *latest = settled.max(*latest);
    }

    /// When `task` may leave, or its fence.
    pub fn admit(&mut self, now: Instant, mac: Mac, task: Task, config: &Config) -> Instant {
        let (settled, slave) = (*self.settles(task), self.get(mac));
        match config.fence {
            Fence::Off if !slave.has(task.rivals()) => {}
            Fence::Off if now >= settled => {
                self.slaves.iter_mut().for_each(|slave| slave.change(task.rivals(), 0));
            }
            Fence::Off if slave.could_mislead(task, config) => return settled,
            Fence::Always if task.rivals() == OWES_POLL => slave.asked(task),
            Fence::Always => slave.change(0, OWES_XID_0),
            _ => {}
        }
        now
    }

    /// Notes that `task` has waited for as long as [`Self::admit`] said.
    pub fn waited(&mut self, now: Instant, mac: Mac, task: Task, config: &Config) {
        self.admit(now, mac, task, config);
        let slave = self.get(mac);
        if slave.could_mislead(task, config) {
            slave.change(task.rivals(), 0);
        }
    }

    fn settles(&mut self, task: Task) -> &mut Instant {
        match task {
            Task::Explicit { .. } => &mut self.requests_settle,
            Task::Poll { .. } => &mut self.polls_settle,
        }
    }
}
