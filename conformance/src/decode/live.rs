//! A pipe or a port, which tells when it falls silent.

use std::{
    io::{self, Cursor, ErrorKind, Read},
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

/// Far longer than any gap inside a frame, and short enough not to be noticed.
const SILENCE: Duration = Duration::from_millis(300);

/// Fails with `WouldBlock` once for each silence.
pub struct Live {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: Cursor<Vec<u8>>,
    is_silent: bool,
}

impl Live {
    pub fn new(mut input: impl Read + Send + 'static) -> Self {
        let (sender, pieces) = mpsc::sync_channel(2);
        thread::spawn(move || {
            let mut buffer = vec![0; 64 << 10];
            loop {
                let piece = match input.read(&mut buffer) {
                    Ok(0) => return,
                    // Another program may have left the pipe in non-blocking mode.
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {
                        thread::sleep(Duration::from_millis(5));
                        continue;
                    }
                    result => result.map(|len| buffer[..len].to_vec()),
                };
                if sender.send(piece).is_err() {
                    return;
                }
            }
        });
        Self { pieces, piece: Cursor::default(), is_silent: true }
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            let patience = if self.is_silent { Duration::MAX } else { SILENCE };
            let received = self.pieces.recv_timeout(patience);
            self.is_silent = received.is_err();
            self.piece = match received {
                Ok(piece) => Cursor::new(piece?),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            };
        }
        self.piece.read(buffer)
    }
}
