//! What people type and read for the ALTA and the DMA.

use crate::command::gaswire;

fn encode(words: &str) -> Result<String, String> {
    let output = gaswire(&format!("encode -p devicenet --address 5 {words}"), "");
    match output.status {
        0 => Ok(output.stdout.trim().replace('\n', ", ")),
        _ => Err(output.stderr.lines().next().unwrap().into()),
    }
}

#[test]
fn words_give_the_manuals_bytes() {
    for (words, frames) in [
        ("get vendor", "42C 01 0E 01 01 01"),
        ("get 0x31/1/6 from 0", "42C 00 0E 31 01 06"),
        ("set 0x70/1/2 AB CD", "42C 01 10 70 01 02 AB CD"),
        ("allocate explicit,poll", "42E 01 4B 03 01 03 01"),
        ("release poll from 2", "42E 02 4C 03 01 02"),
        ("reset", "42C 01 05 01 01"),
        ("set expected-packet-rate@poll 1000 ms", "42C 01 10 05 02 09 E8 03"),
        ("set produced-path@2 0x12", "42C 81 00 10 05 02 0E 20 04, 42C 81 81 24 12 30 03"),
        ("poll", "42D"),
        ("--device alta poll 50", "42D 00 30"),
        ("--device alta poll override-setpoint-real closed 100 sccm", "42D 01 00 00 C8 42"),
        ("--device alta set setpoint 50", "42C 01 10 33 01 06 00 30"),
        ("--device alta set setpoint 6144 counts", "42C 01 10 33 01 06 00 18"),
        (
            "--device alta set setpoint 100 sccm real",
            "42C 81 00 10 33 01 06 00 00, 42C 81 81 C8 42",
        ),
        ("--device alta set alarm-low -10", "42C 01 10 31 01 12 66 F6"),
        ("--device alta set override safe-state", "42C 01 10 32 01 05 04"),
        ("--device alta set flow-type real", "42C 01 10 31 01 03 CA"),
        ("--device alta set wink on", "42C 01 10 30 01 65 01"),
        ("--device alta get gas-list", "42C 01 4B 34 00"),
        (
            "--device alta --allow-calibration set calibration-date@2 2000-01-01",
            "42C 01 10 34 02 08 F3 27",
        ),
        ("--device dma set pressure-unit mtorr", "42C 01 10 31 01 04 02 13"),
        ("--device dma set user-tag A", "42C 01 10 30 01 41 01 41"),
        ("--device dma --allow-calibration unlock 0x1234", "42C 01 4E 30 01 34 12"),
    ] {
        assert_eq!(encode(words).as_deref(), Ok(frames), "{words}");
    }
}

#[test]
fn what_cannot_be_sent_is_refused_with_its_cause() {
    let refusals = [
        "get flow",
        "get nonsense",
        "get expected-packet-rate",
        "set vendor 1",
        "get vendor from 5",
        "set 0x34/1/7 00 00 80 3F",
        "--device alta set setpoint 100.01",
        "--device alta set setpoint NaN",
        "--device alta set setpoint 100 sccm",
        "--device alta set setpoint 1.5 sccm int",
        "--device alta set setpoint 5 Torr real",
        "--device alta set flow-unit Torr",
        "--device alta set override ajar",
        "--device alta set ramp-time 12001",
        "--device alta get gas-number@21",
        "--device alta get start",
        "--device alta flow",
        "--device alta zero",
        "--device alta poll all-int 5",
        "--device dma set alarm-high 50",
        "--device dma --allow-calibration set next-maintenance 2030-02-30",
    ];
    let lines = refusals.map(|words| format!("{words}\n    {}", encode(words).unwrap_err()));
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn a_bus_with_both_instruments_reads_without_the_manuals() {
    let traffic = "\
        42C 01 0E 34 01 06\n42B 01 8E 00 00 FA 43 00 14\n42C 01 0E 34 01 03\n42B 01 8E 0D 00\n\
        42C 01 10 31 01 04 01 13\n42B 01 94 09 FF\n42D 00 30\n3C5 80 00 18\n42D 00 70\n3C5 A2 00 68\n\
        42C 01 0E 30 01 0D\n42B 81 00 8E 02 00 00 01 04\n42C 81 C0 00\n42B 81 81 01 00\n42C 81 C1 00\n\
        42C 01 4B 30 01\n42B 01 CB\n\
        435\n3C6 80 38 FF\n434 01 0E 31 01 0A\n433 01 8E 6D 5B\n435\n3C6 80 B6 2D\n3C7 80 B6 2D\n";
    let output = gaswire("decode -p devicenet --device alta@5 --device dma@6", traffic);
    assert_eq!(output.status, 0, "{}", output.stderr);
    insta::assert_snapshot!(output.stdout);
}

#[test]
fn each_device_has_its_own_catalogue() {
    let [alta, dma] =
        ["alta", "dma"].map(|it| gaswire(&format!("list -p devicenet --device {it}"), "").stdout);
    let line = |list: &str, name: &str| {
        let line = list.lines().find(|line| line.starts_with(&format!("| {name} ")))?;
        Some(line.split('|').map(str::trim).collect::<Vec<_>>().join("|"))
    };
    let setpoint =
        "|setpoint|0x33/1/0x06|INT or REAL|get, set|0 to 100 %FS|the flow that is wanted|";
    assert_eq!(
        (line(&alta, "setpoint").as_deref(), line(&dma, "setpoint")),
        (Some(setpoint), None)
    );
    assert!(line(&alta, "abort").unwrap().starts_with("|abort|0x4B|"));
    assert!(line(&dma, "abort").unwrap().starts_with("|abort|0x07|"));
    assert!(line(&alta, "all-real").unwrap().starts_with("|all-real|0x12|response|REAL|14|"));
}

#[test]
fn a_fine_zero_of_four_zero_bytes_is_legal_while_the_type_is_int() {
    let strict =
        |frame| crate::command::gaswire("decode -p devicenet --device dma --strict", frame);
    assert_eq!(strict("5FC#014B310100000000\n").status, 0);
    assert_eq!(strict("5FC#014B31010000803F\n").status, 1);
}
