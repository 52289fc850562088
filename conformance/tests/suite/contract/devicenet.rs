//! DeviceNet's host and device, whose CAN frames travel on the line as SLCAN.

use codec_core::{Duration, Failure, Instant, Step};
use codec_devicenet::{
    self as devicenet, CanFrame, Choice, Config, Exchange, Identity, Mac, Request, Response,
    exchange::{DeviceConfig, Incoming},
};
use gaswire_conformance::link::{Link, Slcan};

use super::{Device, Host, Item, Settings, failure_of};

fn config(mac: u8) -> Config {
    let identity = Identity { vendor: 0, serial: mac.into() };
    Config::new(Mac::new(mac).unwrap(), identity).with_claim_wait(Duration::ZERO)
}

fn request(item: Item) -> Request<[u8; 0]> {
    Request::get(0x31, 1, if item == Item::Flow { 6 } else { 7 })
}

/// A master and its slave, with their MAC IDs claimed and the explicit connection allocated.
fn connected(settings: Settings) -> (devicenet::Host, devicenet::Device) {
    let master = config(0).with_fence(settings.fence);
    let mut host =
        devicenet::Host::new(master.with_settle(settings.settle.unwrap_or(master.settle)));
    let mut slave = DeviceConfig::new(config(5));
    // The device's clock runs fast in these tests, so its watchdog is off.
    slave.explicit.expected_packet_rate = 0;
    let mut device = devicenet::Device::new(slave);
    host.start(slave.node.mac, &Request::allocate(Choice::EXPLICIT, master.mac)).unwrap();
    let mut frames = Vec::new();
    for _ in 0..20 {
        frames = sent_by(&mut host, &sent_by(&mut device, &frames));
    }
    host.reply().unwrap().accepted().unwrap();
    (host, device)
}

fn sent_by(node: &mut impl Exchange, mut input: &[CanFrame]) -> Vec<CanFrame> {
    let next = || match node.poll(Instant::ZERO, &mut input).unwrap() {
        Step::Send(frame) => Some(frame),
        Step::Wait(_) | Step::Done => None,
    };
    std::iter::from_fn(next).collect()
}

pub fn host(settings: Settings) -> Box<dyn Host> {
    Box::new((connected(settings).0, Slcan::default()))
}

pub fn device() -> Box<dyn Device> {
    Box::new((connected(Settings::default()).1, Slcan::default()))
}

impl Host for (devicenet::Host, Slcan) {
    fn start(&mut self, item: Item) {
        self.0.start(config(5).mac, &request(item)).unwrap();
    }

    fn run(&mut self, link: &mut dyn Link) -> Result<(), Failure> {
        self.1.run(&mut self.0, link).map_err(failure_of)
    }

    fn value(&self, _: Item) -> Result<u16, Failure> {
        let data =
            self.0.reply().and_then(|reply| reply.accepted()).map_err(|error| error.failure())?;
        Ok(u16::from_le_bytes(data.try_into().unwrap()))
    }
}

impl Device for (devicenet::Device, Slcan) {
    fn run(&mut self, link: &mut dyn Link) -> bool {
        self.1.run(&mut self.0, link).is_ok()
    }

    fn answer(&mut self, value: u16) -> Option<Item> {
        let Some(Incoming::Explicit(asked)) = self.0.request() else { panic!("no request") };
        let (service, item) = (asked.service, Item::find(|item| request(item).borrowed() == asked));
        self.0.respond(&Response::Success { service, data: &value.to_le_bytes() }).unwrap();
        item
    }
}
