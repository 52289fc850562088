//! The settings of a host or a device.

use codec_core::Duration;

use crate::frame::Tolerances;

/// The settings of a [`Host`](super::Host) or a [`Device`](super::Device).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Config {
    /// How long a host waits for the whole reply, and how long an ASCII or TCP frame may stall.
    /// One second by default.
    pub timeout: Duration,
    /// How long a host leaves the line alone after a broadcast. 100 ms by default.
    pub turnaround: Duration,
    /// The adapter returns all that is sent. This cannot be detected, as the reply to a single
    /// write is the same as its echo. Off by default.
    pub echo: bool,
    /// The silences of an RTU line. [`Timing::NONE`] by default.
    pub timing: Timing,
    /// The quirks to let through in ASCII. None by default.
    pub tolerances: Tolerances,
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
        }
    }
}

/// The silences of an RTU line.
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
}
