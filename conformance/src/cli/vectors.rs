//! `gaswire vectors`

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, ensure};
use include_dir::Dir;

use super::Status;
use crate::suite::BUILT_IN;

/// Export the built-in vectors, or make your own from a capture
#[derive(clap::Subcommand)]
pub enum Command {
    /// Write the built-in vectors and their schema into a folder
    #[command(after_help = "Example:\n  gaswire vectors export vectors")]
    Export {
        /// The folder. A file in it that you have changed is never overwritten
        dir: PathBuf,
    },
}

impl Command {
    pub fn run(self) -> Result<Status> {
        match self {
            Self::Export { dir } => export(&dir)?,
        }
        Ok(Status::Fine)
    }
}

fn export(dir: &std::path::Path) -> Result<()> {
    for file in BUILT_IN.files().chain(BUILT_IN.dirs().flat_map(Dir::files)) {
        let path = dir.join(file.path());
        let differs = fs::read(&path).is_ok_and(|existing| existing != file.contents());
        ensure!(
            !differs,
            "{} exists with other contents; export into a new folder",
            path.display()
        );
    }
    fs::create_dir_all(dir)
        .and_then(|()| BUILT_IN.extract(dir))
        .with_context(|| format!("cannot write to {}", dir.display()))
}
