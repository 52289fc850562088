use std::{
    io::{BufRead, BufReader, Write},
    sync::mpsc,
    time::Duration,
};

use super::{ALTA, decode, packets};
use crate::command::{command, gaswire, run};

#[test]
fn text_shows_each_kind_of_record() {
    let log = "Bench 3\n10:00:00.000 TX @@@007F?;FF\n10:00:00.012 RX \x1B@@@000ACK12.50;FF\n\
               10:00:01.000 TX @@@007F?;00\nvalve opened by hand\nlog overflow\n10:00:02.000 TX @@@007F\n";
    let output = gaswire("decode -p mks-g", log);
    insta::assert_snapshot!(output.stdout + &output.stderr);
    assert_eq!(output.status, 1);
}

#[test]
fn csv_has_a_row_for_each_value() {
    let output = gaswire("decode -p devicenet --format csv", ALTA);
    assert!(output.stdout.starts_with("time,address,name,value,unit\n"));
    assert!(output.stdout.contains(",12,flow,49.75,sccm\n"), "{}", output.stdout);
}

#[test]
fn no_format_passes_on_a_terminal_escape() {
    for format in ["text", "json", "csv"] {
        let log = "@@@007F?;FF\nwhat a \u{9B}2J surprise\n\x1B]0;x\x07@@@000ACK1;FF\n";
        let output = gaswire(&format!("decode -p mks-g --format {format}"), log);
        assert!(!(output.stdout + &output.stderr).contains(|c: char| c.is_control() && c != '\n'));
    }
}

#[test]
fn colour_is_used_only_when_asked_for_or_on_a_terminal() {
    let mut forced = command();
    forced.args(["decode", "-p", "devicenet"]).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    assert!(run(&mut forced, ALTA.as_bytes()).stdout.contains('\x1B'));
    assert!(!gaswire("decode -p devicenet", ALTA).stdout.contains('\x1B'));
}

#[test]
fn the_exit_status_tells_fine_from_faulty_from_unusable() {
    let long = "0".repeat(2 << 20);
    for (arguments, input, status, message) in [
        ("-p mks-g", "", 0, "0 frames"),
        ("-p mks-g", "\0@@@007F?;FF@@@0", 0, "1 frame, 1 skipped, 1 incomplete"),
        ("-p mks-g --strict", "\0@@@007F?;FF", 1, "1 skipped"),
        ("-p mks-g", "@@@007F?;FF@@@007F?;00", 1, "1 invalid (1 checksum)"),
        ("-p mks-g", "# nothing\n", 1, "0 frames"),
        ("-p devicenet", "Dear all,\nno luck\n", 1, "2 unreadable (lines 1, 2)"),
        ("-p devicenet no-such-file", "", 2, "cannot open no-such-file"),
        ("-p devicenet --input raw", "", 2, "CAN frames"),
        ("-p mks-g --input asc", "", 2, "CAN frames"),
        ("-p devicenet --input pcap", ALTA, 2, "does not begin as a pcap"),
        ("-p devicenet --device mf1", ALTA, 2, "no device"),
        ("-p devicenet", "PK\x03\x04", 2, "zip"),
        ("-p modbus-rtu", "Time [s],Channel 0\n0.0,1\n", 2, "add its serial or CAN decoder"),
        ("", "", 2, "no protocol fits it"),
        ("", "Dear all,\nno luck\n", 2, "no protocol fits it"),
        ("", "PK\x03\x04", 2, "zip"),
        ("", "00 00 00 0F 42 40 00 03 D0 90 00 06 1A 80\n", 2, "not clear; give -p mf1-profibus"),
        ("-p devicenet", &long, 2, "line 1 is longer than the limit of 1 MiB"),
    ] {
        let output = decode(arguments, input);
        assert_eq!(output.status, status, "{arguments}: {}", output.stderr);
        assert!(output.stderr.contains(message), "{arguments}: {}", output.stderr);
    }
}

#[test]
fn the_wrong_setting_fails_and_names_the_one_that_fits() {
    let modbus = b"\x11\x06\x00\x01\x00\x03\x9A\x9B";
    let can = packets::pcap(227, &[packets::can(0x464, &[0, 0x0E, 1, 1, 1])], u32::to_le_bytes);
    for (arguments, input, advice) in [
        ("-p modbus-rtu", ALTA.as_bytes(), "-p devicenet better"),
        ("-p modbus-tcp", &can, "-p devicenet better"),
        ("-p devicenet", modbus, "-p modbus-rtu better"),
        ("-p uii485 --input raw", modbus, "-p modbus-rtu better"),
        ("-p mks-g", b"11 06 00 01 00 03 9A 9B\n", "-p modbus-rtu better"),
        ("-p mf1-ascii", b"@@@001F?;91\n", "-p mks-g better"),
        ("-p modbus-rtu", b":110400080001E2\r\n", "-p modbus-ascii better"),
        (
            "-p modbus-rtu",
            b"RX 11 04 00 08 00 01 B2 98\nTX 11 04 02 00 0A F8 F4\n",
            "--swap-directions",
        ),
    ] {
        let output = decode(arguments, input);
        assert_eq!(output.status, 1, "{arguments}: {}", output.stderr);
        assert!(output.stderr.contains(advice), "{arguments}: {}", output.stderr);
    }
}

