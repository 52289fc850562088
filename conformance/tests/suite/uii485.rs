//! The Unit Instruments protocol on the command line.

use crate::command::gaswire;

fn encode(words: &str) -> Result<String, String> {
    let output = gaswire(&format!("encode -p uii485 --address 0xFF {words}"), "");
    assert_eq!(output.status == 0, !output.stdout.is_empty(), "{words}");
    if output.status == 0 { Ok(output.stdout.trim().into()) } else { Err(output.stderr) }
}

#[test]
fn a_conversation_reads_without_the_manual() {
    let capture = "
        21 02 81 05 69 01 A4 00 80 00 16 06 06
        21 02 81 04 69 01 03 07 00 FB 06 16
        21 02 81 04 6A 01 01 01 00 F4 16
        21 02 80 03 65 01 A0 00 8B 06 00 02 80 07 65 01 A0 03 00 00 00 00 92 06
        21 02 80 03 66 02 01 00 EE 06 00 02 80 05 66 02 01 41 72 00 A3 06
        21 02 82 03 68 01 B9 00 A9 06 00 02 82 07 68 01 B9 00 3F 00 60 00 4C 05
        00 02 82 05 68 01 B9 06 16 00 00 FF
        21 02 81 05 69 01 A4 29 DC 00 9B 06 06
        21 02 80 03 6A 01 D1 00 C1 06 00 02 80 04 6A 01 D1 06 00 C8";
    let bytes = hex::decode(capture.split_whitespace().collect::<String>()).unwrap();
    let output = gaswire("decode -p uii485 --input raw", bytes);
    assert_eq!(output.status, 1);
    insta::assert_snapshot!(output.stdout);
}

#[test]
fn a_damaged_nak_does_not_make_the_next_ack_a_success() {
    let is_done = |noise: &str| {
        let capture = format!("21 02 81 05 69 01 A4 00 80 00 16 06 {noise} 06");
        gaswire("decode -p uii485 --input hex", capture).stdout.contains("write done")
    };
    assert_eq!(["17", "14", "00", "FF"].map(is_done), [false, false, true, true]);
}

#[test]
fn words_give_the_bytes_of_the_manual() {
    for (words, bytes) in [
        ("set setpoint 99", "FF 02 81 05 69 01 A4 B8 BE 00 0C"),
        ("set NewSetpoint 50%", "FF 02 81 05 69 01 A4 00 80 00 16"),
        ("set control-mode digital", "FF 02 81 04 69 01 03 01 00 F5"),
        ("set freeze-follow 0", "FF 02 81 04 69 01 05 00 00 F6"),
        ("set mac-id 0x21", "FF 02 81 04 03 01 01 21 00 AD"),
        ("set pet-name A b", "FF 02 81 06 64 01 A6 41 20 62 00 57"),
        ("set user-cal-zero-offset 2 -0.05", "FF 02 81 05 66 02 07 FE FF 00 F4"),
        ("clear reset,init", "FF 02 81 07 65 01 A0 01 00 01 00 00 92"),
        ("clear reset bit-5", "FF 02 81 07 65 01 A0 21 00 00 00 00 B1"),
        ("--allow-calibration set gas-identifier 2 Ar", "FF 02 81 05 66 02 01 41 72 00 A4"),
        ("purge", "FF 02 81 05 69 01 A4 29 DC 00 9B"),
    ] {
        assert_eq!(encode(words).as_deref(), Ok(bytes), "{words}");
    }
}

#[test]
fn what_could_do_harm_is_refused_with_its_cause() {
    for (words, cause) in [
        ("set setpoint 121", "0 to 120 %FS"),
        ("set setpoint 122", "`purge`"),
        ("--allow-calibration set setpoint 149", "`purge`"),
        ("set setpoint purge", "`purge`"),
        ("set setpoint 32768", "0 to 120 %FS"),
        ("set setpoint -1", "0 to 120 %FS"),
        ("set setpoint NaN", "0 to 120 %FS"),
        ("set setpoint 5 0", "not a number"),
        ("--allow-calibration write 0x69 1 0xA4 FF FF", "`purge`"),
        ("set valve-override 2", "flow, off, purge, power-off"),
        ("set flow 50", "read-only"),
        ("set gas-identifier 2 Ar", "--allow-calibration"),
        ("write 0x70 1 1 00", "--allow-calibration"),
        ("get gas-identifier", "1 to 37"),
        ("set auto-zero-delay 1.5", "whole number"),
        ("set soft-start-rate 1", "1 does not fit its UFract16"),
        ("clear bit-32", "give a number"),
        ("monitor setpoint", "does not offer"),
    ] {
        let message = encode(words).unwrap_err();
        assert!(message.lines().next().unwrap().contains(cause), "{words}: {message}");
    }
}
