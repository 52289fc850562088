use super::{assert_frames, column, decode, saved_otherwise, spaced};

const REQUEST: &str = "@@@007F?;FF";
const REPLY: &str = "@@@000ACK12.50;FF";

pub const LOGS: &[&str] = &[
    "@@@007F?;FF\n@@@000ACK12.50;FF\n",
    "@@@007F?;FF@@@000ACK12.50;FF",
    "  @@@007F?;FF @@@000ACK12.50;FF<CR><LF>\n",
    "# @@@007SX?;FF\n@@@007F?;FF  # answered by @@@000ACK1;FF\n#@@@007SX?;FF\n@@@000ACK12.50;FF // flow\n",
    "10:00:00.000 TX: @@@007F?;FF\n10:00:00.250 COM3 RX @@@000ACK12.50;FF\n",
    "12.5 >@@@007F?;FF\n17 @@@000ACK12.50;FF\n",
    "Bench @20 degrees, ann@lab\n20240102\n=====\n@@@007F?;FF\n@@@000ACK12.50;FF\n",
    "> 2024/01/02 10:00:00.000000  length=11 from=0 to=10\n@@@007F?;FF< 2024/01/02 10:00:00.250000  length=17 from=0 to=16\n@@@000ACK12.50;FF",
    "b'@@@007F?;FF'\nb'@@@000ACK12.50;FF'\n",
    "Bench 3\nTX: 40 40 40 30 30 37 46 3F 3B 46 46\nRX: 40404030303041434B31322E35303B4646\n",
    "00000000: 4040 4030 3037 463f 3b46 4640 4040 3030  @@@007F?;FF@@@00\n00000010: 3041 434b 3132 2e35 303b 4646            0ACK12.50;FF\n",
];

#[test]
fn every_kind_of_log_gives_the_same_frames() {
    let frames = [spaced(REQUEST.as_bytes()), spaced(REPLY.as_bytes())];
    let saved = saved_otherwise(LOGS[0]);
    for log in LOGS.iter().map(|log| log.as_bytes()).chain(saved.iter().map(Vec::as_slice)) {
        assert_frames("-p mks-g", log, &[&frames[0], &frames[1]]);
    }
}

#[test]
fn noise_is_neither_utf16_nor_a_title_nor_a_comment() {
    for noise in [
        &b"\xFF\xFE"[..],
        b"\xFE\xFF",
        b"\0\xFF",
        b"A\0",
        b"\xFF\xFE\0\0",
        b"#\0",
        b"\x01 ab",
        b";",
    ] {
        for end in
            ["", "\r\n"].iter().take(if noise[0] == b';' || noise[0] == b'#' { 1 } else { 2 })
        {
            let output = decode("-p mks-g", [noise, end.as_bytes(), REPLY.as_bytes()].concat());
            assert_eq!(column(&output, "/bytes"), [spaced(noise), spaced(REPLY.as_bytes())]);
            assert_eq!(output.status, 0);
        }
    }
}

#[test]
fn a_first_line_that_looks_like_hex_does_not_decide_the_form() {
    for (protocol, input) in [
        ("modbus-ascii", "0400080001E2\r\n:110402000ADF\r\n"),
        ("mks-g", "12 34 56 78 90\n@@@007F?;FF\n"),
        ("mks-g", "40 40 4G 30 30\n40 40 40 30 30 37 46 3F 3B 46 46\n"),
    ] {
        let output = decode(&format!("-p {protocol}"), input);
        assert_eq!(column(&output, "/kind"), ["skipped", "frame"], "{input}");
    }
    let dump = decode("-p mks-g", "00000000: 30404040 3f463730 0046463b  @@@007F?;FF.\n");
    assert_eq!(column(&dump, "/kind"), ["skipped"]);
}

#[test]
fn raw_input_keeps_every_byte() {
    let input = b"\xEF\xBB\xBFTitle\r\n# no\r\n@@@007F?;FF\r\n\xFF@@@000AC";
    let output = decode("-p mks-g --input raw", input);
    assert_eq!(column(&output, "/bytes").join(" "), spaced(input));
}

#[test]
fn a_frame_does_not_reach_across_a_line_end() {
    let output = decode("-p mks-g", "@@@007F?;FF\n@@@000ACK1\n5;FF\n");
    assert_eq!(column(&output, "/kind"), ["frame", "incomplete", "skipped"]);
}

#[test]
fn a_reply_is_not_paired_across_a_request_that_lost_its_start() {
    let name = |between: &str| {
        let output = decode("-p mks-g", format!("{REQUEST}\n{between}\n{REPLY}\n"));
        column(&output, "/values/0/name").pop().unwrap()
    };
    assert_eq!([name(""), name("\0"), name("the lamp turns green")], ["flow"; 3]);
    assert_ne!(name("007SX?;FF"), "flow");
}

#[test]
fn each_line_gets_the_line_end_of_its_protocol() {
    for (protocol, lines) in [
        ("mf1-ascii", ["@07F\r", "@-NF12.5000\r"]),
        ("modbus-ascii", [":110400080001E2\r\n", ":110402000ADF\r\n"]),
    ] {
        let frames = lines.map(|line| spaced(line.as_bytes()));
        let [request, reply] = lines.map(str::trim_end);
        let mut logs = saved_otherwise(&format!("{request}\n{reply}\n"));
        logs.push(
            format!("Bench 3: Monday\n10:00:00 TX: {request}<CR>\nRX:{reply} # flow\n").into(),
        );
        for log in logs {
            assert_frames(&format!("-p {protocol}"), log, &[&frames[0], &frames[1]]);
        }
    }
}

#[test]
fn a_last_line_that_is_cut_short_is_incomplete() {
    for (protocol, input) in
        [("mf1-ascii", "@07F\r@07S5"), ("modbus-ascii", ":110400080001E2\r\n:110402000A")]
    {
        let output = decode(&format!("-p {protocol}"), input);
        assert_eq!(column(&output, "/kind"), ["frame", "incomplete"]);
        assert_eq!(output.status, 0);
    }
}

#[test]
fn a_setup_file_keeps_its_line_numbers() {
    let output = decode("-p mf1-setup", "# gas\r\n\r\n$ SmallRecv 0\r\n; more\r\n! FlowSetpoint 5");
    assert_eq!(column(&output, "/line"), ["3", "5"]);
    assert_eq!(column(&output, "/bytes")[1], spaced(b"! FlowSetpoint 5\r"));
}
