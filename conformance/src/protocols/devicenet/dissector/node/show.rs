//! Bytes as named values, scaled as far as the scale is known.

use std::borrow::Cow;

use codec_core::{Direction, gas::Gas};
use codec_devicenet::{
    Error, ErrorKind, Request,
    cip::{CalendarDate, DataType, Date, EPath, Number, Quantity, ShortString, Unit, Value},
    profile::{
        Access, Assembly, Entry, Format, Member, Names,
        alta::{self, Amount, CalibrationPoint, GasList},
        common::{self, Class, ExceptionBytes, ExceptionStatus, Ownership, Revision},
        dma::Restore,
    },
};

use super::knowledge::Knowledge;
use crate::{
    protocols::devicenet::{limits::objection, make::MKS},
    record::{Datum, Record},
};

impl Knowledge {
    /// Remarks on what goes against the manual. Other makes need not keep to it.
    pub fn object(&self, record: &mut Record, remark: String) {
        if self.make().is_some() { record.warn(remark) } else { record.note(remark) }
    }

    /// The data of a request that has no row.
    pub fn show_unknown(&self, data: &[u8], record: &mut Record) {
        if !data.is_empty() {
            record.value("data", Datum::hex(data), "");
        }
        record.note(match self.make() {
            Some(make) => format!("not in the {}'s manual", make.label).into(),
            None => Cow::from("its meaning depends on the device, which is not known"),
        });
    }

    /// The value of a set, or the parameter of a service.
    pub fn show_written(&self, row: &Entry, data: &[u8], record: &mut Record) {
        if data.is_empty() && row.is_optional() || !self.show(row, data, record) {
            return;
        }
        if row.service().is_some() {
            // The summary already has the name.
            let named = record.values.iter_mut().filter(|value| value.name == row.name());
            named.for_each(|value| value.name = parameter_name(row).into());
        }
        if row.access() == Access::Read {
            self.object(record, format!("{} is read-only", row.name()));
        } else if let Err(error) = self.check(row, data) {
            self.object(record, objection(row, error));
        }
    }

    fn check(&self, row: &Entry, data: &[u8]) -> Result<(), Error> {
        match row.format() {
            // It has been checked while it was shown.
            Format::Assembly(_) => Ok(()),
            Format::Analog | Format::UnsignedAnalog => row.check(data, &self.settings()),
            // No other format looks at the settings.
            _ => row.check(data, &self.quirks().factory),
        }
    }

    /// Says whether `data` could be understood. If not, it is shown raw with the reason.
    pub fn show(&self, row: &Entry, data: &[u8], record: &mut Record) -> bool {
        let class = Class(row.path().class);
        if row.analog().is_some() && self.analog(class).data_type.is_none() {
            record.value("data", Datum::hex(data), "");
            record
                .note(format!("{} is raw: it was not seen whether it is INT or REAL", row.name()));
            return false;
        }
        let shown = self.values(row, data, record);
        if shown.is_err() && row.is_left_out(data) {
            record.value(row.name(), 0, "");
            return true;
        }
        if let Err(error) = shown {
            record.value("data", Datum::hex(data), "");
            self.object(record, format!("not a valid {}: {error}", row.name()));
        }
        shown.is_ok()
    }

    pub fn show_poll(&self, from: Direction, data: &[u8], record: &mut Record) {
        let assembly = self.assembly(from).or_else(|| {
            let assembly = self.factory_assembly(from, data.len())?;
            record.note("assembly not seen; only the factory's has this length");
            Some(assembly)
        });
        match (assembly, data) {
            (Some(_), []) if from == Direction::Host => return record.note("the master is idle"),
            (Some(assembly), _) if self.io(assembly, data, record).is_ok() => return,
            (None, []) => return,
            _ => record.value("data", Datum::hex(data), ""),
        }
        match (assembly, self.make()) {
            (Some(assembly), _) => record.warn(format!(
                "raw: assembly 0x{:02X} has {} bytes, not {}",
                assembly.instance(),
                assembly.size(),
                data.len()
            )),
            (None, Some(_)) if self.io_size(from) == Some(0) => record.warn("it should be empty"),
            (None, Some(_)) => record.note("raw: the assembly is not known"),
            (None, None) => record.note("raw: the device is not known"),
        }
    }

