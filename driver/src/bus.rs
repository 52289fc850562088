//! The master's end of a DeviceNet bus.

use core::time::Duration;

use codec_core::{Step, writer::copy};
use codec_devicenet::{
    CanFrame, Choice, Config, Connection, Device, ErrorKind, Host, Identity, Mac, Request,
    Response,
    exchange::Poller,
    frame::Tolerances,
    message::{Allocation, ConnectionState, Service, Status},
    profile::{Item, ReadWrite, Typed, alta, common},
};

use crate::{
    Blocking, Error, Failure, Fence, Instant, Repeat, after, can::CanLink, finish, line::RETRIES,
};

/// A node drops an explicit connection that is silent for 10 s, so none is relied on for longer
/// than this.
const LEASE: codec_core::Duration = codec_core::Duration::from_millis(5000);
/// A quarter of the watchdog's time, as an ALTA has it from the factory.
const PACKET_RATE_MILLIS: u16 = 2500;
const LONGEST_POLL_INTERVAL_MILLIS: u16 = 100;

/// A CAN link with the DeviceNet nodes on it, of which up to `N` can be polled. Each call names a
/// node by its MAC ID.
///
/// ```no_run
/// # #[cfg(feature = "serial")] {
/// use gaswire_driver::{Bus, devicenet::profile::common::*};
///
/// let mut bus = Bus::open("/dev/ttyACM0", 500_000, 62)?;
/// println!("serial number {}", bus.read(5, SERIAL_NUMBER)?);
/// bus.close()?;
/// # }
/// # Ok::<(), gaswire_driver::Error>(())
/// ```
///
/// The first call takes two seconds, in which the master claims its MAC ID. A node's explicit
/// connection is allocated whenever it may be missing, as after a pause or a power cycle.
///
/// # Keeping polled nodes alive
/// Polls go out only during a call, to any node, or a [`wait`](Bus::wait). A node that has had no
/// poll for the [watchdog](Bus::with_watchdog)'s time goes to its safe state: an ALTA closes its
/// valve, unless its `safe-state` was changed. So does a node that is released. Only the caller's
/// next [`poll`](Bus::poll) or setpoint brings it back.
#[derive(Debug)]
pub struct Bus<C, const N: usize = 8> {
    link: C,
    config: Config,
    retries: u8,
    packet_rate: u16,
    /// The nodes that this master has allocated, a bit each.
    owned: u64,
    /// Those whose explicit connection can be relied on until `lease_end`.
    leased: u64,
    lease_end: Instant,
    unread: Option<CanFrame>,
    host: Host,
    /// One that is not in use names the master.
    pollers: [Poller; N],
    polled: [u8; Device::MAX_IO],
}

#[cfg(feature = "serial")]
impl Bus<crate::can::Slcan<crate::link::Port>> {
    /// Opens an SLCAN adapter's serial port, for a bus of 125000, 250000 or 500000 bit/s.
    pub fn open(path: &str, bitrate: u32, master: u8) -> Result<Self, Error> {
        let port = crate::link::Port::serial(path, crate::link::Serial::new(115_200))?;
        Self::new(crate::can::Slcan::new(port, bitrate)?, master)
    }
}

impl<C: CanLink> Bus<C> {
    /// A master with the MAC ID `master`, which no other node may have. It sends nothing yet.
    pub fn new(link: C, master: u8) -> Result<Self, Error> {
        Self::with_capacity(link, master)
    }
}

impl<C: CanLink, const N: usize> Bus<C, N> {
    /// Like [`Bus::new`], for another number of polled nodes: `Bus::<_, 32>::with_capacity(..)`.
    pub fn with_capacity(link: C, master: u8) -> Result<Self, Error> {
        // No vendor has the number 0. The serial number tells two programs with one MAC ID apart.
        #[cfg(feature = "std")]
        let serial = std::process::id();
        #[cfg(not(feature = "std"))]
        let serial = 0;
        let mut config = Config::new(Mac::new(master)?, Identity { vendor: 0, serial });
        (config.fence, config.tolerances) = (Fence::WhenInDoubt, Tolerances::SINGLE_FRAGMENT);
        let unused = unused_poller(config.mac)?;
        Ok(Self {
            link,
            config,
            retries: RETRIES,
            packet_rate: PACKET_RATE_MILLIS,
            owned: 0,
            leased: 0,
            lease_end: Instant::ZERO,
            unread: None,
            host: Host::new(config),
            pollers: core::array::from_fn(|_| unused.clone()),
            polled: [0; Device::MAX_IO],
        })
    }

