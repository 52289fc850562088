//! Turn-taking without I/O. A reply names neither its device nor its command, so a [`Host`] has one
//! request in hand at a time, and keeps anything older away from it.

mod device;
mod host;

pub use device::Device;
pub use host::{Config, Host};
