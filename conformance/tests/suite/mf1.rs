//! The MF1 on the command line.

use crate::command::gaswire;

fn decode(arguments: &str, input: &str) -> String {
    gaswire(&format!("decode -p {arguments}"), input).stdout
}

#[test]
fn telegrams_read_without_the_manual() {
    let log = "@01S25.5000\n@-CF0.00000\n@01N\n@-NF0.00000\n@01T\n@-NT26.5000\n@01D\n@END1000010\n\
               @01G0000015\n@BNEG010000\n@01F\n@BNF2.4900\n@01U\n@ENU0000010\n";
    insta::assert_snapshot!(decode("mf1-ascii", log));
}

/// Decodes `input` to JSON and encodes that again.
fn reencoded(protocol: &str, input: &str) -> String {
    let records = decode(&format!("{protocol} --input raw --format json"), input);
    gaswire(&format!("encode -p {protocol} --json --raw"), records).stdout
}

#[test]
fn six_significant_digits_are_the_only_long_setpoint_that_is_read() {
    for value in ["0.500000", "0.0123456"] {
        let log = format!("@07S{value}\r@-NF0.49000\r");
        let text = decode("mf1-ascii", &log);
        assert!(text.contains(&format!("setpoint {value}")), "{text}");
        assert!(text.contains("tolerated: six-digit-setpoint"), "{text}");
        assert_eq!(reencoded("mf1-ascii", &log), log);
    }
    for line in ["@07S0.050000", "@07S0.5000000", "@07S0.50000x", "@07S25.50000", "@-NS0.500000"] {
        let output = gaswire("decode -p mf1-ascii", format!("{line}\r"));
        assert!(output.status == 1 && !output.stdout.contains("setpoint"), "{}", output.stdout);
    }
}

