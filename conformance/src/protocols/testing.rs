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
}

impl Link for Tapped<'_> {
    fn now(&self) -> Instant {
        self.simulator.now()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.transcript.hear(self.now(), Direction::Host, bytes, &mut |record| {
            self.traffic.push(std::mem::take(record))
        });
        self.simulator.write(&(self.tamper)(Direction::Host, bytes.to_vec()))
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        loop {
            let sent = self.simulator.read(deadline)?;
            if sent.is_empty() {
                return Ok(sent);
            }
            let bytes = (self.tamper)(Direction::Device, sent);
            self.transcript.hear(self.now(), Direction::Device, &bytes, &mut |record| {
                self.traffic.push(std::mem::take(record))
            });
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
}

impl Probed {
    /// The names of the cases that fail the run.
    pub fn failed(&self) -> Vec<&str> {
        let failed = self.report.cases.iter().filter(|case| case.verdict.fails());
        failed.map(|case| case.id.split_once("/probe/").unwrap().1).collect()
    }
}

/// The options for a simulator at its factory address.
pub fn options(simulator: &Simulator) -> Options {
    let (address, serial, latency) =
        (simulator.model.address, simulator.model.serial, Duration::from_millis(50));
    Options { address, allow_writes: false, serial, echo: false, latency, master: 0, bitrate: None }
}

pub fn probe(simulator: &mut Simulator, options: Options, tamper: Tamper<'_>) -> Probed {
    let (protocol, model) = (super::find(simulator.protocol).unwrap(), simulator.model);
    let transcript = protocol.transcript(model).unwrap();
    let mut line = Tapped { simulator, tamper, transcript, traffic: Vec::new() };
    let report = protocol.probe(model, &mut line, options).unwrap();
    line.transcript.flush(&mut |record| line.traffic.push(std::mem::take(record)));
    Probed { report, traffic: line.traffic }
}

fn every_simulator(faults: &[(Fault, f64)]) -> impl Iterator<Item = Simulator> {
    let models = PROTOCOLS.iter().flat_map(|it| it.models.iter().map(|model| (it.name, model)));
    models.map(|(protocol, model)| {
        let settings = Settings {
            device: Some(model.device.into()),
            faults: faults.to_vec(),
            ..Settings::default()
        };
        Simulator::new(protocol, &settings).unwrap()
    })
}

#[test]
fn every_simulator_passes_its_probe_twice_over() {
    for mut simulator in every_simulator(&[]) {
        for allow_writes in [false, true] {
            let options = Options { allow_writes, ..options(&simulator) };
            let Probed { report, .. } = probe(&mut simulator, options, &mut |_, bytes| bytes);
            assert!(
                report.passed() && report.count(Verdict::Differs) == 0,
                "{simulator:?}: {report}"
            );
        }
    }
}

#[test]
fn no_answer_gives_the_likely_causes_and_no_cases() {
    for mut simulator in every_simulator(&[(Fault::Silence, 1.0)]) {
        let options = options(&simulator);
        let Probed { report, .. } = probe(&mut simulator, options, &mut |_, bytes| bytes);
        assert!(!report.passed() && report.cases.is_empty(), "{simulator:?}: {report}");
        for cause in ["baud rate", "parity", "address", "echo"] {
            assert!(report.to_string().contains(cause), "{simulator:?}: {report}");
        }
    }
}

#[test]
fn a_line_with_echo_passes_once_that_is_said() {
    for mut simulator in
        every_simulator(&[(Fault::Echo, 1.0)]).filter(|it| it.protocol != "mf1-setup")
    {
        let options = Options { echo: true, ..options(&simulator) };
        let Probed { report, .. } = probe(&mut simulator, options, &mut |_, bytes| bytes);
        assert!(report.passed(), "{simulator:?}: {report}");
    }
}
