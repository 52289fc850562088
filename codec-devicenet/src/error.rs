use codec_core::grammar;

codec_core::error_kinds! {
    wire {
        TooShort = "too-short", Number, "the message is too short", CutOff;
        TooLong = "too-long", Limit, "the message is too long";
        Identifier = "identifier", Hex, "the identifier is above 0x7EF";
        ResponseBit = "response-bit", Hex, "the response bit does not go with the identifier";
        FirstCount = "first-count", Number, "wrong count in a first fragment";
        FragmentType = "fragment-type", Hex, "this connection has no such fragment";
    }
    usage {
        Foreign = "foreign", Number, "extended and remote frames are not DeviceNet";
        Mac = "mac", Number, "the MAC ID is not 0 to 63";
        Field = "field", Limit, "a number does not fit its field";
        Role = "role", Hex, "the payload does not go with the identifier";
        Service = "service", Hex, "this message cannot have that service code";
        Attribute = "attribute", Hex, "an attribute goes with the single get and set, and no other service";
        Address = "address", Limit, "the class or instance does not fit the body format";
        BodyFormat = "body-format", Number, "the body format is reserved, or its path is not one of 8-bit segments";
        NoFirst = "no-first", Number, "the fragment continues no message", Damaged;
        Sequence = "sequence", Number, "the fragment is out of sequence", Damaged;
        Overflow = "overflow", Limit, "the message does not fit the buffer";
        FragmentRefused = "fragment-refused", Hex, "the receiver refused a fragment", Refused;
        AckTimeout = "ack-timeout", Number, "a fragment was sent twice and never acknowledged", Timeout;
        Timeout = "timeout", Number, "no response came in time", Timeout;
        Refused = "refused", Hex, "the device refused the request", Refused;
        IoSize = "io-size", Number, "the I/O message is not of the connection's size", Damaged;
        DuplicateMac = "duplicate-mac", Number, "another node has this MAC ID", Busy;
        OutOfTurn = "out-of-turn", Number, "there is no such reply to read or request to answer", OutOfTurn;
        Value = "value", Hex, "the type has no such value";
        NotFinite = "not-finite", Number, "the number is NaN, infinite or too large for a REAL";
        Date = "date", Number, "there is no such date";
        Segment = "segment", Hex, "the path is not one of up to four logical segments";
        Range = "range", Limit, "the value is out of range";
        DataType = "data-type", Hex, "the value is not of the data type that the device is set to";
        Unit = "unit", Hex, "the value is not in the unit that the device is set to";
        Instance = "instance", Number, "the object has no such instance";
        Member = "member", Number, "a value that the assembly carries is missing";
    }
    spelt by spell;
}

/// Names a general status, or gives the two limits in percent that the scale holds.
fn spell(error: &Error, f: &mut core::fmt::Formatter<'_>) -> Option<core::fmt::Result> {
    if let Some(limits) = error.scale() {
        let [least, most] = limits.to_be_bytes().map(|percent| percent as i8);
        return Some(write!(f, ": the limits are {least} and {most} % of full scale"));
    }
    let status = error.refusal_code().filter(|_| error.kind() == ErrorKind::Refused)?;
    Some(write!(f, ": {} (0x{status:02X})", crate::message::Status(status).name()?))
}

pub(crate) type Parsed<'a, T> = grammar::Parsed<'a, T, ErrorKind>;

/// The public form of a parser's result, where `input` is all there is and all must be used.
#[inline]
pub(crate) fn whole<T>(input: &[u8], parsed: Parsed<'_, T>) -> Result<T, Error> {
    grammar::whole(input, parsed, ErrorKind::TooShort, ErrorKind::TooLong)
}

/// All that is left.
#[inline]
pub(crate) fn rest(input: &[u8]) -> Parsed<'_, &[u8]> {
    Ok((&[], input))
}
