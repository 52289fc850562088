//! What has been learnt of a node, and when it stops being true.

use codec_core::Direction;
use codec_devicenet::{
    Path, Request,
    cip::{Context, DataType, EPath, Number, Quantity, Unit, Value},
    message::Service,
    profile::{
        Assembly, Profile, Settings,
        alta::{self, Amount},
        common::{self, Class},
        dma::Restore,
    },
};

use super::fact::{ANALOG_CLASSES, Fact, analog};
use crate::protocols::devicenet::{MAKES, make::Make};

#[derive(Clone, Copy, Debug, Default)]
pub struct Object {
    pub data_type: Option<DataType>,
    pub unit: Option<Unit>,
}

/// What 100 % is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scale {
    pub counts: Option<Number>,
    pub physical: Option<Quantity>,
}

/// One side of the poll connection.
#[derive(Clone, Copy, Debug, Default)]
struct Side {
    instance: Option<u16>,
    size: Option<usize>,
    /// The master chose it. Whether that outlasts the connection, the manuals do not say.
    chosen: bool,
    /// What the two above mean for this kind of device, kept so that a poll needs no lookup.
    assembly: Option<Assembly>,
}

#[derive(Clone, Copy, Default)]
pub struct Knowledge {
    make: Option<&'static Make>,
    identity: [Option<u16>; 3],
    serial: Option<u32>,
    objects: [Object; 3],
    /// An index into `scales`.
    active_gas: usize,
    /// Each gas table's. The first is that of the table in use while it is not known which that is.
    scales: [Scale; alta::GAS_TABLES as usize + 1],
    poll: [Side; 2],
}

impl Knowledge {
    pub fn shipped(make: &'static Make) -> Self {
        let Make { profile, factory, .. } = make;
        let mut known = Self {
            make: Some(make),
            objects: ANALOG_CLASSES.map(|class| factory.of(class)).map(|context| Object {
                data_type: Some(context.data_type()),
                unit: Some(context.unit()),
            }),
            active_gas: 1,
            ..Self::default()
        };
        let counts = factory.sensor.full_scale().map(|whole| whole.number);
        known.scales[1..].fill(Scale { counts, physical: None });
        for from in [Direction::Host, Direction::Device] {
            known.side(from).instance = profile.factory_assembly(from).map(|it| it.instance());
        }
        known.resolve();
        known
    }

