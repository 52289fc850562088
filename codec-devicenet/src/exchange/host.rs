//! The master.

use codec_core::{Fence, Instant, Step};

use super::{
    Config, Exchange, MAX_MESSAGE, Poller,
    claim::Claim,
    next_frame,
    turn::{Master, Turn},
};
use crate::{CanFrame, Error, Mac, Request, Response};

/// A master of the predefined connection set. It has one request or poll of its own open at a time,
/// and runs any number of [`Poller`]s beside it.
///
/// The first [`poll`](Exchange::poll)s claim its MAC ID, which takes two seconds; a request that
/// is started before then waits. With nothing started, `poll` objects to other nodes' claims to the
/// MAC ID and is done.
///
/// A slave drops a connection that stays silent for four times its expected packet rate, which for
/// the explicit one is 10 s at first. Keep it busy, or set [`Request::expected_packet_rate`].
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Host {
    claim: Claim,
    master: Master,
    turn: Turn<MAX_MESSAGE>,
}

impl Host {
    /// A master that has yet to claim its MAC ID.
    #[inline]
    pub const fn new(config: Config) -> Self {
        Self { claim: Claim::new(), master: Master::new(config), turn: Turn::new(config.mac) }
    }

    /// Starts an explicit request, and gives up the host's own open request or poll.
    ///
    /// Allocate and Release go to the slave's unconnected port. Other requests use the body format
    /// that the slave named in its answer to Allocate.
    #[inline]
    pub fn start(&mut self, slave: Mac, request: &Request<impl AsRef<[u8]>>) -> Result<(), Error> {
        self.turn.start(&mut self.master, slave, &request.borrowed())
    }

    /// Starts one poll, and gives up the host's own open request or poll.
    ///
    /// `output` is the whole assembly that the slave consumes, and `response_size` the size of the
    /// one that it produces. Either travels in fragments if it is above 8 bytes.
    pub fn start_poll(
        &mut self,
        slave: Mac,
        output: &[u8],
        response_size: usize,
    ) -> Result<(), Error> {
        self.turn.start_poll(&mut self.master, slave, output, response_size)
    }

    /// The response to the request, once `poll` is done.
    pub fn reply(&self) -> Result<Response<'_>, Error> {
        Response::decode(self.turn.reply(false)?)
    }

    /// The assembly that answered the poll, once `poll` is done.
    pub fn poll_reply(&self) -> Result<&[u8], Error> {
        self.turn.reply(true)
    }

    /// Whether the host's own request or poll has been started, and its end not yet reported.
    pub fn is_busy(&self) -> bool {
        self.turn.is_open()
    }

    /// As [`poll`](Exchange::poll), while it also runs `pollers`. Give it the same ones every time.
    ///
    /// [`Step::Done`] says that one thing has ended: a poll, for [`Poller::take_reply`], or the
    /// host's own request, after which it is not [busy](Self::is_busy). With nothing to do, it waits.
    ///
    /// # Errors
    /// The host's own request has failed, or its MAC ID is taken. A poll's error is its `Poller`'s.
    pub fn poll_with(
        &mut self,
        now: Instant,
        input: &mut &[CanFrame],
        pollers: &mut [Poller],
    ) -> Result<Step<CanFrame>, Error> {
        let was_input = !input.is_empty();
        let pass_on = |master: &mut Master, frame: &CanFrame| {
            pollers.iter_mut().for_each(|poller| poller.receive(master, now, frame));
        };
        if let Some(step) = self.listen(now, input, pass_on)? {
            return Ok(step);
        }
        let mut wake = Instant::NEVER;
        for poller in &mut *pollers {
            match poller.proceed(&mut self.master, now, was_input) {
                Step::Wait(deadline) => wake = wake.min(deadline),
                step => return Ok(step),
            }
        }
        if self.is_busy() {
            match self.turn.proceed(&mut self.master, now, was_input)? {
                Step::Wait(deadline) => wake = wake.min(deadline),
                step => return Ok(step),
            }
        }
        // New polls start last, so that a short interval cannot crowd out the others.
        let has_failed = pollers.iter_mut().any(|poller| poller.renew(&mut self.master, now));
        Ok(if has_failed { Step::Done } else { Step::Wait(wake) })
    }

    /// Takes all input, unless something has to be sent first. `None` lets the turns go on.
    fn listen(
        &mut self,
        now: Instant,
        input: &mut &[CanFrame],
        mut pass_on: impl FnMut(&mut Master, &CanFrame),
    ) -> Result<Option<Step<CanFrame>>, Error> {
        let Self { claim, master, turn } = self;
        loop {
            if let Some(frame) = claim.poll(now, &master.config)?.or_else(|| master.urgent.take()) {
                return Ok(Some(Step::Send(frame)));
            }
            let Some(frame) = next_frame(input) else {
                return Ok(claim.deadline().map(Step::Wait));
            };
            master.urgent = claim.receive(frame, &master.config);
            if master.config.fence == Fence::Off || !master.takes_for_fence(frame) {
                turn.receive(master, now, frame);
                pass_on(master, frame);
            }
        }
    }
}

impl Exchange for Host {
    fn poll(&mut self, now: Instant, input: &mut &[CanFrame]) -> Result<Step<CanFrame>, Error> {
        let was_input = !input.is_empty();
        match self.listen(now, input, |_, _| {})? {
            Some(step) => Ok(step),
            None => self.turn.proceed(&mut self.master, now, was_input),
        }
    }
}
