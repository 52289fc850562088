//! What the simulated nodes share: the standard objects, polling, and the catalogue's checks.

pub mod store;

use anyhow::{Context as _, Result, ensure};
use codec_core::{Direction, Duration, Instant, Step};
use codec_devicenet::{
    Choice, Mac, Request, Response,
    cip::{Context, EPath, Number, ShortString, Unit, Value},
    exchange::{Config, Device, DeviceConfig, Exchange, Incoming},
    frame::{CanFrame, Id, Identity},
    message::{Connection, ConnectionState, Service, Status},
    profile::{
        Access, Analog, Assembly, Entry, Format, Io, Item, Profile, Settings,
        common::{self, ConnectionType, DataRate, DeviceState, IdentityStatus, TripStatus},
    },
};
use store::{Defaults, Store};

use crate::{
    dissect::encoded,
    simulate::{
        Log, Trip, World,
        models::{Body, GasState, Node, Quirk, RawFrame, Setup},
    },
    slcan::{self, Line},
};

pub const DEFAULTS: Defaults<'_> = &[
    ("vendor", "36"),
    // The position of the switches is PGM, and this is what was stored.
    ("data-rate", "500k"),
    ("transport-class", "0x83"),
    ("semi-standard", "E54-0997"),
    ("manufacturer", "MKS Instruments"),
    ("device-state", "idle"),
    ("full-scale", "100"),
    ("overrange", "110"),
];

const FIRST_SERIAL: u32 = 1_000_001;

pub const QUIRKS: &[Quirk] = &[Quirk {
    name: "single-fragment",
    distort: |answer| answer.iter_mut().for_each(|line| _ = as_single_fragment(line)),
}];

/// Rewrites an explicit response that is whole and leaves room for the fragment byte.
fn as_single_fragment(line: &mut Vec<u8>) -> Option<()> {
    let Line::Frame { can_id, data, .. } = Line::parse(line.trim_ascii_end()).ok()? else {
        return None;
    };
    let mut macs = (0..64).flat_map(Mac::new);
    macs.find(|&mac| u32::from(Id::explicit_response(mac).get()) == can_id)?;
    let (header, body) = data.split_first().filter(|(header, _)| **header < 0x80)?;
    *line = slcan::encode(can_id, &[&[header | 0x80, 0x3F], body].concat()).ok()?.to_vec();
    Some(())
}

/// What [`Model::writable`](crate::simulate::models::Model::writable) wants.
#[cfg(all(test, feature = "cli"))]
pub fn writable(profile: &Profile) -> Vec<String> {
    let rows =
        profile.entries().filter(|row| !matches!(row.access(), Access::Read | Access::Factory));
    // A path can only be set to an assembly that there is.
    let has_commands = profile.factory_assembly(Direction::Host).is_some();
    let names = rows.map(Entry::name).filter(|&name| has_commands || name != "consumed-path");
    names.map(String::from).collect()
}

