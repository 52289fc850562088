//! The device's turn: take a request that is for it, and send at most one reply.

use codec_core::{Error, Instant, Step};

use super::{Failures, Receiver};
use crate::buffer::Buffer;

/// Keeps an `A` of the request in hand, and sends a reply of up to `OUT` bytes.
#[derive(Clone, Debug)]
#[repr(C)] // Buffers last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Answerer<R, A, const OUT: usize> {
    is_sending: bool,
    asked: Option<A>,
    receiver: R,
    reply: Buffer<OUT>,
}

impl<R: Receiver, A, const OUT: usize> Answerer<R, A, OUT> {
    pub const fn new(receiver: R) -> Self {
        Self { is_sending: false, asked: None, receiver, reply: Buffer::EMPTY }
    }

    /// `read` is called when a message has ended, and gives what it asks of this device.
    #[inline]
    pub fn poll(
        &mut self,
        input: &mut &[u8],
        mut read: impl FnMut(&R) -> Option<A>,
    ) -> Step<&[u8]> {
        self.asked = None;
        if core::mem::take(&mut self.is_sending) {
            return Step::Send(self.reply.bytes());
        }
        while let [byte, rest @ ..] = *input {
            *input = rest;
            if self.receiver.push(*byte) {
                self.asked = read(&self.receiver);
                if self.asked.is_some() {
                    return Step::Done;
                }
            }
        }
        Step::Wait(Instant::NEVER)
    }

    #[inline]
    pub fn asked<K: Failures>(&self) -> Result<&A, Error<K>> {
        self.asked.as_ref().ok_or(K::NO_REQUEST.into())
    }

    /// The bytes of the request in hand.
    pub fn message<K: Failures>(&self) -> Result<&[u8], Error<K>> {
        self.asked().map(|_| self.receiver.message())
    }

    /// If `encode` writes nothing, nothing is sent. If it fails, the request stays in hand.
    pub fn respond<K: Failures>(
        &mut self,
        encode: impl FnOnce(&A, &mut [u8]) -> Result<usize, Error<K>>,
    ) -> Result<(), Error<K>> {
        let asked = self.asked.as_ref().ok_or(K::NO_REQUEST)?;
        self.reply.fill(|buffer| encode(asked, buffer))?;
        (self.is_sending, self.asked) = (!self.reply.bytes().is_empty(), None);
        Ok(())
    }
}