#[test]
fn a_request_that_comes_back_marked_as_received_is_an_echo() {
    for request in ["@01F", "@01S0.500000"] {
        let log = format!("TX: {request}\nRX: {request}\nRX: @-NF1.00000\nRX: @-NF1.00000\n");
        let records = decode("mf1-ascii --format json", &log);
        let skipped: Vec<_> = records.lines().map(|line| line.contains(r#""skipped""#)).collect();
        assert_eq!(skipped, [false, true, false, false], "{records}");
    }
}

#[test]
fn a_setup_file_shows_each_mistake_with_its_line() {
    let file = "Argon line, bench 3\r\n\r\n# Flow\r\n$ Meter 1 GCF 1.39 # argon\r\n! EnGCF 1\r\n! ZeroGian 100\r\n\
                ! ZeroOffset 7\r\n! FullScale 500\r\nUserSpan 100\r\n$ SmallSetup 1 ZeroGain 100\r\n\
                $ GasConv 17 ID Ar\r\n$ Valv 1\r\n$ Password 1 UnlockDevice sesame\r\n$ Meter 1 FlowUnit 1\r\n\
                * Wink\r\n? GCF\r\n1.390000\r\n$ Meter GCF 1\r\n";
    insta::assert_snapshot!(decode("mf1-setup", file));
}

#[test]
fn fieldbus_payloads_read_without_the_manual() {
    let profibus = "TX: 3C 08 00 07 A1 20\n\
                    RX: 20 08 04 9B 01 01 00 00 4C 4B 40 00 00 04 0B 28 00 07 53 00 10 E1\n\
                    RX: 02 00 00 07 A0 BC 00 04 0B 28 00 07 53 00 00 01 E2 40\n\
                    TX: 10 00 04 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00\n\
                    RX: 00 01 00 08 00 01\n\
                    RX: 20 08 04\n";
    let text = [
        decode("mf1-profibus", profibus),
        decode("mf1-profibus", "3C 00 00 07 A1 20\n"),
        decode("mf1-ethercat", "00 00 00 00 01 00 00 0F 00 20 A1 07 00\n"),
        decode("mf1-profinet --from device", "00 20\n00 04 0B 28\n"),
        decode("mf1-profinet --device temperature", "00 04 0B 28\n"),
    ];
    insta::assert_snapshot!(text.concat());
}

#[test]
fn strict_passes_a_sound_setup_file_and_fails_a_faulty_one() {
    for form in ["auto", "raw"] {
        let status = |value| {
            let file =
                format!("Bench 3\r\n\r\n# flow\r\n; argon\r\n$ Meter 1\r\n! GCF {value} # Ar\r\n");
            gaswire(&format!("decode -p mf1-setup --strict --input {form}"), file).status
        };
        assert_eq!([status("10"), status("10.01")], [0, 1], "{form}");
    }
}

#[test]
fn a_setup_line_keeps_its_spacing_unless_its_record_is_edited() {
    let file = "$Meter 1   GCF\t1.39   # argon\n  ! EnGCF 1\r";
    assert_eq!(reencoded("mf1-setup", file), file);
    let edited = r#"{"kind":"frame","frame":{"command":"!","parameter":"GCF","value":"2","written":"!  GCF 1\r"}}"#;
    assert_eq!(gaswire("encode -p mf1-setup --json --raw", edited).stdout, "! GCF 2\r");
}

#[test]
fn a_first_line_that_has_lost_its_mark_is_no_title() {
    for line in ["Meter 1", "Metre 1 GCF 1.39", "GCF 1.39"] {
        let output = gaswire("decode -p mf1-setup --strict", format!("{line}\n$ Meter 1\n"));
        assert!(output.status == 1 && output.stdout.contains("no request"), "{}", output.stdout);
    }
}

#[test]
fn no_spelling_of_a_password_shows_in_text_or_csv() {
    let long = format!("$ Password 1 UnlockDevice {}\n", "zq7xw".repeat(200));
    let files = [
        "$ Password 1 UnlockDevice zq7xw\nzq7xw\n",
        "$ Password 1 UnlockFactory zq7xw\n! zq7xw\n",
        "$ Password 1\n! SetPasswordDevice zq7xw and too long for it\n",
        "$ Password 1\n! Key zq7xw\n! zq7xw\nzq7xw\n? zq7xw\n* zq7xw\n! UnlockDeviceStatus zq7xw\n",
        "$ Password 1 zq7xw\n$ Password zq7xw\n$ Password 1 UnlockDevice=zq7xw\n",
        "$ Password 1 # it is zq7xw\n# ! UnlockDevice zq7xw\n# it is zq7xw\n",
        "$ Password 1\n# it is zq7xw\n",
        "$ Pasword 1 Key zq7xw\n! Key zq7xw\n",
        "$ Pasword one\n! Key zq7xw\n",
        "$ Meter 1\n! UnlockDevice zq7xw\n$ Meter 1\n! UnlokDevise zq7xw\n",
        "$ Meter 1\nUnlockDevice zq7xw\n",
        "Password 1 UnlockDevice zq7xw\n",
        "The password is zq7xw\n$ Meter 1 GCF 1 # password zq7xw\n",
        "$ NetIfc 1 SmtpPswd\nzq7xw\n! SmtpPswd zq7xw\n",
        "$ Password 1 UnlockDevice \u{1}zq7xw\n",
        "$ Password 1 UnlockDevice zq7xw",
        &long,
    ];
    for file in files {
        for options in ["", "--from host", "--input raw", "--format csv"] {
            let output = gaswire(&format!("decode -p mf1-setup {options}"), file);
            let shown = output.stdout + &output.stderr;
            assert!(output.status < 2 && !shown.contains("q7x"), "{file:?} {options}:\n{shown}");
        }
    }
}

#[test]
fn words_encode_to_the_bytes_of_the_manual_or_are_refused() {
    let text = |arguments: &str| gaswire(&format!("encode --raw -p {arguments}"), "").stdout;
    assert_eq!(text("mf1-ascii --address 7 set setpoint 0.5"), "@07S0.50000\r");
    assert_eq!(text("mf1-ascii --address 7 set gas-table 14"), "@07G0000014\r");
    assert_eq!(text("mf1-ascii --address 7 get setpoint"), "@07s\r");
    assert_eq!(
        text("mf1-setup set small-recv flow-setpoint 25.5"),
        "$ SmallRecv 1 FlowSetpoint 255000\r"
    );
    assert_eq!(text("mf1-setup set valve valve-override purge"), "$ Valve 1 ValveOverride 2\r");
    assert_eq!(text("mf1-setup run meter reset-totalizer"), "$ Meter 1\r* ResetTotalizer\r");
    let hex = |arguments: &str| gaswire(&format!("encode -p {arguments}"), "").stdout;
    assert_eq!(hex("mf1-profibus set setpoint 50 valve normal"), "3C 00 00 07 A1 20\n");
    assert_eq!(hex("mf1-profibus set valve close"), "3C 01 00 00 00 00\n");
    assert_eq!(hex("mf1-profinet --device setpoint set setpoint 50"), "00 07 A1 20\n");
    let small = "small-setup user-span 100 user-zero 0 high-trip-point 0.0002 low-trip-point 0";
    assert_eq!(
        hex(&format!("mf1-profibus --allow-calibration {small}")),
        "10 00 04 00 0F 42 40 00 00 00 00 00 00 00 02 00 00 00 00\n"
    );
    assert_eq!(hex("mf1-profinet --device control set valve purge switches wink"), "3C 42\n");
    assert!(
        hex("mf1-profibus full-setup low-trip-point 0.0001")
            .starts_with("11 00 44 00 0F 42 40 00 00 00 00 00 00 00 00 00 00 00 01 00 00 27 10")
    );
    for (arguments, cause) in [
        ("mf1-ascii --address 1 set setpoint 123.4567", "seven characters"),
        ("mf1-ascii --address 1 set gas-table 15", "limit 14"),
        ("mf1-ascii --address 100 get flow", "0 to 99"),
        ("mf1-setup set Meter GCF 11", "0.01 to 10"),
        ("mf1-setup set Meter FlowUnit slm", "--allow-calibration"),
        ("mf1-setup get CalTable GasName", "16 instances"),
        ("mf1-setup set Identity UserTag a#b", "'#'"),
        ("mf1-ethercat set setpoint 0.00001", "places"),
        ("mf1-profinet set", "what to set"),
        ("mf1-profinet set valve close report full", "out of range"),
        ("mf1-profibus set setpoint 50", "commands the valve"),
        ("mf1-ethercat set switches wink", "commands the valve"),
        ("mf1-profinet set valve normal", "holds a setpoint"),
        ("mf1-profinet set valve close valve purge", "twice"),
        ("mf1-profinet --device control set switches wink", "commands the valve"),
        ("mf1-profinet --device control set valve normal setpoint 50", "no setpoint"),
        ("mf1-profinet --device setpoint set valve close", "only the setpoint"),
        ("mf1-profibus --allow-calibration small-setup user-span 101", "all four"),
        ("mf1-profibus full-setup user-zero 1", "--allow-calibration"),
        ("mf1-profibus --allow-calibration load-table 1 4 Ar 0 0 0 1", "rise"),
    ] {
        let output = gaswire(&format!("encode -p {arguments}"), "");
        assert!(
            output.status == 2 && output.stderr.contains(cause),
            "{arguments}: {}",
            output.stderr
        );
    }
}
