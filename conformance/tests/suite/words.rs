//! Words that mean what the manuals mean, and the same care on every interface.

use crate::command::{Output, command, gaswire, run};

fn encode(line: &str) -> Output {
    gaswire(&format!("encode -p {line}"), "")
}

const ZERO: &str = "changes the zero of the calibration";
const SPAN: &str = "changes the calibration";
const FACTORY: &str = "changes factory data";
const UNLOCK: &str = "locks or unlocks the calibration";

/// The request, what it does, and whether `encode` refuses it without the flag or only warns.
#[rustfmt::skip]
const CAREFUL: &[(&str, &str, bool)] = &[
    ("mks-g --address 1 set auto-zero", ZERO, true),
    ("mks-g --address 1 set SAV", SPAN, true),
    ("mks-gauge --address 1 set zero-pirani", ZERO, false),
    ("mks-gauge --address 1 set vac1", ZERO, false),
    ("mks-gauge --address 1 set ATM 7.60E+2", SPAN, false),
    ("mks-gauge --address 1 set FD ALL", FACTORY, false),
    ("mks-gauge --address 1 set lock unlock", UNLOCK, false),
    ("uii485 --address 0x21 set calibrate sensor-zero", ZERO, false),
    ("uii485 --address 0x21 write 0x68 1 0xBA 01", ZERO, false),
    ("uii485 --address 0x21 set user-cal-span-mult 1 2", SPAN, false),
    ("mf1-ascii --address 1 autozero", ZERO, false),
    ("mf1-setup run Meter Autozero", ZERO, false),
    ("mf1-setup get Meter AutoZero", ZERO, false),
    ("mf1-setup set SmallSetup ZeroOffset 1", ZERO, false),
    ("mf1-setup set Meter UserSpan 200", SPAN, false),
    ("mf1-setup set Meter GCF 1.39", SPAN, false),
    ("mf1-setup run Meter SetDefault", SPAN, false),
    ("mf1-setup set CalTable 2 FullScaleCal 500", SPAN, true),
    ("mf1-setup set Identity Model X", FACTORY, true),
    ("mf1-setup set Password UnlockDevice 1234", UNLOCK, false),
    ("mf1-profibus set valve close switches autozero", ZERO, false),
    ("mf1-profibus full-setup user-zero 1", ZERO, true),
    ("mf1-profibus full-setup gas-correction 1.39", SPAN, false),
    ("mf1-ethercat set valve close switches autozero", ZERO, false),
    ("mf1-profinet set valve close switches autozero", ZERO, false),
    ("modbus-rtu --address 1 --device mf1 set autozero on", ZERO, true),
    ("modbus-tcp --address 1 --device mf1 write-coil 2 on", ZERO, false),
    ("modbus-ascii --address 1 --device mf1-badc write-register 0 0x053C", ZERO, false),
    ("devicenet --address 5 --device alta zero", ZERO, true),
    ("devicenet --address 5 --device alta set gas-scaler@1 1.39", SPAN, true),
    ("devicenet --address 5 --device dma unlock 0x1234", UNLOCK, true),
    ("devicenet --address 5 --device dma restore-configuration all", FACTORY, true),
    ("devicenet --address 5 reset 1", FACTORY, false),
];

#[test]
fn what_needs_care_is_refused_or_warned_of_until_it_is_allowed() {
    for &(line, effect, is_refused) in CAREFUL {
        let (plain, allowed) = (encode(line), encode(&format!("{line} --allow-calibration")));
        assert!(
            plain.stderr.contains(&format!("the request {effect}")),
            "{line}: {}",
            plain.stderr
        );
        assert_eq!((plain.status, allowed.status), (if is_refused { 2 } else { 0 }, 0), "{line}");
        assert_eq!(plain.stdout, if is_refused { "" } else { &allowed.stdout }, "{line}");
        assert!(!allowed.stderr.contains("--allow-calibration"), "{line}");
    }
}

