codec_core::error_kinds! {
    wire {
        Start = "start", Character, "the telegram does not start with '@'";
        Address = "address", Character, "the address is not two digits";
        ErrorSign = "error-sign", Character, "'@' is followed by neither an address nor one of - E U B";
        Valve = "valve", Character, "the valve letter is none of N C P -";
        Letter = "command", Character, "the command is not a letter";
        Data = "data", Character, "the value holds '@' or an unprintable character";
        DataLength = "data-length", Number, "the value has the wrong length";
        End = "end", Character, "the telegram does not end in CR";
        Number = "number", Number, "the value is not a number";
        Flag = "flag", Character, "a flag is neither 0 nor 1";
        Range = "range", Limit, "the value is out of range";
    }
    usage {
        AddressRange = "address-range", Number, "the address is not 0 to 99";
        MissingValue = "missing-value", Number, "the command needs a value";
        DoesNotFit = "does-not-fit", Number, "the number does not fit in seven characters";
        WrongCommand = "wrong-command", Character, "the reply belongs to another command", Mismatch;
        Refused = "refused", Hex, "the device answered with an error telegram", Refused;
        NoRequest = "no-request", Number, "no request is in hand", OutOfTurn;
        NoReply = "no-reply", Number, "no reply is in hand", OutOfTurn;
        Timeout = "timeout", Number, "no reply came in time", Timeout;
        CutOff = "cut-off", Number, "the reply broke off", CutOff;
        Busy = "busy", Number, "the line did not fall quiet, so the request was not sent", Busy;
        Fence = "fence", Number, "the device did not answer a fence, so the request was not sent", Timeout;
    }
    spelt by spell;
}

/// Names the causes in an error telegram.
fn spell(error: &Error, f: &mut core::fmt::Formatter<'_>) -> Option<core::fmt::Result> {
    let bits = error.refusal_code()?;
    let mut names = super::message::Causes(bits)
        .names()
        .zip([": "].into_iter().chain(core::iter::repeat(", ")));
    let named = names.try_for_each(|(name, separator)| write!(f, "{separator}{name}"));
    Some(named.and_then(|()| write!(f, " (0x{bits:02X})")))
}

crate::turn::failures!(missing_echo: Timeout);
