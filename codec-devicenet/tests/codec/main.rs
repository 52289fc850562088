//! The tests of the crate, as one binary.

mod conversation;
mod device;
mod fragments;
mod frames;
mod host;
mod messages;
mod support;
