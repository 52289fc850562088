//! The attributes of a simulated DeviceNet instrument, as its catalogue lists them.

use std::collections::HashMap;

use codec_devicenet::{
    ErrorKind, Path,
    cip::{Context, DataType, Quantity, Unit, Value},
    profile::{Analog, Entry, Format, Item, Profile, Settings, Typed, common::Class},
};

use crate::{dissect::encoded, protocols::devicenet::parse::value_bytes};

/// Names with their values, as `gaswire encode` takes them. An analog value is in percent.
pub type Defaults<'a> = &'a [(&'a str, &'a str)];

/// An analog value is held as a fraction of full scale, so that it outlasts a change of unit.
#[derive(Clone, Default)]
pub struct Store {
    bytes: HashMap<Path, Vec<u8>>,
    fractions: HashMap<Path, f64>,
}

impl Store {
    /// Every attribute of every instance: zero, unless `defaults` says otherwise.
    pub fn new(profile: &Profile, defaults: Defaults<'_>) -> Self {
        let mut store = Self::default();
        let settings = Settings::new(Context::new(DataType::Int, Unit::PERCENT));
        for row in profile.entries().filter(|row| row.service().is_none()) {
            let default = defaults.iter().rfind(|(name, _)| *name == row.name()).map(|it| it.1);
            let data = match (default, row.format()) {
                (_, Format::Assembly(_)) => continue,
                (Some(words), _) => {
                    let words: Vec<_> = words.split(' ').collect();
                    value_bytes(row, &words, &settings).expect("a default is of its row's type").0
                }
                (None, _) => zeros(row, &settings),
            };
            for instance in row.instances() {
                store.write(row, instance, &data, &settings);
            }
        }
        store
    }

    pub fn get<'a, T: Typed<'a>, A>(&'a self, item: Item<T, A>) -> T {
        item.decode(&self.bytes[&item.path()]).expect("only checked data is stored")
    }

    pub fn put<'a, T: Value<'a>, A>(&mut self, item: Item<T, A>, value: T) {
        let data = encoded(256, |buffer| value.encode(buffer)).expect("a simulated value is valid");
        self.bytes.insert(item.path(), data);
    }

    pub fn fraction<I, A>(&self, item: Item<Analog<I>, A>) -> f64 {
        self.fractions[&item.path()]
    }

    pub fn put_fraction<I, A>(&mut self, item: Item<Analog<I>, A>, fraction: f64) {
        self.fractions.insert(item.path(), fraction);
    }

    /// Takes from `factory` the attributes whose paths `chosen` accepts.
    pub fn restore(&mut self, factory: &Self, chosen: impl Fn(Path) -> bool) {
        let bytes = factory.bytes.iter().filter(|(path, _)| chosen(**path));
        self.bytes.extend(bytes.map(|(path, data)| (*path, data.clone())));
        self.fractions.extend(factory.fractions.iter().filter(|(path, _)| chosen(**path)));
    }

    pub fn read(&self, row: &Entry, instance: u16, settings: &Settings) -> Vec<u8> {
        let path = Path { instance, ..row.path() };
        let Some(item) = row.analog() else { return self.bytes[&path].clone() };
        let value = quantity(self.fractions[&path], settings.of(Class(path.class)));
        encoded(4, |buffer| item.with(settings).encode(value, buffer)).unwrap_or_default()
    }

    /// `data` has passed the row's check.
    pub fn write(&mut self, row: &Entry, instance: u16, data: &[u8], settings: &Settings) {
        let path = Path { instance, ..row.path() };
        match fraction_in(row, data, settings) {
            Some(fraction) => _ = self.fractions.insert(path, fraction),
            None => _ = self.bytes.insert(path, data.to_vec()),
        }
    }
}

/// The shortest run of zeros that is long enough to be a value of `row`.
fn zeros(row: &Entry, settings: &Settings) -> Vec<u8> {
    let is_short = |data: &Vec<u8>| {
        row.check(data, settings).is_err_and(|error| error.kind() == ErrorKind::TooShort)
    };
    (0..).map(|len| vec![0; len]).find(|data| !is_short(data)).unwrap_or_default()
}

/// The analog value in `data`, if it holds one.
pub fn fraction_in(row: &Entry, data: &[u8], settings: &Settings) -> Option<f64> {
    let value = row.analog()?.with(settings).decode(data).ok()?;
    fraction(value, settings.of(Class(row.path().class)))
}

pub fn fraction(value: Quantity, context: Context) -> Option<f64> {
    Some(value.percent_of(context.full_scale()?)? / 100.0)
}

/// A reading stops at the end of its type. An INT rounds down, as the ALTA's defaults do.
pub fn quantity(fraction: f64, context: Context) -> Quantity {
    let whole = context.full_scale().map_or(0.0, |whole| whole.number.to_f64());
    let (value, most) = match context.data_type() {
        // A whole number that was written must come back, whatever the division left of it.
        DataType::Int => ((fraction * whole + 1e-6).floor(), i16::MAX.into()),
        _ => (fraction * whole, f64::from(f32::MAX)),
    };
    let value = value.clamp(-most, most);
    context.nearest(value, context.unit()).unwrap_or(Quantity::int(0, context.unit()))
}
