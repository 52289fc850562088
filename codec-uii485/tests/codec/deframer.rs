use codec_core::{Event, Kind};
use codec_uii485::{
    ErrorKind,
    frame::{Deframer, Frame, Packet},
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::{FLOW_REPLY, READ_FLOW, WRITE_HALF, bytes, error, packet, seeded};

/// Each event's label and length, with runs of noise joined.
fn events(input: &[u8], piece: usize) -> Vec<(&'static str, usize)> {
    let (mut deframer, mut events) = (Deframer::default(), Vec::new());
    let mut keep = |event: Event<'_, Frame<'_>, ErrorKind>| {
        let label = match event {
            Event::Frame(Frame::Packet(_), _) => "packet",
            Event::Frame(Frame::Control(_), _) => "control",
            Event::Skipped(_) => "noise",
            Event::Invalid(error, _) => error.kind().code(),
            Event::Incomplete(_) => "incomplete",
        };
        match events.last_mut() {
            Some(("noise", len)) if label == "noise" => *len += event.bytes().len(),
            _ => events.push((label, event.bytes().len())),
        }
    };
    for mut piece in input.chunks(piece) {
        while let Some(event) = deframer.next(&mut piece) {
            keep(event);
        }
    }
    while let Some(event) = deframer.flush() {
        keep(event);
    }
    assert_eq!(events.iter().map(|event| event.1).sum::<usize>(), input.len());
    events
}

/// `parts` are labels and their bytes. `R` stands for a read request.
#[track_caller]
fn check(parts: &[(&str, &str)]) {
    let of = |text: &str| bytes(&text.replace('R', READ_FLOW));
    let input: Vec<_> = parts.iter().flat_map(|part| of(part.1)).collect();
    let expected: Vec<_> = parts.iter().map(|part| (part.0, of(part.1).len())).collect();
    for piece in [1, 2, 7, input.len()] {
        assert_eq!(events(&input, piece), expected, "in pieces of {piece}");
    }
}

const ACK: (&str, &str) = ("control", "06");
const NAK: (&str, &str) = ("control", "16");
const READ: (&str, &str) = ("packet", "R");

#[test]
fn answers_come_out_right_in_noise() {
    let write = ("packet", WRITE_HALF);
    check(&[ACK, write, ACK, ACK, write, ACK, NAK, ACK, READ, ACK, ("packet", FLOW_REPLY), ACK]);
    for noise in ["00", "FF", "80", "02", "00 80", "F8 FE", "55 AA 00", "00 00 00"] {
        let noise = ("noise", noise);
        check(&[noise, write, noise, ACK, ("noise", "FF"), NAK, noise, READ, ACK, ("noise", "00")]);
    }
    check(&[("noise", "00 FF"), ACK, ("noise", "00 FF"), NAK]);
    check(&[READ, ("noise", "55"), ACK, ("noise", "00 55"), READ]);
}

#[test]
fn a_damaged_packet_does_not_end_inside_a_second_one() {
    // The count is 0x13 for 0x03, which puts a pad on the zero in the second packet's data.
    let first = "21 02 80 13 68 01 B9 00 A7";
    let second = "00 02 80 0D 64 01 A6 41 41 41 41 41 41 00 41 06 06 00 00";
    check(&[("truncated", first), ACK, ("checksum", second), ACK, READ]);
    // With no header to show where the second begins, no end is believed.
    let both = format!("{first} 06 {} 06", second.replacen("02", "03", 1));
    check(&[("checksum", &both), READ]);
    // Each has lost a byte, so the first seems to end behind the second's address.
    check(&[("checksum", "00 02 80 05 68 01 A6 06 02 00 00 02 05 68 01 A6 06 06 00 A2"), READ]);
}

#[test]
fn a_damaged_packet_ends_where_it_really_does() {
    for damaged in [
        ("address", "06 02 80 05 68 01 B9 06 16 00 C5"),
        ("address", "F0 02 80 05 68 01 B9 06 16 00 C5"),
        ("address", "02 80 05 68 01 B9 06 16 00 C5"),
        ("stx", "00 06 80 05 68 01 B9 06 16 00 C5"),
        ("stx", "00 80 05 68 01 B9 06 16 00 C5"),
        ("stx", "80 05 68 01 B9 06 16 00 C5"),
        ("service", "00 02 06 05 68 01 B9 06 16 00 C5"),
        ("service", "00 02 05 68 01 B9 06 16 00 C5"),
        ("service", "00 02 06 80 05 68 01 B9 06 16 00 C5"),
        ("service", "21 02 06 03 66 25 01 00 06"),
        ("noise", "21 02 06 03 66 26 01 00 06"),
        ("service", "21 02 06 03 A0 93 01 00 06"),
        ("noise", "21 02 06 03 A0 94 01 00 06"),
        ("noise", "21 02 06 03 70 01 01 00 06"),
        ("count", "00 02 80 00 68 01 B9 06 16 00 C5"),
        ("count", "21 02 80 01 68 01 B9 00 A7"),
        ("count", "00 02 80 01 05 68 01 B9 06 16 00 C5"),
        ("pad", "00 02 80 03 68 01 B9 06 16 00 C5"),
        ("checksum", "00 02 80 03 68 01 B9 00 16 00 BF"),
        ("truncated", "00 02 80 45 68 01 B9 06 16 00 C5"),
        ("truncated", "00 02 80 68 01 B9 06 16 00 C5"),
        ("pad", "00 02 80 05 68 01 06 16 00 C5"),
        ("pad", "00 02 80 05 68 01 B9 06 16 C5"),
        ("pad", "00 02 80 05 68 01 B9 06 16 06 C5"),
        ("pad", "00 02 80 05 68 01 B9 06 00 01 AF"),
        ("pad", "00 02 80 05 68 01 B9 06 00 01 B0"),
        ("pad", "00 02 80 05 68 01 B9 06 55 16 00 C5"),
        ("pad", "00 02 80 05 68 01 B9 06 16 55 00 C5"),
        ("checksum", "00 02 80 05 68 01 B9 06 16 00 55 C5"),
        ("checksum", "00 02 80 05 68 01 B9 06 16 00 00"),
        ("checksum", "00 02 80 05 68 01 B9 06 16 00 06"),
    ] {
        check(&[READ, ("noise", "FF"), NAK, ("packet", WRITE_HALF), damaged, ACK, NAK, READ]);
    }
}

#[test]
fn what_no_one_fault_explains_is_data_up_to_the_next_packet() {
    check(&[("pad", "00 02 80 05 68 01 B9 06 16 55 55 06 06"), READ, ACK]);
    check(&[READ, ("noise", "00 02 06 05 68 01 B9 06"), READ]);
    check(&[("truncated", "00 02 80 45 68 01 B9 06 16 00 C5 41 06"), READ]);
    let endless = [bytes("21 02 80 00"), vec![0x55; 258], vec![6]].concat();
    assert_eq!(events(&endless, 64), [("count", 262), ("control", 1)]);
}

#[test]
fn a_good_packet_is_found_at_the_far_end_of_damage() {
    let longest = packet(0, 0x82, &[6; 255]);
    let input = [&longest[..260], &[0x55], &longest].concat();
    assert_eq!(events(&input, 100), [("checksum", 261), ("packet", 261)]);
}

#[test]
fn a_cut_off_packet_says_how_much_is_missing() {
    for (cut, fault) in [
        ("00 02 80 05 68 01", error(ErrorKind::Truncated, 11, 6).at(6)),
        ("00 02 80 05 68 01 B9 06 16", error(ErrorKind::Truncated, 11, 9).at(9)),
    ] {
        let (input, mut deframer) = (bytes(&format!("{cut} {READ_FLOW}")), Deframer::default());
        assert_eq!(deframer.next(&mut &input[..]), Some(Event::Invalid(fault, &bytes(cut))));
    }
    for cut in ["21 02", "06 02", "00 02 80 05 68 01 B9 06 16 00"] {
        check(&[READ, ("incomplete", cut)]);
    }
}

#[test]
fn a_stream_may_begin_inside_a_packet_and_so_may_what_follows_a_pause() {
    check(&[("noise", "B9 00 06 16 00 06"), ACK, READ]);
    let far = |len| events(&[vec![0x55; len], vec![0, 6]].concat(), 9).len();
    assert_eq!(
        (far(33), events(&[vec![0x55], vec![6; 33], vec![0, 6]].concat(), 9)[1].0),
        (1, "control")
    );

    let (mut deframer, head, tail) =
        (Deframer::default(), bytes("06 00 02 80 05 68"), bytes("B9 06 16 00 C5"));
    let mut input = &head[..];
    while deframer.next(&mut input).is_some() {}
    assert_eq!(deframer.flush(), Some(Event::Incomplete(&head[1..])));
    assert_eq!(deframer.next(&mut &tail[..]), None);
    assert_eq!(deframer.flush(), Some(Event::Skipped(&tail)));
}

#[test]
fn a_stream_may_begin_just_behind_the_header_of_the_longest_packet() {
    // 33 bytes from class through data, then pad and checksum.
    let tail = format!("64 {}00 06", "06 ".repeat(32));
    check(&[("noise", &tail), ACK, READ]);
}

#[test]
fn a_damaged_packet_whose_end_is_plain_leaves_the_noise_and_ack_behind_it() {
    check(&[READ, ("checksum", "00 02 80 05 68 01 B9 06 16 00 00"), ("noise", "FF"), ACK, READ]);
}

fn awkward_byte() -> impl Strategy<Value = u8> {
    prop_oneof![select(&[0, 2, 5, 6, 6, 0x16, 0x80, 0x81][..]), any::<u8>()]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, ..seeded() })]

    /// Unless the checksum fits by chance, as it does in none of these cases.
    #[test]
    fn no_one_fault_turns_data_into_a_control_byte(
        address in select(&[0, 0x21, 0x80, 0xFF][..]),
        service in 0x80..=0x82_u8,
        body in vec(awkward_byte(), 3..12),
        wrong in awkward_byte(),
    ) {
        let (good, read) = (packet(address, service, &body), bytes(READ_FLOW));
        for at in 0..good.len() {
            let (head, tail) = good.split_at(at);
            let faults = [[head, &[wrong], &tail[1..]].concat(), [head, &tail[1..]].concat(), head.to_vec()];
            let stray = (at > 0).then(|| [head, &[wrong], tail].concat());
            for damaged in faults.into_iter().chain(stray) {
                let input = [&read[..], &damaged, &read].concat();
                // A fault can leave a good packet, which no decoder could tell from one that was sent.
                let is_packet = |start| Packet::decode(&input[start..]).complete().is_some();
                if (9..9 + damaged.len()).any(is_packet) {
                    continue;
                }
                let events = events(&input, input.len());
                prop_assert!(events.iter().all(|event| event.0 != "control"), "{damaged:02X?}: {events:?}");
                prop_assert_eq!(events.last(), Some(&("packet", 9)));
            }
        }
    }

    #[test]
    fn any_chunking_gives_the_same_events(noise in vec(awkward_byte(), 0..80), piece in 1..20_usize) {
        let input = [noise, bytes(READ_FLOW), vec![6]].concat();
        let whole = events(&input, input.len());
        prop_assert_eq!(&whole[whole.len() - 2..], [("packet", 9), ("control", 1)]);
        prop_assert_eq!(events(&input, piece), whole);
    }
}
