//! Analog values in the type, unit and full scale that a node is set to.

use anyhow::{Context as _, Result, anyhow, bail};
use codec_devicenet::{
    Request,
    cip::{Context, DataType, Number, Unit, Value as _},
    profile::{
        Entry, Settings, alta,
        common::{self, Class},
    },
};
use gaswire_driver::{Alta, FlowController, Repeat};

use super::{master::Master, phrase::Amount};
use crate::{
    dissect::encoded,
    operate::{Misuse, if_there},
    protocols::devicenet::{limits::objection, make::Make},
};

/// How far, in percent of full scale, the node's type and unit may round a value.
const COARSEST: f64 = 0.5;

impl Master {
    /// The type and unit of an object's values, with their full scale if they are counts.
    pub fn context(&mut self, mac: u8, make: &Make, class: Class) -> Result<Context> {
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
            return if_there(Alta::new(&mut self.bus, mac).full_scale().map_err(Into::into));
        }
        let sensor = self.context(mac, make, Class::SENSOR)?;
        let whole = self.read(mac, common::FULL_SCALE.with(&Settings::new(sensor)))?;
        let range = gaswire_driver::Quantity::new(whole.number.to_f64(), whole.unit);
        Ok((sensor.data_type() == DataType::Real).then_some(range))
    }

    /// The bytes of an analog value, in the type and unit that the node is set to.
    #[expect(clippy::cast_possible_truncation, reason = "it travels as a REAL")]
    pub fn analog(&mut self, mac: u8, make: &Make, row: &Entry, given: Amount) -> Result<Vec<u8>> {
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
}
