//! `gaswire completions` and `gaswire man`

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use clap::CommandFactory;

use super::{Arguments, Status};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(gaswire completions bash)")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self) -> Result<Status> {
        // The generator panics if a write fails, which one to memory does not.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "gaswire", &mut script);
        io::stdout().write_all(&script)?;
        Ok(Status::Fine)
    }
}

/// Print the man page, or write one for every command into a folder
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  gaswire man | man -l -\n  gaswire man ~/.local/share/man/man1"
)]
pub struct Man {
    /// The folder
    dir: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<Status> {
        match self.dir {
            Some(dir) => std::fs::create_dir_all(&dir)
                .and_then(|()| clap_mangen::generate_to(Arguments::command(), &dir))
                .with_context(|| format!("cannot write to {}", dir.display()))?,
            None => clap_mangen::Man::new(Arguments::command()).render(&mut io::stdout())?,
        }
        Ok(Status::Fine)
    }
}
