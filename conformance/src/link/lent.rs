//! A [`Link`] of this crate, lent to the driver.

use std::io;

use codec_core::Instant;
use gaswire_driver::Error;

use super::Link;

pub(super) struct Lent<'a, L: ?Sized> {
    /// Without it, only what is unread can be read.
    pub link: Option<&'a mut L>,
    pub unread: &'a mut Vec<u8>,
}

impl<L: Link + ?Sized> gaswire_driver::link::Link for Lent<'_, L> {
    fn now(&self) -> Instant {
        self.link.as_deref().map_or(Instant::ZERO, L::now)
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        if let Some(link) = self.link.as_mut().filter(|_| self.unread.is_empty()) {
            *self.unread = link.read(deadline)?;
        }
        Ok(read_into(buffer, self.unread))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.link.as_mut().ok_or(Error::Link("there is no link"))?.write(bytes)?;
        Ok(bytes.len())
    }
}

/// Moves as much of `unread` to `buffer` as fits, and says how much.
pub fn read_into(buffer: &mut [u8], unread: &mut Vec<u8>) -> usize {
    let len = buffer.len().min(unread.len());
    buffer[..len].copy_from_slice(unread.drain(..len).as_slice());
    len
}

pub(super) fn io_error(error: Error) -> io::Error {
    match error {
        Error::Io(error) => error,
        other => io::Error::other(other),
    }
}
