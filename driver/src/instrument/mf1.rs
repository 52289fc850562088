//! The MKS MF1, by telegram and by Modbus. Neither tells its identity, full scale or unit.

use core::time::Duration;

use super::{
    Alarms, AsyncFlowController, Identity, Quantity, check_setpoint, instrument, values::names,
    wait,
};
use crate::{
    Decimal, Error, Line, Repeat, Share,
    link::Link,
    modbus::{
        ByteOrder,
        mf1::{self, Command, Fixed, Status, ValveOverride},
    },
    protocol::{self, Modbus, ONE_SHOT},
    telegram::{Request, commands, message::Number},
};

const IDENTITY: Identity = Identity::new("MKS MF1");

/// The setpoint in the device's unit.
fn setpoint(percent: f64, full_scale: Quantity) -> Result<Fixed, Error> {
    let flow = check_setpoint(percent)? * full_scale.as_full_scale()?.value / 100.0;
    Fixed::from_f64(flow).map_err(|_| Error::Usage("an MF1 cannot count a flow of this size"))
}

fn percent(flow: f64, full_scale: Quantity) -> Result<f64, Error> {
    Ok(flow * 100.0 / full_scale.as_full_scale()?.value)
}

fn alarms(status: Status) -> Alarms {
    Alarms::default().with(status.without(Status::VALVE_CLOSED).0, names!(Status))
}

/// An MKS MF1 with the RS-485 or USB telegram interface, as a
/// [`FlowController`](crate::FlowController).
///
/// Telegrams have no checksum, so a setpoint is read back before the valve is opened. The flow goes
/// on when the program stops, unless the device has a failsafe timeout.
#[derive(Debug)]
pub struct Mf1Ascii<S> {
    line: S,
    address: u8,
    full_scale: Quantity,
}

instrument!(Mf1Ascii, line);

impl<L: Link, S: Share<Target = Line<protocol::Mf1Ascii, L>>> Mf1Ascii<S> {
    /// The controller at `address` on a line, which may be [shared](Share).
    ///
    /// It cannot tell its `full_scale`, which must be **in the unit that the device is set to**. For
    /// a unit that has no name here, say [`Unit::COUNTS`](crate::Unit::COUNTS).
    pub fn new(line: S, address: u8, full_scale: Quantity) -> Self {
        Self { line, address, full_scale }
    }
}

impl<L: Link, S: Share<Target = Line<protocol::Mf1Ascii, L>>> AsyncFlowController for Mf1Ascii<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        self.alarms_async().await.map(|_| IDENTITY)
    }

    async fn full_scale_async(&mut self) -> Result<Quantity, Error> {
        self.full_scale.as_full_scale()
    }

    async fn flow_async(&mut self) -> Result<f64, Error> {
        let flow = self.line.acquire().await?.read_async(self.address, commands::FLOW).await?;
        percent(flow.to_f64(), self.full_scale)
    }

    async fn setpoint_async(&mut self) -> Result<f64, Error> {
        let flow = self.line.acquire().await?.read_async(self.address, commands::SETPOINT).await?;
        percent(flow.to_f64(), self.full_scale)
    }

    async fn set_flow_async(&mut self, wanted: f64) -> Result<(), Error> {
        let flow = Number::nearest(setpoint(wanted, self.full_scale)?).get();
        let (mut line, address) = (self.line.acquire().await?, self.address);
        if write_setpoint(&mut line, address, flow, self.full_scale).await?
            != Some(ValveOverride::Normal)
        {
            line.write_async(address, commands::VALVE, ValveOverride::Normal).await?;
            // After a failsafe timeout, the manual wants the override first and a setpoint then.
            write_setpoint(&mut line, address, flow, self.full_scale).await?;
        }
        Ok(())
    }

    async fn close_valve_async(&mut self) -> Result<(), Error> {
        let mut line = self.line.acquire().await?;
        line.write_async(self.address, commands::VALVE, ValveOverride::Close).await?;
        line.write_async(self.address, commands::SETPOINT, 0.into()).await
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let mut line = self.line.acquire().await?;
        let limits = line.read_async(self.address, commands::DEVICE_STATUS).await?;
        Ok(alarms(limits | line.read_async(self.address, commands::ERROR_STATUS).await?))
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.line, duration).await
    }
}

