//! Runs a plan against its simulator, which a test may make wrong, and records the traffic.

use std::io;

use codec_core::{Direction, Duration, Instant};

use crate::{
    dissect::Transcript,
    link::Link,
    probe::Options,
    protocols::PROTOCOLS,
    record::Record,
    report::{Report, Verdict},
    simulate::{Fault, Settings, Simulator},
};

type Tamper<'a> = &'a mut dyn FnMut(Direction, Vec<u8>) -> Vec<u8>;

/// A line that passes each transmission through `tamper`.
struct Tapped<'a> {
    simulator: &'a mut Simulator,
    tamper: Tamper<'a>,
    transcript: Transcript,
    traffic: Vec<Record>,
    sent: Vec<Vec<u8>>,
}

impl Tapped<'_> {
    fn hear(&mut self, from: Direction, bytes: &[u8]) {
        let now = self.now();
        self.transcript.hear(now, from, bytes, &mut |record| self.traffic.push(record.clone()));
    }
}

impl Link for Tapped<'_> {
    fn now(&self) -> Instant {
        self.simulator.now()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.hear(Direction::Host, bytes);
        self.sent.push(bytes.into());
        self.simulator.write(&(self.tamper)(Direction::Host, bytes.to_vec()))
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        loop {
            let sent = self.simulator.read(deadline)?;
            if sent.is_empty() {
                return Ok(sent);
            }
            let bytes = (self.tamper)(Direction::Device, sent);
            self.hear(Direction::Device, &bytes);
            if !bytes.is_empty() {
                return Ok(bytes);
            }
        }
    }
}

pub struct Probed {
    pub report: Report,
    /// What the probe sent and heard, as `decode` reads it.
    pub traffic: Vec<Record>,
    /// Each transmission of the probe, before any tampering.
    pub sent: Vec<Vec<u8>>,
}

impl Probed {
    /// The names of the cases that fail the run.
    pub fn failed(&self) -> Vec<&str> {
        let failed = self.report.cases.iter().filter(|case| case.verdict.fails());
        failed.map(|case| case.id.split_once("/probe/").unwrap().1).collect()
    }

    pub fn sent_texts(&self) -> Vec<String> {
        self.sent.iter().map(|bytes| String::from_utf8(bytes.clone()).unwrap()).collect()
    }
}

/// A simulator, and the options with which it is probed.
pub struct Rig {
    pub simulator: Simulator,
    pub options: Options,
}

impl Rig {
    pub fn new(protocol: &str) -> Self {
        Self::with(protocol, &Settings::default())
    }

    pub fn with(protocol: &str, settings: &Settings) -> Self {
        let simulator = Simulator::new(protocol, settings).unwrap();
        let options = Options {
            address: simulator.members[0].address,
            allow_writes: false,
            serial: simulator.model.serial,
            echo: false,
            latency: Duration::from_millis(50),
            master: 0,
            bitrate: None,
        };
        Self { simulator, options }
    }

    pub fn writing(mut self, allow_writes: bool) -> Self {
        self.options.allow_writes = allow_writes;
        self
    }

    pub fn probe(&mut self) -> Probed {
        self.probe_with(|_, bytes| bytes)
    }

    /// Probes on a line where `wrong` stands for `right`, in both directions.
    pub fn probe_replacing(&mut self, right: &str, wrong: &str) -> Probed {
        self.probe_text(|text| text.replace(right, wrong))
    }

    pub fn probe_text(&mut self, tamper: impl Fn(String) -> String) -> Probed {
        self.probe_with(|_, bytes| tamper(String::from_utf8(bytes).unwrap()).into())
    }

    pub fn probe_with(&mut self, mut tamper: impl FnMut(Direction, Vec<u8>) -> Vec<u8>) -> Probed {
        let (simulator, tamper) = (&mut self.simulator, &mut tamper);
        let (protocol, model) = (super::find(simulator.protocol).unwrap(), simulator.model);
        let transcript = protocol.transcript(model).unwrap();
        let mut line = Tapped { simulator, tamper, transcript, traffic: vec![], sent: vec![] };
        let report = protocol.probe(model, &mut line, self.options).unwrap();
        line.transcript.flush(&mut |record| line.traffic.push(record.clone()));
        Probed { report, traffic: line.traffic, sent: line.sent }
    }
}

fn every_rig(faults: &[(Fault, f64)]) -> impl Iterator<Item = Rig> {
    let models = PROTOCOLS.iter().flat_map(|it| it.models.iter().map(|model| (it.name, model)));
    models.map(|(protocol, model)| {
        let (device, faults) = (Some(model.device.into()), faults.to_vec());
        Rig::with(protocol, &Settings { device, faults, ..Settings::default() })
    })
}

#[test]
fn every_simulator_passes_its_probe_twice_over() {
    for mut rig in every_rig(&[]) {
        for allow_writes in [false, true] {
            rig.options.allow_writes = allow_writes;
            let report = rig.probe().report;
            let is_clean = report.passed() && report.count(Verdict::Differs) == 0;
            assert!(is_clean, "{:?}: {report}", rig.simulator);
        }
    }
}

#[test]
fn no_answer_gives_the_likely_causes_and_no_cases() {
    for mut rig in every_rig(&[(Fault::Silence, 1.0)]) {
        let report = rig.probe().report;
        assert!(!report.passed() && report.cases.is_empty(), "{:?}: {report}", rig.simulator);
        for cause in ["baud rate", "parity", "address", "echo"] {
            assert!(report.to_string().contains(cause), "{:?}: {report}", rig.simulator);
        }
    }
}

#[test]
fn a_line_with_echo_passes_once_that_is_said() {
    for mut rig in
        every_rig(&[(Fault::Echo, 1.0)]).filter(|it| it.simulator.protocol != "mf1-setup")
    {
        rig.options.echo = true;
        let report = rig.probe().report;
        assert!(report.passed(), "{:?}: {report}", rig.simulator);
    }
}
