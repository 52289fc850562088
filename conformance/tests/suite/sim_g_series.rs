//! The simulated G-Series controller and gauge, spoken to in the manual's own frames.

use codec_core::Duration;
use codec_mks_ascii::g_series::{Address, Config, Host, Request, commands};
use gaswire_conformance::{
    link::{self, Link},
    sim::{Fault, Settings, Simulator},
};

/// Each line is `request > reply` without `@` and checksums, or milliseconds to wait.
fn converse(protocol: &str, script: &str) {
    let mut device = Simulator::new(protocol, &Settings::default()).unwrap();
    for line in script.lines().map(str::trim) {
        let Some((request, expected)) = line.split_once(" >") else {
            device.wait(Duration::from_millis(line.parse().unwrap()));
            continue;
        };
        device.write(format!("@{request};FF").as_bytes()).unwrap();
        let reply = String::from_utf8(device.read(device.now()).unwrap()).unwrap();
        let body = reply.trim_start_matches("@@@000").trim_start_matches('@');
        assert_eq!(body.trim_end_matches(";FF"), expected.trim(), "{line}");
    }
}

#[test]
fn the_two_setpoints_are_linked_and_flow_follows() {
    converse(
        "mks-g",
        "254S? > ACK-20.000
         254F? > ACK0.00
         254SX!90 > ACK
         254S? > ACK90.000
         1000
         254F? > ACK90.00
         254FX? > ACK90.00
         254FT!0 > ACK
         60000
         254FT? > ACK90.0
         254S!25 > ACK
         254SX? > ACK25.00",
    );
}

#[test]
fn freeze_stores_a_setpoint_and_softstart_ramps_to_it() {
    converse(
        "mks-g",
        "254FM!FREEZE > ACK
         254S!50 > ACK
         2000
         254F? > ACK0.00
         254S? > ACK50.000
         254SS!100 > ACK
         255FM!FOLLOW >
         1600
         254F? > ACK23.67
         2600
         254F? > ACK50.00",
    );
}

#[test]
fn overrides_and_trip_points_show_in_the_status() {
    converse(
        "mks-g",
        "254T? > ACKO
         254VO!PURGE > ACK
         254HH!135 > ACK
         1000
         254T? > ACKH,P
         254VO!FLOW_OFF > ACK
         254S!50 > ACK
         254L!-49 > ACK
         1000
         254F? > ACK0.00
         254T? > ACKC,H,L
         254SR! > ACK
         254T? > ACKC,L",
    );
}

#[test]
fn gases_and_zeroing_need_the_calibrate_mode() {
    converse(
        "mks-g",
        "254PG!Ar > NAK13
         254AZ! > NAK13
         254GL?1 > ACKAr,4,139.0,SCCM
         254GL?31 > NAK15
         254OM!CAL_MODE > ACK
         254PG!AR > NAK15
         254PG!Ar > ACK
         254SGN? > ACK4
         254FS? > ACK139.0
         254AZ! > ACK
         254S!6 > ACK
         1000
         254AZ! > NAK25",
    );
}

#[test]
fn each_mistake_gets_its_nak_and_changes_nothing() {
    converse(
        "mks-g",
        "254S!140.01 > NAK12
         254SX!100.1 > NAK12
         254CM!ANALOG > NAK12
         254S! > NAK11
         254F!1 > NAK14
         254F > NAK10
         254f? > NAK17
         254SAV! > NAK17
         254S? > ACK-20.000
         007F? >
         254CA!007 > ACK
         007CA? > ACK007
         254CA? > ACK007",
    );
}

#[test]
fn on_a_bad_line_a_host_gets_the_right_value_or_an_error() {
    let mut settings = Settings::default();
    let faults = [Fault::Noise, Fault::Split, Fault::Checksum, Fault::Silence];
    settings.faults = faults.map(|fault| (fault, 0.2)).to_vec();
    let mut device = Simulator::new("mks-g", &settings).unwrap();
    let (mut host, mut answered) = (Host::new(Config::default()), 0);
    for (command, value) in [(commands::TEMPERATURE, 26), (commands::FLOW, 0)].repeat(100) {
        host.start(Address::ANY, &Request::read(command)).unwrap();
        if link::run(&mut host, &mut device).is_ok() {
            assert_eq!(host.reply().unwrap().value(command), Ok(value.into()));
            answered += 1;
        }
    }
    assert!((80..180).contains(&answered), "{answered}");
}
