//! Cuts a byte stream into frames, in a fixed buffer.

use crate::{Error, Kind, SMALL_CODE, writer::copy};

/// How one protocol finds its frames in a stream.
pub trait Framing {
    /// A frame, borrowing from the stream.
    type Frame<'a>;
    /// The protocol's causes of error.
    type Kind: Kind;

    /// Says what stands at the front of `window`, which is never empty.
    ///
    /// `last` means that no more bytes will join the window: it is full, or the input has paused.
    /// Otherwise a verdict must hold for every longer window too, and [`Scan::NeedMore`] must leave
    /// no trace that changes a later verdict. That is what makes chunking invisible.
    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<Self::Frame<'a>, Self::Kind>;

    /// The held bytes were forgotten, so the next window has nothing to do with the last.
    #[inline]
    fn restart(&mut self) {}
}

/// A [`Framing`]'s verdict on the front of its window, with the number of bytes that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scan<T, K: Copy> {
    /// A frame.
    Frame(T, usize),
    /// Bytes that belong to no frame.
    Skip(usize),
    /// A frame that breaks the protocol.
    Invalid(Error<K>, usize),
    /// Too early to say.
    NeedMore,
}

/// A piece of the stream. Every byte of the input is in exactly one event, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Event<'a, T, K: Copy> {
    /// A frame and its bytes.
    Frame(T, &'a [u8]),
    /// Bytes that belong to no frame. A run of noise may come as several events.
    Skipped(&'a [u8]),
    /// A frame that breaks the protocol, and its bytes.
    Invalid(Error<K>, &'a [u8]),
    /// The beginning of a frame whose end never came.
    Incomplete(&'a [u8]),
}

impl<'a, T, K: Copy> Event<'a, T, K> {
    /// The bytes that this event accounts for.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        let (Self::Frame(_, bytes)
        | Self::Skipped(bytes)
        | Self::Invalid(_, bytes)
        | Self::Incomplete(bytes)) = self;
        bytes
    }
}

type EventOf<'a, F> = Event<'a, <F as Framing>::Frame<'a>, <F as Framing>::Kind>;

/// Finds frames in input that arrives in any pieces, holding at most `N` bytes between calls.
///
/// The events are the same however the input is cut, and the work for each byte is bounded by `N`.
/// Except on bare metal, a frame that lies whole in one piece is not copied.
#[derive(Clone, Debug)]
#[repr(C)] // Counters first: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Deframer<F, const N: usize> {
    // Held bytes are `buffer[start..end]`. They move down lazily, as an event may borrow them.
    start: usize,
    end: usize,
    framing: F,
    buffer: [u8; N],
}

impl<F: Framing, const N: usize> Deframer<F, N> {
    /// An empty deframer.
    pub const fn new(framing: F) -> Self {
        Self { start: 0, end: 0, framing, buffer: [0; N] }
    }

    /// The next event, taking from `input` only the bytes that it covers.
    ///
    /// Call it until it gives `None`: then `input` is empty, and any unfinished frame is held.
    #[inline]
    pub fn next<'a, 'i: 'a>(&'a mut self, input: &mut &'i [u8]) -> Option<EventOf<'a, F>> {
        let fresh: &'i [u8] = input;
        // On bare metal, input comes in small pieces and flash is too dear for a second path.
        if self.start < self.end || SMALL_CODE {
            return self.resume(input, false);
        }
        let window = fresh.get(..N).unwrap_or(fresh);
        let event = judge(&mut self.framing, window, window.len() == N);
        let used = match &event {
            Some(event) => event.bytes().len(),
            None => {
                (self.start, self.end) = (0, copy(&mut self.buffer, window));
                window.len()
            }
        };
        *input = fresh.get(used..).unwrap_or_default();
        event
    }

    /// The next event among the held bytes, given that no more will follow them.
    ///
    /// Call it until it gives `None` when the input ends or the line falls silent.
    pub fn flush(&mut self) -> Option<EventOf<'_, F>> {
        self.resume(&mut &[][..], true)
    }

    /// The bytes that are in no event yet.
    #[inline]
    pub fn held(&self) -> &[u8] {
        self.buffer.get(self.start..self.end).unwrap_or_default()
    }

    /// Forgets the held bytes.
    #[inline]
    pub fn clear(&mut self) {
        self.start = self.end;
        self.framing.restart();
    }

    /// The framing's settings and state.
    #[inline]
    pub fn framing(&self) -> &F {
        &self.framing
    }

    /// Changes the framing between events.
    #[inline]
    pub fn framing_mut(&mut self) -> &mut F {
        &mut self.framing
    }

    fn resume(&mut self, input: &mut &[u8], paused: bool) -> Option<EventOf<'_, F>> {
        let held = self.move_down();
        // Input is appended on trial: what the event does not cover stays with the caller.
        let appended = copy(self.buffer.get_mut(held..)?, input);
        let window = self.buffer.get(..held.saturating_add(appended))?;
        let event = judge(&mut self.framing, window, paused || window.len() == N);
        self.start = event.as_ref().map_or(0, |event| event.bytes().len());
        self.end = if event.is_some() { held.max(self.start) } else { window.len() };
        *input = input.get(self.end.saturating_sub(held)..).unwrap_or_default();
        event
    }

    /// Moves the held bytes to the front, and returns how many there are.
    fn move_down(&mut self) -> usize {
        let used = self.buffer.get_mut(..self.end).unwrap_or_default();
        // Not `copy_within`, which can panic and links a large `memmove`.
        let cells = core::cell::Cell::from_mut(used).as_slice_of_cells();
        let held = cells.get(self.start..).unwrap_or_default();
        if self.start > 0 {
            cells.iter().zip(held).for_each(|(to, from)| to.set(from.get()));
        }
        held.len()
    }
}

impl<F: Framing + Default, const N: usize> Default for Deframer<F, N> {
    fn default() -> Self {
        Self::new(F::default())
    }
}

#[inline]
fn judge<'a, F: Framing>(framing: &mut F, window: &'a [u8], last: bool) -> Option<EventOf<'a, F>> {
    if window.is_empty() {
        return None;
    }
    // At least one byte, so that even a faulty framing makes progress.
    let front = |len: usize| window.get(..len.max(1)).unwrap_or(window);
    match framing.scan(window, last) {
        Scan::Frame(frame, len) => Some(Event::Frame(frame, front(len))),
        Scan::Skip(len) => Some(Event::Skipped(front(len))),
        Scan::Invalid(error, len) => Some(Event::Invalid(error, front(len))),
        Scan::NeedMore => last.then_some(Event::Incomplete(window)),
    }
}
