//! The instrument's end, on the same links.

use core::time::Duration;

use codec_core::{Exchange, Step};
use codec_devicenet::{CanFrame, Device, Exchange as _};

use crate::{Blocking, Error, Instant, after, can::CanLink, finish, link::Link, wire::Wire};

/// Room for the longest frame of Modbus TCP, where half a reply would run into the next one.
const OUTBOX: usize = 260;

/// Runs any codec's `Device` on a link.
///
/// ```
/// use core::time::Duration;
///
/// use gaswire_driver::{Blocking, Error, Server, gauge::*, link::Link};
///
/// fn firmware(uart: impl Link + Blocking, sensor: impl Fn() -> Decimal) -> Result<(), Error> {
///     let mut server = Server::new(Device::new(Address::new(253)?), uart);
///     loop {
///         let Some(device) = server.receive(Duration::from_millis(10))? else { continue };
///         let reply = match device.request() {
///             Ok(request) if request.function() == "PR1" => Reply::new(Value::Number(sensor()))?,
///             _ => Reply::refused(Some(160)),
///         };
///         device.respond(&reply)?;
///     }
/// }
/// ```
#[derive(Debug)]
pub struct Server<D, L> {
    device: D,
    wire: Wire<L, [u8; OUTBOX]>,
}

impl<D: Exchange, L: Link> Server<D, L>
where
    Error: From<D::Error>,
{
    /// A server that has heard nothing yet.
    pub fn new(device: D, link: L) -> Self {
        Self { device, wire: Wire::new(link, [0; OUTBOX]) }
    }

    /// Sends the answer to the last request, and waits up to `timeout` for the next one. Gives the
    /// device if a request has come: read its `request`, call its `respond`, and call this again.
    pub fn receive(&mut self, timeout: Duration) -> Result<Option<&mut D>, Error>
    where
        L: Blocking,
    {
        finish(self.receive_async(timeout))
    }

    /// [`Server::receive`], on any link.
    pub async fn receive_async(&mut self, timeout: Duration) -> Result<Option<&mut D>, Error> {
        self.wire.finish_sending().await?;
        let limit = after(self.wire.link.now(), timeout);
        Ok(self.wire.run(&mut self.device, limit, Error::from).await?.then_some(&mut self.device))
    }
}

/// Runs a DeviceNet [`Device`] on a CAN link. It is used like a [`Server`].
#[derive(Debug)]
pub struct CanServer<C> {
    device: Device,
    link: C,
    unread: Option<CanFrame>,
}

impl<C: CanLink> CanServer<C> {
    /// A server that has yet to claim its MAC ID.
    pub fn new(device: Device, link: C) -> Self {
        Self { device, link, unread: None }
    }

    /// Sends the answer to the last request, and waits up to `timeout` for the device to have
    /// something new: a request, a poll, or the end of a connection.
    pub fn receive(&mut self, timeout: Duration) -> Result<Option<&mut Device>, Error>
    where
        C: Blocking,
    {
        finish(self.receive_async(timeout))
    }

    /// [`CanServer::receive`], on any link.
    pub async fn receive_async(&mut self, timeout: Duration) -> Result<Option<&mut Device>, Error> {
        let (mut deadline, limit) = (Instant::ZERO, after(self.link.now(), timeout));
        loop {
            if self.unread.is_none() {
                self.unread = self.link.receive(deadline).await?;
            }
            let (now, mut input) = (self.link.now(), self.unread.as_slice());
            let step = self.device.poll(now, &mut input);
            self.unread = input.first().copied();
            deadline = match step? {
                Step::Send(frame) => self.link.send(frame).await.map(|()| Instant::ZERO)?,
                Step::Wait(_) if now >= limit => return Ok(None),
                Step::Wait(until) => until.min(limit),
                Step::Done => return Ok(Some(&mut self.device)),
            };
        }
    }
}