/// What one kind of instrument adds to its catalogue.
pub trait Behaviour: Send + 'static {
    const PROFILE: &'static Profile;
    /// The attribute that the sensor's member of an assembly reports.
    const READING: Item<Analog>;

    fn configure(config: &mut DeviceConfig);
    fn settings(&self, store: &Store) -> Settings;
    /// Brings the attributes that change by themselves up to date.
    fn refresh(&mut self, now: Instant, store: &mut Store);
    /// It is called between two calls of [`refresh`](Self::refresh) at the same time.
    fn enter(&mut self, world: World);
    fn gas(&self, _store: &Store) -> Option<GasState> {
        None
    }
    /// Forgets what a power cycle forgets.
    fn power_up(&mut self, store: &mut Store);
    fn is_calibrating(&self, store: &Store, table: u16) -> bool;
    /// The consumed and the produced assembly of a new poll connection.
    fn assemblies(&self, store: &Store) -> [Option<Assembly>; 2];
    /// Refuses a set that the present state forbids. Otherwise the value is about to be stored.
    fn set(&mut self, store: &mut Store, row: &Entry, call: &Call<'_>) -> Result<(), Status>;
    fn call(&mut self, store: &mut Store, row: &Entry, call: &Call<'_>) -> Result<Vec<u8>, Status>;
    fn command(&mut self, _store: &mut Store, _io: &Io) -> Result<(), Status> {
        Ok(())
    }
    /// Adds the members that only this instrument has.
    fn report(&self, _store: &Store, _io: &mut Io, _settings: &Settings) {}
    /// Returns whether the poll connection is to be deleted if it has timed out.
    fn poll_ended(&mut self, store: &mut Store) -> bool;
    /// Its last connection has timed out or was released.
    fn master_left(&mut self, _store: &mut Store) {}
}

/// A request that has passed the catalogue's checks.
pub struct Call<'a> {
    pub data: &'a [u8],
    /// Its analog value, as a fraction of full scale.
    pub fraction: Option<f64>,
    pub is_polling: bool,
}

struct Slave<B> {
    behaviour: B,
    log: Log,
    store: Store,
    config: DeviceConfig,
    device: Device,
    /// Consumed, then produced.
    assemblies: [Option<Assembly>; 2],
    /// The first valid poll of a connection starts an idle instrument.
    was_polled: bool,
    was_connected: bool,
    /// A reset takes effect once its response has gone.
    restarting: bool,
}

/// Checks the setup, and gives the full scale as it is sent.
#[expect(clippy::cast_possible_truncation, reason = "checked just after")]
pub fn full_scale(setup: &Setup) -> Result<f32> {
    let whole = setup.full_scale as f32;
    ensure!(
        (1e-6..=1e9).contains(&whole),
        "no instrument has a full scale of {}",
        setup.full_scale
    );
    Ok(whole)
}

pub fn boot<B: Behaviour>(behaviour: B, mut store: Store, setup: Setup) -> Result<Box<dyn Node>> {
    let Setup { address, place, log, .. } = setup;
    store.put(common::SERIAL_NUMBER, FIRST_SERIAL + place);
    store.put(common::SERIAL_TEXT, ShortString((FIRST_SERIAL + place).to_string().as_bytes()));
    let mac = Mac::new(address).context("in the address")?;
    store.put(common::MAC, address);
    let (vendor, serial) = (store.get(common::VENDOR), store.get(common::SERIAL_NUMBER));
    let mut config = DeviceConfig::new(Config::new(mac, Identity { vendor, serial }));
    config.node.claim_wait = Duration::ZERO;
    B::configure(&mut config);
    let (device, assemblies) = (Device::new(config), [None; 2]);
    let mut slave = Slave {
        behaviour,
        log,
        store,
        config,
        device,
        assemblies,
        was_polled: false,
        was_connected: false,
        restarting: false,
    };
    slave.restart();
    Ok(Box::new(slave))
}

impl<B: Behaviour> Body for Slave<B> {
    fn enter(&mut self, now: Instant, world: World) {
        self.behaviour.refresh(now, &mut self.store);
        self.behaviour.enter(world);
        self.behaviour.refresh(now, &mut self.store);
    }

    fn power_cycle(&mut self, now: Instant) {
        self.behaviour.refresh(now, &mut self.store);
        self.restart();
        self.behaviour.refresh(now, &mut self.store);
    }

    fn gas(&mut self, now: Instant) -> Option<GasState> {
        self.behaviour.refresh(now, &mut self.store);
        self.behaviour.gas(&self.store)
    }
}

impl<B: Behaviour> Node for Slave<B> {
    fn body(&mut self) -> &mut dyn Body {
        self
    }

