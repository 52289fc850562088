//! The search for frames that no delimiter marks.
//!
//! The frame at the front is looked at only when enough bytes have come to say more about it. If it
//! proves false, the search goes on among the bytes behind it. That is paid for with credit, which
//! each byte of input earns, so no input can make a `poll` long. Without credit the search waits for
//! more bytes or for silence.

use core::{cell::Cell, fmt::Debug};

use codec_core::{SMALL_CODE, writer::copy};

use super::{Envelope, Pause, Receiver, Take};
use crate::{
    Error, Unit,
    frame::{Tolerances, tcp},
};

/// Room beyond the longest frame, for the bytes that come while the search catches up.
const SLACK: usize = 56;
const CAPACITY: usize = tcp::Frame::MAX_LEN + SLACK;

// Work is counted in what the CRC of one byte costs.
const EARNED_BY_A_BYTE: isize = 32;
const MOST_SAVED: isize = 32;
const GIVEN_BY_A_PAUSE: isize = 96;
const COST_OF_A_LOOK: usize = 4;
/// What it costs to work out the length of a frame.
pub const COST_OF_A_HEADER: usize = 8;

/// What stands at the front of the held bytes.
#[derive(Debug)]
pub enum Verdict<'a> {
    /// Look again when so many bytes are held, which is more than there are.
    Need(usize),
    Noise(usize),
    /// It covers one byte only, since the true frame may start inside a false one.
    Fault(Error),
    Frame(Envelope<'a>, usize),
    /// A frame of this length that is not for this endpoint.
    Foreign(usize),
}

/// What one kind of endpoint makes of the bytes.
pub trait Rules: Clone + Debug + Send + Sync {
    /// A host may take all input at once. A device must stop at the end of a request.
    const IS_HOST: bool;
    /// It has a [`Self::look_back`].
    const LOOKS_BACK: bool = false;
    /// The length of the shortest frame.
    const SHORTEST: usize;
    /// How many bytes of a frame follow its PDU.
    const CHECKSUM_LEN: usize;

    fn new(own: Unit) -> Self;

    fn await_reply(&mut self, _request: Envelope<'_>) {}

    /// `input` as a frame, if it has the length that is awaited and a right checksum.
    #[inline]
    fn whole<'a>(&self, _input: &'a [u8]) -> Option<Envelope<'a>> {
        None
    }

    /// Adds its cost to `work`.
    fn look<'a>(&mut self, held: &'a [u8], pause: Pause, work: &mut usize) -> Verdict<'a>;

    /// Whether a frame runs from the start of `rest` to the silence after it. This is asked of all
    /// the bytes since the last frame, whether or not they have been passed over.
    fn look_back<'a>(&mut self, rest: &'a [u8], _work: &mut usize) -> Verdict<'a> {
        Verdict::Noise(rest.len())
    }

    /// The front has moved: past noise, or else to where a frame should start.
    fn restart(&mut self, _is_adrift: bool) {}
}

#[derive(Clone, Debug)]
#[repr(C)] // The buffer last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Window<R> {
    /// The held bytes are `bytes[front..end]`.
    front: usize,
    end: usize,
    /// The `end` at which to look again.
    due: usize,
    /// The `end` at which silence last had nothing more to show.
    settled: usize,
    credit: isize,
    /// Where looking back starts: at the last frame, or as far as it has come since.
    origin: usize,
    /// The length of the PDU that was wanted, which is just before the front.
    pdu_len: usize,
    rules: R,
    bytes: [u8; CAPACITY],
}

impl<R: Rules> Window<R> {
    #[inline]
    fn move_to(&mut self, front: usize, is_adrift: bool) {
        self.front = front;
        self.rules.restart(is_adrift);
        if R::LOOKS_BACK && !is_adrift {
            self.origin = front;
        }
    }

