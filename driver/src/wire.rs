//! A link with what is on its way in and out. This is the one loop around a codec's `poll`.

use codec_core::{Exchange, SMALL_CODE, Step};

use crate::{Error, Instant, link::Link};

const INBOX: usize = if SMALL_CODE { 32 } else { 1024 };

/// All of its state is right at every await, so a future may be dropped at any of them.
///
/// `O` has room for the rest of a transmission that was cut short. It is empty where a device
/// drops half a frame by itself.
#[derive(Debug)]
pub(crate) struct Wire<L, O> {
    pub link: L,
    pub echo: EchoWatch,
    /// Whether the exchange gets one byte a poll, so that what follows its reply stays unread.
    pub is_bytewise: bool,
    unread: (usize, usize),
    unsent: (usize, usize),
    inbox: [u8; INBOX],
    outbox: O,
}

impl<L: Link, O: AsMut<[u8]>> Wire<L, O> {
    pub fn new(link: L, outbox: O) -> Self {
        let echo = EchoWatch::default();
        Self {
            link,
            echo,
            is_bytewise: false,
            unread: (0, 0),
            unsent: (0, 0),
            inbox: [0; INBOX],
            outbox,
        }
    }

    /// Polls `exchange` until it is done, or until it waits at `limit`. Says whether it is done.
    pub async fn run<E: Exchange>(
        &mut self,
        exchange: &mut E,
        limit: Instant,
        wrap: fn(E::Error) -> Error,
    ) -> Result<bool, Error> {
        let mut deadline = Instant::ZERO;
        loop {
            self.fill(deadline).await?;
            let (now, (start, end)) = (self.link.now(), self.unread);
            let end = if self.is_bytewise { end.min(start + 1) } else { end };
            let mut input = self.inbox.get(start..end).unwrap_or_default();
            let step = exchange.poll(now, &mut input).map_err(wrap);
            self.unread.0 = end - input.len();
            deadline = match step? {
                Step::Send(bytes) => self.send(bytes).await.map(|()| Instant::ZERO)?,
                Step::Wait(_) if now >= limit => return Ok(false),
                Step::Wait(until) => until.min(limit),
                Step::Done => return Ok(true),
            };
        }
    }

    /// Discards input until `deadline`, and says whether it held more than a driver's turning around.
    pub async fn idle(&mut self, deadline: Instant) -> Result<bool, Error> {
        let mut was_spoken = false;
        loop {
            self.fill(deadline).await?;
            let (start, end) = core::mem::take(&mut self.unread);
            let input = self.inbox.get(start..end).unwrap_or_default();
            was_spoken |= input.iter().any(|byte| !matches!(byte, 0x00 | 0xFF));
            if self.link.now() >= deadline {
                return Ok(was_spoken);
            }
        }
    }

    /// Sends the rest of a transmission that was cut short, and says whether there was one.
    pub async fn finish_sending(&mut self) -> Result<bool, Error> {
        let mut was_cut_short = false;
        while let Some(rest @ [_, ..]) = self.outbox.as_mut().get(self.unsent.0..self.unsent.1) {
            self.unsent.0 += self.link.write(rest).await?;
            was_cut_short = true;
        }
        if was_cut_short {
            self.link.flush().await?;
        }
        Ok(was_cut_short)
    }

    async fn fill(&mut self, deadline: Instant) -> Result<(), Error> {
        if self.unread.0 == self.unread.1 {
            self.unread = (0, self.link.read(&mut self.inbox, deadline).await?.min(INBOX));
            self.echo.received(self.inbox.get(..self.unread.1).unwrap_or_default());
        }
        Ok(())
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.echo.sent(bytes);
        self.outbox.as_mut().iter_mut().zip(bytes).for_each(|(place, &byte)| *place = byte);
        let mut sent = 0;
        while let Some(rest @ [_, ..]) = bytes.get(sent..) {
            sent += self.link.write(rest).await?;
            self.unsent = (sent, bytes.len());
        }
        self.link.flush().await
    }
}

/// Notices that a transmission comes back. It compares digests, which saves keeping a copy.
#[derive(Debug, Default)]
pub(crate) struct EchoWatch {
    /// The input since the last transmission began with that transmission.
    pub last: bool,
    /// The same for the transmission before it.
    pub previous: bool,
    due: usize,
    sent: u32,
    received: u32,
}

impl EchoWatch {
    fn sent(&mut self, bytes: &[u8]) {
        // A lone ACK looks the same from either end.
        if bytes.len() > 1 {
            let (previous, sent) = (self.last, digest(0, bytes));
            *self = Self { last: false, previous, due: bytes.len(), sent, received: 0 };
        }
    }

    fn received(&mut self, bytes: &[u8]) {
        let echo = bytes.get(..self.due).unwrap_or(bytes);
        (self.received, self.due) = (digest(self.received, echo), self.due - echo.len());
        self.last |= !echo.is_empty() && self.due == 0 && self.received == self.sent;
    }
}

/// FNV-1a, continued from `start`.
fn digest(start: u32, bytes: &[u8]) -> u32 {
    bytes.iter().fold(start, |digest, &byte| (digest ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}
