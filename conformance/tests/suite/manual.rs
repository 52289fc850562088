//! The manual against the real program: what it shows after `$ gaswire`, and its links.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let folders = ["", "docs", "docs/errata"]
        .map(|folder| fs::read_dir(Path::new(ROOT).join(folder)).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension() == Some("md".as_ref()))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

#[test]
fn shown_output_is_what_the_command_prints() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_gaswire")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (page, text) in pages() {
        for block in text.split("```").skip(1).step_by(2).filter(|block| block.contains("gaswire "))
        {
            for session in block.trim_end().split("\n$ ").skip(1) {
                let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
                let mut shell = Command::new("bash");
                shell
                    .args(["-c", command])
                    .current_dir(ROOT)
                    .env("PATH", &path)
                    .env_remove("CLICOLOR_FORCE");
                let output = shell.stdin(Stdio::null()).output().unwrap();
                // What goes to standard error comes last, and a page may leave it out.
                let [stdout, stderr] =
                    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
                let printed =
                    if shown.trim_end() == stdout.trim_end() { stdout } else { stdout + &stderr };
                assert_eq!(shown.trim_end(), printed.trim_end(), "{}: {command}", page.display());
                commands += 1;
            }
        }
    }
    assert!(commands > 5);
}

#[test]
fn every_link_leads_to_a_file() {
    for (page, text) in pages() {
        for link in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.contains("://") || page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn every_page_with_rust_code_is_a_doctest() {
    let doctests = fs::read_to_string(format!("{ROOT}/conformance/manual/lib.rs")).unwrap();
    for (page, _) in pages().filter(|(_, text)| text.contains("```rust")) {
        let name = page.strip_prefix(ROOT).unwrap().display();
        assert!(doctests.contains(&format!("\"../../{name}\"")), "{name}");
    }
}
