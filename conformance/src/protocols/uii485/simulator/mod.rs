//! A Unit Instruments DCMFC with firmware 3.21, four EEPROMs and a normally closed valve.

mod memory;
mod state;
mod zero;

use anyhow::{Result, anyhow};
use codec_core::{Duration, Instant};
use codec_uii485::{
    Address, Config, Device, Reply,
    frame::{Control, Path, Service},
};
use state::State;

use crate::{
    link::Serial,
    simulate::{
        Responder,
        models::{Body, Build, Instrument, Model, Quirk, Setup},
    },
};

pub static MODEL: Model = Model {
    device: "dcmfc",
    address: Address::FACTORY.get(),
    serial: Serial::new(9600),
    spoil_checksum: Some(|reply| {
        if let [_, .., checksum] = reply {
            *checksum ^= 0x55;
        }
    }),
    quirks: &[
        Quirk {
            name: "lone-nak",
            distort: |answer| {
                if *answer == [[Control::Ack as u8], [Control::Nak as u8]] {
                    answer.remove(0);
                }
            },
        },
        Quirk {
            name: "turnaround-noise",
            distort: |answer| {
                answer.iter_mut().for_each(|part| *part = [&[0x00], &part[..], &[0xFF]].concat())
            },
        },
    ],
    modelled: state::MODELLED,
    #[cfg(all(test, feature = "cli"))]
    writable: || {
        use codec_uii485::message::Entry;
        Entry::all().iter().filter(|it| state::may_write(it)).map(|it| it.name().into()).collect()
    },
    build: Build::Serial(build),
    #[cfg(feature = "cli")]
    probe: super::probe::PLAN,
};

const SAMPLE_INTERVAL: Duration = Duration::from_millis(10);
const MOST_SAMPLES: u32 = 15;

struct Dcmfc {
    device: Device,
    state: State,
    /// What is being monitored, and when its next sample is taken.
    stream: Option<(Path, Instant)>,
}

fn build(setup: Setup) -> Result<Box<dyn Instrument>> {
    let address = Address::new(setup.address).ok();
    let address = address.filter(|address| ![Address::HOST, Address::BROADCAST].contains(address));
    let address =
        address.ok_or_else(|| anyhow!("a DCMFC's address is from 32 to 239 (0x20 to 0xEF)"))?;
    let state = State::new(address, setup.full_scale, setup.log)?;
    Ok(Box::new(Dcmfc { device: listener(address), state, stream: None }))
}

fn listener(address: Address) -> Device {
    let mut config = Config::default();
    // A client on a busy machine may pause in the middle of a packet.
    config.latency = Duration::from_millis(2000);
    Device::new(address, config)
}

impl Dcmfc {
    /// Answers the request in hand, or says when the sample that it asks for is due.
    fn answer(&mut self, now: Instant) -> Option<Instant> {
        let request = self.device.request().ok()?;
        let (service, path) = (request.service(), request.path());
        let data = if service == Service::Monitor && request.check().is_ok() {
            let is_running = |&(monitored, due): &(Path, Instant)| {
                monitored == path && now.since(due) < SAMPLE_INTERVAL.times(MOST_SAMPLES)
            };
            let mut due = self.stream.filter(is_running).map_or(now, |stream| stream.1);
            if now < due {
                return Some(due);
            }
            let mut samples = Vec::new();
            while due <= now {
                samples.extend(self.state.read(due, path).unwrap_or_default());
                due = due + SAMPLE_INTERVAL;
            }
            self.stream = Some((path, due));
            Some(samples)
        } else {
            self.stream = None;
            self.state.serve(now, &request)
        };
        let reply = match &data {
            None => Reply::REFUSED,
            Some(_) if service == Service::Write => Reply::ACCEPTED,
            Some(data) => Reply::raw(path, data),
        };
        self.device.respond(&reply).expect("the reply suits the request");
        self.device.set_address(self.state.address());
        Some(now)
    }
}

impl Responder for Dcmfc {
    type Device = Device;

    fn device(&mut self) -> &mut Device {
        &mut self.device
    }

    fn body(&mut self) -> &mut dyn Body {
        &mut self.state
    }

    fn listen_afresh(&mut self) {
        (self.device, self.stream) = (listener(self.state.address()), None);
    }

    // A sample may not be due yet, so every answer is left to `resume`.
    fn respond(&mut self, _: Instant) {}

    fn resume(&mut self, now: Instant) -> Instant {
        self.answer(now).unwrap_or(Instant::NEVER)
    }
}