    fn set_bitrate(&mut self, bitrate: u32) {
        let rate = match bitrate {
            125_000 => DataRate::KBIT_125,
            250_000 => DataRate::KBIT_250,
            _ => DataRate::KBIT_500,
        };
        self.store.put(common::DATA_RATE, rate);
    }

    fn poll(&mut self, now: Instant, input: Option<RawFrame>, sent: &mut Vec<RawFrame>) -> Instant {
        let frame = input.and_then(|(id, data)| CanFrame::new(id.try_into().ok()?, &data).ok());
        let mut input = frame.as_slice();
        loop {
            if self.device.state(Connection::POLL) == ConnectionState::NON_EXISTENT {
                self.choose(self.behaviour.assemblies(&self.store));
            }
            match self.device.poll(now, &mut input) {
                Ok(Step::Send(frame)) => sent.push((frame.id().get().into(), frame.data().into())),
                Ok(Step::Done) => self.serve(now),
                Ok(Step::Wait(_)) if self.restarting => self.power_cycle(now),
                Ok(Step::Wait(deadline)) => {
                    self.watch_master(now);
                    return deadline;
                }
                // Another node has its address. Only a power cycle ends that.
                Err(_) => return Instant::NEVER,
            }
        }
    }
}

impl<B: Behaviour> Slave<B> {
    fn watch_master(&mut self, now: Instant) {
        let states = [Connection::EXPLICIT, Connection::POLL].map(|it| self.device.state(it));
        let is_connected = states.contains(&ConnectionState::ESTABLISHED);
        if std::mem::replace(&mut self.was_connected, is_connected) && !is_connected {
            self.behaviour.refresh(now, &mut self.store);
            self.behaviour.master_left(&mut self.store);
            self.behaviour.refresh(now, &mut self.store);
        }
    }

    fn restart(&mut self) {
        let mac = Mac::new(self.store.get(common::MAC)).unwrap_or(self.config.node.mac);
        self.config.node.mac = mac;
        (self.device, self.was_polled, self.restarting) = (Device::new(self.config), false, false);
        self.store.put(common::DEVICE_STATE, DeviceState::IDLE);
        self.behaviour.power_up(&mut self.store);

        let explicit =
            (ConnectionType::EXPLICIT, 0x21, Id::explicit_response(mac), Id::explicit_request(mac));
        let poll = (ConnectionType::IO, 0x01, Id::poll_response(mac), Id::poll(mac));
        for (instance, (kind, groups, produced, consumed)) in [(1, explicit), (2, poll)] {
            self.store.put(of(common::CONNECTION_TYPE, instance), kind);
            self.store.put(of(common::MESSAGE_GROUPS, instance), groups);
            self.store.put(of(common::PRODUCED_ID, instance), produced.get());
            self.store.put(of(common::CONSUMED_ID, instance), consumed.get());
        }
        self.assemblies = [None; 2];
    }

    fn choose(&mut self, assemblies: [Option<Assembly>; 2]) {
        if std::mem::replace(&mut self.assemblies, assemblies) == assemblies {
            return;
        }
        let [consumed, produced] =
            assemblies.map(|it| it.and_then(|it| it.size().try_into().ok()).unwrap_or(0));
        self.device.set_io_sizes(consumed, produced).expect("every assembly fits");
        let paths = [common::CONSUMED_PATH, common::PRODUCED_PATH];
        let lengths = [common::CONSUMED_PATH_LENGTH, common::PRODUCED_PATH_LENGTH];
        for ((assembly, path), length) in assemblies.into_iter().zip(paths).zip(lengths) {
            let value = assembly.map_or(EPath::EMPTY, |it| EPath::of_assembly(it.instance()));
            self.store.put(of(path, Connection::POLL.0), value);
            self.store.put(of(length, Connection::POLL.0), if assembly.is_some() { 6 } else { 0 });
        }
    }