    /// How long one attempt waits for a response. It is 2 s for a request and 0.5 s for a poll.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        let timeout = codec_core::Duration::from(timeout);
        self.with_config(|config| {
            (config.response_timeout, config.poll_timeout) = (timeout, timeout);
            config.ack_wait = config.ack_wait.min(timeout);
        })
    }

    /// How often a call is tried again after a fault of the bus, where that is harmless. It is 2.
    #[must_use]
    pub fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// How long a polled node goes on without a poll, from 4 ms to 262 s. It is 10 s.
    ///
    /// Zero turns the watchdog off: **gas then flows on when the program stops**.
    #[must_use]
    pub fn with_watchdog(self, time: Duration) -> Self {
        let packet_rate = time.as_nanos().div_ceil(4_000_000).try_into().unwrap_or(u16::MAX);
        Self { packet_rate, ..self }
    }

    /// Changes any setting of the codec's host, such as its `identity`. Do so before the first call.
    #[must_use]
    pub fn with_config(mut self, change: impl FnOnce(&mut Config)) -> Self {
        change(&mut self.config);
        self.host = Host::new(self.config);
        if let Ok(unused) = unused_poller(self.config.mac) {
            self.pollers.fill(unused);
        }
        self
    }

    /// The link.
    pub fn link(&self) -> &C {
        &self.link
    }

    /// [`Bus::read`], on any link.
    pub async fn read_async<'a, T: Typed<'a>, A>(
        &'a mut self,
        node: u8,
        item: Item<T, A>,
    ) -> Result<T, Error> {
        let request = Request::read(item);
        // A service that returns something may also do something.
        let repeat = Repeat::unless(request.path.attribute.is_none());
        Ok(item.decode(self.call_async(node, &request, repeat).await?)?)
    }

    /// [`Bus::write`], on any link.
    pub async fn write_async<'a, T: Typed<'a>>(
        &mut self,
        node: u8,
        item: Item<T, ReadWrite>,
        value: T,
    ) -> Result<(), Error> {
        let counters =
            [alta::TOTALIZER.path(), alta::FLOW_HOURS.path(), alta::BUS_OFF_COUNT.path()];
        let is_harmful = item.path().attribute.is_none()
            || counters.contains(&item.path())
            || [common::MAC.path(), common::DATA_RATE.path()].contains(&item.path());
        let request = Request::write(item, value)?;
        self.call_async(node, &request, Repeat::unless(is_harmful)).await.map(drop)
    }

    /// [`Bus::call`], on any link.
    pub async fn call_async(
        &mut self,
        node: u8,
        request: &Request<impl AsRef<[u8]>>,
        repeat: Repeat,
    ) -> Result<&[u8], Error> {
        let (node, request) = (self.node(node)?, request.borrowed());
        let is_set = request.service == Service::SET_ATTRIBUTE_SINGLE;
        if is_set && request.path == alta::SETPOINT_UNIT.path() && self.is_polling(node) {
            return Err(Error::Usage("the polls carry a setpoint in the old unit: release first"));
        }
        self.exchange(node, &request, repeat).await?;
        Ok(self.host.reply()?.accepted()?)
    }

    /// [`Bus::poll`], on any link.
    pub async fn poll_async(
        &mut self,
        node: u8,
        output: &[u8],
        response_size: usize,
    ) -> Result<&[u8], Error> {
        let node = self.node(node)?;
        if !(self.is_polling(node) && self.has_poll_connection(node).await?) {
            self.stop_polling(node)?;
            self.open_poll_connection(node).await?;
        }
        self.poll_with(node, output, response_size).await
    }

    /// [`Bus::release`], on any link.
    pub async fn release_async(&mut self, node: u8) -> Result<(), Error> {
        let node = self.node(node)?;
        self.stop_polling(node)?;
        // A node refuses to release what is not held, so each connection has its own request.
        for choice in [Choice::POLL, Choice::EXPLICIT] {
            self.exchange(node, &Request::release(choice).borrowed(), Repeat::Harmless).await?;
        }
        self.owned &= !bit(node);
        Ok(())
    }

    /// [`Bus::wait`], on any link.
    pub async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        self.withdraw();
        let limit = after(self.link.now(), duration);
        while self.run(limit).await? && self.link.now() < limit {}
        self.send_due_polls().await
    }

    /// [`Bus::close`], on any link.
    pub async fn close_async(mut self) -> Result<(), Error> {
        let mut outcome = Ok(());
        for node in 0..64 {
            if self.owned >> node & 1 == 1 {
                let released = self.release_async(node).await;
                outcome = outcome.and(released);
            }
        }
        outcome.and(self.link.close().await)
    }

    pub(crate) fn node(&self, node: u8) -> Result<Mac, Error> {
        if node == self.config.mac.get() {
            return Err(Error::Usage("the master cannot have the node's MAC ID"));
        }
        Ok(Mac::new(node)?)
    }

    pub(crate) fn is_polling(&self, node: Mac) -> bool {
        self.pollers.iter().any(|poller| poller.slave() == node)
    }

    pub(crate) fn stop_polling(&mut self, node: Mac) -> Result<(), Error> {
        if let Some(poller) = self.pollers.iter_mut().find(|poller| poller.slave() == node) {
            *poller = unused_poller(self.config.mac)?;
        }
        Ok(())
    }

    pub(crate) async fn has_poll_connection(&mut self, node: Mac) -> Result<bool, Error> {
        match self.read_async(node.get(), common::CONNECTION_STATE.of(Connection::POLL.0)?).await {
            Err(error) if error.is_refusal() && self.leased & bit(node) != 0 => Ok(false),
            state => Ok(state? == ConnectionState::ESTABLISHED),
        }
    }

    /// Leaves the connection established, with its watchdog running. The node must not be polled
    /// meanwhile, or an old setpoint would start it.
    pub(crate) async fn open_poll_connection(&mut self, node: Mac) -> Result<(), Error> {
        self.poller_for(node)?;
        if !self.has_poll_connection(node).await? {
            // One that has timed out is still held.
            self.exchange(node, &Request::release(Choice::POLL).borrowed(), Repeat::Harmless)
                .await?;
            let allocate = Request::allocate(Choice::POLL, self.config.mac);
            self.exchange(node, &allocate.borrowed(), Repeat::Harmless).await?;
            self.is_newly_allocated()?;
        }
        let rate = Request::expected_packet_rate(Connection::POLL, self.packet_rate);
        self.call_async(node.get(), &rate, Repeat::Harmless).await.map(drop)
    }

    /// Polls with `output` from here on, and gives the first response to it.
    pub(crate) async fn poll_with(
        &mut self,
        node: Mac,
        output: &[u8],
        response_size: usize,
    ) -> Result<&[u8], Error> {
        self.withdraw();
        let millis = match self.packet_rate {
            0 => LONGEST_POLL_INTERVAL_MILLIS,
            rate => rate.min(LONGEST_POLL_INTERVAL_MILLIS),
        };
        let interval = codec_core::Duration::from_millis(millis.into());
        let (mut poller, place) =
            (Poller::new(node, response_size, interval)?, self.poller_for(node)?);
        poller.start(output)?;
        self.pollers[place] = poller;
        let mut retries = self.retries;
        loop {
            self.run(Instant::NEVER).await?;
            match self.pollers[place].take_reply() {
                Some(Ok(response)) => {
                    let len = copy(&mut self.polled, response);
                    return Ok(&self.polled[..len]);
                }
                Some(Err(error)) => retries = retries.checked_sub(1).ok_or(error)?,
                None => {}
            }
        }
    }

    fn poller_for(&self, node: Mac) -> Result<usize, Error> {
        let of = |node| self.pollers.iter().position(|poller| poller.slave() == node);
        let full = Error::Usage("the bus has no room to poll one more node: see `with_capacity`");
        of(node).or(of(self.config.mac)).ok_or(full)
    }

    /// Gets a response, which may be a refusal.
    async fn exchange(
        &mut self,
        node: Mac,
        request: &Request<&[u8]>,
        repeat: Repeat,
    ) -> Result<(), Error> {
        let mut retries = self.retries;
        loop {
            let connected = if request.is_allocation() { Ok(()) } else { self.connect(node).await };
            let (error, repeat) = match connected {
                Err(error) => (error, Repeat::Harmless),
                Ok(()) => match self.attempt(node, request).await {
                    Err(error) => (error, repeat),
                    Ok(()) => return Ok(()),
                },
            };
            let is_line_fault = error.failure().is_some_and(Failure::is_line_fault);
            if !is_line_fault || repeat == Repeat::Never || retries == 0 {
                return Err(error);
            }
            retries -= 1;
        }
    }

    async fn connect(&mut self, node: Mac) -> Result<(), Error> {
        let now = self.link.now();
        if now >= self.lease_end {
            (self.leased, self.lease_end) = (0, now + LEASE);
        }
        if self.leased & bit(node) != 0 {
            return Ok(());
        }
        let allocate = Request::allocate(Choice::EXPLICIT, self.config.mac);
        self.attempt(node, &allocate.borrowed()).await?;
        // Only a new connection states its body format, so an earlier program's is of no use.
        if !self.is_newly_allocated()? && self.owned & bit(node) == 0 {
            self.attempt(node, &Request::release(Choice::EXPLICIT).borrowed()).await?;
            self.attempt(node, &allocate.borrowed()).await?;
            self.host.reply()?.accepted()?;
        }
        self.owned |= bit(node);
        self.leased |= bit(node);
        Ok(())
    }

    /// Reads the response to an Allocate. It is `false` if this master held the connection already.
    fn is_newly_allocated(&self) -> Result<bool, Error> {
        match self.host.reply()? {
            Response::Error { general: Status::ALREADY_IN_STATE, .. } => Ok(false),
            Response::Error { general: Status::OBJECT_STATE_CONFLICT, .. } => {
                Err(Error::Instrument("another master owns the node"))
            }
            response => Ok(response.accepted().map(|_| true)?),
        }
    }

    async fn attempt(&mut self, node: Mac, request: &Request<&[u8]>) -> Result<(), Error> {
        self.send_due_polls().await?;
        self.host.start(node, request)?;
        // A node that does not answer may have lost its connection.
        let lease = self.leased & bit(node);
        self.leased &= !lease;
        while self.host.is_busy() {
            self.run(Instant::NEVER).await?;
        }
        let is_let_go = matches!(Allocation::from_request(request), Ok(Some(Allocation::Release(choice))) if choice.contains(Choice::EXPLICIT));
        if !is_let_go && request.service != Service::RESET {
            self.leased |= lease;
        }
        Ok(())
    }

    /// A host starts polls only when it has nothing else to do, which a quick node never lets happen.
    async fn send_due_polls(&mut self) -> Result<(), Error> {
        self.withdraw();
        let master = self.config.mac;
        let polled = self.pollers.iter().filter(|poller| poller.slave() != master).count();
        // Each node may have one poll to end, and one to start.
        for _ in 0..2 * polled {
            self.run(self.link.now()).await?;
        }
        Ok(())
    }

    /// Gives up a request whose future was dropped, so that it does not leave at some later time.
    fn withdraw(&mut self) {
        // A host gives up its open request even for one that it then refuses.
        let refused = self.host.start_poll(self.config.mac, &[], 0);
        debug_assert!(refused.is_err_and(|error| error.kind() == ErrorKind::DuplicateMac));
    }

    /// Runs the host until a request or poll has ended, or until `limit`. Says whether one has.
    async fn run(&mut self, limit: Instant) -> Result<bool, Error> {
        let mut deadline = Instant::ZERO;
        loop {
            if self.unread.is_none() {
                self.unread = self.link.receive(deadline).await?;
            }
            let (now, mut input) = (self.link.now(), self.unread.as_slice());
            let step = self.host.poll_with(now, &mut input, &mut self.pollers);
            self.unread = input.first().copied();
            deadline = match step? {
                Step::Send(frame) => self.link.send(frame).await.map(|()| Instant::ZERO)?,
                Step::Wait(until) if now >= limit && now < until => return Ok(false),
                Step::Wait(until) => until.min(limit),
                Step::Done => return Ok(true),
            };
        }
    }
}

