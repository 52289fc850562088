//! The protocols of a [`Line`](crate::Line), named as `gaswire -p` names them, and what can be read
//! and written in each.

mod mf1;
mod mks;
mod modbus;
mod uii485;

use core::fmt::Debug;

use codec_core::{Duration, Exchange};
pub use mf1::{Mf1Ascii, Mf1Setup};
pub use mks::{MksG, MksGauge};
pub(crate) use modbus::ONE_SHOT;
pub use modbus::{Modbus, ModbusAscii, ModbusRtu, ModbusTcp};
pub use uii485::Uii485;

use crate::{Error, Repeat, link::Serial};

mod sealed {
    pub trait Sealed {}
    pub trait Item<P> {}
}

/// A protocol of a [`Line`](crate::Line). Only this crate implements it.
pub trait Protocol: sealed::Sealed + Copy + Debug + Send + Sync + 'static {
    /// How the manual sets the serial port.
    const SERIAL: Serial;
    /// The settings of the codec's host.
    type Config: Copy + Debug + Send + Sync;
    /// The codec's request.
    type Request<'a>: Send + Sync;
    /// The codec's reply.
    type Reply<'a>;

    #[doc(hidden)]
    type Kind: codec_core::Kind;
    #[doc(hidden)]
    type Host: Exchange<Error = codec_core::Error<Self::Kind>> + Send + Sync;
    /// Room for a request, if half of one would run into the next.
    #[doc(hidden)]
    type Outbox: AsMut<[u8]> + Send + Sync;
    #[doc(hidden)]
    const OUTBOX: Self::Outbox;
    /// Whether one device's reply can pass for another's.
    #[doc(hidden)]
    const IS_ANONYMOUS: bool;

    #[doc(hidden)]
    fn config(baud: u32) -> Self::Config;
    #[doc(hidden)]
    fn timeout(config: &Self::Config) -> Duration;
    #[doc(hidden)]
    fn set_timeout(config: &mut Self::Config, timeout: Duration);
    #[doc(hidden)]
    fn host(config: Self::Config) -> Self::Host;
    #[doc(hidden)]
    fn start(host: &mut Self::Host, address: u8, request: &Self::Request<'_>) -> Result<(), Error>;
    #[doc(hidden)]
    fn reply(host: &Self::Host) -> Result<Self::Reply<'_>, Error>;
    #[doc(hidden)]
    fn accepted(reply: Self::Reply<'_>) -> Result<(), Error>;
    #[doc(hidden)]
    fn wrap(error: codec_core::Error<Self::Kind>) -> Error;
    /// Whether the line kept the request from reaching the device whole.
    #[doc(hidden)]
    fn had_no_effect(error: &Error) -> bool;

    /// The setting for an adapter that echoes, if the host needs to be told.
    #[doc(hidden)]
    fn echo(_config: &mut Self::Config) -> Option<&mut bool> {
        None
    }

    #[doc(hidden)]
    fn is_answered(_address: u8, _request: &Self::Request<'_>) -> bool {
        true
    }

    #[doc(hidden)]
    fn reply_is_like_echo(_request: &Self::Request<'_>) -> bool {
        false
    }
}

/// An item of a codec's catalogue that [`Line::read`](crate::Line::read) takes.
pub trait Readable<P: Protocol>: sealed::Item<P> + Copy + Send + Sync {
    /// What the read gives. Text borrows from the line.
    type Value<'a>;

    #[doc(hidden)]
    fn request(self) -> Result<P::Request<'static>, Error>;
    #[doc(hidden)]
    fn value(self, reply: P::Reply<'_>) -> Result<Self::Value<'_>, Error>;
}

/// An item of a codec's catalogue that [`Line::write`](crate::Line::write) takes. Each
/// implementation says which writes are repeated after a fault of the line.
pub trait Writable<P: Protocol>: sealed::Item<P> + Copy + Send + Sync {
    /// What the write takes.
    type Value<'a>;

    #[doc(hidden)]
    fn request(self, value: Self::Value<'_>) -> Result<(P::Request<'_>, Repeat), Error>;
}

/// `timeout`, and the time that so many characters of up to 11 bits take.
fn with_wire_time(timeout: Duration, characters: u32, baud: u32) -> Duration {
    let wire_time = 11_000_000_u32.div_ceil(baud).saturating_mul(characters);
    Duration::from_micros(timeout.as_micros().saturating_add(wire_time))
}

/// The items of a [`Protocol`] that only name the codec's module and pass a call on.
macro_rules! like_the_codec {
    ($codec:ident, $host:ty) => {
        type Config = $codec::Config;
        type Kind = $codec::ErrorKind;
        type Host = $host;

        fn host(config: Self::Config) -> Self::Host {
            <$host>::new(config)
        }

        fn reply(host: &Self::Host) -> Result<Self::Reply<'_>, Error> {
            Ok(host.reply()?)
        }

        fn accepted(reply: Self::Reply<'_>) -> Result<(), Error> {
            Ok(reply.accepted()?)
        }

        fn wrap(error: $codec::Error) -> Error {
            error.into()
        }
    };
    ($codec:ident, $host:ty, timeout) => {
        like_the_codec!($codec, $host);

        fn timeout(config: &Self::Config) -> codec_core::Duration {
            config.timeout
        }

        fn set_timeout(config: &mut Self::Config, timeout: codec_core::Duration) {
            config.timeout = timeout;
        }
    };
}

use like_the_codec;
