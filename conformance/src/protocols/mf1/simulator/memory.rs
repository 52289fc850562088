//! The values of the object dictionary, and which of its names stand for the same value.

use std::collections::HashMap;

use codec_mf1::object::{
    Key, Level, Parameter, Type, Value, analog, controller, identity, meter, sig_proc, small_diag,
    small_setup, status, system,
};

/// Each is another name for the second, which it shows multiplied by the number.
static ALIASES: &[(&Parameter, &Parameter, f64)] = {
    const STEPS: f64 = 1e4;
    macro_rules! aliases {
        ($($alias:path => $source:path, $scale:expr;)*) => {
            &[$(($alias.parameter(), $source.parameter(), $scale)),*]
        };
    }
    aliases! {
        small_setup::OPERATION_MODE => analog::OPERATION_MODE, 1.0;
        small_setup::ZERO_GAIN => meter::ZERO_GAIN, STEPS;
        small_setup::ZERO_OFFSET => meter::ZERO_OFFSET, STEPS;
        small_setup::TRIP_POINT_HIGH => sig_proc::TRIP_POINT_HIGH, STEPS;
        small_setup::TRIP_POINT_LOW => sig_proc::TRIP_POINT_LOW, STEPS;
        small_setup::TRIP_POINT_HIGH2 => sig_proc::TRIP_POINT_HIGH2, STEPS;
        small_setup::TRIP_POINT_LOW2 => sig_proc::TRIP_POINT_LOW2, STEPS;
        small_setup::GAS_CORRECTION => meter::GCF, STEPS;
        small_setup::DEFAULT_TABLE => sig_proc::DEFAULT_TABLE, 1.0;
        small_setup::FILTER_SETTLING => sig_proc::FILTER_SETTLING, STEPS;
        small_setup::SOFT_START_RATE => controller::SOFT_START_RATE, STEPS;
        small_setup::TIME_TO_CAL => system::TIME_TO_CAL, 1.0;
        small_setup::CAL_DATE => identity::CAL_DATE, 1.0;
        small_setup::USER_TAG => identity::USER_TAG, 1.0;
        small_diag::COMMON_EXCEPTION_DETAIL_ALARM => status::COMMON_EXCEPTION_DETAIL_ALARM, 1.0;
        small_diag::COMMON_EXCEPTION_DETAIL_WARN => status::COMMON_EXCEPTION_DETAIL_WARN, 1.0;
        small_diag::RUN_HOURS => system::RUN_HOURS, 1.0;
        small_diag::INTERNAL_TEMP => system::INTERNAL_TEMP, 1.0;
        small_diag::TIME_TO_CAL => system::TIME_TO_CAL, 1.0;
        controller::FLOW_UNIT => meter::FLOW_UNIT, 1.0;
    }
};

/// The parameter that holds the value of this one, and what that is multiplied by.
pub fn source(parameter: &'static Parameter) -> (&'static Parameter, f64) {
    let alias = ALIASES.iter().find(|alias| alias.0.dpv1() == parameter.dpv1());
    alias.map_or((parameter, 1.0), |&(_, source, scale)| (source, scale))
}

#[derive(Clone, Debug, PartialEq)]
pub enum Held {
    Number(f64),
    Text(Vec<u8>),
}

impl From<Value<'_>> for Held {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Number(number) => Self::Number(number.to_f64()),
            Value::Text(text) => Self::Text(text.into()),
            _ => Self::Number(0.0),
        }
    }
}

impl Held {
    pub fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { 0.0 }
    }

    pub fn scaled(self, scale: impl Fn(f64) -> f64) -> Self {
        if let Self::Number(number) = self { Self::Number(scale(number)) } else { self }
    }
}

/// The DPV1 slot and index, and the instance.
type Place = ((u8, u8), u16);

/// What differs from the dictionary's defaults.
#[derive(Clone, Debug, Default)]
pub struct Memory(HashMap<Place, (&'static Parameter, Held)>);

impl Memory {
    pub fn read(&self, parameter: &'static Parameter, instance: u16) -> Held {
        match (self.0.get(&place(parameter, instance)), parameter.default()) {
            (Some((_, held)), _) => held.clone(),
            _ if parameter.name() == "Instance" => Held::Number(instance.into()),
            (_, Some(default)) => default.into(),
            _ if matches!(parameter.data_type(), Type::Text(_)) => Held::Text(Vec::new()),
            _ => Held::Number(0.0),
        }
    }

    pub fn write(&mut self, parameter: &'static Parameter, instance: u16, value: Held) {
        self.0.insert(place(parameter, instance), (parameter, value));
    }

    pub fn get<T>(&self, key: Key<T>) -> f64 {
        self.get_of(key, 1)
    }

    pub fn get_of<T>(&self, key: Key<T>, instance: u16) -> f64 {
        self.read(key.parameter(), instance).number()
    }

    pub fn set<T>(&mut self, key: Key<T>, number: f64) {
        self.write(key.parameter(), 1, Held::Number(number));
    }

    /// A value that is an instance, a code or a time.
    #[expect(clippy::cast_possible_truncation, reason = "the dictionary has checked its range")]
    pub fn whole<T>(&self, key: Key<T>, instance: u16) -> u16 {
        self.get_of(key, instance) as u16
    }

    /// Takes from `factory` the values that `chosen` accepts.
    pub fn restore(&mut self, factory: &Self, chosen: impl Fn(&Parameter, u16) -> bool) {
        self.0.retain(|place, (parameter, _)| !chosen(parameter, place.1));
        let restored =
            factory.0.iter().filter(|(place, (parameter, _))| chosen(parameter, place.1));
        self.0.extend(restored.map(|(place, value)| (*place, value.clone())));
    }
}

fn place(parameter: &Parameter, instance: u16) -> Place {
    (parameter.dpv1(), if parameter.level() == Level::Class { 0 } else { instance })
}
