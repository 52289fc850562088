//! What a host and a device listen for on an RTU line.

use codec_core::Direction;

use super::{
    Envelope, Pause,
    window::{COST_OF_A_HEADER, Rules, Verdict},
};
use crate::{
    ErrorKind, Unit,
    frame::{
        length::{Length, length},
        rtu::{Frame, MIN_LEN, OVERHEAD, check_crc, crc, is_filler, starts_soundly},
    },
    message::{EXCEPTION, Function, reply_byte_count},
};

const TOO_LONG: usize = Frame::MAX_LEN + 1;

/// The CRC of the start of the frame at the front, so that its last byte does not pay for it all.
#[derive(Clone, Copy, Debug)]
struct RunningCrc {
    len: usize,
    crc: u16,
}

impl RunningCrc {
    const EMPTY: Self = Self { len: 0, crc: crc::INITIAL };
    /// How many bytes may come before it is brought up to date.
    const STRIDE: usize = 32;

    /// The CRC of `bytes`, which start at the front.
    #[inline]
    fn of(&mut self, bytes: &[u8], work: &mut usize) -> u16 {
        let Some(rest) = bytes.get(self.len..) else {
            *work = work.wrapping_add(bytes.len());
            return crc::of(bytes);
        };
        *work = work.wrapping_add(rest.len());
        *self = Self { len: bytes.len(), crc: crc::after(self.crc, rest) };
        self.crc
    }

    /// Takes in `held`, and waits on the way to a frame of `len` bytes.
    #[inline]
    fn wait<'a>(&mut self, held: &[u8], len: usize, work: &mut usize) -> Verdict<'a> {
        if held.len() <= MIN_LEN {
            return Verdict::Need(len);
        }
        self.of(held, work);
        Verdict::Need(len.min(held.len().wrapping_add(Self::STRIDE)))
    }
}

#[inline]
fn envelope(bytes: &[u8]) -> Envelope<'_> {
    let Frame { unit, pdu } = Frame::of(bytes);
    Envelope { transaction: 0, unit, pdu }
}

#[inline]
fn found(bytes: &[u8]) -> Verdict<'_> {
    Verdict::Frame(envelope(bytes), bytes.len())
}

/// The length of the frame in `held`, or the least that it can be. `None` if only its CRC can tell.
#[inline]
fn frame_len(held: &[u8], from: Direction, work: &mut usize) -> Option<usize> {
    let pdu = held.get(1..)?;
    // An identification is measured object by object.
    let is_list = pdu.first() == Some(&Function::READ_DEVICE_ID.0);
    *work =
        work.wrapping_add(if is_list { held.len() / 4 } else { 0 }).wrapping_add(COST_OF_A_HEADER);
    match length(pdu, from) {
        Length::Known(len) | Length::AtLeast(len) => Some(len.wrapping_add(OVERHEAD)),
        Length::Unknown => None,
    }
}

/// The length of the frame at the front, if its CRC holds where the bytes end, but for some filler.
#[inline]
fn len_by_crc(held: &[u8], work: &mut usize) -> Option<usize> {
    const MOST_FILLER: usize = 8;
    *work = work.wrapping_add(held.len());
    let mut len = held.len();
    while len > MIN_LEN
        && held.len().wrapping_sub(len) < MOST_FILLER
        && is_filler(held.get(len.wrapping_sub(1))?)
    {
        len = len.wrapping_sub(1);
    }
    let mut crc = crc::of(held.get(..len.max(MIN_LEN))?);
    while crc != 0 {
        crc = crc::after(crc, held.get(len..=len)?);
        len = len.wrapping_add(1);
    }
    // A CRC that ends in 00 holds one byte early too.
    Some(len.wrapping_add(usize::from(len < Frame::MAX_LEN && held.get(len) == Some(&0))))
}

/// Finds the reply to one request.
#[derive(Clone, Copy, Debug)]
pub struct Replies {
    unit: u8,
    function: u8,
    /// 0 unless the request settles it.
    byte_count: u16,
    /// A diagnostic comes back as long as it went out.
    request_len: usize,
}

impl Rules for Replies {
    const IS_HOST: bool = true;
    const SHORTEST: usize = MIN_LEN;
    const CHECKSUM_LEN: usize = 2;

    #[inline]
    fn new(_: Unit) -> Self {
        Self { unit: 0, function: 0, byte_count: 0, request_len: 0 }
    }

