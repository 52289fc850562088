//! The DMA Baratron pressure gauge.

pub mod simulator;
