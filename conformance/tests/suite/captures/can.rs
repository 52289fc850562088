use super::{ALTA, assert_frames, column, decode, saved_otherwise, spaced};

const FRAMES: [&str; 2] = ["00 0E 01 01 01", "00 8E 24 00"];

/// A request for the vendor and its answer, a quarter of a second apart where there are times.
pub const FORMS: &[&str] = &[
    "464 00 0E 01 01 01\n463 00 8e 24 00 # vendor\n",
    "0x464, 0x00, 0x0E, 0x01, 0x01, 0x01\n0463: 008E2400\n",
    "10:00:00.000 TX: 464 5 00 0E 01 01 01\n10:00:00.250 RX: 463 4 00 8E 24 00\n",
    "464#000E010101\n463#00.8E.24.00\n",
    "(1700000000.000000) can0 464#000E010101 T\n(1700000000.250000) can0 463#008E2400 R\n",
    "  can0  464   [5]  00 0E 01 01 01\n  can0  463   [4]  00 8E 24 00\n",
    " (000.000000)  can0  464   [5]  00 0E 01 01 01   '.....'\n (000.250000)  can0  463   [4]  00 8E 24 00      '..$.'\n",
    " (2024-02-29 23:59:59.900000)  can0  TX - -  464   [5]  00 0E 01 01 01\n (2024-03-01 00:00:00.150000)  can0  RX - -  463   [4]  00 8E 24 00\n",
    "  \x1B[31mcan0\x1B[0m  464   [5]  00 0E 01 01 01\x1B[0m\n  can0  463   [4]  00000000 10001110 00100100 00000000\n",
    "date Tue Jan 2 10:00:00 2024\nbase hex  timestamps absolute\ninternal events logged\n// version 9.0.0\n\
     Begin Triggerblock Tue Jan 2\n 0.0 Start of measurement\n 0.5 CAN 1 Status:chip status error active\n\
     1.000 1  464  Tx   d 5 00 0E 01 01 01  Length = 180000 BitCount = 93 ID = 1124\n\
     1.1 1 Statistic: D 1 R 0 XD 0 XR 0 E 0 O 0 B 0.1%\n1.250 1  463  Rx   d 4 00 8E 24 00\nEnd TriggerBlock\n",
    "base dec  timestamps relative\n 1.00 1 1124 Tx d 5 0 14 1 1 1\n 0.25 1 1123 Rx d 4 0 142 36 0\n",
    "1.00 CANFD 1 Rx 464 Request 0 0 5 5 00 0E 01 01 01 130000 130 0 0 0 0 0 0\n1.25 1 463 Rx d 4 00 8E 24 00\n",
    ";#####\n 1) 1000 0464 5 00 0E 01 01 01\n 2) 1100 FFFFFFFF 4 00 00 00 08 BUSHEAVY\n 3) 1250 0463 4 00 8E 24 00\n",
    ";$FILEVERSION=1.1\n 1) 1000.0 Tx 0464 5 00 0E 01 01 01\n 2) 1250.0 Rx 0463 4 00 8E 24 00\n",
    ";$FILEVERSION=1.2\n 1) 1000.0 1 Tx 0464 5 00 0E 01 01 01\n 2) 1250.0 1 Rx 0463 4 00 8E 24 00\n",
    ";$FILEVERSION=1.3\n 1) 1000.0 1 Tx 0464 - 5 00 0E 01 01 01\n 2) 1250.0 1 Rx 0463 - 4 00 8E 24 00\n",
    ";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n 1 1000.0 DT 0464 Tx 5 00 0E 01 01 01\n\
     2 1100.0 ST Rx 00 00 00 08\n 3 1250.0 DT 0463 Rx 4 00 8E 24 00\n",
    ";$FILEVERSION=2.1\n;$COLUMNS=O,T,I,d,L,D\n 1000.0 DT 0464 Tx 5 00 0E 01 01 01\n 1250.0 DT 0463 Rx 4 00 8E 24 00\n",
    " 1 1000.0 DT 1 0464 Tx - 5 00 0E 01 01 01\n 2 1250.0 DT 1 0463 Rx - 4 00 8E 24 00\n",
    "C\nS4\nO\nt4645000E010101\nz\n\x07t4634008E2400\n",
    "t4645000E010101EA00\nt4634008E2400009A\n",
];

#[test]
fn every_form_gives_the_same_frames() {
    for form in FORMS {
        let output = assert_frames("-p devicenet", form, &FRAMES);
        assert_eq!(column(&output, "/frame/id"), ["1124", "1123"], "{form}");
        let times: Vec<f64> = column(&output, "/time").iter().flat_map(|t| t.parse()).collect();
        let is_timed = form.contains("25") || form.contains("150") || form.contains("EA00");
        assert_eq!(times.len(), 2 * usize::from(is_timed), "{form}");
        assert!(times.windows(2).all(|t| (t[1] - t[0] - 0.25).abs() < 1e-6), "{form}: {times:?}");
    }
}

#[test]
fn encoding_line_ends_and_a_title_change_nothing() {
    for form in [FORMS[0], FORMS[4], FORMS[10], FORMS[16], FORMS[19]] {
        for input in saved_otherwise(form) {
            assert_frames("-p devicenet", input, &FRAMES);
        }
    }
    for title in ["101", "2024-01-02", "Run #3, node 12", "ADC"] {
        assert_frames("-p devicenet", format!("{title}\n{}", FORMS[4]), &FRAMES);
    }
}

#[test]
fn a_date_gives_seconds_since_1970() {
    assert_eq!(column(&decode("-p devicenet", FORMS[7]), "/time")[1], "1709251200.15");
}

