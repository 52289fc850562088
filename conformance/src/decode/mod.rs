//! Captures to records.

pub(crate) mod advice;
mod input;
mod live;
mod tally;

pub(crate) use input::Input;
pub(crate) use tally::Tally;
