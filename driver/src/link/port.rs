//! A serial port or TCP connection that blocks.

use std::{
    fmt, format,
    io::{self, ErrorKind, Read, Write},
    net::{TcpStream, ToSocketAddrs},
    sync::LazyLock,
    time::{self, Duration},
};

use super::{Link, unless_ended};
use crate::{Blocking, Error, Instant};

/// How long connecting or writing may take.
pub const PATIENCE: Duration = Duration::from_secs(5);

/// The present, on the one clock of all blocking links.
pub fn now() -> Instant {
    static START: LazyLock<time::Instant> = LazyLock::new(time::Instant::now);
    crate::after(Instant::ZERO, START.elapsed())
}

pub(crate) fn explained(what: &str, cause: io::Error) -> Error {
    io::Error::new(cause.kind(), format!("{what}: {cause}")).into()
}

/// A serial port or TCP connection that blocks.
pub struct Port {
    stream: Stream,
    baud: Option<u32>,
}

enum Stream {
    #[cfg(feature = "serial")]
    Serial(std::boxed::Box<dyn serialport::SerialPort>),
    Tcp(TcpStream),
}

impl Port {
    /// Opens a serial port, such as `/dev/ttyUSB0` or `COM3`.
    #[cfg(feature = "serial")]
    pub fn serial(path: &str, serial: super::Serial) -> Result<Self, Error> {
        let port = serial.open(path, serialport::SerialPortBuilder::open)?;
        Ok(Self { stream: Stream::Serial(port), baud: Some(serial.baud) })
    }

    /// Connects to `HOST:PORT`.
    pub fn tcp(address: &str) -> Result<Self, Error> {
        let unknown = |cause| explained(&format!("{address:?} is not a known HOST:PORT"), cause);
        let mut stream = Err(io::Error::new(ErrorKind::NotFound, "it names no host"));
        for socket in address.to_socket_addrs().map_err(unknown)? {
            stream = stream.or_else(|_| TcpStream::connect_timeout(&socket, PATIENCE));
        }
        stream
            .map_err(|cause| explained(&format!("cannot connect to {address}"), cause))?
            .try_into()
    }

    /// Waits up to `timeout`, which may be zero, for input.
    fn read_within(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        match &mut self.stream {
            #[cfg(feature = "serial")]
            Stream::Serial(port) => {
                // Under Wine a read lasts until its buffer is full, so it asks for what is there.
                let waiting = usize::try_from(port.bytes_to_read()?).unwrap_or(usize::MAX);
                if waiting == 0 && timeout.is_zero() {
                    return Err(ErrorKind::TimedOut.into());
                }
                port.set_timeout(timeout.max(Duration::from_millis(1)))?;
                let wanted = waiting.max(1).min(buffer.len());
                port.read(&mut buffer[..wanted])
            }
            // A socket takes a timeout of zero to mean none.
            Stream::Tcp(stream) if timeout.is_zero() => {
                stream.set_nonblocking(true)?;
                let read = stream.read(buffer);
                stream.set_nonblocking(false).and(read)
            }
            Stream::Tcp(stream) => {
                stream.set_read_timeout(Some(timeout))?;
                stream.read(buffer)
            }
        }
    }
}

/// Takes a connection that is already made, such as one that a server has accepted.
impl TryFrom<TcpStream> for Port {
    type Error = Error;

    fn try_from(stream: TcpStream) -> Result<Self, Error> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        Ok(Self { stream: Stream::Tcp(stream), baud: None })
    }
}

impl Link for Port {
    fn now(&self) -> Instant {
        now()
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        loop {
            let timeout = Duration::from(deadline.since(now()));
            match self.read_within(buffer, timeout) {
                Ok(count) => return unless_ended(count),
                Err(error) => match error.kind() {
                    ErrorKind::TimedOut | ErrorKind::WouldBlock if timeout.is_zero() => {
                        return Ok(0);
                    }
                    ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => {}
                    _ => return Err(error.into()),
                },
            }
        }
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        match &mut self.stream {
            #[cfg(feature = "serial")]
            Stream::Serial(port) => {
                port.set_timeout(PATIENCE).map_err(io::Error::from)?;
                port.write_all(bytes)?;
                Ok(bytes.len())
            }
            Stream::Tcp(stream) => loop {
                match stream.write(bytes) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    count => return unless_ended(count?),
                }
            },
        }
    }

    fn baud(&self) -> Option<u32> {
        self.baud
    }
}

impl Blocking for Port {}

impl fmt::Debug for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.stream {
            #[cfg(feature = "serial")]
            Stream::Serial(port) => f.debug_tuple("Port").field(&port.name()).finish(),
            Stream::Tcp(stream) => f.debug_tuple("Port").field(stream).finish(),
        }
    }
}