    fn values(&self, row: &Entry, data: &[u8], record: &mut Record) -> Result<(), Error> {
        let name = row.name();
        if let Some(item) = row.analog() {
            let quantity = item.with(&self.settings()).decode(data)?;
            // A full scale in percent of itself would say nothing.
            let scaled = row.path() != common::FULL_SCALE.path();
            self.quantity(name, Class(row.path().class), quantity.number, scaled, record);
            return Ok(());
        }
        let value = match row.format() {
            Format::Nothing => return <()>::decode(data),
            Format::Assembly(assembly) => return self.io(assembly, data, record),
            Format::Bool => u8::from(bool::decode(data)?).into(),
            Format::Usint => u8::decode(data)?.into(),
            Format::Int => i16::decode(data)?.into(),
            Format::Uint => explained(row, u16::decode(data)?, record).into(),
            Format::Udint => u32::decode(data)?.into(),
            Format::Ulint => {
                let number = u64::decode(data)?;
                i64::try_from(number).map_or_else(|_| number.to_string().into(), Datum::from)
            }
            Format::Real => f32::decode(data)?.into(),
            Format::ShortString => Datum::latin1(ShortString::decode(data)?.0),
            Format::Date => Date::decode(data)?.to_string().into(),
            Format::CalendarDate => match CalendarDate::decode(data)? {
                CalendarDate::UNSET => "never".into(),
                date => date.to_string().into(),
            },
            Format::Path => self.path(EPath::decode(data)?, record),
            Format::DataType => DataType::decode(data)?.name().into(),
            Format::Unit => symbol(Unit::decode(data)?).into(),
            Format::Revision => Revision::decode(data)?.to_string().into(),
            Format::Code(names) => {
                names.decode(data).map(|number| code(number, names.name(number)))?
            }
            Format::Flags(_) if row.path() == common::EXCEPTIONS.path() => {
                exceptions(ExceptionStatus::decode(data)?, record)
            }
            Format::Flags(names) => names.decode(data).map(|_| flags(names, "", data).collect())?,
            Format::Exceptions(names) => {
                let parts = ExceptionBytes::decode(data)?.0;
                let prefixes = ["common-", "device-", "manufacturer-"];
                (0..3).flat_map(|part| flags(names[part], prefixes[part], parts[part])).collect()
            }
            Format::Restore => match Restore::decode(data)? {
                Restore::Attribute(id) => format!("attribute 0x{id:02X}").into(),
                Restore::Object => "object".into(),
                Restore::All => "all".into(),
            },
            format => return structure(name, format, data, record),
        };
        record.value(name, value, row.unit());
        Ok(())
    }

    fn io(&self, assembly: Assembly, data: &[u8], record: &mut Record) -> Result<(), Error> {
        let settings = self.settings();
        let io = assembly.decode(data, &settings)?;
        let sensor = self.quirks().reading;
        record.values.reserve(assembly.members().len());
        for member in assembly.members() {
            let (name, class, quantity) = match (member, io.exceptions, io.valve_override) {
                (Member::Sensor, ..) => (sensor, Class::SENSOR, io.sensor),
                (Member::Setpoint, ..) => ("setpoint", Class::CONTROLLER, io.setpoint),
                (Member::Valve, ..) => ("valve", Class::ACTUATOR, io.valve),
                (Member::Exceptions, Some(status), _) => {
                    let names = exceptions(status, record);
                    record.value("exceptions", names, "");
                    continue;
                }
                (Member::Override, _, Some(mode)) => {
                    record.value("override", code(mode.0.into(), mode.name()), "");
                    continue;
                }
                _ => continue,
            };
            if let Some(quantity) = quantity {
                // Neither manual says what a REAL assembly holds while the object counts in INT.
                let is_unclear = assembly.data_type() == DataType::Real
                    && self.analog(class).data_type == Some(DataType::Int)
                    && self.analog(class).unit == Some(Unit::COUNTS);
                if is_unclear {
                    note_once(record, "not scaled: a REAL, though the setting is INT in counts");
                }
                self.quantity(name, class, quantity.number, !is_unclear, record);
            }
        }
        if let Err(error) = assembly.check(&io, &settings) {
            record.warn(match error.kind() {
                ErrorKind::Range => {
                    "out of range: a setpoint is 0 to 100 %FS, an override 0 to 4".into()
                }
                _ => error.to_string(),
            });
        }
        Ok(())
    }

    fn quantity(
        &self,
        name: &'static str,
        class: Class,
        number: Number,
        scaled: bool,
        record: &mut Record,
    ) {
        let raw = match number {
            Number::Int(int) => Datum::from(int),
            Number::Real(real) => real.into(),
        };
        let is_valve = class == Class::ACTUATOR;
        let percent = if is_valve { "%" } else { "%FS" };
        match self.analog(class).unit {
            Some(Unit::PERCENT) => record.value(name, raw, percent),
            Some(Unit::COUNTS) if scaled => {
                let Some(whole) = self.full_scale(class, Unit::COUNTS) else {
                    record.value(name, raw, "counts");
                    return note_once(record, "the counts of full scale were not seen");
                };
                let (range, unit) = match self.scale().physical.filter(|_| !is_valve) {
                    Some(Quantity { number, unit }) => (as_written(number), symbol(unit)),
                    None => (100.0, percent.into()),
                };
                record.value(name, number.to_f64() * range / whole.to_f64(), unit);
            }
            Some(unit) => record.value(name, raw, symbol(unit)),
            None => {
                record.value(name, raw, "");
                let Some(make) = self.make() else { return record.note("the unit was not seen") };
                let object = match class {
                    Class::ACTUATOR => "valve",
                    Class::CONTROLLER => "setpoint",
                    _ => "sensor",
                };
                let shipped = symbol(make.factory.of(class).unit());
                record.note([object, " unit not seen; ", &shipped, " as shipped"].concat());
            }
        }
    }

