//! The register map of the MKS MF1: its process image, a register or a bit at a time.
//!
//! | Register | Bits | Holding registers and coils | Input registers and discrete inputs |
//! |---|---|---|---|
//! | 0 | 0-15 | [`CONTROL`] | [`STATUS`] |
//! | 1-2 | 16-47 | [`SETPOINT`] | [`FLOW`] |
//! | 3-4 | 48-79 | | [`TEMPERATURE`] |
//! | 5-6 | 80-111 | | [`VALVE_DRIVE`] |
//! | 7-8 | 112-143 | | [`TOTALIZER`] |
//!
//! A host reads and writes a [`Field`]. A device answers with a [`Server`]. A listener makes sense
//! of any read or write with an [`Excerpt`].

mod excerpt;
mod field;
mod server;

pub use codec_mf1::{
    Command, Control, Fixed, GasTable, Part, Reading, Report, Status, Switches, ValveOverride,
};
pub use excerpt::Excerpt;
pub use field::Field;
pub use server::Server;

use crate::ByteOrder;

/// How an MF1 leaves the factory: the low word of a value is in the lower register.
pub const FACTORY_ORDER: ByteOrder = ByteOrder::Cdab;

/// The valve override, gas table and switches. The valve is held closed after power-up.
pub const CONTROL: Field<Control, true> = Field::new(0, 1);
/// In the device's flow unit.
pub const SETPOINT: Field<Fixed, true> = Field::new(1, 2);
/// [`CONTROL`] and [`SETPOINT`] in one request.
pub const COMMAND: Field<Command, true> = Field::new(0, 3);

/// Alarms and errors.
pub const STATUS: Field<Status> = Field::new(0, 1);
/// In the device's flow unit.
pub const FLOW: Field<Fixed> = Field::new(1, 2);
/// In °C.
pub const TEMPERATURE: Field<Fixed> = Field::new(3, 2);
/// In percent.
pub const VALVE_DRIVE: Field<Fixed> = Field::new(5, 2);
/// Only there if the device is set to send its full output object.
pub const TOTALIZER: Field<Fixed> = Field::new(7, 2);
/// [`STATUS`] to [`VALVE_DRIVE`] in one request.
pub const READING: Field<Reading> = Field::new(0, 7);
/// [`STATUS`] to [`TOTALIZER`] in one request.
pub const FULL_READING: Field<Reading> = Field::new(0, 9);
