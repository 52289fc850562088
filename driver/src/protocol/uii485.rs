//! The Unit Instruments protocol.

use codec_core::Duration;

use super::{Protocol, Readable, Writable, like_the_codec, sealed};
use crate::{
    Error, Fence, Repeat,
    link::Serial,
    uii485::{
        self, ErrorKind,
        attributes::{CALIBRATE, EXCEPTIONS, MAC_ID},
        frame::Tolerances,
        message::{Attribute, ReadWrite, Type},
    },
};

/// Unit Instruments RS-485, with the [`attributes`](uii485::attributes) as items.
///
/// The manual fixes the device's own times. The timeout, of 100 ms, is what the adapter and the
/// computer may add to them: half before the first ACK, and half after it. A write takes at least
/// half of it, since only silence shows that an ACK is whole.
#[derive(Clone, Copy, Debug)]
pub struct Uii485;

impl sealed::Sealed for Uii485 {}

impl Protocol for Uii485 {
    const SERIAL: Serial = Serial::new(9600);
    type Request<'a> = uii485::Request<'a>;
    type Reply<'a> = uii485::Reply<'a>;
    type Outbox = [u8; 0];
    const OUTBOX: Self::Outbox = [];
    const IS_ANONYMOUS: bool = true;

    like_the_codec!(uii485, uii485::Host);

    fn config(baud: u32) -> Self::Config {
        let mut config = Self::Config::default();
        config.character = Duration::from_micros(10_000_000_u32.div_ceil(baud));
        config.tolerances = Tolerances::LONE_NAK | Tolerances::TURNAROUND_NOISE;
        // The line decides what may be repeated.
        (config.retries, config.fence) = (0, Fence::WhenInDoubt);
        Self::set_timeout(&mut config, Duration::from_millis(100));
        config
    }

    fn timeout(config: &Self::Config) -> Duration {
        let added = config.latency.times(2).as_micros();
        Duration::from_micros(config.answer.as_micros().saturating_add(added))
    }

    fn set_timeout(config: &mut Self::Config, timeout: Duration) {
        config.latency = Duration::from_micros(timeout.as_micros() / 2);
    }

    fn echo(config: &mut Self::Config) -> Option<&mut bool> {
        Some(&mut config.echo)
    }

    fn start(host: &mut Self::Host, address: u8, request: &Self::Request<'_>) -> Result<(), Error> {
        Ok(host.start(uii485::Address::new(address)?, request)?)
    }

    fn had_no_effect(error: &Error) -> bool {
        matches!(error, Error::Uii485(error) if matches!(error.kind(), ErrorKind::Fence | ErrorKind::Busy))
    }
}

impl<T, A> sealed::Item<Uii485> for Attribute<T, A> {}

impl<T: Type, A> Readable<Uii485> for Attribute<T, A> {
    type Value<'a> = T::Value<'a>;

    fn request(self) -> Result<uii485::Request<'static>, Error> {
        Ok(uii485::Request::read(self))
    }

    fn value(self, reply: <Uii485 as Protocol>::Reply<'_>) -> Result<Self::Value<'_>, Error> {
        Ok(reply.value(self)?)
    }
}

/// All are repeated but the address, the start of a zeroing, and the clearing of exceptions.
impl<T: Type> Writable<Uii485> for Attribute<T, ReadWrite> {
    type Value<'a> = T::Value<'a>;

    fn request(
        self,
        value: Self::Value<'_>,
    ) -> Result<(<Uii485 as Protocol>::Request<'_>, Repeat), Error> {
        let is_harmful =
            [MAC_ID.path(), CALIBRATE.path(), EXCEPTIONS.path()].contains(&self.path());
        Ok((uii485::Request::write(self, value)?, Repeat::unless(is_harmful)))
    }
}
