//! How a host gets back in step after a failure. Shared by the codecs; not public API.
//!
//! A device answers in order, so once the reply to a fence has come, all older replies have come or
//! are lost. The catch is that fences are repeated, and the reply to an earlier one must not pass
//! for the reply to a later one. So each new fence has another [`Shape`] than the last reply that
//! was taken, and keeps it until it is answered. This is the alternating bit protocol.

use crate::{AUTO_SETTLE, Duration, Fence};

/// How long a host leaves the line alone after the time of a failed request is up.
#[inline]
pub const fn settle(configured: Duration, timeout: Duration) -> Duration {
    if configured.as_micros() != AUTO_SETTLE.as_micros() {
        return configured;
    }
    // One tick more, so that a reply that is exactly one timeout late still finds the host waiting.
    Duration::from_micros(timeout.as_micros().saturating_add(1))
}

/// Which of a protocol's fences a reply could be the answer to. No reply has two shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape(u8);

impl Shape {
    /// The shape of every reply that answers no fence.
    pub const OTHER: Self = Self(0);
    /// What a device owes once it has answered, as opposed to one that has never been asked.
    const NOTHING: Self = Self(7);
    /// How many different fences a protocol may have. It needs two, and with four a fence never
    /// resembles the reply that is owed or the one that is asked for next.
    pub const MOST_FENCES: usize = 4;

    /// The shape of the replies to the protocol's fence number `index`, counted from 0.
    #[inline]
    pub const fn of_fence(index: usize) -> Self {
        let [low, ..] = index.to_le_bytes();
        if index < Self::MOST_FENCES { Self(low.wrapping_add(1)) } else { Self::OTHER }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The last request was answered.
    InStep,
    /// The reply to a request is owed.
    Owed,
    /// The reply to a fence is owed.
    Fencing,
    /// A fence was answered, and more replies to it may follow.
    Fenced,
}

/// What one device may still send. It is one byte, so that a host can keep one for every address.
///
/// It holds a `Phase`, the shape of the reply that is owed, and that of the last reply taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Standing(u8);

impl Standing {
    /// A device that has not been asked, and so owes this host nothing.
    pub const IN_STEP: Self = Self(0);

    /// Call it when a request that expects a reply of the shape `next` is about to leave. Gives the
    /// number of the fence to send in its place, below `fences`, or `None` to send the request.
    pub fn send(&mut self, policy: Fence, fences: usize, next: Shape) -> Option<usize> {
        let (owed, taken) = (self.owed(), self.taken());
        let needs_fence = match self.phase() {
            _ if policy == Fence::Off => return None,
            Phase::Fencing => return Some(usize::from(owed.0).wrapping_sub(1)),
            Phase::InStep if policy == Fence::WhenInDoubt => owed != Shape::NOTHING,
            Phase::InStep => policy == Fence::Always,
            Phase::Owed => true,
            Phase::Fenced => next == taken,
        };
        if !needs_fence {
            *self = Self::new(Phase::Owed, next, taken);
            return None;
        }
        // To resemble `taken` would be unsafe, and to resemble `next` costs a second fence. To
        // resemble the owed reply does no harm, since that reply is then out of the way too.
        let mut best = (u8::MAX, 0);
        for index in 0..fences {
            let weigh = |shape, weight| if Shape::of_fence(index) == shape { weight } else { 0 };
            let cost = weigh(taken, 4) | weigh(next, 2) | weigh(owed, 1);
            if cost < best.0 {
                best = (cost, index);
            }
        }
        *self = Self::new(Phase::Fencing, Shape::of_fence(best.1), taken);
        Some(best.1)
    }

    /// Whether what was last sent is a fence that has not been answered.
    #[inline]
    pub fn is_fencing(self) -> bool {
        self.phase() == Phase::Fencing
    }

    /// Whether a reply of this shape is owed, to a request or to a fence.
    #[inline]
    pub fn owes(self, shape: Shape) -> bool {
        matches!(self.phase(), Phase::Owed | Phase::Fencing) && shape == self.owed()
    }

    /// Offers a reply of this shape to the fence that was sent, and says whether it is the answer.
    #[inline]
    pub fn take_fence_reply(&mut self, shape: Shape) -> bool {
        let is_answer = self.is_fencing() && shape == self.owed();
        if is_answer {
            *self = Self::new(Phase::Fenced, Shape::OTHER, shape);
        }
        is_answer
    }

    /// Notes that the request that was sent has its reply, which has this shape.
    ///
    /// Where [`Self::send`] could not be told the reply's shape beforehand, as for free text, the
    /// host must itself pass over a reply that has the shape of the fence just before. A refusal
    /// that could be a fence's leaves the reply owed, so it must not be noted here.
    #[inline]
    pub fn take_reply(&mut self, shape: Shape) {
        *self = Self::new(Phase::InStep, Shape::NOTHING, shape);
    }

    /// The shape of the fence that has just been answered, of which more replies may follow.
    /// Ask before [`Self::send`].
    #[inline]
    pub fn last_fence(self) -> Option<Shape> {
        (self.phase() == Phase::Fenced).then_some(self.taken())
    }

    #[inline]
    const fn new(phase: Phase, owed: Shape, taken: Shape) -> Self {
        Self((phase as u8) << 6 | owed.0 << 3 | taken.0)
    }

    #[inline]
    const fn phase(self) -> Phase {
        match self.0 >> 6 {
            0 => Phase::InStep,
            1 => Phase::Owed,
            2 => Phase::Fencing,
            _ => Phase::Fenced,
        }
    }

    #[inline]
    const fn owed(self) -> Shape {
        Shape(self.0 >> 3 & 7)
    }

    #[inline]
    const fn taken(self) -> Shape {
        Shape(self.0 & 7)
    }
}
