//! Made-up traffic for `gaswire fuzz`: what a family generates, and the strategies that it builds on.

mod damage;
mod strategies;

use codec_core::Direction;
pub use damage::{Damage, damage, overwritten};
pub use proptest::{
    bool::weighted as chance,
    sample::select,
    strategy::{BoxedStrategy, Just, Strategy},
};
pub use strategies::{arbitrary, bytes, decimal, int, list, one_of, printable, text};

use crate::record::{Record, traffic::Traffic};

/// How one protocol is fuzzed.
pub struct Plan {
    /// Frames over the whole range of every field. The engine damages some of them.
    pub samples: fn(&[Seed]) -> Samples,
    /// Which implementations must refuse input with this flaw. None must, if the manual leaves it open.
    pub refusal: fn(&Flaw<'_>) -> Option<Depth>,
    /// The keys of `frame` that only say how it was spelt, and that no implementation has to give.
    pub spelling_keys: &'static [&'static str],
}

pub type Samples = BoxedStrategy<Sample>;

/// One input, with what gives it its meaning.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample {
    pub devices: Vec<String>,
    pub before: Vec<Traffic>,
    pub input: Traffic,
    pub standing: Standing,
    pub depth: Depth,
    /// Whether the manual settles its `values`.
    pub has_values: bool,
}

/// What may be asked of an implementation, beyond that it neither crashes nor hangs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    /// It must read and encode the frame as gaswire does.
    #[default]
    Valid,
    /// It may refuse the frame, but must not make another of it.
    Optional,
    /// The layout is gaswire's assumption, so a difference is reported and fails nothing.
    Assumed,
    /// It must not take the input for a frame.
    Damaged,
    /// Nothing.
    Open,
}

/// The layer that an implementation must declare to be given a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    #[default]
    Frame,
    Message,
}

/// A built-in vector that is all frames, with the records that gaswire reads in it.
pub struct Seed {
    pub sample: Sample,
    pub records: Vec<Record>,
}

/// Why gaswire finds no frame in some input.
pub struct Flaw<'a> {
    /// An error code, or else `cut-off` or `noise`.
    pub code: &'a str,
    /// The byte at fault.
    pub culprit: Option<u8>,
    pub sample: &'a Sample,
}

impl Flaw<'_> {
    pub fn is_from_host(&self) -> bool {
        self.sample.input.from == Some(Direction::Host)
    }

    /// Whether the byte at fault is one that no reading of a manual allows in text.
    pub fn is_control_character(&self) -> bool {
        self.culprit.is_some_and(|byte| byte < b' ' && !(b'\t'..=b'\r').contains(&byte))
    }
}

impl Sample {
    pub fn request(bytes: impl Into<Vec<u8>>) -> Self {
        Self { input: Traffic::from_host(bytes.into()), ..Self::default() }
    }

    /// The device's answer to this sample, which becomes earlier traffic.
    pub fn answered(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        let input = Traffic { from: Some(Direction::Device), can_id: None, bytes: bytes.into() };
        self.before.push(std::mem::replace(&mut self.input, input));
        self
    }

    pub fn with_values(self) -> Self {
        Self { has_values: true, ..self }
    }

    pub fn optional_if(self, may_be_refused: bool) -> Self {
        if may_be_refused { Self { standing: Standing::Optional, ..self } } else { self }
    }
}
