//! `gaswire check` with adapters that are shell one-liners.

use std::fs;

use tempfile::TempDir;

use crate::{
    command::{Output, command, run},
    gating::VECTORS,
};

const GREETS: &str = r#"read l; echo '{"adapter":1,"name":"a<b>","protocols":["mks-g"],"decode":["host","device"],"encode":[],"layers":["frame"]}'"#;
/// Finds no frame in anything.
const REJECTS: &str = r#"n=0; while read l; do echo "$l" >> asked; n=$((n+1)); echo "{\"id\":$n,\"records\":[]}"; done"#;

fn bench() -> TempDir {
    let dir = TempDir::new().unwrap();
    fs::write(dir.path().join("mine.json"), VECTORS).unwrap();
    fs::write(dir.path().join("rejects"), format!("{GREETS}; {REJECTS}")).unwrap();
    dir
}

fn check(dir: &TempDir, adapter: &str, more: &str) -> Output {
    let mut check = command();
    check.current_dir(dir).args([
        "check",
        "--vectors",
        "mine.json",
        "--no-built-in",
        "--adapter",
        adapter,
    ]);
    run(check.args(more.split_whitespace()), b"")
}

#[test]
fn reports_come_as_text_json_and_junit() {
    let dir = bench();
    for format in ["text", "json", "junit"] {
        let output = check(&dir, "sh rejects", &format!("--format {format}"));
        assert_eq!(output.status, 1);
        insta::assert_snapshot!(format, output.stdout);
    }
}

#[test]
fn the_adapter_is_told_neither_the_answer_nor_the_vectors_name() {
    let dir = bench();
    check(&dir, "sh rejects", "--id *bad-sum:decode");
    let asked = r#"{"id":1,"decode":{"protocol":"mks-g","devices":[],"before":[],"input":{"from":"device","bytes":"40 40 40 30 30 30 41 43 4B 3B 35 42"}}}"#;
    assert_eq!(fs::read_to_string(dir.path().join("asked")).unwrap().trim(), asked);
}

#[test]
fn an_id_that_matches_nothing_is_named() {
    let output = check(&bench(), "sh rejects", "--id mine/bad-sum --id mine/bad-smu");
    assert_eq!(output.status, 0);
    assert!(output.stderr.contains("--id mine/bad-smu matches nothing"), "{}", output.stderr);
    assert!(!output.stderr.contains("bad-sum"), "{}", output.stderr);
}

#[test]
fn filters_choose_the_cases() {
    let dir = bench();
    for (filter, status, totals) in [
        ("--id mine/bad-sum", 0, ": 1 passed, 0 failed\n"),
        ("--id mine/query:decode", 1, ": 0 passed, 1 failed\n"),
        (
            "--id mine --provenance derived,assumed",
            0,
            ": 1 passed, 0 failed, 1 unlike our assumption, 1 unsupported\n",
        ),
        ("--id nothing", 1, "nothing was checked\na<b>: 0 passed, 0 failed\n"),
    ] {
        let output = check(&dir, "sh rejects", filter);
        assert!(
            output.status == status && output.stdout.ends_with(totals),
            "{filter}: {}",
            output.stdout
        );
    }
}

