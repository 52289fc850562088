use super::{assert_frames, column, decode, saved_otherwise};

const REQUEST: &str = "11 04 00 08 00 01 B2 98";
const REPLY: &str = "11 04 02 00 0A F8 F4";
const FRAMES: [&str; 2] = [REQUEST, REPLY];

pub const SPELLINGS: &[&str] = &[
    "11 04 00 08 00 01 b2 98\n11 04 02 00 0a f8 f4\n",
    "110400080001B298110402000AF8F4\n",
    "11 04 0008 0001 B298\n11 04 02 000A F8F4\n",
    "11 04 00\n08 00 01 B2 98 11 04\n02 00 0A F8 F4\n",
    "11:04:00:08:00:01:b2:98\n11:04:02:00\n0a:f8:f4\n",
    "11:04:00:08:00:01:b2:98\n11:04:02\n00:0a:f8:f4\n",
    "11-04-00-08-00-01-B2-98\n11;04;02;00;0A;F8;F4\n",
    "11\t04\t00\t08\t00\t01\tB2\t98\n\"11\",\"04\",\"02\",\"00\",\"0A\",\"F8\",\"F4\"\n",
    "11h 04h 00h 08h 00h 01h B2h 98h\n$11 $04 $02 $00 $0A $F8 $F4\n",
    "11 4 0 8 0 1 B2 98\n0x11 0x4 0x2 0x0 0xa 0xf8 0xf4\n",
    "[11][04][00][08][00][01][B2][98]\n<11><04><02><00><0A><F8><F4>\n",
    "[11 04 00 08 00 01 B2 98]\n<11 04 02 00 0A F8 F4>\n",
    "uint8_t a[8] = {\n  0x11, 0x04, 0x00, 0x08, /* 8 */\n  0x00, 0x01, 0xB2, 0x98\n};\nb = bytes.fromhex('110402000af8f4')\n",
    "b'\\x11\\x04\\x00\\x08\\x00\\x01\\xb2\\x98'\nbytearray(b\"\\x11\\4\\x02\\0\\n\\xf8\\xf4\")  # 10\n",
    "\\x11\\x04\\x00\\x08\\x00\\x01\\xb2\\x98\nreply = b'\\x11\\x04' b'\\x02\\x00\\n\\xf8\\xf4'\n",
    "11 04 00 08 00 01 B2 98 ; read\n------\n11 04 02 00 0A F8 F4 (7 bytes)\n",
    "[8] 11 04 00 08 00 01 B2 98\n7 11 04 02 00 0A F8 F4\n",
    "1700000000 11 04 00 08 00 01 B2 98\n1700000001 11 04 02 00 0A F8 F4\n",
    "10:11:12 11 04 00 08 00 01 B2 98\nDec 20 10:11:13 11 04 02 00 0A F8 F4\n",
    "10:11:12.000 -> 11 04 00 08 00 01 B2 98\n10:11:12.020 -> 11 04 02 00 0A F8 F4\n",
    "10\t11 04 00 08 00 01 B2 98\n11\t11 04 02 00 0A F8 F4\n",
    "0001: 11 04 00 08 00 01 B2 98\n0002: 11 04 02 00 0A F8 F4\n",
    "Frame 1: 11 04 00 08 00 01 B2 98\nFrame 2: 11 04 02 00 0A F8 F4\n",
    "00000000: 1104 0008 0001 b298 1104 0200 0af8 f4    ...............\n",
    "00000000  11 04 00 08 00 01 b2 98  11 04 02 00 0a f8 f4     |...............|\n0000000f\n",
    "0000000 11 04 00 08 00 01 b2 98\n0000010 11 04 02 00 0a f8 f4\n0000017\n",
    "0000000 0411 0800 0100 98b2 0411 0002 f80a 00f4\n000000f\n",
    "0000000 002021 004000 000400 114262 002021 000002 174012 000364\n0000017\n",
    "0000   11 04 00 08 00 01 b2 98   ........\n\n0000   11 04 02 00 0a f8 f4   .......\n",
    "00000000  11 04 00 08 00 01 b2 98   ........\n    00000000  11 04 02 00 0a f8 f4   .......\n",
];

