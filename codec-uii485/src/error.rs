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
}
