//! The command's place on the bus: a master that holds one node at a time.

use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use codec_core::Instant;
use codec_devicenet::{
    CanFrame, Choice, ErrorKind, Mac, Request, Response,
    profile::{
        Item, Typed,
        alta::{self, Override},
        common,
    },
};
use gaswire_driver::{
    Blocking, Bus, Error, Failure, Repeat,
    can::{CanLink, Slcan},
    finish,
};

use super::{
    BITRATES,
    phrase::{compose, rephrase},
};
use crate::{
    operate::{Target, Wire, failure, if_there},
    protocols::devicenet::{MAKES, dissector::Node, make::Make, named, words},
    record::Record,
};

const TIMEOUT: Duration = Duration::from_secs(1);

/// An adapter that notices whether the bus is alive, and leaves it when it is dropped.
pub struct Adapter {
    slcan: Slcan<Wire>,
    pub has_heard: bool,
}

impl CanLink for Adapter {
    fn now(&self) -> Instant {
        self.slcan.now()
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        self.slcan.receive(deadline).await.inspect(|frame| self.has_heard |= frame.is_some())
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        self.slcan.send(frame).await
    }
}

impl Blocking for Adapter {}

impl Drop for Adapter {
    fn drop(&mut self) {
        _ = finish(self.slcan.close());
    }
}

pub struct Master {
    pub target: Target,
    pub wire: Wire,
    pub bus: Bus<Adapter>,
    pub bitrate: u32,
    /// The node whose explicit connection is held.
    pub held: Option<u8>,
    /// That node is polled too.
    pub is_polling: bool,
    /// What the dissector has been told of the node during this call.
    node: Node,
}

fn join(wire: &Wire, target: &Target, bitrate: u32) -> Result<Bus<Adapter>> {
    let adapter = Adapter { slcan: Slcan::new(wire.clone(), bitrate)?, has_heard: false };
    let bus = Bus::new(adapter, target.master)?.with_timeout(target.timeout.unwrap_or(TIMEOUT));
    Ok(bus.with_retries(target.retries))
}

impl Master {
    pub fn open(wire: Wire, target: &Target) -> Result<Self> {
        let bitrate = target.bitrate.unwrap_or(BITRATES[0]);
        let bus = join(&wire, target, bitrate)?;
        Ok(Self {
            target: target.clone(),
            wire,
            bus,
            bitrate,
            held: None,
            is_polling: false,
            node: Node::new(None),
        })
    }

    /// Makes a request, and gives its record, that of its response, and the response's data.
    pub fn ask(
        &mut self,
        mac: u8,
        request: &Request<&[u8]>,
        repeat: Repeat,
    ) -> Result<([Record; 2], Vec<u8>)> {
        ensure!(mac != self.target.master, "the command is MAC ID {mac} too: give --master");
        let data = match self.bus.call(mac, request, repeat) {
            Err(Error::DeviceNet(error)) if error.kind() == ErrorKind::DuplicateMac => {
                let taken = format!("another node has the MAC ID {}", self.target.master);
                return Err(anyhow!(Error::Link("give --master")).context(taken));
            }
            data => data?.to_vec(),
        };
        self.held = Some(mac);
        let [mut asked, mut answered] = <[Record; 2]>::default();
        self.node.request(request, &mut asked);
        let response = Response::Success { service: request.service, data: &data };
        self.node.response(request, &response, true, &mut answered);
        Ok(([asked, answered], data))
    }

    pub fn read<T: for<'a> Typed<'a>, A>(&mut self, mac: u8, item: Item<T, A>) -> Result<T> {
        let (_, data) = self.ask(mac, &Request::read(item).borrowed(), Repeat::Harmless)?;
        Ok(item.decode(&data)?)
    }

    /// Asks the node what it is. The same numbers mean other things to another make.
    pub fn meet(&mut self, mac: u8) -> Result<&'static Make> {
        self.node = Node::new(None);
        let mut vendor = self.read(mac, common::VENDOR);
        for _ in 1..BITRATES.len() {
            let is_silent = vendor.as_ref().is_err_and(|it| failure(it) == Some(Failure::Timeout));
            // Frames at another rate would disturb the nodes that were heard.
            if is_silent && self.target.bitrate.is_none() && !self.bus.link().has_heard {
                let mut rates = BITRATES.into_iter().cycle().skip_while(|&it| it != self.bitrate);
                self.bitrate = rates.nth(1).unwrap_or(self.bitrate);
                self.bus = join(&self.wire, &self.target, self.bitrate)?;
                vendor = self.read(mac, common::VENDOR);
            }
        }
        let vendor = vendor?;
        let kind = self.read(mac, common::DEVICE_TYPE)?;
        let product = self.read(mac, common::PRODUCT_CODE)?;
        let make = MAKES.iter().find(|make| make.profile.identifies(vendor, kind, product));
        let make = make.copied().unwrap_or(&Make::UNKNOWN);
        if let Some(meant) =
            named(self.target.device.as_deref()).filter(|it| it.label != make.label)
        {
            let found = format!("vendor {vendor}, device type {kind}, product {product}");
            bail!("node {mac} is no {}, but {found}: check --device", meant.label);
        }
        Ok(make)
    }

    pub fn request(&self, mac: u8, make: &Make, words: &[&str]) -> Result<Request<Vec<u8>>> {
        let given = self.target.words(mac, words);
        let care = compose(make, &given).map_err(|error| {
            let is_named = self.target.device.is_some() || make.vendor == 0;
            if is_named {
                error
            } else {
                error.context(format!("node {mac} is the {}", make.label))
            }
        });
        given.permit(care?.care)?;
        Ok(words::request(make, &rephrase(make, words)?.0, Mac::new(self.target.master)?)?.0)
    }

    /// If this is lost, the node drops its connections by itself after ten seconds.
    pub fn release(&mut self) {
        match (self.held.take(), std::mem::take(&mut self.is_polling)) {
            (Some(mac), true) => _ = self.bus.release(mac),
            (Some(mac), false) => {
                _ = self.bus.call(mac, &Request::release(Choice::EXPLICIT), Repeat::Never);
            }
            (None, _) => {}
        }
    }

    /// The valve's override, if the node is a controller.
    pub fn valve(&mut self, mac: u8) -> Result<Option<Override>> {
        match self.meet(mac)?.profile.by_name("override") {
            Some(_) => if_there(self.read(mac, alta::OVERRIDE)),
            None => Ok(None),
        }
    }
}

impl Drop for Master {
    fn drop(&mut self) {
        self.wire.leave();
        self.release();
    }
}
