//! The cases for a live MF1.

pub mod setup;
pub mod telegram;

const MANUAL: &str = "Digital Mass Flow Controller Type MF1 Instruction Manual";
