use codec_modbus::{
    ErrorKind::*,
    Outcome, Request, Unit,
    frame::{
        Tolerances,
        ascii::{Deframer, Frame, Framing},
    },
};

use crate::support::{Piece, assert_stream, flipped, parts};

const READ: &[u8] = b":F7031389000A60\r\n";
const PDU: [u8; 5] = [3, 0x13, 0x89, 0, 10];

#[test]
fn a_frame_is_hex_between_a_colon_and_a_line_end() {
    let mut buffer = [0xA5; 17];
    let frame = Frame {
        unit: Unit(247),
        pdu: Request::ReadHoldingRegisters { address: 5001, quantity: 10 },
    };
    assert_eq!((frame.encode(&mut buffer), &buffer[..]), (Ok(17), READ));
    assert_eq!(frame.encode(&mut buffer[1..]).unwrap_err().kind(), BufferTooSmall);

    let Outcome::Complete(frame, 17) = Frame::decode(&[READ, b":"].concat()) else { panic!() };
    assert_eq!((frame.unit, &*frame.pdu), (Unit(247), &PDU[..]));
    assert_eq!(format!("{:?}", frame.pdu), format!("{PDU:?}"));
    assert_eq!((frame.encode(&mut buffer), &buffer[..]), (Ok(17), READ));
    assert_ne!(Frame::decode(b":F70702\r\n").complete().unwrap(), frame);
    for len in 0..READ.len() {
        assert_eq!(Frame::decode(&READ[..len]), Outcome::NeedMore);
    }
    for bit in 0..READ.len() * 8 {
        assert_eq!(Frame::decode(&flipped(READ, bit)).complete(), None);
    }
}

#[test]
fn the_longest_frame_has_513_characters() {
    let mut buffer = [0; Frame::MAX_LEN];
    let pdu: Vec<u8> = (3..=255).collect();
    assert_eq!(Frame { unit: Unit(1), pdu: &pdu[..] }.encode(&mut buffer), Ok(513));
    assert_eq!(*Frame::decode(&buffer).complete().unwrap().pdu, pdu);
    assert_stream(&Deframer::default(), &[Piece::Frame(buffer.into())]);
    let longer = [b":00", &buffer[1..]].concat();
    let Outcome::Invalid(error) = Frame::decode(&longer) else { panic!() };
    assert_eq!(parts(error), (TooLong, Some(511), Some(253), None));
    assert_eq!(
        Frame { unit: Unit(1), pdu: [1; 254] }.encode(&mut buffer).unwrap_err().kind(),
        TooLong
    );
}

#[test]
fn each_fault_names_its_character() {
    for (text, kind, offset, expected, found) in [
        ("F7", Start, 0, Some(b':'), Some(b'F')),
        (":G7", HexDigit, 1, None, Some(b'G')),
        (":f7", HexDigit, 1, None, Some(b'f')),
        (":F70a", HexDigit, 4, None, Some(b'a')),
        (":F7070\r\n", HexDigit, 6, None, Some(b'\r')),
        (":F70702\n", LineEnd, 7, Some(b'\r'), Some(b'\n')),
        (":F70702\r\r", LineEnd, 8, Some(b'\n'), Some(b'\r')),
        (":F70702:", LineEnd, 7, Some(b'\r'), Some(b':')),
        (":F709\r\n", TooShort, 5, None, None),
        (":F70703\r\n", Checksum, 5, Some(2), Some(3)),
    ] {
        let Outcome::Invalid(error) = Frame::decode(text.as_bytes()) else { panic!("{text}") };
        assert_eq!(
            parts(error),
            (kind, Some(offset), expected.map(i32::from), found.map(i32::from)),
            "{text}"
        );
    }
}

#[test]
fn each_tolerance_is_reported_when_it_was_needed() {
    let (lower, bare) = (Tolerances::LOWER_CASE, Tolerances::BARE_LINE_FEED);
    for (text, needed) in [
        (":AFA0FAB7\r\n", Tolerances::NONE),
        (":aFA0FAB7\r\n", lower),
        (":AfA0FAB7\r\n", lower),
        (":AFa0FAB7\r\n", lower),
        (":AFA0FaB7\r\n", lower),
        (":afa0fab7\r\n", lower),
        (":AFA0FAB7\n", bare),
        (":afa0fab7\n", lower | bare),
    ] {
        let decode = |allowed| Frame::decode_with(text.as_bytes(), allowed).complete();
        let (frame, used) = decode(lower | bare).unwrap();
        assert_eq!((frame.unit, &*frame.pdu, used), (Unit(0xAF), &[0xA0, 0xFA][..], needed));
        assert_eq!(
            [lower, bare].map(|one| decode(one).is_some()),
            [lower, bare].map(|one| one.contains(needed))
        );
        let piece = Piece::Frame(text.into());
        assert_stream(&Deframer::new(Framing::new(needed)), &[piece]);
    }
}

#[test]
fn a_bad_frame_ends_with_its_line_or_at_the_next_colon() {
    let read = || Piece::Frame(READ.into());
    assert_stream(
        &Deframer::default(),
        &[
            Piece::Noise(b"\0port: open\r\n::01\r\n:01x\r\n".into()),
            read(),
            Piece::Bad(Checksum, b":F70703\r\n".into()),
            Piece::Bad(HexDigit, b":F7x702\r\n".into()),
            Piece::Noise(b"\xFF".into()),
            Piece::Bad(LineEnd, b":F707".into()),
            read(),
            Piece::Tail(b":F7".into()),
        ],
    );
    assert_stream(&Deframer::default(), &[Piece::Bad(HexDigit, b":F707x".into())]);
}

#[test]
fn one_byte_in_lower_case_is_reported_and_changes_no_value() {
    for text in [":ab074E\r\n", ":01ab54\r\n"] {
        let mut deframer = Deframer::new(Framing::new(Tolerances::LOWER_CASE));
        let Some(codec_core::Event::Frame((frame, used), _)) = deframer.next(&mut text.as_bytes())
        else {
            panic!("{text}")
        };
        assert_eq!(used, Tolerances::LOWER_CASE);
        assert_eq!(Frame::decode(text.to_uppercase().as_bytes()).complete(), Some(frame));
    }
}
