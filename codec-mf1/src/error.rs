codec_core::error_kinds! {
    wire {
        Length = "length", Number, "the data has the wrong length";
        StructureId = "structure-id", Hex, "wrong structure id";
    }
    usage {
        Ambiguous = "ambiguous", Number, "several structures have this length";
        Range = "range", Limit, "the value is out of range";
        Inexact = "inexact", Number, "the value has more places than can be sent";
        Type = "type", Number, "the value is of the wrong type";
        TooLong = "too-long", Limit, "the text is too long";
        Character = "character", Character, "the text holds a character that cannot be sent";
        NotMonotonic = "not-monotonic", Number, "the calibration points do not rise strictly";
    }
}

/// Refuses a value outside `least..=most`, naming the limit that it passes.
#[inline]
pub(crate) fn within(value: impl Into<i64>, least: i64, most: i64) -> Result<(), Error> {
    let value = value.into();
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let limit = if value < least { least } else { most };
    Err(Error::new(ErrorKind::Range).with_expected(limit).with_found(value))
}

/// Refuses more than `most` characters, and any that is not printable ASCII.
pub(crate) fn printable(text: &[u8], most: usize) -> Result<(), Error> {
    if text.len() > most {
        return Err(Error::new(ErrorKind::TooLong).with_expected(most).with_found(text.len()));
    }
    match text.iter().find(|byte| !matches!(byte, b' '..=b'~')) {
        Some(&found) => Err(Error::new(ErrorKind::Character).with_found(found)),
        None => Ok(()),
    }
}
