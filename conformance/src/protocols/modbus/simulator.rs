//! An MF1 on Modbus RTU, ASCII or TCP.

use anyhow::{Result, ensure};
use codec_core::Instant;
use codec_mf1::Reading;
use codec_modbus::{
    Ascii, Config, Device, Error, ExceptionCode, Rtu, Tcp, Unit,
    exchange::{Timing, Transport},
    mf1::Server,
};

use crate::{
    link::{Parity, Serial},
    protocols::mf1::simulator::Mf1,
    simulate::{
        Log, Responder,
        models::{Body, Build, Instrument, Model, Quirk, Setup},
    },
};

pub static RTU: Model = Model {
    spoil_checksum: Some(|reply| reply[reply.len() - 1] ^= 1),
    build: Build::Serial(|setup| build::<Rtu>(setup, false)),
    #[cfg(feature = "cli")]
    probe: super::probe::RTU,
    ..MF1
};

pub static ASCII: Model = Model {
    spoil_checksum: Some(|reply| {
        let last = reply.trim_ascii_end().len() - 1;
        let digit = &mut reply[last];
        *digit = if *digit == b'0' { b'1' } else { b'0' };
    }),
    quirks: &[
        Quirk {
            name: "lower-case",
            distort: |answer| answer.iter_mut().for_each(|reply| reply.make_ascii_lowercase()),
        },
        Quirk {
            name: "bare-line-feed",
            distort: |answer| answer.iter_mut().for_each(|reply| reply.retain(|&it| it != b'\r')),
        },
    ],
    build: Build::Serial(|setup| build::<Ascii>(setup, true)),
    #[cfg(feature = "cli")]
    probe: super::probe::ASCII,
    ..MF1
};

pub static TCP: Model = MF1;

const MF1: Model = Model {
    device: "mf1",
    // The factory leaves the address to the rotary switches.
    address: 1,
    serial: Serial::new(9600).with_parity(Parity::Even),
    spoil_checksum: None,
    quirks: &[],
    modelled: &[
        "setpoint",
        "valve",
        "gas-table",
        "autozero",
        "enable-totalizer",
        "reset-totalizer",
        "reset-status",
        "enable-gas-correction",
    ],
    #[cfg(all(test, feature = "cli"))]
    writable: || {
        let switches = codec_mf1::Switches::KNOWN.iter().map(|switch| switch.1);
        ["setpoint", "valve", "gas-table"].into_iter().chain(switches).map(String::from).collect()
    },
    build: Build::Serial(|setup| build::<Tcp>(setup, false)),
    #[cfg(feature = "cli")]
    probe: super::probe::TCP,
};

struct Simulated<T: Transport> {
    device: Device<T>,
    /// The device before it heard anything.
    fresh: Device<T>,
    server: Server,
    mf1: Mf1,
    log: Log,
}

/// The manual has the failsafe timeout for ASCII only.
fn build<T: Transport>(setup: Setup, has_failsafe: bool) -> Result<Box<dyn Instrument>> {
    ensure!((1..=247).contains(&setup.address), "an MF1's Modbus address is 1 to 247");
    let mut config = Config::default();
    config.timing = Timing::buffered(setup.baud);
    let device = Device::<T>::new(Unit(setup.address), config)?.with_functions(Server::FUNCTIONS);
    let (mut mf1, server) = (Mf1::new(&setup)?, Server::default());
    mf1.has_failsafe = has_failsafe;
    Ok(Box::new(Simulated { fresh: device.clone(), device, server, mf1, log: setup.log }))
}

impl<T: Transport> Simulated<T> {
    fn answer(&mut self) -> Result<(), Error> {
        // The standard output object, which is the factory's choice, has no totalizer.
        let reading = Reading { totalizer: None, ..self.mf1.reading() };
        let mut command = self.mf1.command();
        let reply = self.server.serve(&self.device.request()?, &mut command, &reading);
        // The whole word is written at once, so only what changes counts as written.
        let (old, new) = (self.mf1.command().control, command.control);
        new.switches().without(old.switches()).names().for_each(|name| self.log.wrote(name));
        if new.report() != old.report() {
            self.log.wrote("report");
        }
        match self.mf1.apply(command) {
            Ok(()) => self.device.respond(&reply),
            Err(_) => self.device.refuse(ExceptionCode::ILLEGAL_DATA_VALUE),
        }
    }
}

impl<T: Transport> Responder for Simulated<T> {
    type Device = Device<T>;

    fn device(&mut self) -> &mut Device<T> {
        &mut self.device
    }

    fn body(&mut self) -> &mut dyn Body {
        &mut self.mf1
    }

    fn listen_afresh(&mut self) {
        self.device = self.fresh.clone();
    }

    fn respond(&mut self, now: Instant) {
        self.mf1.advance(now);
        self.mf1.arm_failsafe();
        self.answer().expect("the server's reply answers the request");
    }
}
