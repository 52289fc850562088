//! The driver's SLCAN adapter on a [`Link`] of this crate.

use std::{io, iter};

use codec_core::{Instant, Step};
use codec_devicenet::{CanFrame, Error, Exchange};
use gaswire_driver::{can::Adapter, finish};

use super::{
    Link, RunError,
    lent::{Lent, io_error},
};
use crate::slcan;

/// More reads than it takes to empty a port's queue. A busy bus may never leave it empty.
const MOST_EARLY_READS: usize = 64;

/// The host's side of an SLCAN adapter, or of a simulated ALTA or DMA.
///
/// It passes over all that is not a DeviceNet frame, and over the echo of its own frames.
#[derive(Debug, Default)]
pub struct Slcan {
    adapter: Adapter,
    unread: Vec<u8>,
    /// What has arrived and is not used yet.
    received: Vec<CanFrame>,
}

impl Slcan {
    /// Clears the adapter, sets it to 125000, 250000 or 500000 bit/s, and puts it on the bus.
    ///
    /// # Errors
    /// The adapter refuses the bit rate or the bus. One that answers no command is taken to agree.
    pub fn open(link: &mut (impl Link + ?Sized), bitrate: u32) -> io::Result<Self> {
        slcan::bitrate_digit(bitrate)
            .map_err(|cause| io::Error::new(io::ErrorKind::InvalidInput, cause))?;
        let mut opened = Self::default();
        let mut link = Lent { link: Some(link), unread: &mut opened.unread };
        finish(opened.adapter.open(&mut link, bitrate)).map_err(io_error)?;
        Ok(opened)
    }

    /// Takes the adapter off the bus. One that is left open goes on queueing frames.
    pub fn close(mut self, link: &mut (impl Link + ?Sized)) -> io::Result<()> {
        let mut link = Lent { link: Some(link), unread: &mut self.unread };
        finish(self.adapter.close(&mut link)).map_err(io_error)
    }

    /// Sends one frame.
    pub fn send(&mut self, link: &mut (impl Link + ?Sized), frame: CanFrame) -> io::Result<()> {
        let mut link = Lent { link: Some(link), unread: &mut self.unread };
        finish(self.adapter.send(&mut link, frame)).map_err(io_error)
    }

    /// The next frames to arrive, or none if `deadline` comes first.
    pub fn receive(
        &mut self,
        link: &mut (impl Link + ?Sized),
        deadline: Instant,
    ) -> io::Result<Vec<CanFrame>> {
        if !self.received.is_empty() {
            return Ok(std::mem::take(&mut self.received));
        }
        let mut link = Lent { link: Some(link), unread: &mut self.unread };
        let next = || {
            let frame = finish(self.adapter.receive(&mut link, deadline));
            // Only the frames that came with the first one follow it.
            link.link = None;
            frame.map_err(io_error).transpose()
        };
        iter::from_fn(next).collect()
    }

    /// Polls `exchange` until it is done.
    pub fn run(
        &mut self,
        exchange: &mut impl Exchange,
        link: &mut (impl Link + ?Sized),
    ) -> Result<(), RunError<Error>> {
        // What is already on the bus goes in first, so that it is not taken for the reply.
        let mut frames = std::mem::take(&mut self.received);
        for _ in 0..MOST_EARLY_READS {
            let early = self.receive(link, link.now())?;
            if early.is_empty() {
                break;
            }
            frames.extend(early);
        }
        self.received = frames;
        loop {
            let mut input = &self.received[..];
            let step = exchange.poll(link.now(), &mut input);
            self.received = input.to_vec();
            match step.map_err(RunError::Exchange)? {
                Step::Send(frame) => self.send(link, frame)?,
                Step::Wait(deadline) => self.received = self.receive(link, deadline)?,
                Step::Done => return Ok(()),
            }
        }
    }

    /// Whether another node has been heard, which shows that the bit rate is the bus's.
    #[cfg(feature = "cli")]
    pub(crate) fn has_heard_a_node(&self) -> bool {
        self.adapter.has_heard_a_node
    }
}
