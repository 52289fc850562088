//! The crate's tests, in one binary so that they link once.

mod fence;
mod g_series;
mod gauge;
mod mf1;
