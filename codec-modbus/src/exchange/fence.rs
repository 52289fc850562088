//! The reads that show that a device owes no older reply. A reply names its function even when it
//! is a refusal, so each of the four tables gives a fence that no other can be mistaken for.

use codec_core::turn::Shape;

use super::{Transport, transport::Envelope};
use crate::Unit;

/// The functions, with those that most devices have first.
const FUNCTIONS: [u8; Shape::MOST_FENCES] = [3, 4, 1, 2];

/// The shape of the replies to `request`.
#[inline]
pub(super) fn shape_of(request: &[u8]) -> Shape {
    let index = FUNCTIONS.iter().position(|function| request.first() == Some(function));
    index.map_or(Shape::OTHER, Shape::of_fence)
}

/// A read of the one item at address 0 of a table. On an MF1 that changes nothing.
#[derive(Clone, Debug)]
pub(super) struct FenceRead {
    len: usize,
    pub pdu: [u8; 5],
    frame: [u8; ":010300000001FB\r\n".len()],
}

impl FenceRead {
    pub const EMPTY: Self = Self { len: 0, pdu: [0; 5], frame: [0; 17] };

    #[inline]
    pub fn load<T: Transport>(&mut self, unit: Unit, index: usize) {
        self.pdu = [*FUNCTIONS.get(index).unwrap_or(&0), 0, 0, 0, 1];
        let read = Envelope { transaction: 0, unit, pdu: &self.pdu };
        // Five bytes always fit.
        self.len = T::encode(read, &mut self.frame).unwrap_or(0);
    }

    #[inline]
    pub fn frame(&self) -> &[u8] {
        self.frame.get(..self.len).unwrap_or_default()
    }
}
