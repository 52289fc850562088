use codec_core::Direction;
use codec_mks_ascii::telegram::{
    Address, Decimal, ErrorKind, Fixed, GasTable, Outcome, Reply, Request, Status, ValveOverride,
    commands::*,
    frame::{self, Deframer, ErrorSign, Frame, Letter},
    message::{Answer, Causes, CommunicationStatus, Number},
};
use proptest::{collection::vec, prelude::*, sample::select};

use super::{assert_events, encoded, events, seeded};

fn decimal(text: &str) -> Decimal {
    Decimal::parse(text.as_bytes()).unwrap()
}

fn request(text: &str) -> Result<Request, (ErrorKind, Option<usize>)> {
    let Outcome::Complete(Frame::Request(frame), _) = Frame::decode(text.as_bytes()) else {
        panic!("{text}")
    };
    Request::decode(&frame).map_err(|error| (error.kind(), error.offset()))
}

fn reply(text: &str) -> Result<Reply, (ErrorKind, Option<usize>)> {
    let Outcome::Complete(Frame::Reply(frame), _) = Frame::decode(text.as_bytes()) else {
        panic!("{text}")
    };
    Reply::decode(&frame).map_err(|error| (error.kind(), error.offset()))
}

#[test]
fn frames_decode_encode_and_wait_for_their_end() {
    let (address, letter, data) = (Address::new(92).unwrap(), Letter(b's'), *b" 1~.0-0");
    let answer = |error, valve| Frame::Reply(frame::Reply { error, valve, letter, data });
    for (text, frame) in [
        ("@92s\r", Frame::Request(frame::Request { address, letter, data: None })),
        ("@92s 1~.0-0\r", Frame::Request(frame::Request { address, letter, data: Some(data) })),
        ("@-Ns 1~.0-0\r", answer(ErrorSign::None, Some(ValveOverride::Normal))),
        ("@--s 1~.0-0\r", answer(ErrorSign::None, None)),
        ("@ECs 1~.0-0\r", answer(ErrorSign::Device, Some(ValveOverride::Close))),
        ("@UPs 1~.0-0\r", answer(ErrorSign::Communication, Some(ValveOverride::Purge))),
        ("@BNs 1~.0-0\r", answer(ErrorSign::Both, Some(ValveOverride::Normal))),
    ] {
        assert_eq!(
            Frame::decode(format!("{text}@").as_bytes()),
            Outcome::Complete(frame, text.len())
        );
        assert_eq!(encoded(|buffer| frame.encode(buffer)).unwrap(), text);
        assert_eq!(frame.direction() == Direction::Host, text.starts_with("@92"));
        assert!(
            (0..text.len()).all(|len| Frame::decode(&text.as_bytes()[..len]) == Outcome::NeedMore)
        );
    }
    assert!(Address::new(0).is_ok() && Address::new(99).is_ok() && Address::new(100).is_err());
    for (letter, data, kind) in
        [(b'1', *b"0000000", ErrorKind::Letter), (b'S', *b"000000@", ErrorKind::Data)]
    {
        let frame = frame::Request { address, letter: Letter(letter), data: Some(data) };
        assert_eq!(encoded(|buffer| frame.encode(buffer)), Err(kind));
    }
}

#[test]
fn a_bad_frame_names_the_byte_at_fault() {
    for (text, kind, offset, found) in [
        ("01F\r", ErrorKind::Start, 0, b'0'),
        ("@xN", ErrorKind::ErrorSign, 1, b'x'),
        ("@1F\r", ErrorKind::Address, 2, b'F'),
        ("@-nF", ErrorKind::Valve, 2, b'n'),
        ("@01\r", ErrorKind::Letter, 3, b'\r'),
        ("@01S1\x7F", ErrorKind::Data, 5, 0x7F),
        ("@01S123456\r", ErrorKind::DataLength, 10, 6),
        ("@-NF\r", ErrorKind::DataLength, 4, 0),
        ("@01S12345678\r", ErrorKind::End, 11, b'8'),
    ] {
        let Outcome::Invalid(error) = Frame::decode(text.as_bytes()) else { panic!("{text}") };
        assert_eq!(
            (error.kind(), error.offset(), error.found()),
            (kind, Some(offset), Some(found.into()))
        );
    }
}

#[test]
fn the_deframer_cuts_bad_telegrams_at_their_end_or_the_next_start() {
    let endless = format!("@01S{}", "1".repeat(28));
    let stream = [
        ("skip", "\0\n@?"),
        ("frame", "@01F\r"),
        ("data", "@-NF25."),
        ("error-sign", "@xNF25.4900\r"),
        ("end", "@-NF25.49000\r"),
        ("end", &endless),
        ("skip", "11\r"),
        ("frame", "@-NF25.4900\r"),
        ("tail", "@01"),
    ];
    assert_events(&Deframer::default(), &stream);
}