#[test]
fn a_frame_is_shown_while_the_input_is_still_open() {
    let can = packets::pcap(227, &[packets::can(0x465, &[])], u32::to_le_bytes);
    for (protocol, input) in [
        ("devicenet", &b"(1.0) can0 465#\n"[..]),
        ("devicenet", b"t4650\r"),
        ("devicenet", b"\xFF\xFE4\x006\x005\x00#\x00\n\x00"),
        ("devicenet", &can),
        ("mks-g", b"@@@007F?;FF"),
        ("mks-g", b"\0\xFF@@@007F?;FF"),
        ("mf1-ascii", b"@07F\r"),
        ("uii485", b"\x06"),
        ("uii485", b"RX 16\n"),
        ("modbus-rtu", b"\x11\x04\x00\x08\x00\x01\xB2\x98"),
        ("modbus-rtu", b"TX 11 04 00 08 00 01 B2 98\n"),
        ("", b"(1.0) can0 464#000E010101\n"),
        ("", b"\x11\x04\x00\x08\x00\x01\xB2\x98"),
        ("", b"DEBUG:bench:Connected\nDEBUG:bench:SEND: 0x11 0x4 0x0 0x8 0x0 0x1 0xb2 0x98\n"),
    ] {
        let choice = ["-p", protocol].into_iter().filter(|_| !protocol.is_empty());
        let mut child =
            command().args(["decode", "--format", "json"]).args(choice).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(input).unwrap();
        let (sender, receiver) = mpsc::channel();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        std::thread::spawn(move || {
            sender.send(lines.any(|line| line.contains("\"kind\":\"frame\"")))
        });
        let is_shown = receiver.recv_timeout(Duration::from_secs(60));
        child.wait().unwrap();
        assert_eq!(is_shown, Ok(true), "{}", input.escape_ascii());
    }
}

#[test]
fn without_a_protocol_the_one_that_fits_is_named_and_nothing_is_lost() {
    let after_long_title = "DEBUG:bench:starting up\n".repeat(400) + "TX 11 04 00 08 00 01 B2 98\n";
    for (protocol, input) in [
        ("devicenet", ALTA.repeat(40).as_bytes()),
        ("modbus-rtu", after_long_title.as_bytes()),
        ("modbus-tcp", &packets::pcap(1, &packets::shuffled(), u32::to_le_bytes)),
        ("modbus-ascii", b":110400080001E2\r\n"),
        ("mks-g", b"@@@007F?;FF@@@000ACK12.50;FF"),
        ("mks-gauge", b"@253PR1?;FF@253ACK1.00E+0;FF"),
        ("mf1-ascii", b"@07F\r@-NF12.5000\r"),
        ("uii485", b"\x21\x02\x80\x03\x06\x01\x06\x00\x92"),
    ] {
        let (found, given) = (decode("", input), decode(&format!("-p {protocol}"), input));
        assert_eq!(found.stderr, format!("gaswire: decoding as -p {protocol}\n{}", given.stderr));
        assert_eq!((found.status, found.stdout), (0, given.stdout));
    }
}

#[test]
fn an_endless_input_that_fits_no_protocol_is_given_up() {
    let mut child = command().arg("decode").spawn().unwrap();
    let line = format!("# {}\n", "-".repeat(100_000));
    while child.stdin.as_mut().unwrap().write_all(line.as_bytes()).is_ok() {}
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn a_stall_inside_a_frame_does_not_cut_it() {
    let mut child = command().args(["decode", "--strict", "-p", "uii485"]).spawn().unwrap();
    for piece in [&b"\x21\x02\x80\x03\x06"[..], b"\x01\x06\x00\x92"] {
        child.stdin.as_mut().unwrap().write_all(piece).unwrap();
        std::thread::sleep(Duration::from_millis(500));
    }
    let summary = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(summary.starts_with("gaswire: 1 frame") && !summary.contains(','), "{summary}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for format in ["text", "json", "csv"] {
        let mut child =
            command().args(["decode", "-p", "devicenet", "--format", format]).spawn().unwrap();
        drop(child.stdout.take());
        // The input never ends, so only the closed pipe can stop the command.
        while child.stdin.as_mut().unwrap().write_all(ALTA.as_bytes()).is_ok() {}
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}
