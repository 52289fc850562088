//! Sends one message: whole, in I/O fragments, or in explicit fragments that wait for their acks.

use codec_core::{Duration, Instant, writer::Writer};

use crate::{
    Error, ErrorKind,
    frame::{AckStatus, CanFrame, Count, Explicit, Fragment, Frame, Header, Id, Part},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Idle,
    Due,
    SentOnce,
    SentTwice,
}

#[derive(Clone, Debug)]
// The buffer goes last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub(super) struct Sender<const N: usize> {
    state: State,
    /// The count of the fragment in hand, which starts at `offset`.
    count: Count,
    /// `None` for I/O.
    header: Option<Header>,
    id: Id,
    offset: usize,
    len: usize,
    deadline: Instant,
    buffer: [u8; N],
}

impl<const N: usize> Sender<N> {
    pub const fn new(id: Id) -> Self {
        Self {
            state: State::Idle,
            count: Count::FIRST,
            header: None,
            id,
            offset: 0,
            len: 0,
            deadline: Instant::ZERO,
            buffer: [0; N],
        }
    }

    /// Gives up the message in hand for the one that `encode` writes.
    #[inline]
    pub fn start(
        &mut self,
        id: Id,
        header: Option<Header>,
        encode: impl FnOnce(&mut [u8]) -> Result<usize, Error>,
    ) -> Result<(), Error> {
        self.stop();
        self.len = encode(&mut self.buffer)?;
        (self.id, self.header, self.offset, self.count) = (id, header, 0, Count::FIRST);
        self.state = State::Due;
        Ok(())
    }

    /// An I/O message is as long as its connection's size, so its length decides on fragments.
    #[inline]
    pub fn start_io(&mut self, id: Id, data: &[u8]) -> Result<(), Error> {
        self.start(id, None, |buffer| Writer::new(buffer).bytes(data).finish())
    }

    /// Makes the message in hand, of which nothing has left, an explicit one with this header.
    pub fn set_header(&mut self, header: Header) {
        self.header = Some(header);
    }

    pub fn stop(&mut self) {
        self.state = State::Idle;
    }

    pub fn is_idle(&self) -> bool {
        self.state == State::Idle
    }

    /// Whether the receiver may have all of the message.
    pub fn has_sent_all(&self) -> bool {
        let is_last = self.offset.wrapping_add(Fragment::EXPLICIT_DATA) >= self.len;
        self.is_idle() || self.awaits_ack() && is_last
    }

    /// When the ack that it waits for is overdue.
    pub fn deadline(&self) -> Instant {
        if self.awaits_ack() { self.deadline } else { Instant::NEVER }
    }

    /// The frame to send, if one is due.
    pub fn poll(&mut self, now: Instant, ack_wait: Duration) -> Result<Option<CanFrame>, Error> {
        self.state = match self.state {
            State::Due => State::SentOnce,
            _ if self.is_idle() || now < self.deadline => return Ok(None),
            State::SentOnce => State::SentTwice,
            _ => {
                self.stop();
                return Err(ErrorKind::AckTimeout.into());
            }
        };
        self.deadline = now + ack_wait;
        let (message, fragment) = (self.message(), self.fragment());
        let is_whole =
            message.len() <= if self.header.is_some() { Part::MAX_WHOLE } else { Frame::MAX_LEN };
        let frame = match self.header {
            Some(header) => {
                let part = if is_whole { Part::Whole(message) } else { Part::Fragment(fragment) };
                Explicit { header, part }.to_can(self.id)
            }
            None => CanFrame::build(self.id, |buffer| {
                let mut writer = Writer::new(buffer);
                let data = if is_whole {
                    message
                } else {
                    writer.byte(fragment.byte());
                    fragment.data
                };
                writer.bytes(data).finish()
            })
            .ok(),
        };
        if is_whole {
            self.stop();
        } else if self.header.is_none() {
            self.advance();
        }
        Ok(frame)
    }

    /// Takes an ack. One that is not for the fragment in hand is ignored.
    pub fn ack(&mut self, header: Header, count: Count, status: AckStatus) -> Result<(), Error> {
        if !self.awaits_ack() || self.header != Some(header) || count != self.count {
            return Ok(());
        }
        if status != AckStatus::SUCCESS {
            self.stop();
            return Err(Error::new(ErrorKind::FragmentRefused).with_found(status.0));
        }
        self.advance();
        Ok(())
    }

    fn awaits_ack(&self) -> bool {
        matches!(self.state, State::SentOnce | State::SentTwice)
    }

    fn advance(&mut self) {
        self.offset = self.offset.wrapping_add(self.fragment_size());
        self.count = self.count.next();
        self.state = if self.offset < self.len { State::Due } else { State::Idle };
    }

    fn message(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or_default()
    }

    fn fragment_size(&self) -> usize {
        if self.header.is_some() { Fragment::EXPLICIT_DATA } else { Fragment::IO_DATA }
    }

    fn fragment(&self) -> Fragment<'_> {
        Fragment::cut(self.message(), self.offset, self.fragment_size(), self.count)
    }
}
