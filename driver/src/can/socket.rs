//! A CAN interface of Linux.

use std::{
    format,
    io::{self, ErrorKind},
    time::Duration,
};

use socketcan::{CanSocket, Socket};

use super::{CanFrame, CanLink};
use crate::{
    Blocking, Error, Instant,
    link::{PATIENCE, explained, now},
};

/// A CAN interface of Linux that blocks. Its bit rate is set with `ip link`.
#[derive(Debug)]
pub struct SocketCan(CanSocket);

impl SocketCan {
    /// Opens an interface, such as `can0`.
    pub fn open(interface: &str) -> Result<Self, Error> {
        let failed =
            |cause| explained(&format!("cannot open the CAN interface {interface}"), cause);
        let socket = CanSocket::open(interface).map_err(failed)?;
        socket.set_write_timeout(PATIENCE)?;
        Ok(Self(socket))
    }

    /// The same socket, for another thread. Neither hears what the other sends.
    #[doc(hidden)]
    pub fn try_clone(&self) -> Result<Self, Error> {
        Ok(Self(std::os::fd::AsFd::as_fd(&self.0).try_clone_to_owned()?.into()))
    }
}

fn write(socket: &CanSocket, frame: CanFrame) -> io::Result<()> {
    socket.write_frame(&frame.to_embedded::<socketcan::CanFrame>().ok_or(ErrorKind::InvalidInput)?)
}

/// A full queue, which Linux calls a lack of buffer space, means that no node acknowledges.
fn unsent(cause: io::Error) -> Error {
    explained("cannot send on the CAN bus, which must be up and have another node", cause)
}

impl CanLink for SocketCan {
    fn now(&self) -> Instant {
        now()
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        loop {
            // The socket counts whole milliseconds.
            let millis = deadline.since(now()).as_micros().div_ceil(1000);
            match self.0.read_frame_timeout(Duration::from_millis(millis.min(60_000).into())) {
                Ok(frame) => match CanFrame::from_embedded(&frame) {
                    Ok(frame) => return Ok(Some(frame)),
                    Err(_) => continue,
                },
                Err(error) => match error.kind() {
                    ErrorKind::TimedOut | ErrorKind::WouldBlock if millis == 0 => return Ok(None),
                    ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => {}
                    _ => return Err(error.into()),
                },
            }
        }
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        write(&self.0, frame).map_err(unsent)
    }
}

impl Blocking for SocketCan {}

#[cfg(feature = "tokio")]
pub use on_tokio::TokioSocketCan;

#[cfg(feature = "tokio")]
mod on_tokio {
    use tokio::io::{Interest, unix::AsyncFd};

    use super::{CanFrame, CanLink, CanSocket, Error, Instant, Socket, SocketCan, unsent, write};
    use crate::link::tokio::{Clock, patiently};

    /// A CAN interface of Linux, on tokio.
    #[derive(Debug)]
    pub struct TokioSocketCan {
        socket: AsyncFd<CanSocket>,
        clock: Clock,
    }

    impl TokioSocketCan {
        /// Opens an interface, such as `can0`.
        pub fn open(interface: &str) -> Result<Self, Error> {
            let SocketCan(socket) = SocketCan::open(interface)?;
            socket.set_nonblocking(true)?;
            #[allow(deprecated, reason = "it is sound for a socket that owns its descriptor")]
            let socket = AsyncFd::new(socket)?;
            Ok(Self { socket, clock: Clock::start() })
        }
    }

    impl CanLink for TokioSocketCan {
        fn now(&self) -> Instant {
            self.clock.now()
        }

        async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
            loop {
                let read = self.socket.async_io(Interest::READABLE, CanSocket::read_frame);
                let Some(frame) = self.clock.until(deadline, read).await else { return Ok(None) };
                if let Ok(frame) = CanFrame::from_embedded(&frame?) {
                    return Ok(Some(frame));
                }
            }
        }

        async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
            let sent = self.socket.async_io(Interest::WRITABLE, |socket| write(socket, frame));
            patiently(sent).await.map_err(unsent)
        }
    }
}
