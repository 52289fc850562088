//! The objects of the MKS ALTA mass flow controller and the DMA Baratron pressure gauge.
//!
//! Each attribute and service is a typed [`Item`] in [`alta`] or [`dma`], or in [`common`] if both
//! have it. A flow or a pressure is an INT or a REAL, in counts or in a unit, as the device is set.
//! Nothing on the wire says which, so such an item is read and written [`with`](Item::with) the
//! device's [`Settings`].
//!
//! ```
//! use codec_devicenet::{Request, Response, cip::Unit, profile::alta};
//!
//! let settings = alta::FACTORY;
//! let half = settings.setpoint.nearest(50.0, Unit::PERCENT)?;
//! let request = Request::write(alta::SETPOINT.with(&settings), half)?;
//! assert_eq!(request.borrowed(), Request::set(0x33, 1, 6, &[0x00, 0x30][..]));
//!
//! assert_eq!(Request::read(alta::FLOW), Request::get(0x31, 1, 6));
//! let flow = Response::decode(&[0x8E, 0x00, 0x18])?.value(alta::FLOW.with(&settings))?;
//! assert_eq!(flow.percent_of(settings.sensor.full_scale().unwrap()), Some(25.0));
//! # Ok::<(), codec_devicenet::Error>(())
//! ```
//!
//! Writing what is read-only does not compile:
//!
//! ```compile_fail
//! # use codec_devicenet::{Request, profile::common};
//! Request::write(common::VENDOR, 36);
//! ```
//!
//! Tools that work by name or by path use the same tables through a [`Profile`].

pub mod alta;
mod assembly;
mod catalogue;
pub mod common;
pub mod dma;
mod entry;
mod format;
mod item;
mod limits;
mod structures;

pub use assembly::{Assembly, Io, Member};
pub use catalogue::Profile;
pub use entry::{Access, Entry};
pub use format::{Format, Names};
pub use item::{Analog, Item, Protected, ReadOnly, ReadWrite, Settings, Typed};
pub use limits::Limits;
