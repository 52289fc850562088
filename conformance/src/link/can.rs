//! DeviceNet through a USB-CAN adapter that speaks SLCAN.

use std::{collections::VecDeque, io};

use codec_core::{Duration, Instant, Step};
use codec_devicenet::{CanFrame, Error, Exchange};

use super::{Link, RunError};
use crate::slcan::{self, END, Line, Reader};

/// More frames than an exchange sends without listening.
const REMEMBERED: usize = 64;
/// More reads than it takes to empty a port's queue. A busy bus may never leave it empty.
const MOST_EARLY_READS: usize = 64;
/// How long an adapter may take over a command. Some answer none.
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// The host's side of an SLCAN adapter, or of a simulated ALTA or DMA.
///
/// It passes over all that is not a DeviceNet frame, and over the echo of its own frames.
#[derive(Debug, Default)]
pub struct Slcan {
    reader: Reader,
    sent: VecDeque<CanFrame>,
    /// What has arrived and is not used yet.
    received: Vec<CanFrame>,
    /// The adapter's last answer to a line.
    answer: Option<Line>,
    has_heard_a_node: bool,
}

impl Slcan {
    /// Clears the adapter, sets it to 125000, 250000 or 500000 bit/s, and puts it on the bus.
    ///
    /// # Errors
    /// The adapter refuses the bit rate or the bus. One that answers no command is taken to agree.
    pub fn open(link: &mut (impl Link + ?Sized), bitrate: u32) -> io::Result<Self> {
        let digit = slcan::bitrate_digit(bitrate)
            .map_err(|cause| io::Error::new(io::ErrorKind::InvalidInput, cause.to_string()))?;
        let rate = format!("S{}", char::from(digit));
        let mut refused = String::new();
        // Noise can look like a refusal, so it takes two.
        for _ in 0..2 {
            clear(link)?;
            let mut adapter = Self::default();
            refused = if !adapter.command(link, &rate)? {
                format!("the bit rate {bitrate} ({rate})")
            } else if !adapter.command(link, "O")? {
                "to open the channel (O)".into()
            } else {
                return Ok(adapter);
            };
        }
        Err(io::Error::other(format!("the adapter refuses {refused}")))
    }

    /// Takes the adapter off the bus. One that is left open goes on queueing frames.
    pub fn close(mut self, link: &mut (impl Link + ?Sized)) -> io::Result<()> {
        self.command(link, "C").map(drop)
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
        for _ in 0..MOST_EARLY_READS {
            let early = link.read(link.now())?;
            if early.is_empty() {
                break;
            }
            self.take(&early);
        }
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
        self.has_heard_a_node
    }

    /// Sends a command, and says whether the adapter has let it pass.
    fn command(&mut self, link: &mut (impl Link + ?Sized), command: &str) -> io::Result<bool> {
        self.answer = None;
        link.write(format!("{command}\r").as_bytes())?;
        read_until(link, |bytes| {
            self.take(bytes);
            self.answer.is_some()
        })?;
        Ok(self.answer != Some(Line::Refused))
    }

    fn take(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            // No frame has this letter inside it, so all that is held is noise.
            if byte == b't' {
                self.reader = Reader::default();
            }
            match self.reader.push(byte) {
                Some(Ok(Line::Frame { can_id, data, .. })) => self.take_frame(can_id, &data),
                Some(Ok(answer @ (Line::Done | Line::Refused))) => self.answer = Some(answer),
                _ => {}
            }
        }
    }

    fn take_frame(&mut self, can_id: u32, data: &[u8]) {
        let frame = u16::try_from(can_id).ok().and_then(|id| CanFrame::new(id, data).ok());
        // No other node may send the very frame that this one has sent.
        if let Some(echo) = self.sent.iter().position(|&own| Some(own) == frame) {
            self.sent.remove(echo);
        } else {
            self.has_heard_a_node = true;
            self.received.extend(frame);
        }
    }
}

/// Ends any half line that the adapter holds, and closes it, as only then does it take a bit rate.
/// It may refuse all of that, so it is asked for its version, which marks the end of those answers.
fn clear(link: &mut (impl Link + ?Sized)) -> io::Result<()> {
    link.write(b"\r\r\rC\rV\r")?;
    let is_version = |text: &[u8]| text[0] == b'V' && text[1].is_ascii_hexdigit() && text[5] == END;
    let mut heard = Vec::new();
    read_until(link, |bytes| {
        heard.extend_from_slice(bytes);
        heard.windows(6).any(is_version)
    })
}

/// Reads until `is_answered`, or until the adapter has had its time.
fn read_until(
    link: &mut (impl Link + ?Sized),
    mut is_answered: impl FnMut(&[u8]) -> bool,
) -> io::Result<()> {
    let deadline = link.now() + ANSWER_TIME;
    loop {
        let bytes = link.read(deadline)?;
        if bytes.is_empty() || is_answered(&bytes) || link.now() >= deadline {
            return Ok(());
        }
    }
}
