//! The MKS ALTA.

use core::time::Duration;

use super::{
    Alarms, AsyncFlowController, Identity, Quantity, check_setpoint, instrument,
    node::{Node, is_relative},
    values::names,
    wait,
};
use crate::{
    Bus, Error, Share, Unit,
    can::CanLink,
    devicenet::{
        Connection,
        cip::{self, Context, DataType, EPath, Number},
        profile::{
            Assembly, Io, Item, ReadWrite, Settings,
            alta::{self, Override, SafeState},
            common::{self, CommonExceptions, DeviceState},
        },
    },
};

const OTHER_KIND: &str = "the node is not an MKS ALTA";
/// How far, in percent of full scale, the device's type and unit may round a setpoint.
const COARSEST: f64 = 0.5;

/// An MKS ALTA as a [`FlowController`](crate::FlowController).
///
/// It works with whatever types, units and assemblies the device is set to, and changes none.
///
/// Setting a flow allocates the poll connection, starts the device, and has the [`Bus`] poll it
/// from then on. **The flow lasts only while the program makes calls or
/// [`wait`](crate::FlowController::wait)s.** After 10 s without, or when the bus is closed, the
/// valve goes to its safe state, which is closed unless `safe-state` was changed. After that or a
/// power cycle the device can be read as before, and stays idle until a flow is set again.
#[derive(Debug)]
pub struct Alta<S> {
    bus: S,
    mac: u8,
    full_scale: Option<Quantity>,
}

instrument!(Alta, bus);

impl<C: CanLink, const N: usize, S: Share<Target = Bus<C, N>>> Alta<S> {
    /// The controller with the MAC ID `mac` on a bus, which may be [shared](Share).
    pub fn new(bus: S, mac: u8) -> Self {
        Self { bus, mac, full_scale: None }
    }

    /// Gives the full scale for when it cannot be read: the manual does not say what a `gas-scaler`
    /// other than 1 does to that of the gas table.
    #[must_use]
    pub fn with_full_scale(self, full_scale: Quantity) -> Self {
        Self { full_scale: Some(full_scale), ..self }
    }
}

impl<C: CanLink, const N: usize, S: Share<Target = Bus<C, N>>> AsyncFlowController for Alta<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        let mut bus = self.bus.acquire().await?;
        reach(&mut bus, self.mac).await?.identity("MKS ALTA").await
    }

    async fn full_scale_async(&mut self) -> Result<Quantity, Error> {
        let mut bus = self.bus.acquire().await?;
        range(&mut reach(&mut bus, self.mac).await?, self.full_scale).await
    }

    async fn flow_async(&mut self) -> Result<f64, Error> {
        let mut bus = self.bus.acquire().await?;
        let mut node = reach(&mut bus, self.mac).await?;
        let sensor = node.sensor().await?;
        node.percent(&sensor).await
    }

    async fn setpoint_async(&mut self) -> Result<f64, Error> {
        let mut bus = self.bus.acquire().await?;
        let mut node = reach(&mut bus, self.mac).await?;
        let context = setpoint_context(&mut node, self.full_scale).await?;
        read_setpoint(&mut node, context).await
    }

    async fn set_flow_async(&mut self, percent: f64) -> Result<(), Error> {
        let percent = check_setpoint(percent)?;
        let mut bus = self.bus.acquire().await?;
        let mut node = reach(&mut bus, self.mac).await?;
        let context = setpoint_context(&mut node, self.full_scale).await?;
        drive(&mut node, context, percent, Override::NORMAL).await
    }

    async fn close_valve_async(&mut self) -> Result<(), Error> {
        let mut bus = self.bus.acquire().await?;
        // If anything fails from here on, the watchdog ends the flow.
        let mac = bus.node(self.mac)?;
        bus.stop_polling(mac)?;
        let mut node = reach(&mut bus, self.mac).await?;
        let rests_closed = node.read(alta::SAFE_STATE).await? == SafeState::CLOSED;
        if rests_closed && node.read(common::DEVICE_STATE).await? == DeviceState::ABORT {
            return Ok(());
        }
        node.write(alta::OVERRIDE, Override::CLOSED).await?;
        // Zero is the same in any unit and of any full scale.
        let context = Context::new(node.read(alta::SETPOINT_TYPE).await?, Unit::PERCENT);
        if rests_closed {
            return node
                .write(
                    alta::SETPOINT.with(&Settings::new(context)),
                    context.nearest(0.0, Unit::PERCENT)?,
                )
                .await;
        }
        // The override holds only while the device is executing.
        drive(&mut node, context, 0.0, Override::CLOSED).await
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let mut bus = self.bus.acquire().await?;
        let mut node = reach(&mut bus, self.mac).await?;
        let (alarms, warnings) = (node.read(alta::ALARMS).await?, node.read(alta::WARNINGS).await?);
        Ok(Alarms::default()
            .with((alarms.common | warnings.common).0, names!(CommonExceptions))
            .with((alarms.device | warnings.device).0, names!(alta::FlowExceptions))
            .with((alarms.manufacturer | warnings.manufacturer).0, names!(alta::MakerExceptions)))
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.bus, duration).await
    }
}

async fn reach<C: CanLink, const N: usize>(
    bus: &mut Bus<C, N>,
    mac: u8,
) -> Result<Node<'_, C, N>, Error> {
    let mut node = Node { bus, mac };
    node.expect(&alta::PROFILE, OTHER_KIND).await?;
    Ok(node)
}

