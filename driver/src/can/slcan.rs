//! The host's side of a USB-CAN adapter that speaks SLCAN.

use codec_core::{Duration, SMALL_CODE};

use super::{
    CanFrame, CanLink,
    lawicel::{self, END, Line, Reader},
};
use crate::{Blocking, Error, Instant, link::Link};

/// More frames than an exchange sends without listening.
const REMEMBERED: usize = 64;
const INBOX: usize = if SMALL_CODE { 32 } else { 256 };
/// More reads than it takes to empty a port's queue. A noisy port may never leave it empty.
const MOST_LATE_READS: usize = 256;
/// How long an adapter may take over a command. Some answer none.
const ANSWER_TIME: Duration = Duration::from_millis(500);

/// A USB-CAN adapter that speaks SLCAN, on any link. `gaswire sim -p devicenet` plays one.
///
/// At its first use it clears the adapter, sets the bit rate and puts it on the bus. It passes over
/// all that is not a DeviceNet frame, and over the echo of its own frames.
#[derive(Debug)]
pub struct Slcan<L> {
    link: L,
    bitrate: u32,
    is_open: bool,
    adapter: Adapter,
}

impl<L: Link> Slcan<L> {
    /// An adapter for a bus of 125000, 250000 or 500000 bit/s.
    pub fn new(link: L, bitrate: u32) -> Result<Self, Error> {
        rate_command(bitrate)?;
        Ok(Self { link, bitrate, is_open: false, adapter: Adapter::default() })
    }

    async fn open(&mut self) -> Result<(), Error> {
        if !self.is_open {
            self.adapter.open(&mut self.link, self.bitrate).await?;
            self.is_open = true;
        }
        Ok(())
    }
}

impl<L: Link> CanLink for Slcan<L> {
    fn now(&self) -> Instant {
        self.link.now()
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        self.open().await?;
        self.adapter.receive(&mut self.link, deadline).await
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        self.open().await?;
        self.adapter.send(&mut self.link, frame).await
    }

    /// An adapter that is left open goes on queueing frames.
    async fn close(&mut self) -> Result<(), Error> {
        if core::mem::take(&mut self.is_open) {
            self.adapter.close(&mut self.link).await?;
        }
        Ok(())
    }
}

impl<L: Blocking> Blocking for Slcan<L> {}

/// The command that sets a bit rate, and the error if the adapter refuses it.
fn rate_command(bitrate: u32) -> Result<([u8; 3], &'static str), Error> {
    let digit = lawicel::bitrate_digit(bitrate)
        .map_err(|_| Error::Usage("DeviceNet has only 125000, 250000 and 500000 bit/s"))?;
    let refusal = match digit {
        b'4' => "the adapter refuses the bit rate 125000 (S4)",
        b'5' => "the adapter refuses the bit rate 250000 (S5)",
        _ => "the adapter refuses the bit rate 500000 (S6)",
    };
    Ok(([b'S', digit, END], refusal))
}

/// An [`Slcan`] without its link, for the conformance suite. It is not public API.
#[derive(Debug)]
pub struct Adapter {
    /// Whether another node has been heard, which shows that the bit rate is the bus's.
    pub has_heard_a_node: bool,
    /// The adapter holds the start of a line whose future was dropped.
    is_mid_line: bool,
    unread: (usize, usize),
    /// Where the next frame that is sent is remembered.
    next: usize,
    reader: Reader,
    inbox: [u8; INBOX],
    sent: [Option<CanFrame>; REMEMBERED],
}

impl Default for Adapter {
    fn default() -> Self {
        Self {
            has_heard_a_node: false,
            is_mid_line: false,
            unread: (0, 0),
            next: 0,
            reader: Reader::default(),
            inbox: [0; INBOX],
            sent: [None; REMEMBERED],
        }
    }
}

#[allow(missing_docs, reason = "they are those of `CanLink`")]
impl Adapter {
    /// An adapter that answers no command is taken to agree.
    pub async fn open(&mut self, link: &mut impl Link, bitrate: u32) -> Result<(), Error> {
        let (set_rate, mut refusal) = rate_command(bitrate)?;
        let rate_refusal = refusal;
        // Noise can look like a refusal, so it takes two.
        for _ in 0..2 {
            self.clear(link).await?;
            refusal = if !self.command(link, &set_rate).await? {
                rate_refusal
            } else if !self.command(link, b"O\r").await? {
                "the adapter refuses to open the channel (O)"
            } else {
                return Ok(());
            };
        }
        Err(Error::Link(refusal))
    }

