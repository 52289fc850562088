//! Runs simulated instruments on a virtual clock, at the far end of a line that can be bad.

mod bus;
mod faults;
pub(crate) mod flow;
mod log;
pub(crate) mod models;
mod responder;
mod slcan;
mod trip;
mod world;

use std::{fmt, io};

use anyhow::{Context, anyhow, ensure};
use bus::Bus;
use codec_core::{Duration, Instant};
pub use faults::Fault;
use faults::FaultyLine;
pub(crate) use log::Log;
use models::{Body, GasState, Model, Setup};
pub(crate) use responder::Responder;
pub(crate) use trip::Trip;
pub use world::Change;
pub(crate) use world::World;

use crate::{SetupError, link::Link};

const NO_SUCH_MEMBER: &str = "no instrument was started at that address";

/// Which instrument to simulate, and how bad its line is.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// As `--device` names it. It is needed where a protocol has several.
    pub device: Option<String>,
    /// Without it, the factory address.
    pub address: Option<u8>,
    /// In sccm, or in Torr for a pressure. Without it, 100.
    pub full_scale: Option<f64>,
    /// Each fault with its chance, from 0 to 1, of striking a transmission.
    pub faults: Vec<(Fault, f64)>,
    /// Faults of one protocol, by the name of the tolerance that lets each through, such as
    /// `lost-start`. Each has its chance of striking an answer.
    pub quirks: Vec<(String, f64)>,
    /// The same seed and the same requests give the same faults.
    pub seed: u64,
    /// The bit rate of a node on a CAN bus. Without it, the node hears every rate.
    pub bitrate: Option<u32>,
    /// The rate by which a serial instrument times its replies. Without it, the factory's.
    pub baud: Option<u32>,
}

/// One instrument or several at the far end of a [`Link`]. Time passes only while the host waits.
///
/// A method that takes an address means the one with which the instrument was started.
/// It is also a link of `gaswire-driver`.
pub struct Simulator {
    pub(crate) protocol: &'static str,
    /// That of the first instrument.
    pub(crate) model: &'static Model,
    pub(crate) members: Vec<Member>,
    bus: Bus,
    log: Log,
    line: FaultyLine,
    now: Instant,
    wake: Instant,
    /// What has arrived and did not fit the buffer of a driver's read.
    unread: Vec<u8>,
}

pub(crate) struct Member {
    pub model: &'static Model,
    pub address: u8,
    world: World,
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.model.device, self.address)
    }
}

impl Simulator {
    pub(crate) fn of(
        protocol: &'static str,
        model: &'static Model,
        settings: &Settings,
    ) -> anyhow::Result<Self> {
        let mut simulator = Self {
            protocol,
            model,
            members: Vec::new(),
            bus: Bus::new(protocol, &model.build, settings.bitrate)?,
            log: Log::default(),
            line: FaultyLine::new(protocol, model, settings)?,
            now: Instant::ZERO,
            wake: Instant::ZERO,
            unread: Vec::new(),
        };
        simulator.connect(model, settings)?;
        Ok(simulator)
    }

    pub(crate) fn connect(
        &mut self,
        model: &'static Model,
        settings: &Settings,
    ) -> anyhow::Result<()> {
        let full_scale = settings.full_scale.unwrap_or(100.0);
        ensure!(
            full_scale > 0.0 && full_scale.is_finite(),
            "the full scale must be above 0, not {full_scale}"
        );
        let (address, place) = (settings.address.unwrap_or(model.address), self.members.len());
        let world = World { pressure: full_scale / 2.0, ..World::default() };
        let member = Member { model, address, world };
        let setup = Setup {
            address,
            full_scale,
            baud: settings.baud.unwrap_or(model.serial.baud),
            place: place.try_into()?,
            log: self.log.for_instrument(&member.to_string(), model.modelled),
        };
        self.bus.connect(&model.build, setup)?;
        self.bus.body(place).enter(self.now, world);
        self.members.push(member);
        self.wake = self.now;
        Ok(())
    }

    /// Makes it happen to every instrument that can sense it. Fails if none can.
    pub fn change(&mut self, change: Change) -> Result<(), SetupError> {
        self.change_where(None, change).map_err(SetupError)
    }

    /// Makes it happen to one instrument.
    pub fn change_at(&mut self, address: u8, change: Change) -> Result<(), SetupError> {
        self.change_where(Some(address), change).map_err(SetupError)
    }

