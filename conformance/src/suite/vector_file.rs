//! Reads files of vectors, built in or the user's.

use std::{fs, path::Path};

use anyhow::{Context, Result, anyhow, ensure};
use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

use super::Vector;
use crate::{
    dissect::{Device, Medium},
    protocols,
    record::traffic::Traffic,
    text_file,
};

pub(crate) static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/vectors");

/// Symbolic links can make a folder contain itself.
const DEEPEST: usize = 16;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct VectorFile {
    #[serde(rename = "$schema", default, skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    pub version: u32,
    pub protocol: String,
    /// The published title of the manual.
    pub source: String,
    pub vectors: Vec<Vector>,
}

impl VectorFile {
    pub const VERSION: u32 = 1;
}

/// Only the version, which must be read first: a newer file may have any other shape.
#[derive(Deserialize)]
#[serde(expecting = "an object with `version`, `protocol`, `source` and `vectors`")]
struct Versioned {
    version: u32,
}

pub(super) fn built_in() -> Result<Vec<Vector>> {
    let mut vectors = Vec::new();
    for file in BUILT_IN.dirs().flat_map(Dir::files) {
        vectors.extend(parse(file.path(), &String::from_utf8_lossy(file.contents()))?);
    }
    Ok(vectors)
}

/// The vectors of one file, or of every JSON file below a folder.
pub(super) fn load(path: &Path, depth: usize) -> Result<Vec<Vector>> {
    if !path.is_dir() {
        return parse(path, &text_file::read(path)?);
    }
    ensure!(depth < DEEPEST, "{} is more than {DEEPEST} folders deep", path.display());
    let entries =
        fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<_> = entries.with_context(|| format!("cannot read {}", path.display()))?;
    entries.sort();
    let mut vectors = Vec::new();
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let holds_vectors = entry.is_dir() || name.ends_with(".json") && name != "schema.json";
        if holds_vectors && !name.starts_with('.') {
            vectors.extend(load(&entry, depth + 1)?);
        }
    }
    Ok(vectors)
}

fn parse(path: &Path, text: &str) -> Result<Vec<Vector>> {
    let located = |line: usize, cause: String| anyhow!("{}:{line}: {cause}", path.display());
    let line_of = |needle: &str| {
        text.lines().position(|line| line.contains(&format!("\"{needle}\""))).unwrap_or(0) + 1
    };
    let malformed = |error: serde_json::Error| {
        let place = format!(" at line {} column {}", error.line(), error.column());
        located(error.line().max(1), error.to_string().replace(&place, ""))
    };

    let json = plain_json(text)
        .map_err(|_| located(text.lines().count(), "a string or comment never ends".into()))?;
    let Versioned { version } = serde_json::from_str(&json).map_err(malformed)?;
    if version != VectorFile::VERSION {
        let cause = format!("this gaswire reads version {}, not {version}", VectorFile::VERSION);
        return Err(located(line_of("version"), cause));
    }
    let mut file: VectorFile = serde_json::from_str(&json).map_err(malformed)?;
    let protocol = protocols::find(&file.protocol)
        .map_err(|error| located(line_of("protocol"), error.to_string()))?;
    for vector in &mut file.vectors {
        vector.protocol = protocol.name;
        if vector.source.is_empty() {
            vector.source.clone_from(&file.source);
        }
        let checked = vector.validate().and_then(|()| {
            let devices: Result<Vec<Device>> =
                vector.devices.iter().map(|name| name.parse()).collect();
            protocol.decoder(&devices?)?;
            let fits =
                |traffic: &Traffic| traffic.can_id.is_some() == (protocol.medium == Medium::Can);
            ensure!(
                vector.before.iter().chain([&vector.input]).all(fits),
                "`can_id` goes with {}, and only with it",
                can_protocols().join(" or ")
            );
            Ok(())
        });
        checked
            .map_err(|error| located(line_of(&vector.id), format!("{}: {error:#}", vector.id)))?;
    }
    Ok(file.vectors)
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

fn can_protocols() -> Vec<&'static str> {
    let on_can = protocols::PROTOCOLS.iter().filter(|protocol| protocol.medium == Medium::Can);
    on_can.map(|protocol| protocol.name).collect()
}
