//! The driver against stand-ins that log what they are sent, on a virtual clock. The conformance
//! suite runs it against the simulators.

mod alta_and_dma;
mod bus;
mod controllers;
#[cfg(all(feature = "embedded-can", feature = "embedded-io", feature = "embedded-io-async"))]
mod embedded;
mod fake;
mod fake_node;
mod line;
#[cfg(feature = "tokio")]
mod on_tokio;
#[cfg(feature = "std")]
mod ports;
mod slcan;
mod values;
