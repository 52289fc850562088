//! `gaswire-driver` against every simulator, on the virtual clock.

mod controllers;
mod devicenet;
mod gauges;
mod rig;
