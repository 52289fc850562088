//! Holds every host and device to the contract at `codec_core::Exchange`, on a virtual clock.

mod bytes;
mod devicenet;
mod devices;
mod fences;
mod hosts;
mod line;
mod table;

use codec_core::{Duration, Error, Failure, Fence, Kind};
use gaswire_conformance::link::{Link, RunError};

/// One protocol under test.
struct Row {
    name: &'static str,
    /// How long the default host waits for a reply.
    timeout: Duration,
    host: fn(Settings) -> Box<dyn Host>,
    device: fn() -> Box<dyn Device>,
    /// Makes a reply one that breaks the protocol.
    damage: fn(&mut Vec<u8>),
    /// The rules in which this protocol must differ, each with the reason.
    differs: &'static [(Rule, &'static str)],
}

/// The parts of the contract in which a protocol may have reason to differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    /// An echo that the `Config` does not announce is passed over.
    PassesOverEcho,
    /// Noise before the reply is passed over.
    PassesOverNoise,
    /// A damaged frame before the reply is passed over.
    PassesOverDamage,
    /// A damaged or cut-off reply is told from silence.
    SeesDamage,
    /// A `poll` with no request in hand is an error.
    RefusesIdlePoll,
    /// After a failure, the next request waits for `settle`.
    Settles,
    /// With a fence, a request to a silent device is not sent again until the fence is answered.
    Fences,
    /// A device takes several requests in one write.
    TakesPipelinedRequests,
}

impl Row {
    fn keeps(&self, rule: Rule) -> bool {
        self.differs.iter().all(|&(differing, _why)| differing != rule)
    }
}

/// What a test changes in a host's default `Config`.
#[derive(Clone, Copy, Default)]
struct Settings {
    fence: Fence,
    settle: Option<Duration>,
}

/// Two values whose replies look as much alike as the protocol allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Item {
    Flow,
    Temperature,
}

impl Item {
    fn find(is_it: impl Fn(Self) -> bool) -> Option<Self> {
        [Self::Flow, Self::Temperature].into_iter().find(|&item| is_it(item))
    }
}

fn failure_of<K: Kind>(error: RunError<Error<K>>) -> Failure {
    match error {
        RunError::Exchange(error) => error.failure(),
        RunError::Link(_) => Failure::Busy,
    }
}

trait Host {
    fn start(&mut self, item: Item);
    /// Polls until the host is done.
    fn run(&mut self, link: &mut dyn Link) -> Result<(), Failure>;
    fn value(&self, item: Item) -> Result<u16, Failure>;

    fn read(&mut self, item: Item, link: &mut dyn Link) -> Result<u16, Failure> {
        self.start(item);
        self.run(link)?;
        self.value(item)
    }
}

trait Device {
    /// Polls until the device has a request, and says whether one came.
    fn run(&mut self, link: &mut dyn Link) -> bool;
    /// Answers a read of an [`Item`] with `value`, and says which it was. Anything else is a fence,
    /// and gets the answer that an instrument would give.
    fn answer(&mut self, value: u16) -> Option<Item>;
}
