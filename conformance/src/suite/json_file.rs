//! Finds and reads the JSON files that users write: vectors and scenarios.

use std::{
    fmt::Display,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Error, Result, anyhow, ensure};
use serde::de::DeserializeOwned;

/// Symbolic links can make a folder contain itself.
const DEEPEST: usize = 16;

/// The file itself, or every JSON file below a folder.
pub fn below(path: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    ensure!(depth < DEEPEST, "{} is more than {DEEPEST} folders deep", path.display());
    let entries =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<_> = entries.with_context(|| format!("cannot read {}", path.display()))?;
    entries.sort();
    let mut files = Vec::new();
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_wanted = entry.is_dir() || name.ends_with(".json") && name != "schema.json";
        if is_wanted && !name.starts_with('.') {
            files.extend(below(&entry, depth + 1)?);
        }
    }
    Ok(files)
}

/// A file's text, whose errors name its path and line.
#[derive(Clone, Copy)]
pub struct JsonFile<'a> {
    pub path: &'a Path,
    pub text: &'a str,
}

impl JsonFile<'_> {
    pub fn parse<T: DeserializeOwned>(self) -> Result<T> {
        let json = plain_json(self.text)
            .map_err(|_| self.error(self.text.lines().count(), "a string or comment never ends"))?;
        serde_json::from_str(&json).map_err(|error| {
            let place = format!(" at line {} column {}", error.line(), error.column());
            self.error(error.line().max(1), error.to_string().replace(&place, ""))
        })
    }

    pub fn check_version(self, found: u32, known: u32) -> Result<()> {
        let cause = format!("this gaswire reads version {known}, not {found}");
        if found == known { Ok(()) } else { Err(self.error_at("version", cause)) }
    }

    /// An error on the first line that has this key or text.
    pub fn error_at(self, needle: &str, cause: impl Display) -> Error {
        let line = self.text.lines().position(|line| line.contains(&format!("\"{needle}\"")));
        self.error(line.unwrap_or(0) + 1, cause)
    }

    fn error(self, line: usize, cause: impl Display) -> Error {
        anyhow!("{}:{line}: {cause}", self.path.display())
    }
}

/// Blanks a title and comments, and keeps the line numbers.
fn plain_json(text: &str) -> std::io::Result<String> {
    let is_title = |line: &&str| !line.trim_start().starts_with(['{', '"', '/']);
    let title: Vec<_> = text.split_inclusive('\n').take_while(is_title).collect();
    let body = &text[title.iter().map(|line| line.len()).sum()..];
    let json = if body.is_empty() { text.to_owned() } else { "\n".repeat(title.len()) + body };
    let mut plain =
        std::io::read_to_string(json_comments::StripComments::new(format!("{json}\n").as_bytes()))?
            .into_bytes();
    // The stripper also blanks the line ends within a block comment.
    json.bytes().zip(&mut plain).filter(|(was, _)| *was == b'\n').for_each(|(_, is)| *is = b'\n');
    String::from_utf8(plain).map_err(std::io::Error::other)
}
