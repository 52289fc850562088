//! A simulator that a test can still reach while a driver has it, and a link that can pend or fail.

use std::{
    cell::{Cell, RefCell},
    future::poll_fn,
    pin::pin,
    rc::Rc,
    task::{Context, Poll, Waker},
    time::Duration,
};

use gaswire_conformance::sim::{Change, Fault, Settings, Simulator};
use gaswire_driver::{Blocking, Bus, Error, Instant, Quantity, Unit, can::Slcan, link::Link};

pub const ADDRESS: u8 = 33;
pub const FULL_SCALE: Quantity = Quantity::new(200.0, Unit::SCCM);
/// Long enough for a simulated flow to settle.
pub const SETTLE: Duration = Duration::from_secs(2);
pub const FAULTS: [Fault; 6] =
    [Fault::Noise, Fault::Echo, Fault::Split, Fault::Late, Fault::Checksum, Fault::Silence];

/// `-p` and `--device`.
pub type Model = (&'static str, Option<&'static str>);

#[derive(Clone)]
pub struct Rig(Rc<Shared>);

pub struct Shared {
    pub simulator: RefCell<Simulator>,
    /// Whether each operation pends once, and a write takes only a few bytes.
    pub pends: Cell<bool>,
    /// After so many more operations, one fails.
    pub fails_after: Cell<Option<usize>>,
    pub written: Cell<usize>,
    operations: Cell<usize>,
}

impl std::ops::Deref for Rig {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Rig {
    /// `None` if the protocol cannot have the fault.
    pub fn faulty(model: Model, faults: &[(Fault, f64)], seed: u64) -> Option<Self> {
        let mut settings = Settings::default();
        (settings.device, settings.address) = (model.1.map(String::from), Some(ADDRESS));
        (settings.full_scale, settings.faults) = (Some(FULL_SCALE.value), faults.to_vec());
        settings.seed = seed;
        let simulator = match Simulator::new(model.0, &settings) {
            Err(error) if error.to_string().contains("no checksum") => return None,
            simulator => RefCell::new(simulator.unwrap()),
        };
        let (pends, fails_after, written, operations) = Default::default();
        Some(Self(Rc::new(Shared { simulator, pends, fails_after, written, operations })))
    }

    pub fn new(model: Model) -> Self {
        Self::faulty(model, &[], 0).unwrap()
    }

    pub fn bus(&self) -> Bus<Slcan<Self>> {
        Bus::new(Slcan::new(self.clone(), 500_000).unwrap(), 1).unwrap()
    }

    /// Switches on one more instrument.
    pub fn add(&self, device: Option<&str>, address: u8) {
        let mut settings = Settings::default();
        (settings.device, settings.address) = (device.map(String::from), Some(address));
        settings.full_scale = Some(FULL_SCALE.value);
        self.simulator.borrow_mut().add(&settings).unwrap();
    }

    pub fn change(&self, change: Change) {
        self.simulator.borrow_mut().change(change).unwrap();
    }

    /// What truly flows, in percent of full scale.
    pub fn gas_flow(&self) -> f64 {
        self.simulator.borrow_mut().gas_flow(ADDRESS).unwrap()
    }

    /// Lets time pass without the driver.
    pub fn sleep(&self, seconds: u32) {
        self.simulator.borrow_mut().wait(codec_core::Duration::from_millis(seconds * 1000));
    }

    async fn operate(&self) -> Result<(), Error> {
        self.operations.set(self.operations.get() + 1);
        assert!(self.operations.get() < 5_000_000, "the driver hangs");
        let mut pends = self.pends.get();
        poll_fn(|_| if std::mem::take(&mut pends) { Poll::Pending } else { Poll::Ready(()) }).await;
        let left = self.fails_after.get();
        self.fails_after.set(left.and_then(|left| left.checked_sub(1)));
        if left == Some(0) { Err(Error::Link("the cable is out")) } else { Ok(()) }
    }
}

impl Link for Rig {
    fn now(&self) -> Instant {
        self.simulator.borrow().now()
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        self.operate().await?;
        complete(self.simulator.borrow_mut().read(buffer, deadline))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.operate().await?;
        let bytes = if self.pends.get() { &bytes[..bytes.len().min(7)] } else { bytes };
        self.written.set(self.written.get() + bytes.len());
        complete(self.simulator.borrow_mut().write(bytes))
    }
}

impl Blocking for Rig {}

/// Polls a future up to `most` times, and then drops it.
pub fn poll_times<T>(most: usize, future: impl Future<Output = T>) -> Option<T> {
    let mut future = pin!(future);
    (0..most).find_map(|_| match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    })
}

pub fn complete<T>(future: impl Future<Output = T>) -> T {
    poll_times(usize::MAX, future).unwrap()
}

/// Makes the async call if the link pends, and otherwise the blocking one through `dyn`.
macro_rules! either {
    ($rig:ident, $instrument:ident as $kind:ident, $call:ident / $twin:ident($($argument:expr),*)) => {
        if $rig.pends.get() {
            super::rig::complete($instrument.$twin($($argument),*))
        } else {
            (&mut $instrument as &mut dyn $kind).$call($($argument),*)
        }
    };
}

pub(super) use either;

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.02, "{found} is not {expected}");
}
