//! Input that can be looked at before it is used.

use std::io::{self, Cursor, ErrorKind, Read};

const READ_SIZE: usize = 64 << 10;

pub struct Source<'r> {
    input: &'r mut dyn Read,
    /// What is held is `buffer[start..end]`.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    has_ended: bool,
}

impl<'r> Source<'r> {
    pub fn new(input: &'r mut dyn Read) -> Self {
        Self { input, buffer: Vec::new(), start: 0, end: 0, has_ended: false }
    }

    /// What has been read and not consumed.
    pub fn held(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Reads once, which may wait. False at the end of the input.
    pub fn more(&mut self) -> io::Result<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        self.buffer.resize(self.buffer.len().max(self.end + READ_SIZE), 0);
        while !self.has_ended {
            match self.input.read(&mut self.buffer[self.end..][..READ_SIZE]) {
                Ok(0) => self.has_ended = true,
                Ok(len) => {
                    self.end += len;
                    return Ok(true);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(false)
    }

    /// Waits until `len` bytes are held. False if the input ends first.
    pub fn fill(&mut self, len: usize) -> io::Result<bool> {
        while self.held().len() < len {
            if !self.more()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What is held, and then the rest of the input.
    pub fn into_rest(self) -> impl Read + 'r {
        let limit = if self.has_ended { 0 } else { u64::MAX };
        Cursor::new(self.held().to_vec()).chain(self.input.take(limit))
    }
}
