//! Simulated instruments, for use in a test on a virtual clock. `gaswire sim` serves the same ones.

#[cfg(all(test, feature = "cli"))]
mod tests;

pub use crate::simulate::{Change, Fault, Settings, Simulator};
use crate::{SetupError, protocols};

// This stands apart from the engine, which the registry builds on.
impl Simulator {
    /// An instrument that speaks `protocol`, just switched on.
    pub fn new(protocol: &str, settings: &Settings) -> Result<Self, SetupError> {
        protocols::find_model(protocol, settings.device.as_deref())
            .and_then(|(protocol, model)| Self::of(protocol.name, model, settings))
            .map_err(SetupError)
    }

    /// Switches on one more instrument on the same line or bus. Two that answer at once collide.
    ///
    /// Of `settings`, the faults, quirks, seed and bit rate are not used: they are the line's.
    pub fn add(&mut self, settings: &Settings) -> Result<(), SetupError> {
        protocols::find_model(self.protocol, settings.device.as_deref())
            .and_then(|(_, model)| self.connect(model, settings))
            .map_err(SetupError)
    }
}