/// The full scale as a flow. The sensor's own is best, but an INT of it is rounded.
async fn range<C: CanLink, const N: usize>(
    node: &mut Node<'_, C, N>,
    given: Option<Quantity>,
) -> Result<Quantity, Error> {
    let sensor = node.sensor().await?;
    if sensor.sensor.data_type() == DataType::Real && !is_relative(sensor.sensor.unit()) {
        let whole = node.read(common::FULL_SCALE.with(&sensor)).await?;
        return Quantity::new(whole.number.to_f64(), whole.unit).as_full_scale();
    }
    let gas = node.read(alta::ACTIVE_GAS).await?;
    let table = node.read(alta::GAS_FULL_SCALE.of(gas)?).await?;
    if node.read(alta::GAS_SCALER.of(gas)?).await? == 1.0 && !is_relative(table.unit) {
        return Quantity::new(table.number.into(), table.unit).as_full_scale();
    }
    given
        .ok_or(Error::Instrument(
            "the gas table does not tell the full scale, so it must be given",
        ))?
        .as_full_scale()
}

/// The setpoint's type, unit and full scale.
async fn setpoint_context<C: CanLink, const N: usize>(
    node: &mut Node<'_, C, N>,
    given: Option<Quantity>,
) -> Result<Context, Error> {
    let (data_type, unit) =
        (node.read(alta::SETPOINT_TYPE).await?, node.read(alta::SETPOINT_UNIT).await?);
    #[expect(clippy::cast_possible_truncation, reason = "it travels as a REAL")]
    let whole = if unit == Unit::COUNTS {
        let gas = node.read(alta::ACTIVE_GAS).await?;
        Number::Int(node.read(alta::FULL_SCALE_COUNTS.of(gas)?).await?.into())
    } else {
        Number::Real(range(node, given).await?.to(unit)? as f32)
    };
    Ok(Context::new(data_type, unit).with_full_scale(whole))
}

fn in_percent(setpoint: cip::Quantity, context: Context) -> Result<f64, Error> {
    let percent = context.full_scale().and_then(|whole| setpoint.percent_of(whole));
    percent
        .filter(|percent| percent.is_finite())
        .ok_or(Error::Instrument("the setpoint or its full scale is no number"))
}

async fn read_setpoint<C: CanLink, const N: usize>(
    node: &mut Node<'_, C, N>,
    context: Context,
) -> Result<f64, Error> {
    in_percent(node.read(alta::SETPOINT.with(&Settings::new(context))).await?, context)
}

fn nearest(percent: f64, context: Context) -> Result<cip::Quantity, Error> {
    let setpoint = context.nearest(percent, Unit::PERCENT)?;
    if (in_percent(setpoint, context)? - percent).abs() > COARSEST {
        return Err(Error::Instrument(
            "an INT in the setpoint's unit is too coarse: set it to counts",
        ));
    }
    Ok(setpoint)
}

async fn assembly<C: CanLink, const N: usize>(
    node: &mut Node<'_, C, N>,
    path: Item<EPath, ReadWrite>,
) -> Result<Assembly, Error> {
    let instance = node.read(path.of(Connection::POLL.0)?).await?.assembly();
    let known = instance.and_then(|instance| alta::PROFILE.assembly(instance));
    known.ok_or(Error::Instrument("the poll connection has an assembly that the manual lacks"))
}

/// Leaves the device executing and polled, with this setpoint and override.
async fn drive<C: CanLink, const N: usize>(
    node: &mut Node<'_, C, N>,
    context: Context,
    percent: f64,
    valve: Override,
) -> Result<(), Error> {
    let (mac, setpoint) = (node.bus.node(node.mac)?, nearest(percent, context)?);
    let is_running = match node.read(common::DEVICE_STATE).await? {
        DeviceState::IDLE => false,
        DeviceState::EXECUTING => {
            node.bus.is_polling(mac)
                && node.bus.has_poll_connection(mac).await?
                && node.read(alta::OVERRIDE).await? == valve
        }
        DeviceState::ABORT => {
            return Err(Error::Instrument("the ALTA was aborted, and needs `recover`"));
        }
        _ => return Err(Error::Instrument("the ALTA is testing itself, or has failed")),
    };
    if !is_running {
        node.bus.stop_polling(mac)?;
        node.bus.open_poll_connection(mac).await?;
    }
    let (command, response) = (
        assembly(node, common::CONSUMED_PATH).await?,
        assembly(node, common::PRODUCED_PATH).await?,
    );
    let settings = Settings::new(context);
    let mut io = Io::from_setpoint(nearest(percent, context.with_data_type(command.data_type()))?);
    io.valve_override = Some(valve);
    let mut output = [0; Assembly::MAX_LEN];
    let len = command.encode(&io, &settings, &mut output)?;
    if !is_running {
        // The first poll starts the device, so what it starts with must be in place.
        node.write(alta::SETPOINT.with(&settings), setpoint).await?;
        node.write(alta::OVERRIDE, valve).await?;
    }
    node.bus.poll_with(mac, &output[..len], response.size()).await?;
    if node.read(common::DEVICE_STATE).await? != DeviceState::EXECUTING {
        node.start(alta::START).await?;
    }
    // A poll cannot be refused, so only this shows that it was obeyed.
    let error = read_setpoint(node, context).await? - percent;
    if error.abs() > COARSEST { Err(Error::ReadBack) } else { Ok(()) }
}
