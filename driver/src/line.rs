//! The host's end of a serial line or TCP connection.

use core::{fmt, time::Duration};

use crate::{
    Blocking, Error, Failure, Instant, after, finish,
    link::Link,
    protocol::{Protocol, Readable, Writable},
    wire::Wire,
};

/// Whether a request may be sent again when its reply is lost, and it may have been carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repeat {
    /// Twice does the same as once: a read, or a setpoint.
    Harmless,
    /// It does not, or nobody knows: a zeroing, a change of address, or a read that clears.
    Never,
}

impl Repeat {
    pub(crate) const fn unless(is_harmful: bool) -> Self {
        if is_harmful { Self::Never } else { Self::Harmless }
    }
}

/// How often a call is tried again, unless the caller says otherwise.
pub(crate) const RETRIES: u8 = 2;
/// For how many timeouts one instrument's missing reply is reckoned with in calls to the others.
const TIMEOUTS_OF_DOUBT: u32 = 20;

/// A link with the instruments on it that speak one [`Protocol`]. Each call names an address.
///
/// ```no_run
/// # #[cfg(feature = "serial")] {
/// use gaswire_driver::{Line, g_series::commands::*, protocol::MksG};
///
/// let mut line = Line::open(MksG, "/dev/ttyUSB0")?;
/// line.write(1, USER_TAG, "argon line")?;
/// for address in [1, 2] {
///     println!("{} °C", line.read(address, TEMPERATURE)?);
/// }
/// # }
/// # Ok::<(), gaswire_driver::Error>(())
/// ```
///
/// # No reply is taken for another request's
/// Before its first request to an instrument, and after one that failed or whose future was dropped,
/// the line sends a [fence](crate::Fence): a harmless read that shows that no older reply is due.
///
/// G-Series, Unit Instruments and MF1 telegram replies do not name their sender. So for 20 timeouts
/// after one such instrument has failed to answer, a call to another listens for one more timeout,
/// and counts as failed if a second reply comes. Within that time, the other's reply can pass
/// for its own only if its own is lost or late as well.
///
/// A request whose future was dropped may or may not take effect. On Modbus TCP and in the setup
/// language, half a request would run into the next one, so the next call first sends its rest.
pub struct Line<P: Protocol, L> {
    retries: u8,
    doubt: Doubt,
    config: P::Config,
    wire: Wire<L, P::Outbox>,
    host: P::Host,
}

/// Whose reply may still come.
#[derive(Clone, Copy, Default)]
struct Doubt {
    /// `None` if it may be anyone's.
    address: Option<u8>,
    until: Instant,
}

impl Doubt {
    fn concerns_others_than(self, address: u8, now: Instant) -> bool {
        now < self.until && self.address != Some(address)
    }
}

#[cfg(feature = "std")]
impl<P: Protocol> Line<P, crate::link::Port> {
    /// Opens a serial port with the manual's settings, [`Protocol::SERIAL`]. For others, give
    /// [`Port::serial`](crate::link::Port::serial) to [`Line::new`].
    #[cfg(feature = "serial")]
    pub fn open(protocol: P, path: &str) -> Result<Self, Error> {
        Ok(Self::new(protocol, crate::link::Port::serial(path, P::SERIAL)?))
    }

    /// Connects to `HOST:PORT`: a Modbus TCP server, or a converter to a serial line.
    pub fn connect(protocol: P, address: &str) -> Result<Self, Error> {
        Ok(Self::new(protocol, crate::link::Port::tcp(address)?))
    }
}

impl<P: Protocol, L: Link> Line<P, L> {
    /// A line on any link. It sends nothing until the first call.
    ///
    /// Wire times follow from the link's baud rate, or from the manual's if it has none. The
    /// tolerances for real lines are on, since none of them can change a value.
    pub fn new(_protocol: P, link: L) -> Self {
        let config = P::config(link.baud().unwrap_or(P::SERIAL.baud).max(1));
        let (wire, host) = (Wire::new(link, P::OUTBOX), P::host(config));
        Self { retries: RETRIES, doubt: Doubt::default(), config, wire, host }
    }