#[test]
fn everyday_requests_get_no_warning() {
    for line in [
        "mks-g --address 1 set gas Ar",
        "mks-gauge --address 1 get VAC",
        "mks-gauge --address 1 set SP7 1E-3",
        "uii485 --address 0x21 get calibrate",
        "uii485 --address 0x21 set current-calibration 2",
        "mf1-ascii --address 1 set gas-table 2",
        "mf1-setup get Meter UserSpan",
        "mf1-setup get CalTable 2 FullScaleCal",
        "mf1-profibus full-setup high-trip-point 90",
        "modbus-rtu --address 1 write-coil 2 on",
        "modbus-rtu --address 1 --device mf1 set autozero off",
        "devicenet --address 5 --device alta get zero-offset",
        "devicenet --address 5 reset",
    ] {
        let output = encode(line);
        assert_eq!((output.status, output.stderr.as_str()), (0, ""), "{line}");
    }
}

#[test]
fn a_read_with_a_side_effect_says_so() {
    let output = encode("mf1-setup get Meter ResetTotalizer");
    assert!(output.status == 0 && output.stderr.contains("resets the total"), "{}", output.stderr);
}

#[test]
fn a_gauges_names_give_the_manuals_forms_and_its_letters_go_out_as_typed() {
    for (words, sent, remark) in [
        ("get pressure", "PR4?", ""),
        ("set unit mbar", "U!MBAR", ""),
        ("set relay-1-setpoint 50", "SP1!5.00E+1", ""),
        ("set relay-2-reset-point 0.001", "SH2!1.00E-3", ""),
        ("set relay-3-setpoint 1.2345e2", "SP3!1.2345E+2", ""),
        ("set address 7", "AD!007", ""),
        ("set baud-rate 19200", "BR!19200", ""),
        ("set sp1 50", "sp1!50", ""),
        ("set U micron", "U!micron", "in the 900 series, unit takes TORR, MBAR, PASCAL"),
        ("get presure", "presure?", "sent as typed"),
        ("set unit micron", "", "unit takes TORR, MBAR, PASCAL"),
        ("set address 254", "", "address takes 1 to 253"),
        ("set pressure 1", "", "can only be queried"),
        ("get lock", "", "cannot be queried"),
        ("get relay-4-status", "", "no command is called"),
    ] {
        let output = encode(&format!("mks-gauge --address 253 --raw {words}"));
        let frame = if sent.is_empty() { String::new() } else { format!("@253{sent};FF") };
        assert_eq!(output.stdout, frame, "{words}");
        assert!(output.stderr.contains(remark), "{words}: {}", output.stderr);
        assert_eq!(output.stderr.is_empty(), remark.is_empty(), "{words}");
    }
}

