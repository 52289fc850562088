//! The MKS MF1, on every interface but Modbus.

mod dictionary;
mod ethercat;
mod fieldbus;
pub mod image;
mod probe;
mod profibus;
mod profinet;
mod setup;
pub mod simulator;
mod telegram;
#[cfg(test)]
mod tests;

pub use ethercat::ETHERCAT;
pub use profibus::PROFIBUS;
pub use profinet::PROFINET;
pub use setup::SETUP;
pub use telegram::TELEGRAM;
