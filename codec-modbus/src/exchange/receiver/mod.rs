//! How an endpoint finds its frames.
//!
//! A `Deframer` accounts for every byte of a capture, whatever that costs. An endpoint knows what it
//! is listening for, and must never stall, so it keeps its place and does bounded work for a byte.

mod ascii;
mod rtu;
mod tcp;
mod window;

use core::fmt::Debug;

pub use ascii::Characters;
pub use rtu::{Replies, Requests};
pub use tcp::Headers;
pub use window::Window;

use super::transport::Envelope;
use crate::{Error, Unit, frame::Tolerances};

/// Is offered each frame and fault, and says whether it is the frame that was wanted.
pub trait Take: FnMut(Result<Envelope<'_>, Error>) -> bool {}

impl<F: FnMut(Result<Envelope<'_>, Error>) -> bool> Take for F {}

/// What is known of the bytes that may follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    None,
    /// The line is quiet, but a slow frame may yet go on.
    Silence,
    /// A host's time is up.
    End,
}

pub trait Receiver: Clone + Debug + Send + Sync {
    /// `own` is a device's unit.
    fn new(own: Unit, allowed: Tolerances) -> Self;

    /// Forgets all input, and listens for the reply to `request`.
    fn await_reply(&mut self, request: Envelope<'_>);

    /// Uses `input`, which `pause` follows, until `take` wants a frame. Returns whether it did.
    fn receive(&mut self, input: &mut &[u8], pause: Pause, take: &mut impl Take) -> bool;

    /// Takes `input` without a search if it is just the frame that is wanted, and nothing is held.
    /// Otherwise it changes nothing. Returns whether it did.
    #[inline]
    fn take_whole(&mut self, _input: &[u8], _is_wanted: impl FnOnce(Envelope<'_>) -> bool) -> bool {
        false
    }

    /// Drops the unfinished frame after a gap, and returns whether there was one.
    fn abandon(&mut self) -> bool;

    /// Whether [`Pause::Silence`] has something left to look at.
    fn awaits_silence(&self) -> bool;

    /// Keeps all of `input` for a later `receive`. Only RTU ever has to wait before it may listen.
    fn hold(&mut self, _input: &[u8]) {}

    /// The PDU that was last wanted. It lasts until more input is given.
    fn pdu(&self) -> &[u8];
}
