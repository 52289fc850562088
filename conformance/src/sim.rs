//! Simulated instruments, for use in a test on a virtual clock. `gaswire sim` serves the same ones.

pub use crate::simulate::{Fault, Settings, Simulator};
use crate::{SetupError, protocols};

// This stands apart from the engine, which the registry builds on.
impl Simulator {
    /// An instrument that speaks `protocol`, just switched on.
    pub fn new(protocol: &str, settings: &Settings) -> Result<Self, SetupError> {
        protocols::find_model(protocol, settings.device.as_deref())
            .and_then(|(protocol, model)| Self::of(protocol.name, model, settings))
            .map_err(SetupError)
    }
}
