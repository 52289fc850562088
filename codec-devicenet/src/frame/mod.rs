//! CAN frames to envelopes and back.

mod id;

pub use id::{Id, Mac, Role};
