//! Runs the manuals' procedures, and holds every simulator to its catalogue.
//!
//! `tests/procedures/PROTOCOL.DEVICE.txt` has the procedures of one model. Each begins with
//! `== TITLE` and gets a new instrument. The lines before the first title open every procedure.
//!
//! | Line | Meaning |
//! |---|---|
//! | `set setpoint 50` | A request, in the words of `gaswire encode` |
//! | `get flow => 50` | The reply has this value under the name that was asked for |
//! | `poll => flow=50; valve=30` | It has each of these |
//! | `set gas Xe => "invalid gas"` | `decode` shows this text for it |
//! | `get flow => silence` | There is no reply |
//! | `@5 get flow` | The request goes to another address |
//! | `wait 1.5` | Seconds pass |
//! | `world supply off` | A [`Change`] |
//! | `gas 50` | This much gas truly flows, in percent of full scale |

use std::fs;

use anyhow::{Context, Result, bail, ensure};
use codec_core::{Direction, Duration, Instant};

use super::{Settings, Simulator};
use crate::{
    dissect::{Transcript, Words, integer},
    link::Link,
    print::TextPrinter,
    protocols::{PROTOCOLS, Protocol},
    record::Record,
    simulate::models::Model,
    slcan,
};

/// Numbers are compared to this, which is coarser than any instrument's steps.
const TOLERANCE: f64 = 0.011;
/// The title of the procedure after which whatever is only stored can be written.
const UNLOCKING: &str = "Everything can be written";

struct Bench {
    protocol: &'static Protocol,
    simulator: Simulator,
    transcript: Transcript,
}

impl Bench {
    fn new(protocol: &'static Protocol, model: &'static Model) -> Self {
        let simulator = Simulator::of(protocol.name, model, &Settings::default()).unwrap();
        Self { protocol, simulator, transcript: protocol.transcript(model).unwrap() }
    }

    /// Fails with the first line that does not hold.
    fn run<'a>(&mut self, lines: &[&'a str]) -> Result<(), (&'a str, anyhow::Error)> {
        lines.iter().try_for_each(|&line| self.step(line).map_err(|error| (line, error)))
    }

    fn step(&mut self, line: &str) -> Result<()> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("world", change) => self.simulator.change(change.parse()?)?,
            ("wait", seconds) => {
                let time = std::time::Duration::from_secs_f64(seconds.parse()?);
                let until = self.simulator.now().as_micros() + u64::try_from(time.as_micros())?;
                self.simulator.advance(Instant::from_micros(until));
                self.listen(Duration::ZERO);
            }
            ("gas", percent) => {
                let found = self.simulator.gas_flow(self.simulator.model.address).unwrap();
                ensure!((found - percent.parse::<f64>()?).abs() < TOLERANCE, "{found} % flows");
            }
            _ => {
                let (request, expected) = line.split_once(" => ").unwrap_or((line, ""));
                let replies = self.ask(request)?;
                let mut expected = expected.split("; ").filter(|it| !it.is_empty());
                expected.try_for_each(|expected| self.expect(request, &replies, expected))?;
            }
        }
        Ok(())
    }

    fn ask(&mut self, request: &str) -> Result<Vec<Record>> {
        let (model, mut words) = (self.simulator.model, Vec::from_iter(request.split(' ')));
        let address = match words[0].starts_with('@') {
            true => integer(&words.remove(0)[1..])?,
            false => model.address,
        };
        let (address, device) = (Some(address), Some(model.device));
        let words = Words { address, device, allow_calibration: true, words };
        let mut replies = Vec::new();
        for frame in (self.protocol.commands.compose)(&words)?.frames {
            let line = frame.can_id.map(|id| slcan::encode(id, &frame.bytes)).transpose()?;
            let bytes = line.map_or(frame.bytes, |line| line.to_vec());
            self.transcript.hear(self.simulator.now(), Direction::Host, &bytes, &mut |_| ());
            self.simulator.write(&bytes)?;
            replies = self.listen(Duration::from_millis(20));
        }
        Ok(replies)
    }

    fn listen(&mut self, time: Duration) -> Vec<Record> {
        let (deadline, mut records) = (self.simulator.now() + time, Vec::new());
        while let bytes @ [_, ..] = &self.simulator.read(deadline).unwrap()[..] {
            let mut keep = |record: &mut Record| records.push(record.clone());
            self.transcript.hear(self.simulator.now(), Direction::Device, bytes, &mut keep);
        }
        records
    }

    fn expect(&self, request: &str, replies: &[Record], expected: &str) -> Result<()> {
        let mut printer = TextPrinter::new(self.protocol.medium, false);
        let shown: String = replies.iter().map(|it| printer.format(it).to_owned()).collect();
        let holds = if expected == "silence" {
            replies.is_empty()
        } else if expected.starts_with('"') {
            shown.contains(expected.trim_matches('"'))
        } else {
            let (name, wanted) = expected.split_once('=').unzip();
            let (values, wanted) =
                (replies.iter().flat_map(|it| &it.values), wanted.unwrap_or(expected));
            let is_meant = |found: &str| name.map_or(names(request, found), |name| name == found);
            values.filter(|value| is_meant(&value.name)).any(|value| {
                match value.value.as_f64().zip(wanted.parse::<f64>().ok()) {
                    Some((found, wanted)) => (found - wanted).abs() < TOLERANCE,
                    None => value.value.to_string() == wanted,
                }
            })
        };
        ensure!(holds, "the reply is\n{shown}");
        Ok(())
    }

    /// Writes what a read gives.
    fn write_back(&mut self, name: &str) -> Result<()> {
        let replies = self.ask(&format!("get {name}"))?;
        let value = replies.iter().flat_map(|it| &it.values).next().context("it has no value")?;
        let text = value.value.as_text().map_or(value.value.to_string(), String::from);
        self.step(&format!("set {name} {}", if text.is_empty() { "x" } else { &text }))
    }

    /// The names of which the log has said that they are only stored.
    fn stored(&mut self) -> Vec<String> {
        let name = |note: &String| Some(note.split_once(": ")?.1.split_once(" is only")?.0.into());
        self.simulator.take_notes().iter().filter_map(name).collect()
    }
}

