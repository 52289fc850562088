//! One interface for every flow controller, and one for every pressure gauge.

mod alta;
mod dcmfc;
mod dma;
mod g_series;
mod gauge;
mod interface;
mod mf1;
mod node;
mod values;

use core::time::Duration;

pub use alta::Alta;
pub use dcmfc::Dcmfc;
pub use dma::Dma;
pub use g_series::GSeries;
pub use gauge::Gauge;
pub use interface::{AsyncFlowController, AsyncPressureGauge, FlowController, PressureGauge};
pub use mf1::{Mf1Ascii, Mf1Modbus};
pub use values::{Alarms, Identity, Quantity};

use crate::{
    Bus, Error, Instant, Line, Share, after, can::CanLink, link::Link, protocol::Protocol,
};

/// Refuses a setpoint that is not from 0 to 100 %.
fn check_setpoint(percent: f64) -> Result<f64, Error> {
    // Adding zero turns -0 into 0, which has no sign to send.
    if (0.0..=100.0).contains(&percent) { Ok(percent + 0.0) } else { Err(Error::Setpoint(percent)) }
}

/// Turns a refusal into `None`, for what some models lack.
fn if_there<T>(read: Result<T, Error>) -> Result<Option<T>, Error> {
    match read {
        Err(error) if error.is_refusal() => Ok(None),
        read => read.map(Some),
    }
}

/// A line or bus, as far as waiting goes.
trait Pause {
    fn now(&self) -> Instant;
    async fn pause(&mut self, duration: Duration) -> Result<(), Error>;
}

impl<P: Protocol, L: Link> Pause for Line<P, L> {
    fn now(&self) -> Instant {
        self.link().now()
    }

    async fn pause(&mut self, duration: Duration) -> Result<(), Error> {
        self.wait_async(duration).await
    }
}

impl<C: CanLink, const N: usize> Pause for Bus<C, N> {
    fn now(&self) -> Instant {
        self.link().now()
    }

    async fn pause(&mut self, duration: Duration) -> Result<(), Error> {
        self.wait_async(duration).await
    }
}

/// Waits in short turns, between which other instruments can have the line.
async fn wait<S: Share<Target: Pause>>(shared: &mut S, duration: Duration) -> Result<(), Error> {
    const TURN: Duration = Duration::from_millis(20);
    let end = after(shared.acquire().await?.now(), duration);
    loop {
        let mut line = shared.acquire().await?;
        let left = Duration::from(end.since(line.now()));
        line.pause(left.min(TURN)).await?;
        if left <= TURN {
            return Ok(());
        }
        drop(line);
        // A mutex of `std` is not fair, and would go straight back to this thread.
        #[cfg(feature = "std")]
        std::thread::yield_now();
    }
}

/// What every instrument has: the way to its line or bus, and blocking calls if that blocks.
macro_rules! instrument {
    ($name:ident, $field:ident) => {
        impl<S> $name<S> {
            #[doc = concat!("Its ", stringify!($field), ", for any other call.")]
            pub fn $field(&mut self) -> &mut S {
                &mut self.$field
            }
        }

        impl<S: $crate::Blocking> $crate::Blocking for $name<S> {}
    };
}

use instrument;
