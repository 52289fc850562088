use codec_core::Direction;
use codec_mks_ascii::g_series::{
    Address, Error, ErrorKind, NakCode, Outcome,
    frame::{Action, Checksum, Deframer, Frame, Framing, Reply, Request, Status, Tolerances},
};
use proptest::{collection::vec, prelude::*, sample::select};

use super::{address, events, kind, seeded, summed};

const ALL: Tolerances = Tolerances(Tolerances::LOST_START.0 | Tolerances::NAK_SUM_PLUS_NINE.0);

fn request<'a>(to: u8, function: &'a str, action: Action, data: &'a str) -> Request<'a> {
    let (function, data) = (function.as_bytes(), data.as_bytes());
    Request { address: address(to), function, action, data, checksum: Checksum::Valid }
}

fn reply(status: Status<'_>) -> Frame<'_> {
    Frame::Reply(Reply { status, checksum: Checksum::Valid })
}

fn encoded(frame: Frame<'_>) -> Result<String, Error> {
    let mut buffer = [0xA5; Frame::MAX_LEN + 1];
    let len = frame.encode(&mut buffer)?;
    assert!(buffer[len..].iter().all(|&byte| byte == 0xA5));
    Ok(String::from_utf8(buffer[..len].to_vec()).unwrap())
}

fn tolerant(input: &[u8], piece: usize) -> Vec<String> {
    events(Deframer::new(Framing::new(ALL)), input, piece)
}

#[test]
fn frames_have_the_manuals_bytes() {
    let unchecked = Checksum::Unchecked;
    for (frame, text) in [
        (Frame::Request(request(1, "UT", Action::Set, "TEST")), "@@@001UT!TEST;16"),
        (
            Frame::Request(Request {
                checksum: unchecked,
                ..request(254, "GL", Action::Query, "0")
            }),
            "@@@254GL?0;FF",
        ),
        (reply(Status::Ack(b"")), "@@@000ACK;5A"),
        (reply(Status::Nak(NakCode::INVALID_COMMAND)), "@@@000NAK17;CD"),
        (Frame::Reply(Reply { status: Status::Ack(b"N2"), checksum: unchecked }), "@@@000ACKN2;FF"),
    ] {
        assert_eq!(encoded(frame).unwrap(), text);
        assert_eq!(
            Frame::decode(format!("{text}@").as_bytes()),
            Outcome::Complete(frame, text.len())
        );
        assert_eq!(frame.direction() == Direction::Device, text.starts_with("@@@000"));
    }
}

#[test]
fn every_address_and_nak_code_is_written_in_decimal() {
    for number in 1..=255 {
        let text = encoded(Frame::Request(request(number, "F", Action::Query, ""))).unwrap();
        assert_eq!(text, format!("@@{}", summed(&format!("@{number:03}F?;"))));
    }
    for code in 0..=99 {
        let text = encoded(reply(Status::Nak(NakCode(code)))).unwrap();
        assert_eq!(text, summed(&format!("@@@000NAK{code:02};")));
    }
}

#[test]
fn each_fault_is_named_with_its_place() {
    for (text, message) in [
        ("x", "an '@' is missing from the start of the frame at byte 0: found 'x'"),
        ("001F?;FF", "an '@' is missing from the start of the frame at byte 0: found '0'"),
        ("@@000ACK;5A", "an '@' is missing from the start of the frame at byte 2: found '0'"),
        ("@0:", "the address is not three digits at byte 2: found ':'"),
        ("@@256", "the address is not 1 to 255 at byte 2: found 256"),
        ("@001?", "name is missing, too long or malformed at byte 4: found '?'"),
        ("@001F1", "name is missing, too long or malformed at byte 5: found '1'"),
        ("@001FLOW", "name is missing, too long or malformed at byte 7: found 'W'"),
        ("@001F;", "not followed by '?' or '!' at byte 5: found ';'"),
        ("@@@000X", "neither ACK nor NAK at byte 6: found 'X'"),
        ("@@@000NAC", "neither ACK nor NAK at byte 8: found 'C'"),
        ("@@@000NAK1;", "too few or too many digits at byte 10: found ';'"),
        ("@@@000NAK123", "too few or too many digits at byte 11: found '3'"),
        ("@001F?;G", "not two upper-case hex digits at byte 7: found 'G'"),
        ("@001F?;9a", "not two upper-case hex digits at byte 8: found 'a'"),
        ("@@@001F?;11", "wrong checksum at byte 9: expected 0x91, found 0x11"),
        ("@@@000NAK17;D6", "wrong checksum at byte 12: expected 0xCD, found 0xD6"),
    ] {
        let Outcome::Invalid(error) = Frame::decode(text.as_bytes()) else { panic!("{text}") };
        assert!(error.to_string().ends_with(message), "{text}: {error}");
    }
}

#[test]
fn data_is_printable_ascii_less_two_characters() {
    for byte in 0..=255 {
        let is_data = (0x20..0x7F).contains(&byte) && !b"@;".contains(&byte);
        let text = [b"@@@000ACK", &[byte][..], b";FF"].concat();
        assert_eq!(Frame::decode(&text).complete().is_some(), is_data, "{byte}");
        let expected = (!is_data).then_some(Error::new(ErrorKind::Data).with_found(byte));
        assert_eq!(encoded(reply(Status::Ack(&[byte]))).err(), expected);
    }
}

#[test]
fn data_ends_at_96_characters() {
    let data = "1".repeat(97);
    let longest = encoded(Frame::Request(request(1, "GTS", Action::Set, &data[1..]))).unwrap();
    assert_eq!((longest.len(), Frame::MAX_LEN), (109, 109));
    let padded = format!("{}{longest}", "@".repeat(13));
    assert_eq!(tolerant(padded.as_bytes(), 1), [format!("frame:{padded}")]);
    let too_long = Error::new(ErrorKind::TooLong).with_expected(96);
    assert_eq!(encoded(reply(Status::Ack(data.as_bytes()))), Err(too_long.with_found(97)));
    let text = format!("@@@000ACK{data}");
    assert_eq!(Frame::decode(text.as_bytes()), Outcome::Invalid(too_long.at(105)));
}

#[test]
fn what_cannot_be_sent_is_refused() {
    for function in ["", "FLOW", "F1", "F?"] {
        let frame = Frame::Request(request(1, function, Action::Query, ""));
        assert_eq!(kind(encoded(frame)), ErrorKind::Function);
    }
    assert_eq!(kind(encoded(reply(Status::Nak(NakCode(100))))), ErrorKind::NakCode);
    assert_eq!(kind(Address::new(0)), ErrorKind::AddressRange);
}

#[test]
fn a_tolerance_is_reported_only_when_it_is_needed() {
    let used = |text: &str, allowed| {
        Frame::decode_with(text.as_bytes(), allowed).complete().map(|(_, used)| used)
    };
    let (lost, nine) = (Tolerances::LOST_START, Tolerances::NAK_SUM_PLUS_NINE);
    for text in ["@@@000NAK17;CD", "@001F?;91", "@@@@001F?;91", "@@@@000ACK;5A"] {
        assert_eq!(used(text, ALL), Some(Tolerances::NONE), "{text}");
    }
    for text in ["@@000ACK;5A", "@000ACK;FF", "000NAK17;CD"] {
        assert_eq!((used(text, ALL), used(text, nine)), (Some(lost), None), "{text}");
    }
    assert_eq!((used("@@@000NAK17;D6", ALL), used("@@@000NAK17;D6", lost)), (Some(nine), None));
    assert_eq!(used("@000NAK17;D6", ALL), Some(ALL));
    for text in ["@@@000ACK;63", "@000ACK;DA", "001F?;91", "@@@000NAK17;D5"] {
        assert_eq!(used(text, ALL), None, "{text}");
    }
}

#[test]
fn the_deframer_cuts_around_faults() {
    let many = "@".repeat(16);
    for expected in [
        &["skipped:\0@", "frame:@@@000ACK;5A", "skipped:\0"][..],
        &["skipped:@@", &format!("frame:{many}001F?;91")],
        &["skipped:x0", "frame:000ACK;5A", "skipped:00"],
        &["skipped:000ACK;5B", "incomplete:@@@001F?;9"],
        &["data:@@@001F?", "frame:@@@001F?;91"],
        &["checksum-digit:@001F?;9", "frame:@001F?;91"],
        &["checksum:@001F?;92", "skipped:xy;"],
        &["checksum-digit:@001F?;;;", "skipped:;;"],
        &["address:@0x1F?;91", "action:@001F x"],
    ] {
        let input: String = expected.iter().map(|event| event.split_once(':').unwrap().1).collect();
        for piece in 1..=input.len() {
            assert_eq!(tolerant(input.as_bytes(), piece), expected);
        }
    }
    assert_eq!(
        events(Deframer::default(), b"@000ACK;5A000ACK;5A", 1),
        ["start:@000ACK;5A", "skipped:000ACK;5A"]
    );
}

#[test]
fn a_faulty_request_names_its_device_once_it_has_ended() {
    assert_eq!(Frame::addressee(b"@@@017F?;00"), Some(address(17)));
    for text in
        ["@017F?;0", "@017F", "017F?;00", "@256F?;00", "@000F?;00", "@017ACK;00", "@017NAK;00"]
    {
        assert_eq!(Frame::addressee(text.as_bytes()), None, "{text}");
    }
}

/// The text of a frame with a checksum, made without the encoder.
fn any_frame() -> impl Strategy<Value = String> {
    let data = "[ -:<-?A-~]{0,12}";
    prop_oneof![
        (1..=255, "[A-Za-z]{1,3}[?!]", data).prop_map(|(to, head, data)| {
            format!("@@{}", summed(&format!("@{to:03}{head}{data};")))
        }),
        data.prop_map(|data| summed(&format!("@@@000ACK{data};"))),
        (0..100).prop_map(|code| summed(&format!("@@@000NAK{code:02};"))),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_frame_round_trips_and_no_part_of_it_is_one(text in any_frame()) {
        let frame = Frame::decode(text.as_bytes()).complete().unwrap();
        assert_eq!(encoded(frame).unwrap(), text);
        for len in 0..text.len() {
            assert_eq!(Frame::decode(&text.as_bytes()[..len]), Outcome::NeedMore);
            let short = Error::new(ErrorKind::BufferTooSmall).with_expected(text.len());
            assert_eq!(frame.encode(&mut vec![0; len]), Err(short.with_found(len)));
        }
    }

    /// The protocol lets a flip through only where it makes or meets the checksum `FF`, or makes a
    /// semicolon before two characters that happen to be the sum so far.
    #[test]
    fn no_flipped_bit_gives_another_checked_frame(text in any_frame()) {
        let original = Frame::decode(text.as_bytes()).complete().unwrap();
        for bit in 0..text.len() * 8 {
            let mut bytes = text.clone().into_bytes();
            bytes[bit / 8] ^= 1 << (bit % 8);
            let (mut deframer, mut input) = (Deframer::new(Framing::new(ALL)), &bytes[..]);
            while let Some(event) = deframer.next(&mut input) {
                if let codec_core::Event::Frame((frame, _), seen) = event {
                    let is_cut_short = bytes[bit / 8] == b';';
                    assert!(frame == original || seen.ends_with(b"FF") || is_cut_short, "{frame:?}");
                }
            }
        }
    }

    #[test]
    fn any_chunking_finds_the_frame_after_noise(
        noise in vec(prop_oneof![any::<u8>(), select(&b"@@;0001ACKF?"[..])], 0..160),
        text in any_frame(),
        piece in 1..20_usize,
    ) {
        let input = [&noise, &b"\0"[..], text.as_bytes()].concat();
        let found = tolerant(&input, input.len());
        assert_eq!(found.last().unwrap(), &format!("frame:{text}"));
        assert_eq!(tolerant(&input, piece), found);
        let bytes = found.iter().flat_map(|event| event.split_once(':').unwrap().1.chars());
        assert!(bytes.eq(input.iter().copied().map(char::from)));
    }
}
