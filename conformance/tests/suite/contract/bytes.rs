//! The hosts and devices of the protocols that travel as bytes.

use std::marker::PhantomData;

use codec_core::{Decimal, Duration, Error, Exchange, Failure, Kind};
use codec_mks_ascii::{g_series, gauge, setup, telegram};
use codec_modbus::{self as modbus, exchange::Transport, mf1};
use codec_uii485::{self as uii485, attributes};
use gaswire_conformance::{
    link::{Link, run},
    sim::{self, Simulator},
};

use super::{Device, Host, Item, Settings, failure_of};

pub fn host<P: Protocol>(settings: Settings) -> Box<dyn Host> {
    Box::new(HostOf::<P>(P::host(settings)))
}

pub fn device<P: Protocol>() -> Box<dyn Device> {
    Box::new(DeviceOf::<P>(P::device()))
}

/// How to use one codec.
pub trait Protocol: 'static {
    type Kind: Kind;
    type Host: Exchange<Error = Error<Self::Kind>>;
    type Device: Exchange<Error = Error<Self::Kind>>;

    fn host(settings: Settings) -> Self::Host;
    fn start(host: &mut Self::Host, item: Item) -> Result<(), Error<Self::Kind>>;
    fn value(host: &Self::Host, item: Item) -> Result<i64, Error<Self::Kind>>;
    fn device() -> Self::Device;
    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, Error<Self::Kind>>;
}

struct HostOf<P: Protocol>(P::Host);

impl<P: Protocol> Host for HostOf<P> {
    fn start(&mut self, item: Item) {
        P::start(&mut self.0, item).unwrap();
    }

    fn run(&mut self, link: &mut dyn Link) -> Result<(), Failure> {
        run(&mut self.0, link).map_err(failure_of)
    }

    fn value(&self, item: Item) -> Result<u16, Failure> {
        let value = P::value(&self.0, item).map_err(|error| error.failure())?;
        Ok(value.try_into().unwrap())
    }
}

struct DeviceOf<P: Protocol>(P::Device);

impl<P: Protocol> Device for DeviceOf<P> {
    fn run(&mut self, link: &mut dyn Link) -> bool {
        run(&mut self.0, link).is_ok()
    }

    fn answer(&mut self, value: u16) -> Option<Item> {
        // A faulty request gets no answer.
        P::answer(&mut self.0, value).unwrap_or(None)
    }
}

/// A codec's default `Config`, with a test's [`Settings`].
macro_rules! config {
    ($codec:ident, $settings:ident) => {{
        let mut config = $codec::Config::default();
        config.fence = $settings.fence;
        config.settle = $settings.settle.unwrap_or(config.settle);
        config
    }};
}

fn pick<T>(item: Item, flow: T, temperature: T) -> T {
    if item == Item::Flow { flow } else { temperature }
}

/// A value in hundredths, which every protocol can carry.
fn hundredths(value: u16) -> Decimal {
    Decimal::new(value.into(), 2)
}

fn from_hundredths(value: Decimal) -> i64 {
    value.to_scaled(2).unwrap()
}

/// What the simulated instrument at address 1 says to a fence.
fn simulated(protocol: &str, encode: impl FnOnce(&mut [u8]) -> usize) -> Vec<u8> {
    let mut settings = sim::Settings::default();
    settings.address = Some(1);
    let (mut simulator, mut buffer) = (Simulator::new(protocol, &settings).unwrap(), [0; 64]);
    let len = encode(&mut buffer);
    simulator.write(&buffer[..len]).unwrap();
    simulator.read(simulator.now() + Duration::from_secs(1)).unwrap()
}

pub struct Modbus<T>(PhantomData<T>);

impl<T: Transport> Protocol for Modbus<T> {
    type Kind = modbus::ErrorKind;
    type Host = modbus::Host<T>;
    type Device = modbus::Device<T>;

    fn host(settings: Settings) -> Self::Host {
        modbus::Host::new(config!(modbus, settings))
    }

    fn start(host: &mut Self::Host, item: Item) -> Result<(), modbus::Error> {
        host.start(modbus::Unit(1), &modbus::Request::read(pick(item, mf1::FLOW, mf1::TEMPERATURE)))
    }