    /// Takes bytes, at most until `end` is at `most`, and returns how many.
    #[inline(always)]
    fn append(&mut self, input: &mut &[u8], most: usize) -> usize {
        // On bare metal, input comes a byte at a time.
        if SMALL_CODE {
            let ([byte, rest @ ..], Some(slot)) = (*input, self.bytes.get_mut(self.end)) else {
                return 0;
            };
            (*slot, *input, self.end) = (*byte, rest, self.end.wrapping_add(1));
            return 1;
        }
        let count = copy(self.bytes.get_mut(self.end..most).unwrap_or_default(), input);
        *input = input.get(count..).unwrap_or_default();
        self.end = self.end.wrapping_add(count);
        count
    }

    /// Looks at the held bytes for as long as there are enough of them, and credit. Then it sets
    /// when to look again. Returns whether `take` wanted a frame.
    #[inline(always)]
    fn search(&mut self, fresh: usize, pause: Pause, take: &mut impl Take) -> bool {
        let earned = |bytes: usize| EARNED_BY_A_BYTE.wrapping_mul(bytes as isize);
        let saved = match pause {
            Pause::None => self.credit.min(MOST_SAVED),
            // One look may overdraw the credit by the length of what is held, so less leaves more.
            _ if R::LOOKS_BACK && self.end.wrapping_sub(self.origin) < SLACK => {
                3 * GIVEN_BY_A_PAUSE
            }
            _ => GIVEN_BY_A_PAUSE,
        };
        self.credit = saved.wrapping_add(earned(fresh));
        // How many more bytes to wait for.
        let missing = loop {
            let held = self.bytes.get(self.front..self.end).unwrap_or_default();
            if held.is_empty() || held.len() < R::SHORTEST && pause == Pause::None {
                break R::SHORTEST.wrapping_sub(held.len());
            }
            if self.credit <= 0 {
                break 1;
            }
            let mut work = COST_OF_A_LOOK;
            let verdict = self.rules.look(held, pause, &mut work);
            // A host that waits has only read a header, which the bytes to come more than pay for.
            if !(R::IS_HOST && matches!(verdict, Verdict::Need(_))) {
                self.credit = self.credit.wrapping_sub_unsigned(work);
            }
            let (len, event) = match verdict {
                Verdict::Need(need) => break need.wrapping_sub(held.len()),
                Verdict::Noise(len) => (len, None),
                Verdict::Fault(error) => (1, Some(Err(error))),
                Verdict::Foreign(len) => {
                    self.move_to(self.front.wrapping_add(len), false);
                    continue;
                }
                Verdict::Frame(frame, len) => {
                    self.pdu_len = frame.pdu.len();
                    (len, Some(Ok(frame)))
                }
            };
            let is_frame = matches!(event, Some(Ok(_)));
            let is_wanted = event.is_some_and(&mut *take);
            self.move_to(self.front.wrapping_add(len), !is_frame);
            if is_wanted {
                // A device looks at what is held behind its request at the next `poll`.
                if !R::IS_HOST {
                    self.due = CAPACITY.min(self.front.wrapping_add(R::SHORTEST));
                    self.credit = MOST_SAVED;
                }
                return true;
            }
        };
        if pause != Pause::None {
            if R::LOOKS_BACK && self.look_back(take) {
                return true;
            }
            if self.credit > 0 {
                self.settled = self.end;
            }
        }
        if self.end == CAPACITY {
            self.make_room();
        }
        self.due = self.end.wrapping_add(missing).min(CAPACITY);
        // A device pays for its running CRC on the way, so the bytes to come earn their credit now.
        if !R::IS_HOST {
            self.credit = self.credit.wrapping_add(earned(missing.wrapping_sub(1)));
        }
        false
    }

    #[inline(never)]
    fn search_out_of_line(&mut self, fresh: usize, pause: Pause, take: &mut impl Take) -> bool {
        self.search(fresh, pause, take)
    }

    /// Goes through the bytes since the last frame for one that silence has ended.
    #[cold]
    fn look_back(&mut self, take: &mut impl Take) -> bool {
        while self.origin < self.end && self.credit > 0 {
            let rest = self.bytes.get(self.origin..self.end).unwrap_or_default();
            let mut work = COST_OF_A_LOOK;
            let (len, is_wanted) = match self.rules.look_back(rest, &mut work) {
                Verdict::Frame(frame, len) => {
                    self.pdu_len = frame.pdu.len();
                    (len, take(Ok(frame)))
                }
                Verdict::Noise(len) => (len, false),
                _ => (1, false),
            };
            self.credit = self.credit.wrapping_sub_unsigned(work);
            self.origin = self.origin.wrapping_add(len);
            if is_wanted {
                self.move_to(self.origin, false);
                self.due = self.end;
                return true;
            }
        }
        // A slow frame at the front is looked at again when more of it has come.
        if self.credit > 0 {
            self.move_to(self.front, false);
        }
        false
    }

