//! A slave that is polled at an interval, beside the host's own requests.

use codec_core::{Duration, Instant, Step, writer::copy};

use super::{
    Device,
    turn::{Master, Turn},
};
use crate::{CanFrame, Error, Mac, frame::Id};

type PollTurn = Turn<{ Device::MAX_IO }>;

/// Polls one slave over and over, while [`Host::poll_with`](super::Host::poll_with) runs it.
///
/// It waits for no other slave and for no explicit request, so the slave's watchdog stays fed. The
/// host must first allocate the poll connection and set its packet rate. Give a slave one `Poller`,
/// and no [`start_poll`](super::Host::start_poll) beside it.
///
/// ```
/// use codec_devicenet::{CanFrame, Duration, Error, Host, Instant, Mac, Step, exchange::Poller};
/// # trait Bus {
/// #     fn now(&self) -> Instant;
/// #     fn write(&mut self, frame: CanFrame);
/// #     fn read(&mut self, deadline: Instant) -> Option<CanFrame>;
/// # }
///
/// fn scan(host: &mut Host, bus: &mut impl Bus) -> Result<(), Error> {
///     let every = Duration::from_millis(50);
///     let mut pollers = [Poller::new(Mac::new(5)?, 3, every)?, Poller::new(Mac::new(6)?, 3, every)?];
///     pollers[0].start(&0x3000_i16.to_le_bytes())?;
///     pollers[1].start(&[])?;
///     let (mut unread, mut deadline) = (None, bus.now());
///     loop {
///         unread = unread.or_else(|| bus.read(deadline));
///         let mut input = unread.as_slice();
///         let step = host.poll_with(bus.now(), &mut input, &mut pollers);
///         (unread, deadline) = (input.first().copied(), bus.now());
///         match step? {
///             Step::Send(frame) => bus.write(frame),
///             Step::Wait(until) => deadline = until,
///             Step::Done => {
///                 for reply in pollers.iter_mut().filter_map(Poller::take_reply) {
///                     println!("{reply:?}");
///                 }
///             }
///         }
///     }
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Poller {
    slave: Mac,
    response_size: usize,
    interval: Duration,
    /// When the next poll starts.
    due: Instant,
    /// How the last poll ended, until that is taken or the next one starts.
    outcome: Option<Result<(), Error>>,
    /// Whether the open poll is older than the last `start` or `stop`.
    is_outdated: bool,
    output_len: usize,
    output: [u8; Device::MAX_IO],
    turn: PollTurn,
}

impl Poller {
    /// One that sends nothing until it is started. `response_size` is the size of the assembly that
    /// the slave produces, at most [`Device::MAX_IO`].
    pub fn new(slave: Mac, response_size: usize, interval: Duration) -> Result<Self, Error> {
        PollTurn::fit(response_size)?;
        Ok(Self {
            slave,
            response_size,
            interval,
            due: Instant::NEVER,
            outcome: None,
            is_outdated: false,
            output_len: 0,
            output: [0; Device::MAX_IO],
            turn: Turn::new(slave),
        })
    }

    /// The slave that it polls.
    pub const fn slave(&self) -> Mac {
        self.slave
    }

    /// Polls with `output`, the whole assembly that the slave consumes: as soon as it can, and then
    /// at its interval. The next reply is to a poll that carried it.
    ///
    /// # Errors
    /// `output` is longer than [`Device::MAX_IO`]. The polls go on as they were.
    pub fn start(&mut self, output: &[u8]) -> Result<(), Error> {
        PollTurn::fit(output.len())?;
        self.stop();
        (self.output_len, self.due) = (copy(&mut self.output, output), Instant::ZERO);
        Ok(())
    }

    /// Starts no more polls.
    pub fn stop(&mut self) {
        self.turn.withdraw();
        (self.due, self.outcome, self.is_outdated) = (Instant::NEVER, None, true);
    }

    /// The assembly that answered the last poll, or why there is none. It is given once, between
    /// [`Step::Done`] and the start of the next poll. The polls go on after an error.
    pub fn take_reply(&mut self) -> Option<Result<&[u8], Error>> {
        Some(self.outcome.take()?.and_then(|()| self.turn.reply(true)))
    }

    pub(super) fn receive(&mut self, master: &mut Master, now: Instant, frame: &CanFrame) {
        if frame.id() == Id::poll_response(self.slave) {
            self.turn.receive(master, now, frame);
        }
    }

    pub(super) fn proceed(
        &mut self,
        master: &mut Master,
        now: Instant,
        was_input: bool,
    ) -> Step<CanFrame> {
        if !self.turn.is_open() {
            return Step::Wait(self.due.max(now));
        }
        match self.turn.proceed(master, now, was_input) {
            Ok(step @ (Step::Send(_) | Step::Wait(_))) => step,
            _ if self.is_outdated => Step::Wait(self.due.max(now)),
            ended => {
                self.outcome = Some(ended.map(drop));
                Step::Done
            }
        }
    }

    /// Starts the next poll if it is due, and says whether that has failed.
    pub(super) fn renew(&mut self, master: &mut Master, now: Instant) -> bool {
        if self.turn.is_open() || now < self.due {
            return false;
        }
        (self.due, self.is_outdated) = (now + self.interval, false);
        let output = self.output.get(..self.output_len).unwrap_or_default();
        let started = self.turn.start_poll(master, self.slave, output, self.response_size);
        self.outcome = started.err().map(Err);
        self.outcome.is_some()
    }
}
