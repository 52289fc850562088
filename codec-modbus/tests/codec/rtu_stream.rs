//! Finding RTU frames without timing.

use codec_modbus::{Direction, ErrorKind, frame::rtu::Deframer};

use crate::{
    message::each_example,
    support::{
        Piece::{self, Frame, Noise, Tail},
        assert_stream, deframe, flipped, hex, padded, rtu, sealed,
    },
};

const READ: &str = "01 03 006B 0003";
const DATA: &str = "01 03 06 022B 0000 0064";
/// It has a whole broadcast in its data.
const NESTING: &str = "01 10 0000 0006 0C 1234 00060001000399DA 5678";

fn frame(body: &str) -> Piece {
    Frame(rtu(body))
}

fn noise(text: &str) -> Piece {
    Noise(hex(text))
}

/// With one bit of its CRC wrong.
fn spoilt(body: &str) -> Vec<u8> {
    let bytes = rtu(body);
    flipped(&bytes, bytes.len() * 8 - 12)
}

fn damaged(body: &str) -> Piece {
    Piece::Bad(ErrorKind::Checksum, spoilt(body))
}

/// `body` and two more bytes, which `accept` accepts, that make its CRC end in 00.
fn ending_in_zero(body: &str, accept: impl Fn([u8; 2]) -> bool) -> Vec<u8> {
    let tails = (0..=u16::MAX).map(u16::to_be_bytes).filter(|&tail| accept(tail));
    let mut frames = tails.map(|tail| sealed([&hex(body)[..], &tail].concat()));
    frames.find(|frame| frame.ends_with(&[0])).unwrap()
}

#[track_caller]
fn check(expected: &[Piece]) {
    assert_stream(&Deframer::default(), expected);
}

/// All is reported with the last byte, and needs no pause.
#[track_caller]
fn check_prompt(expected: &[Piece]) {
    let input: Vec<u8> = expected.iter().flat_map(Piece::bytes).copied().collect();
    assert_eq!(deframe(&mut Deframer::default(), &input, 1, false), expected);
    check(expected);
}

#[test]
fn a_clean_conversation_is_reported_as_it_comes() {
    each_example(|_, asked, _, given| {
        let [asked, given] = [asked, given].map(|pdu| Frame(sealed([&[1], pdu].concat())));
        check_prompt(&[asked.clone(), given.clone()]);
        check(&[given.clone(), given, asked.clone(), asked]);
    });
    check_prompt(&[frame("01 03 0000 007D"), Frame(sealed(padded("01 03 FA", 7, 250)))]);
    check_prompt(&[Frame(sealed(padded("01 11 FB", 7, 251)))]);
}

#[test]
fn filler_is_skipped_without_delay_and_zero_is_still_the_broadcast() {
    for filler in ["00", "FF", "FF FF 00 00 00"] {
        check_prompt(&[noise(filler), frame(READ), noise(filler), frame("01 83 02")]);
        check(&[noise(filler), frame("00 06 0001 0003"), noise(filler)]);
        check(&[noise(filler), damaged(READ), noise(filler)]);
        check(&[noise(filler), Tail(hex("01 03"))]);
    }
    check_prompt(&[frame("00 10 0001 0001 02 0003")]);
    check(&[noise("00"), frame("06 83 02")]);
    check(&[noise("00"), damaged("06 03 006B 0003")]);
    check(&[damaged("00 06 5A5A 0003"), frame(READ)]);
}

#[test]
fn noise_costs_no_frame() {
    check(&[noise("DE AD BE EF"), frame(READ), noise("55 AA 5A"), frame(DATA), noise("5A 5A")]);
    check(&[
        Noise(vec![0x5A; 255]),
        frame(READ),
        Noise(vec![0x5A; 256]),
        frame(READ),
        Noise(vec![0x5A; 700]),
        frame(DATA),
    ]);
    // Headers in it are neither damaged frames nor cut-off ones, with nothing else to speak for them.
    check(&[
        frame(READ),
        noise("5A 5A 09 06 5A5A 5A5A 5A5A"),
        frame(READ),
        noise("5A 5A 09 03 06"),
    ]);
    check(&[noise("09 06 5A5A 5A5A 5A5A 5A 5A"), frame(READ)]);
    check(&[noise("5A DA 01 5A 5A"), frame(READ)]);
}

#[test]
fn a_false_header_swallows_nothing() {
    for header in ["01 03 F0", "01 03 02", "01 03 06", "01 03 08", "01 10 0000 0040 80", "01"] {
        check(&[noise(header), frame(READ), frame(DATA)]);
        check(&[frame(READ), noise(header), frame(DATA)]);
        check(&[noise(header), frame(READ), noise("00 00")]);
    }
    check(&[noise("01 03 F0"), frame(READ), noise("5A 5A")]);
    check(&[noise("01 10 0000 0040 80"), frame(READ), Tail(hex("01 03 06 02"))]);
    check(&[noise("01 03 08"), frame(READ), noise("5A 5A 5A")]);
    check(&[noise("5A 01 03 08"), frame(READ), noise("5A 5A")]);
    // Read as a reply, the first would end with the second.
    let (first, second) = (damaged("01 03 1C00 0003"), damaged("01 04 006B 0003"));
    check(&[first, frame("01 03 04 0001 0002"), frame(READ), second, frame(READ)]);
    // With no pause at all, the frames behind it come once it has run its length.
    let mut busy = vec![noise("01 03 FA")];
    busy.extend(vec![frame(READ); 33]);
    check_prompt(&busy);
}

