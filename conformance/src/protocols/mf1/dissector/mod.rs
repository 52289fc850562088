//! What the traffic of each interface means.

pub mod ethercat;
pub mod fieldbus;
pub mod profibus;
pub mod profinet;
pub mod setup;
pub mod telegram;
