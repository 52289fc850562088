//! The capture as it is read: its start is kept for advice, and a long file shows its progress.

use std::{
    fs::File,
    io::{self, IsTerminal, Read, Write},
    path::Path,
};

use anyhow::{Context, Result};

use super::live::Live;

const HEAD_LEN: usize = 32 << 10;
/// A file this long takes long enough to want a sign of life.
const LONG: u64 = 1 << 20;

pub struct Input<F> {
    reader: Box<dyn Read>,
    before_read: F,
    head: Vec<u8>,
    progress: Option<Progress>,
}

struct Progress {
    read: u64,
    len: u64,
}

impl<F> Input<F> {
    /// Opens the file, or standard input. If `before_read` fails, so does the read.
    pub fn open(path: Option<&Path>, before_read: F) -> Result<Self> {
        let (reader, len): (Box<dyn Read>, _) = match path {
            Some(path) => {
                let file =
                    File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
                match file.metadata() {
                    Ok(metadata) if metadata.is_file() => (Box::new(file), metadata.len()),
                    _ => (Box::new(Live::new(file)), 0),
                }
            }
            None => (Box::new(Live::new(io::stdin())), 0),
        };
        // Records that scroll by are progress enough.
        let is_shown = len >= LONG && io::stderr().is_terminal() && !io::stdout().is_terminal();
        let progress = is_shown.then_some(Progress { read: 0, len });
        Ok(Self { reader, before_read, head: Vec::new(), progress })
    }

    /// Returns the start of the input.
    pub fn close(self) -> Vec<u8> {
        if self.progress.is_some() {
            _ = write!(io::stderr(), "\r{:24}\r", "");
        }
        self.head
    }
}

impl<F: FnMut() -> io::Result<()>> Read for Input<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.before_read)()?;
        let count = self.reader.read(buffer)?;
        self.head.extend(&buffer[..count.min(HEAD_LEN - self.head.len())]);
        if let Some(Progress { read, len }) = &mut self.progress {
            let shown = *read * 100 / *len;
            *read += count as u64;
            if let percent @ ..=100 = *read * 100 / *len {
                if percent > shown {
                    _ = write!(io::stderr(), "\rgaswire: read {percent} %");
                }
            }
        }
        Ok(count)
    }
}
