//! The three commands against the simulators, on a virtual clock.

use std::{
    cell::RefCell,
    io,
    rc::Rc,
    time::{self, Duration},
};

use codec_core::{Direction, Instant};
use indicatif::ProgressBar;

use super::{scan::Scan, set::Writer, *};
use crate::{
    protocols,
    record::Datum,
    simulate::{Change, Fault, Settings, Simulator},
};

/// Each controller, with the words that close its valve. All have a full scale of 100 sccm.
const CONTROLLERS: [(&str, Option<&str>, &str); 7] = [
    ("mks-g", None, "valve-override flow-off"),
    ("uii485", None, "valve-override off"),
    ("mf1-ascii", None, "valve close"),
    ("modbus-rtu", Some("mf1"), "valve close"),
    ("modbus-ascii", Some("mf1"), "valve close"),
    ("modbus-tcp", Some("mf1"), "valve close"),
    ("devicenet", Some("alta"), "override closed"),
];
const ADDRESS: u8 = 33;

/// A simulator that every new link reaches, and what the host has said to it.
#[derive(Clone)]
struct Bench {
    simulator: Rc<RefCell<Simulator>>,
    sent: Rc<RefCell<Vec<u8>>>,
    rest: Vec<u8>,
    target: Target,
}

impl Link for Bench {
    fn now(&self) -> Instant {
        self.simulator.borrow().now()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sent.borrow_mut().extend(bytes);
        self.simulator.borrow_mut().write(bytes)
    }

    /// A serial port gives the first byte by itself, and the rest at the next read.
    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        if !self.rest.is_empty() {
            return Ok(std::mem::take(&mut self.rest));
        }
        let mut first = self.simulator.borrow_mut().read(deadline)?;
        self.rest = first.split_off(first.len().min(1));
        Ok(first)
    }
}

fn at(address: u8, device: Option<&str>) -> Settings {
    Settings { address: Some(address), device: device.map(Into::into), ..Settings::default() }
}

fn words(text: &str) -> Vec<&str> {
    text.split(' ').collect()
}

impl Bench {
    fn new(protocol: &str, settings: &Settings) -> Self {
        let usual = protocols::find(protocol).unwrap().target().unwrap();
        let simulator = Rc::new(RefCell::new(Simulator::new(protocol, settings).unwrap()));
        let target = Target { device: settings.device.clone(), ..usual };
        Self { simulator, sent: Rc::default(), rest: Vec::new(), target }
    }

    fn connect(&self) -> impl Fn(Serial) -> Result<Box<dyn Link>> {
        |_| Ok(Box::new(self.clone()))
    }

    fn session(&self) -> Box<dyn Session> {
        self.target.open(&self.connect()).unwrap()
    }

    fn get(&self, name: &str) -> Result<String> {
        Ok(shown(&self.session().get(ADDRESS, &words(name))?))
    }

    fn set(&self, request: &str) -> Result<String> {
        self.hold(request, None)
    }

    /// What is shown and said, in its order.
    fn hold(&self, request: &str, time: Option<Duration>) -> Result<String> {
        let lines = RefCell::new(Vec::new());
        let say = |line: &str| lines.borrow_mut().push(line.to_owned());
        let writer = Writer::open(&self.target, ADDRESS, &words(request), &self.connect(), &say)?;
        writer.run(time, &mut |record| say(&shown(&record)), &say)?;
        Ok(lines.take().join("; "))
    }

    /// In percent of full scale, once it has settled.
    fn gas(&self) -> f64 {
        let mut simulator = self.simulator.borrow_mut();
        simulator.wait(codec_core::Duration::from_millis(60_000));
        simulator.gas_flow(ADDRESS).unwrap().round()
    }

    fn scan(&self, trials: &[Target]) -> Vec<(&'static str, u8)> {
        let mut scan = Scan {
            connect: &self.connect(),
            patience: Duration::from_millis(40),
            progress: ProgressBar::hidden(),
            report: &mut |_, _| {},
            found: Vec::new(),
            riddles: Vec::new(),
        };
        scan.run(trials).unwrap();
        scan.found
    }

