codec_core::error_kinds! {
    wire {
        Function = "function", Hex, "not a function code";
        TooShort = "too-short", Number, "the message is cut short", CutOff;
        TooLong = "too-long", Limit, "the message is too long";
        Quantity = "quantity", Limit, "the quantity is out of range";
        ByteCount = "byte-count", Number, "the byte count does not fit the function";
        AddressRange = "address-range", Limit, "the last address is out of range";
        CoilValue = "coil-value", Hex, "the coil value is neither 0x0000 nor 0xFF00";
        ReferenceType = "reference-type", Number, "wrong file reference type";
        FileNumber = "file-number", Limit, "the file number is out of range";
        RecordNumber = "record-number", Limit, "the record number is out of range";
        ReadCode = "read-code", Number, "the device identification code is not 1 to 4";
        MoreFollows = "more-follows", Hex, "the more-follows flag is neither 0x00 nor 0xFF";
        ReplyLength = "reply-length", Number, "the reply's byte count is not what was asked for", Mismatch;
        ReplyEcho = "reply-echo", Hex, "the reply does not repeat the request", Mismatch;
        Checksum = "checksum", Hex, "wrong checksum";
        Start = "start", Character, "the frame does not start with ':'";
        HexDigit = "hex-digit", Character, "not an upper-case hex digit";
        LineEnd = "line-end", Character, "the frame does not end with CR LF";
        ProtocolId = "protocol-id", Number, "wrong protocol identifier";
        Length = "length", Number, "wrong length in the header";
    }
    usage {
        WrongUnit = "wrong-unit", Number, "the reply is from another unit", Mismatch;
        WrongFunction = "wrong-function", Number, "the reply is to another function", Mismatch;
        WrongTransaction = "wrong-transaction", Number, "the reply is to another transaction", Mismatch;
        Refused = "refused", Number, "the device answered with an exception", Refused;
        Timeout = "timeout", Number, "no reply came in time", Timeout;
        Echo = "echo", Number, "the adapter did not echo the request", Echo;
        Broadcast = "broadcast", Number, "unit 0 only takes writes, and never answers";
        OutOfTurn = "out-of-turn", Number, "no request or reply is in hand", OutOfTurn;
        Control = "control", Hex, "the MF1 control word has an undefined valve override or report";
        NotCovered = "not-covered", Number, "the data does not hold the whole value";
        Busy = "busy", Number, "the line never fell quiet, so the request was not sent", Busy;
        Fence = "fence", Number, "the device did not answer the fence, so the request was not sent", Timeout;
    }
    spelt by spell;
}

/// Names an exception.
fn spell(error: &Error, f: &mut core::fmt::Formatter<'_>) -> Option<core::fmt::Result> {
    let code = error.refusal_code()?;
    Some(write!(f, ": {} ({code})", crate::ExceptionCode(code).name()?))
}
