//! Lines to words and back. A line ends in CR or, in a file, LF.

mod encode;
mod framing;
mod parse;
mod receiver;

use codec_core::Direction;
pub use framing::{Deframer, Framing};
pub(super) use {parse::selection, receiver::Receiver};

use super::{Error, ErrorKind};

/// What a line of the host says. A name is one word; a value may have blanks inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Statement<'a> {
    /// `$ Object Instance [Parameter [Value]]`
    Select {
        /// The object that later lines refer to.
        object: &'a [u8],
        /// Its instance.
        instance: u16,
        /// What to read or set. Empty if the line only selects.
        parameter: &'a [u8],
        /// Empty unless the line sets.
        value: &'a [u8],
    },
    /// `! Parameter Value`
    Set {
        /// What to set.
        parameter: &'a [u8],
        /// Never empty.
        value: &'a [u8],
    },
    /// `? Parameter`
    Query(&'a [u8]),
    /// `* Function`
    Run(&'a [u8]),
}

/// A line of the host, or of an INI file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request<'a> {
    /// What it says.
    pub statement: Statement<'a>,
    /// All that follows the first `#`.
    pub comment: Option<&'a [u8]>,
}

/// A line of the device. It does not name the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Reply<'a> {
    /// The value, which may be empty.
    Value(&'a [u8]),
    /// `! Code`. The manual lists no codes.
    Error(&'a [u8]),
}

/// Any line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Frame<'a> {
    /// From the host.
    Request(Request<'a>),
    /// From the device.
    Reply(Reply<'a>),
}

impl Frame<'_> {
    /// The longest line, with its end. The manual sets no limit.
    pub const MAX_LEN: usize = 512;

    /// Who sent it.
    pub const fn direction(&self) -> Direction {
        match self {
            Self::Request(_) => Direction::Host,
            Self::Reply(_) => Direction::Device,
        }
    }
}

const END: u8 = b'\r';
const COMMENT: u8 = b'#';
const DELETE: u8 = 0x7F;

#[inline]
fn is_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

#[inline]
fn is_text(byte: u8) -> bool {
    !byte.is_ascii_control() || byte == b'\t'
}

#[inline]
fn is_value(byte: u8) -> bool {
    is_text(byte) && byte != COMMENT
}

#[inline]
fn is_name(byte: u8) -> bool {
    byte > b' ' && byte != DELETE && byte != COMMENT
}