    /// How long one attempt waits for its whole reply. Each [`Protocol`] states its default.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        self.with_config(|config| P::set_timeout(config, timeout.into()))
    }

    /// How often a call is tried again after a fault of the line, where that is harmless. It is 2.
    #[must_use]
    pub fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// Says whether the adapter returns all that is sent, as some two-wire ones do. Only Modbus and
    /// Unit Instruments lines need to be told; until then, a call that the echo spoils fails with
    /// [`Error::Echo`].
    #[must_use]
    pub fn with_echo(self, echo: bool) -> Self {
        self.with_config(|config| P::echo(config).into_iter().for_each(|place| *place = echo))
    }

    /// Changes any setting of the codec's host, such as its `fence` or `tolerances`.
    #[must_use]
    pub fn with_config(mut self, change: impl FnOnce(&mut P::Config)) -> Self {
        change(&mut self.config);
        self.host = P::host(self.config);
        self
    }

    /// The link.
    pub fn link(&self) -> &L {
        &self.wire.link
    }

    /// Gives the link back.
    pub fn into_link(self) -> L {
        self.wire.link
    }

    /// [`Line::read`], on any link.
    pub async fn read_async<I: Readable<P>>(
        &mut self,
        address: u8,
        item: I,
    ) -> Result<I::Value<'_>, Error> {
        let check = |reply: P::Reply<'_>| item.value(reply).map(drop);
        self.exchange(address, &item.request()?, Repeat::Harmless, &check).await?;
        item.value(P::reply(&self.host)?)
    }

    /// [`Line::write`], on any link.
    pub async fn write_async<I: Writable<P>>(
        &mut self,
        address: u8,
        item: I,
        value: I::Value<'_>,
    ) -> Result<(), Error> {
        let (request, repeat) = item.request(value)?;
        self.send_async(address, &request, repeat).await
    }

    /// [`Line::call`], on any link.
    pub async fn call_async(
        &mut self,
        address: u8,
        request: &P::Request<'_>,
        repeat: Repeat,
    ) -> Result<P::Reply<'_>, Error> {
        if !P::is_answered(address, request) {
            return Err(Error::Usage("no device answers this request, so it can only be sent"));
        }
        self.send_async(address, request, repeat).await?;
        P::reply(&self.host)
    }

    /// [`Line::send`], on any link.
    pub async fn send_async(
        &mut self,
        address: u8,
        request: &P::Request<'_>,
        repeat: Repeat,
    ) -> Result<(), Error> {
        self.exchange(address, request, repeat, &P::accepted).await
    }

    /// [`Line::wait`], on any link.
    pub async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        self.wire.idle(after(self.link().now(), duration)).await.map(drop)
    }

    async fn exchange(
        &mut self,
        address: u8,
        request: &P::Request<'_>,
        repeat: Repeat,
        check: &Check<'_, P>,
    ) -> Result<(), Error> {
        let (mut retries, mut sent_in_vain) = (self.retries, None);
        loop {
            P::start(&mut self.host, address, request)?;
            let Err(error) = self.attempt(address, request, check).await else { return Ok(()) };
            let is_line_fault = error.failure().is_some_and(Failure::is_line_fault);
            let had_no_effect = P::had_no_effect(&error);
            let may_retry = had_no_effect || is_line_fault && repeat == Repeat::Harmless;
            let error = match sent_in_vain {
                _ if is_line_fault && self.has_unexpected_echo() => Error::Echo,
                // An error must not say that nothing was sent, if an earlier attempt was.
                Some(earlier) if had_no_effect => earlier,
                _ => error,
            };
            if !may_retry || retries == 0 {
                return Err(error);
            }
            (retries, sent_in_vain) = (retries - 1, Some(error));
        }
    }

    async fn attempt(
        &mut self,
        address: u8,
        request: &P::Request<'_>,
        check: &Check<'_, P>,
    ) -> Result<(), Error> {
        let (now, timeout) = (self.link().now(), P::timeout(&self.config));
        if self.wire.finish_sending().await? {
            self.wire.idle(now + timeout).await?;
        }
        // The doubt is noted first, so that it stands if this future fails or is dropped.
        let earlier = self.doubt;
        let is_contested = P::IS_ANONYMOUS && earlier.concerns_others_than(address, now);
        self.doubt = Doubt {
            address: (!is_contested).then_some(address),
            until: now + timeout.times(TIMEOUTS_OF_DOUBT),
        };
        self.wire.is_bytewise = is_contested;
        self.wire.run(&mut self.host, Instant::NEVER, P::wrap).await?;
        if !P::is_answered(address, request) {
            self.doubt = earlier;
            return Ok(());
        }
        if P::reply_is_like_echo(request) {
            // Only the exchange before this one can tell which of the two has come.
            self.wire.echo.last = self.wire.echo.previous;
            if self.has_unexpected_echo() {
                return Err(Error::Echo);
            }
        }
        let checked = check(P::reply(&self.host)?);
        // A reply that does not fit may be a stray one, with the true one still to come.
        let is_misfit = checked.as_ref().is_err_and(|error| !error.is_refusal());
        if (is_contested || is_misfit) && self.wire.idle(self.link().now() + timeout).await? {
            return Err(Error::TwoReplies);
        }
        self.doubt = if is_contested { earlier } else { Doubt::default() };
        checked
    }

    fn has_unexpected_echo(&mut self) -> bool {
        // A host may give up at the first byte of an echo, whose rest only the next attempt reads.
        (self.wire.echo.last || self.wire.echo.previous)
            && P::echo(&mut self.config).is_some_and(|echo| !*echo)
    }
}