#[test]
fn differences_of_time_are_added_up() {
    let lines = ["000.000000", "000.500000", "000.125000", "000.250000"];
    let input = lines.map(|time| format!(" ({time})  can0  465   [0]\n")).concat();
    let output = decode("-p devicenet", input);
    assert_eq!(column(&output, "/time"), ["0.0", "0.5", "0.625", "0.875"]);
    assert!(output.stderr.contains("candump -td"));
}

#[test]
fn frames_that_devicenet_does_not_use_are_skipped_with_a_note() {
    for line in [
        "(1.0) can0 00000464#000E010101",
        "(1.0) can0 464#R",
        "(1.0) can0 464##1000E010101",
        "(1.0) can0 20000004#0004000000000000",
        "can0 464 [05] 00 0E 01 01 01",
        "can0 464 [5] remote request",
        "can0 20000004 [8] 00 04 00 00 00 00 00 00 ERRORFRAME\n\tcontroller-problem{rx-warning}",
        "1.0 1 464x Rx d 1 00",
        "1.0 1 464 Rx r",
        "1.0 1 ErrorFrame",
        "1.0 CANFD 1 Rx 464 1 0 1 1 00 130000 130 3000 0 0 0 0 0",
        "1) 1.0 Rx 0464 5 RTR",
        "1) 1.0 Rx 00000464 1 00",
        "1 1.0 FD 0464 Rx 1 00",
        "1 1.0 ER Rx 04 00 02 00 00",
        "r4640",
        "T00000464100",
        "ID: 00000464 X Rx DL: 1 00",
        "ID: 464 S Rx R DL: 5",
        "ID: 464 S Rx F BS DL: 1 00",
        "Bus=1,ID=1124x,Type=D,DLC=1,Data=0 ,",
        "10:00:00:0000 Rx 1 0x464 x 1 00",
        " 0 00000000 ErrorFrame 1.000000 R",
        "ID,Extended,Data\n00000464,true,00",
    ] {
        let output = decode("-p devicenet", format!("{line}\n"));
        assert_eq!(column(&output, "/kind"), ["skipped"], "{line}");
        let note = &column(&output, "/notes/0")[0];
        assert!(note != "-" && !note.contains("cannot be read"), "{line}: {note}");
    }
}

#[test]
fn a_damaged_line_is_reported_and_its_neighbours_are_not_paired() {
    for damaged in [
        "(1.1) can0 464#000E01010",
        "(1.1) can0 464#000E01010G",
        "(1.1) can0 4640#000E010102",
        "(1.1) can0 464 #000E010102",
        "(1.1) can0 464#000E010102030405060708",
        "(1.1) can0 464#000E01(1.2) can0 463#008E",
        "(1.1) can0",
        "464 00 0E",
        "can0 464 [5] 00 0E 01 01",
        "1.1 1 464 Rx d 4 00 0E 01 01 02",
        "DROPCOUNT: dropped 2 CAN frames on 'can0' socket",
    ] {
        let input =
            format!("(1.0) can0 464#000E010101\r\n{damaged}\r\n(1.2) can0 463#008E1A00\r\n");
        let output = decode("-p devicenet", &input);
        assert_eq!(column(&output, "/kind"), ["frame", "skipped", "frame"], "{damaged}");
        assert_eq!(column(&output, "/line"), ["1", "2", "3"]);
        assert_eq!(column(&output, "/message/attribute")[2], "-", "{damaged}");
        assert!(output.stderr.contains("1 unreadable (line 2)"));
        assert_eq!((output.status, decode("-p devicenet --strict", &input).status), (0, 1));
    }
}

#[test]
fn a_remark_between_frames_is_counted_and_loses_nothing() {
    let output = decode("-p devicenet", "464#000E010101\nthe lamp turns green\n463#008E2400\n");
    assert_eq!(column(&output, "/message/attribute"), ["1", "1"]);
    assert!(output.stderr.contains("1 line of chatter was passed over (line 2)"));
}

#[test]
fn a_damaged_first_line_is_no_title() {
    for damaged in ["(1.0) can0 464#000E01010", "can0  464   [2]  00 0G", "1.0 1 464 Rx d 2 00 0G"]
    {
        let output = decode("-p devicenet", format!("{damaged}\n(1.2) can0 463#008E1A00\n"));
        assert_eq!(column(&output, "/kind"), ["skipped", "frame"], "{damaged}");
    }
}

#[test]
fn each_interface_is_followed_by_itself() {
    let input = "can0 464#000E010101\ncan1 464#000E010102\ncan0 463#008E2400\ncan1 463#008E1A00\n";
    let output = decode("-p devicenet", input);
    assert_eq!(column(&output, "/message/attribute"), ["1", "2", "1", "2"]);
    assert_eq!(column(&output, "/channel"), ["-", "can1", "-", "can1"]);
}

#[test]
fn a_named_form_reads_no_other() {
    assert_frames("-p devicenet --input asc", FORMS[10], &FRAMES);
    let output = decode("-p devicenet --input trc", FORMS[4]);
    assert_eq!((output.status, column(&output, "/kind")), (1, vec!["skipped".to_owned(); 2]));
    assert!(output.stderr.contains("fits better without --input"), "{}", output.stderr);
}

#[test]
fn the_sample_is_clean() {
    let data = ALTA.lines().map(|line| line.split_once('#').unwrap().1);
    let frames: Vec<_> = data.map(|data| spaced(&hex::decode(data).unwrap())).collect();
    assert_frames("-p devicenet", ALTA, &frames.iter().map(String::as_str).collect::<Vec<_>>());
}
