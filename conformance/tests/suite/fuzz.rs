//! `gaswire fuzz` with adapters that are shell one-liners, and `gaswire vectors corpus`.

use std::fs;

use tempfile::TempDir;

use crate::command::{Output, command, run};

const GREETS: &str = r#"read l; echo '{"adapter":1,"name":"sh","protocols":["modbus-tcp"],"decode":["host"],"encode":[],"layers":["frame"]}'"#;

/// It supports nothing, and runs `misdeed` on a request to write registers at unit FF.
fn adapter(misdeed: &str) -> String {
    let hit = r#"*'"bytes":"'??\ ??\ 00\ 00\ 00\ ??\ FF\ 10*"#;
    let answer = r#"echo "{\"id\":$n,\"unsupported\":\"no\"}""#;
    format!(
        "{GREETS}; while read l; do n=$((n+1)); case $l in {hit}) {misdeed};; esac; {answer}; done"
    )
}

fn gaswire(dir: &TempDir, words: &str, adapter: &str) -> Output {
    run(command().current_dir(dir).args(words.split(' ')).args(["--adapter", adapter]), b"")
}

#[test]
fn a_death_is_reported_once_and_its_vector_replays() {
    let (dir, adapter) = (TempDir::new().unwrap(), adapter("echo overrun >&2; exit 3"));
    let fuzzed = gaswire(&dir, "fuzz -p modbus-tcp --inputs 1000 --save found", &adapter);
    assert_eq!(fuzzed.status, 1);
    for part in ["00 00 00 00 00 09 FF 10 00 00 00 01 02 00 00\n", "overrun", "0 failed, 1 crashed"]
    {
        assert!(fuzzed.stdout.contains(part), "{}", fuzzed.stdout);
    }
    let replayed = gaswire(&dir, "check --no-built-in --vectors found", &adapter);
    assert_eq!(replayed.stdout.lines().next(), fuzzed.stdout.lines().next());
}

#[test]
fn a_hang_is_a_finding() {
    let dir = TempDir::new().unwrap();
    let mute = format!("{GREETS}; cat >/dev/null; true");
    let fuzzed = gaswire(&dir, "fuzz -p modbus-tcp --inputs 8 --timeout 1 --save found", &mute);
    assert!(fuzzed.status == 1 && fuzzed.stdout.contains("1 timed out"), "{}", fuzzed.stdout);
    assert_eq!(fs::read_dir(dir.path().join("found")).unwrap().count(), 1);
}

#[test]
fn a_run_that_checks_nothing_fails() {
    let dir = TempDir::new().unwrap();
    for (words, adapter, cause) in [
        ("fuzz -p modbus-tcp --inputs 20", &*adapter(":"), "nothing was checked"),
        ("fuzz -p uii485", GREETS, "nothing was checked"),
        ("fuzz -p uii485", "exit 3", "died when a greeting was due"),
    ] {
        let output = gaswire(&dir, words, adapter);
        assert!(output.status == 1 && output.stdout.contains(cause), "{}", output.stdout);
    }
}

#[test]
fn a_corpus_has_seeds_and_a_dictionary_and_overwrites_nothing() {
    let dir = TempDir::new().unwrap();
    let write = || run(command().args(["vectors", "corpus", "-p", "mks-g"]).arg(dir.path()), b"");
    assert_eq!(write().status, 0);
    let (seed, dictionary) =
        (dir.path().join("mks-g-start-one.bin"), dir.path().join("mks-g.dict"));
    assert_eq!(fs::read(&seed).unwrap(), b"@001F?;91");
    assert!(fs::read_to_string(dictionary).unwrap().contains("\n\"ACK\"\n"));
    assert!(fs::read_dir(&dir).unwrap().count() > 300);

    fs::write(&seed, "mine").unwrap();
    assert_eq!(write().status, 2);
    assert_eq!(fs::read(&seed).unwrap(), b"mine");
}
