//! Telegrams, setup lines and fieldbus payloads, for `gaswire fuzz`.

use codec_mf1::{Fixed, profibus::Structure};
use codec_mks_ascii::telegram::{
    Address, Reply, Request,
    frame::{Frame, Letter},
    message::{Answer, Number},
};

use crate::{dissect::encoded, sample::*};

pub const TELEGRAM: Plan = Plan {
    samples: |_| telegrams(),
    refusal: |flaw| match flaw.code {
        "address" | "error-sign" | "valve" | "cut-off" | "noise" => Some(Depth::Frame),
        "data" if flaw.is_control_character() => Some(Depth::Frame),
        // The form of a number is assumed, and so is that a value is never shorter.
        "end" if !flaw.is_from_host() && flaw.culprit != Some(b'\n') => Some(Depth::Frame),
        "flag" => Some(Depth::Message),
        _ => None,
    },
    spelling_keys: &[],
};

pub const SETUP: Plan = Plan {
    samples: setup_lines,
    refusal: |flaw| {
        let is_settled = matches!(flaw.code, "missing-value" | "trailing")
            || flaw.code == "character" && flaw.is_control_character();
        is_settled.then_some(Depth::Frame)
    },
    spelling_keys: &["written"],
};

pub const PROFIBUS: Plan = Plan {
    samples: |seeds| payloads(seeds, true).prop_map(settle_profibus).boxed(),
    refusal: |_| Some(Depth::Frame),
    spelling_keys: &[],
};

/// The length of the process data rests on the assumption that it has no padding.
pub const ETHERCAT: Plan =
    Plan { samples: |seeds| payloads(seeds, false), refusal: |_| None, spelling_keys: &[] };

pub const PROFINET: Plan = Plan {
    samples: |seeds| payloads(seeds, true),
    // Only the length of one named module is not assumed.
    refusal: |flaw| flaw.sample.devices.iter().any(|name| name != "mf1").then_some(Depth::Frame),
    spelling_keys: &[],
};

fn telegrams() -> Samples {
    let steps = one_of([int(0..=9_9999), int(i32::MIN..=i32::MAX)]);
    let numbers = steps.prop_map(|steps| Number::nearest(Fixed(steps)));
    (chance(0.6), int(0..=99), arbitrary::<Request>(), arbitrary::<Reply>(), numbers)
        .prop_map(|(is_reply, address, mut request, mut reply, number)| {
            if let Request::SetSetpoint(value) = &mut request {
                *value = number;
            }
            use Answer::{Flow, Setpoint, Temperature, ValveDrive};
            if let Flow(value) | Temperature(value) | ValveDrive(value) | Setpoint(value) =
                &mut reply.answer
            {
                *value = number;
            }
            let letter = reply.frame().letter;
            let asked = Address::new(address).and_then(|address| request.frame(address));
            let Ok(mut asked) = asked else { return Sample::default() };
            let bytes = |frame: Frame| {
                encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer)).unwrap_or_default()
            };
            // The manual shows a number only as `1.00000`, and no reply without the valve's letter.
            let is_assumed_form = |data: &[u8]| data == number.data() && data[1] != b'.';
            if !is_reply {
                // Nor does it say which addresses are the first and the last.
                let is_assumed = matches!(address, 0 | 99)
                    || asked.data.is_some_and(|data| is_assumed_form(&data));
                let sample = Sample::request(bytes(Frame::Request(asked)));
                return sample.with_values().optional_if(is_assumed);
            }
            if letter != Letter::ERROR {
                (asked.letter, asked.data) = (letter, None);
            }
            let is_assumed = is_assumed_form(&reply.frame().data)
                || reply.valve.is_none()
                || matches!(reply.answer, Setpoint(_))
                || matches!(reply.answer, Answer::GasTable(table) if table.get() == 15);
            let sample = Sample::request(bytes(Frame::Request(asked))).with_values();
            sample.answered(bytes(Frame::Reply(reply.frame()))).optional_if(is_assumed)
        })
        .boxed()
}

/// The requests of the vectors, each after the line that selects its object, with other values.
fn setup_lines(seeds: &[Seed]) -> Samples {
    let mut lines = Vec::new();
    for seed in seeds.iter().filter(|seed| seed.sample.standing == Standing::Valid) {
        let mut selected = None;
        for record in &seed.records {
            let key = |key| record.frame.text(key).ok().map(String::from);
            if let Some(object) = key("object") {
                selected = Some((object, record.frame.integer::<u8>("instance").unwrap_or(1)));
            }
            let line = selected.clone().zip(key("command").zip(key("parameter")));
            lines.extend(line);
        }
    }
    let words = text(('A'..='Z').chain('a'..='z').chain('0'..='9'), 1..=32);
    let whole = decimal(i32::MIN.into()..=u32::MAX.into(), 0);
    let values = one_of([decimal(0..=255, 0), whole, decimal(-1000..=1000, 4), words]);
    (select(lines), values, int(0..=u8::MAX), chance(0.5))
        .prop_map(|(((object, instance), (command, name)), value, any_instance, is_deep)| {
            let selection = Sample::request(format!("$ {object} {instance}\r"));
            let after = |line| Sample { before: vec![selection.input], ..Sample::request(line) };
            let sample = match &*command {
                "$" => Sample::request(format!("$ {object} {instance} {name} {value}\r")),
                _ if any_instance % 8 == 7 => {
                    Sample::request(format!("$ {object} {}\r", any_instance / 8))
                }
                "!" => after(format!("! {name} {value}\r")),
                "?" if any_instance % 4 > 0 => after(format!("? {name}\r")).answered(value + "\r"),
                _ => after(format!("{command} {name}\r")),
            };
            if is_deep { Sample { depth: Depth::Message, ..sample.with_values() } } else { sample }
        })
        .boxed()
}

/// The payloads of the vectors, with other numbers. What a vector assumes, its samples do too.
fn payloads(seeds: &[Seed], is_big_endian: bool) -> Samples {
    let marked = seeds.iter().map(|seed| &seed.sample).filter(|it| it.input.from.is_some());
    (select(Vec::from_iter(marked.cloned())), overwritten(is_big_endian))
        .prop_map(|(mut sample, numbers)| {
            numbers.apply(&mut sample.input.bytes);
            sample
        })
        .boxed()
}

/// On PROFIBUS the manual gives every layout but the id of the full diagnostics. What is assumed of
/// the others is the meaning of some values.
fn settle_profibus(sample: Sample) -> Sample {
    let bytes = &sample.input.bytes;
    if bytes.len() == Structure::FullDiagnostics.size() {
        return Sample { standing: Standing::Assumed, ..sample };
    }
    let has_more_flags = bytes.len() == Structure::SmallReceive.size() && bytes[..2] > [0, 7][..];
    let has_values = sample.has_values && sample.standing == Standing::Valid && !has_more_flags;
    Sample { standing: Standing::Valid, has_values, ..sample }.optional_if(has_more_flags)
}
