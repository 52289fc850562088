//! What can be read and written, with its type.
//!
//! ```compile_fail
//! use codec_mks_ascii::telegram::{Request, commands::FLOW};
//!
//! Request::write(FLOW, 50.into());
//! ```

use codec_core::Decimal;
use codec_mf1::{GasTable, Status, ValveOverride};

use super::{Answer, CommunicationStatus, Number, Reply, Request, request::selectable};
use crate::telegram::{Error, ErrorKind};

/// Something that holds a `T`. `W` is [`Writer`] if it can be written.
#[derive(Clone, Copy, Debug)]
pub struct Item<T, W = ()> {
    query: Request,
    pick: fn(&Reply) -> Option<T>,
    writer: W,
}

/// Marks an [`Item`] that can be written.
#[derive(Clone, Copy, Debug)]
pub struct Writer<T>(fn(T) -> Result<Request, Error>);

macro_rules! item {
    ($query:ident, $answer:ident($value:ident) => $convert:expr, $writer:expr) => {
        Item {
            query: Request::$query,
            pick: |reply| match reply.answer {
                Answer::$answer($value) => Some($convert),
                _ => None,
            },
            writer: $writer,
        }
    };
}

/// In the device's flow unit. The reply to a write has it too.
pub const FLOW: Item<Decimal> = item!(GetFlow, Flow(flow) => flow.get(), ());
/// In °C.
pub const TEMPERATURE: Item<Decimal> = item!(GetTemperature, Temperature(heat) => heat.get(), ());
/// In percent.
pub const VALVE_DRIVE: Item<Decimal> = item!(GetValveDrive, ValveDrive(drive) => drive.get(), ());
/// In the device's flow unit. A write must fit a [`Number`].
pub const SETPOINT: Item<Decimal, Writer<Decimal>> = item!(
    GetSetpoint, Setpoint(setpoint) => setpoint.get(),
    Writer(|setpoint| Number::new(setpoint).map(Request::SetSetpoint))
);
/// The valve override. Any reply gives it, unless it has `-` in that place.
pub const VALVE: Item<ValveOverride, Writer<ValveOverride>> = Item {
    query: Request::GetFlow,
    pick: |reply| reply.valve,
    writer: Writer(|valve| Ok(Request::SetValve(valve))),
};
/// A write takes 0 to 14.
pub const GAS_TABLE: Item<GasTable, Writer<GasTable>> = item!(
    GetGasTable, GasTable(table) => table,
    Writer(|table| selectable(table).map(Request::SetGasTable))
);
/// The limit alarms, valve closed, purge, and calibration recommended.
pub const DEVICE_STATUS: Item<Status> = item!(GetDeviceStatus, DeviceStatus(flags) => flags, ());
/// The other seven flags.
pub const ERROR_STATUS: Item<Status> = item!(GetErrorStatus, ErrorStatus(flags) => flags, ());
/// Read with `u`. [`Request::TakeCommunicationStatus`] clears it too.
pub const COMMUNICATION_STATUS: Item<CommunicationStatus> =
    item!(GetCommunicationStatus, CommunicationStatus(flags) => flags, ());

impl Request {
    /// Asks for `item`.
    #[inline]
    pub fn read<T, W>(item: Item<T, W>) -> Self {
        item.query
    }

    /// Sets `item`. Refuses a value that cannot be sent.
    #[inline]
    pub fn write<T>(item: Item<T, Writer<T>>, value: T) -> Result<Self, Error> {
        (item.writer.0)(value)
    }
}

impl Reply {
    /// The value of `item`. Fails on an error telegram, and on a reply that holds something else.
    #[inline]
    pub fn value<T, W>(&self, item: Item<T, W>) -> Result<T, Error> {
        self.accepted()?;
        (item.pick)(self)
            .ok_or(Error::new(ErrorKind::WrongCommand).with_found(self.answer.letter().0))
    }
}
