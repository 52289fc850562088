//! A CAN interface of Linux in the guise of an SLCAN adapter, which is what the engines talk to.

#[cfg(target_os = "linux")]
pub use linux::Bridge;
#[cfg(not(target_os = "linux"))]
pub use other::Bridge;

#[cfg(target_os = "linux")]
mod linux {
    use std::{io, mem};

    use anyhow::Result;
    use codec_core::Instant;
    use gaswire_driver::{
        can::{CanFrame, CanLink, SocketCan},
        finish,
    };

    use crate::{
        link::{Link, lent::io_error},
        slcan::{self, END, Line, Reader},
    };

    pub struct Bridge {
        socket: SocketCan,
        reader: Reader,
        /// What an adapter would say to the commands that were written.
        answers: Vec<u8>,
    }

    impl Bridge {
        pub fn open(interface: &str) -> Result<Self> {
            Ok(Self::on(SocketCan::open(interface)?))
        }

        /// The same socket, for another thread. Neither hears what the other sends.
        pub fn try_clone(&self) -> Result<Self> {
            Ok(Self::on(self.socket.try_clone()?))
        }

        fn on(socket: SocketCan) -> Self {
            Self { socket, reader: Reader::default(), answers: Vec::new() }
        }
    }

    impl Link for Bridge {
        fn now(&self) -> Instant {
            self.socket.now()
        }

        fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
            for &byte in bytes {
                match self.reader.push(byte) {
                    Some(Ok(Line::Frame { can_id, data, .. })) => {
                        let frame = can_id.try_into().ok().map(|id| CanFrame::new(id, &data));
                        if let Some(Ok(frame)) = frame {
                            finish(self.socket.send(frame)).map_err(io_error)?;
                        }
                    }
                    Some(Ok(Line::Control(b'V'))) => self.answers = b"V0101\r".into(),
                    Some(Ok(Line::Control(_))) => self.answers = vec![END],
                    _ => {}
                }
            }
            Ok(())
        }

        fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
            if !self.answers.is_empty() {
                return Ok(mem::take(&mut self.answers));
            }
            let frame = finish(self.socket.receive(deadline)).map_err(io_error)?;
            let line = frame.and_then(|it| slcan::encode(it.id().get().into(), it.data()).ok());
            Ok(line.map(|line| line.to_vec()).unwrap_or_default())
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod other {
    use std::io;

    use anyhow::{Result, bail};
    use codec_core::Instant;

    use crate::link::Link;

    pub enum Bridge {}

    impl Bridge {
        pub fn open(_: &str) -> Result<Self> {
            bail!("only Linux has CAN interfaces: use an SLCAN adapter with --port")
        }

        pub fn try_clone(&self) -> Result<Self> {
            match *self {}
        }
    }

    impl Link for Bridge {
        fn now(&self) -> Instant {
            match *self {}
        }

        fn write(&mut self, _: &[u8]) -> io::Result<()> {
            match *self {}
        }

        fn read(&mut self, _: Instant) -> io::Result<Vec<u8>> {
            match *self {}
        }
    }
}
