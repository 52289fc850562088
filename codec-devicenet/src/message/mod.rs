//! The bodies of explicit messages: requests, responses and their codes.

mod codes;
mod connection;
mod request;
mod response;

pub use codes::{BodyFormat, Service, Status};
pub use connection::{Allocation, Choice, Connection, ConnectionState, TimeoutAction};
pub(crate) use connection::{BAD_CHOICE, OTHER_MASTER, WRONG_PORT};
pub use request::{Path, Request};
pub use response::Response;

/// The bit of the first byte that tells a response from a request.
pub(crate) const RESPONSE: u8 = 0x80;
