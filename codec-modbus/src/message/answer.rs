//! A reply, checked against its request.

use codec_core::SMALL_CODE;

use super::{Bits, DEVICE_ID, EXCEPTION, ExceptionCode, Function, Registers, Reply};
use crate::{Error, ErrorKind};

/// A reply that is known to answer its request: the function, the amount of data and the repeated
/// fields all agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Answer<'a> {
    pub(crate) asked: Asked,
    pub(crate) pdu: &'a [u8],
}

/// What is kept of a request once its reply has been checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Asked {
    pub address: u16,
    pub quantity: u16,
}

impl Asked {
    #[inline]
    pub fn of(request: &[u8]) -> Self {
        let [_, a, b, c, d, ..] = *request else { return Self::default() };
        Self { address: u16::from_be_bytes([a, b]), quantity: u16::from_be_bytes([c, d]) }
    }
}

impl<'a> Answer<'a> {
    /// Checks the PDU of a reply against that of its request.
    #[inline(always)]
    pub fn new(request: &[u8], reply: &'a [u8]) -> Result<Self, Error> {
        match disagreement(request, reply) {
            None => Ok(Self { asked: Asked::of(request), pdu: reply }),
            Some((kind, at, expected, found)) => {
                Err(Error::new(kind).at(at).with_expected(short(expected)).with_found(short(found)))
            }
        }
    }

    /// Why the device refused, if it did.
    #[inline]
    pub fn exception(&self) -> Option<ExceptionCode> {
        match *self.pdu {
            [EXCEPTION..=u8::MAX, code] => Some(ExceptionCode(code)),
            _ => None,
        }
    }

    /// Fails with [`ErrorKind::Refused`] if the device refused. The error's `found` is the code.
    #[inline]
    pub fn accepted(&self) -> Result<(), Error> {
        self.exception()
            .map_or(Ok(()), |code| Err(Error::new(ErrorKind::Refused).with_found(code.0)))
    }

    /// The registers that function 3, 4 or 23 read.
    #[inline]
    pub fn registers(&self) -> Result<Registers<'a>, Error> {
        self.accepted()?;
        match self.pdu {
            [3 | 4 | 23, _, bytes @ ..] => Ok(Registers::of(bytes)),
            _ => Err(ErrorKind::WrongFunction.into()),
        }
    }

    /// The bits that function 1 or 2 read: as many as were asked for.
    #[inline]
    pub fn bits(&self) -> Result<Bits<'a>, Error> {
        self.accepted()?;
        match self.pdu {
            [1 | 2, _, bytes @ ..] => Ok(Bits::of(bytes, self.asked.quantity.into())),
            _ => Err(ErrorKind::WrongFunction.into()),
        }
    }

    /// The reply in full, with no padding among its bits. An exception is one of its variants.
    pub fn decode(&self) -> Result<Reply<'a>, Error> {
        Ok(match Reply::decode(self.pdu)? {
            Reply::ReadCoils(_) => Reply::ReadCoils(self.bits()?),
            Reply::ReadDiscreteInputs(_) => Reply::ReadDiscreteInputs(self.bits()?),
            reply => reply,
        })
    }
}

/// How a reply differs from what its request calls for: where, the right value and the wrong one.
type Difference = (ErrorKind, usize, usize, usize);

#[inline(always)]
fn disagreement(request: &[u8], reply: &[u8]) -> Option<Difference> {
    let (&[asked, ..], &[function, ..]) = (request, reply) else {
        return Some((ErrorKind::TooShort, 0, 1, 0));
    };
    let len = match reply_byte_count(request) {
        _ if function & !EXCEPTION != asked => {
            return Some((
                ErrorKind::WrongFunction,
                0,
                asked.into(),
                (function & !EXCEPTION).into(),
            ));
        }
        _ if function != asked => Ok(2),
        Some(count) => counted_len(request, reply, count.into()),
        None => repeated_len(request, reply),
    };
    let len = match len {
        Ok(len) => len,
        Err(difference) => return Some(difference),
    };
    let kind = if reply.len() < len { ErrorKind::TooShort } else { ErrorKind::TooLong };
    (reply.len() != len).then_some((kind, len.min(reply.len()), len, reply.len()))
}

/// The length of the reply to a read, if its byte counts are right.
#[inline(always)]
fn counted_len(request: &[u8], reply: &[u8], count: usize) -> Result<usize, Difference> {
    let check = |at: usize, expected: usize| match reply.get(at).map_or(0, |&count| count.into()) {
        found if found == expected => Ok(()),
        found => Err((ErrorKind::ReplyLength, at, expected, found)),
    };
    check(1, count)?;
    // Each group of a file read has a count of its own.
    if request.first() == Some(&Function::READ_FILE_RECORDS.0) {
        let mut at = 2_usize;
        for quantity in file_quantities(request) {
            let expected = usize::from(quantity) << 1 | 1;
            check(at, expected)?;
            at = at.wrapping_add(expected).wrapping_add(1);
        }
    }
    Ok(count.wrapping_add(2))
}

/// The length of any other reply, if it repeats what it must of the request.
#[inline]
fn repeated_len(request: &[u8], reply: &[u8]) -> Result<usize, Difference> {
    let (len, repeated) = match request {
        [15 | 16, ..] => (5, 5),
        // These diagnostics return their data: loopback, restart, delimiter, and the two that clear.
        [5 | 6 | 21 | 22, ..] | [8, 0, 0 | 1 | 3 | 10 | 20, ..] => (request.len(), request.len()),
        [8, ..] | [43, DEVICE_ID, ..] => (reply.len().max(3), 3),
        _ => (reply.len(), 0),
    };
    for (at, (&expected, &found)) in (0..repeated).zip(request.iter().zip(reply)) {
        if expected != found {
            return Err((ErrorKind::ReplyEcho, at, expected.into(), found.into()));
        }
    }
    Ok(len)
}

#[inline]
fn short(number: usize) -> u16 {
    u16::try_from(number).unwrap_or(u16::MAX)
}

/// The byte count of the reply to a read.
#[inline(always)]
pub(crate) fn reply_byte_count(request: &[u8]) -> Option<u16> {
    #[inline(never)]
    fn out_of_line(request: &[u8]) -> Option<u16> {
        byte_count(request)
    }
    if SMALL_CODE { out_of_line(request) } else { byte_count(request) }
}

#[inline(always)]
fn byte_count(request: &[u8]) -> Option<u16> {
    let quantity = Asked::of(request).quantity;
    match request.first()? {
        1 | 2 => Some(quantity.div_ceil(8)),
        3 | 4 | 23 => Some(quantity.saturating_mul(2)),
        20 => Some(file_byte_count(request)),
        _ => None,
    }
}

fn file_byte_count(request: &[u8]) -> u16 {
    let of_group = |quantity: u8| u16::from(quantity).wrapping_add(1).wrapping_mul(2);
    file_quantities(request).map(of_group).fold(0, u16::wrapping_add)
}

/// How many records each group of a file read asks for. No legal number needs its high byte.
#[inline]
fn file_quantities(request: &[u8]) -> impl Iterator<Item = u8> {
    // The groups follow the function and the byte count, and each ends with its quantity.
    let mut at = 1_usize;
    core::iter::from_fn(move || {
        at = at.wrapping_add(7);
        request.get(at).copied()
    })
}
