//! The MF1's two text protocols.

use super::{Protocol, Readable, Writable, like_the_codec, sealed, with_wire_time};
use crate::{
    Error, Fence, Repeat,
    link::Serial,
    setup::{
        self,
        object::{Key, Typed},
    },
    telegram::{
        self,
        commands::{Item, Writer},
        message::Causes,
    },
};

/// The MF1's telegrams, with the [`commands`](telegram::commands) as items.
///
/// The timeout is 500 ms, and the wire time of a request and its reply.
#[derive(Clone, Copy, Debug)]
pub struct Mf1Ascii;

impl sealed::Sealed for Mf1Ascii {}

impl Protocol for Mf1Ascii {
    const SERIAL: Serial = Serial::new(115_200);
    type Request<'a> = telegram::Request;
    type Reply<'a> = &'a telegram::Reply;
    type Outbox = [u8; 0];
    const OUTBOX: Self::Outbox = [];
    const IS_ANONYMOUS: bool = true;

    like_the_codec!(telegram, telegram::Host, timeout);

    fn config(baud: u32) -> Self::Config {
        let mut config = Self::Config::default();
        config.timeout = with_wire_time(config.timeout, 24, baud);
        config.fence = Fence::WhenInDoubt;
        config
    }

    fn start(host: &mut Self::Host, address: u8, request: &Self::Request<'_>) -> Result<(), Error> {
        Ok(host.start(telegram::Address::new(address)?, request)?)
    }

    fn had_no_effect(error: &Error) -> bool {
        use telegram::ErrorKind::{Busy, Fence, Refused};
        let Error::Mf1Ascii(error) = error else { return false };
        let came_damaged = error.found() == Some(Causes::FRAME_ERROR.0.into());
        matches!((error.kind(), came_damaged), (Fence | Busy, _) | (Refused, true))
    }
}

impl<T, W> sealed::Item<Mf1Ascii> for Item<T, W> {}

impl<T: Copy, W: Copy + Send + Sync> Readable<Mf1Ascii> for Item<T, W> {
    type Value<'a> = T;

    fn request(self) -> Result<telegram::Request, Error> {
        Ok(telegram::Request::read(self))
    }

    fn value(self, reply: <Mf1Ascii as Protocol>::Reply<'_>) -> Result<Self::Value<'_>, Error> {
        Ok(reply.value(self)?)
    }
}

/// All are repeated.
impl<T: Copy> Writable<Mf1Ascii> for Item<T, Writer<T>> {
    type Value<'a> = T;

    fn request(
        self,
        value: Self::Value<'_>,
    ) -> Result<(<Mf1Ascii as Protocol>::Request<'_>, Repeat), Error> {
        Ok((telegram::Request::write(self, value)?, Repeat::Harmless))
    }
}

/// The MF1's USB setup language, with the keys of its [dictionary](setup::object) as items.
///
/// The address of a call is the object's instance, usually 1. The timeout is 2 s.
#[derive(Clone, Copy, Debug)]
pub struct Mf1Setup;

impl sealed::Sealed for Mf1Setup {}

impl Protocol for Mf1Setup {
    const SERIAL: Serial = Serial::new(115_200);
    type Request<'a> = setup::Request<'a>;
    type Reply<'a> = setup::Reply<'a>;
    type Outbox = [u8; 128];
    const OUTBOX: Self::Outbox = [0; 128];
    const IS_ANONYMOUS: bool = false;

    like_the_codec!(setup, setup::Host, timeout);

    fn config(_: u32) -> Self::Config {
        let mut config = Self::Config::default();
        config.fence = Fence::WhenInDoubt;
        config
    }

    fn start(
        host: &mut Self::Host,
        instance: u8,
        request: &Self::Request<'_>,
    ) -> Result<(), Error> {
        Ok(host.start(instance.into(), request)?)
    }

    fn had_no_effect(error: &Error) -> bool {
        use setup::ErrorKind::{Busy, Fence};
        matches!(error, Error::Mf1Setup(error) if matches!(error.kind(), Fence | Busy))
    }
}

impl<T: ?Sized> sealed::Item<Mf1Setup> for Key<T> {}

impl<T: Typed + ?Sized> Readable<Mf1Setup> for Key<T> {
    type Value<'a> = T::Native<'a>;

    fn request(self) -> Result<setup::Request<'static>, Error> {
        Ok(setup::Request::read(self))
    }

    fn value(self, reply: <Mf1Setup as Protocol>::Reply<'_>) -> Result<Self::Value<'_>, Error> {
        Ok(reply.value(self)?)
    }
}

/// None is repeated, since some parameters start a zeroing or change the interface.
impl<T: Typed + ?Sized> Writable<Mf1Setup> for Key<T> {
    type Value<'a> = T::Native<'a>;

    fn request(
        self,
        value: Self::Value<'_>,
    ) -> Result<(<Mf1Setup as Protocol>::Request<'_>, Repeat), Error> {
        Ok((setup::Request::write(self, value)?, Repeat::Never))
    }
}
