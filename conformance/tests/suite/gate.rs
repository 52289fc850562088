//! `gaswire check --driver` with real processes and ports. The scenarios have tests of their own.

use std::{fs, path::Path};

use crate::command::{Output, command, gaswire, run};

/// A driver for the gauge, in the shell. It waits for a reply for as long as that takes.
const GAUGE: &str = r#"
exec 3<>"$GASWIRE_PORT"
echo a banner; echo ready
while read -r call; do
    printf '@%03dPR1?;FF' "$GASWIRE_ADDRESS" >&3
    read -r -d ';' reply <&3; read -r -n 2 sum <&3
    echo "ok ${reply#*ACK}"
done"#;

fn check(folder: &Path, script: &str, arguments: &str) -> Output {
    fs::write(folder.join("shim"), script).unwrap();
    let mut command = command();
    command.current_dir(folder).args(["check", "-p", "mks-gauge", "--driver", "bash shim"]);
    run(command.args(arguments.split_whitespace()), b"")
}

#[track_caller]
fn assert_ends(output: &Output, status: i32, parts: &[&str]) {
    let text = format!("{}{}", output.stdout, output.stderr);
    assert_eq!(output.status, status, "{text}");
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in {text}"));
}

#[test]
fn a_driver_is_served_on_a_terminal_and_on_tcp() {
    let folder = tempfile::tempdir().unwrap();
    let on_tcp = GAUGE.replace("\"$GASWIRE_PORT\"", "/dev/tcp/${GASWIRE_PORT/://}");
    for (script, link) in [(GAUGE, ""), (&on_tcp, "--tcp")] {
        let output = check(folder.path(), script, &format!("--id clean --min-passed 6 {link}"));
        assert_ends(&output, 0, &["6 passed, 0 failed"]);
    }
}

#[test]
fn a_failure_shows_its_calls_and_traffic_and_can_be_listed() {
    let folder = tempfile::tempdir().unwrap();
    let check = |more| check(folder.path(), GAUGE, &format!("--id fault/other-unit {more}"));
    let shown = [
        "failed: mks-gauge/fault/other-unit/read:driver",
        "found     get pressure: ok 7.60E+2",
        "# fault: other-unit",
        "@099ACK7.60E+2;FF",
        "gaswire check -p mks-gauge --driver 'bash shim' --id",
    ];
    assert_ends(&check(""), 1, &shown);
    assert_ends(&check("--format junit"), 1, &["<failure message=\"failed: get pressure"]);

    // The entries of the vectors and of other instruments are left alone.
    let list = folder.path().join("known.txt");
    fs::write(&list, "a/vector:decode ours\nmks-g/clean/read:driver ours\nno/such:driver ours\n")
        .unwrap();
    assert_ends(&check("--known-failures known.txt"), 1, &["stale: no/such:driver", "1 stale"]);
    assert_ends(&check("--write-known-failures known.txt"), 0, &["1 known to fail"]);
    assert_eq!(fs::read_to_string(list).unwrap().lines().count(), 4);
}

#[test]
fn a_hung_driver_is_killed_with_its_children() {
    let folder = tempfile::tempdir().unwrap();
    // Whoever reads the pipe sees its end only once the child has gone.
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
    let script = "exec 4>pipe; sleep 900 & echo ready; wait";
    let output = check(folder.path(), script, "--id clean/read --timeout 2");
    assert_ends(&output, 1, &["timed out: mks-gauge/clean/read:driver", "it hangs"]);
    reader.join().unwrap();
}

#[test]
fn a_command_that_breaks_the_protocol_passes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (script, cause) in [
        ("echo no port >&2; exit 3", "died when `ready` was due: exit status: 3"),
        ("echo ready; cat", "\"get pressure\" is not ok, error or unsupported"),
        ("echo ready; read call", "died when an answer was due"),
        ("echo ready; while read call; do echo unsupported; done", "nothing was checked"),
        ("echo ready; while read call; do echo error; done", "an error on a clean line"),
        ("echo ready; while read call; do echo ok nan; done", "a wrong value"),
    ] {
        assert_ends(&check(folder.path(), script, "--id clean/read"), 1, &[cause, "0 passed"]);
    }
}

#[test]
fn scenarios_can_be_added_and_a_malformed_one_is_located() {
    let folder = tempfile::tempdir().unwrap();
    let page = include_str!("../../scenarios/README.md");
    let documented = page.split("```").nth(1).unwrap().trim_start_matches("json");
    let check = |text: &str| {
        fs::write(folder.path().join("own.json"), text).unwrap();
        check(folder.path(), GAUGE, "--scenarios . --no-built-in")
    };
    assert_ends(&check(documented), 0, &["1 passed"]);
    for (right, wrong, cause) in [
        ("\"split\"", "\"spilt\"", "own.json:7: unknown variant `spilt`"),
        (
            "get pressure",
            "get weather",
            "own.json:5: bench/vented: step 1: \"get weather\" is no call",
        ),
        ("mks-gauge", "mks-g", "no instrument has all of its calls and faults"),
        ("\"version\": 1", "\"version\": 2", "reads version 1, not 2"),
    ] {
        assert_ends(&check(&documented.replace(right, wrong)), 2, &[cause]);
    }
}

#[test]
fn a_call_that_names_no_instrument_is_refused() {
    for (arguments, cause) in [
        ("", "--protocol"),
        ("-p mks-g -p uii485", "give -p once"),
        ("-p devicenet", "give --device alta or dma"),
        ("-p mf1-profibus", "no driver is checked on mf1-profibus"),
    ] {
        assert_ends(&gaswire(&format!("check --driver true {arguments}"), ""), 2, &[cause]);
    }
}

#[test]
fn too_few_passes_fail_a_check_in_every_format() {
    let check = |more| gaswire(&format!("check --id mf1-ascii/request/fixed-length {more}"), "");
    assert_ends(&check("--min-passed 2"), 0, &["2 passed"]);
    let cause = "too few cases passed: 2, and --min-passed is 3";
    assert_ends(&check("--min-passed 3"), 1, &[cause]);
    assert_ends(&check("--min-passed 3 --format json"), 1, &[cause, "\"passed\": false"]);
    assert_ends(&check("--min-passed 3 --format junit"), 1, &[cause, "errors=\"1\""]);
}