/// Writes a setpoint and reads it back. Gives what the device then says of its valve.
async fn write_setpoint(
    line: &mut Line<protocol::Mf1Ascii, impl Link>,
    address: u8,
    flow: Decimal,
    full_scale: Quantity,
) -> Result<Option<ValveOverride>, Error> {
    /// In percent of full scale, as the device may round.
    const TOLERANCE: f64 = 0.01;
    line.write_async(address, commands::SETPOINT, flow).await?;
    let reply = line.call_async(address, &Request::GetSetpoint, Repeat::Harmless).await?;
    let error = percent(reply.value(commands::SETPOINT)?.to_f64() - flow.to_f64(), full_scale)?;
    if error.abs() < TOLERANCE { Ok(reply.valve) } else { Err(Error::ReadBack) }
}

/// An MKS MF1 on Modbus RTU, ASCII or TCP, as a [`FlowController`](crate::FlowController).
///
/// The valve and the setpoint change in one write, which leaves the gas table and the switches as
/// they are. The flow goes on when the program stops, unless the device has a failsafe timeout.
#[derive(Debug)]
pub struct Mf1Modbus<S> {
    line: S,
    unit: u8,
    full_scale: Quantity,
    order: ByteOrder,
}

instrument!(Mf1Modbus, line);

impl<P: Modbus, L: Link, S: Share<Target = Line<P, L>>> Mf1Modbus<S> {
    /// The controller at `unit` on a line, which may be [shared](Share).
    ///
    /// It cannot tell its `full_scale`, for which see [`Mf1Ascii::new`], nor its byte `order`. That
    /// is [`FACTORY_ORDER`](mf1::FACTORY_ORDER) unless its `MemoryMode` was changed.
    pub fn new(line: S, unit: u8, full_scale: Quantity, order: ByteOrder) -> Self {
        Self { line, unit, full_scale, order }
    }

    async fn command(&mut self, valve: ValveOverride, setpoint: Fixed) -> Result<(), Error> {
        let mut line = self.line.acquire().await?;
        let found = line.read_async(self.unit, mf1::CONTROL.with_order(self.order)).await?;
        let control = found.with_valve(valve).with_switches(found.switches().without(ONE_SHOT));
        line.write_async(
            self.unit,
            mf1::COMMAND.with_order(self.order),
            Command { control, setpoint },
        )
        .await
    }
}

impl<P: Modbus, L: Link, S: Share<Target = Line<P, L>>> AsyncFlowController for Mf1Modbus<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        self.alarms_async().await.map(|_| IDENTITY)
    }

    async fn full_scale_async(&mut self) -> Result<Quantity, Error> {
        self.full_scale.as_full_scale()
    }

    async fn flow_async(&mut self) -> Result<f64, Error> {
        let field = mf1::FLOW.with_order(self.order);
        let flow = self.line.acquire().await?.read_async(self.unit, field).await?;
        percent(flow.to_f64(), self.full_scale)
    }

    async fn setpoint_async(&mut self) -> Result<f64, Error> {
        let field = mf1::SETPOINT.with_order(self.order);
        let flow = self.line.acquire().await?.read_async(self.unit, field).await?;
        percent(flow.to_f64(), self.full_scale)
    }

    async fn set_flow_async(&mut self, percent: f64) -> Result<(), Error> {
        self.command(ValveOverride::Normal, setpoint(percent, self.full_scale)?).await
    }

    async fn close_valve_async(&mut self) -> Result<(), Error> {
        self.command(ValveOverride::Close, Fixed(0)).await
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let field = mf1::STATUS.with_order(self.order);
        self.line.acquire().await?.read_async(self.unit, field).await.map(alarms)
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.line, duration).await
    }
}
