//! The suite as a Rust implementation meets it: through the trait.

use gaswire_conformance::{
    Direction,
    record::{Kind, Record},
    suite::{
        Capabilities, DecodeRequest, Implementation, KnownFailures, Layer, NoAnswer, Reference,
        Report, Suite, Verdict,
    },
};

pub const VECTORS: &str = r#"{"version": 1, "protocol": "mks-g", "source": "Bench 3", "vectors": [
  {"id": "mine/query", "clause": "run 1", "provenance": "field",
   "input": {"from": "host", "text": "@@@001F?;91"},
   "expect": [{"frame": {"address": 1, "function": "F", "action": "query"}}]},
  {"id": "mine/flow", "clause": "run 2 at 25 °C", "provenance": "assumed", "why": "A guess.",
   "before": [{"from": "host", "text": "@@@001F?;91"}],
   "input": {"from": "device", "text": "@@@000ACK90.00;51"},
   "expect": [{"frame": {"status": "ACK", "data": "90.00"}, "values": [{"name": "flow", "value": 90, "unit": "%FS"}]}]},
  {"id": "mine/bad-sum", "clause": "run 3", "provenance": "derived",
   "input": {"from": "device", "text": "@@@000ACK;5B"},
   "expect": [{"kind": "invalid", "error": {"code": "checksum"}}]}
]}"#;

