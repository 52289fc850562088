//! The ALTA mass flow controller.

pub mod simulator;