    /// The values that the host's frames have carried. Those of a read have none.
    fn written(&self) -> Vec<String> {
        let protocol = protocols::find(self.target.protocol).unwrap();
        let (mut transcript, mut written) =
            (protocol.transcript(protocol.models[0]).unwrap(), vec![]);
        let mut keep = |record: &mut Record| {
            let is_connecting =
                ["allocate", "release"].iter().any(|it| record.summary.contains(it));
            let acts = ["start", "poll"].iter().any(|verb| record.summary.starts_with(verb));
            let is_claim = record.summary.contains("MAC");
            if !is_connecting && !is_claim && (acts || !record.values.is_empty()) {
                written.push(format!("{} {}", record.summary, shown(record)));
            }
        };
        transcript.hear(Instant::ZERO, Direction::Host, &self.sent.take(), &mut keep);
        transcript.flush(&mut keep);
        written
    }
}

fn shown(record: &Record) -> String {
    let value =
        |it: &Value| format!("{} {} {}", it.name, it.value, it.unit.as_deref().unwrap_or(""));
    Vec::from_iter(record.values.iter().map(|it| value(it).trim_end().to_owned())).join(", ")
}

fn mistake(outcome: Result<String>) -> String {
    explain(&outcome.unwrap_err())
}

#[test]
fn a_setpoint_makes_gas_flow_on_every_serial_controller_after_the_command_has_gone() {
    for (protocol, device, close) in CONTROLLERS.into_iter().filter(|it| it.0 != "devicenet") {
        let bench = Bench::new(protocol, &at(ADDRESS, device));
        assert!(bench.set("setpoint 25").unwrap().starts_with("setpoint 25"), "{protocol}");
        assert_eq!(bench.gas(), 25.0, "{protocol}");
        assert!(bench.get("flow").unwrap().starts_with("flow 25"), "{protocol}");
        assert_eq!(bench.gas(), 25.0, "{protocol}: `get` must not stop a flow");

        bench.set(close).unwrap();
        bench.set("setpoint 0").unwrap();
        assert_eq!(bench.gas(), 0.0, "{protocol}");
        // Only an MF1 cannot tell a valve that was closed on purpose from one just switched on.
        let said = bench.set("setpoint 50").unwrap();
        let (gas, remark) = match close {
            "valve close" => (50.0, "the valve was closed"),
            _ => (0.0, "the gas will not follow it yet: valve-override"),
        };
        assert!(said.contains(remark), "{protocol}: {said}");
        assert_eq!(bench.gas(), gas, "{protocol}");
    }
}

const HOLD: Option<Duration> = Some(Duration::from_secs(2));

#[test]
fn a_node_passes_gas_only_while_it_is_held() {
    let bench = Bench::new("devicenet", &at(ADDRESS, Some("alta")));
    assert!(bench.set("setpoint 25").unwrap().contains("it is idle and the valve is closed"));
    assert!(!bench.written().iter().any(|it| it.starts_with("start") || it.starts_with("poll")));
    // This is longer than the node's watchdog.
    let said = bench.hold("setpoint 25", Some(Duration::from_secs(15))).unwrap();
    assert!(said.contains("flow 25 %FS; this command has let go of node 33: it is idle"), "{said}");
    assert_eq!(bench.gas(), 0.0);

    bench.set("override open").unwrap();
    assert!(mistake(bench.hold("setpoint 10", HOLD)).contains("override is open"));
    assert_eq!(bench.gas(), 0.0);
}

#[test]
fn letting_go_of_an_idle_node_does_not_open_a_valve_whose_safe_state_is_open() {
    let bench = Bench::new("devicenet", &at(ADDRESS, Some("alta")));
    bench.set("safe-state open").and(bench.get("flow")).unwrap();
    assert_eq!(bench.gas(), 0.0);
}

#[test]
fn get_and_scan_write_nothing() {
    for (protocol, device, _) in CONTROLLERS {
        let bench = Bench::new(protocol, &at(ADDRESS, device));
        bench.get("flow").and(bench.get("setpoint")).unwrap();
        let trial = Target { retries: 0, bitrate: Some(125_000), ..bench.target.clone() };
        assert!(bench.scan(&[trial]).iter().any(|found| found.0 == protocol), "{protocol}");
        assert_eq!((bench.written(), bench.gas()), (vec![], 0.0), "{protocol}");
        bench.set("setpoint 1").unwrap();
        assert!(!bench.written().is_empty(), "{protocol}: a write would have been seen");
    }
}

