//! A minimal MKS gauge: identity, a user tag, and the pressure that it sees.

use anyhow::{Context, Result, ensure};
use codec_core::Instant;
use codec_mks_ascii::gauge::{Address, Device, Reply, Value, frame::Action};

use crate::{
    link::Serial,
    protocols::g_series::envelope::LOST_START,
    simulate::{
        Log, Responder, World,
        models::{Body, Build, Instrument, Model, Setup},
    },
};

pub static MODEL: Model = Model {
    device: "gauge",
    address: 253,
    serial: Serial::new(9600),
    spoil_checksum: None,
    quirks: &[LOST_START],
    modelled: &[],
    #[cfg(all(test, feature = "cli"))]
    writable: || vec!["UT".into()],
    build: Build::Serial(build),
    #[cfg(feature = "cli")]
    probe: super::probe::PLAN,
};

const REFUSAL: Reply = Reply::refused(Some(160));

struct Gauge {
    device: Device,
    /// In Torr.
    full_scale: f64,
    world: World,
    log: Log,
    tag: Reply,
}

fn build(Setup { address, full_scale, log, .. }: Setup) -> Result<Box<dyn Instrument>> {
    ensure!((1..=253).contains(&address), "a gauge's address is 1 to 253, not {address}");
    reading(full_scale / 2.0).context("no gauge has such a full scale")?;
    Ok(Box::new(Gauge {
        device: Device::new(Address::new(address)?),
        full_scale,
        world: World::default(),
        log,
        tag: Reply::new(Value::Text("MKS"))?,
    }))
}

fn reading(torr: f64) -> Option<Reply> {
    match Value::parse(&format!("{torr:.2E}")) {
        Value::Text(_) => None,
        number => Reply::new(number).ok(),
    }
}

impl Body for Gauge {
    fn enter(&mut self, _: Instant, world: World) {
        self.world = world;
    }

    // It keeps all that it has.
    fn power_cycle(&mut self, _: Instant) {}
}

impl Responder for Gauge {
    type Device = Device;

    fn device(&mut self) -> &mut Device {
        &mut self.device
    }

    fn body(&mut self) -> &mut dyn Body {
        self
    }

    fn listen_afresh(&mut self) {
        self.device = Device::new(self.device.address());
    }

    fn respond(&mut self, _: Instant) {
        let reply = self.answer().unwrap_or(REFUSAL);
        self.device.respond(&reply).expect("a request is in hand");
    }
}

impl Gauge {
    fn answer(&mut self) -> Option<Reply> {
        let request = self.device.request().ok()?;
        let text = |text: &str| Reply::new(Value::Text(text)).ok();
        match (request.function().to_uppercase().as_str(), request.action()) {
            ("UT", Action::Set) => {
                self.tag = text(std::str::from_utf8(request.data()).ok()?)?;
                self.log.wrote("UT");
                Some(self.tag)
            }
            (_, Action::Set) => None,
            ("PR1" | "PR2" | "PR3" | "PR4" | "PR5", _) => {
                reading(self.world.sensed_pressure(self.full_scale))
            }
            ("AD", _) => text(&format!("{:03}", self.device.address().get())),
            ("DT", _) => text("SIMULATOR"),
            ("FV", _) => text("1.00"),
            ("HV", _) => text("A"),
            ("MD", _) => text("974B"),
            ("MF", _) => text("MKS"),
            ("SN", _) => text("0123456789"),
            ("T", _) => text("O"),
            ("U", _) => text("TORR"),
            ("UT", _) => Some(self.tag),
            _ => None,
        }
    }
}