    #[inline]
    fn await_reply(&mut self, Envelope { unit, pdu, .. }: Envelope<'_>) {
        (self.unit, self.function) = (unit.0, *pdu.first().unwrap_or(&0));
        self.byte_count = reply_byte_count(pdu).unwrap_or(0);
        self.request_len = pdu.len().wrapping_add(OVERHEAD);
    }

    #[inline(always)]
    fn whole<'a>(&self, input: &'a [u8]) -> Option<Envelope<'a>> {
        // The function and the byte count stand before the data.
        let len = usize::from(self.byte_count).wrapping_add(2 + OVERHEAD);
        let is_whole = self.byte_count != 0 && input.len() == len && check_crc(input).is_ok();
        is_whole.then(|| envelope(input))
    }

    #[inline]
    fn look<'a>(&mut self, held: &'a [u8], pause: Pause, work: &mut usize) -> Verdict<'a> {
        let unit = *held.first().unwrap_or(&0);
        let Some(&function) = held.get(1) else {
            let may_be_slow = pause == Pause::Silence && unit == self.unit;
            return if may_be_slow { Verdict::Need(MIN_LEN) } else { Verdict::Noise(1) };
        };
        // A frame with only the unit or only the function right is followed too, to name it.
        let (is_unit, is_function) = (unit == self.unit, function & !EXCEPTION == self.function);
        if !is_unit && (!is_function || is_filler(&unit)) {
            return Verdict::Noise(1);
        }
        let is_other_count = |&count: &u8| self.byte_count != 0 && self.byte_count != count.into();
        let has_other_count = function < EXCEPTION && held.get(2).is_some_and(is_other_count);
        let may_be_slow = is_unit && is_function && !has_other_count;
        let len = match frame_len(held, Direction::Device, work) {
            Some(_) if function == Function::DIAGNOSTICS.0 => self.request_len,
            Some(len) => len,
            None if !is_function => return Verdict::Noise(1),
            None if pause == Pause::None => TOO_LONG,
            None => match len_by_crc(held, work).and_then(|len| held.get(..len)) {
                Some(frame) if frame.len() < TOO_LONG => return found(frame),
                _ => return Verdict::Fault(ErrorKind::TooShort.into()),
            },
        };
        let has_ended = pause == Pause::End || pause == Pause::Silence && !may_be_slow;
        match held.get(..len.min(TOO_LONG)) {
            Some(frame) if len < TOO_LONG => {
                *work = work.wrapping_add(len);
                check_crc(frame).map_or_else(Verdict::Fault, |()| found(frame))
            }
            None if !has_ended => Verdict::Need(len.min(TOO_LONG)),
            _ => Verdict::Fault(ErrorKind::TooShort.into()),
        }
    }
}

/// Finds the requests for one unit.
///
/// It follows the requests and replies of other units too, so that it never takes their data for a
/// request, and knows where the next frame starts.
#[derive(Clone, Copy, Debug)]
pub struct Requests {
    own: u8,
    /// Noise came last, so nothing says that a frame starts here.
    is_adrift: bool,
    /// How many more places this pause may try for a frame that only its CRC marks.
    guesses: u8,
    crc: RunningCrc,
}

impl Requests {
    const GUESSES: u8 = 4;
    /// Most frames are no longer, so waiting for so many bytes holds no request back.
    const USUAL_LEN: usize = 8;
    /// With more bytes than this behind a false header, only our own frames are looked for.
    const BACKLOG: usize = 16;

    #[inline]
    fn is_for_us(&self, unit: u8, function: u8) -> bool {
        let is_addressed = unit == self.own || unit == 0 && Function(function).can_broadcast();
        is_addressed && matches!(function, 1..EXCEPTION)
    }

    /// The noise at the front, up to where a request for us may start.
    fn noise<'a>(&self, held: &[u8], work: &mut usize) -> Verdict<'a> {
        const MOST_AT_ONCE: usize = 32;
        let mut len = 1;
        while let Some(&[unit, function, ..]) = held.get(len..) {
            if len == MOST_AT_ONCE || self.is_for_us(unit, function) {
                break;
            }
            len = len.wrapping_add(1);
        }
        *work = work.wrapping_add(len);
        Verdict::Noise(len)
    }

