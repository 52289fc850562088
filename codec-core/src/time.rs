//! Time as the caller reports it. Microseconds in integers keep the arithmetic cheap on small cores.

use core::ops::Add;

/// A reading of the caller's monotonic clock. Where it starts does not matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Instant(u64);

impl Instant {
    /// The start of the clock.
    pub const ZERO: Self = Self(0);
    /// The deadline of something that only waits for input.
    pub const NEVER: Self = Self(u64::MAX);

    /// So many microseconds after the start of the clock.
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros)
    }

    /// So many milliseconds after the start of the clock.
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis.saturating_mul(1000))
    }

    /// Microseconds since the start of the clock.
    pub const fn as_micros(self) -> u64 {
        self.0
    }

    /// The time since `earlier`: zero if that is later, and at most [`Duration::MAX`].
    #[inline]
    #[expect(clippy::cast_possible_truncation, reason = "the high half is zero")]
    pub fn since(self, earlier: Self) -> Duration {
        // The usual case comes first, as saturating 64 bits is dear on a small core.
        let span = self.0.wrapping_sub(earlier.0);
        if span >> 32 == 0 && (self.0 >> 32) as u32 >= (earlier.0 >> 32) as u32 {
            return Duration(span as u32);
        }
        if self < earlier { Duration::ZERO } else { Duration::MAX }
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    /// Stops at [`Instant::NEVER`].
    #[inline]
    fn add(self, duration: Duration) -> Self {
        // Only the high halves can show an overflow, and a small core compares them much faster.
        let sum = self.0.wrapping_add(duration.0.into());
        if ((sum >> 32) as u32) < (self.0 >> 32) as u32 { Self::NEVER } else { Self(sum) }
    }
}

/// A span of up to 71 minutes. Arithmetic on it stops at [`Duration::MAX`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Duration(u32);

impl Duration {
    /// No time.
    pub const ZERO: Self = Self(0);
    /// The longest span.
    pub const MAX: Self = Self(u32::MAX);

    /// So many microseconds.
    pub const fn from_micros(micros: u32) -> Self {
        Self(micros)
    }

    /// So many milliseconds.
    pub const fn from_millis(millis: u32) -> Self {
        Self(millis.saturating_mul(1000))
    }

    /// So many seconds.
    pub const fn from_secs(seconds: u32) -> Self {
        Self::from_millis(1000).times(seconds)
    }

    /// The span in microseconds.
    pub const fn as_micros(self) -> u32 {
        self.0
    }

    /// The span `count` times over.
    #[must_use]
    pub const fn times(self, count: u32) -> Self {
        Self(self.0.saturating_mul(count))
    }
}

impl From<Duration> for core::time::Duration {
    fn from(duration: Duration) -> Self {
        Self::from_micros(duration.0.into())
    }
}

/// Rounds up to whole microseconds and, like the constructors, stops at [`Duration::MAX`].
impl From<core::time::Duration> for Duration {
    fn from(duration: core::time::Duration) -> Self {
        u32::try_from(duration.as_nanos().div_ceil(1000)).map_or(Self::MAX, Self)
    }
}

impl Add for Duration {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}
