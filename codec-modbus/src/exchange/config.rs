//! The settings of a host or a device.

use codec_core::{AUTO_SETTLE, Duration, Fence};

use crate::frame::Tolerances;

/// The settings of a [`Host`](super::Host) or a [`Device`](super::Device).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Config {
    /// How long a host waits for the whole reply, and how long a TCP frame may stall. An ASCII frame
    /// may stall as long, and at least a second. One second by default.
    pub timeout: Duration,
    /// How long a host leaves the line alone after a broadcast. 100 ms by default.
    pub turnaround: Duration,
    /// The adapter returns all that is sent. This cannot be detected, as the reply to a single
    /// write is the same as its echo. Off by default.
    pub echo: bool,
    /// The times of a serial line, of which ASCII uses only `character`. Without them, a frame
    /// counts as sent once it is handed over. [`Timing::NONE`] by default.
    pub timing: Timing,
    /// The quirks to let through in ASCII. None by default.
    pub tolerances: Tolerances,
    /// How long a host on a serial line waits for a late reply, once the time of a failed request is
    /// up. [`AUTO_SETTLE`] by default, which is as long as the timeout.
    #[cfg_attr(feature = "serde", serde(default = "auto_settle"))]
    pub settle: Duration,
    /// When a host on a serial line first reads the item at address 0 of one of the four tables, to
    /// show that no older reply is on its way. A refusal serves as well. Off by default.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_timeout(timeout: impl Into<Duration>);
        with_turnaround(turnaround: impl Into<Duration>);
        with_echo(echo: bool);
        with_timing(timing: Timing);
        with_tolerances(tolerances: Tolerances);
        with_settle(settle: impl Into<Duration>);
        with_fence(fence: Fence);
    }
}

#[cfg(feature = "serde")]
const fn auto_settle() -> Duration {
    AUTO_SETTLE
}

impl Default for Config {
    #[inline]
    fn default() -> Self {
        Self {
            timeout: Duration::from_millis(1000),
            turnaround: Duration::from_millis(100),
            echo: false,
            timing: Timing::NONE,
            tolerances: Tolerances::NONE,
            settle: AUTO_SETTLE,
            fence: Fence::Off,
        }
    }
}

/// The times of a serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Timing {
    /// How long one character takes.
    pub character: Duration,
    /// t1.5: bytes after a longer gap are not part of the frame before it.
    pub gap: Duration,
    /// t3.5: with no input for so long, a frame of an unknown function is whole, and a false header
    /// no longer holds back the frame behind it.
    pub silence: Duration,
    /// t3.5: how long the line must be quiet before sending.
    pub spacing: Duration,
}

impl Timing {
    /// For input that comes in bursts, as through USB or an operating system. Frames are told apart
    /// by length and CRC, and no gap breaks one. `silence` is 100 ms.
    pub const NONE: Self = Self {
        character: Duration::ZERO,
        gap: Duration::MAX,
        silence: Duration::from_millis(100),
        spacing: Duration::ZERO,
    };

    /// The times of the specification, for a caller that polls as the bytes arrive. A character has
    /// 11 bits, and above 19200 baud t1.5 and t3.5 stay at 750 µs and 1750 µs.
    #[inline]
    pub const fn at_baud(baud: u32) -> Self {
        const fn micros(at_one_baud: u32, baud: u32) -> Duration {
            Duration::from_micros(if baud == 0 { u32::MAX } else { at_one_baud.div_ceil(baud) })
        }
        let (gap, silence) = match baud {
            ..=19200 => (micros(16_500_000, baud), micros(38_500_000, baud)),
            _ => (Duration::from_micros(750), Duration::from_micros(1750)),
        };
        Self { character: micros(11_000_000, baud), gap, silence, spacing: silence }
    }

    /// For a port whose input comes in bursts, as through USB or an operating system. It keeps t3.5
    /// before sending and allows for the time on the wire, but receives as [`Self::NONE`] does.
    #[inline]
    pub const fn buffered(baud: u32) -> Self {
        let Self { character, silence, spacing, .. } = Self::at_baud(baud);
        let is_slow = silence.as_micros() > Self::NONE.silence.as_micros();
        let silence = if is_slow { silence } else { Self::NONE.silence };
        Self { character, silence, spacing, ..Self::NONE }
    }
}
