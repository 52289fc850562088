//! The turn-taking of section 8, without I/O.
//!
//! | Service | Host | Device | Host |
//! |---|---|---|---|
//! | Read | request | ACK, then a reply or NAK | ACK after a reply |
//! | Write | request | ACK, then ACK or NAK | |
//! | Monitor | request | ACK, then samples or NAK | ENQ for more samples, or ACK |

mod device;
mod fence;
mod host;
mod receiver;

use codec_core::{AUTO_SETTLE, Duration, Fence};
pub use device::Device;
pub use host::Host;

use crate::frame::{Tolerances, is_turnaround_noise};

/// Character times after which a line counts as idle.
const GAP: u16 = 2;

/// The line and its quirks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Config {
    /// The time of ten bits. The default is 1042 µs, for the manual's 9600 baud.
    pub character: Duration,
    /// How long an adapter or operating system may hold bytes back. It is added to every timeout.
    ///
    /// The default of 25 ms suits a USB adapter. A bare UART needs none.
    pub latency: Duration,
    /// How long a device may take between its first ACK and its answer. The manual's is 100 ms.
    pub answer: Duration,
    /// How often a host sends a request again before it gives up. A NAK is never retried. The
    /// default is 2.
    pub retries: u8,
    /// Whether the adapter returns every byte that is sent. The default is no.
    pub echo: bool,
    /// The quirks to let through. The default is none.
    pub tolerances: Tolerances,
    /// How long a host leaves the line alone once the time of a failed attempt is up.
    ///
    /// The default, [`AUTO_SETTLE`], stands for that whole time: the request, 6 characters, `answer`
    /// and twice `latency`.
    #[cfg_attr(feature = "serde", serde(default = "auto_settle"))]
    pub settle: Duration,
    /// When a host first reads the device's address or flow, to learn that no older answer is still
    /// on its way. The default is never. A fence that fails uses up a retry.
    #[cfg_attr(feature = "serde", serde(default))]
    pub fence: Fence,
}

codec_core::setters! {
    Config {
        with_character(character: impl Into<Duration>);
        with_latency(latency: impl Into<Duration>);
        with_answer(answer: impl Into<Duration>);
        with_retries(retries: u8);
        with_echo(echo: bool);
        with_tolerances(tolerances: Tolerances);
        with_settle(settle: impl Into<Duration>);
        with_fence(fence: Fence);
    }
}

const fn auto_settle() -> Duration {
    AUTO_SETTLE
}

impl Default for Config {
    fn default() -> Self {
        Self {
            character: Duration::from_micros(1042),
            latency: Duration::from_millis(25),
            answer: Duration::from_millis(100),
            retries: 2,
            echo: false,
            tolerances: Tolerances::NONE,
            settle: auto_settle(),
            fence: Fence::Off,
        }
    }
}

impl Config {
    /// The time after which something that takes `count` characters and `wait` is overdue.
    #[inline(never)]
    const fn allowance(&self, count: u16, wait: Duration) -> Duration {
        plus(plus(self.characters(count), wait), self.latency)
    }

    const fn characters(&self, count: u16) -> Duration {
        self.character.times(count as u32)
    }

    /// The time that so many bytes take to send. There are never more than a few hundred.
    fn sending(&self, len: usize) -> Duration {
        self.characters(len.try_into().unwrap_or(u16::MAX))
    }

    /// How long a device may take after an ENQ: it can gather 15 samples, which take 150 ms.
    fn samples(&self) -> Duration {
        self.answer.times(2)
    }

    fn ignores(&self, byte: u8) -> bool {
        self.tolerances.contains(Tolerances::TURNAROUND_NOISE) && is_turnaround_noise(byte)
    }
}

const fn plus(one: Duration, other: Duration) -> Duration {
    Duration::from_micros(one.as_micros().saturating_add(other.as_micros()))
}