    fn value(host: &Self::Host, item: Item) -> Result<i64, modbus::Error> {
        Ok(host.reply()?.value(pick(item, mf1::FLOW, mf1::TEMPERATURE))?.0.into())
    }

    fn device() -> Self::Device {
        modbus::Device::new(modbus::Unit(1), modbus::Config::default()).unwrap()
    }

    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, modbus::Error> {
        let request = device.request()?;
        let item = Item::find(|it| {
            request == modbus::Request::read(pick(it, mf1::FLOW, mf1::TEMPERATURE))
        });
        match item {
            Some(_) => device.respond(&modbus::Reply::ReadInputRegisters((&[value, 0]).into()))?,
            None => device.refuse(modbus::ExceptionCode::ILLEGAL_FUNCTION)?,
        }
        Ok(item)
    }
}

pub enum GSeries {}

fn g_command(item: Item) -> g_series::message::Command<Decimal, g_series::message::ReadOnly> {
    pick(item, g_series::commands::FLOW, g_series::commands::TEMPERATURE)
}

impl Protocol for GSeries {
    type Kind = g_series::ErrorKind;
    type Host = g_series::Host;
    type Device = g_series::Device;

    fn host(settings: Settings) -> Self::Host {
        g_series::Host::new(config!(g_series, settings))
    }

    fn start(host: &mut Self::Host, item: Item) -> Result<(), g_series::Error> {
        host.start(g_series::Address::new(1)?, &g_series::Request::read(g_command(item)))
    }

    fn value(host: &Self::Host, item: Item) -> Result<i64, g_series::Error> {
        host.reply()?.value(g_command(item)).map(from_hundredths)
    }

    fn device() -> Self::Device {
        g_series::Device::new(g_series::Address::new(1).unwrap())
    }

    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, g_series::Error> {
        use g_series::frame::{Checksum, Frame};
        let request = device.request()?;
        let item = Item::find(|item| request == g_series::Request::read(g_command(item)));
        let reply = if let Some(item) = item {
            g_series::Reply::new(g_command(item), hundredths(value))?
        } else {
            let fence = request.frame(device.address(), Checksum::Valid);
            let said = simulated("mks-g", |buffer| fence.encode(buffer).unwrap());
            let Some(Frame::Reply(frame)) = Frame::decode(&said).complete() else {
                panic!("{said:?}")
            };
            g_series::Reply::decode(request.function(), &frame)?
        };
        device.respond(&reply).map(|()| item)
    }
}

pub enum Gauge {}

impl Protocol for Gauge {
    type Kind = gauge::ErrorKind;
    type Host = gauge::Host;
    type Device = gauge::Device;

    fn host(settings: Settings) -> Self::Host {
        gauge::Host::new(config!(gauge, settings))
    }

    fn start(host: &mut Self::Host, item: Item) -> Result<(), gauge::Error> {
        host.start(gauge::Address::new(1)?, &gauge::Request::read(pick(item, "PR1", "TEM"))?)
    }

    fn value(host: &Self::Host, _: Item) -> Result<i64, gauge::Error> {
        host.reply()?.number().map(from_hundredths)
    }

    fn device() -> Self::Device {
        gauge::Device::new(gauge::Address::new(1).unwrap())
    }

    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, gauge::Error> {
        use gauge::frame::Frame;
        let request = device.request()?;
        let item = Item::find(|item| request.function() == pick(item, "PR1", "TEM"));
        let reply = if item.is_some() {
            gauge::Reply::new(gauge::Value::Number(hundredths(value)))?
        } else {
            let fence = Frame::Request(request.frame(device.address()));
            let said = simulated("mks-gauge", |buffer| fence.encode(buffer).unwrap());
            let Some(Frame::Reply(frame)) = Frame::decode(&said).complete() else {
                panic!("{said:?}")
            };
            gauge::Reply::decode(&frame)?
        };
        device.respond(&reply).map(|()| item)
    }
}

pub enum Telegram {}

fn telegram_item(item: Item) -> telegram::commands::Item<Decimal> {
    pick(item, telegram::commands::FLOW, telegram::commands::TEMPERATURE)
}