    fn path(&self, path: EPath, record: &mut Record) -> Datum {
        let Some(instance) = path.assembly() else {
            return if path == EPath::EMPTY { "none".into() } else { path.to_string().into() };
        };
        let row = self.profile().find(&Request::get(Class::ASSEMBLY.0, instance, 3));
        record.note(match row.map(|row| (row.description(), row.format())) {
            Some((members, Format::Assembly(assembly))) => {
                ["the assembly of ", members, " in ", assembly.data_type().name()].concat().into()
            }
            _ => Cow::from("the number of an assembly"),
        });
        instance.into()
    }
}

/// The formats that give several values, or bring their own unit.
fn structure(
    name: &'static str,
    format: Format,
    data: &[u8],
    record: &mut Record,
) -> Result<(), Error> {
    match format {
        Format::Ownership => {
            let Ownership { connections, master } = Ownership::decode(data)?;
            record.value(name, connections.names().collect::<Datum>(), "");
            record.value("master", master.map_or("none".into(), |mac| Datum::from(mac.get())), "");
        }
        Format::Amount => {
            let Amount { number, unit } = Amount::decode(data)?;
            record.value(name, number, symbol(unit));
        }
        Format::CalibrationPoint => {
            let CalibrationPoint { sensor, flow } = CalibrationPoint::decode(data)?;
            record.value(format!("{name}-sensor"), sensor, "");
            record.value(format!("{name}-flow"), flow, "");
        }
        Format::GasList => {
            let list = GasList::decode(data)?;
            record.value("tables", i64::try_from(list.entries().count()).unwrap_or(i64::MAX), "");
            for entry in list.entries() {
                record.value("table", entry.instance, "");
                record.value("gas-number", entry.gas, "");
                name_gas(entry.gas, record);
            }
        }
        _ => record.value("data", Datum::hex(data), ""),
    }
    Ok(())
}

fn parameter_name(row: &Entry) -> &'static str {
    match row.format() {
        Format::Analog => "target",
        Format::Restore => "scope",
        Format::Uint => "password",
        _ => "type",
    }
}

/// Notes what a number stands for, where that is a name.
fn explained(row: &Entry, number: u16, record: &mut Record) -> u16 {
    let path = row.path();
    if path == common::VENDOR.path() && number == MKS {
        record.note("MKS Instruments");
    } else if path == alta::GAS_NUMBER.path() || path == alta::CALIBRATION_GAS.path() {
        name_gas(number, record);
    }
    number
}

fn name_gas(number: u16, record: &mut Record) {
    if let Some(gas) = Gas::by_code(number) {
        note_once(record, format!("gas {number} is {}", gas.symbol()));
    }
}

fn note_once(record: &mut Record, note: impl Into<Cow<'static, str>>) {
    let note = note.into();
    if !record.notes.contains(&note) {
        record.note(note);
    }
}

/// A REAL as the decimal that was meant: a range of 0.1, not 0.10000000149.
fn as_written(number: Number) -> f64 {
    match number {
        Number::Real(real) if real.fract() != 0.0 => Datum::from(real).as_f64().unwrap_or_default(),
        _ => number.to_f64(),
    }
}

fn symbol(unit: Unit) -> Cow<'static, str> {
    unit.name().map_or_else(|| format!("unit 0x{:04X}", unit.0).into(), Cow::from)
}

fn code(number: u32, name: Option<&'static str>) -> Datum {
    name.map_or(number.into(), Datum::from)
}

/// The names of the bits that are set. One that has none is called by its number.
fn flags<'a>(names: Names, part: &'a str, bytes: &'a [u8]) -> impl Iterator<Item = Datum> + 'a {
    let set = (0..bytes.len() * 8).filter(|bit| bytes[bit / 8] >> (bit % 8) & 1 == 1);
    set.map(move |bit| {
        let name = if bit < 32 { names.name(1 << bit) } else { None };
        name.map_or_else(|| format!("{part}bit-{bit}").into(), Datum::from)
    })
}

fn exceptions(status: ExceptionStatus, record: &mut Record) -> Datum {
    if !status.contains(ExceptionStatus::EXPANDED) {
        record.note("the exceptions are raw: without bit 7 they have no names");
        return status.0.into();
    }
    let active = status.without(ExceptionStatus::EXPANDED);
    active.names().chain((active.unknown() != ExceptionStatus::NONE).then_some("bit-3")).collect()
}