/// A request and its reply, marked, a quarter of a second apart.
pub const MARKED: &[&str] = &[
    "1.00 TX: {}\n1.25 RX: {}\n",
    "[10:00:00.000] > {}\n[10:00:00.250] < {}\n",
    "2024-01-02T10:00:00.000Z -> {}\n2024-01-02T10:00:00.250Z <- {}\n",
    "02.01.2024 10:00:00,000;tx;{}\n02.01.2024 10:00:00,250;rx;{}\n",
    "2024-01-02 10:00:00,000 DEBUG serial:12 SEND: {}\n2024-01-02 10:00:00,250 DEBUG serial:12 RECV: {}\n",
    "1/2/2024 12:59:59.900 PM [TX] - {}\n1/2/2024 1:00:00.150 PM [RX] - {}\n",
    "(0 ms) master -> slave: {}\n(250 ms) slave -> master: {}\n",
    "10 0.50 Tx (8 bytes): {}\n11 0.75 Rx len=7 {}\n",
    "> 2024/01/02 10:00:00.000000000  length=8 from=0 to=7\n {}\n--\n< 2024/01/02 10:00:00.000250000  length=7 from=0 to=6\n {}\n",
    "000000.000 TX   0000  {}   ........\n000000.250 RX   0000  {}   .......\n",
];

pub fn filled(pattern: &str) -> String {
    pattern.replacen("{}", REQUEST, 1).replacen("{}", REPLY, 1)
}

#[test]
fn every_spelling_gives_the_same_frames() {
    for spelling in SPELLINGS {
        assert_frames("-p modbus-rtu", spelling, &FRAMES);
    }
    assert_frames("-p modbus-rtu", hex::decode(SPELLINGS[1].trim()).unwrap(), &FRAMES);
}

#[test]
fn marks_give_the_direction_and_the_time() {
    for pattern in MARKED {
        let output = assert_frames("-p modbus-rtu", filled(pattern), &FRAMES);
        let times: Vec<f64> = column(&output, "/time").iter().flat_map(|t| t.parse()).collect();
        assert!((times[1] - times[0] - 0.25).abs() < 1e-6, "{pattern}: {times:?}");
        // The marks, and not the frames, are what says who sent them.
        let swapped = decode("-p modbus-rtu --swap-directions", filled(pattern));
        assert_eq!(column(&output, "/from"), ["host", "device"], "{pattern}");
        assert_eq!(column(&swapped, "/from")[0], "device", "{pattern}");
    }
}

#[test]
fn encoding_line_ends_and_a_title_change_nothing() {
    for text in [SPELLINGS[0], SPELLINGS[13], SPELLINGS[24], &filled(MARKED[0])] {
        for input in saved_otherwise(text) {
            assert_frames("-p modbus-rtu", input, &FRAMES);
        }
    }
}

#[test]
fn a_title_that_looks_like_hex_is_no_data() {
    for title in [
        "2024-01-02",
        "02.01.24",
        "20240102",
        "2024",
        "10:11:12",
        "Feed 12",
        "Run 12 of 20",
        "DEAD BEEF",
        "10.10.10.10",
        "Mon Dec 20 10:00:00 2024",
        "Serial: 12345678",
        "TX and RX of bench 12",
    ] {
        assert_frames("-p modbus-rtu", format!("{title}\n{}", SPELLINGS[0]), &FRAMES);
    }
}

/// What a dump holds, whether or not it is frames.
fn bytes_in(dump: &str) -> Vec<u8> {
    hex::decode(column(&decode("-p modbus-rtu", dump), "/bytes").concat().replace(' ', "")).unwrap()
}

#[test]
fn a_text_column_that_looks_like_hex_is_no_data() {
    assert_eq!(
        bytes_in("00000000: 3132 2033 3420 4142                      12 34 AB\n"),
        b"12 34 AB"
    );
    assert_eq!(bytes_in("0000  31 32 33 34   1234\n"), b"1234");
    assert_eq!(bytes_in(" 31 32 20 23 34      12 #4\n"), b"12 #4");
    assert_eq!(bytes_in("000000 62 27 41 27  >b'A'<\n"), b"b'A'");
    assert_eq!(bytes_in("0000  31 32 33 34   1235\n"), b"");
    assert_eq!(bytes_in("00000000: 34333231 38373635  12345678\n"), b"");
}

#[test]
fn a_star_repeats_the_row_above_it() {
    let row = " ff".repeat(16);
    let expected = [&[0xFF; 64][..], &[1, 2]].concat();
    assert_eq!(bytes_in(&format!("00000000 {row}\n*\n00000040  01 02\n00000042\n")), expected);
    assert_eq!(bytes_in(&format!("0000000{row}\n*\n0000100 01 02\n0000102\n")), expected);
    let unknown = decode("-p modbus-rtu", format!("{row}\n*\n 01 02\n"));
    assert!(unknown.stderr.contains("1 unreadable (line 2)"), "{}", unknown.stderr);
}