#[test]
fn a_misbehaving_adapter_ends_the_run_with_the_cause() {
    let answers = |line: &str| format!("{GREETS}; while read l; do echo '{line}'; done");
    let adapters = [
        (
            "echo no licence >&2; exit 3".into(),
            "died when a greeting was due: exit status: 3; its standard error ends:\nno licence",
        ),
        (format!("{GREETS}; read l; kill -9 $$"), "crashed: mine/query:decode"),
        ("cat".into(), "parrots its input"),
        (format!("{GREETS}; cat"), "parrots its input"),
        ("yes".into(), "sent what is not a greeting"),
        ("cat /dev/zero".into(), "floods its output"),
        (r#"echo '{"adapter":2}'"#.into(), "speaks version 2"),
        (GREETS.replace("mks-g", "mks-h"), "no protocol is called \"mks-h\""),
        (answers(r#"{"id":1,"records":[]}"#), "answered request 1 when 2 was due"),
        (answers(r#"{"id":1,"refused":"bad"}"#), "without `records`"),
    ];
    for (adapter, cause) in adapters {
        let output = check(&bench(), &adapter, "");
        assert!(
            output.status == 1 && output.stdout.contains(cause),
            "{adapter}: {}",
            output.stdout
        );
    }
    let mute = check(&bench(), &format!("{GREETS}; sleep 600"), "--timeout 2");
    assert!(
        mute.status == 1 && mute.stdout.ends_with("0 passed, 0 failed, 1 timed out\n"),
        "{}",
        mute.stdout
    );
}

#[test]
fn written_known_failures_gate_the_next_run_and_keep_their_reasons() {
    let dir = bench();
    let list = dir.path().join("known");
    assert_eq!(check(&dir, "sh rejects", "--write-known-failures known").status, 0);
    assert!(
        fs::read_to_string(&list)
            .unwrap()
            .contains("\nmine/query:decode  run 1: records: expected frame")
    );
    assert_eq!(check(&dir, "sh rejects", "--known-failures known").status, 0);

    fs::write(&list, "mine/query:decode mine\nmine/bad-sum:decode mended\nmine/gone:decode gone\n")
        .unwrap();
    assert_eq!(check(&dir, "sh rejects", "--known-failures known").status, 1);
    assert_eq!(check(&dir, "exit 1", "--write-known-failures known").status, 1);
    assert!(
        fs::read_to_string(&list).unwrap().contains("mended"),
        "a broken run must not touch the list"
    );
    check(&dir, "sh rejects", "--write-known-failures known");
    assert!(fs::read_to_string(&list).unwrap().ends_with(".\nmine/query:decode  mine\n"));
}

#[test]
fn exported_vectors_run_as_they_are_and_are_never_overwritten() {
    let dir = bench();
    let gaswire =
        |arguments: &str| run(command().current_dir(&dir).args(arguments.split(' ')), b"");
    assert_eq!(gaswire("vectors export out").status, 0);
    let (built_in, exported) =
        (gaswire("check -p mks-g"), gaswire("check -p mks-g --vectors out --no-built-in"));
    assert_eq!((exported.status, exported.stdout), (0, built_in.stdout));
    fs::write(dir.path().join("out/schema.json"), "mine").unwrap();
    assert_eq!(gaswire("vectors export out").status, 2);
    assert_eq!(gaswire("check --vectors missing").status, 2);
}

#[test]
fn a_recorded_capture_passes_as_vectors_and_keeps_its_context() {
    let dir = bench();
    let gaswire =
        |arguments: &str| run(command().current_dir(&dir).args(arguments.split(' ')), b"");
    fs::write(dir.path().join("bug"), b"@001F?;91\x00@@@000ACK90.00;51@@@000ACK;5B").unwrap();
    fs::write(dir.path().join("bus"), include_bytes!("../../samples/alta.log")).unwrap();
    for (protocol, name) in [("mks-g --input raw", "bug"), ("devicenet", "bus")] {
        let recorded = gaswire(&format!("vectors record -p {protocol} {name}"));
        fs::write(dir.path().join("recorded.json"), &recorded.stdout).unwrap();
        let checked = gaswire("check --vectors recorded.json --no-built-in");
        assert_eq!(
            (recorded.status, checked.status),
            (0, 0),
            "{}{}",
            recorded.stderr,
            checked.stdout
        );
    }
    let file: serde_json::Value =
        serde_json::from_str(&gaswire("vectors record -p mks-g --input raw bug").stdout).unwrap();
    let [request, reply, damaged] = &file["vectors"].as_array().unwrap()[..] else {
        panic!("{file}")
    };
    assert_eq!(reply["canonical"]["bytes"], "40 40 40 30 30 30 41 43 4B 39 30 2E 30 30 3B 35 31");
    assert_eq!((&reply["id"], &reply["before"][0]), (&"bug/2".into(), &request["input"]));
    assert_eq!(reply["expect"][1]["values"][0]["value"], 90.0);
    assert_eq!(damaged["expect"][0]["error"]["code"], "checksum");
}
