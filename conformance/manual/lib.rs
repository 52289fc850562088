//! The pages of the manual that have Rust code, as doctests.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/driver.md")]
mod driver {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/guide.md")]
mod guide {}
