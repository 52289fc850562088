//! The simulated MF1, by telegram.

use codec_core::Duration;
use codec_mks_ascii::telegram::{
    Address, Config, Decimal, Host, Request, ValveOverride,
    commands::{FLOW, SETPOINT, VALVE},
};
use gaswire_conformance::{
    link::{self, Link},
    sim::{Fault, Settings, Simulator},
};

fn simulator(change: impl FnOnce(&mut Settings)) -> Simulator {
    let mut settings = Settings::default();
    change(&mut settings);
    Simulator::new("mf1-ascii", &settings).unwrap()
}

/// Sends each line, expects its answer, and lets the flow settle.
fn converse(simulator: &mut Simulator, script: &[(&str, &str)]) {
    for (request, expected) in script {
        simulator.write(format!("{request}\r").as_bytes()).unwrap();
        let reply = simulator.read(simulator.now() + Duration::from_millis(10)).unwrap();
        assert_eq!(String::from_utf8(reply).unwrap().trim_end(), *expected, "{request}");
        simulator.wait(Duration::from_millis(1500));
    }
}

#[test]
fn it_starts_closed_and_follows_the_setpoint_once_the_valve_is_normal() {
    let script = [
        ("@01S25.5000", "@-CF0.00000"),
        ("@01D", "@-CD0000100"),
        ("@01N", "@-NF0.00000"),
        ("@01F0000000", "@-NF25.5000"),
        ("@01s", "@-Ns25.5000"),
        ("@01V", "@-NV40.2000"),
        ("@01g", "@-Ng0000015"),
        ("@01G0000003", "@-NF25.5000"),
        ("@01g", "@-Ng0000003"),
        ("@01P", "@-PF25.5000"),
        ("@01D", "@-PD0000010"),
        ("@01M", "@-PM0000000"),
        ("@01C", "@-CF130.000"),
        ("@01A", "@-CF0.00000"),
        ("@01W", "@-CF0.00000"),
        ("@01T", "@-CT26.5000"),
    ];
    converse(&mut simulator(|_| ()), &script);
}

#[test]
fn each_mistake_gets_its_error_telegram_and_is_remembered_until_taken() {
    let script = [
        ("@02F", ""),
        ("@01X", "@UCEX100000"),
        ("@01S120.001", "@UCES010000"),
        ("@01S-1.0000", "@UCES010000"),
        ("@01G0000015", "@UCEG010000"),
        ("@01S", "@UCES000100"),
        ("@01S25.5", "@UCES000010"),
        ("@01S25,5000", "@UCES000001"),
        ("@01s", "@UCs0.00000"),
        ("@01u", "@UCU0000010"),
        ("@01U", "@-CU0000010"),
        ("\0@01S2@01u", "@-CU0000000"),
    ];
    converse(&mut simulator(|_| ()), &script);
}

#[test]
fn a_large_flow_is_rounded_to_seven_characters() {
    let mut large = Settings::default();
    large.full_scale = Some(150_000.0);
    assert!(Simulator::new("mf1-ascii", &large).is_err());
    let mut simulator = simulator(|settings| settings.full_scale = Some(100_000.0));
    converse(&mut simulator, &[("@01P", "@-PF0.00000"), ("@01F", "@-PF0130000")]);
}

#[test]
fn a_driver_that_retries_gets_the_right_flow_over_a_bad_line() {
    let faults = [Fault::Noise, Fault::Echo, Fault::Split, Fault::Late, Fault::Silence];
    let mut simulator =
        simulator(|settings| settings.faults = faults.map(|fault| (fault, 0.2)).into());
    let (mut host, mut failures) = (Host::new(Config::default()), 0);
    let mut ask = |request: Request| {
        simulator.wait(Duration::from_millis(2000));
        for _ in 0..20 {
            host.start(Address::new(1).unwrap(), &request).unwrap();
            if link::run(&mut host, &mut simulator).is_ok() {
                return *host.reply().unwrap();
            }
            failures += 1;
            simulator.wait(Duration::from_millis(2000));
        }
        panic!("{request:?} never got through");
    };
    ask(Request::write(VALVE, ValveOverride::Normal).unwrap());
    for sccm in (10..100).step_by(5).map(Decimal::from) {
        ask(Request::write(SETPOINT, sccm).unwrap()).accepted().unwrap();
        assert_eq!(ask(Request::read(FLOW)).value(FLOW), Ok(sccm));
    }
    assert!(failures > 0);
}
