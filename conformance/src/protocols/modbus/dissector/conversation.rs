//! Tells requests from replies, and pairs them.
//!
//! The engine's `Turns` will not do here: on TCP many requests wait at once, and the reply to a
//! write can be the very bytes of its request.

use std::collections::VecDeque;

use codec_core::Direction;
use codec_modbus::{
    Answer, ByteOrder, Error, Reply, Request, Unit, frame::sender, message::Function,
};

use super::{describe, keys};
use crate::{
    dissect::Device,
    protocols::modbus::{Wire, mf1},
    record::{Fields, Kind, Record},
};

/// How many unanswered TCP requests are remembered.
const MOST_PENDING: usize = 256;
/// The least that is left of a read request which has lost two bytes.
const REMNANT_LEN: usize = 6;

pub struct Conversation {
    wire: Wire,
    devices: Vec<Device>,
    /// Oldest first. A serial line has at most one.
    pending: VecDeque<Pending>,
    /// The adapter has been seen to return what the host sends.
    echoes: bool,
    /// What was skipped since the last frame, less any filler before it.
    noise: Noise,
    pub are_keys_wanted: bool,
}

struct Pending {
    transaction: Option<u16>,
    unit: Unit,
    pdu: Vec<u8>,
    echoed: bool,
}

#[derive(Default)]
struct Noise {
    len: usize,
    /// It holds the unit or the function of the pending request.
    familiar: bool,
}

impl Conversation {
    pub fn new(wire: Wire, devices: &[Device]) -> Self {
        let devices = devices.to_vec();
        Self {
            wire,
            devices,
            pending: VecDeque::new(),
            echoes: false,
            noise: Noise::default(),
            are_keys_wanted: true,
        }
    }

    pub fn describe(
        &mut self,
        transaction: Option<u16>,
        unit: Unit,
        pdu: &[u8],
        record: &mut Record,
    ) {
        self.noise = Noise::default();
        let place = self.pending.iter().position(|asked| {
            (asked.transaction, asked.unit, asked.pdu[0]) == (transaction, unit, pdu[0] & 0x7F)
        });
        if record.from == Some(Direction::Device) && place.is_some_and(|at| self.take_echo(at, pdu))
        {
            record.kind = Kind::Skipped;
            return record.note("the adapter's echo of the request");
        }
        let place = place.filter(|_| !self.wire.is_broadcast(unit));
        let request = place.map(|at| &self.pending[at].pdu[..]);
        let from = *record.from.get_or_insert_with(|| infer_sender(pdu, request));

        record.node = Some(unit.0.into());
        // Plain reads and writes make up a long capture. Any other summary may quote the keys.
        let speaks_for_itself = matches!(pdu[0], 1..=6 | 15 | 16)
            && (from == Direction::Host || place.is_some())
            && self.mf1_order(unit).is_none();
        if speaks_for_itself && !self.are_keys_wanted {
            record.frame = Fields::UNWANTED;
        }
        if let Some(transaction) = transaction {
            record.frame.set("transaction", transaction);
        }
        record.frame.set("unit", unit.0).set("function", pdu[0] & 0x7F);
        let described = match from {
            Direction::Host => self.request(transaction, unit, pdu, record),
            Direction::Device => self.reply(place, unit, pdu, record),
        };
        if let Err(error) = described {
            record.reject(self.in_frame(error));
        }
    }

    /// Forgets the pending requests if a newer one may have been lost here.
    pub fn interrupt(&mut self, record: &Record) {
        for byte in record.data() {
            if self.noise.len > 0 || !matches!(byte, 0x00 | 0xFF) {
                self.noise.len += usize::from(self.wire != Wire::Ascii || byte.is_ascii_hexdigit());
                let is_own = |asked: &Pending| [asked.unit.0, asked.pdu[0]].contains(byte);
                self.noise.familiar |= self.pending.back().is_some_and(is_own);
            }
        }
        let may_be_request = match self.wire {
            Wire::Ascii => self.noise.len >= 2 * REMNANT_LEN,
            Wire::Rtu | Wire::Tcp => self.noise.len >= REMNANT_LEN && self.noise.familiar,
        };
        let is_cut_off = record.kind == Kind::Incomplete && record.data().len() > 1;
        if may_be_request || is_cut_off || record.kind == Kind::Invalid {
            self.pending.clear();
        }
    }

