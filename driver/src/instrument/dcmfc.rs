//! The Unit Instruments DCMFC.

use core::time::Duration;

use super::{
    Alarms, AsyncFlowController, Identity, Quantity, check_setpoint, if_there, instrument, wait,
};
use crate::{
    Error, Line, Share, Text, Unit,
    link::Link,
    protocol::Uii485,
    uii485::{
        Percent,
        attributes::*,
        message::{Exceptions, FreezeFollow, ValveOverride},
    },
};

/// A Unit Instruments DCMFC as a [`FlowController`](crate::FlowController).
///
/// The setpoint has steps of 0.003 %. The flow goes on when the program stops.
#[derive(Debug)]
pub struct Dcmfc<S> {
    line: S,
    address: u8,
}

instrument!(Dcmfc, line);

#[cfg(feature = "serial")]
impl Dcmfc<Line<Uii485, crate::link::Port>> {
    /// Opens a serial port at 9600 baud for one controller.
    pub fn open(path: &str, address: u8) -> Result<Self, Error> {
        Ok(Self::new(Line::open(Uii485, path)?, address))
    }
}

impl<L: Link, S: Share<Target = Line<Uii485, L>>> Dcmfc<S> {
    /// The controller at `address` on a line, which may be [shared](Share).
    pub fn new(line: S, address: u8) -> Self {
        Self { line, address }
    }
}

impl<L: Link, S: Share<Target = Line<Uii485, L>>> AsyncFlowController for Dcmfc<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        let mut line = self.line.acquire().await?;
        let model = if_there(line.read_async(self.address, MODEL).await)?.map(Text::new);
        let serial_number =
            if_there(line.read_async(self.address, SERIAL_NUMBER).await)?.map(Text::new);
        Ok(Identity { family: "Unit Instruments DCMFC", model, serial_number })
    }

    async fn full_scale_async(&mut self) -> Result<Quantity, Error> {
        let (mut line, address) = (self.line.acquire().await?, self.address);
        let calibration = line.read_async(address, CURRENT_CALIBRATION).await?;
        let calibration = calibration.try_into().unwrap_or(u8::MAX);
        let unit = match line.read_async(address, FLOW_UNITS.instance(calibration)?).await?.trim() {
            unit if unit.eq_ignore_ascii_case("sccm") => Unit::SCCM,
            unit if unit.eq_ignore_ascii_case("slm") => Unit::SLM,
            _ => return Err(Error::Instrument("the flow unit is neither sccm nor slm")),
        };
        let range = line.read_async(address, FULL_SCALE_RANGE.instance(calibration)?).await?;
        Quantity::new(range.to_f64(), unit).as_full_scale()
    }

    async fn flow_async(&mut self) -> Result<f64, Error> {
        Ok(self.line.acquire().await?.read_async(self.address, FLOW).await?.to_f32().into())
    }

    async fn setpoint_async(&mut self) -> Result<f64, Error> {
        Ok(self
            .line
            .acquire()
            .await?
            .read_async(self.address, CURRENT_SETPOINT)
            .await?
            .to_f32()
            .into())
    }

    async fn set_flow_async(&mut self, percent: f64) -> Result<(), Error> {
        #[expect(clippy::cast_possible_truncation, reason = "the steps are far coarser")]
        let setpoint = Percent::from_f32(check_setpoint(percent)? as f32)?;
        let (mut line, address) = (self.line.acquire().await?, self.address);
        // This also takes the setpoint away from the analog input.
        line.write_async(address, SETPOINT, setpoint).await?;
        if line.read_async(address, FREEZE_FOLLOW).await? == FreezeFollow::Freeze {
            line.write_async(address, FREEZE_FOLLOW, FreezeFollow::Follow).await?;
        }
        if line.read_async(address, VALVE_OVERRIDE).await? != ValveOverride::Flow {
            line.write_async(address, VALVE_OVERRIDE, ValveOverride::Flow).await?;
        }
        Ok(())
    }

    async fn close_valve_async(&mut self) -> Result<(), Error> {
        let mut line = self.line.acquire().await?;
        line.write_async(self.address, VALVE_OVERRIDE, ValveOverride::Off).await?;
        line.write_async(self.address, SETPOINT, Percent::ZERO).await
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let exceptions = self.line.acquire().await?.read_async(self.address, EXCEPTIONS).await?;
        Ok(Alarms::default().with(exceptions.0, |mask| Exceptions(mask).names().next()))
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.line, duration).await
    }
}
