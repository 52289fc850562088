//! What the ALTA and the DMA have in common.

use super::Identity;
use crate::{
    Bus, Error, Repeat, Text, Unit,
    can::CanLink,
    devicenet::{
        ErrorKind, Request,
        cip::{Context, DataType, Number, Quantity},
        message::Status,
        profile::{Item, Profile, ReadWrite, Settings, Typed, alta, common},
    },
};

/// A node, while its bus is held.
pub(super) struct Node<'a, C, const N: usize> {
    pub bus: &'a mut Bus<C, N>,
    pub mac: u8,
}

impl<C: CanLink, const N: usize> Node<'_, C, N> {
    pub async fn read<T: for<'a> Typed<'a>, A>(&mut self, item: Item<T, A>) -> Result<T, Error> {
        self.bus.read_async(self.mac, item).await
    }

    pub async fn write<T: Typed<'static>>(
        &mut self,
        item: Item<T, ReadWrite>,
        value: T,
    ) -> Result<(), Error> {
        self.bus.write_async(self.mac, item, value).await
    }

    /// Refuses a node of another kind. The two kinds have their readings at one path, and would
    /// pass for each other.
    pub async fn expect(
        &mut self,
        profile: &Profile,
        otherwise: &'static str,
    ) -> Result<(), Error> {
        let (vendor, kind) =
            (self.read(common::VENDOR).await?, self.read(common::DEVICE_TYPE).await?);
        let product = self.read(common::PRODUCT_CODE).await?;
        profile.identifies(vendor, kind, product).then_some(()).ok_or(Error::Instrument(otherwise))
    }

    pub async fn identity(&mut self, family: &'static str) -> Result<Identity, Error> {
        let model = Some(Text::new(self.bus.read_async(self.mac, common::MODEL).await?.0));
        let serial_number =
            Some(Text::new(self.bus.read_async(self.mac, common::SERIAL_TEXT).await?.0));
        Ok(Identity { family, model, serial_number })
    }

    /// Calls the service that takes it from idle to executing, which it may be already.
    pub async fn start(&mut self, service: Item<(), ReadWrite>) -> Result<(), Error> {
        match self.bus.call_async(self.mac, &Request::call(service), Repeat::Harmless).await {
            Err(Error::DeviceNet(error))
                if error.kind() == ErrorKind::Refused
                    && error.found() == Some(Status::ALREADY_IN_STATE.0.into()) =>
            {
                Ok(())
            }
            started => started.map(drop),
        }
    }

    /// How the sensor is set. The ALTA's items serve the DMA too.
    pub async fn sensor(&mut self) -> Result<Settings, Error> {
        let (data_type, unit): (DataType, Unit) =
            (self.read(alta::FLOW_TYPE).await?, self.read(alta::FLOW_UNIT).await?);
        Ok(Settings::new(Context::new(data_type, unit)))
    }

    /// The sensor's reading, if it calls that valid.
    pub async fn reading(&mut self, sensor: &Settings) -> Result<Quantity, Error> {
        let reading = self.read(alta::FLOW.with(sensor)).await?;
        // An INT that does not fit stops at its limit.
        let is_number = reading.number.to_f64().is_finite() && !is_at_limit(reading);
        if !(self.read(common::READING_VALID).await? && is_number) {
            return Err(Error::NoReading(Text::new("invalid or out of range")));
        }
        Ok(reading)
    }

    /// The sensor's reading in percent of full scale.
    pub async fn percent(&mut self, sensor: &Settings) -> Result<f64, Error> {
        let whole = self.read(common::FULL_SCALE.with(sensor)).await?;
        let percent = self.reading(sensor).await?.percent_of(whole).filter(|_| !is_at_limit(whole));
        percent
            .ok_or(Error::Instrument("the full scale does not fit the type and unit that are set"))
    }
}

/// A full scale in counts may well be the largest INT, and a reading may reach it.
fn is_at_limit(quantity: Quantity) -> bool {
    quantity.unit != Unit::COUNTS && matches!(quantity.number, Number::Int(-0x8000 | 0x7FFF))
}

pub(super) fn is_relative(unit: Unit) -> bool {
    matches!(unit, Unit::COUNTS | Unit::PERCENT)
}
