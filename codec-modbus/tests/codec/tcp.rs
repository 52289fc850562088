use codec_modbus::{
    ErrorKind::*,
    Outcome, Request, Unit,
    frame::tcp::{Deframer, Frame},
};

use crate::support::{Piece, assert_stream, deframe, hex, padded, parts};

const READ: &str = "1234 0000 0006 11 03 006B 0003";

fn frame(text: &str) -> Piece {
    Piece::Frame(hex(text))
}

#[test]
fn the_header_has_transaction_protocol_length_and_unit() {
    let (bytes, mut buffer) = (hex(READ), [0xA5; 12]);
    let pdu = Request::ReadHoldingRegisters { address: 107, quantity: 3 };
    let frame = Frame { transaction: 0x1234, unit: Unit(17), pdu };
    assert_eq!((frame.encode(&mut buffer), &buffer[..]), (Ok(12), &bytes[..]));
    assert_eq!(frame.encode(&mut buffer[1..]).unwrap_err().kind(), BufferTooSmall);
    let raw = Frame { transaction: 0x1234, unit: Unit(17), pdu: &bytes[7..] };
    assert_eq!(Frame::decode(&bytes.repeat(2)), Outcome::Complete(raw, 12));
    for len in 0..12 {
        assert_eq!(Frame::decode(&bytes[..len]), Outcome::NeedMore);
    }
}

#[test]
fn every_legal_size_works_and_no_other() {
    assert_eq!(Frame::MAX_LEN, 260);
    for bytes in [hex("0000 0000 0002 01 07"), padded("0000 0000 00FE 01 41", 1, 252)] {
        let (frame, mut buffer) = (Frame::decode(&bytes).complete().unwrap(), [0xA5; 260]);
        assert_eq!(frame.encode(&mut buffer).map(|len| &buffer[..len]), Ok(&bytes[..]));
    }
    for (header, fault) in [
        ("0000 0100", (ProtocolId, Some(2), Some(0), Some(256))),
        ("0000 0000 0000", (Length, Some(4), None, Some(0))),
        ("0000 0000 0001", (Length, Some(4), None, Some(1))),
        ("0000 0000 00FF", (Length, Some(4), None, Some(255))),
    ] {
        let Outcome::Invalid(error) = Frame::decode(&hex(header)) else { panic!("{header}") };
        assert_eq!(parts(error), fault);
    }
}

#[test]
fn the_stream_recovers_at_the_next_header_that_fits_its_function() {
    let identification = "0001 0000 000B 01 2B 0E 01 01 00 00 01 00 01 41";
    for bad in [
        Piece::Bad(ProtocolId, hex("1234 0001 0006 11 03 006B 0003")),
        Piece::Bad(Length, hex("1234 0000 0106 11 03 006B 0003")),
        Piece::Bad(Length, hex("1234 0000 0007 11 03 006B 0003")),
        Piece::Bad(Length, hex("1234 0000 0020 11 83 02")),
        Piece::Noise(hex("00")),
        Piece::Noise(hex("5A5A 5A5A 0006 5A")),
        // An unknown function, and a length that does not fit, are not enough to go on.
        Piece::Noise(hex("5A5A5A 5A5A 0000 0002 01 41 5A5A 0000 0003 01 06 5A")),
        Piece::Noise(hex("5A5A5A 5A5A 0000 0003 01 2B 0E")),
        Piece::Noise(vec![0x5A; 260]),
        Piece::Noise(
            padded("", 0x5A, 600).into_iter().chain(hex("5A5A 0000 0002 01 41")).collect(),
        ),
    ] {
        for next in [READ, identification, "0001 0000 0003 01 83 02"] {
            assert_stream(
                &Deframer::default(),
                &[bad.clone(), frame(next), frame("0001 0000 0002 01 41")],
            );
        }
    }
    assert_stream(&Deframer::default(), &[Piece::Bad(ProtocolId, hex("1234 0001 0006 11 03"))]);
    assert_stream(
        &Deframer::default(),
        &[frame(READ), Piece::Tail(hex("1234 0000 0006 11 03 00"))],
    );
}

#[test]
fn a_length_that_does_not_fit_is_believed_unless_a_header_lies_inside() {
    for odd in [
        "0001 0000 0004 01 03 0000",
        "0001 0000 0008 01 03 0000 0001 5A5A",
        "0001 0000 0012 01 08 0000 0001 1234 0000 0006 11 03 006B 0003",
    ] {
        assert_stream(&Deframer::default(), &[frame(odd), frame(READ)]);
    }
    let input = hex("1234 0000 0020 11 03 006B 0003 1234 0000 0006 11 03");
    let Some(codec_core::Event::Invalid(error, _)) = Deframer::default().next(&mut &input[..])
    else {
        panic!()
    };
    assert_eq!(parts(error), (Length, Some(4), Some(6), Some(32)));
}

#[test]
fn a_pause_or_a_clear_starts_afresh() {
    let (mut deframer, unknown) = (Deframer::default(), "0001 0000 0002 01 41");
    for (len, pause) in [(260, true), (300, true), (300, false)] {
        deframe(&mut deframer, &vec![0x5A; len], 50, pause);
        if !pause {
            deframer.clear();
        }
        assert_eq!(deframe(&mut deframer, &hex(unknown), 1, false), [frame(unknown)]);
    }
}

#[test]
fn a_bad_header_is_reported_as_soon_as_the_next_one_fits() {
    let bad = Piece::Bad(ProtocolId, hex("1234 0001 0006 11 03 006B 0003"));
    // Function 16 fits as a reply, before the byte count of a request could have come.
    for next in ["1235 0000 0006 11 03", "1235 0000 0006 11 10"] {
        let input = [bad.bytes(), &hex(next)].concat();
        assert_eq!(deframe(&mut Deframer::default(), &input, 1, false), std::slice::from_ref(&bad));
    }
}

#[test]
fn noise_of_about_a_frames_length_ends_only_at_a_header_that_fits() {
    for len in 250..270 {
        let noise = vec![0x5A; len];
        assert_stream(&Deframer::default(), &[Piece::Noise(noise.clone()), frame(READ)]);
        let with_unknown = [noise, padded("5A5A 0000 0002 01 41", 0x5A, 600)].concat();
        assert_stream(&Deframer::default(), &[Piece::Noise(with_unknown), frame(READ)]);
    }
}

#[test]
fn the_refusal_of_an_unknown_function_is_a_frame() {
    assert_stream(&Deframer::default(), &[frame("0001 0000 0003 01 C1 01"), frame(READ)]);
}

#[test]
fn a_frame_that_ends_before_its_byte_count_needs_no_pause() {
    let short = "0001 0000 0002 01 03";
    assert_eq!(deframe(&mut Deframer::default(), &hex(short), 1, false), [frame(short)]);
}