    fn serve(&mut self, now: Instant) {
        self.behaviour.refresh(now, &mut self.store);
        match self.device.request() {
            Some(Incoming::Explicit(Request { service, path, data })) => {
                let data = data.to_vec();
                let answer = self.answer(&Request { service, path, data: &data });
                let response = match &answer {
                    Ok(data) => Response::Success { service, data },
                    Err(status) => Response::error(*status),
                };
                if self.device.respond(&response).is_err() {
                    _ = self.device.respond(&Response::error(Status::REPLY_TOO_LARGE));
                }
            }
            Some(Incoming::Poll(data)) => {
                let data = data.to_vec();
                // A poll cannot be refused: a command that is idle or out of range is not acted on.
                let is_valid = self.assemblies[0].is_none_or(|it| self.command(it, &data).is_ok());
                if is_valid && !std::mem::replace(&mut self.was_polled, true) {
                    _ = transition(&mut self.store, &[DeviceState::IDLE], DeviceState::EXECUTING);
                }
                self.behaviour.refresh(now, &mut self.store);
                let response = self.assemblies[1].map(|it| self.report(it)).unwrap_or_default();
                _ = self.device.respond_poll(&response);
            }
            _ => {
                self.was_polled = false;
                _ = transition(&mut self.store, &[DeviceState::EXECUTING], DeviceState::IDLE);
                if self.behaviour.poll_ended(&mut self.store) {
                    self.device.release(Choice::POLL);
                }
            }
        }
        self.behaviour.refresh(now, &mut self.store);
    }

    fn answer(&mut self, request: &Request<&[u8]>) -> Result<Vec<u8>, Status> {
        let settings = self.behaviour.settings(&self.store);
        let row = B::PROFILE.accept(request, &settings)?;
        let Request { service, path, data } = *request;
        if service == Service::GET_ATTRIBUTE_SINGLE {
            self.store.put(common::IDENTITY_STATUS, IdentityStatus::OWNED);
            return Ok(match row.format() {
                Format::Assembly(assembly) => self.report(assembly),
                _ => self.store.read(row, path.instance, &settings),
            });
        }
        let is_allowed = match row.access() {
            Access::Calibrate => self.behaviour.is_calibrating(&self.store, path.instance),
            access => access != Access::Factory,
        };
        if !is_allowed {
            return Err(Status::PRIVILEGE_VIOLATION);
        }
        let is_polling = self.device.state(Connection::POLL) == ConnectionState::ESTABLISHED;
        let call = Call { data, fraction: store::fraction_in(row, data, &settings), is_polling };
        let answer = self.obey(row, path.instance, &call)?;
        self.log.wrote(row.name());
        Ok(answer)
    }

    fn obey(&mut self, row: &Entry, instance: u16, call: &Call<'_>) -> Result<Vec<u8>, Status> {
        let (data, settings) = (call.data, self.behaviour.settings(&self.store));
        match (row.name(), row.format()) {
            (_, Format::Assembly(assembly)) => self.command(assembly, data)?,
            ("consumed-path", _) => self.set_path(Direction::Host, instance, data)?,
            ("produced-path", _) => self.set_path(Direction::Device, instance, data)?,
            ("reset", _) => self.restarting = true,
            _ if row.service().is_some() => {
                return self.behaviour.call(&mut self.store, row, call);
            }
            (name, _) => {
                self.behaviour.set(&mut self.store, row, call)?;
                self.restarting = name == "mac" && data != [self.config.node.mac.get()];
                let data = if name == "bus-off-count" { &[0] } else { data };
                self.store.write(row, instance, data, &settings);
                if name == "produced-assembly" {
                    self.choose(self.behaviour.assemblies(&self.store));
                }
            }
        }
        Ok(Vec::new())
    }

