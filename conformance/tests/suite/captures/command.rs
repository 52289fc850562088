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
               10:00:01.000 TX @@@007F?;00\nvalve opened by hand\n10:00:02.000 TX @@@007F\n";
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
    ] {
        let mut child =
            command().args(["decode", "--format", "json", "-p", protocol]).spawn().unwrap();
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
