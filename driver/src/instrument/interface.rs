//! The traits of the two kinds of instrument.

use core::time::Duration;

use super::{Alarms, Identity, Quantity};
use crate::{Blocking, Error, Unit, finish};

/// Any mass flow controller, on a link that blocks. `Box<dyn FlowController>` holds any of them.
///
/// Making one sends nothing, and only `set_flow` and `set_flow_in` ever start a flow. Nothing is
/// remembered: each call reads what it needs, such as the full scale of the gas in use.
///
/// ```
/// use gaswire_driver::{Error, FlowController, Unit};
///
/// fn dose(mfc: &mut dyn FlowController) -> Result<f64, Error> {
///     mfc.set_flow_in(20.0, Unit::SCCM)?;
///     mfc.wait(core::time::Duration::from_secs(30))?;
///     let flow = mfc.flow_in(Unit::SCCM);
///     mfc.close_valve()?;
///     flow
/// }
/// ```
pub trait FlowController {
    /// What it is.
    fn identity(&mut self) -> Result<Identity, Error>;

    /// The flow that is 100 %.
    fn full_scale(&mut self) -> Result<Quantity, Error>;

    /// The measured flow, in percent of full scale. It can be a little below 0 or above 100.
    fn flow(&mut self) -> Result<f64, Error>;

    /// The measured flow, in `unit`.
    fn flow_in(&mut self, unit: Unit) -> Result<f64, Error>;

    /// The setpoint, in percent of full scale.
    fn setpoint(&mut self) -> Result<f64, Error>;

    /// Has it control to `percent` of full scale, rounded to its nearest step.
    ///
    /// This ends whatever else held the valve, such as an override, a freeze or an idle state, and
    /// the valve never opens on an older setpoint. NaN and anything outside 0 to 100 is
    /// [`Error::Setpoint`], and nothing is sent.
    fn set_flow(&mut self, percent: f64) -> Result<(), Error>;

    /// Like [`set_flow`](Self::set_flow), in `unit`. It reads the full scale first.
    fn set_flow_in(&mut self, flow: f64, unit: Unit) -> Result<(), Error>;

    /// Holds the valve closed, and sets the setpoint to 0.
    fn close_valve(&mut self) -> Result<(), Error>;

    /// What is wrong with it. Reading clears nothing.
    fn alarms(&mut self) -> Result<Alarms, Error>;

    /// Lets time pass. Unlike sleeping, it keeps the polled nodes of a [`Bus`](crate::Bus) alive.
    fn wait(&mut self, duration: Duration) -> Result<(), Error>;
}

/// [`FlowController`], on any link. Its futures may be dropped at any point.
pub trait AsyncFlowController {
    /// See [`FlowController::identity`].
    async fn identity_async(&mut self) -> Result<Identity, Error>;

    /// See [`FlowController::full_scale`].
    async fn full_scale_async(&mut self) -> Result<Quantity, Error>;

    /// See [`FlowController::flow`].
    async fn flow_async(&mut self) -> Result<f64, Error>;

    /// See [`FlowController::flow_in`].
    async fn flow_in_async(&mut self, unit: Unit) -> Result<f64, Error> {
        let whole = self.full_scale_async().await?.to(unit)?;
        Ok(self.flow_async().await? * whole / 100.0)
    }

    /// See [`FlowController::setpoint`].
    async fn setpoint_async(&mut self) -> Result<f64, Error>;

    /// See [`FlowController::set_flow`].
    async fn set_flow_async(&mut self, percent: f64) -> Result<(), Error>;

    /// See [`FlowController::set_flow_in`].
    async fn set_flow_in_async(&mut self, flow: f64, unit: Unit) -> Result<(), Error> {
        /// A full scale that travels as a single float is only so exact.
        const ROUNDING: f64 = 100.0 * f32::EPSILON as f64;
        // These are out of range in any unit.
        if !(0.0..f64::INFINITY).contains(&flow) {
            return Err(Error::Usage("a flow is a number from 0 to the full scale"));
        }
        let percent = flow / self.full_scale_async().await?.to(unit)? * 100.0;
        self.set_flow_async(if (percent - 100.0).abs() < ROUNDING { 100.0 } else { percent }).await
    }

    /// See [`FlowController::close_valve`].
    async fn close_valve_async(&mut self) -> Result<(), Error>;

    /// See [`FlowController::alarms`].
    async fn alarms_async(&mut self) -> Result<Alarms, Error>;

    /// See [`FlowController::wait`].
    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error>;
}

/// Any pressure gauge, on a link that blocks. `Box<dyn PressureGauge>` holds any of them.
pub trait PressureGauge {
    /// What it is.
    fn identity(&mut self) -> Result<Identity, Error>;

    /// The pressure, in the unit that the gauge is set to.
    ///
    /// A status such as `OFF`, or a reading that the gauge calls invalid, is [`Error::NoReading`].
    fn pressure(&mut self) -> Result<Quantity, Error>;

    /// The pressure, in `unit`.
    fn pressure_in(&mut self, unit: Unit) -> Result<f64, Error>;

    /// What is wrong with it.
    fn alarms(&mut self) -> Result<Alarms, Error>;

    /// Lets time pass. Unlike sleeping, it keeps the polled nodes of a [`Bus`](crate::Bus) alive.
    fn wait(&mut self, duration: Duration) -> Result<(), Error>;
}

/// [`PressureGauge`], on any link. Its futures may be dropped at any point.
pub trait AsyncPressureGauge {
    /// See [`PressureGauge::identity`].
    async fn identity_async(&mut self) -> Result<Identity, Error>;

    /// See [`PressureGauge::pressure`].
    async fn pressure_async(&mut self) -> Result<Quantity, Error>;

    /// See [`PressureGauge::pressure_in`].
    async fn pressure_in_async(&mut self, unit: Unit) -> Result<f64, Error> {
        self.pressure_async().await?.to(unit)
    }

    /// See [`PressureGauge::alarms`].
    async fn alarms_async(&mut self) -> Result<Alarms, Error>;

    /// See [`PressureGauge::wait`].
    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error>;
}

/// Each blocking call finishes its twin.
macro_rules! twins {
    ($($name:ident, $twin:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        fn $name(&mut self, $($argument: $type),*) -> Result<$output, Error> {
            finish(self.$twin($($argument),*))
        }
    )*};
}

impl<T: AsyncFlowController + Blocking> FlowController for T {
    twins! {
        identity, identity_async() -> Identity;
        full_scale, full_scale_async() -> Quantity;
        flow, flow_async() -> f64;
        flow_in, flow_in_async(unit: Unit) -> f64;
        setpoint, setpoint_async() -> f64;
        set_flow, set_flow_async(percent: f64) -> ();
        set_flow_in, set_flow_in_async(flow: f64, unit: Unit) -> ();
        close_valve, close_valve_async() -> ();
        alarms, alarms_async() -> Alarms;
        wait, wait_async(duration: Duration) -> ();
    }
}

impl<T: AsyncPressureGauge + Blocking> PressureGauge for T {
    twins! {
        identity, identity_async() -> Identity;
        pressure, pressure_async() -> Quantity;
        pressure_in, pressure_in_async(unit: Unit) -> f64;
        alarms, alarms_async() -> Alarms;
        wait, wait_async(duration: Duration) -> ();
    }
}
