//! One sample as a vector that expects what gaswire reads, and the fair judgement of an answer to it.

use super::finding::{Mistake, Symptom};
use crate::{
    dissect::Medium,
    protocols::Protocol,
    record::{Datum, Fields, Kind, Record},
    report::{Difference, Provenance},
    sample::{Depth, Flaw, Sample, Standing},
    suite::{
        Capabilities, DecodeRequest, Expected, Implementation, Layer, NoAnswer, Reference, Vector,
        compare, expected, runner,
    },
};

/// One byte too many, as a damaged log can have.
const LONGEST_CAN_DATA: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Decode,
    Encode,
}

impl Operation {
    pub fn name(self) -> &'static str {
        if self == Self::Decode { "decode" } else { "encode" }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    NotAsked,
    Right,
    Wrong(Mistake),
}

#[derive(Clone)]
pub struct Trial {
    pub vector: Vector,
    pub standing: Standing,
    medium: Medium,
    /// The code of the first flaw of damaged input.
    flaw: String,
    /// No encoder is given what a device would refuse.
    is_sendable: bool,
}

type Judged = Result<Option<(Symptom, Vec<Difference>)>, NoAnswer>;

impl Trial {
    /// Gives nothing for a sample that no line could carry.
    pub fn new(protocol: &'static Protocol, mut sample: Sample) -> Option<Self> {
        let plan = &protocol.commands.fuzz;
        let Sample { devices, before, input, .. } = &sample;
        if input.can_id.is_some() && input.bytes.len() > LONGEST_CAN_DATA {
            return None;
        }
        let request = DecodeRequest { protocol: protocol.name, devices, before, input };
        let records = Reference.decode(&request).ok()?;
        // With its sender named, it can go to an implementation of one side.
        sample.input.from = sample.input.from.or(records.first()?.from);
        let first = records.first()?;

        let flaws = flaws(&records, &sample);
        let refusals: Vec<_> = flaws.iter().map(plan.refusal).collect();
        let is_plain_frame = records.len() == 1
            && (first.kind, first.from) == (Kind::Frame, sample.input.from)
            && first.tolerances.is_empty()
            && first.frame.iter().all(|(_, value)| is_portable(value));
        let standing = match sample.standing {
            Standing::Damaged if refusals.is_empty() || refusals.contains(&None) => Standing::Open,
            Standing::Damaged => Standing::Damaged,
            _ if !is_plain_frame => Standing::Open,
            Standing::Valid if first.suspect => Standing::Optional,
            standing => standing,
        };
        let depth = refusals.into_iter().flatten().fold(sample.depth, Depth::max);
        let flaw = flaws.first().map(|flaw| flaw.code.to_owned()).unwrap_or_default();

        let is_valid = !matches!(standing, Standing::Damaged | Standing::Open);
        let is_sendable = is_valid && !first.suspect;
        let has_values = is_sendable
            && sample.has_values
            && first.values.iter().all(|value| is_portable(&value.value));
        let demand = |record: Record| {
            let mut frame = Fields::default();
            let expected = expected(record);
            for (key, value) in
                expected.frame.iter().filter(|it| !plan.spelling_keys.contains(&it.0))
            {
                frame.set(key.to_owned(), value.clone());
            }
            let from = expected.from.filter(|&from| Some(from) != sample.input.from);
            Expected { frame, from, values: expected.values.filter(|_| has_values), ..expected }
        };
        let mut vector = Vector {
            id: String::new(),
            protocol: protocol.name,
            source: String::new(),
            clause: String::new(),
            provenance: Provenance::Field,
            why: String::new(),
            printed: String::new(),
            layer: if depth == Depth::Frame { Layer::Frame } else { Layer::Message },
            expect: records.into_iter().map(demand).collect(),
            devices: sample.devices,
            before: sample.before,
            input: sample.input,
            canonical: None,
        };
        vector.set_canonical().ok()?;
        Some(Self { vector, standing, medium: protocol.medium, flaw, is_sendable })
    }

    pub fn is_open(&self) -> bool {
        self.standing == Standing::Open
    }

    /// How many ways there are to be right. With fewer, its vector is fair to more implementations.
    pub fn leeway(&self) -> u8 {
        match self.standing {
            Standing::Valid | Standing::Damaged => 0,
            Standing::Optional | Standing::Assumed => 1,
            Standing::Open => 2,
        }
    }

    /// The smaller makes the better vector.
    pub fn size(&self) -> (u8, usize) {
        let traffic = self.vector.before.iter().chain([&self.vector.input]);
        (self.leeway(), traffic.map(|traffic| traffic.bytes.len()).sum())
    }

    /// The case of the report that it counts towards.
    pub fn group(&self, operation: Operation) -> Option<String> {
        let inputs = if self.standing == Standing::Damaged { "damaged" } else { "valid" };
        (!self.is_open()).then(|| format!("{inputs}:{}", operation.name()))
    }