    fn set_path(&mut self, from: Direction, instance: u16, data: &[u8]) -> Result<(), Status> {
        if self.device.state(Connection(instance)) != ConnectionState::CONFIGURING {
            return Err(Status::OBJECT_STATE_CONFLICT);
        }
        let named = EPath::decode(data).ok().and_then(|path| B::PROFILE.assembly(path.assembly()?));
        let assembly = named.filter(|it| it.direction() == from);
        let mut assemblies = self.assemblies;
        assemblies[usize::from(from == Direction::Device)] =
            Some(assembly.ok_or(Status::INVALID_ATTRIBUTE_VALUE)?);
        self.choose(assemblies);
        Ok(())
    }

    fn command(&mut self, assembly: Assembly, data: &[u8]) -> Result<(), Status> {
        let settings = self.behaviour.settings(&self.store);
        let io = assembly.decode(data, &settings).ok();
        let io = io.filter(|io| assembly.check(io, &settings).is_ok());
        self.behaviour.command(&mut self.store, &io.ok_or(Status::INVALID_ATTRIBUTE_VALUE)?)
    }

    fn report(&self, assembly: Assembly) -> Vec<u8> {
        let mut settings = self.behaviour.settings(&self.store);
        for context in [&mut settings.sensor, &mut settings.setpoint, &mut settings.valve] {
            *context = context.with_data_type(assembly.data_type());
        }
        let mut io = Io::default();
        io.exceptions = Some(self.store.get(common::EXCEPTIONS));
        io.sensor = Some(store::quantity(self.store.fraction(B::READING), settings.sensor));
        self.behaviour.report(&self.store, &mut io, &settings);
        encoded(Assembly::MAX_LEN, |buffer| assembly.encode(&io, &settings, buffer))
            .unwrap_or_default()
    }
}

pub fn of<T, A>(item: Item<T, A>, instance: u16) -> Item<T, A> {
    item.of(instance).expect("the catalogue has checked the instance")
}

/// A context whose full scale is `counts`, 100 %, or `range` in its unit.
#[expect(clippy::cast_possible_truncation, reason = "it is sent as a REAL")]
pub fn scaled(context: Context, counts: u16, (range, unit): (f32, Unit)) -> Context {
    match (context.unit(), unit.convert(range.into(), context.unit())) {
        (Unit::COUNTS, _) => context.with_full_scale(Number::Int(counts.into())),
        (_, Some(whole)) => context.with_full_scale(Number::Real(whole as f32)),
        _ => context,
    }
}

pub fn transition(store: &mut Store, from: &[DeviceState], to: DeviceState) -> Result<(), Status> {
    match store.get(common::DEVICE_STATE) {
        state if from.contains(&state) => store.put(common::DEVICE_STATE, to),
        state if state == to => return Err(Status::ALREADY_IN_STATE),
        _ => return Err(Status::OBJECT_STATE_CONFLICT),
    }
    Ok(())
}

/// The high and low alarm and warning trip points, in that order.
#[derive(Default)]
pub struct Trips([Trip; 4]);

impl Trips {
    /// `margins` has the hysteresis and the settling time of the alarms, and of the warnings.
    pub fn update(
        &mut self,
        now: Instant,
        store: &mut Store,
        reading: f64,
        points: [f64; 4],
        margins: [(f64, Duration); 2],
    ) -> TripStatus {
        let enables =
            [common::TRIP_ALARM_ENABLE, common::TRIP_WARNING_ENABLE].map(|it| store.get(it));
        let mut status = TripStatus::NONE;
        for (bit, (trip, point)) in self.0.iter_mut().zip(points).enumerate() {
            let excess = if bit % 2 == 0 { reading - point } else { point - reading };
            let excess = if enables[bit / 2] { excess } else { f64::NEG_INFINITY };
            let (hysteresis, settling) = margins[bit / 2];
            status |= flag(trip.update(now, excess, hysteresis, settling), TripStatus(1 << bit));
        }
        store.put(common::TRIP_STATUS, status);
        status
    }
}

pub fn flag<T: Default>(is_set: bool, flag: T) -> T {
    if is_set { flag } else { T::default() }
}
