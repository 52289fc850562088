//! The two dialects of MKS's `@` protocol.

use super::{Protocol, Readable, Writable, like_the_codec, sealed, with_wire_time};
use crate::{
    Error, Fence, Repeat,
    g_series::{
        self, Address, ErrorKind, NakCode,
        message::{self, Command, Data, Function, ReadWrite},
    },
    gauge,
    link::Serial,
};

/// The characters of the longest request in the catalogue and its reply.
const LONGEST_EXCHANGE: u32 = 64;

/// The G-Series, with the [`commands`](g_series::commands) as items.
///
/// The timeout is 500 ms, and the wire time of 64 characters.
#[derive(Clone, Copy, Debug)]
pub struct MksG;

impl sealed::Sealed for MksG {}

impl Protocol for MksG {
    const SERIAL: Serial = Serial::new(9600);
    type Request<'a> = g_series::Request;
    type Reply<'a> = &'a g_series::Reply;
    type Outbox = [u8; 0];
    const OUTBOX: Self::Outbox = [];
    const IS_ANONYMOUS: bool = true;

    like_the_codec!(g_series, g_series::Host, timeout);

    fn config(baud: u32) -> Self::Config {
        use g_series::frame::Tolerances;
        let mut config = Self::Config::default();
        config.timeout = with_wire_time(config.timeout, LONGEST_EXCHANGE, baud);
        config.tolerances = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
        config.fence = Fence::WhenInDoubt;
        config
    }

    fn start(host: &mut Self::Host, address: u8, request: &Self::Request<'_>) -> Result<(), Error> {
        Ok(host.start(Address::new(address)?, request)?)
    }

    fn had_no_effect(error: &Error) -> bool {
        let came_damaged = matches!(error, Error::Mks(error)
            if error.kind() == ErrorKind::Refused && error.found() == Some(NakCode::CHECKSUM.0.into()));
        came_damaged || MksGauge::had_no_effect(error)
    }

    fn is_answered(address: u8, _: &Self::Request<'_>) -> bool {
        address != Address::BROADCAST.get()
    }
}

impl<T: ?Sized, A> sealed::Item<MksG> for Command<T, A> {}

impl<T: Data + ?Sized, A: message::Readable> Readable<MksG> for Command<T, A> {
    type Value<'a> = T::Value<'a>;

    fn request(self) -> Result<g_series::Request, Error> {
        Ok(g_series::Request::read(self))
    }

    fn value(self, reply: <MksG as Protocol>::Reply<'_>) -> Result<Self::Value<'_>, Error> {
        Ok(reply.value(self)?)
    }
}

/// All are repeated but the address, the baud rate and the totalizer.
impl<T: Data + ?Sized> Writable<MksG> for Command<T, ReadWrite> {
    type Value<'a> = T::Value<'a>;

    fn request(
        self,
        value: Self::Value<'_>,
    ) -> Result<(<MksG as Protocol>::Request<'_>, Repeat), Error> {
        let is_harmful = matches!(
            self.function(),
            Function::ADDRESS | Function::BAUD_RATE | Function::TOTALIZER
        );
        Ok((g_series::Request::write(self, value)?, Repeat::unless(is_harmful)))
    }
}

/// The MKS gauges. An item is the name of a function, such as `"PR4"`.
///
/// The timeout is 500 ms, and the wire time of 64 characters.
#[derive(Clone, Copy, Debug)]
pub struct MksGauge;

impl sealed::Sealed for MksGauge {}

impl Protocol for MksGauge {
    const SERIAL: Serial = Serial::new(9600);
    type Request<'a> = gauge::Request;
    type Reply<'a> = &'a gauge::Reply;
    type Outbox = [u8; 0];
    const OUTBOX: Self::Outbox = [];
    const IS_ANONYMOUS: bool = false;

    like_the_codec!(gauge, gauge::Host, timeout);

    fn config(baud: u32) -> Self::Config {
        let mut config = Self::Config::default();
        config.timeout = with_wire_time(config.timeout, LONGEST_EXCHANGE, baud);
        config.tolerances = gauge::frame::Tolerances::LOST_START;
        config.fence = Fence::WhenInDoubt;
        config
    }

    fn start(host: &mut Self::Host, address: u8, request: &Self::Request<'_>) -> Result<(), Error> {
        Ok(host.start(Address::new(address)?, request)?)
    }

    fn had_no_effect(error: &Error) -> bool {
        matches!(error, Error::Mks(error) if matches!(error.kind(), ErrorKind::Fence | ErrorKind::Busy))
    }

    fn is_answered(address: u8, _: &Self::Request<'_>) -> bool {
        address != Address::BROADCAST.get()
    }
}

impl sealed::Item<MksGauge> for &str {}

impl Readable<MksGauge> for &str {
    type Value<'a> = gauge::Value<'a>;

    fn request(self) -> Result<gauge::Request, Error> {
        Ok(gauge::Request::read(self)?)
    }

    fn value(self, reply: <MksGauge as Protocol>::Reply<'_>) -> Result<Self::Value<'_>, Error> {
        Ok(reply.value()?)
    }
}

/// None is repeated, since a name does not show what the gauge does with it.
impl Writable<MksGauge> for &str {
    type Value<'a> = gauge::Value<'a>;

    fn request(
        self,
        value: Self::Value<'_>,
    ) -> Result<(<MksGauge as Protocol>::Request<'_>, Repeat), Error> {
        Ok((gauge::Request::write(self, value)?, Repeat::Never))
    }
}
