//! Why a request should not be sent lightly.

use core::fmt;

/// What a request does that is hard to undo. Each catalogue says this of its rows, and the same act
/// has the same answer on every instrument and interface.
///
/// Choosing among calibrations that a device holds, such as its gas tables, needs no care.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Care {
    /// It moves the zero. Done with gas flowing, it makes every later reading wrong.
    Zero,
    /// It changes a span, a gas factor, a table, or the record of a calibration.
    Calibration,
    /// It changes what the factory set, or puts that back.
    Factory,
    /// It gives or changes the password that protects the calibration.
    Unlock,
    /// It looks like a read, but resets a total or flags in the device.
    Reset,
}

impl Care {
    /// Whether the calibration or the factory's data is at stake, as with all but [`Care::Reset`].
    pub const fn is_calibration(self) -> bool {
        !matches!(self, Self::Reset)
    }
}

/// What the request does, to follow its name: `changes the calibration`.
impl fmt::Display for Care {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Zero => "changes the zero of the calibration",
            Self::Calibration => "changes the calibration",
            Self::Factory => "changes factory data",
            Self::Unlock => "locks or unlocks the calibration",
            Self::Reset => "resets what the device has gathered",
        })
    }
}