/// The request, part of the frames that it gives (or nothing if it is refused), and part of the message.
#[rustfmt::skip]
const SCALES: &[(&str, &str, &str)] = &[
    ("uii485 --address 0x21 set NewSetpoint .75", "", "means 100 %FS. Write `.75 fraction` for that, or write `.75%`"),
    ("uii485 --address 0x21 set NewSetpoint .9", "", "fraction"),
    ("uii485 --address 0x21 set NewSetpoint .75 fraction", "A4 00 C0", ""),
    ("uii485 --address 0x21 set NewSetpoint .9 fraction", "", "`purge`"),
    ("uii485 --address 0x21 set NewSetpoint .75%", "A4 F6 40", ""),
    ("uii485 --address 0x21 set setpoint .75", "A4 F6 40", ""),
    ("uii485 --address 0x21 set NewSetpoint 0", "A4 00 40", ""),
    ("uii485 --address 0x21 set NewSetpoint 1", "A4 48 41", ""),
    ("uii485 --address 0x21 set AutoShutoffThreshold .2575", "", "means 1.5 %FS"),
    ("uii485 --address 0x21 set auto-shut-off-threshold .25", "A2 52 40", ""),
    ("uii485 --address 0x21 set mfcFilterGain 0.200", "A8 33 33", ""),
    ("uii485 --address 0x21 --allow-calibration set FullScaleRange 1 1000", "", "means 100. Write `1000 counts` for that, or call it full-scale-range"),
    ("uii485 --address 0x21 --allow-calibration set FullScaleRange 1 1000 counts", "02 E8 03", ""),
    ("uii485 --address 0x21 --allow-calibration set FullScaleRange 1 10.5", "02 69 00", ""),
    ("uii485 --address 0x21 --allow-calibration set ReferencePressure 1 1013", "", "means 101325 Pa"),
    ("uii485 --address 0x21 --allow-calibration set ReferenceTemperature 1 0", "04 00 00", ""),
    ("uii485 --address 0x21 --allow-calibration set UserCalZeroOffset 1 40", "", "means 1 %FS"),
    ("mf1-setup --raw set Controller SetpointI 500", "SetpointI 500\r", "steps of 0.1, and 500 of them are sent, which is 50.0"),
    ("mf1-setup --raw set Controller SetpointI 50.5", "SetpointI 505\r", ""),
    ("mf1-setup --raw set Controller SetpointI 50.55", "", "tenths"),
    ("mf1-setup --raw set Controller SetpointI 500 steps", "SetpointI 500\r", ""),
    ("mf1-setup --raw set SmallRecv FlowSetpoint 50", "FlowSetpoint 500000\r", "`50.0` or `50 steps`"),
    ("mf1-setup --raw set SmallRecv FlowSetpoint 50.0", "FlowSetpoint 500000\r", ""),
    ("mf1-setup --raw set SmallRecv FlowSetpoint 255000 steps", "FlowSetpoint 255000\r", ""),
    ("mf1-setup set SmallSetup ZeroGain 1000000", "", "`1000000 steps`"),
    ("devicenet --address 5 set produced-path@poll 0E", "", "write 0x0E"),
    ("mf1-profibus configuration small", "91 D5 A1 E1", ""),
    ("devicenet --address 5 --device alta set alarm-high 110", "11 99 69", ""),
    ("devicenet --address 5 --device alta set overrange 110 int", "20 99 69", ""),
    ("devicenet --address 5 --device alta --allow-calibration set zero-offset 5", "0C CC 04", ""),
    ("devicenet --address 5 --device alta set alarm-high 110.001", "", "-10 to 110"),
    ("devicenet --address 5 --device alta set alarm-high 27034 counts", "", "-10 to 110"),
    ("devicenet --address 5 --device alta set consumed-path@poll 13", "24 0D", "write 0x13 or setpoint-real"),
    ("devicenet --address 5 --device alta set consumed-path@poll 14", "24 0E", "write 0x14"),
    ("devicenet --address 5 set produced-path@poll 12", "24 0C", "write 0x12"),
    ("devicenet --address 5 set produced-path@poll 100", "24 64", ""),
    ("devicenet --address 5 --device alta set produced-path@poll 7", "24 07", "no assembly 7 for produced-path"),
    ("devicenet --address 5 --device alta set produced-path@poll 18", "24 12", ""),
    ("devicenet --address 5 --device alta set consumed-path@poll setpoint-real", "24 13", ""),
    ("devicenet --address 5 --device alta get 0x31/1/11", "31 01 0B", "0x31/1/11 is alarm-high"),
    ("devicenet --address 5 --device alta get 0x31/1/6", "31 01 06", ""),
    ("devicenet --address 5 --device dma --allow-calibration restore-sensor 1", "15 31 01 00 01", "Write `object`"),
    ("devicenet --address 5 --device dma --allow-calibration restore-configuration 2", "", "Write `all`"),
    ("devicenet --address 5 --device dma --allow-calibration restore-configuration attribute 1", "15 6D 01 00 01", ""),
    ("devicenet --address 5 --device dma --allow-calibration restore-sensor 4", "15 31 01 00 04", ""),
    ("devicenet --address 5 --device dma set user-tag gas from 3", "42C 81 00 10 30 01 41 0A 67", "sent as text"),
    ("devicenet --address 5 --device dma set user-tag gas from MKS", "10 30 01 41 0C 67", ""),
    ("devicenet --address 5 --device dma from 3 set user-tag A", "42C 03 10 30 01 41 01 41", ""),
    ("devicenet --address 5 --device dma set wink on from 3", "42C 03 10 30 01 40 01", ""),
    ("uii485 --address 0x21 set soft-start-rate 0.5", "A4 00 80", "on a Brooks GF this is ramp-time 32768 ms"),
    ("uii485 --address 0x21 --device dcmfc set soft-start-rate 0.5", "A4 00 80", ""),
    ("uii485 --address 0x21 set turn-on-delay 100", "A6 64 00", "on a Brooks GF this is setpoint-with-ramp"),
    ("uii485 --address 0x21 set setpoint 110", "A4 CD CC", "on a Brooks GF setpoint does not go so far"),
    ("uii485 --address 0x21 set ramp-time 1000", "", "needs --device brooks-gf"),
    ("uii485 --address 0x21 --device brooks-gf set ramp-time 1000", "6A 01 A4 E8 03", ""),
    ("uii485 --address 0x21 --device brooks-gf get flow", "80 03 6A 01 A9", ""),
    ("uii485 --address 0x21 --device brooks-gf set setpoint-with-ramp follow 50 1000", "69 01 A6 01 00 80 E8 03", ""),
    ("uii485 --address 0x21 --device brooks-gf set setpoint-with-ramp follow 101 1000", "", "setpoint 0 to 100"),
    ("uii485 --address 0x21 --device brooks-gf set setpoint 125", "", "0 to 100 %FS"),
    ("uii485 --address 0x21 --device brooks-gf set soft-start-rate 0.5", "", "no attribute is called"),
    ("uii485 --address 0x21 --device brooks-gf monitor flow", "", "does not offer"),
    ("uii485 --address 0x21 --device brooks-gf purge", "", "has no `purge`"),
];

