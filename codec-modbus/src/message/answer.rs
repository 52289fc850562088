//! A reply, checked against its request.

use super::{Bits, DEVICE_ID, EXCEPTION, ExceptionCode, Registers, Reply};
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
#[inline]
fn disagreement(request: &[u8], reply: &[u8]) -> Option<(ErrorKind, usize, usize, usize)> {
    let (&[asked, ..], &[function, ..]) = (request, reply) else {
        return Some((ErrorKind::TooShort, 0, 1, 0));
    };
    if function & !EXCEPTION != asked {
        return Some((ErrorKind::WrongFunction, 0, asked.into(), (function & !EXCEPTION).into()));
    }
    let count_differs = |at: usize, expected: usize| {
        let found = reply.get(at).map_or(0, |&count| count.into());
        (found != expected).then_some((ErrorKind::ReplyLength, at, expected, found))
    };
    // How long the reply is, where the request settles that, and how much of it is repeated.
    let (len, repeated) = match (request, reply_byte_count(request)) {
        _ if function != asked => (2, 0),
        (_, Some(count)) => {
            // The whole count comes first, then that of each group of a file read.
            let (mut at, mut expected) = (1_usize, usize::from(count));
            let (mut groups, mut next) = (file_quantities(request), 2_usize);
            loop {
                if let Some(difference) = count_differs(at, expected) {
                    return Some(difference);
                }
                let Some(quantity) = groups.next() else { break };
                (at, expected) = (next, usize::from(quantity) << 1 | 1);
                next = at.wrapping_add(expected).wrapping_add(1);
            }
            (usize::from(count).wrapping_add(2), 0)
        }
        ([15 | 16, ..], _) => (5, 5),
        ([5 | 6 | 21 | 22, ..] | [8, 0, 0, ..], _) => (request.len(), request.len()),
        ([8, ..] | [43, DEVICE_ID, ..], _) => (reply.len().max(3), 3),
        _ => return None,
    };
    for (at, (&expected, &found)) in (0..repeated).zip(request.iter().zip(reply)) {
        if expected != found {
            return Some((ErrorKind::ReplyEcho, at, expected.into(), found.into()));
        }
    }
    let kind = if reply.len() < len { ErrorKind::TooShort } else { ErrorKind::TooLong };
    (reply.len() != len).then_some((kind, len.min(reply.len()), len, reply.len()))
}

#[inline]
fn short(number: usize) -> u16 {
    u16::try_from(number).unwrap_or(u16::MAX)
}

/// The byte count of the reply to a read.
pub(crate) fn reply_byte_count(request: &[u8]) -> Option<u16> {
    let quantity = Asked::of(request).quantity;
    match request.first()? {
        1 | 2 => Some(quantity.div_ceil(8)),
        3 | 4 | 23 => Some(quantity.saturating_mul(2)),
        20 => Some(file_quantities(request).fold(0, |sum: u16, quantity| {
            sum.wrapping_add(u16::from(quantity).wrapping_add(1).wrapping_mul(2))
        })),
        _ => None,
    }
}

/// How many records each group of a file read asks for. No legal number needs its high byte.
#[inline]
fn file_quantities(request: &[u8]) -> impl Iterator<Item = u8> {
    let mut rest = if let [20, _, groups @ ..] = request { groups } else { &[] };
    core::iter::from_fn(move || {
        let (&[.., quantity], after) = rest.split_first_chunk::<7>()?;
        rest = after;
        Some(quantity)
    })
}