#[test]
fn no_fault_gives_a_name_another_value() {
    let faults =
        [Fault::Noise, Fault::Echo, Fault::Split, Fault::Late, Fault::Checksum, Fault::Silence];
    for (protocol, device, _) in CONTROLLERS {
        for (fault, seed) in faults.into_iter().zip(0..) {
            // A node's value takes about ten exchanges.
            let chance = if protocol == "devicenet" { 0.02 } else { 0.1 };
            let chance = if fault == Fault::Echo { 1.0 } else { chance };
            let settings = Settings { faults: vec![(fault, chance)], seed, ..at(ADDRESS, device) };
            // Some protocols have no checksum.
            if fault == Fault::Checksum && Simulator::new(protocol, &settings).is_err() {
                continue;
            }
            let mut bench = Bench::new(protocol, &settings);
            bench.target.bitrate = Some(125_000);
            assert!((0..20).any(|_| bench.set("setpoint 75").is_ok()), "{protocol} {fault:?}");
            // A late reply then comes in the middle of later requests.
            bench.target.timeout = Some(Duration::from_millis(200));
            bench.simulator.borrow_mut().change(Change::Flow(Some(12.5))).unwrap();
            let (mut session, mut rows) = (bench.session(), 0);
            for (name, value) in [("flow", 12.5), ("setpoint", 75.0)].repeat(20) {
                let Ok(record) = session.get(ADDRESS, &[name]) else { continue };
                let found =
                    Vec::from_iter(record.values.iter().map(|it| (&*it.name, it.value.as_f64())));
                assert_eq!(found, [(name, Some(value))], "{protocol} {fault:?}");
                rows += 1;
            }
            let least =
                if matches!(fault, Fault::Noise | Fault::Echo | Fault::Split) { 40 } else { 5 };
            assert!(rows >= least, "{protocol} {fault:?}: {rows} rows");
        }
    }
}

#[test]
fn a_node_is_read_and_set_in_the_type_and_unit_that_it_has() {
    let settings = Settings { full_scale: Some(200.0), ..at(ADDRESS, Some("alta")) };
    let mut bench = Bench::new("devicenet", &settings);
    bench.target.device = None;
    // What is read back, and the last flow that is shown.
    let held = |request| {
        let said = bench.hold(request, HOLD).unwrap();
        let last_flow = said.rsplit("; ").find(|line| line.starts_with("flow"));
        format!("{}, {}", said.split("; ").next().unwrap(), last_flow.unwrap())
    };
    assert_eq!(held("setpoint 50 sccm"), "setpoint 25 %FS, flow 25 %FS");
    bench.set("setpoint-unit sccm").unwrap();
    assert_eq!(held("setpoint 75"), "setpoint 150 sccm, flow 75 %FS");
    bench.set("setpoint-unit slm").unwrap();
    assert!(mistake(bench.set("setpoint 50")).contains("an INT in slm"));
    assert!(
        bench
            .set("setpoint-type real")
            .and(bench.set("setpoint 50"))
            .unwrap()
            .starts_with("setpoint 0.1 slm")
    );
    assert!(bench.set("setpoint 201 sccm").unwrap_err().is::<Misuse>());

    bench.simulator.borrow_mut().change(Change::Flow(Some(50.0))).unwrap();
    // A session that stays open sees a change at once.
    let mut session = bench.session();
    assert_eq!(shown(&session.get(ADDRESS, &["flow"]).unwrap()), "flow 50 %FS");
    session.write(ADDRESS, &words("set flow-unit sccm")).unwrap();
    assert_eq!(shown(&session.get(ADDRESS, &["flow"]).unwrap()), "flow 100 sccm");
}

#[test]
fn a_node_gives_no_row_for_what_is_no_reading() {
    let mut gauge =
        Bench::new("devicenet", &Settings { full_scale: Some(1000.0), ..at(ADDRESS, Some("dma")) });
    // Half of its range is 66661 Pa.
    gauge.set("pressure-unit Pa").unwrap();
    assert!(mistake(gauge.get("pressure")).contains("does not fit an INT"));
    gauge.target.device = Some("alta".into());
    assert!(mistake(gauge.get("flow")).contains("is no ALTA"));

    let controller = Bench::new("devicenet", &at(ADDRESS, Some("alta")));
    controller.simulator.borrow_mut().change(Change::Flow(Some(125.0))).unwrap();
    assert!(mistake(controller.get("flow")).contains("invalid"));
}

#[test]
fn the_bit_rate_is_searched_for() {
    let settings = Settings { bitrate: Some(250_000), ..at(ADDRESS, Some("dma")) };
    let mut session = Bench::new("devicenet", &settings).session();
    assert_eq!(shown(&session.get(ADDRESS, &["vendor"]).unwrap()), "vendor 36");
    assert_eq!(session.bitrate(), Some(250_000));
}

