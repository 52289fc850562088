//! The classification that the errors of all protocols share.

/// What went wrong, in terms that hold for every protocol. [`Error::kind`](crate::Error::kind) has
/// the detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Failure {
    /// No reply came in time.
    Timeout,
    /// A message began, and its end never came.
    CutOff,
    /// Bytes break the protocol, as with a wrong checksum.
    Damaged,
    /// A sound reply came, but from another device or to another request.
    Mismatch,
    /// The adapter should have returned what was sent, and did not.
    Echo,
    /// The line was not free, so the request was not sent.
    Busy,
    /// The device answered, and said no.
    Refused,
    /// A call came when the exchange had nothing for it, such as a `poll` before any `start`.
    OutOfTurn,
    /// A value or request cannot be sent, or data is not of the type that was asked for.
    Value,
}

impl Failure {
    /// Whether the line is to blame, so that the same request may succeed when it is sent again.
    ///
    /// The device may have carried out the first one, so repeat only what is harmless.
    pub const fn is_line_fault(self) -> bool {
        !matches!(self, Self::Refused | Self::OutOfTurn | Self::Value)
    }
}
