//! Turn-taking without I/O, on the USB serial port.

mod device;
mod host;

pub use device::Device;
pub use host::{Config, Host};
