//! What the engine does for every instrument: quirks, shared lines and the world.

mod bench;
mod procedures;

use anyhow::Context;
use bench::Bench;
use procedures::Manual;

use super::{Change, Settings, Simulator};
use crate::record::Kind;

/// A request whose reply shows each quirk, after any that must come before it.
const QUIRKS: &[(&str, &str, &[&str])] = &[
    ("mks-g", "lost-start", &["get flow"]),
    ("mks-g", "nak-sum-plus-nine", &["set auto-zero"]),
    ("mks-gauge", "lost-start", &["get PR1"]),
    ("uii485", "lone-nak", &["read 0x6A 1 0x77"]),
    ("modbus-ascii", "lower-case", &["get temperature"]),
    ("modbus-ascii", "bare-line-feed", &["get flow"]),
    ("devicenet", "single-fragment", &["allocate explicit", "get vendor"]),
];

#[test]
fn each_quirk_is_what_the_decoder_tolerates_under_its_name() {
    for &(protocol, quirk, requests) in QUIRKS {
        let protocol = crate::protocols::find(protocol).unwrap();
        for chance in [0.0, 1.0] {
            let settings = Settings { quirks: vec![(quirk.into(), chance)], ..Settings::default() };
            let mut bench = Bench::with(protocol, protocol.models[0], &settings);
            let replies =
                requests.iter().map(|it| bench.ask(it).unwrap()).fold(Vec::new(), |_, last| last);
            let tolerated: Vec<_> = replies.iter().flat_map(|it| &it.tolerances).collect();
            assert_eq!(tolerated, [quirk][..usize::from(chance > 0.0)], "{}", protocol.name);
        }
    }
}

#[test]
fn every_tolerance_of_a_codec_can_be_produced() {
    fn names<T>(known: &[(T, &'static str)]) -> Vec<&'static str> {
        known.iter().map(|it| it.1).collect()
    }
    for (protocol, tolerances) in [
        ("mks-g", names(codec_mks_ascii::g_series::frame::Tolerances::KNOWN)),
        ("mks-gauge", names(codec_mks_ascii::gauge::frame::Tolerances::KNOWN)),
        ("uii485", names(codec_uii485::frame::Tolerances::KNOWN)),
        ("modbus-ascii", names(codec_modbus::frame::Tolerances::KNOWN)),
        ("devicenet", names(codec_devicenet::frame::Tolerances::KNOWN)),
    ] {
        for model in crate::protocols::find(protocol).unwrap().models {
            assert_eq!(Vec::from_iter(model.quirks.iter().map(|it| it.name)), tolerances);
        }
    }
}

#[test]
fn controllers_on_one_line_each_hold_their_setpoint_and_report_what_the_world_says() {
    for (protocol, opening) in [
        ("mks-g", None),
        ("uii485", None),
        ("mf1-ascii", None),
        ("modbus-rtu", None),
        ("modbus-ascii", None),
        ("modbus-tcp", None),
        ("devicenet", Some("allocate explicit")),
    ] {
        let protocol = crate::protocols::find(protocol).unwrap();
        let model = protocol.models[0];
        let at = |address| Settings {
            address,
            device: Some(model.device.into()),
            ..Settings::default()
        };
        let mut bench = Bench::with(protocol, model, &at(Some(33)));
        bench.simulator.add(&at(Some(34))).unwrap();
        for (address, setpoint, flow) in [(33, 25.0, -1.5625), (34, 75.0, 112.5)] {
            bench.simulator.change_at(address, Change::Flow(Some(flow))).unwrap();
            let lines = [format!("set setpoint {setpoint}"), format!("get flow => {flow}")];
            for line in opening.into_iter().chain(lines.iter().map(String::as_str)) {
                bench.step(&format!("@{address} {line}")).context(protocol.name).unwrap();
            }
        }
        let held = [33, 34, 35].map(|address| bench.simulator.setpoint(address));
        assert_eq!(held, [Some(25.0), Some(75.0), None], "{}", protocol.name);
    }
}

#[test]
fn two_that_answer_at_once_give_no_value() {
    for (protocol, request) in [
        ("mks-g", "get flow"),
        ("mks-gauge", "get PR1"),
        ("uii485", "get flow"),
        ("uii485", "set setpoint 50"),
        ("mf1-ascii", "get flow"),
        ("modbus-rtu", "get flow"),
        ("devicenet", "get serial-number"),
    ] {
        let protocol = crate::protocols::find(protocol).unwrap();
        let mut bench = Bench::new(protocol, protocol.models[0]);
        let device = Some(protocol.models[0].device.into());
        bench.simulator.add(&Settings { device, ..Settings::default() }).unwrap();
        _ = bench.ask("allocate explicit");
        let replies = bench.ask(request).unwrap();
        assert!(replies.iter().all(|it| it.kind != Kind::Frame), "{replies:?}");
        assert!(bench.simulator.take_notes().last().unwrap().contains("collide"));
    }
}

#[test]
fn a_change_that_nothing_can_sense_is_refused() {
    let mut controller = Simulator::new("mks-g", &Settings::default()).unwrap();
    for (address, change, cause) in [
        (254, Change::Pressure(1.0), "no sensor"),
        (7, Change::PowerCycle, "that address"),
        (254, Change::Zero(f64::NAN), "NaN"),
        (254, Change::Supply(Some(-1.0)), "negative"),
    ] {
        assert!(controller.change_at(address, change).unwrap_err().to_string().contains(cause));
    }
    assert!(controller.setup(254, b"? GCF\r").unwrap_err().to_string().contains("no setup port"));
}

#[test]
fn no_world_is_too_wild_to_be_answered_in() {
    for manual in Manual::all() {
        let (_, lines) = manual.procedures().into_iter().max_by_key(|it| it.1.len()).unwrap();
        for value in [-1e12, 1e-300, 1e12] {
            for change in [Change::Pressure(value), Change::Zero(value), Change::Flow(Some(value))]
            {
                let mut bench = manual.bench();
                _ = bench.simulator.change(change);
                let requests = lines.iter().filter_map(|line| line.split(" => ").next());
                for request in requests.chain(["get flow", "get pressure"]) {
                    let replies = bench.ask(request).unwrap_or_default();
                    assert!(replies.iter().all(|it| it.error.is_none()), "{change:?}: {replies:?}");
                }
            }
        }
    }
}
