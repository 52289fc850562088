//! Talks to a simulator in the lines of a procedure.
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
//! | `world supply off` | A `Change` |
//! | `setup ? GCF => 1` | A line for the setup port, with its answer |
//! | `send 41 42 => "text"` | Bytes in hex. On a CAN bus, `send 5FC 01 0E` is a frame |
//! | `gas 50` | This much gas truly flows, in percent of full scale |

use std::str;

use anyhow::{Context, Result, ensure};
use codec_core::{Direction, Duration, Instant};

use crate::{
    dissect::{Medium, Transcript, Words, integer},
    link::Link,
    print::TextPrinter,
    protocols::Protocol,
    record::{Datum, Record, hex_text, traffic::Traffic},
    simulate::{Settings, Simulator, models::Model},
    slcan,
};

/// Numbers are compared to this, which is coarser than any instrument's steps.
const TOLERANCE: f64 = 0.011;

pub struct Bench {
    protocol: &'static Protocol,
    pub simulator: Simulator,
    transcript: Transcript,
}

impl Bench {
    pub fn new(protocol: &'static Protocol, model: &'static Model) -> Self {
        Self::with(protocol, model, &Settings::default())
    }

    pub fn with(protocol: &'static Protocol, model: &'static Model, settings: &Settings) -> Self {
        let simulator = Simulator::of(protocol.name, model, settings).unwrap();
        Self { protocol, simulator, transcript: protocol.transcript(model).unwrap() }
    }

    /// Fails with the first line that does not hold.
    pub fn run<'a>(&mut self, lines: &[&'a str]) -> Result<(), (&'a str, anyhow::Error)> {
        lines.iter().try_for_each(|&line| self.step(line).map_err(|error| (line, error)))
    }

    pub fn step(&mut self, line: &str) -> Result<()> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("world", change) => self.simulator.change(change.parse()?)?,
            ("wait", seconds) => {
                let time = std::time::Duration::from_secs_f64(seconds.parse()?);
                let until = self.simulator.now().as_micros() + u64::try_from(time.as_micros())?;
                self.simulator.advance(Instant::from_micros(until));
                self.listen(Duration::ZERO);
            }
            ("setup", line) => {
                let (line, expected) = line.split_once(" => ").unwrap_or((line, ""));
                let address = self.simulator.model.address;
                let answer = self.simulator.setup(address, format!("{line}\r").as_bytes())?;
                let answer = str::from_utf8(&answer)?.trim();
                let holds =
                    if expected.is_empty() { !answer.starts_with('!') } else { answer == expected };
                ensure!(holds, "the answer is {answer}");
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

    pub fn ask(&mut self, request: &str) -> Result<Vec<Record>> {
        let (model, mut words) = (self.simulator.model, Vec::from_iter(request.split(' ')));
        let address = match words[0].starts_with('@') {
            true => integer(&words.remove(0)[1..])?,
            false => model.address,
        };
        let frames = match words[..] {
            ["send", id, ref data @ ..] if self.protocol.medium == Medium::Can => {
                let can_id = Some(u32::from_str_radix(id, 16)?);
                vec![Traffic { can_id, ..Traffic::from_host(hex_text::parse(&data.join(" "))?) }]
            }
            ["send", ref data @ ..] => vec![Traffic::from_host(hex_text::parse(&data.join(" "))?)],
            _ => {
                let (address, device) = (Some(address), Some(model.device));
                let words = Words { address, device, allow_calibration: true, words };
                (self.protocol.commands.compose)(&words)?.frames
            }
        };
        let mut replies = Vec::new();
        for frame in frames {
            self.send(frame.can_id, &frame.bytes);
            replies = self.listen(Duration::from_millis(20));
        }
        // A lone control character is known for what it is only once the line is quiet.
        self.transcript.flush(&mut |record| replies.push(record.clone()));
        Ok(replies)
    }

    fn send(&mut self, can_id: Option<u32>, bytes: &[u8]) {
        let line = can_id.map(|id| slcan::encode(id, bytes).unwrap());
        let bytes = line.as_deref().unwrap_or(bytes);
        self.transcript.hear(self.simulator.now(), Direction::Host, bytes, &mut |_| ());
        self.simulator.write(bytes).unwrap();
    }

    fn listen(&mut self, time: Duration) -> Vec<Record> {
        let (deadline, mut records) = (self.simulator.now() + time, Vec::new());
        while let bytes @ [_, ..] = &self.simulator.read(deadline).unwrap()[..] {
            let (mut heard, now) = (Vec::new(), self.simulator.now());
            self.transcript.hear(now, Direction::Device, bytes, &mut |it| heard.push(it.clone()));
            heard.iter().for_each(|record| self.acknowledge(record));
            records.extend(heard);
        }
        records
    }

    /// A fragment of an explicit response on DeviceNet waits for this.
    fn acknowledge(&mut self, record: &Record) {
        let response = record.can_id.filter(|id| id & 0x607 == 0x403);
        if let (Some(id), &[header @ 0x80..=0xFF, fragment @ 0..0xC0, ..]) =
            (response, record.data())
        {
            self.send(Some(id + 1), &[header, fragment | 0xC0, 0]);
        }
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

    /// Writes what a read gives. Where an instance must be named, it is the second.
    pub fn write_back(&mut self, name: &str) -> Result<()> {
        fn words(value: &Datum) -> String {
            match value {
                Datum::Fields(fields) => {
                    Vec::from_iter(fields.iter().map(|it| words(it.1))).join(" ")
                }
                Datum::Text(text) if text.is_empty() => "x".into(),
                other => other.to_string(),
            }
        }
        let forms =
            [name.into(), format!("{name}@2"), format!("{name} 1"), name.replace(' ', " 2 ")];
        let read = |form: &String| Some((form.clone(), self.ask(&format!("get {form}")).ok()?));
        let (form, replies) = forms.iter().find_map(read).context("it cannot be read")?;
        let value = replies.iter().flat_map(|it| &it.values).next().context("it has no value")?;
        self.step(&format!("set {form} {}", words(&value.value)))
    }

    /// The names of which the log has said that they are only stored.
    pub fn stored(&mut self) -> Vec<String> {
        let name = |note: &String| Some(note.split_once(": ")?.1.split_once(" is only")?.0.into());
        self.simulator.take_notes().iter().filter_map(name).collect()
    }
}

/// Whether the request has this name, however it is spelt and whatever the instance.
pub fn names(request: &str, name: &str) -> bool {
    let plain = |text: &str| text.replace(['-', '_'], "").to_lowercase();
    let words = Vec::from_iter(request.split([' ', '@', ',']).map(plain));
    name.split(' ').all(|part| words.contains(&plain(part)))
}
