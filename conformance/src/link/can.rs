//! DeviceNet through a USB-CAN adapter that speaks SLCAN.

use std::{collections::VecDeque, io};

use codec_core::{Instant, Step};
use codec_devicenet::{CanFrame, Error, Exchange};

use super::{Link, RunError};
use crate::slcan::{self, Line, Reader};

/// More frames than an exchange sends without listening.
const REMEMBERED: usize = 64;

/// The host's side of an SLCAN adapter, or of a simulated ALTA or DMA.
///
/// It passes over all that is not a DeviceNet frame, and over the echo of its own frames.
#[derive(Debug, Default)]
pub struct Slcan {
    reader: Reader,
    sent: VecDeque<CanFrame>,
    /// What has arrived and is not used yet.
    received: Vec<CanFrame>,
}

impl Slcan {
    /// Sets the adapter to 125000, 250000 or 500000 bit/s, and puts it on the bus.
    pub fn open(link: &mut (impl Link + ?Sized), bitrate: u32) -> io::Result<Self> {
        let code = match bitrate {
            125_000 => 4,
            250_000 => 5,
            500_000 => 6,
            _ => {
                let cause = format!("DeviceNet has 125000, 250000 and 500000 bit/s, not {bitrate}");
                return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
            }
        };
        // An adapter takes a bit rate only while it is closed.
        link.write(format!("C\rS{code}\rO\r").as_bytes())?;
        Ok(Self::default())
    }

    /// Sends one frame.
    pub fn send(&mut self, link: &mut (impl Link + ?Sized), frame: CanFrame) -> io::Result<()> {
        if self.sent.len() == REMEMBERED {
            self.sent.pop_front();
        }
        self.sent.push_back(frame);
        let line = slcan::encode(frame.id().get().into(), frame.data());
        link.write(&line.map_err(io::Error::other)?)
    }

    /// The next frames to arrive, or none if `deadline` comes first.
    pub fn receive(
        &mut self,
        link: &mut (impl Link + ?Sized),
        deadline: Instant,
    ) -> io::Result<Vec<CanFrame>> {
        while self.received.is_empty() {
            let bytes = link.read(deadline)?;
            self.take(&bytes);
            if bytes.is_empty() || link.now() > deadline {
                break;
            }
        }
        Ok(std::mem::take(&mut self.received))
    }

    /// Polls `exchange` until it is done.
    pub fn run(
        &mut self,
        exchange: &mut impl Exchange,
        link: &mut (impl Link + ?Sized),
    ) -> Result<(), RunError<Error>> {
        // What is already on the bus goes in first, so that it is not taken for the reply.
        let early = link.read(link.now())?;
        self.take(&early);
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

    fn take(&mut self, bytes: &[u8]) {
        for line in bytes.iter().filter_map(|&byte| self.reader.push(byte)) {
            let Ok(Line::Frame { can_id, data, .. }) = line else { continue };
            let frame = u16::try_from(can_id).ok().and_then(|id| CanFrame::new(id, &data).ok());
            // No other node may send the very frame that this one has sent.
            match self.sent.iter().position(|&own| Some(own) == frame) {
                Some(echo) => _ = self.sent.remove(echo),
                None => self.received.extend(frame),
            }
        }
    }
}