    pub fn judge(
        &self,
        operation: Operation,
        subject: &mut dyn Implementation,
        can: &Capabilities,
    ) -> Verdict {
        let judged = match operation {
            Operation::Decode => self.decode(subject, can),
            Operation::Encode if self.is_sendable => self.encode(subject, can),
            Operation::Encode => return Verdict::NotAsked,
        };
        let (symptom, differences, cause) = match judged {
            Ok(None) => return Verdict::Right,
            Ok(Some((_, differences))) if self.standing == Standing::Assumed => {
                (Symptom::Differs, differences, String::new())
            }
            Ok(Some((symptom, differences))) => (symptom, differences, String::new()),
            Err(NoAnswer::Unsupported(_)) => return Verdict::NotAsked,
            Err(NoAnswer::TimedOut(cause)) => (Symptom::Hang, Vec::new(), cause),
            Err(NoAnswer::Crashed(cause) | NoAnswer::Refused(cause)) => {
                (Symptom::Crash, Vec::new(), cause)
            }
        };
        Verdict::Wrong(Mistake { operation, symptom, differences, cause })
    }

    fn decode(&self, subject: &mut dyn Implementation, can: &Capabilities) -> Judged {
        runner::supported(&self.vector, can, &can.decode)?;
        let found = subject.decode(&self.vector.request())?;
        let frames = || found.iter().filter(|record| record.kind == Kind::Frame);
        // How bad input is cut up and named is a matter of recovery, so diagnostics never count.
        let has_values = can.layers.contains(&Layer::Values)
            && (self.standing != Standing::Optional || frames().any(|it| !it.values.is_empty()));
        let layers = [Layer::Frame, if has_values { Layer::Values } else { Layer::Frame }];
        let differences = compare::records(&self.vector.expect, &found, &layers);
        let Some(first) = differences.first() else { return Ok(None) };
        let symptom = match self.standing {
            Standing::Open => return Ok(None),
            Standing::Damaged | Standing::Optional if frames().all(|it| self.holds(it)) => {
                return Ok(None);
            }
            Standing::Damaged => Symptom::Accepted(self.flaw.clone()),
            _ if frames().next().is_none() => Symptom::Refused,
            _ => Symptom::Misread(first.what.clone()),
        };
        Ok(Some((symptom, differences)))
    }

    fn encode(&self, subject: &mut dyn Implementation, can: &Capabilities) -> Judged {
        let differences = runner::encode(&self.vector, subject, can)?;
        let symptom = match differences.first() {
            None => return Ok(None),
            Some(first) if !first.found.starts_with(runner::REFUSAL) => Symptom::Misencoded,
            Some(_) if self.standing == Standing::Optional => return Ok(None),
            Some(_) => Symptom::Refused,
        };
        Ok(Some((symptom, differences)))
    }

    /// Whether `frame` stands intact within the input, where another way of recovering finds it.
    fn holds(&self, frame: &Record) -> bool {
        let Vector { protocol, input, expect, .. } = &self.vector;
        let from = frame.from.or(input.from);
        let frame = Record { protocol: (*protocol).into(), from, ..frame.clone() };
        let Ok(bytes) = Reference.encode(&frame) else { return false };
        if bytes == input.bytes {
            return expect.iter().all(|it| matches!(it.kind, Kind::Skipped | Kind::Incomplete));
        }
        // A start character may be repeated more or less often than the encoder does it.
        let repeats = bytes.windows(2).take_while(|pair| pair[0] == pair[1]).count();
        let bytes = &bytes[if self.medium == Medium::Binary { 0 } else { repeats }..];
        self.medium.is_stream() && input.bytes.windows(bytes.len().max(1)).any(|part| part == bytes)
    }
}

/// Nothing, if any of the records is a frame or an echo.
fn flaws<'a>(records: &'a [Record], sample: &'a Sample) -> Vec<Flaw<'a>> {
    let is_echo = |it: &Record| sample.before.iter().any(|earlier| earlier.bytes == it.data());
    if records.iter().any(|record| record.kind == Kind::Frame || is_echo(record)) {
        return Vec::new();
    }
    let mut start = 0;
    let mut flaws = Vec::new();
    for record in records {
        if let Some(fault) = &record.error {
            // The byte at fault may have been left to start the next record.
            let culprit = fault.offset.and_then(|at| sample.input.bytes.get(start + at).copied());
            flaws.push(Flaw { code: &fault.code, culprit, sample });
        }
        start += record.data().len();
    }
    if flaws.is_empty() {
        let is_cut_off = records.iter().any(|record| record.kind == Kind::Incomplete);
        let code = if is_cut_off { "cut-off" } else { "noise" };
        flaws.push(Flaw { code, culprit: None, sample });
    }
    flaws
}

/// Whether every language gives it the same JSON. They differ on odd characters, and on floats that
/// are not finite or have more digits than precision.
fn is_portable(datum: &Datum) -> bool {
    match datum {
        Datum::Text(text) => text.chars().all(|character| matches!(character, ' '..='~')),
        Datum::Single(number) => number.abs() < 2_f32.powi(24),
        Datum::Float(number) => number.is_finite(),
        Datum::List(items) => items.iter().all(is_portable),
        Datum::Fields(fields) => fields.iter().all(|(_, value)| is_portable(value)),
        _ => true,
    }
}