    /// Reads the front as a request and as a reply, and takes whichever first has a right CRC.
    #[inline(always)]
    fn follow<'a>(
        &mut self,
        held: &'a [u8],
        is_ours: bool,
        pause: Pause,
        work: &mut usize,
    ) -> Verdict<'a> {
        let mut shortest = usize::MAX;
        for is_request in [true, false] {
            let from = if is_request { Direction::Host } else { Direction::Device };
            let Some(len @ ..=Frame::MAX_LEN) = frame_len(held, from, work) else { continue };
            match held.split_at_checked(len) {
                Some((frame, _)) if self.crc.of(frame, work) != 0 => continue,
                Some(_) if !(is_ours && is_request) => return Verdict::Foreign(len),
                // With noise before it and more behind, it is the data of a damaged frame.
                Some((_, rest)) if self.is_adrift && !rest.iter().all(is_filler) => {
                    return Verdict::Noise(len);
                }
                Some((frame, _)) => return found(frame),
                // Only a request for us is waited for through silence.
                None if pause != Pause::None && !(is_ours && is_request) => {
                    return Verdict::Noise(held.len());
                }
                None if held.len() < Self::USUAL_LEN => {
                    shortest = shortest.min(len).min(Self::USUAL_LEN);
                }
                None if Self::is_worth_waiting_for(held, len, from, work) => {
                    shortest = shortest.min(len);
                }
                None => continue,
            }
            // A request for us may start with bytes that pass for a reply.
            if is_ours {
                break;
            }
        }
        if shortest == usize::MAX { Verdict::Noise(1) } else { self.crc.wait(held, shortest, work) }
    }

    /// Whether a frame of `len` bytes ends before any request behind it can, or breaks no limit.
    fn is_worth_waiting_for(held: &[u8], len: usize, from: Direction, work: &mut usize) -> bool {
        if len <= Self::USUAL_LEN + 1 {
            return true;
        }
        *work = work.wrapping_add(2 * COST_OF_A_HEADER);
        starts_soundly(held, from)
    }

    /// The request that ends where the silence began.
    fn last_request<'a>(&mut self, held: &'a [u8], work: &mut usize) -> Option<&'a [u8]> {
        let len = frame_len(held, Direction::Host, work);
        if let Some((frame, rest)) = len.and_then(|len| held.split_at_checked(len)) {
            let is_last = rest.len() <= Self::USUAL_LEN && rest.iter().all(is_filler);
            if is_last && frame.len() <= Frame::MAX_LEN {
                *work = work.wrapping_add(frame.len());
                return (crc::of(frame) == 0).then_some(frame);
            }
        }
        // Its function is unknown, or its length does not fit its function.
        self.guesses = self.guesses.checked_sub(1)?;
        // A frame whose CRC ends in 00 passes without that byte too.
        let found = len_by_crc(held, work).filter(|&found| len != Some(found.wrapping_add(1)))?;
        // A diagnostic has whole registers, so there an odd 00 is filler.
        let is_odd = held.get(1) == Some(&Function::DIAGNOSTICS.0)
            && held.get(found.wrapping_sub(1)) == Some(&0)
            && found & 1 == 1;
        held.get(..found.wrapping_sub(is_odd.into())).filter(|frame| frame.len() < TOO_LONG)
    }
}

impl Rules for Requests {
    const IS_HOST: bool = false;
    const LOOKS_BACK: bool = true;
    const SHORTEST: usize = MIN_LEN;
    const CHECKSUM_LEN: usize = 2;

    fn new(own: Unit) -> Self {
        Self { own: own.0, is_adrift: false, guesses: Self::GUESSES, crc: RunningCrc::EMPTY }
    }

    #[inline]
    fn look<'a>(&mut self, held: &'a [u8], pause: Pause, work: &mut usize) -> Verdict<'a> {
        let [unit, function, ..] = *held else {
            let may_be_slow = held.first().is_some_and(|&unit| unit == self.own || unit == 0);
            return if may_be_slow { Verdict::Need(MIN_LEN) } else { Verdict::Noise(1) };
        };
        let is_ours = self.is_for_us(unit, function);
        let is_in_backlog = self.is_adrift && self.crc.len == 0 && held.len() > Self::BACKLOG;
        if !is_ours && is_filler(&unit) {
            Verdict::Noise(1)
        } else if !is_ours && is_in_backlog {
            self.noise(held, work)
        } else {
            self.follow(held, is_ours, pause, work)
        }
    }

    fn look_back<'a>(&mut self, rest: &'a [u8], work: &mut usize) -> Verdict<'a> {
        match *rest {
            [unit, function, ..] if self.is_for_us(unit, function) => {
                self.last_request(rest, work).map_or(Verdict::Noise(1), found)
            }
            _ => self.noise(rest, work),
        }
    }

    #[inline]
    fn restart(&mut self, is_adrift: bool) {
        (self.is_adrift, self.crc) = (is_adrift, RunningCrc::EMPTY);
        if !is_adrift {
            self.guesses = Self::GUESSES;
        }
    }
}
