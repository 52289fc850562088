//! The suite's own tests, in one binary so that they link once.

#[cfg(feature = "cli")]
mod captures;
#[cfg(all(feature = "cli", unix))]
mod check;
#[cfg(feature = "cli")]
mod command;
mod contract;
mod decode;
#[cfg(feature = "cli")]
mod devicenet_profiles;
#[cfg(feature = "cli")]
mod devicenet_text;
mod driver;
#[cfg(feature = "cli")]
mod encode;
#[cfg(all(feature = "cli", unix))]
mod fuzz;
#[cfg(all(feature = "cli", unix))]
mod gate;
mod gating;
mod layout;
#[cfg(all(feature = "cli", unix))]
mod manual;
#[cfg(feature = "cli")]
mod mf1;
mod mf1_image;
#[cfg(feature = "cli")]
mod mks_text;
#[cfg(feature = "cli")]
mod modbus_text;
#[cfg(all(feature = "cli", unix))]
mod operate;
mod ordinary_rust;
mod properties;
#[cfg(feature = "cli")]
mod sim_command;
mod sim_devicenet;
mod sim_faults;
mod sim_g_series;
mod sim_mf1;
mod sim_modbus;
mod sim_uii485;
mod slcan;
#[cfg(feature = "cli")]
mod uii485;
mod vectors;
#[cfg(feature = "cli")]
mod words;