#[test]
fn a_number_is_exact_or_refused() {
    let spelt = |text| Number::new(decimal(text)).map(Number::data).map_err(|error| error.kind());
    for (text, data) in [
        ("0", b"0.00000"),
        ("0.00001", b"0.00001"),
        ("25.5", b"25.5000"),
        ("12345.6", b"12345.6"),
        ("123456", b"0123456"),
        ("9999999.000", b"9999999"),
        ("-0.0001", b"-0.0001"),
        ("-12345", b"-012345"),
        ("-999999", b"-999999"),
    ] {
        assert_eq!(spelt(text), Ok(*data));
        assert_eq!(Number::decode(*data).unwrap().get(), decimal(text));
    }
    for text in ["0.000001", "-0.00001", "123.4567", "123456.7", "10000000", "-1000000"] {
        assert_eq!(spelt(text), Err(ErrorKind::DoesNotFit));
    }
    assert_eq!(Number::decode(*b"  +7.25").unwrap().get(), decimal("7.25"));
    assert!(
        [b"       ", b"7.25   ", b"1.0E+02"].iter().all(|data| Number::decode(**data).is_err())
    );
}

#[test]
fn a_reading_is_rounded_once() {
    for (steps, data) in [
        (999_999, b"99.9999"),
        (1_234_564, b"123.456"),
        (1_234_565, b"123.457"),
        (-1_234_549, b"-123.45"),
        (9_999_995, b"1000.00"),
        (123_454_499, b"12345.4"),
        (i32::MAX, b"0214748"),
        (i32::MIN, b"-214748"),
    ] {
        assert_eq!(&Number::nearest(Fixed(steps)).data(), data);
    }
}

#[test]
fn every_command_has_its_letter_and_its_answer() {
    let table = GasTable::new(14).unwrap();
    for (command, text, answer) in [
        (Request::read(FLOW), "F", b'F'),
        (Request::read(TEMPERATURE), "T", b'T'),
        (Request::read(VALVE_DRIVE), "V", b'V'),
        (Request::write(SETPOINT, decimal("2.5")).unwrap(), "S2.50000", b'F'),
        (Request::read(SETPOINT), "s", b's'),
        (Request::write(VALVE, ValveOverride::Normal).unwrap(), "N", b'F'),
        (Request::SetValve(ValveOverride::Close), "C", b'F'),
        (Request::SetValve(ValveOverride::Purge), "P", b'F'),
        (Request::Autozero, "A", b'F'),
        (Request::Wink, "W", b'F'),
        (Request::write(GAS_TABLE, table).unwrap(), "G0000014", b'F'),
        (Request::read(GAS_TABLE), "g", b'g'),
        (Request::read(DEVICE_STATUS), "D", b'D'),
        (Request::read(ERROR_STATUS), "M", b'M'),
        (Request::TakeCommunicationStatus, "U", b'U'),
        (Request::read(COMMUNICATION_STATUS), "u", b'U'),
        (Request::Unknown(Letter::ERROR, Some(*b"abcdefg")), "Eabcdefg", 0),
    ] {
        let text = format!("@05{text}\r");
        assert_eq!(
            encoded(|buffer| command.frame(Address::new(5)?)?.encode(buffer)).unwrap(),
            text
        );
        assert_eq!(request(&text), Ok(command));
        assert_eq!(command.letter().answer().map_or(0, |letter| letter.0), answer);
    }
    assert!(Request::write(GAS_TABLE, GasTable::DEFAULT).is_err());
    assert!(Request::SetGasTable(GasTable::DEFAULT).frame(Address::new(1).unwrap()).is_err());
}

#[test]
fn a_bad_value_gives_the_cause_to_answer_with() {
    assert_eq!(request("@01F0000000\r"), Ok(Request::GetFlow));
    for (text, kind, causes) in [
        ("@01S\r", ErrorKind::MissingValue, Causes::MISSING_VALUE),
        ("@01G\r", ErrorKind::MissingValue, Causes::MISSING_VALUE),
        ("@01S1,00000\r", ErrorKind::Number, Causes::VALUE_SYNTAX),
        ("@01G0000015\r", ErrorKind::Range, Causes::SENT_OUT_OF_RANGE),
        ("@01G0000257\r", ErrorKind::Range, Causes::SENT_OUT_OF_RANGE),
        ("@01G1.50000\r", ErrorKind::Range, Causes::SENT_OUT_OF_RANGE),
    ] {
        assert_eq!(request(text), Err((kind, Some(4))));
        assert_eq!(Causes::from(codec_core::Error::new(kind)), causes);
    }
    assert_eq!(reply("@-NT1.0000x\r"), Err((ErrorKind::Number, Some(4))));
    assert_eq!(reply("@-Ng0000016\r"), Err((ErrorKind::Range, Some(4))));
    assert_eq!(reply("@-NM0000002\r"), Err((ErrorKind::Flag, Some(10))));
}