#[test]
fn each_side_of_a_followed_stream_has_its_own_offsets() {
    let dump = "00000000  41 42  AB\n\t00000000  43  C\n00000002  44  D\n\t00000001  45  E\n";
    assert!(!decode("-p modbus-rtu", dump).stderr.contains("unreadable"));
    assert_eq!(bytes_in(dump), b"ABCDE");
}

#[test]
fn a_dump_of_whole_packets_is_refused() {
    let output = decode("-p modbus-tcp", format!("0000 {} 08 00 45 00\n", " 02".repeat(12)));
    assert!(output.status == 2 && output.stderr.contains("text2pcap"));
}

#[test]
fn a_missing_row_is_reported() {
    let dump = "0000  11 04 00 08   ....\n0008  00 01 b2 98   ....\n";
    let output = decode("-p modbus-rtu", dump);
    assert!(output.stderr.contains("0 frames") && output.stderr.contains("(line 2)"));
}

#[test]
fn an_ambiguous_column_names_the_forms_that_settle_it() {
    let (numbered, grouped) = (format!("0017 {REQUEST}\n"), "1104 00 08 00 01 B2 98\n");
    for input in [&numbered, grouped] {
        let output = decode("-p modbus-rtu", input);
        assert_eq!((output.status, &*output.stdout), (2, ""));
        assert!(output.stderr.contains("--input hex") && output.stderr.contains("--input dump"));
    }
    assert_frames("-p modbus-rtu --input dump", numbered, &[REQUEST]);
    assert_frames("-p modbus-rtu --input hex", grouped, &[REQUEST]);
}

#[test]
fn a_damaged_line_is_reported_and_its_neighbours_do_not_join() {
    for damaged in [
        "00 0G 12 13",
        "00 1 12 13",
        "0001121",
        "12 | 00 01 12",
        "[09] 00 01 12",
        "00 01 12 13 ...",
        "[1, 3, 0, 10]",
        "b'\\x00\\x0'",
        "b'\\x00",
    ] {
        let output = decode("-p modbus-rtu", format!("11 04 00 08\n{damaged}\n00 01 B2 98\n"));
        assert!(output.stderr.contains("0 frames"), "{damaged}: {}", output.stdout);
        assert!(output.stderr.contains("1 unreadable (line 2)"), "{damaged}: {}", output.stdout);
    }
}

#[test]
fn chatter_ends_a_frame_unless_its_pieces_are_marked() {
    let log = |mark| format!("{mark}11 04 00 08\nthe cable fell out\n{mark}00 01 B2 98\n");
    assert_eq!(column(&decode("-p modbus-rtu", log("")), "/kind"), ["incomplete", "skipped"]);
    assert_frames("-p modbus-rtu", log("TX: "), &[REQUEST]);
}

#[test]
fn a_reply_is_not_paired_across_a_damaged_line() {
    let values = |between: &str| {
        let output = decode("-p modbus-rtu", format!("TX {REQUEST}\n{between}\nRX {REPLY}\n"));
        assert_eq!(column(&output, "/kind").last().unwrap(), "frame");
        let reply = output.records().pop().unwrap();
        (reply["frame"].clone(), reply["values"].clone(), reply["notes"].clone())
    };
    assert_ne!(values("TX 11 04 00 09 00 0? E3 58"), values(""));
    assert_eq!(values("the lamp turns green"), values(""));
}

#[test]
fn a_wrapped_line_joins_the_marked_one_above_it() {
    let input = "TX: 11 04 00 08\n    00 01 B2 98\nRX: 11 04 02\n00 0A F8 F4\n";
    assert_frames("-p modbus-rtu", input, &FRAMES);
}

#[test]
fn a_line_or_a_dump_is_one_fieldbus_payload() {
    let payload = "00 00 00 0F 42 40 00 03 D0 90 00 06 1A 80";
    let dump = "0000  00 00 00 0f 42 40 00 03   ....B@..\n0008  d0 90 00 06 1a 80   ......\n";
    for input in [format!("{payload}\n{payload}\n"), dump.repeat(2)] {
        assert_frames("-p mf1-profibus --from device", input, &[payload; 2]);
    }
}
