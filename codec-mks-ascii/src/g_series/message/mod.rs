//! The 40 commands as typed requests and replies.
//!
//! A constant of [`commands`] carries its value's type and what may be done with it:
//!
//! ```
//! use codec_mks_ascii::g_series::{Request, commands::*, message::ValveOverride};
//!
//! assert_eq!(Request::write(VALVE_OVERRIDE, ValveOverride::FlowOff)?.data(), b"FLOW_OFF");
//! assert!(Request::write(SETPOINT, 141.into()).is_err());
//! # Ok::<(), codec_mks_ascii::g_series::Error>(())
//! ```
//!
//! A write to what can only be read does not compile:
//!
//! ```compile_fail,E0308
//! # use codec_mks_ascii::g_series::{Request, commands::*};
//! Request::write(FLOW, 50.into());
//! ```

mod command;
pub mod commands;
mod data;
mod entry;
mod gas;
mod keywords;
mod reply;
mod request;
mod status;

pub use command::{Command, Function, ReadOnly, ReadWrite, Readable, Search, Trigger};
pub use data::{Data, Value};
pub use entry::{Access, Entry};
pub use gas::{GasKey, GasRecord};
pub use keywords::{
    BaudRate, ControlMode, DeviceType, FlowUnit, FreezeMode, OperatingMode, PowerOffState,
    ValveOverride, ValveType, Wink,
};
pub use reply::Reply;
pub use request::Request;
pub use status::StatusFlags;