    pub async fn close(&mut self, link: &mut impl Link) -> Result<(), Error> {
        self.command(link, b"C\r").await.map(drop)
    }

    pub async fn send(&mut self, link: &mut impl Link, frame: CanFrame) -> Result<(), Error> {
        (self.sent[self.next], self.next) = (Some(frame), (self.next + 1) % REMEMBERED);
        let line = lawicel::encode(frame.id().get().into(), frame.data());
        self.write(link, &line.map_err(|_| Error::Link("SLCAN cannot carry the frame"))?).await
    }

    pub async fn receive(
        &mut self,
        link: &mut impl Link,
        deadline: Instant,
    ) -> Result<Option<CanFrame>, Error> {
        let mut late_reads = 0;
        while let Some(line) = self.line(link, deadline, &mut late_reads).await? {
            let Line::Frame { can_id, data, .. } = line else { continue };
            let frame = u16::try_from(can_id).ok().and_then(|id| CanFrame::new(id, &data).ok());
            // No other node may send the very frame that this one has sent.
            match self.sent.iter_mut().find(|own| own.is_some() && **own == frame) {
                Some(echoed) => *echoed = None,
                None => {
                    self.has_heard_a_node = true;
                    if frame.is_some() {
                        return Ok(frame);
                    }
                }
            }
        }
        Ok(None)
    }

    /// Ends any half line that the adapter holds, and closes it, as only then does it take a bit
    /// rate. It may refuse all of that, so it is asked for its version, which marks the end of those
    /// answers. A bare `V` is the echo of the question.
    async fn clear(&mut self, link: &mut impl Link) -> Result<(), Error> {
        self.write(link, b"\r\r\rC\rV\r").await?;
        let (deadline, mut late_reads, mut last) = (link.now() + ANSWER_TIME, 0, [0; 6]);
        while let Some(byte) = self.byte(link, deadline, &mut late_reads).await? {
            last.rotate_left(1);
            last[5] = byte;
            if matches!(last, [b'V', digit, .., END] if digit.is_ascii_hexdigit()) {
                break;
            }
        }
        self.reader.clear();
        Ok(())
    }

    /// Sends a command, and says whether the adapter has let it pass.
    async fn command(&mut self, link: &mut impl Link, command: &[u8]) -> Result<bool, Error> {
        self.write(link, command).await?;
        let (deadline, mut late_reads) = (link.now() + ANSWER_TIME, 0);
        loop {
            match self.line(link, deadline, &mut late_reads).await? {
                Some(Line::Refused) => return Ok(false),
                Some(Line::Done) | None => return Ok(true),
                Some(line) => self.has_heard_a_node |= matches!(line, Line::Frame { .. }),
            }
        }
    }

    async fn write(&mut self, link: &mut impl Link, line: &[u8]) -> Result<(), Error> {
        // A line that was cut short is spoilt, so that the adapter refuses it.
        let spoiler: &[u8] = if self.is_mid_line { b"?\r" } else { b"" };
        for mut rest in [spoiler, line] {
            while !rest.is_empty() {
                rest = rest.get(link.write(rest).await?..).unwrap_or_default();
                self.is_mid_line = !rest.is_empty();
            }
        }
        link.flush().await
    }

    /// The next line that makes sense.
    async fn line(
        &mut self,
        link: &mut impl Link,
        deadline: Instant,
        late_reads: &mut usize,
    ) -> Result<Option<Line>, Error> {
        while let Some(byte) = self.byte(link, deadline, late_reads).await? {
            // No frame has this letter inside it, so all that is held is noise.
            if byte == b't' {
                self.reader.clear();
            }
            if let Some(Ok(line)) = self.reader.push(byte) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    /// The next byte. What is queued is still read after `deadline`, but not without end.
    async fn byte(
        &mut self,
        link: &mut impl Link,
        deadline: Instant,
        late_reads: &mut usize,
    ) -> Result<Option<u8>, Error> {
        if self.unread.0 == self.unread.1 && *late_reads < MOST_LATE_READS {
            *late_reads += usize::from(link.now() >= deadline);
            self.unread = (0, link.read(&mut self.inbox, deadline).await?.min(INBOX));
        }
        let byte = self.inbox.get(self.unread.0..self.unread.1).and_then(<[u8]>::first).copied();
        self.unread.0 += usize::from(byte.is_some());
        Ok(byte)
    }
}