    /// Its make, if that is known.
    pub fn make(&self) -> Option<&'static Make> {
        self.make
    }

    /// The quirks to go by, whether or not its make is known.
    pub fn quirks(&self) -> &'static Make {
        self.make.unwrap_or(&Make::UNKNOWN)
    }

    pub fn profile(&self) -> &'static Profile {
        self.quirks().profile
    }

    pub fn analog(&self, class: Class) -> Object {
        analog(class).map(|index| self.objects[index]).unwrap_or_default()
    }

    pub fn scale(&self) -> Scale {
        self.scales[self.active_gas]
    }

    /// For the codec, which knows no doubt: what is not known here is made up there, and must
    /// not be shown.
    pub fn settings(&self) -> Settings {
        let context = |class| {
            let Object { data_type, unit } = self.analog(class);
            let context = Context::new(data_type.unwrap_or(DataType::Int), unit.unwrap_or(Unit(0)));
            let whole = self.full_scale(class, context.unit());
            whole.map_or(context, |whole| context.with_full_scale(whole))
        };
        let mut settings = Settings::new(context(Class::SENSOR));
        (settings.valve, settings.setpoint) =
            (context(Class::ACTUATOR), context(Class::CONTROLLER));
        settings
    }

    /// What 100 % reads in this unit, for the values of this class.
    #[expect(clippy::cast_possible_truncation, reason = "it was a REAL before it was converted")]
    pub fn full_scale(&self, class: Class, unit: Unit) -> Option<Number> {
        let Scale { counts, physical } = self.scale();
        match (class, unit) {
            // The manual does not say whether the valve's counts follow those of the flow.
            (Class::ACTUATOR, Unit::COUNTS) => counts.filter(|counts| counts.to_f64() == 24576.0),
            (Class::ACTUATOR, _) => None,
            (_, Unit::COUNTS) => counts,
            _ => physical?.to(unit).map(|whole| Number::Real(whole as f32)),
        }
    }

    pub fn assembly(&self, from: Direction) -> Option<Assembly> {
        self.poll[from as usize].assembly
    }

    /// Where nothing was seen of this side: the factory's assembly, if it is the one that has `len`
    /// bytes. No other assembly, and no fragment of one, has the length of either device's.
    pub fn factory_assembly(&self, from: Direction, len: usize) -> Option<Assembly> {
        let Side { instance: None, size: None, .. } = self.poll[from as usize] else { return None };
        self.profile().factory_assembly(from).filter(|assembly| assembly.size() == len)
    }

    pub fn io_size(&self, from: Direction) -> Option<usize> {
        self.poll[from as usize].size
    }

    /// Whether carrying out `request` may make something that is known untrue.
    pub fn is_changed_by(&self, request: &Request<&[u8]>) -> bool {
        let Request { service, path, data } = *request;
        if service != Service::SET_ATTRIBUTE_SINGLE {
            return matches!(
                service,
                Service::RESET | Service::RESTORE | Service::SET_ATTRIBUTES_ALL
            );
        }
        let (number, instance) =
            (u16::decode(data).ok(), |from: Direction| self.poll[from as usize].instance);
        // Scanners write the same settings again at each start.
        Fact::at(path).is_some_and(|fact| match fact {
            Fact::DataType(index) => self.objects[index].data_type != DataType::decode(data).ok(),
            Fact::Unit(index) => self.objects[index].unit != number.map(Unit),
            Fact::ActiveGas => number.map(usize::from) != Some(self.active_gas),
            Fact::PollPath(from) => instance(from).is_none_or(|it| Some(it) != assembly_in(data)),
            _ => true,
        })
    }

    /// Forgets what `request` changes if it is carried out.
    pub fn doubt(&mut self, request: &Request<&[u8]>) {
        self.carry_out(request, false);
    }

    /// Takes in a request that has succeeded, and the data of its response.
    pub fn learn(&mut self, request: &Request<&[u8]>, data: &[u8]) {
        match (request.service, Fact::at(request.path)) {
            (Service::GET_ATTRIBUTE_SINGLE, Some(fact)) => self.update(fact, data, false),
            _ => self.carry_out(request, true),
        }
    }

    pub fn reconnect(&mut self) {
        for side in self.poll.iter_mut().filter(|side| side.chosen) {
            *side = Side::default();
        }
        self.resolve();
    }

    pub fn meet(&mut self, vendor: u16, serial: u32) {
        self.update(Fact::Identity(0), &vendor.to_le_bytes(), false);
        self.update(Fact::Serial, &serial.to_le_bytes(), false);
        // Another serial number has just wiped it.
        self.identity[0] = Some(vendor);
    }

    fn carry_out(&mut self, request: &Request<&[u8]>, surely: bool) {
        // No fact is empty, so that of a request in doubt is forgotten.
        let value = |data| if surely { data } else { &[][..] };
        let Request { service, path, data } = *request;
        if service == Service::SET_ATTRIBUTE_SINGLE {
            return Fact::at(path)
                .into_iter()
                .for_each(|fact| self.update(fact, value(data), true));
        }
        let restored = Restore::decode(data).ok().zip(self.quirks().restored);
        match (service, Class(path.class), restored) {
            // Type 0 is a power cycle, which the settings survive.
            (Service::RESET, Class::IDENTITY, _) if matches!(data, [] | [0]) => self.reconnect(),
            (Service::RESTORE, class, Some((what, defaults))) => {
                for &(fact, default) in defaults {
                    let touched = match what {
                        Restore::Attribute(id) => fact == Path::attribute(class.0, 1, id),
                        Restore::Object => fact.class == class.0,
                        Restore::All => true,
                    };
                    if let Some(fact) = Fact::at(fact).filter(|_| touched) {
                        self.update(fact, value(default), true);
                    }
                }
            }
            (Service::RESET, Class::IDENTITY, _)
            | (Service::RESTORE | Service::SET_ATTRIBUTES_ALL, ..) => self.forget_settings(),
            _ => {}
        }
    }

    /// Takes in a value that was read or written. One that does not decode leaves the fact unknown.
    fn update(&mut self, fact: Fact, data: &[u8], written: bool) {
        let number = u16::decode(data).ok();
        match fact {
            Fact::Identity(index) if !written && number.is_some() => {
                if replaces(self.identity[index], number) {
                    *self = Self::default();
                }
                self.identity[index] = number;
                self.identify();
            }
            Fact::Serial if !written => {
                let serial = u32::decode(data).ok();
                if replaces(self.serial, serial) {
                    (self.identity, self.make) = Default::default();
                    self.forget_settings();
                }
                self.serial = serial.or(self.serial);
            }
            // It has moved, and whoever answers here next is someone else.
            Fact::Mac if written => *self = Self::default(),
            Fact::DataType(index) => self.objects[index].data_type = DataType::decode(data).ok(),
            Fact::Unit(index) => self.objects[index].unit = number.map(Unit),
            Fact::FullScale if !written => self.read_full_scale(data),
            Fact::FullScale => self.scales[self.active_gas] = Scale::default(),
            Fact::ActiveGas => {
                let table: usize =
                    number.filter(|table| *table <= alta::GAS_TABLES).unwrap_or(0).into();
                let unnamed = std::mem::take(&mut self.scales[0]);
                if !written {
                    let scale = &mut self.scales[table];
                    scale.counts = unnamed.counts.or(scale.counts);
                    scale.physical = unnamed.physical.or(scale.physical);
                }
                self.active_gas = table;
            }
            Fact::GasFullScale(table) => {
                let whole = Amount::decode(data).ok().map(Quantity::from);
                self.scales[table].physical = whole.filter(is_physical_scale);
                self.scales[0].physical.take_if(|_| written);
            }
            Fact::GasScaler(table) if written => {
                (self.scales[table].physical, self.scales[0].physical) = (None, None);
            }
            Fact::FullScaleCounts(table) => {
                let counts =
                    number.filter(|&counts| counts > 0 && self.quirks().has_counts_per_gas);
                let counts = counts.map(|counts| Number::Int(counts.into()));
                // The manual also calls the first instance the only one, which all tables would share.
                let shipped = self.quirks().factory.sensor.full_scale().map(|whole| whole.number);
                if table == 1 && data.len() == 2 && counts != shipped {
                    for scale in self.scales.iter_mut().filter(|scale| scale.counts == shipped) {
                        scale.counts = None;
                    }
                }
                self.scales[table].counts = counts;
                self.scales[0].counts.take_if(|_| written);
            }
            Fact::PollSize(from) => {
                let (side, size) = (self.side(from), number.map(usize::from));
                side.instance.take_if(|_| written || replaces(side.size, size));
                side.size = size;
                self.resolve();
            }
            Fact::PollPath(from) => {
                let instance = assembly_in(data);
                let side = self.side(from);
                side.chosen |= written && side.instance != instance;
                self.choose(from, instance, written);
            }
            // It is what a new connection starts with, so a read does not undo the master's choice.
            Fact::ProducedAssembly if !written && self.poll[Direction::Device as usize].chosen => {}
            Fact::ProducedAssembly if self.quirks().configures_assembly => {
                self.side(Direction::Device).chosen = false;
                self.choose(Direction::Device, u8::decode(data).ok().map(Into::into), written);
            }
            _ => {}
        }
    }

    fn read_full_scale(&mut self, data: &[u8]) {
        let Object { data_type: Some(_), unit: Some(unit) } = self.analog(Class::SENSOR) else {
            return;
        };
        let whole = common::FULL_SCALE.with(&self.settings()).decode(data).ok();
        let scale = &mut self.scales[self.active_gas];
        match (unit, whole.map(|whole| whole.number)) {
            (Unit::COUNTS, counts) => scale.counts = counts.filter(|counts| is_positive(*counts)),
            // An INT of a physical unit is too coarse to scale by: 10 Torr is 13 mbar.
            (Unit::PERCENT, _) | (_, Some(Number::Int(_))) => {}
            _ => scale.physical = whole.filter(is_physical_scale),
        }
    }

    fn choose(&mut self, from: Direction, instance: Option<u16>, written: bool) {
        let side = self.side(from);
        let is_news = side.instance != instance || instance.is_none();
        side.size.take_if(|_| is_news && (written || side.instance.is_some()));
        side.instance = instance;
        self.resolve();
    }

    fn identify(&mut self) {
        let [Some(vendor), device_type, product] = self.identity else { return };
        let is_misprint = self.quirks().misprinted_identity.is_some_and(|(misprint, types)| {
            vendor == misprint && device_type.is_none_or(|it| types.contains(&it))
        });
        if is_misprint {
            return;
        }
        if self.make.take_if(|make| make.vendor != vendor).is_some() {
            self.forget_settings();
        }
        let (Some(device_type), Some(product)) = (device_type, product) else { return };
        let is_it = |make: &&Make| make.profile.identifies(vendor, device_type, product);
        let found = MAKES.iter().copied().find(is_it);
        // A device of the same vendor that no manual lists stays what the user says it is.
        if replaces(self.make.map(|it| it.label), found.map(|it| it.label)) {
            self.forget_settings();
        }
        self.make = found.or(self.make);
        self.resolve();
    }

    fn forget_settings(&mut self) {
        let Self { make, identity, serial, .. } = *self;
        *self = Self { make, identity, serial, ..Self::default() };
        self.resolve();
    }

    fn side(&mut self, from: Direction) -> &mut Side {
        &mut self.poll[from as usize]
    }

    /// Finds each side's assembly: by its number, or by a size that the device has reported and
    /// that only one of them has.
    fn resolve(&mut self) {
        let profile = self.profile();
        for from in [Direction::Host, Direction::Device] {
            let side = self.side(from);
            side.assembly = match (side.instance, side.size) {
                (Some(instance), _) => {
                    profile.assembly(instance).filter(|it| it.direction() == from)
                }
                (None, Some(size)) => {
                    let mut fitting = profile
                        .assemblies()
                        .filter(|it| (it.direction(), it.size()) == (from, size));
                    fitting.next().filter(|_| fitting.next().is_none())
                }
                (None, None) => None,
            };
            side.size = side.assembly.map(|it| it.size()).or(side.size);
        }
        if self.quirks().has_empty_poll_command {
            self.side(Direction::Host).size = Some(0);
        }
    }
}

fn assembly_in(path: &[u8]) -> Option<u16> {
    EPath::decode(path).ok()?.assembly()
}

/// Whether both are known and differ.
fn replaces<T: PartialEq>(old: Option<T>, new: Option<T>) -> bool {
    old.zip(new).is_some_and(|(old, new)| old != new)
}

fn is_positive(number: Number) -> bool {
    number.to_f64().is_normal() && number.to_f64() > 0.0
}

fn is_physical_scale(whole: &Quantity) -> bool {
    is_positive(whole.number)
        && [Unit::SCCM, Unit::TORR].iter().any(|&unit| whole.to(unit).is_some())
}
