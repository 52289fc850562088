//! The capture as it is read: its start is kept for advice, and a long file shows its progress.

use std::{
    fs::File,
    io::{self, Cursor, ErrorKind, IsTerminal, Read, Write},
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
    /// What was read to find the protocol, and is given out first. Then comes the silence after it.
    ahead: Cursor<Vec<u8>>,
    is_silence_due: bool,
    progress: Option<Progress>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pause {
    Silence,
    End,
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
        Ok(Self {
            reader,
            before_read,
            head: Vec::new(),
            ahead: Cursor::default(),
            is_silence_due: false,
            progress,
        })
    }

    /// Reads once more without using the input up. Returns all that was read so, and any pause.
    pub fn look_ahead(&mut self) -> io::Result<(&[u8], Option<Pause>)> {
        let mut piece = [0; 8 << 10];
        let pause = match self.reader.read(&mut piece) {
            Ok(0) => Some(Pause::End),
            Ok(len) => {
                self.ahead.get_mut().extend(&piece[..len]);
                None
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => Some(Pause::Silence),
            Err(error) if error.kind() == ErrorKind::Interrupted => None,
            Err(error) => return Err(error),
        };
        self.is_silence_due = pause == Some(Pause::Silence);
        Ok((self.ahead.get_ref(), pause))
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
        let count = match self.ahead.read(buffer)? {
            0 if std::mem::take(&mut self.is_silence_due) => {
                return Err(ErrorKind::WouldBlock.into());
            }
            0 => self.reader.read(buffer)?,
            count => count,
        };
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