#[test]
fn every_answer_reads_and_writes() {
    let number = Number::nearest(Fixed(15_000));
    let errors = Status::SYSTEM_ERROR | Status::UNCALIBRATED | Status::UNEXPECTED_CONDITION;
    for (text, answer) in [
        ("F1.50000", Answer::Flow(number)),
        ("T1.50000", Answer::Temperature(number)),
        ("V1.50000", Answer::ValveDrive(number)),
        ("s1.50000", Answer::Setpoint(number)),
        ("g0000015", Answer::GasTable(GasTable::DEFAULT)),
        ("D0010001", Answer::DeviceStatus(Status::HIGH2_LIMIT | Status::CALIBRATION_RECOMMENDED)),
        ("M1001001", Answer::ErrorStatus(errors)),
        ("U1000001", Answer::CommunicationStatus(CommunicationStatus(0x41))),
        ("ES100010", Answer::Refusal(Letter(b'S'), Causes::UNKNOWN_COMMAND | Causes::FRAME_ERROR)),
        ("Qabcdefg", Answer::Unknown(Letter(b'Q'), *b"abcdefg")),
    ] {
        let (text, expected) = (
            format!("@EP{text}\r"),
            Reply { error: ErrorSign::Device, valve: Some(ValveOverride::Purge), answer },
        );
        assert_eq!(reply(&text), Ok(expected));
        assert_eq!(encoded(|buffer| expected.frame().encode(buffer)).unwrap(), text);
    }
    assert_eq!(reply("@-NS1.50000\r"), reply("@-Ns1.50000\r"));
    assert_eq!(reply("@-Nu0000010\r"), reply("@-NU0000010\r"));
    let places = [
        Causes::UNKNOWN_COMMAND,
        Causes::SENT_OUT_OF_RANGE,
        Causes::REPLY_OUT_OF_RANGE,
        Causes::MISSING_VALUE,
    ];
    assert_eq!(places.map(|cause| cause.0), [0b10_0000, 0b1_0000, 0b1000, 0b100]);
}

#[test]
fn a_value_comes_only_from_its_own_reply() {
    let said = |text: &str| reply(&format!("@-C{text}\r")).unwrap();
    assert_eq!(said("F1.50000").value(FLOW), Ok(decimal("1.5")));
    assert_eq!(said("T2.50000").value(TEMPERATURE), Ok(decimal("2.5")));
    assert_eq!(said("V3.50000").value(VALVE_DRIVE), Ok(decimal("3.5")));
    assert_eq!(said("S4.50000").value(SETPOINT), Ok(decimal("4.5")));
    assert_eq!(said("T2.50000").value(VALVE), Ok(ValveOverride::Close));
    assert_eq!(said("g0000015").value(GAS_TABLE), Ok(GasTable::DEFAULT));
    assert_eq!(said("D0000100").value(DEVICE_STATUS), Ok(Status::VALVE_CLOSED));
    assert_eq!(said("M0100000").value(ERROR_STATUS), Ok(Status::OVER_TEMPERATURE));
    assert_eq!(said("U0000001").value(COMMUNICATION_STATUS), Ok(CommunicationStatus::TIMEOUT));
    assert_eq!(said("T2.50000").value(FLOW).unwrap_err().kind(), ErrorKind::WrongCommand);
    let unstated = reply("@--F1.00000\r").unwrap();
    assert!(unstated.value(FLOW) == Ok(decimal("1")) && unstated.value(VALVE).is_err());
    let refused = said("EF001000").value(VALVE).unwrap_err();
    assert_eq!((refused.kind(), refused.found()), (ErrorKind::Refused, Some(8)));
    let answers = |text, letter| said(text).answers(Letter(letter)).is_ok();
    assert!(answers("F1.50000", b'S') && answers("T1.50000", b'Y') && !answers("s1.50000", b'S'));
    assert!(answers("ES010000", b'S') && answers("E?000010", b'S') && !answers("EG010000", b'S'));
}

/// There is no checksum: this is the damage that gets through, and nothing else does.
#[test]
fn a_lost_or_added_byte_is_always_noticed_and_a_changed_digit_never() {
    let good = b"@-NF25.4900\r";
    for at in 0..good.len() {
        let (before, after) = good.split_at(at);
        for damaged in [[before, &after[1..]].concat(), [before, b"0", after].concat()] {
            assert!(Frame::decode(&damaged).complete().is_none(), "{}", damaged.escape_ascii());
        }
    }
    assert_eq!(reply("@-NF35.4900\r").unwrap().value(FLOW), Ok(decimal("35.49")));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_rounded_reading_is_within_half_of_its_last_place(steps: i32, shift in 0..31) {
        let value = Fixed(steps >> shift);
        let sent = Number::nearest(value).get();
        let error = (sent.to_f64() - value.to_f64()).abs();
        prop_assert!(error <= 0.500_001 * 10_f64.powi(-i32::from(sent.scale())), "{sent} for {value}");
    }

    #[test]
    fn a_telegram_is_found_after_any_noise_in_any_chunking(
        noise in vec(select(&b"@@01-NF.\r\0"[..]), 0..60),
        piece in 1..20_usize,
    ) {
        let input = [&noise[..], b"@-NF25.4900\r"].concat();
        let found = events(Deframer::default(), &input, piece);
        prop_assert_eq!(&found, &events(Deframer::default(), &input, usize::MAX));
        prop_assert_eq!(found.iter().map(|event| event.1.len()).sum::<usize>(), input.len());
        prop_assert_eq!(found.last().unwrap(), &("frame", "@-NF25.4900\r".into()));
    }
}
