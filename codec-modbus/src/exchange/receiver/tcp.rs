//! What a host and a device listen for on TCP.

use codec_core::Outcome;

use super::{
    Envelope, Pause,
    window::{COST_OF_A_HEADER, Rules, Verdict},
};
use crate::{
    ErrorKind, Unit,
    frame::tcp::{Frame, HEADER_LEN, frame_len, is_sound, resembles_header},
};

/// Follows the headers of a stream. One that was not expected counts only if its length fits its
/// function, since the rest of a frame that was given up can read as a header.
#[derive(Clone, Copy, Debug)]
pub struct Headers<const IS_HOST: bool> {
    /// That of a host's request.
    transaction: u16,
    /// Noise came last, so nothing says that a frame starts here.
    is_adrift: bool,
}

impl<const IS_HOST: bool> Rules for Headers<IS_HOST> {
    const IS_HOST: bool = IS_HOST;
    const SHORTEST: usize = HEADER_LEN + 1;
    const CHECKSUM_LEN: usize = 0;

    fn new(_: Unit) -> Self {
        Self { transaction: 0, is_adrift: false }
    }

    fn await_reply(&mut self, request: Envelope<'_>) {
        self.transaction = request.transaction;
    }

    #[inline]
    fn look<'a>(&mut self, held: &'a [u8], pause: Pause, work: &mut usize) -> Verdict<'a> {
        let verdict = match Frame::decode(held) {
            Outcome::Complete(frame, len) => Verdict::Frame(frame, len),
            Outcome::Invalid(error) if !self.is_adrift && resembles_header(held) => {
                return Verdict::Fault(error);
            }
            Outcome::Invalid(_) => return Verdict::Noise(1),
            // A lone byte is noise more often than the start of a frame.
            Outcome::NeedMore if pause == Pause::End => {
                let is_cut_off = !self.is_adrift && held.len() > 1;
                let cut_off = Verdict::Fault(ErrorKind::TooShort.into());
                return if is_cut_off { cut_off } else { Verdict::Noise(held.len()) };
            }
            Outcome::NeedMore => Verdict::Need(frame_len(held).unwrap_or(Self::SHORTEST)),
        };
        let is_expected = match IS_HOST {
            true => held.starts_with(&self.transaction.to_be_bytes()),
            false => !self.is_adrift,
        };
        if is_expected {
            return verdict;
        }
        *work = work.wrapping_add(2 * COST_OF_A_HEADER).wrapping_add(held.len() / 4);
        match is_sound(held, false) {
            Some(true) => verdict,
            Some(false) => Verdict::Noise(1),
            None => Verdict::Need(held.len().wrapping_add(1)),
        }
    }

    fn restart(&mut self, is_adrift: bool) {
        self.is_adrift = is_adrift;
    }
}
