//! Hands the frames of each framing to the conversation.

mod conversation;
mod describe;
pub mod keys;

use codec_core::{Direction, Kind as _, Outcome};
use codec_modbus::{
    ErrorKind,
    frame::{PduBuffer, Tolerances, ascii, rtu, tcp},
    message::Function,
};

pub use conversation::Conversation;

use crate::{
    dissect::Meaning,
    record::{Fault, Kind, Record},
};

pub struct Rtu(pub Conversation);
pub struct Ascii(pub Conversation);
pub struct Tcp(pub Conversation);

impl Meaning for Rtu {
    type Framing = rtu::Framing;

    fn describe(&mut self, frame: rtu::Frame<&[u8]>, record: &mut Record) {
        self.0.describe(None, frame.unit, frame.pdu, record);
    }

    fn interrupt(&mut self, record: &mut Record) {
        if let Some(at) =
            flipped_header_byte(record.data()).filter(|_| record.kind != Kind::Invalid)
        {
            let message = format!("wrong checksum: a bit of byte {at} is flipped");
            record.reject(Fault {
                code: ErrorKind::Checksum.code().into(),
                message,
                offset: Some(at),
            });
        }
        self.0.interrupt(record);
    }

    fn steer(&self, framing: &mut rtu::Framing, from: Option<Direction>) {
        framing.set_sender(from);
    }
}

impl Meaning for Ascii {
    type Framing = ascii::Framing;

    fn describe(
        &mut self,
        (frame, used): (ascii::Frame<PduBuffer>, Tolerances),
        record: &mut Record,
    ) {
        used.names().for_each(|name| record.tolerate(name));
        self.0.describe(None, frame.unit, &frame.pdu, record);
    }

    fn interrupt(&mut self, record: &mut Record) {
        self.0.interrupt(record);
    }
}

impl Meaning for Tcp {
    type Framing = tcp::Framing;

    fn describe(&mut self, frame: tcp::Frame<&[u8]>, record: &mut Record) {
        self.0.describe(Some(frame.transaction), frame.unit, frame.pdu, record);
    }

    fn interrupt(&mut self, record: &mut Record) {
        self.0.interrupt(record);
    }

    #[cfg(feature = "capture")]
    fn omit_keys(&mut self) {
        self.0.are_keys_wanted = false;
    }
}

/// Damage to a function code or byte count leaves no length to go by, so the frame passes for noise
/// or for a cut-off one. It was neither if flipping one bit there makes it whole.
fn flipped_header_byte(bytes: &[u8]) -> Option<usize> {
    /// The last byte count is that of function 23.
    const HEADER_LEN: usize = 11;
    let is_filler = |byte: &u8| matches!(byte, 0x00 | 0xFF);
    let start = bytes.iter().position(|byte| !is_filler(byte)).filter(|_| bytes.len() >= 4)?;
    let mut trial = bytes[start..].to_vec();
    let is_whole = |trial: &[u8], from| match rtu::Frame::decode(trial, from) {
        Outcome::Complete(frame, len) => {
            Function(frame.pdu[0] & 0x7F).name().is_some() && trial[len..].iter().all(is_filler)
        }
        _ => false,
    };
    let bit = (0..trial.len().min(HEADER_LEN) * 8).find(|bit| {
        trial[bit / 8] ^= 1 << (bit % 8);
        let mended = is_whole(&trial, Direction::Host) || is_whole(&trial, Direction::Device);
        trial[bit / 8] ^= 1 << (bit % 8);
        mended
    })?;
    Some(start + bit / 8)
}
