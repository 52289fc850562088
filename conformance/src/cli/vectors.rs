//! `gaswire vectors`

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use include_dir::Dir;

use super::{Sender, Status, protocol_parser};
use crate::{
    capture::{self, Form},
    fuzz::corpus,
    protocols::Protocol,
    record::traffic::Traffic,
    suite::{BUILT_IN, Recording, Vector, VectorFile},
};

/// Export the built-in vectors or a fuzzer's corpus, or make your own vectors from a capture
#[derive(clap::Subcommand)]
#[command(after_help = "Example:\n  gaswire vectors export vectors")]
pub enum Command {
    /// Write the built-in vectors and their schema into a folder
    #[command(after_help = "Example:\n  gaswire vectors export vectors")]
    Export {
        /// The folder. A file in it that you have changed is never overwritten
        dir: PathBuf,
    },
    Record(Record),
    /// Write seed files and a dictionary for libFuzzer or AFL++
    #[command(
        after_help = "Example:\n  gaswire vectors corpus -p mks-g seeds\n  ./target -dict=seeds/mks-g.dict seeds"
    )]
    Corpus {
        /// The protocol
        #[arg(short, long, value_parser = protocol_parser())]
        protocol: &'static Protocol,
        /// The folder. A file in it that you have changed is never overwritten
        dir: PathBuf,
    },
}

/// Print a capture as a vector file that expects what gaswire reads in it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  gaswire vectors record -p mks-g bench.log > vectors/bench.json"
)]
pub struct Record {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// The capture
    file: PathBuf,
    /// The capture's form
    #[arg(long, value_enum, default_value_t)]
    input: Form,
    /// An instrument that is there, with its factory defaults
    #[arg(long, value_name = "NAME[@ADDRESS]")]
    device: Vec<String>,
    /// Who sent the traffic, where the capture does not say
    #[arg(long, value_enum)]
    from: Option<Sender>,
    /// What the ids start with; without it, the file's name
    #[arg(long)]
    name: Option<String>,
}

impl Record {
    fn run(self) -> Result<()> {
        const LARGEST: usize = 1 << 20;
        let (mut chunks, mut size) = (Vec::new(), 0);
        capture::chunks(&self.file, self.input, self.protocol, &mut |chunk| {
            size += chunk.data.len() + 1;
            if size <= LARGEST {
                let from = chunk.from.or(self.from.map(Into::into));
                chunks.push(Traffic { from, can_id: chunk.can_id, bytes: chunk.data.to_vec() });
            }
        })?;
        ensure!(size <= LARGEST, "the capture is too long; cut it to the frames that matter");

        let file = self.file.file_name().unwrap_or_default().to_string_lossy();
        let name = self.name.as_deref().unwrap_or(file.split('.').next().unwrap_or_default());
        let name = name.replace(|c: char| !Vector::may_have_in_id(c), "-");
        let recording =
            Recording { protocol: self.protocol.name, devices: &self.device, name: &name };
        let vectors = recording.vectors(&chunks)?;
        let source =
            format!("The capture {file}, as gaswire {} reads it", env!("CARGO_PKG_VERSION"));
        let file = VectorFile {
            schema: None,
            version: VectorFile::VERSION,
            protocol: self.protocol.name.into(),
            source,
            vectors,
        };
        Ok(writeln!(io::stdout(), "{}", serde_json::to_string_pretty(&file)?)?)
    }
}

impl Command {
    pub fn run(self) -> Result<Status> {
        match self {
            Self::Export { dir } => {
                let files = BUILT_IN.files().chain(BUILT_IN.dirs().flat_map(Dir::files));
                export(&dir, &Vec::from_iter(files.map(|file| (file.path(), file.contents()))))?;
            }
            Self::Corpus { protocol, dir } => export(&dir, &corpus::files(protocol)?)?,
            Self::Record(record) => record.run()?,
        }
        Ok(Status::Fine)
    }
}

fn export(dir: &Path, files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    let files = || files.iter().map(|(name, contents)| (dir.join(name), contents.as_ref()));
    for (path, contents) in files() {
        let differs = fs::read(&path).is_ok_and(|existing| existing != contents);
        ensure!(
            !differs,
            "{} exists with other contents; export into a new folder",
            path.display()
        );
    }
    let write = |(path, contents): (PathBuf, _)| {
        fs::create_dir_all(path.parent().unwrap_or(dir)).and_then(|()| fs::write(&path, contents))
    };
    files().try_for_each(write).with_context(|| format!("cannot write to {}", dir.display()))
}
