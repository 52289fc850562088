//! The tests of the crate, as one binary.

mod cip;
mod conversation;
mod device;
mod fragments;
mod frames;
mod host;
mod late;
mod messages;
mod profile_items;
mod profile_tables;
mod support;