impl Protocol for Telegram {
    type Kind = telegram::ErrorKind;
    type Host = telegram::Host;
    type Device = telegram::Device;

    fn host(settings: Settings) -> Self::Host {
        telegram::Host::new(config!(telegram, settings))
    }

    fn start(host: &mut Self::Host, item: Item) -> Result<(), telegram::Error> {
        host.start(telegram::Address::new(1)?, &telegram::Request::read(telegram_item(item)))
    }

    fn value(host: &Self::Host, item: Item) -> Result<i64, telegram::Error> {
        host.reply()?.value(telegram_item(item)).map(from_hundredths)
    }

    fn device() -> Self::Device {
        telegram::Device::new(telegram::Address::new(1).unwrap())
    }

    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, telegram::Error> {
        use telegram::{
            frame::{ErrorSign, Frame},
            message::{Answer, Number},
        };
        let (request, number) = (device.request()?, Number::new(hundredths(value))?);
        let item = Item::find(|item| request == telegram::Request::read(telegram_item(item)));
        let reply = if let Some(item) = item {
            let answer = pick(item, Answer::Flow(number), Answer::Temperature(number));
            telegram::Reply {
                error: ErrorSign::None,
                valve: Some(telegram::ValveOverride::Normal),
                answer,
            }
        } else {
            let fence = request.frame(device.address())?;
            let said = simulated("mf1-ascii", |buffer| fence.encode(buffer).unwrap());
            let Some(Frame::Reply(frame)) = Frame::decode(&said).complete() else {
                panic!("{said:?}")
            };
            telegram::Reply::decode(&frame)?
        };
        device.respond(&reply).map(|()| item)
    }
}

pub enum Setup {}

fn setup_key(item: Item) -> setup::object::Key<Decimal> {
    pick(item, setup::object::meter::FLOW_VALUE_F, setup::object::meter::FULL_SCALE)
}

impl Protocol for Setup {
    type Kind = setup::ErrorKind;
    type Host = setup::Host;
    type Device = setup::Device;

    fn host(settings: Settings) -> Self::Host {
        setup::Host::new(config!(setup, settings))
    }

    fn start(host: &mut Self::Host, item: Item) -> Result<(), setup::Error> {
        host.start(1, &setup::Request::read(setup_key(item)))
    }

    fn value(host: &Self::Host, item: Item) -> Result<i64, setup::Error> {
        host.reply()?.value(setup_key(item)).map(from_hundredths)
    }

    fn device() -> Self::Device {
        setup::Device::default()
    }

    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, setup::Error> {
        let request = device.request()?;
        let item = Item::find(|item| request == setup::Request::read(setup_key(item)));
        let text = item.map_or(request.object().name().into(), |_| hundredths(value).to_string());
        device.respond(&setup::frame::Reply::Value(text.as_bytes())).map(|()| item)
    }
}

pub enum UnitInstruments {}

fn unit_attribute(
    item: Item,
) -> uii485::message::Attribute<uii485::Percent, uii485::message::Monitored> {
    pick(item, attributes::FLOW, attributes::FILTERED_SETPOINT)
}

impl Protocol for UnitInstruments {
    type Kind = uii485::ErrorKind;
    type Host = uii485::Host;
    type Device = uii485::Device;

    fn host(settings: Settings) -> Self::Host {
        // A retry would hide what became of the first attempt.
        uii485::Host::new(config!(uii485, settings).with_retries(0))
    }

    fn start(host: &mut Self::Host, item: Item) -> Result<(), uii485::Error> {
        host.start(uii485::Address::new(0x21)?, &uii485::Request::read(unit_attribute(item)))
    }

    fn value(host: &Self::Host, item: Item) -> Result<i64, uii485::Error> {
        Ok(host.reply()?.value(unit_attribute(item))?.count().into())
    }

    fn device() -> Self::Device {
        uii485::Device::new(uii485::Address::new(0x21).unwrap(), uii485::Config::default())
    }

    fn answer(device: &mut Self::Device, value: u16) -> Result<Option<Item>, uii485::Error> {
        let path = device.request()?.path();
        let item = Item::find(|item| path == unit_attribute(item).path());
        device.respond(&uii485::Reply::raw(path, &value.to_le_bytes())).map(|()| item)
    }
}