fn with_file<T>(contents: impl AsRef<[u8]>, read: impl FnOnce(&std::path::Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    read(file.path())
}

fn load(contents: impl AsRef<[u8]>) -> Result<Suite, String> {
    let mut suite = Suite::default();
    with_file(contents, |path| {
        suite.add(path).map_err(|error| error.to_string().replace(path.to_str().unwrap(), "FILE"))
    })?;
    Ok(suite)
}

/// gaswire's codecs with their answers changed.
struct Changed<F>(Capabilities, F);

impl<F: FnMut(&mut Vec<Record>)> Implementation for Changed<F> {
    fn capabilities(&self) -> Capabilities {
        self.0.clone()
    }

    fn decode(&mut self, request: &DecodeRequest<'_>) -> Result<Vec<Record>, NoAnswer> {
        let mut records = Reference.decode(request)?;
        self.1(&mut records);
        Ok(records)
    }

    fn encode(&mut self, record: &Record) -> Result<Vec<u8>, NoAnswer> {
        assert!(record.bytes.is_none() && record.values.is_empty());
        Reference.encode(record)
    }
}

fn run(layers: &[Layer], change: impl FnMut(&mut Vec<Record>)) -> Report {
    let mut capabilities = Capabilities::new("changed", &["mks-g"]);
    capabilities.layers = layers.to_vec();
    load(VECTORS).unwrap().run(&mut Changed(capabilities, change))
}

/// The cases that did not pass.
fn exceptions(report: &Report) -> Vec<(&str, Verdict)> {
    let cases = report.cases.iter().filter(|case| case.verdict != Verdict::Passed);
    cases.map(|case| (case.id.as_str(), case.verdict)).collect()
}

#[test]
fn a_wrong_field_fails_with_a_readable_difference() {
    let report = run(&[Layer::Frame], |records| _ = records[0].frame.set("address", 2));
    assert!(!report.passed());
    insta::assert_snapshot!(report, @r"
    failed: mine/query:decode
      clause    Bench 3, run 1
      input     40 40 40 30 30 31 46 3F 3B 39 31
      expected  frame.address: 1
      found     frame.address: 2

    changed: 4 passed, 1 failed
    ");
}

#[test]
fn accepting_a_bad_frame_fails_and_any_rejection_passes() {
    let lenient = run(&[Layer::Frame], |records| records[0].kind = Kind::Frame);
    assert_eq!(exceptions(&lenient), [("mine/bad-sum:decode", Verdict::Failed)]);
    let terse = |records: &mut Vec<Record>| records.retain(|record| record.kind == Kind::Frame);
    assert!(run(&[Layer::Frame], terse).passed());
    assert!(!run(&[Layer::Frame, Layer::Diagnostics], terse).passed());
}

#[test]
fn a_crash_is_no_rejection() {
    let report = run(&[Layer::Frame], |records| assert!(records[0].error.is_none(), "boom"));
    assert_eq!(exceptions(&report), [("mine/bad-sum:decode", Verdict::Crashed)]);
    assert!(report.to_string().contains("panicked: boom"));
}

#[test]
fn values_count_if_declared_and_assumptions_fail_nobody() {
    let wrong = |records: &mut Vec<Record>| {
        records[0].values.iter_mut().for_each(|flow| flow.value = 90.0001.into())
    };
    assert_eq!(exceptions(&run(&[Layer::Frame], wrong)), []);
    let mut report = run(&[Layer::Frame, Layer::Values], wrong);
    assert_eq!(
        (report.passed(), exceptions(&report)),
        (true, vec![("mine/flow:decode", Verdict::Differs)])
    );
    report.enforce_assumptions();
    assert!(!report.passed());
}

#[test]
fn only_declared_directions_are_asked_and_an_idle_run_fails() {
    let mut driver = Capabilities::new("driver", &["mks-g"]);
    (driver.decode, driver.encode) = (vec![Direction::Device], vec![Direction::Host]);
    let report = load(VECTORS).unwrap().run(&mut Changed(driver, |_: &mut _| ()));
    let unsupported =
        [("mine/query:decode", Verdict::Unsupported), ("mine/flow:encode", Verdict::Unsupported)];
    assert_eq!((report.passed(), exceptions(&report)), (true, unsupported.to_vec()));

    let report = load(VECTORS)
        .unwrap()
        .run(&mut Changed(Capabilities::new("other", &["uii485"]), |_: &mut _| ()));
    assert!(!report.passed() && report.to_string().contains("nothing was checked"));
}

#[test]
fn known_failures_excuse_only_what_still_fails() {
    let apply = |list: &str| {
        let mut report = run(&[Layer::Frame], |records| records[0].kind = Kind::Frame);
        with_file(list, |path| KnownFailures::read(path))
            .unwrap()
            .apply(&load(VECTORS).unwrap(), &mut report);
        report
    };
    let listed = "Our driver\r\n\r\n# why\r\nmine/bad-sum:decode  no checksum yet\r\n";
    assert!(apply(listed).passed());
    for stale in ["mine/query:decode", "mine/gone:decode", "mine/bad-sum:encode"] {
        let report = apply(&format!("{listed}{stale} old"));
        assert!(
            !report.passed() && exceptions(&report).contains(&(stale, Verdict::Stale)),
            "{report}"
        );
    }
}

#[test]
fn a_malformed_known_failure_gets_its_line() {
    for (list, cause) in [
        ("\nmine/query:decode", ":2: mine/query:decode needs a reason"),
        ("mine/query because", ":1: \"mine/query\" is no case"),
        ("a:decode x\na:decode y", ":2: a:decode is listed twice"),
    ] {
        let error = with_file(list, |path| KnownFailures::read(path)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_vector_file_reads_the_same_however_it_was_saved() {
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let commented = VECTORS.replace("[\n", "[ // mine\n\n/* two\nlines */\n# three\n");
    let files = [
        format!("\u{FEFF}{}", VECTORS.replace('\n', "\r\n")).into_bytes(),
        format!("Bench 3, \"Monday\"\r\r{}", commented.replace('\n', "\r")).into_bytes(),
        VECTORS.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        utf16(u16::to_le_bytes, &format!("\u{FEFF}{VECTORS}")),
        utf16(u16::to_be_bytes, VECTORS),
    ];
    for file in files {
        assert_eq!(format!("{:?}", load(file)), format!("{:?}", load(VECTORS)));
    }
}

#[test]
fn a_malformed_vector_file_gets_its_path_line_and_cause() {
    let damages = [
        ("\"run 3\",", "\"run 3\""),
        ("\"derived\"", "\"guessed\""),
        ("\"before\"", "\"befor\""),
        ("\"text\": \"@@@000ACK;5B\"", "\"bytes\": \"4G\""),
        ("\"version\": 1", "\"version\": 2, \"new\": 0"),
        ("mks-g", "mks-h"),
        (", \"why\": \"A guess.\"", ""),
        ("{\"kind\": \"invalid\", \"error\": {\"code\": \"checksum\"}}", ""),
        ("mine/flow", "mine/query"),
        (VECTORS, ""),
    ];
    let errors = damages.map(|(good, bad)| load(VECTORS.replace(good, bad)).unwrap_err());
    let causes = errors.each_ref().map(|error| error.split("; there are").next().unwrap());
    insta::assert_snapshot!(causes.join("\n"));
    assert!(load(vec![b' '; (16 << 20) + 1]).unwrap_err().contains("limit of 16 MiB"));
}
