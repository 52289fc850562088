//! The `@` protocol of the G-Series flow controllers.

mod error;
pub mod frame;

pub use codec_core::Outcome;
pub use error::{Error, ErrorKind};
