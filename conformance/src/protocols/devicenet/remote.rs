//! A live node, for `get`, `set` and `scan`.
//!
//! Only `--hold` polls. A poll would start the node, and its end would stop it.

use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use codec_core::Instant;
use codec_devicenet::{
    CanFrame, Choice, ErrorKind, Mac, Request, Response,
    cip::{Context, DataType, Number, Unit, Value as _},
    message::Service,
    profile::{
        Access, Entry, Format, Item, Settings, Typed,
        alta::{self, Override, SafeState},
        common::{self, Class, DeviceState},
    },
};
use gaswire_driver::{
    Alta, Blocking, Bus, Error, Failure, FlowController, Repeat,
    can::{CanLink, Slcan},
    finish,
};

use super::{
    MAKES,
    dissector::Node,
    limits::objection,
    make::Make,
    named,
    parse::amount,
    words::{self, row, without_instance},
};
use crate::{
    dissect::{Composed, Words, encoded},
    link::Serial,
    operate::*,
    record::{Record, Value},
};

pub static REMOTE: Remote = Remote {
    serial: &[Serial::new(115_200)],
    address: Some(63),
    compose: check,
    open: |wire, target| Ok(Box::new(Master::open(wire, target)?)),
    search: Some(Search { bitrates: &BITRATES, ..Search::of(None, 0..=63) }),
};

/// In the order in which they are tried. Both instruments leave the factory at 125000.
pub const BITRATES: [u32; 3] = [500_000, 125_000, 250_000];
const TIMEOUT: Duration = Duration::from_secs(1);
/// How far, in percent of full scale, the node's type and unit may round a value.
const COARSEST: f64 = 0.5;

/// An analog value as the user gives it.
type Amount = (f64, Unit);

/// The words as `encode` takes them for `make`, and apart from them an analog value, whose bytes
/// depend on how the node is set. A zero stands in for it.
fn rephrase<'a>(make: &Make, words: &[&'a str]) -> Result<(Vec<&'a str>, Option<Amount>)> {
    let [verb @ ("get" | "set"), target, ref values @ ..] = *words else {
        bail!("say `get NAME` or `set NAME VALUE`")
    };
    if target.contains('/') {
        return Ok((words.into(), None));
    }
    let row = row(make.profile, without_instance(target))?;
    let name = row.name();
    if verb == "get" {
        ensure!(row.service().is_none() || row.access() == Access::Read, "{name} is a service");
        return Ok((words.into(), None));
    }
    ensure!(!matches!(name, "allocate" | "release"), "the command does its own allocating");
    let is_assembly = matches!(row.format(), Format::Assembly(_));
    ensure!(!is_assembly, "{name} is an assembly: set its members one by one");
    let head = if row.service().is_some() { vec![target] } else { vec![verb, target] };
    if row.analog().is_none() || values.is_empty() {
        return Ok(([&head, values].concat(), None));
    }
    Ok(([head, vec!["0", "counts", "int"]].concat(), Some(amount(values)?)))
}

fn compose(make: &Make, given: &Words<'_>) -> Result<Composed> {
    // These frames are never sent, so any master will do that is not the node.
    let from = vec!["from", if given.address == Some(0) { "1" } else { "0" }];
    let words = [from, rephrase(make, &given.words)?.0].concat();
    let device = named(Some(make.profile.name())).map(|make| make.profile.name());
    words::compose(&Words { words, device, ..*given })
}

/// Without `--device`, the words must suit some make. The node then says which it is.
fn check(given: &Words<'_>) -> Result<Composed> {
    if let Some(make) = named(given.device) {
        return compose(make, given);
    }
    let name = without_instance(given.words.get(1).unwrap_or(&""));
    let mut makes = MAKES.iter().filter(|make| row(make.profile, name).is_ok());
    let first = compose(makes.next().unwrap_or(&&Make::UNKNOWN), given);
    first.or_else(|error| makes.find_map(|make| compose(make, given).ok()).ok_or(error))
}

