//! Sample implementations: sound ones, and ones with a mistake that the built-in vectors miss.

use std::{cell::RefCell, collections::BTreeSet, rc::Rc};

use super::*;
use crate::{
    Direction,
    protocols::{PROTOCOLS, find},
    record::{Datum, Record},
    report,
    suite::{Capabilities, DecodeRequest, NoAnswer},
};

type Decoded = Result<Vec<Record>, NoAnswer>;
type Decode = dyn Fn(&DecodeRequest<'_>, Vec<Record>) -> Decoded;
type Encoded = Result<Vec<u8>, NoAnswer>;

/// gaswire's codecs, with their answers changed.
#[derive(Clone)]
struct Changed {
    can: Capabilities,
    decode: Rc<Decode>,
    encode: fn(&Record, Vec<u8>) -> Encoded,
}

impl Implementation for Changed {
    fn capabilities(&self) -> Capabilities {
        self.can.clone()
    }

    fn decode(&mut self, request: &DecodeRequest<'_>) -> Decoded {
        (self.decode)(request, Reference.decode(request)?)
    }

    fn encode(&mut self, record: &Record) -> Encoded {
        (self.encode)(record, Reference.encode(record)?)
    }
}

fn decoder(change: impl Fn(&DecodeRequest<'_>, Vec<Record>) -> Decoded + 'static) -> Changed {
    let can = Capabilities { encode: Vec::new(), ..Reference.capabilities() };
    Changed { can, decode: Rc::new(change), encode: |_, bytes| Ok(bytes) }
}

fn fuzz(protocol: &str, subject: &Changed, seed: u64, inputs: u64) -> Outcome {
    let options = Options { seed, inputs, time: Duration::MAX, timeout: Duration::MAX };
    run(find(protocol).unwrap(), &|_| Ok(Box::new(subject.clone())), &options).unwrap()
}

/// Returns the input of the one finding, whose saved vector fails `subject` and passes gaswire.
fn only_finding(protocol: &str, mut subject: Changed, inputs: u64, kind: &str) -> Vec<u8> {
    let missed = built_in(find(protocol).unwrap()).run(&mut subject);
    assert!(missed.passed(), "{missed}");
    let Outcome { report, findings, .. } = fuzz(protocol, &subject, 0, inputs);
    let [finding] = &findings[..] else { panic!("{report}") };
    assert!(!report.passed() && report.cases[0].id.contains(kind), "{report}");

    let (dir, mut saved) = (tempfile::tempdir().unwrap(), Suite::default());
    finding.save(dir.path()).unwrap();
    saved.add(dir.path()).unwrap();
    assert!(saved.run(&mut Reference).passed());
    let replayed = saved.run(&mut subject);
    let same =
        |case: &Case| (&case.id, case.verdict) == (&report.cases[0].id, report.cases[0].verdict);
    assert!(replayed.cases.iter().any(same), "{replayed}");
    saved.vectors()[0].input.bytes.clone()
}

fn key(records: &[Record], key: &str) -> Option<i64> {
    records.first()?.frame.integer(key).ok()
}

#[test]
fn gaswire_gives_no_finding_and_every_protocol_gets_valid_and_damaged_input() {
    for protocol in PROTOCOLS {
        let sound = Changed { can: Reference.capabilities(), ..decoder(|_, records| Ok(records)) };
        let Outcome { report, findings, .. } = fuzz(protocol.name, &sound, 1, 150);
        assert!(findings.is_empty() && report.passed(), "{report}");
        // Whether damage shows in these is mostly a matter of assumption.
        let groups = if matches!(protocol.name, "mf1-ethercat" | "mf1-profinet" | "mf1-setup") {
            2
        } else {
            3
        };
        assert!(report.cases.len() >= groups, "{report:?}");
    }
}

#[test]
fn nearly_all_that_a_family_calls_valid_is_so() {
    for protocol in PROTOCOLS {
        let mut source = Source::new(family_samples(protocol, &built_in(protocol)), 0);
        let samples = std::iter::repeat_with(|| source.draw().unwrap().current());
        let meant = samples.filter(|it| !matches!(it.standing, Standing::Open | Standing::Damaged));
        let trials = meant.take(60).filter_map(|sample| Trial::new(protocol, sample));
        let frames = trials.filter(|trial| !trial.is_open()).count();
        assert!(frames >= 40, "{}: {frames} of 60", protocol.name);
    }
}

#[test]
fn a_field_that_turns_negative_is_found_at_its_edge() {
    let signed = decoder(|_, mut records| {
        if let Some(mask @ 0x8000..) = key(&records, "or_mask") {
            records[0].frame.set("or_mask", mask - 0x1_0000);
        }
        Ok(records)
    });
    let input = only_finding("modbus-tcp", signed, 800, "misread-frame.or_mask");
    assert_eq!(input, [0, 0, 0, 0, 0, 8, 1, 22, 0, 0, 0, 0, 0x80, 0]);
}

#[test]
fn one_checksum_in_65536_is_found() {
    let picky = decoder(|request, records| {
        let is_hit = request.input.bytes.ends_with(&[0xFF, 0xFF]) && records[0].kind == Kind::Frame;
        Ok(if is_hit { Vec::new() } else { records })
    });
    assert!(only_finding("modbus-rtu", picky, 1000, "refused").ends_with(&[0xFF, 0xFF]));
}

#[test]
fn a_checksum_that_is_always_taken_is_found() {
    let lax = decoder(|request, records| {
        let mut input = request.input.clone();
        let Some(body) = input.bytes.strip_suffix(b";00") else { return Ok(records) };
        input.bytes = [body, b";FF"].concat();
        let is_refused = records.iter().all(|record| record.kind != Kind::Frame);
        let unchecked = Reference.decode(&DecodeRequest { input: &input, ..*request })?;
        Ok(if is_refused { unchecked } else { records })
    });
    assert!(only_finding("mks-g", lax, 1200, "accepted-checksum").ends_with(b";00"));
}

#[test]
fn a_negative_number_that_loses_its_sign_is_found() {
    let unsigned = decoder(|_, mut records| {
        for value in records.iter_mut().flat_map(|record| &mut record.values) {
            if let ("flow", Some(flow @ ..-10.0)) = (&*value.name, value.value.as_f64()) {
                value.value = flow.abs().into();
            }
        }
        Ok(records)
    });
    only_finding("mks-g", unsigned, 1200, "misread-values");
}

#[test]
fn an_encoder_that_stops_short_of_the_longest_packet_is_found() {
    let mut short = decoder(|_, records| Ok(records));
    (short.can.decode, short.can.encode) = (Vec::new(), vec![Direction::Host]);
    short.encode = |_, bytes| Ok(bytes.into_iter().take(260).collect());
    assert_eq!(only_finding("uii485", short, 1000, "misencoded").len(), 261);
}

#[test]
fn a_crash_is_found_and_shrunk() {
    let fragile = decoder(|_, records| match key(&records, "vendor") {
        Some(0x8000..0xFFFF) => Err(NoAnswer::Crashed("overflow".into())),
        _ => Ok(records),
    });
    assert_eq!(only_finding("devicenet", fragile, 300, "crash"), [0, 0, 0x80, 0, 0, 0, 0]);
}

#[test]
fn another_way_of_recovering_is_no_finding() {
    // It drops one byte at a time, and so takes each 06 in a damaged packet for an ACK.
    let bytewise = decoder(|request, records| {
        let acks = request.input.bytes.iter().filter(|&&byte| byte == 0x06).map(|_| {
            let mut ack = Record::default();
            ack.frame.set("control", Datum::from("ACK"));
            ack
        });
        Ok(if records.len() == 1 && records[0].kind == Kind::Frame {
            records
        } else {
            acks.collect()
        })
    });
    let Outcome { report, .. } = fuzz("uii485", &bytewise, 0, 400);
    assert!(report.passed(), "{report}");
}

#[test]
fn an_assumed_matter_is_reported_but_neither_fails_nor_is_saved() {
    let no_diagnostics = decoder(|request, records| {
        Ok(if request.input.bytes.len() == 217 { Vec::new() } else { records })
    });
    let Outcome { report, findings, .. } = fuzz("mf1-profibus", &no_diagnostics, 0, 200);
    assert!(report.passed() && report.count(report::Verdict::Differs) == 1, "{report}");
    assert_eq!(findings[0].save(tempfile::tempdir().unwrap().path()).unwrap(), None);
}

#[test]
fn only_what_is_declared_is_sent_and_a_seed_repeats_it() {
    let asked = |seed| {
        let log = Rc::new(RefCell::new(Vec::new()));
        let kept = Rc::clone(&log);
        let mut driver = decoder(move |request, records| {
            kept.borrow_mut().push(request.input.clone());
            match key(&records, "function") {
                Some(3) => Ok(records),
                _ => Err(NoAnswer::Unsupported("only function 3".into())),
            }
        });
        driver.can.decode = vec![Direction::Device];
        driver.encode = |_, _| panic!("it declares no encoder");
        assert!(fuzz("modbus-rtu", &driver, seed, 100).report.passed());
        log.take()
    };
    let first = asked(7);
    let senders: BTreeSet<_> = first.iter().map(|it| it.from == Some(Direction::Device)).collect();
    assert_eq!(senders, BTreeSet::from([true]));
    assert_eq!(first, asked(7));
    assert_ne!(first, asked(8));
}