#[test]
fn a_damaged_frame_is_invalid_if_something_else_speaks_for_it() {
    check(&[damaged(READ)]);
    check(&[damaged(DATA)]);
    check(&[damaged("01 83 02")]);
    check(&[frame(READ), damaged(DATA), damaged(READ), frame(DATA)]);
    check(&[damaged("02 03 006B 0003"), damaged("03 03 006B 0003"), frame(READ)]);
    check(&[damaged("02 03 006B 8003"), frame(READ)]);
    // Its unit spoke last, or speaks next.
    check(&[frame(READ), noise("5A 5A"), damaged(DATA)]);
    check(&[noise("5A 5A"), damaged(DATA), frame(READ)]);
    check(&[frame(READ), damaged(DATA), noise("5A 5A")]);
    check(&[frame(READ), damaged(DATA), Noise(vec![0x5A; 300])]);
    check(&[frame(READ), Noise([hex("5A 5A"), spoilt(DATA), hex("5A 5A")].concat())]);
    check(&[frame(READ), Noise([hex("5A 5A"), spoilt("01 03 006B 8003")].concat())]);
    check(&[Noise(spoilt("FF 03 006B 8003")), frame(READ)]);
}

#[test]
fn a_frame_in_the_data_of_another_is_not_a_frame() {
    check_prompt(&[frame(NESTING)]);
    check(&[damaged(NESTING)]);
    check_prompt(&[damaged(NESTING), frame(READ)]);
    check(&[damaged(NESTING), noise("00")]);
    check(&[damaged("01 03 08 00060001000399DA")]);
    check(&[frame("01 03 0000 0008"), damaged("01 03 10 00060001000399DA 00060001000399DA")]);
    check(&[Tail(hex(NESTING))]);
    check(&[frame("01 03 0000 0008"), Tail(hex("01 03 10 00060001000399DA 5A5A"))]);
}

#[test]
fn a_cut_off_frame_is_incomplete() {
    for bytes in [rtu(READ), rtu(DATA), rtu("01 03 02 0001"), rtu("01 03 0200 0001")] {
        for len in 1..bytes.len() {
            check(&[Tail(bytes[..len].to_vec())]);
        }
    }
    check(&[frame(READ), noise("5A 5A"), Tail(hex("01 03 06"))]);
    check(&[frame("01 03 0000 0007"), Tail(hex("01 03 0E 00 00 01 5A 5A"))]);
}

#[test]
fn a_crc_that_ends_in_zero_is_framed_by_length_and_by_whose_turn_it_is() {
    // Less its last byte, this reply is a request.
    let reply = ending_in_zero("01 03 04 1200", |[quantity, _]| (1..=125).contains(&quantity));
    let as_request = [Frame(reply[..8].to_vec()), noise("00")];
    check_prompt(&[frame("01 03 0000 0002"), Frame(reply.clone())]);
    for other in ["01 03 0000 0003", "02 03 0000 0002", "01 04 0000 0002", "01 03 02 0001"] {
        check(&[&[frame(other)], &as_request[..]].concat());
    }
    check(&[&[frame("01 03 0000 0002"), damaged(READ)], &as_request[..]].concat());
    let mut told = Deframer::default();
    told.framing_mut().set_sender(Some(Direction::Device));
    assert_stream(&told, &[Frame(reply), frame(READ)]);

    let reply = ending_in_zero("01 03 06 1234 5678", |_| true);
    check(&[Tail(reply[..10].to_vec())]);
    check(&[Frame(ending_in_zero("01 41", |_| true)), noise("00"), frame(READ)]);
}

#[test]
fn an_unusual_frame_with_a_right_crc_is_a_frame() {
    for body in [
        "01 03 0000 0000",
        "01 05 0000 1234",
        "00 03 0000 0001",
        "FF 03 02 0001",
        "01 C1 01",
        "01 83 63",
        "01 08 0100 0000",
    ] {
        check(&[frame(body), noise("00"), frame(READ)]);
        check(&[frame(body), noise("5A 5A")]);
        check(&[noise("5A 5A"), frame(body)]);
    }
    check(&[Noise([hex("5A 5A"), rtu("09 03 0000 0000"), hex("5A 5A")].concat())]);
    check(&[frame("01 03 0C 0001 0002")]);
    check(&[frame("01 03 02 0001 0002"), frame(READ)]);
    check(&[frame("01 08 0000 0102 0304"), noise("00")]);
}

