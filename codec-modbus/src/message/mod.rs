//! PDUs to typed requests and replies and back. Addresses are those on the wire, counted from 0.
//!
//! Every limit of the specification is checked both ways, so what encodes also decodes.

mod answer;
mod bits;
mod codes;
mod fields;
mod iter;
mod list;
mod registers;
mod reply;
mod request;

pub use answer::Answer;
pub(crate) use answer::{Asked, reply_byte_count};
pub use bits::Bits;
pub use codes::{DeviceObjectId, Diagnostic, ExceptionCode, Function, ReadCode};
pub use iter::Iter;
pub use list::{DeviceObject, FileRead, FileWrite, List};
pub use registers::{ByteOrder, Registers};
pub use reply::Reply;
pub use request::Request;

/// The most coils or discrete inputs in one read.
pub const MAX_READ_BITS: u16 = 2000;
/// The most registers in one read.
pub const MAX_READ_REGISTERS: u16 = 125;
/// The most coils in one write.
pub const MAX_WRITE_BITS: u16 = 1968;
/// The most registers in one write.
pub const MAX_WRITE_REGISTERS: u16 = 123;

/// The MEI type that makes function 43 a device identification.
pub(crate) const DEVICE_ID: u8 = 14;
/// Added to the function code of a refusal.
pub(crate) const EXCEPTION: u8 = 0x80;