#[test]
fn calibration_needs_its_flag_on_every_protocol_before_anything_is_sent() {
    let zeroings = [
        ("mks-g", None, "auto-zero"),
        ("mks-gauge", None, "zero-pirani"),
        ("uii485", None, "calibrate 1"),
        ("mf1-ascii", None, "autozero"),
        ("modbus-rtu", Some("mf1"), "autozero on"),
        ("modbus-tcp", Some("mf1"), "write-coil 2 on"),
        ("devicenet", Some("alta"), "zero"),
        ("devicenet", Some("dma"), "offset 1"),
        ("devicenet", Some("alta"), "0x31/1/12 00 00"),
    ];
    for (protocol, device, request) in zeroings {
        let mut bench = Bench::new(protocol, &at(ADDRESS, device));
        assert!(mistake(bench.set(request)).contains("--allow-calibration"), "{request}");
        assert!(bench.sent.borrow().is_empty(), "{request}");
        bench.target.allow_calibration = true;
        _ = bench.set(request);
        assert!(!bench.sent.borrow().is_empty(), "{request}");
    }
}

#[test]
fn scan_finds_each_of_several_instruments_among_all_protocols() {
    let names =
        ["devicenet", "mf1-ascii", "mks-g", "mks-gauge", "modbus-rtu", "modbus-ascii", "uii485"];
    let trial = |name| {
        let usual = protocols::find(name).unwrap().target().unwrap();
        let bitrate = (usual.medium == Medium::Can).then_some(125_000);
        Target {
            retries: if bitrate.is_some() { 0 } else { 2 },
            timeout: Some(Duration::from_millis(300)),
            bitrate,
            ..usual
        }
    };
    for name in names {
        let device = (name == "devicenet").then_some("dma");
        let echoes = Settings { faults: vec![(Fault::Echo, 1.0)], ..at(ADDRESS, device) };
        let bench = Bench::new(name, &echoes);
        bench.simulator.borrow_mut().add(&at(60, device)).unwrap();
        let mut found = bench.scan(&names.map(trial));
        found.sort();
        assert_eq!(found, [(name, ADDRESS), (name, 60)]);
    }
}

#[test]
fn words_are_cut_into_names() {
    let cut = |protocol, text: &str| {
        let target = protocols::find(protocol).unwrap().target().unwrap();
        let given = [text.to_owned()];
        let names = get::names(&target, ADDRESS, &given).map_err(|error| format!("{error:#}"))?;
        Ok::<_, String>(
            Vec::from_iter(names.iter().map(|it| it.words.join(" ") + &it.suffix)).join("|"),
        )
    };
    assert_eq!(cut("mks-g", "flow gas-search N2 S").unwrap(), "flow|gas-search N2|S");
    assert_eq!(cut("mks-gauge", "PR1 PR2").unwrap(), "PR1|PR2");
    let gases = cut("uii485", "gas-identifier 1 flow gas-identifier 2").unwrap();
    assert_eq!(gases, "gas-identifier 1@1|flow|gas-identifier 2@2");
    assert_eq!(
        cut("mf1-setup", "Identity SerialNumber GasConv 3 ID").unwrap(),
        "Identity SerialNumber|GasConv 3 ID"
    );
    assert!(cut("mks-g", "flow flw").unwrap_err().contains("no command is called \"flw\""));
    assert!(cut("devicenet", "start").unwrap_err().contains("is a service"));
    assert!(cut("modbus-rtu", "write-register 0 1").is_err());
}

#[test]
fn rounds_keep_to_the_beat_and_are_not_made_up_for() {
    let (start, millis) = (time::Instant::now(), Duration::from_millis);
    let next =
        |now| (get::next_round(start, millis(1000), start + millis(now)) - start).as_millis();
    assert_eq!([30, 1400, 1600, 7200].map(next), [1000, 1000, 2000, 7000]);
}

#[test]
fn a_value_may_read_back_rounded_but_not_changed() {
    let decimal = |text: &str| Datum::Decimal(text.parse().unwrap());
    assert!(set::is_same(&decimal("37.256"), &decimal("37.26")));
    assert!(set::is_same(&decimal("50"), &decimal("50.00")));
    assert!(!set::is_same(&decimal("37.25"), &decimal("37.26")));
    assert!(!set::is_same(&"normal".into(), &"close".into()));
}
