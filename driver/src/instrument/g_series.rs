//! The MKS G-Series.

use core::time::Duration;

use super::{Alarms, AsyncFlowController, Identity, Quantity, check_setpoint, instrument, wait};
use crate::{
    Decimal, Error, Line, Share, Text, Unit,
    g_series::{
        commands::*,
        message::{ControlMode, FlowUnit, FreezeMode, StatusFlags, ValveOverride},
    },
    link::Link,
    protocol::MksG,
};

const SOFTSTART_STEP: Duration = Duration::from_millis(32);

/// An MKS G-Series [`FlowController`](crate::FlowController). A meter has all but the setpoint and
/// the valve.
///
/// The setpoint has steps of 0.01 %, and reads -20 after power-up. The flow goes on when the
/// program stops.
#[derive(Debug)]
pub struct GSeries<S> {
    line: S,
    address: u8,
}

instrument!(GSeries, line);

#[cfg(feature = "serial")]
impl GSeries<Line<MksG, crate::link::Port>> {
    /// Opens a serial port at 9600 baud for one controller. Any controller answers at 254.
    pub fn open(path: &str, address: u8) -> Result<Self, Error> {
        Ok(Self::new(Line::open(MksG, path)?, address))
    }
}

impl<L: Link, S: Share<Target = Line<MksG, L>>> GSeries<S> {
    /// The controller at `address` on a line, which may be [shared](Share).
    pub fn new(line: S, address: u8) -> Self {
        Self { line, address }
    }
}

impl<L: Link, S: Share<Target = Line<MksG, L>>> AsyncFlowController for GSeries<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        let mut line = self.line.acquire().await?;
        let model = Some(Text::new(line.read_async(self.address, MODEL).await?));
        let serial_number = Some(Text::new(line.read_async(self.address, SERIAL_NUMBER).await?));
        Ok(Identity { family: "MKS G-Series", model, serial_number })
    }

    async fn full_scale_async(&mut self) -> Result<Quantity, Error> {
        let mut line = self.line.acquire().await?;
        let unit = match line.read_async(self.address, FLOW_UNIT).await? {
            FlowUnit::Sccm => Unit::SCCM,
            FlowUnit::Slm => Unit::SLM,
        };
        Quantity::new(line.read_async(self.address, FULL_SCALE).await?.to_f64(), unit)
            .as_full_scale()
    }

    async fn flow_async(&mut self) -> Result<f64, Error> {
        Ok(self.line.acquire().await?.read_async(self.address, FLOW).await?.to_f64())
    }

    async fn setpoint_async(&mut self) -> Result<f64, Error> {
        Ok(self.line.acquire().await?.read_async(self.address, SETPOINT).await?.to_f64())
    }

    async fn set_flow_async(&mut self, percent: f64) -> Result<(), Error> {
        let setpoint =
            Decimal::from_f64(check_setpoint(percent)?, 2).ok_or(Error::Setpoint(percent))?;
        let (mut line, address) = (self.line.acquire().await?, self.address);
        if line.read_async(address, CONTROL_MODE).await? == ControlMode::Analog {
            // The digital setpoint that would take over is an old one.
            line.write_async(address, VALVE_OVERRIDE, ValveOverride::FlowOff).await?;
            line.write_async(address, CONTROL_MODE, ControlMode::Digital).await?;
        }
        if line.read_async(address, VALVE_OVERRIDE).await? != ValveOverride::Normal {
            // A softstart would ramp down from the old setpoint with the valve open.
            follow(&mut line, address, 0.into()).await?;
            let steps = line.read_async(address, SOFTSTART).await?;
            line.wait_async(SOFTSTART_STEP * steps.into()).await?;
            line.write_async(address, VALVE_OVERRIDE, ValveOverride::Normal).await?;
        }
        follow(&mut line, address, setpoint).await
    }

    async fn close_valve_async(&mut self) -> Result<(), Error> {
        let mut line = self.line.acquire().await?;
        line.write_async(self.address, VALVE_OVERRIDE, ValveOverride::FlowOff).await?;
        line.write_async(self.address, SETPOINT, 0.into()).await
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let flags = self.line.acquire().await?.read_async(self.address, STATUS).await?;
        let alarms = flags.without(StatusFlags::OK).without(StatusFlags::VALVE_CLOSED);
        Ok(Alarms::default()
            .with(alarms.0, |mask| StatusFlags(mask.try_into().ok()?).meanings().next()))
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.line, duration).await
    }
}

/// Writes a setpoint, and has it take effect.
async fn follow(
    line: &mut Line<MksG, impl Link>,
    address: u8,
    setpoint: Decimal,
) -> Result<(), Error> {
    line.write_async(address, SETPOINT, setpoint).await?;
    if line.read_async(address, FREEZE_MODE).await? == FreezeMode::Freeze {
        line.write_async(address, FREEZE_MODE, FreezeMode::Follow).await?;
    }
    Ok(())
}