impl<C: CanLink + Blocking, const N: usize> Bus<C, N> {
    /// Reads an item of a profile. An attribute is retried after a fault of the bus.
    pub fn read<'a, T: Typed<'a>, A>(&'a mut self, node: u8, item: Item<T, A>) -> Result<T, Error> {
        finish(self.read_async(node, item))
    }

    /// Sets an attribute, or calls a service with its parameter or `()`.
    ///
    /// It is retried, unless it is a service, a counter, the MAC ID or the data rate.
    pub fn write<'a, T: Typed<'a>>(
        &mut self,
        node: u8,
        item: Item<T, ReadWrite>,
        value: T,
    ) -> Result<(), Error> {
        finish(self.write_async(node, item, value))
    }

    /// Makes any explicit request, and gives the data of its response. A refusal is an error.
    pub fn call(
        &mut self,
        node: u8,
        request: &Request<impl AsRef<[u8]>>,
        repeat: Repeat,
    ) -> Result<&[u8], Error> {
        finish(self.call_async(node, request, repeat))
    }

    /// Polls a node with the assembly `output`, and gives its response of `response_size` bytes.
    ///
    /// The poll connection is allocated if need be, and the node goes on being polled with `output`
    /// until it is released. **A poll starts an idle ALTA.**
    pub fn poll(&mut self, node: u8, output: &[u8], response_size: usize) -> Result<&[u8], Error> {
        finish(self.poll_async(node, output, response_size))
    }

    /// Gives a node's connections back, so that another master can have it.
    pub fn release(&mut self, node: u8) -> Result<(), Error> {
        finish(self.release_async(node))
    }

    /// Lets time pass while the polled nodes are kept alive. Use it in place of sleeping.
    pub fn wait(&mut self, duration: Duration) -> Result<(), Error> {
        finish(self.wait_async(duration))
    }

    /// Releases every node, and leaves the bus. One that is only dropped leaves the nodes to their
    /// watchdogs.
    pub fn close(self) -> Result<(), Error> {
        finish(self.close_async())
    }
}

impl<C: Blocking, const N: usize> Blocking for Bus<C, N> {}

fn unused_poller(master: Mac) -> Result<Poller, codec_devicenet::Error> {
    Poller::new(master, 0, codec_core::Duration::MAX)
}

fn bit(node: Mac) -> u64 {
    1 << node.get()
}
