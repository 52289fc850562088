codec_core::error_kinds! {
    wire {
        Start = "start", Character, "the frame does not start with '@'";
        Address = "address", Character, "the address is not three digits";
        AddressRange = "address-range", Number, "the address is not 1 to 255";
        Function = "function", Character, "the function is not one to three letters";
        Action = "action", Character, "the function is not followed by '?' or '!'";
        Status = "status", Character, "the reply is neither ACK nor NAK";
        NakCode = "nak-code", Character, "the NAK code is not two digits";
        Data = "data", Character, "the data holds '@', ';' or an unprintable character";
        TooLong = "too-long", Limit, "the data is too long";
        ChecksumDigit = "checksum-digit", Character, "the checksum is not two upper-case hex digits";
        Checksum = "checksum", Hex, "wrong checksum";
    }
    usage {}
}
