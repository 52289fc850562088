//! The MKS MF1, on every interface but Modbus.

pub mod image;
