//! The codec's tests, in one binary so that they link once.

mod answer;
mod ascii;
mod device;
mod host;
mod message;
mod mf1;
mod peer;
mod properties;
mod rtu;
mod rtu_stream;
mod support;
mod tcp;
mod turns;
