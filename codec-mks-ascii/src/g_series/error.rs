codec_core::error_kinds! {
    wire {
        Start = "start", Character, "an '@' is missing from the start of the frame";
        Address = "address", Character, "the address is not three digits";
        AddressRange = "address-range", Number, "the address is not 1 to 255";
        Function = "function", Character, "the function's name is missing, too long or malformed";
        Action = "action", Character, "the function is not followed by '?' or '!'";
        Status = "status", Character, "the reply is neither ACK nor NAK";
        NakCode = "nak-code", Character, "the NAK code has too few or too many digits";
        Data = "data", Character, "the data holds '@', ';' or an unprintable character";
        TooLong = "too-long", Limit, "the data is too long";
        ChecksumDigit = "checksum-digit", Character, "the checksum is not two upper-case hex digits";
        Checksum = "checksum", Hex, "wrong checksum";
    }
    usage {
        UnknownCommand = "unknown-command", Number, "the manual has no such command";
        QueryOnly = "query-only", Number, "the command can only be queried";
        SetOnly = "set-only", Number, "the command cannot be queried";
        CalibrateOnly = "calibrate-only", Number, "the command needs the Calibrate mode";
        ControllerOnly = "controller-only", Number, "a meter does not have the command";
        MissingData = "missing-data", Number, "the data is missing";
        UnexpectedData = "unexpected-data", Number, "the command takes no data";
        Value = "value", Number, "the data is not a value of the command's type";
        Range = "range", Number, "the value is out of range";
        WrongCommand = "wrong-command", Number, "the message belongs to another command";
        Refused = "refused", Number, "the device answered with a NAK code", Refused;
        NotANumber = "not-a-number", Number, "the gauge gave a word in place of a number";
        WrongAddress = "wrong-address", Number, "another gauge answered", Mismatch;
        Broadcast = "broadcast", Number, "no device answers at address 255";
        NoRequest = "no-request", Number, "no request is in hand", OutOfTurn;
        NoReply = "no-reply", Number, "no reply is in hand", OutOfTurn;
        Busy = "busy", Number, "the line did not fall quiet, so the request was not sent", Busy;
        Timeout = "timeout", Number, "no reply came in time", Timeout;
        CutOff = "cut-off", Number, "the reply broke off", CutOff;
        MissingEcho = "missing-echo", Number, "the adapter did not echo the request intact", Echo;
        UnexpectedEcho = "unexpected-echo", Number, "a request came back, so the adapter may echo", Echo;
        Fence = "fence", Number, "the device did not answer a fence, so the request was not sent", Timeout;
    }
    spelt by spell;
}

/// Names a NAK code. The two dialects share this type, and none of their codes.
fn spell(error: &Error, f: &mut core::fmt::Formatter<'_>) -> Option<core::fmt::Result> {
    let code = error.refusal_code()?;
    let of_a_gauge = crate::gauge::message::NakCode(code.into()).name();
    Some(write!(f, ": {} ({code})", super::NakCode(code).name().or(of_a_gauge)?))
}

crate::turn::failures!(missing_echo: MissingEcho);
