//! The one error of every call.

use core::fmt;

use crate::{Failure, Text, Unit, devicenet, g_series, modbus, setup, telegram, uii485};

/// Why a call failed. A write that fails may still have taken effect, unless it was refused.
///
/// `Debug` gives the same sentence as `Display`, since that is what `main` and `unwrap` print.
#[non_exhaustive]
pub enum Error {
    /// The port or connection failed.
    #[cfg(feature = "std")]
    Io(std::io::Error),
    /// The link failed, for this reason.
    Link(&'static str),
    /// Of the G-Series or gauge protocol.
    Mks(g_series::Error),
    /// Of the MF1's telegrams.
    Mf1Ascii(telegram::Error),
    /// Of the MF1's setup language.
    Mf1Setup(setup::Error),
    /// Of the Unit Instruments protocol.
    Uii485(uii485::Error),
    /// Of Modbus.
    Modbus(modbus::Error),
    /// Of DeviceNet.
    DeviceNet(devicenet::Error),
    /// The adapter returns what is sent, and the line was not told so.
    Echo,
    /// Two replies came, and one may be another instrument's late one.
    TwoReplies,
    /// The instrument acknowledged a setpoint, and reads back another.
    ReadBack,
    /// This setpoint, in percent, is not from 0 to 100. It was not sent.
    Setpoint(f64),
    /// A value in the first unit cannot be given in the second.
    Unit(Unit, Unit),
    /// The instrument gave this status in place of a reading.
    NoReading(Text),
    /// The instrument's kind, state or settings do not allow the call, for this reason.
    Instrument(&'static str),
    /// The call cannot be made as it was asked, for this reason.
    Usage(&'static str),
}

impl Error {
    /// What went wrong, in terms that hold for every protocol. It is `None` if the link itself has
    /// failed, which may then have to be opened again.
    pub fn failure(&self) -> Option<Failure> {
        Some(match self {
            #[cfg(feature = "std")]
            Self::Io(_) => return None,
            Self::Link(_) => return None,
            Self::Mks(error) => error.failure(),
            Self::Mf1Ascii(error) => error.failure(),
            Self::Mf1Setup(error) => error.failure(),
            Self::Uii485(error) => error.failure(),
            Self::Modbus(error) => error.failure(),
            Self::DeviceNet(error) => error.failure(),
            Self::Echo => Failure::Echo,
            Self::TwoReplies | Self::ReadBack => Failure::Mismatch,
            Self::NoReading(_) | Self::Instrument(_) => Failure::Refused,
            Self::Setpoint(_) | Self::Unit(..) | Self::Usage(_) => Failure::Value,
        })
    }

    pub(crate) fn is_refusal(&self) -> bool {
        self.failure() == Some(Failure::Refused)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            #[cfg(feature = "std")]
            Self::Io(error) => error.fmt(f),
            Self::Link(cause) | Self::Instrument(cause) | Self::Usage(cause) => f.write_str(cause),
            Self::Mks(error) => error.fmt(f),
            Self::Mf1Ascii(error) => error.fmt(f),
            Self::Mf1Setup(error) => error.fmt(f),
            Self::Uii485(error) => error.fmt(f),
            Self::Modbus(error) => error.fmt(f),
            Self::DeviceNet(error) => error.fmt(f),
            Self::Echo => {
                f.write_str("the adapter echoes what is sent, and the line is not set for that")
            }
            Self::TwoReplies => f.write_str("two replies came, and one may be another device's"),
            Self::ReadBack => f.write_str("the device reads back another setpoint than was sent"),
            Self::Setpoint(percent) => write!(f, "a setpoint is 0 to 100 %, not {percent} %"),
            Self::Unit(from, to) => write!(f, "a value in {from} cannot be given in {to}"),
            Self::NoReading(status) => write!(f, "the device has no reading: {status}"),
        }?;
        if self.failure() == Some(Failure::Timeout) {
            f.write_str(" (check its power, wiring, address and speed)")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Error {}

macro_rules! wrap {
    ($($(#[$meta:meta])* $variant:ident($cause:ty),)*) => {$(
        $(#[$meta])*
        impl From<$cause> for Error {
            fn from(cause: $cause) -> Self {
                Self::$variant(cause)
            }
        }
    )*};
}

wrap! {
    #[cfg(feature = "std")]
    Io(std::io::Error),
    Mks(g_series::Error),
    Mf1Ascii(telegram::Error),
    Mf1Setup(setup::Error),
    Uii485(uii485::Error),
    Modbus(modbus::Error),
    DeviceNet(devicenet::Error),
}
