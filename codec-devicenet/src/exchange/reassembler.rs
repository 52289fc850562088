//! Joins fragments in a fixed buffer.

use codec_core::writer::Writer;

use crate::{
    Error, ErrorKind,
    frame::{AckStatus, Count, Fragment, Frame, Header, Position},
};

/// What a fragment has done to the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Progress {
    /// It was added, and more must come.
    Partial,
    /// It was the previous fragment over again, and was left out.
    Repeat,
    /// It was the last: [`Reassembler::message`] has the message.
    Complete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Empty,
    Partial,
    Complete,
}

/// Joins the fragments of one direction of one connection into messages of up to `N` bytes.
///
/// ```
/// use codec_devicenet::{exchange::{Progress, Reassembler}, frame::Fragment};
///
/// let mut poll = Reassembler::<14>::new();
/// assert_eq!(poll.io(&Fragment::decode(&[0x00, 1, 2, 3, 4, 5, 6, 7])?)?, Progress::Partial);
/// assert_eq!(poll.io(&Fragment::decode(&[0x81, 8, 9, 10])?)?, Progress::Complete);
/// assert_eq!(poll.message(), Some(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10][..]));
/// # Ok::<(), codec_devicenet::Error>(())
/// ```
#[derive(Clone, Debug)]
// The buffer goes last, so that the other fields stay in reach of a Cortex-M0's short offsets.
#[repr(C)]
pub struct Reassembler<const N: usize> {
    state: State,
    /// That of the fragments held, if they are explicit.
    header: Option<Header>,
    /// The position and count of the newest fragment, and where its data starts.
    position: Position,
    count: Count,
    start: usize,
    len: usize,
    buffer: [u8; N],
}

impl<const N: usize> Reassembler<N> {
    /// One that holds nothing.
    pub const fn new() -> Self {
        Self {
            state: State::Empty,
            header: None,
            position: Position::First,
            count: Count::FIRST,
            start: 0,
            len: 0,
            buffer: [0; N],
        }
    }

    /// Adds a fragment of an explicit message. A first fragment always starts afresh.
    ///
    /// # Errors
    /// - [`ErrorKind::NoFirst`]: it continues no message with this header, and is ignored.
    /// - [`ErrorKind::Sequence`], [`ErrorKind::Overflow`], [`ErrorKind::FirstCount`]: what was held
    ///   is dropped.
    #[inline]
    pub fn explicit(&mut self, header: Header, fragment: &Fragment<'_>) -> Result<Progress, Error> {
        self.push(Some(header), fragment, N)
    }

    /// Adds a fragment of an I/O message, where a repeat too is out of sequence.
    ///
    /// # Errors
    /// As for [`Reassembler::explicit`].
    #[inline]
    pub fn io(&mut self, fragment: &Fragment<'_>) -> Result<Progress, Error> {
        self.push(None, fragment, N)
    }

    /// The message, from its last fragment until the next message starts.
    #[inline]
    pub fn message(&self) -> Option<&[u8]> {
        self.buffer.get(..self.len).filter(|_| self.state == State::Complete)
    }

    /// Whether it holds the beginning of a message.
    #[inline]
    pub fn is_partial(&self) -> bool {
        self.state == State::Partial
    }

    /// Drops what it holds, as a receiver must when an unfragmented message arrives.
    #[inline]
    pub fn clear(&mut self) {
        self.state = State::Empty;
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Holds an unfragmented message.
    pub(super) fn store(&mut self, data: &[u8]) -> Result<Progress, Error> {
        self.io(&Fragment { position: Position::First, count: Count::ONLY, data })
    }

    /// Takes a frame of an I/O connection whose messages have `size` bytes.
    pub(super) fn io_frame(&mut self, data: &[u8], size: usize) -> Result<Progress, Error> {
        // An empty frame is no fragment on any connection: its sender is idle.
        if size <= Frame::MAX_LEN || data.is_empty() {
            return self.store(data);
        }
        let fragment = Fragment::decode(data).inspect_err(|_| self.clear())?;
        self.io(&fragment)
    }

    pub(super) fn push(
        &mut self,
        header: Option<Header>,
        fragment: &Fragment<'_>,
        limit: usize,
    ) -> Result<Progress, Error> {
        let held = self.state != State::Empty && self.header == header;
        if held && header.is_some() && self.repeats(fragment) {
            return Ok(Progress::Repeat);
        }
        let is_first = fragment.position == Position::First;
        if !(is_first || held && self.is_partial()) {
            return Err(ErrorKind::NoFirst.into());
        }
        self.clear();
        fragment.check()?;
        let next = self.count.next();
        if !is_first && fragment.count != next {
            let error = Error::new(ErrorKind::Sequence);
            return Err(error.with_expected(next.get()).with_found(fragment.count.get()));
        }
        self.start = if is_first { 0 } else { self.len };
        let limit = limit.min(N);
        let room = self.buffer.get_mut(self.start..limit).unwrap_or_default();
        let Ok(added) = Writer::new(room).bytes(fragment.data).finish::<ErrorKind>() else {
            return Err(Error::new(ErrorKind::Overflow).with_expected(limit));
        };
        self.len = self.start.wrapping_add(added);
        (self.header, self.position, self.count) = (header, fragment.position, fragment.count);
        let progress;
        (self.state, progress) = if fragment.ends_message() {
            (State::Complete, Progress::Complete)
        } else {
            (State::Partial, Progress::Partial)
        };
        Ok(progress)
    }

    /// The bytes are compared too: the same count with other data means that fragments were lost.
    fn repeats(&self, fragment: &Fragment<'_>) -> bool {
        // A message in one fragment may well be sent twice.
        let is_only = self.position == Position::First && !self.is_partial();
        let newest = self.buffer.get(self.start..self.len).unwrap_or_default();
        !is_only
            && (self.position, self.count) == (fragment.position, fragment.count)
            && newest.iter().eq(fragment.data)
    }
}

impl<const N: usize> Default for Reassembler<N> {
    fn default() -> Self {
        Self::new()
    }
}

/// How a receiver acknowledges an explicit fragment that had this result, if it does.
pub(super) fn ack_status(
    fragment: &Fragment<'_>,
    result: &Result<Progress, Error>,
) -> Option<AckStatus> {
    match result {
        Ok(Progress::Repeat) if fragment.ends_message() => None,
        Ok(_) => Some(AckStatus::SUCCESS),
        Err(error) if error.kind() == ErrorKind::Overflow => Some(AckStatus::TOO_MUCH_DATA),
        Err(_) => None,
    }
}
