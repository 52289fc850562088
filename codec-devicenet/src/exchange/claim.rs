//! Claims a MAC ID, then defends it.

use codec_core::{Instant, writer::Writer};

use super::Config;
use crate::{
    Error, ErrorKind,
    frame::{CanFrame, DuplicateMac, Id},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Unclaimed,
    ClaimedOnce,
    ClaimedTwice,
    Online,
    Faulted,
}

#[derive(Clone, Debug)]
pub(super) struct Claim {
    state: State,
    deadline: Instant,
}

impl Claim {
    pub const fn new() -> Self {
        Self { state: State::Unclaimed, deadline: Instant::ZERO }
    }

    /// When the claim goes on, or `None` once the node is online.
    pub fn deadline(&self) -> Option<Instant> {
        (self.state != State::Online).then_some(self.deadline)
    }

    /// The claim to send, if one is due.
    pub fn poll(&mut self, now: Instant, config: &Config) -> Result<Option<CanFrame>, Error> {
        self.state = match self.state {
            State::Online => return Ok(None),
            State::Faulted => {
                return Err(Error::new(ErrorKind::DuplicateMac).with_found(config.mac.get()));
            }
            _ if now < self.deadline => return Ok(None),
            State::Unclaimed => State::ClaimedOnce,
            State::ClaimedOnce => State::ClaimedTwice,
            State::ClaimedTwice => {
                self.state = State::Online;
                return Ok(None);
            }
        };
        self.deadline = now + config.claim_wait;
        Ok(check(config, false))
    }

    /// The objection to send, if `frame` is another node's claim.
    pub fn receive(&mut self, frame: &CanFrame, config: &Config) -> Option<CanFrame> {
        if frame.id() != Id::duplicate_mac(config.mac) {
            return None;
        }
        let DuplicateMac { response, identity, .. } = DuplicateMac::decode(frame.data()).ok()?;
        let is_online = self.state == State::Online;
        // A node claims until it is online, and objects from then on. Some adapters return both.
        let is_echo = identity == config.identity && response == is_online;
        if is_echo {
            return None;
        }
        if is_online && !response {
            return check(config, true);
        }
        self.state = State::Faulted;
        None
    }
}

fn check(config: &Config, response: bool) -> Option<CanFrame> {
    let encode = |buffer: &mut [u8]| {
        let mut writer = Writer::new(buffer);
        DuplicateMac { response, port: 0, identity: config.identity }.write(&mut writer)?;
        writer.finish()
    };
    CanFrame::build(Id::duplicate_mac(config.mac), encode).ok()
}
