codec_core::error_kinds! {
    wire {
        Stx = "stx", Hex, "the address is not followed by STX";
        Address = "address", Hex, "the address is reserved";
        Service = "service", Hex, "the service is not read, write or monitor";
        Count = "count", Number, "the byte count is wrong";
        Pad = "pad", Hex, "the pad byte is not zero";
        Checksum = "checksum", Hex, "wrong checksum";
        Truncated = "truncated", Number, "the packet is shorter than its byte count says", CutOff;
    }
    usage {
        TooLong = "too-long", Limit, "the data is too long";
        Length = "length", Number, "the data's length does not suit the format";
        Text = "text", Hex, "the text is not printable ASCII";
        Type = "type", Number, "the value is not of the attribute's type";
        Range = "range", Limit, "the value is out of range";
        Inexact = "inexact", Number, "the value is not a whole number of the attribute's steps";
        Purge = "purge", Number, "a setpoint of 122 % or more opens the valve fully";
        Instance = "instance", Limit, "the attribute has no such instance";
        UnknownAttribute = "unknown-attribute", Hex, "the manual has no such attribute";
        Access = "access", Number, "the attribute does not offer this service";
        Protected = "protected", Number, "the attribute is calibration, factory or undocumented data";
        Refused = "refused", Number, "the device refused the request", Refused;
        Mismatch = "mismatch", Hex, "the message is for another attribute or service", Mismatch;
        Unexpected = "unexpected", Hex, "a byte came out of turn", Damaged;
        Echo = "echo", Hex, "the adapter did not return what was sent", Echo;
        Timeout = "timeout", Number, "no device acknowledged the request", Timeout;
        Unfinished = "unfinished", Number, "the answer did not follow the first ACK in time", CutOff;
        Busy = "busy", Number, "the line does not fall silent", Busy;
        State = "state", Number, "the exchange is not at that step", OutOfTurn;
        Fence = "fence", Number, "the device did not answer the fence, so the request was not sent", Timeout;
    }
    spelt by spell;
}

/// Gives counts in their attribute's unit. The scale holds its class and its id.
fn spell(error: &Error, f: &mut core::fmt::Formatter<'_>) -> Option<core::fmt::Result> {
    use crate::message::{Entry, Value};
    let [class, attribute] = error.scale()?.to_be_bytes();
    let is_it = |entry: &&Entry| (entry.path().class, entry.path().attribute) == (class, attribute);
    let entry = Entry::all().iter().find(is_it)?;
    let in_unit = |count: i32| match entry.decode(count.to_le_bytes().get(..entry.format().size())?)
    {
        Ok(Value::Number(number)) => Some(codec_core::Decimal::from_f64(number, 3)?.to_f64()),
        Ok(Value::Integer(_)) => Some(count.into()),
        _ => None,
    };
    let (limit, found, unit) =
        (in_unit(error.expected()?)?, in_unit(error.found()?)?, entry.unit());
    let space = if unit.is_empty() { "" } else { " " };
    Some(write!(f, ": limit {limit}{space}{unit}, found {found}{space}{unit}"))
}
