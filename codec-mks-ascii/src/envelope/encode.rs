//! Writes the fields.

use codec_core::writer::Writer;

use super::{END, MAX_DATA, Naming, is_data};
use crate::g_series::{Error, ErrorKind, frame::Action};

/// The digits of a number below 1000. Multiplying spares a Cortex-M0 its division routine.
#[inline]
pub fn three_digits(number: u16) -> [u8; 3] {
    let number = u32::from(number);
    let (hundreds, tens) = (number.wrapping_mul(41) >> 12, number.wrapping_mul(205) >> 11);
    let last = |number: u32, tenth: u32| {
        number.wrapping_sub(tenth.wrapping_mul(10)).to_le_bytes()[0].wrapping_add(b'0')
    };
    [last(hundreds, 0), last(tens, hundreds), last(number, tens)]
}

/// A function's name and the `?` or `!` after it.
#[inline]
pub fn function(
    writer: &mut Writer<'_>,
    name: &[u8],
    action: Action,
    naming: Naming,
) -> Result<(), Error> {
    if !naming.allows(name) {
        return Err(ErrorKind::Function.into());
    }
    writer.bytes(name).byte(action.mark());
    Ok(())
}

/// The data and the semicolon after it.
#[inline]
pub fn data(writer: &mut Writer<'_>, data: &[u8]) -> Result<(), Error> {
    check_data(data)?;
    writer.bytes(data).byte(END);
    Ok(())
}

#[inline]
pub fn check_data(data: &[u8]) -> Result<(), Error> {
    if data.len() > MAX_DATA {
        return Err(too_long(MAX_DATA, data.len()));
    }
    match data.iter().find(|&&byte| !is_data(byte)) {
        Some(&found) => Err(Error::new(ErrorKind::Data).with_found(found)),
        None => Ok(()),
    }
}

pub fn too_long(limit: usize, found: usize) -> Error {
    Error::new(ErrorKind::TooLong).with_expected(limit).with_found(found)
}
