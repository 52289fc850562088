//! Turn-taking without I/O. Both ends pass over their own echo, so it needs no setting.

mod device;
mod host;

pub use device::Device;
pub use host::{Config, Host};
