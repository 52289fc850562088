//! Any stream of tokio.

use std::{format, io};

use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt},
    net::TcpStream,
    time,
};

use super::{Link, PATIENCE, port::explained, unless_ended};
use crate::{Error, Instant};

/// A TCP connection, serial port or other stream of tokio. It needs the runtime's timer.
///
/// ```no_run
/// use gaswire_driver::{AsyncFlowController, Error, GSeries, Line, link::Tokio, protocol::MksG};
///
/// async fn flow() -> Result<f64, Error> {
///     let line = Line::new(MksG, Tokio::tcp("converter:4001").await?);
///     GSeries::new(line, 1).flow_async().await
/// }
/// ```
#[derive(Debug)]
pub struct Tokio<T> {
    stream: T,
    clock: Clock,
    baud: Option<u32>,
}

impl<T> Tokio<T> {
    /// A link on a stream that holds nothing back, as a `BufWriter` would.
    pub fn new(stream: T) -> Self {
        Self { stream, clock: Clock::start(), baud: None }
    }
}

impl Tokio<TcpStream> {
    /// Connects to `HOST:PORT`.
    pub async fn tcp(address: &str) -> Result<Self, Error> {
        let stream = patiently(TcpStream::connect(address))
            .await
            .map_err(|cause| explained(&format!("cannot connect to {address}"), cause))?;
        stream.set_nodelay(true)?;
        Ok(Self::new(stream))
    }
}

#[cfg(feature = "tokio-serial")]
impl Tokio<tokio_serial::SerialStream> {
    /// Opens a serial port, such as `/dev/ttyUSB0` or `COM3`.
    pub fn serial(path: &str, serial: super::Serial) -> Result<Self, Error> {
        let port = serial.open(path, |settings| tokio_serial::SerialStream::open(&settings))?;
        Ok(Self { baud: Some(serial.baud), ..Self::new(port) })
    }
}

impl<T: AsyncRead + AsyncWrite + Unpin> Link for Tokio<T> {
    fn now(&self) -> Instant {
        self.clock.now()
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        match self.clock.until(deadline, self.stream.read(buffer)).await {
            Some(count) => unless_ended(count?),
            None => Ok(0),
        }
    }

    // There is no `flush`, since that of a serial port blocks the thread until the last bit is out.
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        unless_ended(patiently(self.stream.write(bytes)).await?)
    }

    fn baud(&self) -> Option<u32> {
        self.baud
    }
}

pub(crate) async fn patiently<T>(work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    time::timeout(PATIENCE, work).await?
}

/// The runtime's clock, which a test can pause.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock(time::Instant);

impl Clock {
    pub fn start() -> Self {
        Self(time::Instant::now())
    }

    pub fn now(self) -> Instant {
        crate::after(Instant::ZERO, self.0.elapsed())
    }

    /// What `input` gives, unless `deadline` comes first.
    pub async fn until<T>(self, deadline: Instant, input: impl Future<Output = T>) -> Option<T> {
        let mut input = core::pin::pin!(input);
        while self.now() < deadline {
            let left = deadline.since(self.now()).into();
            if let Ok(input) = time::timeout(left, &mut input).await {
                return Some(input);
            }
        }
        // Input that has arrived is seen only once the runtime has looked, and an old reply that
        // went unseen could pass for the next one.
        tokio::task::yield_now().await;
        let once = core::future::poll_fn(|context| input.as_mut().poll(context).into());
        match tokio::task::unconstrained(once).await {
            core::task::Poll::Ready(input) => Some(input),
            core::task::Poll::Pending => None,
        }
    }
}