/// Whether the request has this name, however it is spelt and whatever the instance.
fn names(request: &str, name: &str) -> bool {
    let plain = |text: &str| text.replace(['-', '_'], "").to_lowercase();
    let words = Vec::from_iter(request.split([' ', '@', ',']).map(plain));
    name.split(' ').all(|part| words.contains(&plain(part)))
}

struct Manual {
    protocol: &'static Protocol,
    model: &'static Model,
    text: String,
}

impl Manual {
    fn all() -> impl Iterator<Item = Self> {
        let models =
            PROTOCOLS.iter().flat_map(|&it| it.models.iter().map(move |&model| (it, model)));
        models.filter_map(|(protocol, model)| {
            // Protocols that differ only in their framing share the file of their first word.
            let stems = [protocol.name, protocol.name.split('-').next().unwrap()];
            let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/procedures");
            let read = |stem| fs::read_to_string(format!("{folder}/{stem}.{}.txt", model.device));
            let text = stems.into_iter().find_map(|stem| read(stem).ok())?;
            Some(Self { protocol, model, text })
        })
    }

    /// Each title with its lines, those of the opening included.
    fn procedures(&self) -> Vec<(&str, Vec<&str>)> {
        let (mut opening, mut procedures) = (Vec::new(), Vec::new());
        for line in self.text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            match (line.strip_prefix("== "), procedures.last_mut()) {
                (Some(title), _) => procedures.push((title, opening.clone())),
                (None, Some((_, lines))) => lines.push(line),
                (None, None) => opening.push(line),
            }
        }
        procedures
    }

    fn bench(&self) -> Bench {
        Bench::new(self.protocol, self.model)
    }

    /// A procedure must fail without its write, and at more than reading the same thing back.
    fn prove_effect(&self, name: &str) -> Result<()> {
        for (_, lines) in self.procedures() {
            let is_write = |line: &&str| names(line, name) && !line.contains("=>");
            for (place, _) in lines.iter().enumerate().filter(|(_, line)| is_write(line)) {
                let mut rest = lines.clone();
                // The time that the request takes must still pass.
                rest[place] = "wait 0.02";
                rest.retain(|line| !(line.starts_with("get ") && names(line, name)));
                if !lines[place].starts_with("world ") && self.bench().run(&rest).is_err() {
                    return Ok(());
                }
            }
        }
        bail!("it is listed as modelled, but no procedure depends on it")
    }

    fn prove_logged(&self, name: &str) -> Result<()> {
        let mut bench = self.bench();
        let unlocking = self.procedures().into_iter().find(|(title, _)| *title == UNLOCKING);
        bench.run(&unlocking.unwrap_or_default().1).map_err(|(_, error)| error)?;
        if !bench.stored().iter().any(|it| it == name) {
            bench.write_back(name).with_context(|| format!("write it under {UNLOCKING:?}"))?;
            ensure!(bench.stored().iter().any(|it| it == name), "the log says nothing of it");
        }
        Ok(())
    }

    fn failure(&self, place: &str, error: &anyhow::Error) -> String {
        format!("{} on {}: {place}: {error:#}", self.model.device, self.protocol.name)
    }
}

#[test]
fn every_procedure_of_the_manuals_runs() {
    let mut failures = Vec::new();
    for manual in Manual::all() {
        for (title, lines) in manual.procedures() {
            if let Err((line, error)) = manual.bench().run(&lines) {
                failures.push(manual.failure(&format!("{title}: `{line}`"), &error));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_write_has_a_tested_effect_or_is_logged_as_only_stored() {
    let mut failures = Vec::new();
    for manual in Manual::all() {
        let (writable, modelled) = ((manual.model.writable)(), manual.model.modelled);
        for name in modelled {
            assert!(writable.iter().any(|it| it == name), "{name} cannot be written");
        }
        for name in &writable {
            let proof = match modelled.contains(&name.as_str()) {
                true => manual.prove_effect(name),
                false => manual.prove_logged(name),
            };
            failures.extend(proof.err().map(|error| manual.failure(name, &error)));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
