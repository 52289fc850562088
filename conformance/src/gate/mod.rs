//! Judges a driver from outside: plays the instrument, makes calls, and spoils the line.
//!
//! Nothing here knows of processes, ports or the real clock. `suite::driver` brings those.

mod bench;
mod call;
mod instrument;
mod judge;
mod plan;
mod scenario;
#[cfg(test)]
mod tests;

pub use bench::Bench;
pub use call::Table;
pub use instrument::Tables;
pub use judge::{Driver, Finding, judge};
pub use plan::{Carrier, Kind, Plan, Request, Subject};
pub use scenario::{Fault, Scenario};
