//! Reads files of vectors, built in or the user's.

use std::path::Path;

use anyhow::{Result, ensure};
use include_dir::{Dir, include_dir};
use serde::{Deserialize, Serialize};

use super::{
    Vector,
    json_file::{self, JsonFile},
};
use crate::{
    dissect::{Device, Medium},
    protocols,
    record::traffic::Traffic,
    text_file,
};

pub(crate) static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/vectors");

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
pub(super) fn load(path: &Path) -> Result<Vec<Vector>> {
    let mut vectors = Vec::new();
    for path in json_file::below(path, 0)? {
        vectors.extend(parse(&path, &text_file::read(&path)?)?);
    }
    Ok(vectors)
}

fn parse(path: &Path, text: &str) -> Result<Vec<Vector>> {
    let json = JsonFile { path, text };
    json.check_version(json.parse::<Versioned>()?.version, VectorFile::VERSION)?;
    let mut file: VectorFile = json.parse()?;
    let protocol =
        protocols::find(&file.protocol).map_err(|error| json.error_at("protocol", error))?;
    for vector in &mut file.vectors {
        vector.protocol = protocol.name;
        if vector.source.is_empty() {
            vector.source.clone_from(&file.source);
        }
        let checked = vector.validate().and_then(|()| {
            protocol.decoder(&Device::parse_all(&vector.devices)?)?;
            let fits =
                |traffic: &Traffic| traffic.can_id.is_some() == (protocol.medium == Medium::Can);
            ensure!(
                vector.before.iter().chain([&vector.input]).all(fits),
                "`can_id` goes with {}, and only with it",
                can_protocols().join(" or ")
            );
            Ok(())
        });
        checked.map_err(|error| json.error_at(&vector.id, format!("{}: {error:#}", vector.id)))?;
    }
    Ok(file.vectors)
}

fn can_protocols() -> Vec<&'static str> {
    let on_can = protocols::PROTOCOLS.iter().filter(|protocol| protocol.medium == Medium::Can);
    on_can.map(|protocol| protocol.name).collect()
}