    /// Drops the oldest bytes. They include the front only if a flood has kept the search behind.
    #[inline]
    fn make_room(&mut self) {
        let oldest = if R::LOOKS_BACK { self.origin.min(self.front) } else { self.front };
        let dropped = oldest.max(SLACK);
        if self.front < dropped {
            self.move_to(dropped, true);
        }
        // Not `copy_within`, which can panic and links a large `memmove`.
        let cells = Cell::from_mut(self.bytes.as_mut_slice()).as_slice_of_cells();
        let kept = cells.get(dropped..).unwrap_or_default();
        cells.iter().zip(kept).for_each(|(to, from)| to.set(from.get()));
        (self.front, self.end, self.settled) = (self.front.wrapping_sub(dropped), kept.len(), 0);
        if R::LOOKS_BACK {
            self.origin = self.origin.saturating_sub(dropped);
        }
    }
}

impl<R: Rules> Receiver for Window<R> {
    #[inline]
    fn new(own: Unit, _: Tolerances) -> Self {
        let (rules, bytes) = (R::new(own), [0; CAPACITY]);
        let due = R::SHORTEST;
        Self { front: 0, end: 0, due, settled: 0, credit: 0, origin: 0, pdu_len: 0, rules, bytes }
    }

    #[inline]
    fn await_reply(&mut self, request: Envelope<'_>) {
        self.abandon();
        self.rules.await_reply(request);
    }

    #[inline(always)]
    fn receive(&mut self, input: &mut &[u8], pause: Pause, take: &mut impl Take) -> bool {
        loop {
            let fresh = self.append(input, if R::IS_HOST { CAPACITY } else { self.due });
            let is_used = input.is_empty();
            let pause = if is_used { pause } else { Pause::None };
            if self.end >= self.due || pause != Pause::None {
                let is_found = match SMALL_CODE {
                    true => self.search_out_of_line(fresh, pause, take),
                    false => self.search(fresh, pause, take),
                };
                if is_found {
                    return true;
                }
            }
            if is_used {
                return false;
            }
        }
    }

    #[inline(always)]
    fn take_whole(&mut self, input: &[u8], is_wanted: impl FnOnce(Envelope<'_>) -> bool) -> bool {
        let frame = if self.end == 0 { self.rules.whole(input) } else { None };
        let Some(frame) = frame.filter(|&frame| is_wanted(frame)) else { return false };
        self.end = copy(&mut self.bytes, input);
        (self.front, self.pdu_len) = (self.end, frame.pdu.len());
        true
    }

    #[inline]
    fn abandon(&mut self) -> bool {
        // A lone byte is noise more often than the start of a frame.
        let was_frame = self.end.wrapping_sub(self.front) > 1;
        (self.end, self.due, self.settled, self.credit) = (0, R::SHORTEST, 0, MOST_SAVED);
        self.move_to(0, false);
        was_frame
    }

    #[inline]
    fn awaits_silence(&self) -> bool {
        let is_open = self.front < self.end || R::LOOKS_BACK && self.origin < self.end;
        is_open && self.settled != self.end
    }

    fn hold(&mut self, mut input: &[u8]) {
        while !input.is_empty() {
            if self.end == CAPACITY {
                self.make_room();
            }
            self.append(&mut input, CAPACITY);
            (self.due, self.credit) = (self.end, MOST_SAVED);
        }
    }

    #[inline]
    fn pdu(&self) -> &[u8] {
        let end = self.front.wrapping_sub(R::CHECKSUM_LEN);
        self.bytes.get(end.wrapping_sub(self.pdu_len)..end).unwrap_or_default()
    }
}