/// Says whether a reply is what the caller wants. It is `dyn` so that firmware links one `exchange`.
type Check<'a, P> = dyn Fn(<P as Protocol>::Reply<'_>) -> Result<(), Error> + Sync + 'a;

impl<P: Protocol, L: Link + Blocking> Line<P, L> {
    /// Reads an item of the protocol's catalogue. It is retried after a fault of the line.
    pub fn read<I: Readable<P>>(&mut self, address: u8, item: I) -> Result<I::Value<'_>, Error> {
        finish(self.read_async(address, item))
    }

    /// Writes an item of the catalogue. It is retried where that is harmless: see [`Writable`].
    pub fn write<I: Writable<P>>(
        &mut self,
        address: u8,
        item: I,
        value: I::Value<'_>,
    ) -> Result<(), Error> {
        finish(self.write_async(address, item, value))
    }

    /// Makes any request of the codec, and gives its reply. A refusal is an error.
    pub fn call(
        &mut self,
        address: u8,
        request: &P::Request<'_>,
        repeat: Repeat,
    ) -> Result<P::Reply<'_>, Error> {
        finish(self.call_async(address, request, repeat))
    }

    /// Like [`Line::call`] where only success matters. It also takes a broadcast, which has no reply.
    pub fn send(
        &mut self,
        address: u8,
        request: &P::Request<'_>,
        repeat: Repeat,
    ) -> Result<(), Error> {
        finish(self.send_async(address, request, repeat))
    }

    /// Lets time pass on the link's clock.
    pub fn wait(&mut self, duration: Duration) -> Result<(), Error> {
        finish(self.wait_async(duration))
    }
}

impl<P: Protocol, L: Blocking> Blocking for Line<P, L> {}

impl<P: Protocol, L: fmt::Debug> fmt::Debug for Line<P, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Line")
            .field("link", &self.wire.link)
            .field("config", &self.config)
            .field("retries", &self.retries)
            .finish_non_exhaustive()
    }
}
