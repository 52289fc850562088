//! Words that mean what the manuals mean, and the same care on every interface.

use crate::command::{Output, gaswire};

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
