//! The MKS DMA Baratron.

use core::time::Duration;

use super::{
    Alarms, AsyncPressureGauge, Identity, Quantity, instrument,
    node::{Node, is_relative},
    values::names,
    wait,
};
use crate::{
    Bus, Error, Share, Text, Unit,
    can::CanLink,
    devicenet::profile::{
        common::{self, CommonExceptions, DeviceState},
        dma,
    },
};

const OTHER_KIND: &str = "the node is not an MKS DMA Baratron";

/// An MKS DMA Baratron as a [`PressureGauge`](crate::PressureGauge). Reading it starts it.
///
/// As it is shipped it reports counts, and cannot tell what pressure its full scale is. Its
/// pressure is then in [`Unit::PERCENT`], unless [`Dma::with_full_scale`] gives the range.
#[derive(Debug)]
pub struct Dma<S> {
    bus: S,
    mac: u8,
    full_scale: Option<Quantity>,
}

instrument!(Dma, bus);

impl<C: CanLink, const N: usize, S: Share<Target = Bus<C, N>>> Dma<S> {
    /// The gauge with the MAC ID `mac` on a bus, which may be [shared](Share).
    pub fn new(bus: S, mac: u8) -> Self {
        Self { bus, mac, full_scale: None }
    }

    /// Gives the range on its label, for when it is set to counts or percent.
    #[must_use]
    pub fn with_full_scale(self, full_scale: Quantity) -> Self {
        Self { full_scale: Some(full_scale), ..self }
    }
}

impl<C: CanLink, const N: usize, S: Share<Target = Bus<C, N>>> AsyncPressureGauge for Dma<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        let mut bus = self.bus.acquire().await?;
        let mut node = Node { bus: &mut bus, mac: self.mac };
        node.expect(&dma::PROFILE, OTHER_KIND).await?;
        node.identity("MKS DMA Baratron").await
    }

    async fn pressure_async(&mut self) -> Result<Quantity, Error> {
        let whole =
            self.full_scale.unwrap_or(Quantity::new(100.0, Unit::PERCENT)).as_full_scale()?;
        let mut bus = self.bus.acquire().await?;
        let mut node = Node { bus: &mut bus, mac: self.mac };
        // The service that starts a DMA would start an ALTA's flow.
        node.expect(&dma::PROFILE, OTHER_KIND).await?;
        match node.read(common::DEVICE_STATE).await? {
            DeviceState::EXECUTING => {}
            DeviceState::IDLE => node.start(dma::RECOVER).await?,
            state => {
                return Err(Error::NoReading(Text::new(state.name().unwrap_or("unknown state"))));
            }
        }
        let sensor = node.sensor().await?;
        if is_relative(sensor.sensor.unit()) {
            return Ok(Quantity::new(
                node.percent(&sensor).await? * whole.value / 100.0,
                whole.unit,
            ));
        }
        let reading = node.reading(&sensor).await?;
        Ok(Quantity::new(reading.number.to_f64(), reading.unit))
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let mut bus = self.bus.acquire().await?;
        let mut node = Node { bus: &mut bus, mac: self.mac };
        node.expect(&dma::PROFILE, OTHER_KIND).await?;
        let (alarms, warnings) = (node.read(dma::ALARMS).await?, node.read(dma::WARNINGS).await?);
        Ok(Alarms::default()
            .with((alarms.common | warnings.common).0, names!(CommonExceptions))
            .with(alarms.device.0, names!(dma::SensorAlarms))
            .with(alarms.manufacturer.0, names!(dma::MakerAlarms))
            .with(warnings.device.0, |mask| dma::GaugeWarnings(mask).names().next())
            .with(warnings.manufacturer.0, names!(dma::MakerWarnings)))
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.bus, duration).await
    }
}