/// An adapter that notices whether the bus is alive, and leaves it when it is dropped.
struct Adapter {
    slcan: Slcan<Wire>,
    has_heard: bool,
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

struct Master {
    target: Target,
    wire: Wire,
    bus: Bus<Adapter>,
    bitrate: u32,
    /// The node whose explicit connection is held.
    held: Option<u8>,
    /// That node is polled too.
    is_polling: bool,
    /// What the dissector has been told of the node during this call.
    node: Node,
}

fn named_code(name: Option<&'static str>) -> &'static str {
    name.unwrap_or("unknown")
}

fn join(wire: &Wire, target: &Target, bitrate: u32) -> Result<Bus<Adapter>> {
    let adapter = Adapter { slcan: Slcan::new(wire.clone(), bitrate)?, has_heard: false };
    let bus = Bus::new(adapter, target.master)?.with_timeout(target.timeout.unwrap_or(TIMEOUT));
    Ok(if target.is_hasty { bus.with_retries(0) } else { bus })
}

impl Master {
    fn open(wire: Wire, target: &Target) -> Result<Self> {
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
    fn ask(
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

    fn read<T: for<'a> Typed<'a>, A>(&mut self, mac: u8, item: Item<T, A>) -> Result<T> {
        let (_, data) = self.ask(mac, &Request::read(item).borrowed(), Repeat::Harmless)?;
        Ok(item.decode(&data)?)
    }

    /// Asks the node what it is. The same numbers mean other things to another make.
    fn meet(&mut self, mac: u8) -> Result<&'static Make> {
        self.node = Node::new(None);
        let mut vendor = self.read(mac, common::VENDOR);
        for _ in 1..BITRATES.len() {
            let is_silent = vendor.as_ref().is_err_and(|it| failure(it) == Some(Failure::Timeout));
            // Frames at another rate would disturb the nodes that were heard.
            if is_silent && self.target.bitrate.or(self.bitrate()).is_none() {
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

    /// The type and unit of an object's values, with their full scale if they are counts.
    fn context(&mut self, mac: u8, make: &Make, class: Class) -> Result<Context> {
        let mut attribute =
            |id| self.ask(mac, &Request::get(class.0, 1, id).borrowed(), Repeat::Harmless);
        let data_type = DataType::decode(&attribute(3)?.1)?;
        let context = Context::new(data_type, Unit::decode(&attribute(4)?.1)?);
        let whole = match (context.unit(), class) {
            (Unit::COUNTS, Class::SENSOR) => {
                self.read(mac, common::FULL_SCALE.with(&Settings::new(context)))?.number
            }
            (Unit::COUNTS, _) if make.has_counts_per_gas => {
                let gas = self.read(mac, alta::ACTIVE_GAS)?;
                let counts = self.read(mac, alta::FULL_SCALE_COUNTS.of(gas)?)?;
                // The manual does not say whether the valve's counts follow those of the flow.
                if class == Class::ACTUATOR && counts != 24576 {
                    return Ok(context);
                }
                Number::Int(counts.into())
            }
            _ => return Ok(context),
        };
        Ok(context.with_full_scale(whole))
    }

    /// The full scale as a flow or a pressure, if the node tells it exactly.
    fn range(&mut self, mac: u8, make: &Make) -> Result<Option<gaswire_driver::Quantity>> {
        if make.has_counts_per_gas {
            return if_there(Ok(Alta::new(&mut self.bus, mac).full_scale()).and_then(|it| Ok(it?)));
        }
        let sensor = self.context(mac, make, Class::SENSOR)?;
        let whole = self.read(mac, common::FULL_SCALE.with(&Settings::new(sensor)))?;
        let range = gaswire_driver::Quantity::new(whole.number.to_f64(), whole.unit);
        Ok((sensor.data_type() == DataType::Real).then_some(range))
    }

    /// The bytes of an analog value, in the type and unit that the node is set to.
    #[expect(clippy::cast_possible_truncation, reason = "it travels as a REAL")]
    fn analog(&mut self, mac: u8, make: &Make, row: &Entry, given: Amount) -> Result<Vec<u8>> {
        let class = Class(row.path().class);
        let mut context = self.context(mac, make, class)?;
        let (mut value, mut unit) = given;
        let range = if class == Class::ACTUATOR { None } else { self.range(mac, make)? };
        let in_unit = |unit| range.and_then(|range| range.to(unit).ok());
        if let Some(whole) = in_unit(context.unit()).filter(|_| context.full_scale().is_none()) {
            context = context.with_full_scale(Number::Real(whole as f32));
        }
        if let Some(whole) = in_unit(unit).filter(|_| unit.convert(1.0, context.unit()).is_none()) {
            (value, unit) = (value / whole * 100.0, Unit::PERCENT);
        }
        let (name, own) = (row.name(), context.unit());
        let exact = context.with_data_type(DataType::Real).nearest(value, unit).map_err(|_| {
            Misuse(anyhow!("{name} is in {own}, and the node does not tell how to convert to that"))
        })?;
        let refused = |error| Misuse(anyhow!(objection(row, error)));
        let nearest = context.nearest(value, unit).map_err(refused)?;
        let whole = context.full_scale().map(|whole| whole.number.to_f64());
        let whole = whole.or((own == Unit::PERCENT).then_some(100.0)).unwrap_or(0.0);
        if (nearest.number.to_f64() - exact.number.to_f64()).abs() > whole * COARSEST / 100.0 {
            let nearest = nearest.number.to_f64();
            bail!(Misuse(anyhow!("{name} is an INT in {own}, and {nearest} is too far from that")));
        }
        let (settings, item) = (Settings::new(context), row.analog().context("it is not analog")?);
        let data = encoded(4, |buffer| item.with(&settings).encode(nearest, buffer));
        let data = data.map_err(Misuse)?;
        row.check(&data, &settings).map_err(refused)?;
        Ok(data)
    }

    fn request(&self, mac: u8, make: &Make, words: &[&str]) -> Result<Request<Vec<u8>>> {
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
    fn release(&mut self) {
        match (self.held.take(), std::mem::take(&mut self.is_polling)) {
            (Some(mac), true) => _ = self.bus.release(mac),
            (Some(mac), false) => {
                _ = self.bus.call(mac, &Request::release(Choice::EXPLICIT), Repeat::Never);
            }
            (None, _) => {}
        }
    }

    /// The valve's override, if the node is a controller.
    fn valve(&mut self, mac: u8) -> Result<Option<Override>> {
        match self.meet(mac)?.profile.by_name("override") {
            Some(_) => if_there(self.read(mac, alta::OVERRIDE)),
            None => Ok(None),
        }
    }
}

impl Session for Master {
    fn get(&mut self, mac: u8, name: &[&str]) -> Result<Record> {
        let make = self.meet(mac)?;
        if self.is_polling {
            let state = self.read(mac, common::DEVICE_STATE)?;
            ensure!(state == DeviceState::EXECUTING, Error::Instrument("the node has stopped"));
        }
        let request = self.request(mac, make, &[&["get"], name].concat())?;
        let row = make.profile.find(&request);
        let mut context = None;
        if row.is_some_and(|row| row.analog().is_some()) {
            context = Some(self.context(mac, make, Class(request.path.class))?);
        } else if row.is_some_and(|row| matches!(row.format(), Format::Assembly(_))) {
            for class in [Class::SENSOR, Class::ACTUATOR, Class::CONTROLLER] {
                if_there(self.context(mac, make, class))?;
            }
        }
        let ([_, record], data) = self.ask(mac, &request.borrowed(), Repeat::Harmless)?;
        let is_raw = record.values.iter().all(|value| value.name == "data");
        ensure!(!is_raw || row.is_none(), "the response has no value: {}", record.notes.join("; "));
        // An INT that does not fit stops at its limit. A full scale in counts may well be that large.
        let is_at_limit = matches!(i16::decode(&data), Ok(i16::MIN | i16::MAX));
        if let Some(unit) = context.map(|it| it.unit()).filter(|&unit| unit != Unit::COUNTS) {
            ensure!(!is_at_limit, "it does not fit an INT in {unit}, as the node is set");
        }
        if request.path == alta::FLOW.path() && row.is_some() {
            let is_valid = if_there(self.read(mac, common::READING_VALID))?;
            ensure!(is_valid != Some(false), "the node calls its reading invalid or out of range");
        }
        Ok(record)
    }

    fn write(&mut self, mac: u8, words: &[&str]) -> Result<Written> {
        let make = self.meet(mac).context("nothing was written")?;
        let mut request = self.request(mac, make, words).map_err(Misuse)?;
        let row = make.profile.find(&request);
        if let Some((row, amount)) = row.zip(rephrase(make, words)?.1) {
            request.data = self.analog(mac, make, row, amount).context("nothing was written")?;
        }
        let effect = match row.map(|row| (row.name(), row.service())) {
            Some(("mac" | "data-rate" | "reset", _)) => Effect::Parting,
            Some(("totalizer" | "flow-hours" | "bus-off-count" | "maintenance-timer", _)) => {
                Effect::Action
            }
            // A connection's attributes end with it, and the node rounds its times.
            _ if request.path.class == Class::CONNECTION.0 => Effect::Action,
            Some((_, None)) if row.is_some_and(|row| row.care().is_none()) => Effect::Setting,
            _ => Effect::Action,
        };
        // The value is shown as `get` will show it, which knows less than had to be read here.
        self.meet(mac)?;
        if request.service == Service::SET_ATTRIBUTE_SINGLE
            && row.is_some_and(|it| it.analog().is_some())
        {
            self.context(mac, make, Class(request.path.class))?;
        }
        let ([asked, _], _) = self.ask(mac, &request.borrowed(), effect.repeat())?;
        self.held.take_if(|_| effect == Effect::Parting);
        Ok(Written { sent: asked.values, effect })
    }

    fn follow_up(&mut self, mac: u8, _: &[&str], _: &[Value]) -> Result<Vec<String>> {
        self.wire.leave();
        // What the node does without a master is seen, not assumed.
        self.release();
        let Some(valve) = self.valve(mac)? else { return Ok(Vec::new()) };
        let rests = match self.read(mac, alta::SAFE_STATE)? {
            SafeState::CLOSED => "the valve is closed".into(),
            safe => format!(
                "the valve is closed or, once it has run, in its safe state ({})",
                named_code(safe.name())
            ),
        };
        let fate = match (self.read(mac, common::DEVICE_STATE)?, valve) {
            (DeviceState::EXECUTING, _) => format!(
                "it goes on executing with no watchdog, and its override is {}: `set stop` ends that",
                named_code(valve.name())
            ),
            (DeviceState::IDLE, _) => format!(
                "it is idle and {rests}. Gas follows a setpoint only while a master holds the node, \
                 as with `set setpoint VALUE --hold SECONDS`"
            ),
            (DeviceState::ABORT, _) => format!("it is aborted and {rests}, until `set recover`"),
            (state, _) => format!("no gas flows: its state is {}", named_code(state.name())),
        };
        Ok(vec![format!("this command has let go of node {mac}: {fate}")])
    }

    fn hold(&mut self, mac: u8) -> Result<String> {
        let valve = self.valve(mac)?.context("the node has no valve")?;
        // The driver would end an override that somebody has set on purpose.
        ensure!(
            matches!(valve, Override::NORMAL | Override::SAFE_STATE),
            "the gas will not follow it yet: override is {}. `set override normal` ends that",
            named_code(valve.name())
        );
        let safe = named_code(self.read(mac, alta::SAFE_STATE)?.name());
        self.is_polling = true;
        let mut controller = Alta::new(&mut self.bus, mac);
        // A full scale in another unit can put 100 % a hair above 100.
        let percent = controller.setpoint()?.min(100.0);
        controller.set_flow(percent)?;
        Ok(format!(
            "gas flows; when this command lets go, the valve goes to its safe state: {safe}"
        ))
    }

    fn knock(&mut self, mac: u8, _: Duration) -> Result<bool> {
        if mac == self.target.master {
            return Ok(false);
        }
        match self.read(mac, common::VENDOR) {
            Err(error) if is_link_failure(&error) => Err(error),
            Err(error) => Ok(failure(&error) != Some(Failure::Timeout)),
            Ok(_) => Ok(true),
        }
    }

    fn identify(&mut self, address: u8) -> Result<Identity> {
        let mut identity = Identity { address, reading: "product-name", ..Identity::default() };
        // A scan does not repeat a request by itself.
        let mut ask = || {
            let Some(make) = if_there(self.meet(address))? else {
                identity.remark = Some("it refuses a connection: another master may own it");
                return Ok(());
            };
            if let Some(make) = named(Some(make.profile.name())) {
                (identity.device, identity.reading) = (Some(make.profile.name()), make.reading);
            }
            let names = ["vendor", "product-name", "model", "serial-number"];
            facts(self, address, &names).map(|facts| identity.facts = facts)
        };
        let outcome = ask().or_else(|_| ask()).or_else(|_| ask());
        self.release();
        outcome.map(|()| identity)
    }

    /// Other nodes are answered meanwhile, should one claim this MAC ID.
    fn wait(&mut self, duration: Duration) -> Result<()> {
        Ok(self.bus.wait(duration)?)
    }

    fn bitrate(&self) -> Option<u32> {
        self.bus.link().has_heard.then_some(self.bitrate)
    }
}

impl Drop for Master {
    fn drop(&mut self) {
        self.wire.leave();
        self.release();
    }
}