    fn change_where(&mut self, address: Option<u8>, change: Change) -> anyhow::Result<()> {
        change.check()?;
        self.advance(self.now);
        let mut outcome = Err(anyhow!(NO_SUCH_MEMBER));
        for (place, member) in self.members.iter_mut().enumerate() {
            if address.is_some_and(|address| address != member.address) {
                continue;
            }
            if !change.suits(self.bus.body(place).gas(self.now).is_none()) {
                outcome = outcome.map_err(|_| anyhow!("{member} has no sensor for that"));
                continue;
            }
            member.world.apply(change);
            match change {
                Change::PowerCycle => self.bus.power_cycle(self.now, place),
                _ => self.bus.body(place).enter(self.now, member.world),
            }
            (self.wake, outcome) = (self.now, Ok(()));
        }
        outcome
    }

    /// The setpoint that a controller holds, in percent of full scale, whether or not its valve
    /// follows it. `None` if no controller has the address.
    pub fn setpoint(&mut self, address: u8) -> Option<f64> {
        Some(self.gas(address)?.setpoint? * 100.0)
    }

    /// What truly flows through an instrument, in percent of full scale, whatever it reports.
    /// `None` if no controller or meter has the address.
    pub fn gas_flow(&mut self, address: u8) -> Option<f64> {
        Some(self.gas(address)?.flow * 100.0)
    }

    fn gas(&mut self, address: u8) -> Option<GasState> {
        let now = self.now;
        self.body(address).ok()?.gas(now)
    }

    /// Sends `bytes` to the second port through which an instrument is set up, and gives its
    /// answer. Fails if it has none.
    pub fn setup(&mut self, address: u8, bytes: &[u8]) -> Result<Vec<u8>, SetupError> {
        let now = self.now;
        let ask = |body: &mut dyn Body| {
            body.setup(now, bytes).context("the instrument has no setup port")
        };
        self.body(address).and_then(ask).map_err(SetupError)
    }

    fn body(&mut self, address: u8) -> anyhow::Result<&mut dyn Body> {
        self.advance(self.now);
        let place = self.members.iter().position(|member| member.address == address);
        Ok(self.bus.body(place.context(NO_SUCH_MEMBER)?))
    }

    /// What the log has said since the last call, such as that a write is only stored.
    pub fn take_notes(&mut self) -> Vec<String> {
        self.log.take()
    }

    /// Lets time pass. What the instrument sends meanwhile waits to be read.
    pub fn wait(&mut self, duration: Duration) {
        self.advance(self.now + duration);
    }

    pub(crate) fn advance(&mut self, until: Instant) {
        while self.wake <= until && self.wake != Instant::NEVER {
            self.now = self.now.max(self.wake);
            self.poll(&[]);
        }
        self.now = self.now.max(until);
    }

    /// When something next happens without the host's doing.
    pub(crate) fn next_event(&self) -> Instant {
        self.wake.min(self.line.next_due())
    }

    /// The host has gone. The instrument forgets a half-received request, and what it sent is lost.
    pub fn hang_up(&mut self) {
        self.bus.hang_up();
        self.line.clear();
        self.unread.clear();
    }

    fn poll(&mut self, input: &[u8]) {
        let (sent, wake) = self.bus.poll(self.now, input, &self.log);
        self.wake = wake.max(self.now + Duration::from_micros(1));
        self.line.device_sends(self.now, sent);
    }
}

impl Link for Simulator {
    fn now(&self) -> Instant {
        self.now
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.advance(self.now);
        self.line.host_sends(self.now, bytes);
        self.poll(bytes);
        Ok(())
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        loop {
            self.advance(self.now);
            if let Some(bytes) = self.line.arrived(self.now) {
                return Ok(bytes);
            }
            match self.next_event().min(deadline) {
                Instant::NEVER => {
                    return Err(io::Error::new(
                        io::ErrorKind::TimedOut,
                        "the instrument would never send",
                    ));
                }
                _ if self.now >= deadline => return Ok(Vec::new()),
                next => self.advance(next),
            }
        }
    }
}

impl gaswire_driver::link::Link for Simulator {
    fn now(&self) -> Instant {
        self.now
    }

    async fn read(
        &mut self,
        buffer: &mut [u8],
        deadline: Instant,
    ) -> Result<usize, gaswire_driver::Error> {
        if self.unread.is_empty() {
            self.unread = Link::read(self, deadline)?;
        }
        Ok(crate::link::read_into(buffer, &mut self.unread))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, gaswire_driver::Error> {
        Link::write(self, bytes)?;
        Ok(bytes.len())
    }
}

impl gaswire_driver::Blocking for Simulator {}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator")
            .field("protocol", &self.protocol)
            .field("device", &self.model.device)
            .field("serial", &format_args!("{}", self.model.serial))
            .field("now", &self.now)
            .finish_non_exhaustive()
    }
}