#[test]
fn an_unknown_function_needs_an_end_that_can_be_believed() {
    let unknown = || frame("09 41 0102");
    check(&[unknown()]);
    check(&[frame("09 41"), noise("FF")]);
    check(&[noise("5A 5A"), unknown(), frame(READ)]);
    check(&[noise("5A 5A"), unknown(), frame("09 41 03")]);
    check(&[unknown(), frame("08 42 03")]);
    check(&[unknown(), damaged(READ)]);
    check(&[Noise([rtu("09 41 0102"), hex("5A 5A")].concat())]);
    check(&[Noise([hex("5A 5A"), rtu("09 41 0102"), hex("08 03")].concat())]);
    check(&[Noise(rtu("09 00 0102"))]);
    check(&[Noise(rtu("09 80 0102"))]);
    // More of them in a row than the deframer holds, and the longest.
    let long = |function: &str, len| Frame(sealed(padded(function, 0x5A, len)));
    check(&[
        long("09 41", 200),
        long("09 42", 200),
        long("09 43", 251),
        long("09 44", 252),
        noise("00"),
        frame(READ),
    ]);
}

#[test]
fn a_pause_or_a_clear_starts_afresh() {
    let mut deframer = Deframer::default();
    let lone = spoilt("09 03 006B 0003");
    assert_eq!(deframe(&mut deframer, &hex("5A 5A"), 9, true), [noise("5A 5A")]);
    assert_eq!(deframe(&mut deframer, &lone, 9, true), [damaged("09 03 006B 0003")]);

    deframe(&mut deframer, &[0x5A; 300], 9, false);
    deframer.clear();
    let input = [lone, rtu(READ)].concat();
    assert_eq!(deframe(&mut deframer, &input, 99, true), [damaged("09 03 006B 0003"), frame(READ)]);
}

#[test]
fn a_pause_after_a_cut_off_frame_starts_afresh() {
    let (mut deframer, lone) = (Deframer::default(), damaged("09 03 006B 0003"));
    let cut = [rtu(READ), hex("5A 5A 01 03 06")].concat();
    assert_eq!(deframe(&mut deframer, &cut, 1, true).last(), Some(&Tail(hex("01 03 06"))));
    assert_eq!(deframe(&mut deframer, lone.bytes(), 1, true), [lone]);
}

#[test]
fn amid_noise_only_a_sound_header_makes_a_frame() {
    for body in ["09 83 01", "09 83 0B", "09 08 000B 0000", "00 06 0001 0003"] {
        check(&[noise("5A 5A"), frame(body), noise("5A 5A")]);
    }
    for unsound in [
        // Exceptions to an unknown function, and with codes that are not defined.
        hex("09 C1 01"),
        hex("09 83 00"),
        hex("09 83 0C"),
        // An undefined diagnostic, and a read from all units.
        hex("09 08 0100 0000"),
        hex("00 03 0000 0001"),
        // Two registers of a file record and three objects are promised, and one is there.
        hex("09 15 09 06 0001 0000 0002 1234"),
        padded("09 2B 0E 01 01 00 00 03 00 F4", 0x5A, 244),
    ] {
        check(&[Noise([hex("5A 5A"), sealed(unsound), hex("5A 5A")].concat())]);
    }
    // Nor does long noise, which is given up a byte at a time, end where a frame should start.
    check(&[Noise([vec![0x5A; 300], rtu("09 03 0000 0000"), vec![0x5A; 300]].concat())]);
}

#[test]
fn a_header_that_breaks_a_limit_holds_nothing_back() {
    // Registers cannot have an odd number of bytes.
    check_prompt(&[noise("01 03 F1"), frame(READ)]);
}

#[test]
fn filler_in_place_of_a_crc_does_not_settle_what_a_header_encloses() {
    check(&[Piece::Bad(ErrorKind::Checksum, [hex(NESTING), hex("5A FF")].concat())]);
    // This header would end with the FF, but neither a frame nor a pause follows.
    check(&[noise("01 03 08"), frame(READ), noise("5A FF 5A 5A")]);
}

#[test]
fn the_longest_frames_are_judged_like_short_ones() {
    // Only the unit of the long reply speaks for the damaged one.
    check(&[noise("5A 5A"), damaged(DATA), Frame(sealed(padded("01 03 FA", 7, 250)))]);
    check(&[noise("00"), Frame(sealed(padded("09 44", 0x5A, 252))), frame(READ)]);
}

#[test]
fn an_unknown_function_with_noise_right_behind_it_is_noise() {
    check(&[Noise([rtu("09 41 0102"), hex("5A")].concat())]);
    check(&[Noise([sealed(padded("09 41", 0x5A, 250)), vec![0x5A; 300]].concat())]);
}

#[test]
fn an_unknown_function_of_odd_length_keeps_the_zero_that_ends_its_crc() {
    check(&[Frame(ending_in_zero("01 41 5A", |_| true)), frame(READ)]);
}
