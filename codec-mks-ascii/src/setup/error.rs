codec_core::error_kinds! {
    wire {
        Start = "start", Character, "the line starts with none of $ ! ? *";
        Name = "name", Number, "a name is missing or malformed";
        Instance = "instance", Number, "the instance is not a number";
        MissingValue = "missing-value", Number, "the value is missing";
        Trailing = "trailing", Number, "something follows the name";
        Character = "character", Character, "the line holds a character that it cannot have";
        TooLong = "too-long", Limit, "the line is too long";
    }
    usage {
        UnknownObject = "unknown-object", Number, "no object has this name";
        UnknownParameter = "unknown-parameter", Number, "the object has no parameter of this name";
        UnknownFunction = "unknown-function", Number, "the object has no function of this name";
        NoObject = "no-object", Number, "no known object is selected";
        InstanceRange = "instance-range", Limit, "the object has no such instance";
        ReadOnly = "read-only", Number, "the parameter cannot be written";
        WriteOnly = "write-only", Number, "the parameter cannot be read";
        Type = "type", Number, "the value is not of the parameter's type";
        Range = "range", Limit, "the value is out of range";
        TextTooLong = "text-too-long", Limit, "the text is too long";
        WrongParameter = "wrong-parameter", Number, "the reply belongs to another parameter", Mismatch;
        Refused = "refused", Number, "the device answered with an error code", Refused;
        NoRequest = "no-request", Number, "no request is in hand", OutOfTurn;
        NoReply = "no-reply", Number, "no reply is in hand", OutOfTurn;
        Timeout = "timeout", Number, "no reply came in time", Timeout;
        CutOff = "cut-off", Number, "the reply broke off", CutOff;
        Busy = "busy", Number, "the line did not fall quiet, so the request was not sent", Busy;
        Fence = "fence", Number, "the device did not answer a fence, so the request was not sent", Timeout;
    }
}

crate::turn::failures!(missing_echo: Timeout);

/// The dictionary's objection to a value, as an error of this protocol.
pub(super) fn objection(cause: codec_mf1::Error) -> Error {
    let error = Error::new(match cause.kind() {
        codec_mf1::ErrorKind::Range => ErrorKind::Range,
        codec_mf1::ErrorKind::TooLong => ErrorKind::TextTooLong,
        codec_mf1::ErrorKind::Character => ErrorKind::Character,
        _ => ErrorKind::Type,
    });
    let error = cause.expected().map_or(error, |expected| error.with_expected(expected));
    cause.found().map_or(error, |found| error.with_found(found))
}