    fn request(
        &mut self,
        transaction: Option<u16>,
        unit: Unit,
        pdu: &[u8],
        record: &mut Record,
    ) -> Result<(), Error> {
        let older = self.pending.iter().position(|asked| asked.transaction == transaction);
        let older = older.and_then(|at| self.pending.remove(at));
        if self.pending.len() == MOST_PENDING {
            self.pending.pop_front();
        }
        let request = Request::decode(pdu)?;
        self.pending.push_back(Pending { transaction, unit, pdu: pdu.into(), echoed: false });

        if record.frame != Fields::UNWANTED {
            keys::of_request(&request, pdu, &mut record.frame);
        }
        describe::request(&request, self.mf1_order(unit), record);
        match (self.wire.is_broadcast(unit), request.function().can_broadcast()) {
            (true, true) => record.note("broadcast"),
            (true, false) => record.warn("no device answers a broadcast, so this reads nothing"),
            _ if older.is_some_and(|older| older.unit == unit && older.pdu == pdu) => {
                record.note("a retry, or the adapter's echo");
            }
            _ => {}
        }
        Ok(())
    }

    fn reply(
        &mut self,
        place: Option<usize>,
        unit: Unit,
        pdu: &[u8],
        record: &mut Record,
    ) -> Result<(), Error> {
        let asked = place.and_then(|at| self.pending.remove(at));
        let mut reply = Reply::decode(pdu)?;
        let mut request = None;
        if let Some(asked) = &asked {
            reply = Answer::new(&asked.pdu, pdu)?.decode()?;
            request = Some(Request::decode(&asked.pdu)?);
        }
        if record.frame != Fields::UNWANTED {
            keys::of_reply(&reply, pdu, &mut record.frame);
        }
        describe::reply(request.as_ref(), &reply, self.mf1_order(unit), record);
        if self.wire.is_broadcast(unit) {
            record.warn("no device answers as unit 0");
        } else if asked.is_none() && self.pending.is_empty() {
            record.note("its request was not seen");
        } else if asked.is_none() {
            record.warn("it answers no request that is waiting");
        }
        Ok(())
    }

    /// Whether `pdu`, though it came from the device's side, is the pending request at `at`.
    fn take_echo(&mut self, at: usize, pdu: &[u8]) -> bool {
        let asked = &mut self.pending[at];
        let could_be_reply = !self.wire.is_broadcast(asked.unit) && answers(&asked.pdu, pdu);
        let is_echo = self.wire != Wire::Tcp
            && !asked.echoed
            && asked.pdu == pdu
            && (self.echoes || !could_be_reply);
        asked.echoed |= is_echo;
        self.echoes |= is_echo;
        is_echo
    }

    /// The register order of the MF1 at `unit`, if one is there. A name with an address wins.
    fn mf1_order(&self, unit: Unit) -> Option<ByteOrder> {
        let at = |address| self.devices.iter().find(|device| device.address == address);
        at(Some(unit.0)).or_else(|| at(None)).map(|device| mf1::order(&device.name))
    }

    /// Moves an error's offset from the PDU to the frame.
    fn in_frame(&self, error: Error) -> Error {
        match self.wire {
            Wire::Rtu => error.within(1),
            Wire::Ascii => error.within(error.offset().unwrap_or(0) + ":01".len()),
            Wire::Tcp => error.within(7),
        }
    }
}

/// Whether `pdu` is a right reply to `request`. Reading bits never gives the request back, though
/// its bytes can pass for that.
fn answers(request: &[u8], pdu: &[u8]) -> bool {
    let reads_bits =
        matches!(Function(pdu[0]), Function::READ_COILS | Function::READ_DISCRETE_INPUTS);
    !(reads_bits && request == pdu) && Answer::new(request, pdu).and_then(|a| a.decode()).is_ok()
}

/// `request` is the pending one with the same unit and function.
fn infer_sender(pdu: &[u8], request: Option<&[u8]>) -> Direction {
    let is_reply = match (Request::decode(pdu), Reply::decode(pdu)) {
        (Ok(_), Ok(_)) => request.is_some_and(|request| answers(request, pdu)),
        (Err(_), Err(_)) => sender(pdu).map_or(request.is_some(), |from| from == Direction::Device),
        (_, reply) => reply.is_ok(),
    };
    if is_reply { Direction::Device } else { Direction::Host }
}
