use gaswire_conformance::properties::protocol_names;

use crate::command::gaswire;

#[test]
fn every_example_in_the_help_encodes_to_clean_frames() {
    for protocol in protocol_names() {
        let help = gaswire(&format!("encode -p {protocol}"), "");
        assert_eq!(help.status, 2);
        let examples: Vec<_> =
            help.stderr.lines().filter_map(|line| line.strip_prefix("  gaswire ")).collect();
        assert!(!examples.is_empty(), "{protocol} has no example");
        for example in examples {
            let encoded = gaswire(example, "");
            assert_eq!(encoded.status, 0, "{example}: {}", encoded.stderr);
            let decode = format!("decode -p {protocol} --input hex --from host --format json");
            let records = gaswire(&decode, &encoded.stdout).records();
            assert_eq!(records.len(), encoded.stdout.lines().count(), "{example}: {records:?}");
            assert!(
                records.iter().all(|record| record["kind"] == "frame"),
                "{example}: {records:?}"
            );
        }
    }
}

#[test]
fn a_bad_record_is_named_with_its_line_and_key() {
    let records = r#"{"frame":{"address":1,"function":"F","action":"query"}}

{"frame":{"address":300,"function":"F","action":"query"}}"#;
    let output = gaswire("encode -p mks-g --json", records);
    assert_eq!((output.status, output.stdout.as_str()), (2, "40 40 40 30 30 31 46 3F 3B 39 31\n"));
    assert_eq!(
        output.stderr,
        "gaswire: line 3: `address` must be a whole number in range, not 300\n"
    );
}

#[test]
fn records_may_be_utf16_and_have_a_point_in_whole_numbers() {
    let record =
        |address| format!(r#"{{"frame":{{"address":{address},"function":"F","action":"query"}}}}"#);
    let text = format!("\u{FEFF}{}\r\n{}\r\n", record("1.0"), record("1.5"));
    let output = gaswire(
        "encode -p mks-g --json",
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_eq!((output.status, output.stdout.as_str()), (2, "40 40 40 30 30 31 46 3F 3B 39 31\n"));
    assert!(
        output.stderr.contains("line 2: `address` must be a whole number"),
        "{}",
        output.stderr
    );
}

#[test]
fn records_may_be_indented_or_in_an_array() {
    let indented = |name| format!("{{\n  \"frame\": {{\n    \"control\": \"{name}\"\n  }}\n}}");
    let (ack, nak) = (indented("ACK"), indented("NAK"));
    let noted = r#"{"notes":["a \"}\" \\"],"frame":{"control":"ACK"}}"#;
    for json in
        [format!("{ack}\n{nak}\n"), format!("[\n{ack},\n{nak}\n]\n"), format!("[{noted}][{nak}]")]
    {
        let output = gaswire("encode -p uii485 --json", &json);
        assert_eq!((output.status, &*output.stdout), (0, "06\n16\n"), "{json}{}", output.stderr);
    }
    for (json, message) in [
        (format!("[{ack},\n{}]", indented("MAYBE")), "line 6: "),
        (format!("[{ack}"), "line 5: the array has no end"),
        (format!("{ack}\n12\n"), "line 6: expected a record"),
        (format!("{ack}\n{{\"frame\":"), "line 6: EOF"),
    ] {
        let output = gaswire("encode -p uii485 --json", &json);
        assert_eq!((output.status, &*output.stdout), (2, "06\n"));
        assert!(output.stderr.contains(message), "{}", output.stderr);
    }
}

#[test]
fn a_record_of_a_later_version_is_refused() {
    let record = |version| format!(r#"{{"version":{version},"frame":{{"control":"ACK"}}}}"#);
    assert_eq!(gaswire("encode -p uii485 --json", record(1)).stdout, "06\n");
    let later = gaswire("encode -p uii485 --json", record(2));
    assert!(later.status == 2 && later.stderr.contains("version 1, not 2"), "{}", later.stderr);
}
