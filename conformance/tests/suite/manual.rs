//! The manual against the real program: what it shows after `$ gaswire`, and its links.

use std::{
    fs,
    io::{BufRead, BufReader},
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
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

/// Whether a page that shows `shown` is true to `printed`. A `…` stands for any text.
fn fits(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once('…') else {
        return shown.trim_end() == printed.trim_end();
    };
    printed.strip_prefix(start).is_some_and(|tail| {
        (0..=tail.len()).filter_map(|skipped| tail.get(skipped..)).any(|tail| fits(rest, tail))
    })
}

fn shell(folder: &Path, command: &str) -> Command {
    let binaries = Path::new(env!("CARGO_BIN_EXE_gaswire")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("bash");
    shell.args(["-c", command]).current_dir(folder).stdin(Stdio::null());
    shell.env("PATH", path).env_remove("CLICOLOR_FORCE");
    shell
}

/// A command that the reader ends with Ctrl-C. Dropping it does that.
struct Running(Child);

impl Running {
    /// Starts the command, and waits until it has printed the lines that the page shows.
    fn start(folder: &Path, command: &str, shown: &str) -> Self {
        let mut shell = shell(folder, &format!("exec {command}"));
        let mut running = Self(shell.stdout(Stdio::piped()).spawn().unwrap());
        let mut printed = BufReader::new(running.0.stdout.take().unwrap()).lines();
        for line in shown.lines().take_while(|&line| line != "…") {
            assert_eq!(line, printed.next().expect(command).unwrap(), "{command}");
        }
        // A simulator would stall on a full pipe.
        std::thread::spawn(move || printed.count());
        running
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Follows a page as its reader would, in a new folder, and counts the commands.
fn follow(page: &Path, text: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    symlink(format!("{ROOT}/conformance"), folder.join("conformance")).unwrap();
    let (mut simulators, mut commands) = (Vec::new(), 0);
    for pair in Vec::from_iter(text.split("```")).chunks_exact(2) {
        let (prose, block) = (pair[0], pair[1]);
        if let Some(script) = block.strip_prefix("bash\n") {
            let (_, request) = prose.split_once("Save this").expect("a script needs a name");
            fs::write(folder.join(request.split('`').nth(1).unwrap()), script).unwrap();
        }
        for session in block.trim_end().split("\n$ ").skip(1).filter(|_| block.contains("gaswire "))
        {
            let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
            commands += 1;
            if command.starts_with("gaswire sim ") {
                simulators.push(Running::start(folder, command, shown));
            } else if command.starts_with("gaswire scan ") {
                drop(Running::start(folder, command, shown));
            } else {
                let output = shell(folder, command).output().unwrap();
                let [stdout, stderr] =
                    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
                // What goes to standard error comes last, and a page may leave it out.
                let both = format!("{stdout}{stderr}");
                let page = page.display();
                assert!(fits(shown, &stdout) || fits(shown, &both), "{page}: {command}\n{both}");
            }
            if let Some((_, plot)) = command.split_once("--plot ") {
                assert!(fs::read_to_string(folder.join(plot)).unwrap().contains("<polyline"));
            }
        }
    }
    commands
}

#[test]
fn shown_output_is_what_the_command_prints() {
    assert!(pages().map(|(page, text)| follow(&page, &text)).sum::<usize>() > 15);
}

/// The name by which a link reaches a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&it| it.is_alphanumeric() || it == '-').collect()
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    for (page, text) in pages() {
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            if !heading.is_empty() {
                let target = fs::read_to_string(target).unwrap();
                let mut headings = target.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|it| anchor(it) == heading), "{}: {link}", page.display());
            }
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string(format!("{ROOT}/README.md")).unwrap();
    let (_, table) = readme.split_once("## Manual").unwrap();
    for (page, _) in pages() {
        let name = page.strip_prefix(ROOT).unwrap();
        let link = format!("({})", name.display());
        assert!(!name.starts_with("docs") || table.contains(&link), "{link}");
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