#[test]
fn a_number_that_a_manual_means_otherwise_is_refused_or_remarked_on() {
    let mut wrong = Vec::new();
    for &(line, sent, remark) in SCALES {
        let Output { status, stdout, stderr } = encode(line);
        let is_right = status == if sent.is_empty() { 2 } else { 0 }
            && stdout.contains(sent)
            && stderr.contains(remark)
            && stderr.is_empty() == remark.is_empty();
        wrong.extend((!is_right).then(|| format!("{line}\n{stdout}{stderr}")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_text_in_quotes_can_be_followed_by_the_master() {
    let line = "encode -p devicenet --address 5 --device dma set user-tag".split(' ');
    let output = run(command().args(line).args(["A B", "from", "3"]), b"");
    assert!(output.stdout.starts_with("42C 83 00 10 30 01 41 03 41"), "{}", output.stdout);
}

#[test]
fn a_node_that_takes_another_address_is_followed_there() {
    let traffic = "42C 01 10 03 01 01 09\n42B 01 90\n3C9 80 00 18\n3C5 80 00 18\n";
    let output = gaswire("decode -p devicenet --device alta@5", traffic).stdout;
    let lines: Vec<_> = output.lines().collect();
    assert!(lines[1].ends_with("(it moves to MAC 9)"), "{output}");
    assert!(lines[2].contains("flow 25 %FS") && lines[3].contains("raw"), "{output}");
}

#[test]
fn each_make_on_a_line_has_its_own_attributes() {
    let traffic = "21 02 81 05 6A 01 A4 00 80 00 17 06 06 22 02 81 05 6A 01 A4 00 80 00 17 06 06";
    let decode = |devices| gaswire(&format!("decode -p uii485 --input hex {devices}"), traffic);
    let named = decode("--device dcmfc --device brooks-gf@0x22").stdout;
    assert!(named.contains("soft-start-rate 0.5") && named.contains("ramp-time 32768 ms"));
    assert!(!named.contains("Brooks"), "{named}");
    assert_eq!(decode("").stdout.matches("on a Brooks GF this is ramp-time 32768 ms").count(), 2);
}

#[test]
fn a_short_nak_code_is_given_back_as_it_came() {
    let replies = "@253NAK8;FF@253NAK009;FF@253NAK160;FF";
    let records = gaswire("decode -p mks-gauge --input raw --format json", replies).stdout;
    assert_eq!(gaswire("encode -p mks-gauge --json --raw", records).stdout, replies);
}
